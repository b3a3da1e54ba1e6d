"""Helsgaun's Table 6: one row for each set of arc routing instances."""

from collections.abc import Iterable, Mapping

import pandas as pd

from gtsplab._experiments.tasks import COUNTING
from gtsplab._reporting.layouts import Builder
from gtsplab._reporting.measurements import Measurements, variant_label
from gtsplab._reporting.notes import table_notes
from gtsplab._reporting.sheet import PUBLISHED, Sheet

_SIZES: dict[str, tuple[str, int | None]] = {"instances": ("Inst.", 0), "n": ("n", 0), "m": ("m", 0)}
_RESULTS: dict[str, tuple[str, int | None]] = {
    "error_pct": ("Error (%)", 2),
    "optimal_pct": ("Opt. (%)", 1),
    "time_s": ("Time (s)", 1),
}


def _set_name(printed: Mapping[str, str]) -> str:
    return f"{printed['problem']}: {printed['set']}"


def published_sets(data: Measurements) -> pd.DataFrame:
    printed = data.table.paper.rows() if data.table.paper else []
    return pd.DataFrame(printed, index=list(map(_set_name, printed)))[[*_SIZES, *_RESULTS]].astype(float)


def set_of_rows(data: Measurements) -> dict[str, str]:
    return {row.name: _set_name(row.published) for row in data.table.rows}


def whole_sets(data: Measurements, rows: Iterable[str]) -> list[str]:
    """The sets that have all their instances among `rows`."""
    sets = pd.Series(set_of_rows(data))
    return list(sets[~sets.isin(sets.drop(list(rows)))].unique())


def _counted_sizes(data: Measurements) -> pd.DataFrame:
    """The mean n and m of each set whose every instance was built."""
    counted = data.good[data.good["variant"] == COUNTING.variant].set_index("row")[["n", "m"]].astype(float)
    return counted.groupby(set_of_rows(data)).mean().reindex(whole_sets(data, counted.index))


def set_summary(data: Measurements, variant: str) -> pd.DataFrame:
    groups = data.summary(variant).groupby(set_of_rows(data))
    return groups[list(_RESULTS)].mean().assign(instances=groups.size())


def arc_sheet(data: Measurements) -> Sheet:
    printed = published_sets(data)
    builder = Builder(data, list(printed.index), first="Set")
    builder.add("published_", PUBLISHED, printed, _SIZES | _RESULTS)
    builder.add(
        "measured_", "measured", _counted_sizes(data).add_prefix("own_"), {"own_n": ("n", 0), "own_m": ("m", 0)}
    )
    covered: set[str] = set()
    for column in (column for column in data.columns if column.variant):
        summary = set_summary(data, column.method.variant)
        covered |= set(summary.index)
        builder.add(
            f"measured_{column.method.variant}_",
            f"measured, {variant_label(column)}",
            summary,
            {"instances": _SIZES["instances"]} | _RESULTS,
        )
    available = printed.index.to_series().isin(set_of_rows(data).values())
    remarks = available.map({False: "instances not available", True: ""}).to_frame("remark")
    builder.add("", "", remarks, {"remark": ("", None)})
    builder.summarise("Average", [name for name in printed.index if name in covered], ["error_pct", "optimal_pct"])
    coverage = (
        f"Covers {len(covered)} of the {len(printed)} published rows. "
        "Measured n and m are counted on the built instances of a whole set. Measured results are over the instances "
        "counted beside them, which are evenly spaced in the order of their names."
    )
    return builder.sheet(table_notes(data, coverage))
