"""One ranking of three variants or more, by Friedman's test and Nemenyi's critical difference (Demšar, 2006)."""

import math

import pandas as pd
from scipy import stats

from gtsplab._core.escaping import plot_text
from gtsplab._plotting.style import COLOURS, new_figure
from gtsplab._reporting.estimates import LEVEL
from gtsplab._reporting.figures import Picture
from gtsplab._reporting.scores import ERROR, PRIMAL_INTEGRAL, Scores
from gtsplab._reporting.sheet import Heading, Sheet

FEWEST_TO_RANK = 3


def mean_ranks(scores: Scores) -> pd.Series:
    """By error, the best first. Of two with the same mean rank, the one that ranks better by the primal integral."""
    means = {measure: scores.places(measure).loc[scores.rows].mean() for measure in (ERROR, PRIMAL_INTEGRAL)}
    return pd.DataFrame(means).sort_values([ERROR, PRIMAL_INTEGRAL], kind="stable")[ERROR]


def critical_difference(variants: int, instances: int) -> float:
    quantile = stats.studentized_range.ppf(1 - LEVEL, variants, math.inf) / math.sqrt(2)
    return quantile * math.sqrt(variants * (variants + 1) / (6 * instances))


class Ranking:
    def __init__(self, scores: Scores) -> None:
        self._scores = scores
        self._name = f"{scores.data.table.name}_ranking"
        places = scores.places(ERROR).loc[scores.rows]
        is_all_tied = (places.nunique(axis=1) == 1).all()
        self.p_value = 1.0 if is_all_tied else stats.friedmanchisquare(*places.to_numpy().T).pvalue
        self.ranks = mean_ranks(scores)
        self.critical = critical_difference(len(self.ranks), len(places))

    def _are_apart(self, better: float, worse: float) -> bool:
        return self.p_value < LEVEL and worse - better > self.critical

    def _verdict(self, variant: str) -> str:
        first = self.ranks.index[0]
        if variant == first:
            return ""
        if not self._are_apart(self.ranks[first], self.ranks[variant]):
            return "no clear difference"
        obstacle = self._scores.obstacle(ERROR, (first, variant))
        return f"behind, but {obstacle}" if obstacle else "worse"

    def _outcome(self) -> str:
        outcome = "the variants differ" if self.p_value < LEVEL else "no clear difference"
        obstacle = self._scores.obstacle(ERROR, self._scores.labels)
        return (
            f"Friedman's test over {len(self._scores.rows)} instances: p = {self.p_value:.2g}, so {outcome}. "
            f"The critical difference is {self.critical:.2f}.{f' Note that {obstacle}.' if obstacle else ''}"
        )

    def sheet(self) -> Sheet:
        scores = self._scores
        headings = [
            Heading("variant", "", "Variant"),
            Heading("mean_rank", "", "Mean rank", 2),
            Heading("failed", "", "Failed runs", 0),
            Heading("verdict", "", "Against the first"),
        ]
        rows = [
            (scores.labels[variant], rank, scores.failures(variant), self._verdict(variant))
            for variant, rank in self.ranks.items()
        ]
        body = pd.DataFrame(rows, columns=[heading.key for heading in headings])
        notes = [
            "On each instance the variants are ranked by their share of failed runs, and then by their mean error. Two "
            f"differ clearly if their mean ranks are more than Nemenyi's critical difference apart ({100 * LEVEL:g} %)."
        ]
        if scores.data.table.baseline is None and scores.data.table.paper is None:
            notes.append("With a baseline in the comparison, each other variant is tested against that.")
        return Sheet(self._name, "Ranking", headings, body, notes=notes, lead=[self._outcome()])

    def groups(self) -> list[tuple[int, int]]:
        """The first and the last place of each longest stretch of variants with no clear difference."""
        ranks = self.ranks.tolist()
        found: list[tuple[int, int]] = []
        for first, rank in enumerate(ranks):
            last = max(place for place, other in enumerate(ranks) if not self._are_apart(rank, other))
            is_within_the_one_before = bool(found) and last <= found[-1][1]
            if last > first and not is_within_the_one_before:
                found.append((first, last))
        return found

    def picture(self) -> Picture:
        count = len(self.ranks)
        groups = self.groups()
        half = math.ceil(count / 2)
        depth = 1 + len(groups) / 2 + half
        figure, (ax,) = new_figure(width=9, height=1.2 + 0.26 * depth)
        for level, (first, last) in enumerate(groups, 1):
            ends = [self.ranks.iloc[first] - 0.03, self.ranks.iloc[last] + 0.03]
            ax.plot(
                ends, [-level / 2] * 2, color=COLOURS[0], linewidth=4, solid_capstyle="butt", zorder=3, clip_on=False
            )
        for place, (variant, rank) in enumerate(self.ranks.items()):
            is_left = place < half
            height = -1 - len(groups) / 2 - (place if is_left else count - 1 - place)
            edge = 1 - 0.02 * count if is_left else 1.02 * count
            ax.plot([rank, rank, edge], [0, height, height], color="black", linewidth=0.8, clip_on=False)
            text = f" {plot_text(self._scores.labels[variant])} ({rank:.2f}) "
            ax.text(edge, height, text, ha="right" if is_left else "left", va="center", fontsize=9)
        ax.set(xlim=(1, count), ylim=(-depth, 0), yticks=[])
        ax.locator_params("x", integer=True)
        ax.xaxis.tick_top()
        ax.spines[["left", "bottom"]].set_visible(False)
        ax.spines["top"].set_visible(True)
        ax.set_title(f"mean rank; the critical difference is {self.critical:.2f}", fontsize=10)
        return Picture(self._name, f"A bar joins variants with no clear difference. {self._outcome()}", figure)
