"""What the records say about each kind of claim: the published figure of each row, and a value for each run."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from gtsplab._experiments.catalogue import published_rows
from gtsplab._experiments.plan import Column
from gtsplab._reporting.arc_layout import published_sets, set_of_rows, whole_sets
from gtsplab._reporting.estimates import (
    Estimate,
    hit_rate,
    linearised_deviation,
    linearised_ratio,
    mean_over_rows,
    without_chance,
)
from gtsplab._reporting.gutin_layouts import rows_in_set
from gtsplab._reporting.layouts import reduction_figures
from gtsplab._reporting.measurements import Measurements


class Evidence(NamedTuple):
    published: pd.Series  # For every row of the paper that the claim is about.
    values: pd.Series  # Indexed by row.
    estimator: Callable[[pd.Series, pd.Series], Estimate] = mean_over_rows
    obstacle: str | None = None  # Why this is no like-for-like test.

    @property
    def rows(self) -> pd.Index:
        """Those that have both figures."""
        return self.published.dropna().index.intersection(self.values.dropna().index)

    def estimate(self, rows: pd.Index) -> Estimate:
        return self.estimator(self.published, self.values.dropna().loc[rows])


# From a table, one of its columns, and the names of the rows that count.
Gather = Callable[[Measurements, Column, list[str]], Evidence]
_PART_OF_A_SET = "The paper's figure is for whole sets of instances, and only a part of each is run here."


def _runs(data: Measurements, variant: str, rows: list[str]) -> pd.DataFrame:
    return data.runs[(data.runs["variant"] == variant) & data.runs["row"].isin(rows)].set_index("row")


def hits(data: Measurements, column: Column, rows: list[str]) -> Evidence:
    return Evidence(data.published["optimal_pct"], _runs(data, column.method.variant, rows)["hit"], hit_rate)


def errors(data: Measurements, column: Column, rows: list[str]) -> Evidence:
    return Evidence(data.published["error_pct"], _runs(data, column.method.variant, rows)["error_pct"])


def generations(data: Measurements, column: Column, rows: list[str]) -> Evidence:
    return Evidence(data.published["generations"], _runs(data, column.method.variant, rows)["iterations"])


def cost_spread(data: Measurements, column: Column, rows: list[str]) -> Evidence:
    costs = _runs(data, column.method.variant, rows)["cost"]
    spread = 100 * linearised_deviation(costs) / costs.groupby(level=0).transform("mean")
    return Evidence(100 * data.published["cost_deviation"] / data.published["mean_cost"], spread)


def rival_errors(data: Measurements, column: Column, rows: list[str]) -> Evidence:
    """Only the average over each rival's own set is legible in our text of the paper."""
    rival = column.method.solver
    whole = rows_in_set(data, rival)
    printed = next(row for row in published_rows("memetic2010_set_averages") if row["set"] == rival)
    published = pd.Series(float(printed[f"{rival}_error_pct"]), index=whole)
    values = _runs(data, column.method.variant, whole)["error_pct"]
    return Evidence(published, values, obstacle=None if set(whole) <= set(rows) else _PART_OF_A_SET)


def rival_times(data: Measurements, column: Column, rows: list[str]) -> Evidence:
    published = data.published[f"{column.method.solver}_time_s"] / data.published["gk_time_s"]
    return Evidence(published, _time_ratios(data, column.method.variant, "gk", rows))


def _time_ratios(data: Measurements, variant: str, base: str, rows: list[str]) -> pd.Series:
    times = [_runs(data, name, rows).set_index("seed", append=True)["cpu_seconds"] for name in (variant, base)]
    pairs = pd.concat(times, axis=1, keys=["variant", "base"]).dropna().droplevel("seed")
    return linearised_ratio(pairs["variant"], pairs["base"])


def time_saved(how: str) -> Gather:
    def gather(data: Measurements, column: Column, rows: list[str]) -> Evidence:
        base, reduced = column.method.variant, column.method.reduced_first(how).variant
        took_turns = all(_runs(data, name, rows)["interleaved"].all() for name in (base, reduced))
        return Evidence(
            data.published[f"{how}_benefit_pct"],
            100 * (1 - _time_ratios(data, reduced, base, rows)),
            obstacle=None if took_turns else "The runs with and without reduction did not take turns in one job.",
        )

    return gather


def removed(key: str) -> Gather:
    def gather(data: Measurements, column: Column, rows: list[str]) -> Evidence:
        return Evidence(data.published[key], reduction_figures(data)[key].reindex(rows), without_chance)

    return gather


def network_figure(key: str) -> Gather:
    """A figure of Table 6, whose rows are sets. The instances of a set take the place of seeds."""

    def gather(data: Measurements, column: Column, rows: list[str]) -> Evidence:
        values = _runs(data, column.method.variant, rows)[key].astype(float).rename(set_of_rows(data))
        complete = values[values.index.isin(whole_sets(data, rows))]
        estimator = mean_over_rows if key == "error_pct" else without_chance
        if complete.empty:
            return Evidence(published_sets(data)[key], values, estimator, _PART_OF_A_SET)
        return Evidence(published_sets(data)[key], complete, estimator)

    return gather
