"""gtsplab plot, init, report and compile."""

from pathlib import Path
from typing import Annotated

import typer

import gtsplab
from gtsplab._cli.options import (
    Columns,
    Degrees,
    Encoding,
    End,
    File,
    Open,
    OppositeRows,
    SheetName,
    Start,
    Unreachable,
    UTurnCost,
    file_options,
    read_with_route,
    with_streets,
)
from gtsplab._core.errors import InputError, file_error
from gtsplab._core.files import is_same_file, require_no_input, write_bytes
from gtsplab._solving.tour_files import files_of

_WORKFLOW_PARTS = ("Snakefile", "config", "workflow", "profiles")


def plot(
    file: File,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.png|svg|pdf", show_default=False)],
    tour: Annotated[Path | None, typer.Argument(metavar="[TOUR]", show_default=False)] = None,
    is_open: Open = False,
    start: Start = None,
    end: End = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    column: Columns = None,
    degrees: Degrees = None,
    u_turn_cost: UTurnCost = 0,
    unreachable: Unreachable = None,
    opposite_rows: OppositeRows = None,
) -> None:
    """Draw the clusters and a tour, or a network and a walk."""
    # Imported here and below because matplotlib and pandas would slow down every other command.
    from gtsplab._plotting.style import new_figure, picture_format, save_figure

    picture_format(output)
    require_no_input(output, file, tour)
    options = file_options(encoding, sheet, column, degrees)
    options = with_streets(options, is_open, u_turn_cost, unreachable, opposite_rows)
    kind = read_with_route(file, options, is_open, start, end)
    files = files_of(kind.given)
    answer = files.read_answer(tour, kind, encoding) if tour else None
    figure, (ax,) = new_figure(width=8, height=7)
    files.draw(ax, answer)
    save_figure(figure, output)


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Lay out the Snakemake workflow in a folder. No file is overwritten."""
    package = Path(gtsplab.__file__).parent
    source = package / "_template" if (package / "_template").is_dir() else package.parents[1]  # Or the checkout.
    paths = [path for part in _WORKFLOW_PARTS for path in (source / part, *(source / part).rglob("*"))]
    found = [path for path in paths if path.is_file() and path.suffix != ".pyc"]
    copies = {folder / path.relative_to(source): path for path in found}
    for target in copies:
        if target.exists():
            raise file_error(target, None, "already exists; nothing was written")
    for target, path in copies.items():
        write_bytes(target, path.read_bytes())
        if path.read_bytes().startswith(b"#!"):
            target.chmod(0o755)
    print(f"In {folder}, this runs the papers' experiment: snakemake --cores 8 all")
    print("For one of your own, add --configfile FILE. Snakemake comes with the extra gtsplab[workflow].")


def report(
    config: Annotated[list[Path], typer.Option(metavar="YAML", help="Repeat it; later files override earlier ones.")],
    records: Annotated[list[Path], typer.Option(metavar="PATH", help="A file of records, or a folder of them.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", show_default=False)],
) -> None:
    """Draw the report from run records, without solving. Of two records of one run, the later counts."""
    from gtsplab._experiments.plan import Plan
    from gtsplab._experiments.records import gather_records
    from gtsplab._reporting.outputs import RECORDS_FILE, planned_records, write_outputs

    # A report keeps only the records that it shows, so it must not replace those that it was drawn from.
    is_redrawn = len(records) == 1 and is_same_file(output / RECORDS_FILE, records[0])
    if not is_redrawn:
        require_no_input(output / RECORDS_FILE, *records)
    plan = Plan.from_files(config)
    found = gather_records(records)
    if not planned_records(plan, found):
        raise InputError(f"none of the {len(found)} records is of a run that this config asks for")
    write_outputs(plan, found, output, with_records=not is_redrawn)
    print(output / "report.html")


def compile_kernels() -> None:
    """Compile every kernel now, as when building an image, so that no solve has to wait."""
    from gtsplab._precompile.compiling import compile_all

    files = compile_all()
    names = {path.name.partition("-")[0] for path in files}
    print(f"{len(names)} kernels are ready, in:")
    for folder in sorted({path.parents[1] for path in files}):
        print(folder)
