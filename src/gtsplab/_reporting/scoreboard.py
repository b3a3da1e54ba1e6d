"""Each claim of the papers, with a verdict and its reason."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from gtsplab._experiments.paper_tables import PAPER_TABLES
from gtsplab._experiments.plan import Column
from gtsplab._reporting.claims import CLAIMS, EXPONENT, Claim
from gtsplab._reporting.committed import committed_verdicts
from gtsplab._reporting.complexity import GROWTHS, Growth, fitted
from gtsplab._reporting.estimates import Estimate
from gtsplab._reporting.evidence import Evidence, Sample
from gtsplab._reporting.fairness import NOT_RUN, judged_column, obstacle, own_column, runner
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.sheet import PUBLISHED, Heading, Sheet, number_text
from gtsplab._reporting.verdicts import Rule, Verdict, judge, unlike_the_whole

Tables = Mapping[str, Measurements]

_NOTHING = Estimate(math.nan, math.nan)
_NOTES = [
    "Reproduced: the measured figure meets the rule. Better, or differs: it does not, and its interval excludes the "
    "published figure.",
    "Sampled: under three quarters of the claim's rows were run, or the paper's own figure for them misses the rule, "
    "or the interval is too wide to decide.",
    "Not judged: the figure is no like-for-like test. It rests on a choice that we made with the results in sight, on "
    "the timing of a reconstruction, on a stand-in, on a cap of ours or on unfinished runs. Not tested: nothing ran.",
    "Both figures are means over the same rows, so on partial coverage the published one is not the paper's average. "
    "Intervals are 95 %, over seeds; where a row has one run, and for exponents, they are over instances.",
    "Our form is our own engine in place of LKH or Concorde, or our tuned search in place of the plain one, on the "
    "same rows. It is never judged, and its table states any cap.",
]


class Finding(NamedTuple):
    claim: str
    table: str
    rule: Rule
    digits: int
    verdict: Verdict = "not tested"
    reason: str = NOT_RUN
    estimate: Estimate = _NOTHING
    ours: float = math.nan
    coverage: str = ""

    def shown(self, value: float) -> str:
        return number_text(value, self.digits)

    @property
    def interval(self) -> str:
        low = self.estimate.low
        high = self.estimate.high
        return f"[{self.shown(low)}, {self.shown(high)}]" if math.isfinite(low) else ""

    @property
    def committed(self) -> str:
        """The committed report's verdict."""
        return committed_verdicts().get(self.claim, "")


def findings(tables: Tables) -> list[Finding]:
    return [
        *(_claim_finding(claim, tables) for claim in CLAIMS),
        *(_growth_finding(growth, tables.get(growth.table)) for growth in GROWTHS),
    ]


def _sample(claim: Claim, data: Measurements, column: Column | None) -> Sample | None:
    return Sample(data, column, [row.name for row in data.table.rows if claim.takes_row(row)]) if column else None


def _evidence(claim: Claim, *samples: Sample | None) -> Evidence | None:
    """None unless some row has both a published and a measured figure."""
    evidence = claim.gather(*samples) if all(sample and len(sample.runs()) for sample in samples) else None
    return evidence if evidence and len(evidence.rows) else None


def _claim_finding(claim: Claim, tables: Tables) -> Finding:
    finding = Finding(claim.text, claim.table, claim.rule, claim.digits)
    if not all(table in tables for table, _ in claim.sides):
        return finding
    samples = [_sample(claim, tables[table], judged_column(tables[table], source)) for table, source in claim.sides]
    own = _sample(claim, tables[claim.table], own_column(tables[claim.table], claim.source))
    judged = _evidence(claim, *samples)
    ours = _evidence(claim, own, *samples[1:])
    obstacles = (obstacle(source, sample) for (_, source), sample in zip(claim.sides, samples, strict=True))
    why_not = next(filter(None, obstacles), None)
    if judged and samples[0]:
        finding = finding._replace(estimate=judged.estimate(judged.rows), coverage=_coverage(samples[0], judged))
        if ours and judged.rows.isin(ours.rows).all():
            finding = finding._replace(ours=ours.estimate(judged.rows).measured)
        if why_not := claim.obstacle or why_not or judged.obstacle:
            return finding._replace(verdict="not judged", reason=why_not)
        return _with_verdict(finding, claim, judged)
    why_not = why_not or "The runs do not give this figure."
    if ours and own:
        published, measured, *_ = ours.estimate(ours.rows)
        finding = finding._replace(estimate=Estimate(published, math.nan), ours=measured, coverage=_coverage(own, ours))
        return finding._replace(verdict="not judged", reason=f"{why_not} A solver of ours stands in.")
    return finding._replace(reason=why_not)


