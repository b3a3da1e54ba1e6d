"""Grow a population, and evolve it until it has converged or its time is up."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from gtsplab._core.arrays import Ints, Longs
from gtsplab._core.limits import require_memory
from gtsplab._core.random import Random
from gtsplab._search.compiled.neighbours import Candidates, candidate_arcs, nearest_clusters
from gtsplab._search.compiled.problem import HUGE, Problem, typical_edge
from gtsplab._search.lin_kernighan.descent import descend, new_descent
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_from
from gtsplab._search.tours.construction import nearest_neighbour_tour
from gtsplab._search.tours.population import Population, fittest, new_population
from gtsplab._solvers.eax.child import new_child
from gtsplab._solvers.eax.crossover import Style, Worker, cross, new_worker
from gtsplab._solvers.eax.diversity import EdgeCounts, count_edges, record_changes
from gtsplab._solvers.founders import Founder, Founding
from gtsplab._solvers.lns.founding import InsertingFounder
from gtsplab._solvers.survey import QUICK_BREADTH, Survey
from gtsplab._solvers.teamwork import Team

CHILDREN = 15  # Tried for each pair of parents. More cost time and gain little.
_NEAR_CLUSTERS = 10  # Where a sub-tour is joined to another, and where candidate arcs lead.
_CANDIDATES = 10  # Arcs from each vertex for the first local optima, which need not be good.
_INSERTED_UP_TO = 90  # They come from insertion while m is below so many times the mean size of a cluster.
_FOUNDER_STEPS = 1  # For each cluster, if they are made by insertion.
# If so many lists of candidates end in a long tie, they leave out arcs that are just as cheap. Without reversals, few
# moves are then left, and both kinds of list are made longer.
_TIED_SHARE = 0.4
_WIDENING = 5
_NOISE = 0.25  # In the first tours, so that the population starts diverse.
FEWEST_TOURS = 6  # A smaller population has nothing to cross.
_TOURS_PER_THREAD = 4  # With fewer, a thread's tours would be crossed only with each other.
_WINDOW = 2  # See `Child` for this and the next two.
_REACH = 100
_HOPE = 0.2  # In typical edges.

# A generation's success is the share of its pairs that yield a better child.
_STALLED = 0.2  # Below this success, children take blocks of cycles.
_CONVERGED = 0.04  # Below this success with blocks, the evolution is over.

# Shares of an evolution's time.
_GROWING_AT_600 = 0.11  # What growing the population takes at 600 clusters. With more clusters it takes less.
_MOST_GROWING = 0.22  # The same, for the smallest instances.
_CLOSING_FROM = 0.85  # From here on it gives up diversity, and then more and more of its worse tours.


class Evolution:
    """Deadlines are on the run's clock."""

    def __init__(
        self,
        problem: Problem,
        run: Run,
        team: Team,
        children: int = CHILDREN,
        offers: bool = True,
        survey: Survey | None = None,
    ) -> None:
        """Without `offers`, the problem is only a part of the run's, and its tours are not reported.

        With a `survey`, the first tours are made by insertion where that suits the problem.
        """
        self._offer: Callable[[Ints], object] = run.offer if offers else lambda tour: None
        self._problem = problem
        self._run = run
        self._team = team
        self._children = children
        self._randoms = [run.random() for _ in range(team.size)]
        self._near, self._gaps = nearest_clusters(problem, _NEAR_CLUSTERS)
        self._founding = Founding(self._new_founders(survey), team, run, self._offer)

    def _new_founders(self, survey: Survey | None) -> Sequence[Founder]:
        problem = self._problem
        # A scan's time grows with the number of clusters, and a descent's with their size.
        if survey and survey.scans and problem.reversible and problem.m < _INSERTED_UP_TO * problem.n / problem.m:
            return [
                InsertingFounder(survey, random, outwards=False, steps_per_cluster=_FOUNDER_STEPS)
                for random in self._randoms
            ]
        candidates = candidate_arcs(problem, self._near, _CANDIDATES)
        if not problem.reversible and _are_tied(candidates.costs):
            self._near, self._gaps = nearest_clusters(problem, _WIDENING * _NEAR_CLUSTERS)
            candidates = candidate_arcs(problem, self._near, _WIDENING * _CANDIDATES)
        return [partial(self._descended, candidates, random) for random in self._randoms]

    def _descended(self, candidates: Candidates, random: Random, count: int) -> Iterator[Ints]:
        descent = new_descent(self._problem, candidates, breadth=QUICK_BREADTH, chain_length=1)
        for _ in range(count):
            tour = nearest_neighbour_tour(self._problem, self._near, random, _NOISE)
            descend(self._problem, descent, random, tour)
            yield tour[None]

    def local_optima(self, size: int, deadline: float = math.inf) -> Ints:
        """`size` tours, or as many as can probably be evolved by `deadline`."""
        m = self._problem.m
        require_memory(16 * size * m, f"a population of {size} tours")
        share = min(_MOST_GROWING, _GROWING_AT_600 * (600 / m) ** 0.7)
        return self._founding.tours(size, FEWEST_TOURS, self._run.after(share, deadline))

    def evolve(self, tours: Ints, deadline: float = math.inf, guest: Ints | None = None) -> Ints:
        """The best tour that these parents lead to. A `guest` joins them late, so that it does not take over."""
        problem = self._problem
        run = self._run
        began = self._run.elapsed()
        population = new_population(problem, tours)
        size = len(tours)
        counts = count_edges(problem, population.tours)
        workers = self._workers(size, hope=int(_HOPE * typical_edge(problem, tours[0])))
        style = Style(children=self._children, blocks=False, greedy=False, shared=len(workers) > 1)
        best = math.inf
        while run.elapsed() < deadline and population.costs.min() < population.costs.max() and run.next_iteration():
            success = self._generation(population, counts, workers, style)
            if population.costs.min() < best:
                best = population.costs.min()
                self._offer(population.tours[population.costs.argmin()])
            spent = (run.elapsed() - began) / (deadline - began)
            if style.blocks and success < _CONVERGED:
                break
            if not style.blocks and success < _STALLED:
                style = style._replace(blocks=True)
                if guest is not None:
                    population.tours[population.costs.argmax()] = guest
                    population = new_population(problem, population.tours)
                    counts = count_edges(problem, population.tours)
            if spent > _CLOSING_FROM:
                style = style._replace(greedy=True)
                population = _thinned(population, size, closed=(spent - _CLOSING_FROM) / (1 - _CLOSING_FROM))
        winner = population.tours[population.costs.argmin()].copy()
        for fixed_position in (0, problem.m // 2):
            optimise_from(problem, workers[0].child.to_go, winner, fixed_position)
        self._offer(winner)
        return winner

    def _workers(self, size: int, hope: int) -> list[Worker]:
        workers = []
        for random in self._randoms[: self._team.sharing(size, _TOURS_PER_THREAD)]:
            child = new_child(self._problem, self._near, self._gaps, window=_WINDOW, reach=_REACH, hope=hope)
            workers.append(new_worker(self._problem, child, random, size))
        return workers

    def _generation(self, population: Population, counts: EdgeCounts, workers: list[Worker], style: Style) -> float:
        """Each tour is crossed with the next in a random circle, one circle a thread. Returns the share that gained."""
        before = population.costs.copy()
        order = self._run.generator.permutation(len(before))

        def work(member: int, circle: Ints) -> int:
            return cross(self._problem, population, counts, workers[member], style, circle)

        for worker, pending in zip(workers, self._team.share_out(order, _TOURS_PER_THREAD, work), strict=False):
            record_changes(counts, worker.changes[:pending])
        return np.count_nonzero(population.costs < before) / len(before)


def _are_tied(costs: Longs) -> bool:
    """Whether many lists have the same cost all through their second half."""
    return bool(((costs[:, -1] < HUGE) & (costs[:, (costs.shape[1] - 1) // 2] == costs[:, -1])).mean() > _TIED_SHARE)


def _thinned(population: Population, first_size: int, closed: float) -> Population:
    """The best tours, from all down to the fewest as `closed` goes from 0 to 1. Small cuts are saved up."""
    survivors = first_size * min(1, FEWEST_TOURS / first_size) ** closed
    if not 2 <= survivors < 0.8 * len(population.costs):
        return population
    return fittest(population, math.ceil(survivors))
