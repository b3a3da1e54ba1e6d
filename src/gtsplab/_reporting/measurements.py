"""Match run records to the tables that asked for them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gtsplab._core.caching import cached_property
from gtsplab._experiments.paper_tables import PaperTable
from gtsplab._experiments.plan import Column, PlannedTable
from gtsplab._experiments.records import UNFETCHED, Record
from gtsplab._experiments.tasks import settings_key
from gtsplab._reporting.protocols import OF_TABLE
from gtsplab._solvers.registry import SOLVERS

_PROOF_STATISTICS = ("nodes", "root_bound", "earlier_seconds")
_FIELDS = (
    *("row", "variant", "seed", "status", "error", "cost", "cpu_seconds", "iterations", "stop_reason", "lower_bound"),
    *("trace", "tour", "cpu_model", "vertices_removed", "edges_removed", "edges_considered", "n", "m"),
    *("source", "interleaved", "caveat", "peak_memory_mb"),
    *_PROOF_STATISTICS,
)
_NUMBERS = (
    *("cost", "cpu_seconds", "iterations", "lower_bound", "peak_memory_mb"),
    *("vertices_removed", "edges_removed", "edges_considered"),
)
# Float costs that differ by less than this share are the same cost.
TOLERANCE = 1e-12

RecordIndex = dict[tuple[str, int], Record]


def index_records(records: Iterable[Record]) -> RecordIndex:
    return {(record["key"], record["seed"]): record for record in records}


def printed_figures(paper: PaperTable | None) -> pd.DataFrame:
    """The paper's own figures, by row name."""
    printed = paper.rows() if paper else []
    frame = pd.DataFrame(printed) if printed and "instance" in printed[0] else pd.DataFrame({"instance": []})
    return frame.set_index("instance").apply(pd.to_numeric, errors="coerce")


def _flattened(record: Record) -> Record:
    statistics = given if isinstance(given := record.get("statistics"), dict) else {}
    return record | {
        "source": str(record["software"].get("source")),
        "interleaved": bool(record.get("interleaved")),
        "caveat": statistics.get("caveat"),
        **{key: statistics[key] for key in _PROOF_STATISTICS if isinstance(statistics.get(key), int | float)},
    }


