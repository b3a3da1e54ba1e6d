"""Each claim of the papers, with a verdict and its reason."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from gtsplab._experiments.plan import Column
from gtsplab._reporting.claims import CLAIMS, EXPONENT, Claim
from gtsplab._reporting.complexity import GROWTHS, Growth, fitted
from gtsplab._reporting.estimates import Estimate
from gtsplab._reporting.evidence import Evidence
from gtsplab._reporting.fairness import NOT_RUN, judged_column, obstacle, own_column, runner
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.protocols import Protocol
from gtsplab._reporting.sheet import PUBLISHED, Heading, Sheet, number_text
from gtsplab._reporting.verdicts import Rule, Verdict, judge

_NOTHING = Estimate(math.nan, math.nan)
_NOTES = [
    "Reproduced: the measured figure meets the rule. Better, or differs: it does not, and its interval excludes the "
    "published figure. Not tested: there is no like-for-like test, or its interval is too wide to decide.",
    "Only runs with the paper's own settings are judged, and only once every planned run is made. The config chooses "
    "the rows beforehand. Runs under a cap of ours are shown, and not judged.",
    "Both figures are means over the same rows, so on partial coverage the published one is not the paper's average. "
    "Intervals are 95 %, over seeds; where a row has one run, and for exponents, they are over instances.",
    "Ours is our own engine in place of LKH, or our tuned search in place of the plain one, on the same rows. It is "
    "never judged, and its table states any cap.",
]


class Finding(NamedTuple):
    topic: str
    claim: str
    table: str
    rule: Rule
    digits: int
    verdict: Verdict
    reason: str
    estimate: Estimate = _NOTHING
    ours: float = math.nan
    coverage: str = ""

    def shown(self, value: float) -> str:
        return number_text(value, self.digits)


def findings(tables: Mapping[str, Measurements]) -> list[Finding]:
    return [
        *(_claim_finding(claim, tables.get(claim.table)) for claim in CLAIMS),
        *(_growth_finding(growth, tables.get(growth.table)) for growth in GROWTHS),
    ]


def _verdict(
    why_not: str | None, source: Protocol | str, estimate: Estimate, rule: Rule, remark: str = ""
) -> tuple[Verdict, str]:
    if why_not:
        return "not tested", why_not
    verdict, ground = judge(estimate, rule)
    sentence = f"{runner(source)} {ground}" + (f"; {remark}" if remark and verdict == "differs" else "")
    return verdict, f"{sentence[0].upper()}{sentence[1:]}."


def _claim_finding(claim: Claim, data: Measurements | None) -> Finding:
    finding = Finding(claim.topic, claim.text, claim.table, claim.rule, claim.digits, "not tested", NOT_RUN)
    if data is None:
        return finding._replace(reason=claim.obstacle or NOT_RUN)
    column, own = judged_column(data, claim.source), own_column(data, claim.source)
    rows = _planned_rows(claim, data, column)
    why_not = claim.obstacle or obstacle(data, claim.source, column, rows)
    judged = _evidence(claim, data, column, rows)
    ours = _evidence(claim, data, own, rows if judged else _planned_rows(claim, data, own))
    if judged:
        finding = finding._replace(
            estimate=judged.estimate(judged.rows), coverage=_coverage(data, column, judged, rows)
        )
        if ours and judged.rows.isin(ours.rows).all():
            finding = finding._replace(ours=ours.estimate(judged.rows).measured)
    elif ours:
        published, measured, *_ = ours.estimate(ours.rows)
        coverage = _coverage(data, own, ours, _planned_rows(claim, data, own))
        finding = finding._replace(estimate=Estimate(published, math.nan), ours=measured, coverage=coverage)
    why_not = why_not or (judged.obstacle if judged else "The runs do not give this figure.")
    verdict, reason = _verdict(why_not, claim.source, finding.estimate, claim.rule, claim.remark)
    return finding._replace(verdict=verdict, reason=reason)


def _planned_rows(claim: Claim, data: Measurements, column: Column | None) -> list[str]:
    return [row.name for row in data.table.rows if column and row.name in column.series and claim.takes_row(row)]


def _evidence(claim: Claim, data: Measurements, column: Column | None, rows: list[str]) -> Evidence | None:
    """None unless some row has both a published and a measured figure."""
    evidence = claim.gather(data, column, rows) if column and rows else None
    return evidence if evidence and len(evidence.rows) else None


def _coverage(data: Measurements, column: Column | None, evidence: Evidence, rows: list[str]) -> str:
    text = f"{len(evidence.rows)} of {evidence.published.count()} rows"
    if column is None or column.variant is None:
        return text
    runs = data.runs[(data.runs["variant"] == column.method.variant) & data.runs["row"].isin(rows)]
    seeds = runs.groupby("row").size()
    if seeds.min() < seeds.max():
        return f"{text}, {seeds.min()} to {seeds.max()} seeds"
    return f"{text}, {seeds.max()} seeds" if seeds.max() > 1 else f"{text}, 1 seed"


def _growth_finding(growth: Growth, data: Measurements | None) -> Finding:
    text = f"Time of {growth.name} grows as n to the power"
    reason, estimate = growth.obstacle or NOT_RUN, Estimate(growth.published, math.nan)
    finding = Finding("growth", text, "reduction_exponents", EXPONENT, 1, "not tested", reason, estimate)
    if data is None:
        return finding
    column = judged_column(data, growth.source)
    rows = [row for row in growth.timed_rows(data) if column and row in column.series]
    fit, ours = fitted(growth, data, column), fitted(growth, data, own_column(data, growth.source))
    why_not = growth.obstacle or obstacle(data, growth.source, column, rows)
    if fit is None:
        why_not = why_not or "This config has too few instances whose times are long enough to fit."
    else:
        coverage = f"{len(fit.sizes)} instances, n from {fit.sizes.min()} to {fit.sizes.max()}"
        finding = finding._replace(estimate=fit.estimate, coverage=coverage)
    verdict, reason = _verdict(why_not, growth.source, finding.estimate, EXPONENT)
    return finding._replace(verdict=verdict, reason=reason, ours=ours.estimate.measured if ours else math.nan)


def scoreboard_sheet(tables: Mapping[str, Measurements]) -> Sheet:
    labels = ("Claim", "Table", PUBLISHED.capitalize(), "Measured", "Interval", "Ours", "Rule", "Verdict", "Reason")
    headings = [Heading(label.lower(), "", label) for label in (*labels, "Coverage")]
    body = pd.DataFrame(map(_cells, findings(tables)), columns=[heading.key for heading in headings])
    return Sheet("scoreboard", "Scoreboard", headings, body, notes=_NOTES)


def _cells(finding: Finding) -> tuple[str, ...]:
    published, measured, low, high = map(finding.shown, finding.estimate)
    interval = f"[{low}, {high}]" if math.isfinite(finding.estimate.low) else ""
    figures = published, measured, interval, finding.shown(finding.ours)
    return finding.claim, finding.table, *figures, finding.rule.text, finding.verdict, finding.reason, finding.coverage
