"""Grow a population, and evolve it until it has converged or its time is up."""

import math
from collections.abc import Callable

import numpy as np

from gtsplab._core.jit import Ints, ints
from gtsplab._core.limits import require_memory
from gtsplab._search.cluster_optimisation import optimise_from
from gtsplab._search.construction import nearest_neighbour_tour
from gtsplab._search.lin_kernighan import descend, new_descent
from gtsplab._search.neighbours import candidate_arcs, nearest_clusters
from gtsplab._search.problem import Problem, tour_cost, typical_edge
from gtsplab._search.run import Run
from gtsplab._search.teamwork import Team
from gtsplab._solvers.eax.child import new_child
from gtsplab._solvers.eax.crossover import Population, Style, Worker, cross, new_worker
from gtsplab._solvers.eax.diversity import EdgeCounts, count_edges, record_changes

CHILDREN = 15
_NEAR = 10
_CANDIDATES = 10
_NOISE = 0.25
_BREADTH = (5, 3)
_WINDOW = 2
_REACH = 100
_HOPE = 0.2  # In typical edges.
# When fewer than these shares of the pairs yield a better child, children take blocks of cycles, and then it is over.
_STALLED = 0.2
_CONVERGED = 0.01
# The share of a whole evolution's time that growing its population takes, by the number of clusters.
_GROWING_AT_600, _MOST_GROWING = 0.11, 0.22
# Shares of the time at which a slow evolution begins on blocks, and on closing.
_BLOCKS_FROM, _CLOSING_FROM = 0.65, 0.85
_FEWEST = 6


class Evolution:
    """Deadlines are on the run's clock."""

    def __init__(self, problem: Problem, run: Run, team: Team, children: int = CHILDREN, offers: bool = True) -> None:
        """Without `offers`, the problem is only a part of the run's, and its tours are not reported."""
        self._offer: Callable[[Ints], object] = run.offer if offers else lambda tour: None
        self._problem, self._run, self._team, self._children = problem, run, team, children
        self._near, self._gaps = nearest_clusters(problem, _NEAR)
        candidates = candidate_arcs(problem, self._near, _CANDIDATES)
        self._descents = [new_descent(problem, candidates, _BREADTH, 1) for _ in range(team.size)]
        self._randoms = [run.random() for _ in range(team.size)]

    def local_optima(self, size: int, deadline: float = math.inf) -> Ints:
        """`size` tours, or as many as can probably be evolved by `deadline`."""
        problem, run = self._problem, self._run
        require_memory(16 * size * problem.m, f"a population of {size} tours")
        share = min(_MOST_GROWING, _GROWING_AT_600 * (600 / problem.m) ** 0.7)
        enough = run.elapsed() * (1 - share) + share * deadline

        def grow(member: int) -> list[Ints]:
            tours: list[Ints] = []
            for _ in range(member, size, self._team.size):
                tours.append(nearest_neighbour_tour(problem, self._near, self._randoms[member], _NOISE))
                descend(problem, self._descents[member], self._randoms[member], tours[-1])
                if member == 0 and len(tours) == 1:
                    self._offer(tours[0])
                if run.stopped or (run.elapsed() > enough and len(tours) * self._team.size >= _FEWEST):
                    break
            return tours

        return np.array([tour for tours in self._team.each(grow) for tour in tours])

    def evolve(self, tours: Ints, deadline: float = math.inf) -> Ints:
        """The best tour that these parents lead to."""
        problem, run, began = self._problem, self._run, self._run.elapsed()
        population, size = self._population(tours), len(tours)
        counts, hope = count_edges(problem, population.tours), int(_HOPE * typical_edge(problem, tours[0]))
        workers = [
            new_worker(problem, new_child(problem, self._near, self._gaps, _WINDOW, _REACH, hope), random, size)
            for random in self._randoms[: max(1, size // 4)]
        ]
        style = Style(self._children, blocks=False, greedy=False, shared=len(workers) > 1)
        best, success = 2**63, 1.0
        while run.elapsed() < deadline and population.costs.min() < population.costs.max() and run.next_iteration():
            success = 0.7 * success + 0.3 * self._generation(population, counts, workers, style)
            if population.costs.min() < best:
                best = population.costs.min()
                self._offer(population.tours[population.costs.argmin()])
            spent = (run.elapsed() - began) / (deadline - began)
            if style.blocks and success < _CONVERGED:
                break
            if not style.blocks and success < _STALLED * (1 + 1.5 * (spent > _BLOCKS_FROM)):
                style, success = style._replace(blocks=True), 0.5
            if spent > _CLOSING_FROM:
                # Running late: give up diversity, and then more and more of the worse tours.
                survivors = size * min(1, _FEWEST / size) ** ((spent - _CLOSING_FROM) / (1 - _CLOSING_FROM))
                style = style._replace(greedy=True)
                if 2 <= survivors < 0.8 * len(population.costs):
                    kept = np.argsort(population.costs)[: math.ceil(survivors)]
                    population = Population(population.tours[kept], population.positions[kept], population.costs[kept])
        winner = population.tours[population.costs.argmin()].copy()
        for anchor in (0, problem.m // 2):
            optimise_from(problem, self._descents[0].to_go, winner, anchor)
        self._offer(winner)
        return winner

    def _generation(self, population: Population, counts: EdgeCounts, workers: list[Worker], style: Style) -> float:
        """Each tour is crossed with the next in a random ring, one ring a thread. Returns the share that improved."""
        before = population.costs.copy()
        order = self._run.generator.permutation(len(before)).astype(np.int32)
        pairs = [
            np.stack([ring, np.roll(ring, -1)], axis=1)
            for ring in np.array_split(order, min(len(workers), len(order) // 2))
        ]

        def work(member: int) -> int:
            return (
                cross(self._problem, population, counts, workers[member], style, pairs[member])
                if member < len(pairs)
                else 0
            )

        for worker, pending in zip(workers, self._team.each(work), strict=False):
            record_changes(counts, worker.changes[:pending])
        return float((population.costs < before).mean())

    def _population(self, tours: Ints) -> Population:
        positions, places = ints(*tours.shape), np.arange(tours.shape[1], dtype=np.int32)
        np.put_along_axis(positions, self._problem.cluster_of[tours], places[None], axis=1)
        return Population(tours.copy(), positions, np.array([tour_cost(self._problem, tour) for tour in tours]))
