"""From an estimate to a verdict, by a rule that is fixed beforehand."""

from typing import Literal, NamedTuple

from gtsplab._reporting.estimates import Estimate

Verdict = Literal["reproduced", "better", "differs", "not tested"]
VERDICTS: tuple[Verdict, ...] = ("reproduced", "better", "differs", "not tested")
# Keeps a figure that lies on the edge of its tolerance inside it.
_ROUNDING = 1e-9


class Rule(NamedTuple):
    """A figure agrees within `points`, or within `share` of the published figure, whichever is more."""

    points: float = 0
    share: float = 0
    better: Literal["higher", "lower", "neither"] = "neither"

    def tolerance(self, published: float) -> float:
        return max(self.points, self.share * abs(published))

    @property
    def text(self) -> str:
        if self.points and self.share:
            return f"within {self.points:g}, or {100 * self.share:g} % of it"
        return f"within {self.points:g}" if self.points else f"within {100 * self.share:g} % of it"


def judge(estimate: Estimate, rule: Rule) -> tuple[Verdict, str]:
    """The verdict, and its ground as the rest of a sentence about whoever ran."""
    tolerance, excess = rule.tolerance(estimate.published), estimate.measured - estimate.published
    too_wide = "has too wide an interval to tell agreement from a difference"
    if abs(excess) <= tolerance + _ROUNDING:
        # Agreement counts only if a figure twice as far off as the rule allows would have been noticed.
        if estimate.high - estimate.low > 4 * tolerance:
            return "not tested", too_wide
        # Nor is an effect reproduced, such as a saving, if there may be none at all.
        if estimate.low <= 0 < estimate.published - tolerance:
            return "not tested", "has an interval that reaches down to zero"
        return "reproduced", "agrees with the published figure"
    if estimate.low - _ROUNDING <= estimate.published <= estimate.high + _ROUNDING:
        return "not tested", too_wide
    side = "higher" if excess > 0 else "lower"
    return "better" if side == rule.better else "differs", f"gives a clearly {side} figure than the paper"
