"""Each claim of the papers, with a verdict by a stated rule."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtsplab._experiments.catalogue import published_rows
from gtsplab._reporting.arc_layout import published_sets, set_summary
from gtsplab._reporting.complexity import SUBJECTS, fits
from gtsplab._reporting.gutin_layouts import benefit_figures, rows_in_set, stability_figures
from gtsplab._reporting.layouts import reduction_figures
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.notes import shortenings
from gtsplab._reporting.sheet import PUBLISHED, Heading, Sheet


class Rule(NamedTuple):
    text: str
    holds: Callable[[float, float], bool]  # Of the published and the measured figure.


class Figures(NamedTuple):
    published: float
    measured: float
    rows: int
    of: int


class Claim(NamedTuple):
    text: str
    table: str
    figures: Callable[[Measurements], Figures]
    rule: Rule
    digits: int = 2


_ALL = Rule("not below the published", lambda printed, measured: measured >= printed)
_HITS = Rule("at most 5 points lower", lambda printed, measured: measured >= printed - 5)
_ERROR = Rule("at most 0.02 points higher", lambda printed, measured: measured <= printed + 0.02)
_QUARTER = Rule("within 25 %", lambda printed, measured: abs(measured - printed) <= 0.25 * abs(printed))
_FACTOR_TWO = Rule("within a factor of 2", lambda printed, measured: printed / 2 <= measured <= 2 * printed)
_HALF = Rule("at least half the published", lambda printed, measured: measured >= printed / 2)
_ABOVE_ONE = Rule("above 1", lambda _, measured: measured > 1)
_CLOSE = Rule("within 0.5", lambda printed, measured: abs(measured - printed) <= 0.5)


def _means(printed: pd.Series, measured: pd.Series) -> Figures:
    """Both over the rows that both have."""
    both = pd.concat([printed, measured], axis=1).dropna().astype(float)
    return Figures(both.iloc[:, 0].mean(), both.iloc[:, 1].mean(), len(both), len(printed))


def _own_variant(data: Measurements) -> str:
    return data.table.paper.variants[0] if data.table.paper else ""


def _column(key: str, data: Measurements) -> Figures:
    return _means(data.published[key], data.summary(_own_variant(data))[key])


def _reduction(key: str, data: Measurements) -> Figures:
    return _means(data.published[key], reduction_figures(data)[key])


def _benefit(key: str, data: Measurements) -> Figures:
    return _means(data.published[key], benefit_figures(data, _own_variant(data))[key])


def _rival_error(rival: str, data: Measurements) -> Figures:
    rows = rows_in_set(data, rival)
    errors = data.summary(rival)["error_pct"].reindex(rows)
    printed = next(row for row in published_rows("memetic2010_set_averages") if row["set"] == rival)
    # The paper's average is for the whole set, so part of the set is no test of it.
    return Figures(float(printed[f"{rival}_error_pct"]), errors.mean(skipna=False), errors.count(), len(rows))


def _rival_time(rival: str, data: Measurements) -> Figures:
    printed = (data.published[f"{rival}_time_s"] / data.published["gk_time_s"]).dropna()
    return _means(printed, data.summary(rival)["time_s"] / data.summary("gk")["time_s"])


def _spread(data: Measurements) -> Figures:
    frames = data.published, stability_figures(data, _own_variant(data))
    return _means(*(100 * frame["cost_deviation"] / frame["mean_cost"] for frame in frames))


def _arc_error(data: Measurements) -> Figures:
    return _means(published_sets(data)["error_pct"], set_summary(data, _own_variant(data))["error_pct"])


def _arc_size(data: Measurements) -> Figures:
    sets = published_sets(data)
    return _means(sets["n"], sets["own_n"])


_CLAIMS = (
    Claim("GLKH solves the small instances: hits (%)", "helsgaun_table1", partial(_column, "optimal_pct"), _ALL, 1),
    Claim("GLKH solves the large instances: hits (%)", "helsgaun_table2", partial(_column, "optimal_pct"), _HITS, 1),
    Claim("GLKH in 1 s, small instances: hits (%)", "helsgaun_table3", partial(_column, "optimal_pct"), _HITS, 1),
    Claim("GLKH in 60 s, large instances: error (%)", "helsgaun_table4", partial(_column, "error_pct"), _ERROR),
    Claim(
        "GLKH's single run, very large instances: error (%)", "helsgaun_table5", partial(_column, "error_pct"), _ERROR
    ),
    Claim("Arc routing as GTSP: mean n", "helsgaun_table6", _arc_size, _CLOSE, 1),
    Claim("GLKH on arc routing: error (%)", "helsgaun_table6", _arc_error, _ERROR),
    Claim("GK: error (%)", "memetic_table3", partial(_column, "error_pct"), _ERROR),
    Claim("GK: hits (%)", "memetic_table3", partial(_column, "optimal_pct"), _HITS, 1),
    Claim("GK: generations", "memetic_table3", partial(_column, "generations"), _QUARTER, 1),
    Claim("GK is stable: standard deviation of the cost (%)", "memetic_stability", _spread, _ERROR),
    *(
        Claim(f"{rival.upper()} on its set: error (%)", "memetic_table1", partial(_rival_error, rival), _FACTOR_TWO)
        for rival in ("sd", "sg", "pso")
    ),
    *(
        Claim(
            f"GK is faster than {rival.upper()}: ratio of times",
            "memetic_table2",
            partial(_rival_time, rival),
            _ABOVE_ONE,
            1,
        )
        for rival in ("sd", "sg", "pso")
    ),
    Claim(
        "Vertex reduction: vertices removed (%)",
        "reduction_table3",
        partial(_reduction, "vertex_removed_pct"),
        _QUARTER,
        1,
    ),
    Claim(
        "Edge reduction: edges removed (%)", "reduction_table3", partial(_reduction, "edge_removed_pct"), _QUARTER, 1
    ),
    *(
        Claim(
            f"{how.capitalize()} reduction saves {solver} time (%)",
            f"reduction_table{number}",
            partial(_benefit, f"{how}_benefit_pct"),
            _HALF,
            0,
        )
        for number, solver, how in (
            (4, "Exact", "combined"),
            (5, "GKK", "combined"),
            (6, "SD", "combined"),
            (7, "SG", "vertex"),
            (8, "the modified GK", "combined"),
        )
    ),
)


def _rows(tables: Mapping[str, Measurements]) -> Iterator[tuple[str, ...]]:
    for claim in _CLAIMS:
        data = tables.get(claim.table)
        figures = claim.figures(data) if data else None
        if data is None or figures is None or np.isnan(figures.measured):
            yield claim.text, claim.table, "", "", claim.rule.text, "not run", ""
            continue
        judged = data.table.paper.variants if data.table.paper else ()
        own = [column for column in data.columns if column.method.variant in judged or not judged]
        shortened = any(shortenings(data, column) for column in own)
        shown = (f"{value:.{claim.digits}f}" for value in figures[:2])
        verdict = "reproduced" if claim.rule.holds(*figures[:2]) else "differs"
        yield (
            claim.text,
            claim.table,
            *shown,
            claim.rule.text,
            verdict,
            f"{figures.rows} of {figures.of} rows" + ", shortened" * shortened,
        )
    fitted = {fit.name: fit for fit in fits(tables)}
    for name, _, _, printed in SUBJECTS:
        start = f"Time of {name} grows as n to the power", "reduction_exponents", f"{printed:.1f}"
        if fit := fitted.get(name):
            verdict = "reproduced" if _CLOSE.holds(printed, fit.exponent) else "differs"
            yield *start, f"{fit.exponent:.1f}", _CLOSE.text, verdict, f"{len(fit.sizes)} instances"
        else:
            yield *start, "", _CLOSE.text, "not run", ""


def scoreboard_sheet(tables: Mapping[str, Measurements]) -> Sheet:
    labels = ("Claim", "Table", PUBLISHED.capitalize(), "Measured", "Rule", "Verdict", "Coverage")
    headings = [Heading(label.lower(), "", label) for label in labels]
    notes = [
        "A claim is reproduced if the measured figure meets the rule. Both figures are means over the same rows, so on "
        "partial coverage the published one is not the paper's overall average.",
        "Only the variants that config/papers.yaml names for a table are judged. Each table states how they were run.",
    ]
    return Sheet(
        "scoreboard",
        "Scoreboard",
        headings,
        pd.DataFrame(_rows(tables), columns=[h.key for h in headings]),
        notes=notes,
    )