@dataclass
class Measurements:
    table: PlannedTable
    records: RecordIndex

    def __post_init__(self) -> None:
        """A row whose instance could not be fetched is no longer planned."""
        lacking = {row for column in self.table.columns for row in column.series if self._is_unfetched(column, row)}
        self.unfetched = [row.name for row in self.table.rows if row.name in lacking]
        columns = [
            replace(column, series={row: series for row, series in column.series.items() if row not in lacking})
            for column in self.table.columns
        ]
        self.table = replace(self.table, columns=columns)

    def _is_unfetched(self, column: Column, row: str) -> bool:
        key = settings_key(column.method, column.series[row])
        return any(self.records.get((key, seed), {}).get("status") == UNFETCHED for seed in column.series[row].seeds)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each planned run that has a record. Errors are against `reference`."""
        found = [
            _flattened(self.records[key]) | {"row": row}
            for column in self.table.columns
            for row, series in column.series.items()
            for asked in [settings_key(column.method, series)]
            for seed in series.seeds
            if (key := (asked, seed)) in self.records
        ]
        runs = pd.DataFrame(found, columns=list(_FIELDS)).astype(dict.fromkeys(_NUMBERS + _PROOF_STATISTICS, float))
        known = {row.name: row.subject.best_known for row in self.table.rows}
        runs["reference"] = runs["row"].map(known).astype(float).fillna(runs.groupby("row")["cost"].transform("min"))
        excess = runs["cost"] - runs["reference"]
        runs["error_pct"] = (100 * excess / runs["reference"].abs()).mask(excess == 0, 0.0).replace(np.inf, np.nan)
        runs["gap_pct"] = (100 * (runs["cost"] - runs["lower_bound"]) / runs["cost"].abs()).replace(np.inf, np.nan)
        runs["hit"] = np.where(excess <= TOLERANCE * runs["reference"].abs(), 100.0, 0.0)
        return runs

    @cached_property
    def good(self) -> pd.DataFrame:
        return self.runs[self.runs["status"] == "ok"]

    @cached_property
    def failed(self) -> pd.DataFrame:
        return self.runs[self.runs["status"] != "ok"]

    @cached_property
    def columns(self) -> list[Column]:
        """Those with at least one record."""
        present = set(self.runs["variant"])
        return [column for column in self.table.columns if column.method.variant in present]

    @cached_property
    def _names_in_paper(self) -> dict[str, str]:
        """Of the variants that run as the paper did."""
        protocols = OF_TABLE.get(self.table.name, ())
        found = {protocol.name: protocol.column_among(self.table.columns) for protocol in protocols}
        return {column.method.variant: name for name, column in found.items() if column}

    @cached_property
    def judged_columns(self) -> list[Column]:
        return [column for column in self.columns if column.method.variant in self._names_in_paper]

    @cached_property
    def papers_columns(self) -> list[Column]:
        """The paper's methods; where none has run, what stands in for them."""
        stand_ins = (protocol.own_form_among(self.columns) for protocol in OF_TABLE.get(self.table.name, ()))
        return self.judged_columns or [column for column in stand_ins if column]

    @cached_property
    def other_columns(self) -> list[Column]:
        solvers = [column for column in self.columns if column.variant and not column.follows]
        return [column for column in solvers if column not in self.papers_columns]

    def label(self, column: Column) -> str:
        """A paper's method has the paper's name. What is our own is marked, so that nobody takes it for one."""
        method = column.method
        if given := self._names_in_paper.get(method.variant) or (column.variant and column.variant.label):
            return given
        if method.uses_lkh:
            return f"{method.variant} (real LKH)"
        is_ours = method.solver == "glkh" or (method.solver in SOLVERS and SOLVERS[method.solver].ours)
        return f"{method.variant} (ours)" if is_ours else method.variant

    @cached_property
    def mixed_versions(self) -> dict[str, str]:
        """The variants whose records come from several versions of their solver, with the runs of each version."""
        counts = {
            variant: sources.value_counts().sort_index() for variant, sources in self.runs.groupby("variant")["source"]
        }
        return {
            str(variant): ", ".join(f"{runs} from {source}" for source, runs in versions.items())
            for variant, versions in counts.items()
            if len(versions) > 1
        }

    def summary(self, variant: str) -> pd.DataFrame:
        """A variant's means for each row, in the papers' columns. A failed run counts as a miss."""
        runs = self.runs[self.runs["variant"] == variant]
        return runs.groupby("row", sort=False).agg(
            mean_cost=("cost", "mean"),
            error_pct=("error_pct", "mean"),
            error_sd=("error_pct", "std"),
            optimal_pct=("hit", "mean"),
            gap_pct=("gap_pct", "mean"),
            time_s=("cpu_seconds", "mean"),
            generations=("iterations", "mean"),
            runs=("cost", "count"),
            failed=("cost", lambda costs: int(costs.isna().sum())),
        )

    @cached_property
    def published(self) -> pd.DataFrame:
        return printed_figures(self.table.paper)

    @cached_property
    def sizes(self) -> pd.Series:
        return pd.Series({row.name: row.subject.n for row in self.table.rows})

    @cached_property
    def covered(self) -> list[str]:
        """The rows with any run, in the paper's order."""
        present = set(self.runs["row"])
        return [row.name for row in self.table.rows if row.name in present]

    @cached_property
    def shown_rows(self) -> list[str]:
        present = {*self.covered, *self.unfetched}
        return [row.name for row in self.table.rows if row.name in present]

    def common(self, variants: Iterable[str]) -> list[str]:
        """The rows on which every one of these variants has a tour."""
        shared = set(self.covered)
        for variant in variants:
            shared &= set(self.good.loc[self.good["variant"] == variant, "row"])
        return [row for row in self.covered if row in shared]
