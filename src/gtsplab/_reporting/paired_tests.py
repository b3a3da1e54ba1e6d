"""Is one variant really better than another?"""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from gtsplab._model.costs import Array
from gtsplab._reporting.estimates import LEVEL
from gtsplab._reporting.notes import mixed_version_notes, stop_rule
from gtsplab._reporting.scores import MEASURES, OTHER_PROCESSORS, Scores
from gtsplab._reporting.sheet import Heading, Sheet

# With more variants and no baseline, the pairs are so many that the correction leaves their tests no power.
_MOST_FOR_ALL_PAIRS = 4
# Under ties `wilcoxon` tries every sign too, but many times more slowly. Above this it is approximate.
_MOST_TO_TRY_EVERY_SIGN = 13
_HEADINGS = [
    Heading("first", "", "A"),
    Heading("second", "", "B"),
    Heading("measure", "", "Measure"),
    Heading("stop_rules", "", "Stop rules"),
    Heading("first_failed", "failed runs", "A", 0),
    Heading("second_failed", "failed runs", "B", 0),
    Heading("first_lower", "instances", "A lower", 0),
    Heading("second_lower", "instances", "B lower", 0),
    Heading("tied", "instances", "Tied", 0),
    Heading("p", "p-value", "Raw", 4),
    Heading("p_holm", "p-value", "Holm", 4),
    Heading("verdict", "", "Verdict"),
]


def holm(p_values: Array) -> Array:
    """Holm's step-down correction for multiple comparisons. scipy has none."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)


def signed_rank_test(gaps: Array) -> tuple[float, float]:
    """Wilcoxon's two-sided p-value, and the sum of the signed ranks. Zeros are dropped, and equal gaps share a rank."""
    gaps = gaps[gaps != 0]
    signed_ranks = np.sign(gaps) * stats.rankdata(np.abs(gaps))  # The test is the same on these, and they are finite.
    if len(gaps) < 2:
        return 1.0, signed_ranks.sum()
    if len(gaps) <= _MOST_TO_TRY_EVERY_SIGN and len(np.unique(np.abs(gaps))) < len(gaps):
        found = stats.permutation_test([signed_ranks], np.sum, permutation_type="samples", n_resamples=np.inf)
        return found.pvalue, found.statistic
    return stats.wilcoxon(signed_ranks).pvalue, signed_ranks.sum()


def tests_sheet(scores: Scores) -> Sheet | None:
    data = scores.data
    pairs = _pairs(scores)
    if not pairs:
        return None
    body = pd.DataFrame([_test(scores, measure, *pair) for pair in pairs for measure in MEASURES])
    body["p_holm"] = body.groupby("measure")["p"].transform(lambda p_values: holm(p_values.to_numpy()))
    body["verdict"] = body.apply(_verdict, axis=1)
    notes = [
        f"Two-sided Wilcoxon signed-rank tests over {len(scores.rows)} instances (times as log ratios), at the "
        f"{100 * LEVEL:g} % level, with Holm's correction within each measure. Tied instances count for neither side. "
        "On an instance, the variant with the greater share of failed runs loses in every measure.",
        *mixed_version_notes(data),
    ]
    if (body["stop_rules"] == "differ").any():
        rules = "; ".join(f"{data.label(column)}: {stop_rule(column)}" for column in data.columns)
        notes.append(f"Where the stop rules differ, a test compares the rules as much as the solvers. {rules}.")
    if powerless := sum(_powerless_tests(tests) for _, tests in body.groupby("measure")):
        has_no_baseline = len({first for first, _ in pairs}) > 1
        notes.append(
            f"In {powerless} of the tests so few instances are untied that no difference can be clear, however large. "
            f"Add more instances, or harder ones{', or name a baseline in the comparison' if has_no_baseline else ''}."
        )
    return Sheet(f"{data.table.name}_tests", "Paired tests", _HEADINGS, body, notes=notes)


def _pairs(scores: Scores) -> list[tuple[str, str]]:
    data = scores.data
    baseline = data.table.baseline or next((column.method.variant for column in data.papers_columns), None)
    if baseline in scores.labels:
        return [(baseline, other) for other in scores.labels if other != baseline]
    return list(combinations(scores.labels, 2)) if len(scores.labels) <= _MOST_FOR_ALL_PAIRS else []


def _test(scores: Scores, measure: str, first: str, second: str) -> dict[str, object]:
    gaps = scores.gaps(measure, first, second)
    p_value, lean = signed_rank_test(gaps)
    rules = {stop_rule(column) for column in scores.data.columns if column.method.variant in (first, second)}
    return {
        "first": scores.labels[first],
        "second": scores.labels[second],
        "measure": measure,
        "stop_rules": "same" if len(rules) == 1 else "differ",
        "first_failed": scores.failures(first),
        "second_failed": scores.failures(second),
        "first_lower": (gaps < 0).sum(),
        "second_lower": (gaps > 0).sum(),
        "tied": (gaps == 0).sum(),
        "p": p_value,
        "lower": scores.labels[first if lean < 0 else second],
        "obstacle": scores.obstacle(measure, (first, second)) or "",
    }


def _verdict(test: pd.Series) -> str:
    if test["obstacle"] == OTHER_PROCESSORS:
        return f"no verdict, as {OTHER_PROCESSORS}"
    if test["p_holm"] >= LEVEL:
        return "no clear difference"
    return f"{test['lower']} is lower, but {test['obstacle']}" if test["obstacle"] else f"{test['lower']} is better"


def _powerless_tests(tests: pd.DataFrame) -> int:
    """Those that would show nothing even if every untied instance favoured one side. Wholly tied ones do not count."""
    count = 0
    for index, untied in enumerate(tests["first_lower"] + tests["second_lower"]):
        p_values = tests["p"].to_numpy().copy()
        p_values[index] = 2.0 ** (1 - untied)
        if untied and holm(p_values)[index] >= LEVEL:
            count += 1
    return count
