"""The sections of the report, in their order: each has its tables and its pictures."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gtsplab._experiments.subjects import Loader
from gtsplab._reporting.arc_layout import arc_sheets
from gtsplab._reporting.comparison import failures_sheet, mixed_versions_sheet, summary_sheet
from gtsplab._reporting.complexity import complexity_picture, complexity_sheet, fits
from gtsplab._reporting.figures import Picture, reduction_picture, size_picture, tour_pictures
from gtsplab._reporting.grids import grid_pictures
from gtsplab._reporting.gutin_layouts import benefit_sheets, estimate_sheets, rivals_sheets, stability_sheets
from gtsplab._reporting.layouts import (
    library_sheets,
    precedence_sheets,
    quality_sheets,
    reduction_sheets,
)
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.overview import headline_sheet, overview_picture, overview_sheet
from gtsplab._reporting.own_tables import comparison_sheets, held_out_data
from gtsplab._reporting.paired_tests import tests_sheet
from gtsplab._reporting.profiles import profiles_picture
from gtsplab._reporting.proofs import bounds_sheet, proofs_sheet
from gtsplab._reporting.ranking import FEWEST_TO_RANK, Ranking
from gtsplab._reporting.scores import Scores
from gtsplab._reporting.sheet import Sheet
from gtsplab._reporting.standings import standings

_LAYOUTS: dict[str, Callable[[Measurements], list[Sheet]]] = {
    "comparison": comparison_sheets,
    "quality": quality_sheets,
    "single_run": quality_sheets,
    "library": library_sheets,
    "precedences": precedence_sheets,
    "reduction": reduction_sheets,
    "rivals": rivals_sheets,
    "stability": stability_sheets,
    "benefit": benefit_sheets,
    "estimate": estimate_sheets,
    "arc_routing": arc_sheets,
}
_OF_LIBRARIES = ("library", "precedences")
_OF_TOURS = ("comparison", "quality", "single_run", *_OF_LIBRARIES)


class Section(NamedTuple):
    sheets: Sequence[Sheet]
    pictures: Sequence[Picture] = ()
    folded: bool = False  # Whether the page folds away all but the first sheet.


def all_sections(planned: dict[str, Measurements], loader: Loader) -> Iterator[Section]:
    """What went wrong comes first, and then the user's own tables."""
    judged = (
        held_out_data(data, planned[data.table.tuned_on]) if data.table.tuned_on else data for data in planned.values()
    )
    tables = [data for data in judged if data and data.shown_rows]
    if failures := failures_sheet(tables):
        yield Section([failures])
    if mixed := mixed_versions_sheet(tables):
        warnings.warn(f"{len(mixed.body)} columns mix versions of a solver; the report lists them", stacklevel=2)
        yield Section([mixed])
    of_papers = [data for data in tables if _layout(data) not in ("comparison", *_OF_LIBRARIES)]
    yield from (_section(data, loader) for data in tables if _layout(data) == "comparison")
    yield from (_section(data, loader) for data in of_papers)
    if found := fits(planned):
        yield Section([complexity_sheet(found)], [complexity_picture(found)])
    if found_standings := list(standings(planned)):
        sheets = [overview_sheet(found_standings), headline_sheet(found_standings)]
        yield Section(sheets, [overview_picture(found_standings)], folded=True)
    yield from (_section(data, loader) for data in tables if _layout(data) in _OF_LIBRARIES)


def _layout(data: Measurements) -> str:
    return data.table.paper.layout if data.table.paper else "comparison"


def _section(data: Measurements, loader: Loader) -> Section:
    layout = _layout(data)
    sheets = _LAYOUTS[layout](data)
    pictures = []
    if layout == "reduction" and not data.good.empty:
        pictures.append(reduction_picture(data))
    if layout in _OF_TOURS and not data.good.empty:
        pictures += [size_picture(data)] if len(data.covered) > 1 or layout == "comparison" else []
        pictures += tour_pictures(data, loader) if layout == "single_run" else ()
        side_by_side = _side_by_side(Scores(data))
        sheets += side_by_side.sheets
        pictures += side_by_side.pictures
        sheets += filter(None, [proofs_sheet(data), bounds_sheet(data)])
    return Section(sheets, pictures, folded=layout != "comparison")


def _side_by_side(scores: Scores) -> Section:
    if len(scores.labels) < 2 or not scores.rows:
        return Section([])
    sheets = [summary_sheet(scores)]
    pictures = [profiles_picture(scores), *grid_pictures(scores)]
    if len(scores.labels) >= FEWEST_TO_RANK:
        ranking = Ranking(scores)
        sheets.append(ranking.sheet())
        pictures.append(ranking.picture())
    sheets += filter(None, [tests_sheet(scores)])
    return Section(sheets, pictures)