def _with_verdict(finding: Finding, claim: Claim, evidence: Evidence) -> Finding:
    if shortfall := evidence.shortfall or unlike_the_whole(evidence.published.dropna(), evidence.rows, claim.rule):
        return finding._replace(verdict="sampled", reason=shortfall)
    verdict, ground = judge(finding.estimate, claim.rule)
    sentence = f"{runner(claim.source)} {ground}"
    if claim.remark and verdict == "differs":
        sentence += f"; {claim.remark}"
    return finding._replace(verdict=verdict, reason=f"{sentence[0].upper()}{sentence[1:]}.")


def _coverage(sample: Sample, evidence: Evidence) -> str:
    text = f"{len(evidence.rows)} of {evidence.published.count()} rows"
    if sample.column.variant is None:
        return text
    seeds = sample.runs().groupby(level=0).size()
    if seeds.min() < seeds.max():
        return f"{text}, {seeds.min()} to {seeds.max()} seeds"
    return f"{text}, {seeds.max()} seeds" if seeds.max() > 1 else f"{text}, 1 seed"


def _growth_finding(growth: Growth, data: Measurements | None) -> Finding:
    text = f"Time of {growth.name} grows as n to the power"
    finding = Finding(text, growth.table, EXPONENT, 1, estimate=Estimate(growth.published, math.nan))
    if data is None:
        return finding
    finding = finding._replace(verdict="not judged", reason=growth.obstacle)
    column = judged_column(data, growth.source)
    ours = fitted(growth, data, own_column(data, growth.source))
    fit = fitted(growth, data, column) or fitted(growth._replace(smallest=0), data, column)
    if fit is None:
        return finding._replace(reason=f"{growth.obstacle} This config has too few long runs for a fit.")
    return finding._replace(
        reason=f"{growth.obstacle} All sizes that were run give {finding.shown(fit.over_all_sizes)}.",
        estimate=fit.estimate,
        ours=ours.estimate.measured if ours else math.nan,
        coverage=f"{len(fit.sizes)} instances, n from {fit.sizes.min()} to {fit.sizes.max()}",
    )


def scoreboard_sheet(found: list[Finding]) -> Sheet:
    labels = ("Claim", "Table", PUBLISHED.capitalize(), "Measured", "Interval")
    headings = [Heading(label.lower(), "", label) for label in labels]
    headings += [Heading("ours", "", "Our form"), Heading("rule", "", "Rule"), Heading("verdict", "", "Verdict")]
    headings += [Heading("committed", "", "gtsplab's report"), Heading("reason", "", "Reason")]
    headings.append(Heading("coverage", "", "Coverage"))
    body = pd.DataFrame(map(_cells, found), columns=[heading.key for heading in headings])
    return Sheet("scoreboard", "Scoreboard", headings, body, notes=_NOTES)


def _cells(finding: Finding) -> tuple[str, ...]:
    published, measured, *_ = map(finding.shown, finding.estimate)
    figures = published, measured, finding.interval, finding.shown(finding.ours)
    verdicts = finding.rule.text, finding.verdict, finding.committed, finding.reason
    return finding.claim, PAPER_TABLES[finding.table].place, *figures, *verdicts, finding.coverage
