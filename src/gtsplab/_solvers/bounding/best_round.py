"""The round with the highest bound, kept for a certificate.

Our bound lets each end pay for half of each of its cheapest edges. A certificate says that with potentials and fans.
An end's potential falls by half the reduced cost of the last of its edges, and a fan pays for what the first is below.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gtsplab._core.derivation import Derivation, Tolls, prices_line, subtour_line
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.neighbours import Candidates
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.bounding.pricing import Prices


class Round(NamedTuple):
    bound: int
    prices: Prices
    homes: Indices  # Of the prices' sets.
    least: Candidates  # See `most_negative`.


class BestRound(Derivation):
    def __init__(self, problem: Problem) -> None:
        self.tolls = Tolls([0] * problem.m, [0] * problem.m)
        self._problem = problem
        self._best: Round | None = None

    def consider(self, found: Round) -> None:
        if self._best is None or found.bound > self._best.bound:
            self._best = found

    def lines(self, lower_bound: int) -> Iterator[str] | None:
        best = self._best
        return None if best is None or best.bound < lower_bound else self._lines_of(best)

    def _lines_of(self, best: Round) -> Iterator[str]:
        """Their prices have one more bit, for the halves."""
        prices = best.prices
        cuts = [*_sets(best), *self._fans(best)]
        for number, (vertices, home, _) in enumerate(cuts):
            yield subtour_line(number, vertices, home)
        last_edges = best.least.costs[:, 1 if self._problem.symmetric else 0]
        potentials = 2 * prices.potentials + last_edges
        multipliers = np.array([multiplier for _, _, multiplier in cuts], np.int64)
        yield prices_line(best.bound, prices.bits + 1, potentials, cuts=np.arange(len(cuts)), multipliers=multipliers)

    def _fans(self, best: Round) -> Iterator[tuple[list[int], int, int]]:
        problem = self._problem
        fans = best.prices.fans
        vertices = fans.owners
        clusters = fans.entries
        multipliers = 2 * best.prices.of_fans
        if problem.symmetric:
            vertices = np.append(vertices, np.arange(problem.n))
            clusters = np.append(clusters, problem.cluster_of[best.least.heads[:, 0]])
            multipliers = np.append(multipliers, best.least.costs[:, 1] - best.least.costs[:, 0])
        for vertex, cluster, multiplier in zip(vertices.tolist(), clusters.tolist(), multipliers.tolist(), strict=True):
            if multiplier:
                yield [*range(problem.start[cluster], problem.start[cluster + 1]), vertex], cluster, multiplier


def _sets(best: Round) -> Iterator[tuple[list[int], int, int]]:
    """The vertices, the home and the multiplier of each."""
    holding = best.prices.sets
    inside: list[list[int]] = [[] for _ in best.homes]
    for vertex, number in zip(holding.owners.tolist(), holding.entries.tolist(), strict=True):
        inside[number].append(vertex)
    return zip(inside, best.homes.tolist(), (4 * best.prices.of_sets).tolist(), strict=True)
