"""Improve a large tour one region at a time, so that the work grows in proportion to its size.

Within a region everything is free. Each stretch of the tour outside it becomes one cluster, whose vertices are the
directions in which the stretch can be followed.
"""

import math

import numpy as np

from gtsplab._core.arrays import Flags, Ints, flags
from gtsplab._search.compiled.problem import MATRIX, NO_VERTEX, Problem, costs_between, edge_costs, tour_cost
from gtsplab._search.run import Run
from gtsplab._search.tours.merging import merged, new_merger
from gtsplab._solvers.auto.methods import Searching
from gtsplab._solvers.auto.race import GREATEST_EFFORT
from gtsplab._solvers.eax.evolution import Evolution
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

_REGIONS_FROM = 1000  # Clusters. One population's time grows faster than that of regions.
_CLUSTERS_PER_TOUR = 7  # A larger population can sort out a larger region.
_SMALLEST_REGION = 160  # Clusters.
_LARGEST_REGION = 900  # Clusters.
_MOST_VERTICES = 4500  # In a region, whose costs are stored as a matrix.
_CLUSTERS_PER_LONG_EDGE = 20  # For so many clusters, a region also gets one of the tour's longest edges.
_REGIONS_COMPARED = 6  # Random ones, of which the one with the most waiting clusters is searched.
_LEFT_WAITING = 0.1  # The last few clusters lie between regions. The next sweep gets to them for less.

_FIRST_POPULATION = 12  # For a quick first sweep.
_UNHURRIED_POPULATION = 40  # For the second and last sweep, if there is no time limit.
_POPULATION = 30  # For a sweep with an effort of 1.
_LARGEST_POPULATION = 120  # Beyond this, another sweep gains more.
_SWEEPS_AHEAD = 2.5  # The time left is planned for so many. Each moves the borders, which the last could not cross.
_STALLED = 5e-5  # After a sweep that gains less than this share of the cost, the whole tour is evolved.

# For evolving the whole. Times are in units of the first sweep's time.
_WHOLE_AT_3000 = 10  # The least that it needs at 3,000 clusters.
_RESERVE = 22  # Kept for sweeps that polish its tour.
_MOST_RESERVED = 0.35  # Of the time left.
_LARGEST_WHOLE_POPULATION = 500  # It is made smaller if time is short.


def needs_regions(m: int) -> bool:
    return m > _REGIONS_FROM


class _Part:
    """The problem within a region. Its vertices are the region's own, and then the directions of the stretches."""

    def __init__(self, problem: Problem, tour: Ints, inside: Flags) -> None:
        self._whole = problem
        tour = np.roll(tour, -int(inside[problem.cluster_of[tour]].argmax()))
        within = inside[problem.cluster_of[tour]]
        firsts = np.flatnonzero(~within & np.roll(within, 1))
        lasts = np.flatnonzero(~within & np.roll(within, -1))
        self._stretches = [tour[first : last + 1] for first, last in zip(firsts, lasts, strict=True)]
        self._vertices = np.flatnonzero(inside[problem.cluster_of]).astype(np.int32)
        ways = 2 if problem.reversible else 1
        self._ways = ways
        free = len(self._vertices)
        ends = np.stack([tour[firsts], problem.mirror[tour[lasts]]], axis=1)[:, :ways].ravel()
        far_ends = np.stack([tour[lasts], problem.mirror[tour[firsts]]], axis=1)[:, :ways].ravel()
        entries = np.append(self._vertices, ends)
        exits = np.append(self._vertices, far_ends)
        matrix = costs_between(problem, exits, entries)
        sizes = np.append(np.diff(problem.start)[inside], [ways] * len(firsts)).astype(np.int32)
        mirror = np.searchsorted(self._vertices, problem.mirror[self._vertices])
        other_way = np.arange(len(ends)).reshape(-1, ways)[:, ::-1].ravel()
        self.problem = problem._replace(
            access=MATRIX,
            matrix=matrix,
            depot=NO_VERTEX,
            start=np.append(0, np.cumsum(sizes)).astype(np.int32),
            cluster_of=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
            symmetric=False,
            mirror=np.append(mirror, free + other_way).astype(np.int32),
        )
        own = np.searchsorted(self._vertices, tour)
        own[firsts] = free + ways * np.arange(len(firsts))
        within[firsts] = True
        self.tour = own[within].astype(np.int32)

    def whole_tour(self, tour: Ints) -> Ints:
        """The tour of the whole problem that a tour of this one stands for."""
        pieces = []
        done = 0
        for at in np.flatnonzero(tour >= len(self._vertices)).tolist():
            number, backwards = divmod(tour[at] - len(self._vertices), self._ways)
            stretch = self._stretches[number]
            pieces += [self._vertices[tour[done:at]], self._whole.mirror[stretch[::-1]] if backwards else stretch]
            done = at + 1
        return np.concatenate([*pieces, self._vertices[tour[done:]]])


