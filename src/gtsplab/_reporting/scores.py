"""How each variant did on each instance that all of them ran. This is what tests and rankings compare."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gtsplab._core.caching import cached_property
from gtsplab._experiments.external import COMMAND
from gtsplab._experiments.plan import Column
from gtsplab._model.costs import Array
from gtsplab._reporting.measurements import TOLERANCE, Measurements
from gtsplab._reporting.notes import stop_rule

ERROR = "error"
TIME_TO_TARGET = "time to target"
PRIMAL_INTEGRAL = "primal integral"
MEASURES = (ERROR, TIME_TO_TARGET, PRIMAL_INTEGRAL)
OTHER_PROCESSORS = "the processors differ"

_DIGITS_OF_A_TIE = 9  # Scores that agree to this many decimals differ only by rounding.
_SHORTEST = 0.001  # Seconds. Shorter times count as this.
_SHORTEST_OF_A_COMMAND = 0.01  # Its clock has steps of this length.


def trace_points(trace: object) -> Array:
    """Rows of seconds and cost. A failed run has none."""
    return np.array(trace if isinstance(trace, list) else [], float).reshape(-1, 2)


def time_to_cost(trace: object, cost: float) -> float:
    """inf if the run never got there."""
    points = trace_points(trace)
    return points[points[:, 1] <= cost + TOLERANCE * abs(cost), 0].min(initial=np.inf)


def primal_integral(trace: object, reference: float, shortest: float, horizon: float) -> float:
    """Berthold's (2013), as the mean gap up to the horizon, in percent. The gap is 100 until there is a tour."""
    seconds, costs = trace_points(trace).T
    scales = np.maximum(np.abs(costs), abs(reference))
    gaps = np.clip((costs - reference) / np.where(scales > 0, scales, 1), 0, 1)
    lengths = np.diff([0, *np.clip(seconds, shortest, horizon), horizon])
    return 100 * float(lengths @ [1, *gaps]) / horizon


class Scores:
    """Each frame has a row for each instance, and a column for each variant. Lower is better."""

    def __init__(self, data: Measurements) -> None:
        self.data = data
        self.labels = {column.method.variant: data.label(column) for column in data.columns}
        variants_run = data.runs.groupby("row")["variant"].nunique()
        self.rows = [row for row in data.covered if variants_run[row] == len(self.labels)]
        has_command = any(column.method.solver == COMMAND for column in data.columns)
        self.shortest = _SHORTEST_OF_A_COMMAND if has_command else _SHORTEST

    @cached_property
    def runs(self) -> pd.DataFrame:
        """On all rows, with each run's own measures."""
        runs = self.data.runs
        horizons = runs["row"].map(self._horizons())
        each_run = list(zip(runs["trace"], runs["reference"], horizons, strict=True))
        return runs.assign(
            horizon=horizons,
            has_failed=runs["status"] != "ok",
            reached=[max(self.shortest, time_to_cost(trace, reference)) for trace, reference, _ in each_run],
            integral=[primal_integral(trace, reference, self.shortest, end) for trace, reference, end in each_run],
        )

    def _horizons(self) -> dict[str, float]:
        """For each row, the longest time limit, or the longest run that had none."""
        longest_runs = self.data.good.groupby(["row", "variant"])["cpu_seconds"].max()
        horizons = dict.fromkeys(self.data.covered, self.shortest)
        for column in self.data.columns:
            for row in horizons.keys() & column.series.keys():
                seconds = column.series[row].time_limit or longest_runs.get((row, column.method.variant), 0)
                horizons[row] = max(horizons[row], seconds)
        return horizons

    @cached_property
    def common_runs(self) -> pd.DataFrame:
        return self.runs[self.runs["row"].isin(self.rows)]

    @cached_property
    def solved_rows(self) -> list[str]:
        """Those with a tour from every variant that has any. Only on these can mean errors be compared."""
        solved = self.data.common(set(self.data.good["variant"]))
        return [row for row in self.rows if row in solved]

    def _means(self, values: pd.Series) -> pd.DataFrame:
        means = values.groupby([self.runs["row"], self.runs["variant"]]).mean().unstack()
        return means.reindex(index=self.data.covered, columns=list(self.labels))

    @cached_property
    def failed_share(self) -> pd.DataFrame:
        return self._means(self.runs["has_failed"].astype(float))

    def failures(self, variant: str) -> int:
        return int(self.common_runs.loc[self.common_runs["variant"] == variant, "has_failed"].sum())

    @cached_property
    def of(self) -> dict[str, pd.DataFrame]:
        """By measure. The time to target is COCO's expected one: all runs' time, divided by those that got there."""
        runs = self.runs
        has_reached = np.isfinite(runs["reached"])
        spent = runs["reached"].where(has_reached, runs["cpu_seconds"]).fillna(runs["horizon"])  # If it failed.
        return {
            ERROR: self._means(runs["error_pct"]).fillna(np.inf),
            TIME_TO_TARGET: (self._means(spent) / self._means(has_reached.astype(float))).fillna(np.inf),
            PRIMAL_INTEGRAL: self._means(runs["integral"]),
        }

    def gaps(self, measure: str, first: str, second: str) -> Array:
        """First minus second; for times, of their logarithms. Whichever failed more often loses by infinity."""
        values = self.of[measure].loc[self.rows]
        if measure == TIME_TO_TARGET:
            values = np.log(values)
        gaps = (values[first] - values[second]).fillna(0).round(_DIGITS_OF_A_TIE)
        more_failures = (self.failed_share[first] - self.failed_share[second]).loc[self.rows]
        return gaps.mask(more_failures > 0, np.inf).mask(more_failures < 0, -np.inf).to_numpy()

    def places(self, measure: str) -> pd.DataFrame:
        """Ranks within each row: by the share of failed runs, and then by the measure. Ties share their mean rank."""
        by_failures = self.failed_share.rank(axis=1, method="dense")
        by_measure = self.of[measure].round(_DIGITS_OF_A_TIE).rank(axis=1, method="dense")
        return (by_failures * (len(self.labels) + 1) + by_measure).rank(axis=1)

    def winners(self, measure: str) -> set[tuple[str, str]]:
        """The row and the variant of each best finite score."""
        places = self.places(measure)
        is_best = places.eq(places.min(axis=1), axis=0) & np.isfinite(self.of[measure])
        return {(row, variant) for (row, variant), wins in is_best.stack().items() if wins}

    def obstacle(self, measure: str, variants: Collection[str]) -> str | None:
        """Why none of these variants may be called better than another; None if one may."""
        columns = [column for column in self.data.columns if column.method.variant in variants]
        runs = self.common_runs[self.common_runs["variant"].isin(variants)]
        if runs["cpu_model"].nunique() > 1:
            is_error_affected = any(map(_is_limited, columns)) and _is_unevenly_placed(runs)
            if measure != ERROR or is_error_affected:
                return OTHER_PROCESSORS
        return "the stop rules differ" if len(set(map(stop_rule, columns))) > 1 else None


def _is_limited(column: Column) -> bool:
    return any(series.time_limit for series in column.series.values())


def _is_unevenly_placed(runs: pd.DataFrame) -> bool:
    """Whether the variants had other shares of the processors on some instance. Under a time limit, that is unfair."""
    shares = runs.groupby(["row", "variant"])["cpu_model"].value_counts(normalize=True).unstack(fill_value=0)
    return bool((shares.groupby("row").nunique() > 1).any(axis=None))
