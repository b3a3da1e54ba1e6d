"""The variants' means side by side, and the runs that no table should be read without."""

import numpy as np
import pandas as pd
from scipy import stats

from gtsplab._model.costs import Array
from gtsplab._reporting.estimates import LEVEL
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.scores import ERROR, PRIMAL_INTEGRAL, TIME_TO_TARGET, Scores
from gtsplab._reporting.sheet import Heading, Sheet

_RESAMPLES = 2000  # Enough for the two ends of a 95 % interval.
_HEADINGS = [
    Heading("variant", "", "Variant"),
    Heading("error_pct", "measured error (%)", "Mean", 3),
    Heading("error_pct_low", "measured error (%)", "From", 3),
    Heading("error_pct_high", "measured error (%)", "To", 3),
    Heading("hit_pct", "measured hits (%)", "Mean", 1),
    Heading("hit_pct_low", "measured hits (%)", "From", 1),
    Heading("hit_pct_high", "measured hits (%)", "To", 1),
    Heading("target_s", "", "Median time to target (s)", 2),
    Heading("primal_integral_pct", "", "Primal integral (%)", 2),
    Heading("time_s", "", "Mean time (s)", 2),
    Heading("peak_memory_mb", "", "Peak memory (MB)", 0),
    Heading("runs", "runs", "Good", 0),
    Heading("failed", "runs", "Failed", 0),
]
_CONTESTS = {  # For each column in which the best is marked, its measure, and which value is the best.
    "error_pct": (ERROR, "min"),
    "hit_pct": (ERROR, "max"),
    "target_s": (TIME_TO_TARGET, "min"),
    "primal_integral_pct": (PRIMAL_INTEGRAL, "min"),
}


def interval(values: Array) -> tuple[float, float]:
    """A 95 % percentile bootstrap interval for the mean. The unit is the instance, as its seeds are not independent."""
    if len(values) < 2:
        return np.nan, np.nan
    found = stats.bootstrap(
        [values], np.mean, n_resamples=_RESAMPLES, confidence_level=1 - LEVEL, method="percentile", rng=0
    )
    return found.confidence_interval


def summary_sheet(scores: Scores) -> Sheet:
    body = pd.DataFrame([_summary_row(scores, variant) for variant in scores.labels], index=list(scores.labels))
    soundest = body[body["failed"] == body["failed"].min()]
    bold = {
        (variant, key)
        for key, (measure, best) in _CONTESTS.items()
        if scores.obstacle(measure, scores.labels) is None
        for variant in soundest.index[soundest[key] == soundest[key].agg(best)]
    }
    notes = [
        f"Over the {len(scores.rows)} instances that every variant ran. Intervals: 95 %, by bootstrap over instances.",
        "The median time to target is blank if half of the instances were never solved. The primal integral is the "
        "mean gap over time, up to the longest limit or run; the gap is 100 % without a tour. Mean times say only what "
        "the runs cost, as a solver may stop early with a poor tour.",
    ]
    if body["failed"].any():
        solved = len(scores.solved_rows)
        notes.append(f"A failed run is a miss. The error leaves it out, and is over {solved} instances with tours.")
    headings = [heading for heading in _HEADINGS if heading.key != "peak_memory_mb" or body[heading.key].notna().any()]
    name = f"{scores.data.table.name}_variants"
    return Sheet(name, "The variants side by side", headings, body, notes=notes, bold=bold)


def _summary_row(scores: Scores, variant: str) -> dict[str, object]:
    summary = scores.data.summary(variant).loc[scores.rows]
    row: dict[str, object] = {"variant": scores.labels[variant]}
    means = {"error_pct": summary.loc[scores.solved_rows, "error_pct"].dropna(), "hit_pct": summary["optimal_pct"]}
    for key, values in means.items():
        row[key] = values.mean()
        row[f"{key}_low"], row[f"{key}_high"] = interval(values.to_numpy())
    median_time = scores.of[TIME_TO_TARGET].loc[scores.rows, variant].median()
    runs = scores.common_runs
    return row | {
        "target_s": median_time if np.isfinite(median_time) else np.nan,
        "primal_integral_pct": scores.of[PRIMAL_INTEGRAL].loc[scores.rows, variant].mean(),
        "time_s": summary["time_s"].mean(),
        "peak_memory_mb": runs.loc[runs["variant"] == variant, "peak_memory_mb"].max(),
        "runs": summary["runs"].sum(),
        "failed": summary["failed"].sum(),
    }


def mixed_versions_sheet(tables: list[Measurements]) -> Sheet | None:
    rows = [(data.table.name, *mixed) for data in tables for mixed in data.mixed_versions.items()]
    headings = [Heading("table", "", "Table"), Heading("variant", "", "Variant"), Heading("runs", "", "Runs")]
    body = pd.DataFrame(rows, columns=[heading.key for heading in headings])
    notes = ["A version is a hash of the solver's source. No claim is judged on these columns; run them again."]
    return (
        Sheet("mixed_versions", "Columns that mix versions of a solver", headings, body, notes=notes) if rows else None
    )


def failures_sheet(tables: list[Measurements]) -> Sheet | None:
    keys = {"variant": "Variant", "row": "Instance", "seed": "Seed", "status": "Status", "error": "Cause"}
    failed = [data.failed[list(keys)] for data in tables if len(data.failed)]
    if not failed:
        return None
    headings = [Heading(key, "", label) for key, label in keys.items()]
    return Sheet("failures", "Runs that failed", headings, pd.concat(failed).drop_duplicates())
