"""What a reader must know beside a table: coverage, protocol, machines, errata and failures."""

import json
from collections.abc import Iterator

import pandas as pd

from gtsplab._experiments.config import Budget, Stop, TableChoice, Variant
from gtsplab._experiments.external import COMMAND, PYTHON
from gtsplab._experiments.plan import Column
from gtsplab._reporting.measurements import Measurements
from gtsplab._solvers.registry import SOLVERS

_MOST_NAMED = 5  # Instances in a sentence.


def lead_lines(data: Measurements, columns: list[Column]) -> list[str]:
    """What is missing from these columns of a table."""
    runs = _runs_of(data, columns)
    lines = []
    if (paper := data.table.paper) and paper.layout == "arc_routing":
        run = set(runs["row"])
        sets = {row.published["set"] for row in data.table.rows if row.name in run}
        lines.append(f"Covers {len(sets)} of the {len(paper.rows())} published rows.")
    elif paper:
        lines.append(f"Covers {runs['row'].nunique()} of the {len(data.table.rows)} published rows.")
    if data.unfetched:
        names = ", ".join(data.unfetched[:_MOST_NAMED])
        if len(data.unfetched) > _MOST_NAMED:
            names += " and others"
        lines.append(f"The data could not be fetched for {names}; missing.json, beside the instances, says why.")
    shortened: dict[str, list[str]] = {}
    for column in columns:
        shortened.setdefault("; ".join(shortenings(data, column)), []).append(data.label(column))
    for how, labels in shortened.items():
        whose = f" for {', '.join(labels)}" if len(shortened) > 1 else ""
        if how:
            lines.append(f"Shortened{whose}: {how}.")
    if data.table.tuned_on:
        lines.append(
            f"These instances were held out. Only the baseline is judged on them, and the other variant that ranks "
            f"best in {data.table.tuned_on}."
        )
    absent = [data.label(column) for column in data.table.columns if column.series and column not in data.columns]
    if absent and not data.table.paper:
        lines.append(f"There are no runs of {', '.join(absent)}.")
    if columns and columns == data.papers_columns and not data.judged_columns:
        lines.append(f"The paper's method has not been run. The stand-in is {data.label(columns[0])}, unjudged.")
    if failed := int((runs["status"] != "ok").sum()):
        lines.append(f"{failed} of the runs failed. They count as losses, and are listed in the table of failures.")
    return lines + mixed_version_notes(data, set(runs["variant"]))


def table_notes(data: Measurements) -> list[str]:
    if not (paper := data.table.paper):
        return ["Errors are against the best known value where there is one, else the best tour of any run here."]
    hardware = f" Its times are from other hardware: {paper.machine}." if paper.machine else ""
    return [f"Published: {paper.protocol}.{hardware}", *paper.errata]


def column_notes(data: Measurements, columns: list[Column]) -> list[str]:
    runs = _runs_of(data, columns)
    notes = []
    if not runs.empty:
        notes.append(f"Measured: CPU seconds without compilation, on {', '.join(sorted(set(runs['cpu_model'])))}.")
    for column in columns:
        notes += _column_notes(data, column)
    if on_lkh := [column for column in columns if column.method.uses_lkh]:
        notes.append("Our runs of real LKH each include the ascent, which the paper's scripts read from a file.")
        if any(column.variant and column.variant.stop.time_limit for column in on_lkh):
            notes.append("The ascent is charged to the time limit, though LKH's own limit would leave it out.")
    published = [row.name for row in data.table.rows if row.subject.published]
    if below := runs.loc[(runs["error_pct"] < 0) & runs["row"].isin(published), "row"].nunique():
        notes.append(
            f"On {below} of the instances a run is below the published value. Each of those tours "
            "was checked on an instance with the published fingerprint, and is in the run's record."
        )
    return notes


def _runs_of(data: Measurements, columns: list[Column]) -> pd.DataFrame:
    """With the runs after a reduction that belong to them."""
    variants = {column.method.variant for column in columns}
    variants |= {column.method.variant for column in data.columns if column.follows in variants}
    return data.runs[data.runs["variant"].isin(variants)]


def _column_notes(data: Measurements, column: Column) -> Iterator[str]:
    runs = data.runs[data.runs["variant"] == column.method.variant]
    name = data.label(column) if column.variant else f"{column.method.reduction} reduction"
    counts = runs.groupby("row").size()
    seeds = f"{counts.min()} to {counts.max()}" if counts.max() > counts.min() else f"{counts.min()}"
    parts = _settings(column.variant, column) if column.variant else []
    instances = "1 instance" if len(counts) == 1 else f"{len(counts)} instances"
    parts.append(f"{instances}, {seeds} {'run' if seeds == '1' else 'runs'} each")
    yield f"{name}: {'; '.join(parts)}."
    for caveat, struck in runs.groupby("caveat"):
        yield f"In {len(struck)} runs of {name} ({', '.join(struck['row'].unique())}), {caveat}."
    if column.method.solver == "exact":
        unproved = runs.loc[runs["stop_reason"] != "optimal", "row"].unique()
        rest = f"; not on {', '.join(unproved)}" if len(unproved) else ""
        yield f"{name} proved its tour optimal on {len(counts) - len(unproved)} of {len(counts)} instances{rest}."


