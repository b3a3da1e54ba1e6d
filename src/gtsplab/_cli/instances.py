"""gtsplab cluster, reduce and check."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import gtsplab
from gtsplab._cli.console import print_json
from gtsplab._cli.options import (
    AsJson,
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
from gtsplab._core.files import require_writable
from gtsplab._formats.detect import read_instance
from gtsplab._formats.tsplib_writer import require_instance_file, write_gtsplib
from gtsplab._kinds.plain.tour_writer import is_numbered_from_one
from gtsplab._model.instance import Instance
from gtsplab._solving.reducing import reduce_instance
from gtsplab._solving.tour_files import files_of

_LABELS_PER_COMMENT = 12  # Keeps the lines short.


def cluster(
    file: File,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.gtsp", show_default=False)],
    m: Annotated[int | None, typer.Option("-m", metavar="M", help="Clusters; by default a fifth of n.")] = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    column: Columns = None,
    degrees: Degrees = None,
) -> None:
    """Cluster an instance's vertices by K-center, as GTSPLIB was made."""
    require_writable(output)
    given = read_instance(file, replace(file_options(encoding, sheet, column, degrees), costs_only=True))
    require_instance_file(output, given)
    instance = gtsplab.cluster(given, m)
    _write(instance, output)
    print(f"{instance.n} vertices in {instance.m} clusters")


def reduce(
    file: File,
    method: Annotated[str, typer.Option(metavar="vertex|edge|combined")] = "combined",
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="OUT")] = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
    column: Columns = None,
    degrees: Degrees = None,
) -> None:
    """Remove vertices and edges that an optimal tour can do without."""
    given = read_instance(file, file_options(encoding, sheet, column, degrees))
    if output:
        require_writable(output)
        require_instance_file(output, given)
    done = reduce_instance(given, method)
    if output:
        _write(done.instance, output)
    if as_json:
        fields = ("vertices_removed", "edges_removed", "edges_considered", "seconds")
        print_json({key: getattr(done, key) for key in fields} | {"kept": list(done.instance.labels)})
    else:
        print(f"removed {done.vertices_removed} vertices and {done.edges_removed} edges in {done.seconds:.2f} s")


def check(
    file: File,
    tour: Annotated[Path, typer.Argument(metavar="TOUR")],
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
    """Check that a tour visits each cluster once, or that a walk serves a network, and print its cost."""
    options = file_options(encoding, sheet, column, degrees)
    options = with_streets(options, is_open, u_turn_cost, unreachable, opposite_rows)
    kind = read_with_route(file, options, is_open, start, end)
    answer = files_of(kind.given).read_answer(tour, kind, encoding)
    print(f"valid tour, cost {answer.cost}")


def _write(instance: Instance, path: Path) -> None:
    """GTSPLIB numbers vertices from 1 without gaps, so any other numbers are kept in comments."""
    labels = [] if is_numbered_from_one(instance) else list(map(str, instance.labels))
    starts = range(0, len(labels), _LABELS_PER_COMMENT)
    comments = [f"original vertices from {i + 1}: {' '.join(labels[i : i + _LABELS_PER_COMMENT])}" for i in starts]
    write_gtsplib(instance, path, comments)
