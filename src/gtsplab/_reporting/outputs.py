"""Write every table and figure of a plan, and the page that shows them all."""

import base64
from collections.abc import Iterable
from pathlib import Path

import jinja2

from gtsplab._core.files import write_lines, write_text
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import UNFETCHED, Record, write_records
from gtsplab._experiments.subjects import Loader
from gtsplab._experiments.tasks import settings_key
from gtsplab._plotting.style import save_figure
from gtsplab._reporting.claim_pictures import KEY, claims_picture, paper_picture
from gtsplab._reporting.figures import Picture
from gtsplab._reporting.latex import latex_lines
from gtsplab._reporting.measurements import Measurements, index_records
from gtsplab._reporting.scoreboard import findings, scoreboard_sheet
from gtsplab._reporting.sections import all_sections
from gtsplab._reporting.sheet import Sheet
from gtsplab._reporting.summary import summarise

RECORDS_FILE = "records.jsonl.gz"


def write_outputs(plan: Plan, records: Iterable[Record], folder: Path, with_records: bool = True) -> None:
    used = planned_records(plan, records)
    index = index_records(used)
    tables = {table.name: Measurements(table, index) for table in plan.tables}
    sections = list(all_sections(tables, Loader(plan.config.storage)))
    found = findings(tables)
    summary = summarise(tables, found)
    scoreboard = scoreboard_sheet(found)
    sheets = [sheet for section in sections for sheet in section.sheets]
    pictures = [picture for section in sections for picture in section.pictures]
    if summary.papers:
        write_lines(folder / "summary.md", summary.markdown())
        sheets.append(scoreboard)
        pictures += [*map(paper_picture, summary.papers), claims_picture(summary.papers)]
    for part in ("tables", "figures"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for sheet in sheets:
        _write_sheet(sheet, folder / "tables")
    images = {picture.name: _write_picture(picture, folder / "figures") for picture in pictures}
    if with_records:
        write_records(folder / RECORDS_FILE, used)
    page = _page(used, summary=summary, scoreboard=scoreboard, findings=found, sections=sections, images=images)
    write_text(folder / "report.html", page)


def _write_sheet(sheet: Sheet, folder: Path) -> None:
    write_text(folder / f"{sheet.name}.csv", sheet.csv())
    write_lines(folder / f"{sheet.name}.md", sheet.markdown())
    write_lines(folder / f"{sheet.name}.tex", latex_lines(sheet))


def _write_picture(picture: Picture, folder: Path) -> str:
    """Returns it as the page holds it."""
    for ending in ("png", "pdf"):
        save_figure(picture.figure, folder / f"{picture.name}.{ending}")
    return "data:image/png;base64," + base64.b64encode((folder / f"{picture.name}.png").read_bytes()).decode()


def _page(records: list[Record], **parts: object) -> str:
    made = [record for record in records if record["status"] != UNFETCHED]
    versions = {
        f"{name} {version}" for record in made for name, version in record["software"].items() if name != "source"
    }
    hours = sum(record.get("cpu_seconds", 0) for record in made) / 3600
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("gtsplab._reporting", "."), autoescape=True, trim_blocks=True
    )
    template = templates.get_template("report.html")
    return template.render(runs=len(made), hours=hours, versions=sorted(versions), key=KEY, **parts)


def planned_records(plan: Plan, records: Iterable[Record]) -> list[Record]:
    """Those that the plan asks for."""
    index = index_records(records)
    keys = [
        (key, seed)
        for batch in plan.all_batches
        for method in batch.methods
        for series in batch.series
        for key in [settings_key(method, series)]
        for seed in series.seeds
    ]
    return [index[key] for key in keys if key in index]
