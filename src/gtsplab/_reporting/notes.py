"""What a reader must know beside a table: coverage, protocol, machines, errata and failures."""

import json

from gtsplab._experiments.config import Budget, Selection, Stop, Variant
from gtsplab._experiments.plan import Column
from gtsplab._reporting.measurements import Measurements, variant_label
from gtsplab._solvers.registry import SOLVERS


def table_notes(data: Measurements, coverage: str | None = None) -> list[str]:
    paper, notes = data.table.paper, []
    if paper:
        notes.append(coverage or f"Covers {len(data.covered)} of the {len(data.table.rows)} published rows.")
        hardware = f" Its times are from other hardware: {paper.machine}." if paper.machine else ""
        notes.append(f"Published: {paper.protocol}.{hardware}")
    else:
        notes.append("Errors are against the best known value where there is one, else the best tour of any run here.")
    if not data.runs.empty:
        machines = ", ".join(sorted(set(data.runs["cpu_model"])))
        notes.append(f"Measured: CPU seconds without compilation, on {machines}.")
    notes += [
        _protocol(data, column)
        for column in data.columns
        if (column.variant and not column.follows) or (paper and paper.layout == "reduction")
    ]
    notes += _cautions(data)
    notes += paper.errata if paper else ()
    if len(data.failed):
        notes.append(f"{len(data.failed)} runs failed. They count as misses, and are listed in the table of failures.")
    for column in data.columns:
        if column.method.solver == "exact" and not column.method.reduction:
            runs = data.runs[data.runs["variant"] == column.method.variant]
            unproved, count = runs.loc[runs["stop_reason"] != "optimal", "row"].unique(), runs["row"].nunique()
            rest = f"; not on {', '.join(unproved)}, where the proof gap is from its lower bound to its tour"
            notes.append(
                f"{column.method.variant} proved its tour optimal on {count - len(unproved)} of {count} instances"
                f"{rest * bool(len(unproved))}."
            )
    below = data.good[data.good["error_pct"] < 0]
    if len(below):
        notes.append(
            f"On {below['row'].nunique()} of the instances a run is below the published value. Each of those tours "
            "was checked on an instance with the published fingerprint, and is in the run's record."
        )
    return notes


def mixed_version_notes(data: Measurements, only: set[str] | None = None) -> list[str]:
    return [
        f"Warning: {variant} mixes runs from different versions of its solver ({versions})."
        for variant, versions in data.mixed_versions.items()
        if only is None or variant in only
    ]


def _cautions(data: Measurements) -> list[str]:
    notes = mixed_version_notes(data)
    for (variant, caveat), runs in data.runs.groupby(["variant", "caveat"]):
        notes.append(f"In {len(runs)} runs of {variant} ({', '.join(runs['row'].unique())}), {caveat}.")
    if any(column.method.uses_lkh for column in data.columns):
        notes.append("Our runs of real LKH each include the ascent, which the paper's scripts read from a file.")
    return notes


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
    if variant.parameters:
        parts.append(f"parameters {json.dumps(variant.parameters)}")
    if method.reduction:
        parts.append(f"{method.reduction} reduction")
    if variant.threads > 1:
        parts.append(f"{variant.threads} threads")
    return [*parts, stop_rule(column)]


def shortenings(data: Measurements, column: Column) -> list[str]:
    """The ways in which a column falls short of the paper's protocol."""
    paper, runs = data.table.paper, data.runs[data.runs["variant"] == column.method.variant]
    if paper is None:
        return []
    counts, found = runs.groupby("row").size(), []
    seeds, most = counts.min(), counts.max()
    if seeds < paper.seeds and (column.variant or paper.layout == "reduction"):
        found.append(f"{seeds} of {paper.seeds} seeds" + ("" if seeds == most else " on some rows"))
    found += _rows_left_out(column.narrowed_by)
    is_papers_solver = column.method.solver in SOLVERS and not SOLVERS[column.method.solver].ours
    limit = column.variant.stop.time_limit if column.variant else None
    capped = int((runs["stop_reason"] == "time_limit").sum())
    if is_papers_solver and capped and limit not in (None, paper.time_limit):
        found.append(f"a time cap, which ended {capped} of {len(runs)} runs")
    if len(runs) < column.planned_runs:
        found.append(f"only {len(runs)} of the {column.planned_runs} planned runs are made")
    return found


def _rows_left_out(limits: Selection) -> list[str]:
    found = []
    if limits.per_set:
        found.append(f"only {limits.per_set} from each of the larger sets")
    if limits.max_clusters:
        found.append(f"only the instances of up to {limits.max_clusters} clusters")
    if limits.max_published_time:
        found.append(f"only the rows that took the paper less than {limits.max_published_time:g} s")
    if limits.exclude:
        found.append(f"without {', '.join(limits.exclude)}")
    return found


def _protocol(data: Measurements, column: Column) -> str:
    runs = data.runs[data.runs["variant"] == column.method.variant]
    counts = runs.groupby("row").size()
    seeds = f"{counts.min()}" + f" to {counts.max()}" * int(counts.max() > counts.min())
    parts = _settings(column.variant, column) if column.variant else []
    text = "; ".join([*parts, f"{len(counts)} instances, {seeds} {'run' if seeds == '1' else 'runs'} each"])
    short = shortenings(data, column)
    name = variant_label(column) if column.variant else f"{column.method.reduction} reduction"
    return f"{name}: {text}." + f" Shortened: {', '.join(short)}." * bool(short)
