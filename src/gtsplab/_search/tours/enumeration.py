"""Optimal tours for a few clusters, by dynamic programming over sets of clusters (Held and Karp, 1962)."""

import numpy as np

from gtsplab._core.arrays import Ints, Longs, longs
from gtsplab._core.jit import inline, kernel
from gtsplab._search.compiled.problem import UNBEATEN, Problem, cluster_at, cost, halted, members
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._search.tours.construction import plain_tour

# Beyond this, the table of sets would not fit in memory.
_MOST_CLUSTERS = 20


def enumeration_work(problem: Problem) -> float:
    """About how many costs `solve_by_enumeration` looks at."""
    if problem.m > _MOST_CLUSTERS:
        return np.inf
    return 2.0 ** (problem.m - 3) * problem.n**2 * np.diff(problem.start).min()


@inline
def _only(cluster: int) -> int:
    """A set of clusters is a whole number, with a bit for each."""
    return 1 << cluster


@kernel
def _best_from(problem: Problem, source: int, to_go: Longs, tour: Ints) -> None:
    """to_go[left, vertex] is the cheapest way from `vertex` through the set of clusters `left`, back to `source`."""
    home, m = cluster_at(problem, source), len(tour)
    all_others = 2**m - 1 - _only(home)
    for left in range(all_others + 1):
        if halted(problem):
            return
        if left & _only(home):
            continue
        for tail in range(to_go.shape[1]):
            own = cluster_at(problem, tail)
            if left & _only(own) or (own == home) != (left == all_others):
                continue
            least = UNBEATEN if left else cost(problem, tail, source)
            for cluster in range(m):
                if left & _only(cluster):
                    for head in members(problem, cluster):
                        least = min(least, cost(problem, tail, head) + to_go[left - _only(cluster), head])
            to_go[left, tail] = least
    tour[0], left = source, all_others
    for position in range(1, m):
        tail = tour[position - 1]
        for head in range(to_go.shape[1]):
            visited = _only(cluster_at(problem, head))
            if left & visited and cost(problem, tail, head) + to_go[left - visited, head] == to_go[left, tail]:
                tour[position], left = head, left - visited
                break


def solve_by_enumeration(problem: Problem, run: Run) -> None:
    tour = plain_tour(problem)
    if problem.m == 1:
        run.offer(tour)
    elif problem.m <= 3:  # One order, in two directions.
        for order in [tour] if problem.symmetric else [tour, tour[::-1].copy()]:
            optimise_clusters(problem, longs(problem.n), order)
            run.offer(order)
    else:
        home, to_go = np.diff(problem.start).argmin(), longs(2**problem.m, problem.n)
        for source in range(problem.start[home], problem.start[home + 1]):
            _best_from(problem, source, to_go, tour)
            run.offer(tour)
    if not run.stopped:
        run.prove(run.best_cost)
