"""Is one variant really better? Everything here is over the instances that all the variants ran."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from gtsplab._model.costs import Array
from gtsplab._reporting.measurements import Measurements, variant_label
from gtsplab._reporting.sheet import Heading, Sheet

_LEVEL = 0.05
_RESAMPLES = 2000
_MEASURES = {"error_pct": "error", "time_s": "time"}


def compared(data: Measurements) -> dict[str, str]:
    """The label of each variant with a tour. One that always failed would leave no instance in common."""
    working = set(data.good["variant"])
    return {column.method.variant: variant_label(column) for column in data.columns if column.method.variant in working}


def interval(values: Array) -> tuple[float, float]:
    """A 95 % percentile bootstrap interval for the mean. The unit is the instance, as its seeds are not independent."""
    if len(values) < 2:
        return np.nan, np.nan
    means = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values))).mean(axis=1)
    low, high = np.quantile(means, [_LEVEL / 2, 1 - _LEVEL / 2])
    return low, high


def holm(p_values: Array) -> Array:
    """Holm's step-down correction for multiple comparisons."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)


def summary_sheet(data: Measurements) -> Sheet:
    labels = compared(data)
    common, rows = data.common(labels), []
    for variant, label in labels.items():
        summary = data.summary(variant).loc[common]
        figures = [
            (summary[key].mean(), *interval(summary[key].dropna().to_numpy())) for key in ("error_pct", "optimal_pct")
        ]
        rows.append(
            (label, *figures[0], *figures[1], summary["time_s"].mean(), summary["runs"].sum(), summary["failed"].sum())
        )
    headings = [Heading("variant", "", "Variant")]
    for key, group, digits in (("error_pct", "measured error (%)", 3), ("hit_pct", "measured hits (%)", 1)):
        headings += [
            Heading(f"{key}{end}", group, text, digits)
            for end, text in (("", "Mean"), ("_low", "From"), ("_high", "To"))
        ]
    headings += [
        Heading("time_s", "", "Mean time (s)", 2),
        Heading("runs", "", "Runs", 0),
        Heading("failed", "", "Failed", 0),
    ]
    notes = [
        f"Over the {len(common)} instances that every variant solved. Intervals: 95 %, by bootstrap over instances."
    ]
    body = pd.DataFrame(rows, columns=[heading.key for heading in headings])
    return Sheet(f"{data.table.name}_variants", "The variants side by side", headings, body, notes=notes)


def tests_sheet(data: Measurements) -> Sheet:
    labels = compared(data)
    common, rows = data.common(labels), []
    summaries = {variant: data.summary(variant).loc[common] for variant in labels}
    baseline = data.table.baseline
    against_baseline = [(baseline, other) for other in labels if other != baseline] if baseline in labels else []
    for first, second in against_baseline or combinations(labels, 2):
        for key, measure in _MEASURES.items():
            a, b = (summaries[variant][key] for variant in (first, second))
            gaps = (np.log(a.clip(lower=1e-5) / b.clip(lower=1e-5)) if key == "time_s" else a - b).dropna().round(12)
            p_value = stats.wilcoxon(gaps[gaps != 0]).pvalue if gaps.any() else 1.0
            lean = (np.sign(gaps) * gaps.abs().rank()).sum()
            rows.append((labels[first], labels[second], measure, (gaps < 0).sum(), (gaps > 0).sum(), p_value, lean))
    body = pd.DataFrame(rows, columns=["first", "second", "measure", "first_lower", "second_lower", "p", "lean"])
    body["p_holm"] = holm(body["p"].to_numpy())
    winners = body["first"].where(body["lean"] < 0, body["second"])
    body["verdict"] = (winners + " is better").where(body["p_holm"] < _LEVEL, "no clear difference")
    texts = {"first": "A", "second": "B", "measure": "Measure"}
    headings = [Heading(key, "", text) for key, text in texts.items()]
    headings += [Heading("first_lower", "instances", "A lower", 0), Heading("second_lower", "instances", "B lower", 0)]
    headings += [
        Heading("p", "p-value", "Raw", 4),
        Heading("p_holm", "p-value", "Holm", 4),
        Heading("verdict", "", "Verdict"),
    ]
    notes = [
        f"Two-sided Wilcoxon signed-rank tests on the means of {len(common)} instances (times as log ratios), "
        f"with Holm's correction over all {len(body)} tests, at the {100 * _LEVEL:g} % level."
    ]
    if len(body) * 2.0 ** (1 - len(common)) >= _LEVEL:
        notes.append(
            "With so few instances for so many tests, no difference can be clear, however large. "
            "Add instances, or name a baseline in the comparison."
        )
    return Sheet(f"{data.table.name}_tests", "Paired tests", headings, body, notes=notes)


def failures_sheet(tables: list[Measurements]) -> Sheet | None:
    keys = {"variant": "Variant", "row": "Instance", "seed": "Seed", "status": "Status", "error": "Cause"}
    failed = [data.failed[list(keys)] for data in tables if len(data.failed)]
    if not failed:
        return None
    headings = [Heading(key, "", label) for key, label in keys.items()]
    return Sheet("failures", "Runs that failed", headings, pd.concat(failed).drop_duplicates())