class Regions(Searching):
    """Edge assembly for a large problem. Each attempt goes on from the best tour."""

    name = "eax"
    is_anytime = True

    def attempt(self, effort: float, deadline: float) -> Ints:
        assert self._run.best_tour is not None  # The draft, at least.
        self._tour = self._run.best_tour
        has_no_limit = deadline == math.inf
        is_the_long_one = effort == GREATEST_EFFORT
        if has_no_limit:
            self._sweep(_FIRST_POPULATION, deadline)
            self._sweep(_UNHURRIED_POPULATION, deadline)
        elif is_the_long_one:
            self._fill_time(deadline)
        else:
            self._sweep(int(np.clip(effort * _POPULATION, _FIRST_POPULATION, _LARGEST_POPULATION)), deadline)
        return self._tour

    def _fill_time(self, deadline: float) -> None:
        run = self._run
        population = _FIRST_POPULATION
        quick_sweep = 0.0
        while not run.stopped and run.elapsed() < deadline:
            began = run.elapsed()
            before = tour_cost(self._problem, self._tour)
            self._sweep(population, deadline)
            seconds = max(run.elapsed() - began, 1e-3)
            gain = before - tour_cost(self._problem, self._tour)
            if not quick_sweep or gain < _STALLED * abs(before):
                quick_sweep = quick_sweep or seconds
                self._evolve_whole(quick_sweep, deadline)
            # Larger populations get larger regions, so a sweep's time grows faster than its population.
            affordable = population * (max(deadline - run.elapsed(), 0) / _SWEEPS_AHEAD / seconds) ** 0.75
            population = int(np.clip(affordable, population, _LARGEST_POPULATION))

    def _sweep(self, population: int, deadline: float) -> None:
        self._tour = _swept(self._problem, self._run, self._team, self._tour, population, deadline)
        self._run.statistics.setdefault("sweeps", []).append(population)

    def _evolve_whole(self, quick_sweep: float, deadline: float) -> None:
        """Regions cannot make two distant changes that need each other. One population over the whole can."""
        problem = self._problem
        run = self._run
        remaining = deadline - self._run.elapsed()
        seconds = remaining - min(_RESERVE * quick_sweep, _MOST_RESERVED * remaining)
        if seconds < quick_sweep * _WHOLE_AT_3000 * (problem.m / 3000) ** 0.8:
            return
        evolution = Evolution(problem, run, self._team)
        end = run.elapsed() + seconds
        found = evolution.evolve(evolution.local_optima(_LARGEST_WHOLE_POPULATION, end), end, guest=self._tour)
        self._tour = merged(problem, new_merger(problem.m), found, self._tour)
        run.offer(self._tour)


def _ball(problem: Problem, tour: Ints, centre: int, size: int) -> Flags:
    """The clusters whose tour vertices are nearest to the one at the position `centre`."""
    costs = costs_between(problem, tour[centre : centre + 1], tour)
    inside = flags(problem.m)
    costs[0, centre] = costs.min() - 1
    nearest = np.argpartition(costs[0], size)[:size]
    clusters = problem.cluster_of[tour[nearest[np.argsort(costs[0, nearest], kind="stable")]]]
    fitting = np.cumsum(np.diff(problem.start)[clusters]) <= _MOST_VERTICES
    inside[clusters[: max(1, fitting.sum())]] = True
    return inside


def _swept(problem: Problem, run: Run, team: Team, tour: Ints, population: int, deadline: float) -> Ints:
    size = min(problem.m // 2, int(np.clip(_CLUSTERS_PER_TOUR * population, _SMALLEST_REGION, _LARGEST_REGION)))
    waiting = np.ones(problem.m, np.bool_)
    long_edges = size // _CLUSTERS_PER_LONG_EDGE
    while waiting.mean() > _LEFT_WAITING and not run.stopped and run.elapsed() < deadline:
        centres = run.generator.choice(np.flatnonzero(waiting[problem.cluster_of[tour]]), _REGIONS_COMPARED)
        balls = (_ball(problem, tour, centre, size) for centre in centres)
        inside = max(balls, key=lambda ball: np.count_nonzero(ball & waiting))
        waiting &= ~inside
        # The longest edges decide the tour's shape as a whole, so every region may rearrange them.
        longest = np.argpartition(-edge_costs(problem, tour), long_edges)[:long_edges]
        inside[problem.cluster_of[tour[np.append(longest, (longest + 1) % problem.m)]]] = True
        part = _Part(problem, tour, inside)
        if part.problem.m < 4:
            continue
        evolution = Evolution(part.problem, run, team, offers=False, survey=Survey(part.problem, run))
        found = evolution.evolve(evolution.local_optima(population, deadline), deadline, guest=part.tour)
        tour = part.whole_tour(merged(part.problem, new_merger(part.problem.m), found, part.tour))
        run.offer(tour)
    return tour