def mixed_version_notes(data: Measurements, only: set[str] | None = None) -> list[str]:
    return [
        f"Warning: {variant} mixes runs from different versions of its solver ({versions})."
        for variant, versions in data.mixed_versions.items()
        if only is None or variant in only
    ]


def stop_rule(column: Column) -> str:
    """What ends a run, besides the solver's own rule."""
    stop = column.variant.stop if column.variant else Stop()
    parts = ["stopped at the best known value"] if stop.target else []
    if stop.time_limit:
        parts.append(f"limited to {_time_limit(stop.time_limit)}")
    if column.method.solver == "glkh" and (seconds := column.method.parameters["run_time_limit"]) is not None:
        parts.append(f"limited to {seconds:g} s after the ascent")
    if stop.iterations:
        parts.append(f"limited to {stop.iterations} iterations")
    return ", ".join(parts) or "to its own stop"


def _time_limit(limit: float | Budget) -> str:
    if not isinstance(limit, Budget):
        return f"{limit:g} s"
    terms = [f"{limit.per_cluster:g} s a cluster"] if limit.per_cluster else []
    if limit.of_published:
        terms.append(f"{limit.of_published:g} times the published time")
    return f"{' plus '.join(terms) or '0 s'}, at least {limit.min:g} s" + (
        f", at most {limit.max:g} s" if limit.max else ""
    )


def _settings(variant: Variant, column: Column) -> list[str]:
    method = column.method
    parts = [f"solver {method.solver}"]
    if method.solver == "glkh" and not method.uses_lkh:
        parts = ["solver glkh on our own engine, not on LKH"]
    if method.solver == PYTHON:
        parts = [f"the function {variant.entry_point}"]
    if method.solver == COMMAND:
        parts = [f"the command {' '.join(word for word in method.parameters['command'] if '{' not in word)}"]
    parts += [f"{name} {version}" for name, version in method.pinned.items()]
    if variant.parameters:
        parts.append(f"parameters {json.dumps(variant.parameters)}")
    if method.memory_limit_mb:
        parts.append(f"at most {method.memory_limit_mb} MB")
    if method.reduction:
        parts.append(f"{method.reduction} reduction")
    if variant.threads > 1:
        parts.append(f"{variant.threads} threads")
    return [*parts, stop_rule(column)]


def shortenings(data: Measurements, column: Column) -> list[str]:
    """The ways in which a column falls short of the paper's protocol."""
    paper = data.table.paper
    runs = data.runs[data.runs["variant"] == column.method.variant]
    if paper is None:
        return []
    counts = runs.groupby("row").size()
    found = []
    seeds = counts.min()
    most = counts.max()
    if seeds < paper.seeds and (column.variant or paper.layout == "reduction"):
        found.append(f"{seeds} of {paper.seeds} seeds" + ("" if seeds == most else " on some rows"))
    limits = _rows_left_out(column.narrowed_by)
    found += [f"only {', '.join(column.series)}"] if limits and 0 < len(column.series) <= _MOST_NAMED else limits
    is_papers_solver = column.method.solver in SOLVERS and not SOLVERS[column.method.solver].ours
    limit = column.variant.stop.time_limit if column.variant else None
    capped = int((runs["stop_reason"] == "time_limit").sum())
    if is_papers_solver and capped and limit not in (None, paper.time_limit):
        found.append(f"a time cap, which ended {capped} of {len(runs)} runs")
    if len(runs) < column.planned_runs:
        found.append(f"only {len(runs)} of the {column.planned_runs} planned runs are made")
    return found


def _rows_left_out(limits: TableChoice) -> list[str]:
    found = []
    if limits.rows:
        found.append(f"only the rows {', '.join(limits.rows)}" if limits.rows[1:] else f"only the row {limits.rows[0]}")
    if limits.per_set:
        found.append(f"only {limits.per_set} from each of the larger sets")
    if limits.max_clusters:
        found.append(f"only the instances of up to {limits.max_clusters} clusters")
    if limits.max_published_time:
        found.append(f"only the rows that took the paper less than {limits.max_published_time:g} s")
    if limits.exclude:
        found.append(f"without {', '.join(limits.exclude)}")
    return found
