"""Optimal tours for a few clusters, by dynamic programming over sets of clusters (Held and Karp, 1962)."""

from collections.abc import Iterator

import numpy as np

from gtsplab._core.arrays import Ints, Longs, longs
from gtsplab._core.jit import inline, kernel
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.problem import UNBEATEN, Problem, cluster_at, cluster_count, halted, members, with_matrix
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._search.tours.construction import plain_tour

# Beyond this, the table of sets would not fit in memory.
_MOST_CLUSTERS = 20
# Rows whose length is a multiple of this are done in whole vectors.
_ROW_MULTIPLE = 8


def enumeration_work(sizes: Indices) -> float:
    """About how many costs `solve_by_enumeration` looks at, for clusters of these sizes."""
    if len(sizes) > _MOST_CLUSTERS:
        return np.inf
    return 2.0 ** (len(sizes) - 3) * float(sizes.sum()) ** 2 * sizes.min()


@inline
def _only(cluster: int) -> int:
    """A set of clusters is a whole number, with a bit for each."""
    return 1 << cluster


@inline
def _list_heads(problem: Problem, to_go: Longs, left: int, heads: Longs, onward: Longs) -> int:
    """The vertices of `left` and the cost from each on. The last is repeated, so that they come in whole fours."""
    count = 0
    for cluster in range(cluster_count(problem)):
        if left & _only(cluster):
            for head in members(problem, cluster):
                onward[count] = to_go[left - _only(cluster), head]
                heads[count] = head
                count += 1
    while count % 4:
        heads[count] = heads[count - 1]
        onward[count] = onward[count - 1]
        count += 1
    return count


@inline
def _fill_row(arriving: Longs, heads: Longs, onward: Longs, count: int, row: Longs) -> None:
    """Some tails are in the row's own set, and are never asked for. To pass over them would take longer."""
    for tail in range(len(row)):
        row[tail] = UNBEATEN
    for at in range(0, count, 4):  # A row is so short that starting its loop takes much of the time.
        to_a = arriving[heads[at]]
        to_b = arriving[heads[at + 1]]
        to_c = arriving[heads[at + 2]]
        to_d = arriving[heads[at + 3]]
        from_a = onward[at]
        from_b = onward[at + 1]
        from_c = onward[at + 2]
        from_d = onward[at + 3]
        for tail in range(len(row)):
            least = min(min(to_a[tail] + from_a, to_b[tail] + from_b), min(to_c[tail] + from_c, to_d[tail] + from_d))
            row[tail] = min(row[tail], least)


@kernel
def _best_from(problem: Problem, arriving: Longs, source: int, to_go: Longs, scratch: Longs, tour: Ints) -> None:
    """to_go[left, vertex] is the cheapest way from `vertex` through the set of clusters `left`, back to `source`.

    `arriving[head, tail]` holds the costs, then zeros up to the width of `to_go`.
    """
    home = cluster_at(problem, source)
    m = len(tour)
    heads = scratch[0]
    onward = scratch[1]
    all_others = (1 << m) - 1 - _only(home)
    for tail in range(to_go.shape[1]):
        to_go[0, tail] = arriving[source, tail]
    for left in range(1, all_others + 1):
        if halted(problem):
            return
        if not left & _only(home):
            count = _list_heads(problem, to_go, left, heads, onward)
            _fill_row(arriving, heads, onward, count, to_go[left])
    tour[0] = source
    left = all_others
    for position in range(1, m):
        tail = tour[position - 1]
        for head in range(len(arriving)):
            visited = _only(cluster_at(problem, head))
            if left & visited and arriving[head, tail] + to_go[left - visited, head] == to_go[left, tail]:
                tour[position] = head
                left = left - visited
                break


def best_from_each_source(problem: Problem) -> Iterator[tuple[Ints, Longs]]:
    """For each vertex of the smallest cluster, the best tour from it and its `to_go`, until the run is halted."""
    if halted(problem):  # The costs may not have been stored.
        return
    tour = plain_tour(problem)
    home = np.diff(problem.start).argmin()
    arriving = np.pad(problem.matrix.T, ((0, 0), (0, -problem.n % _ROW_MULTIPLE))).copy()
    to_go = np.empty((2**problem.m, arriving.shape[1]), np.int64)
    scratch = longs(2, problem.n + 3)
    for source in range(problem.start[home], problem.start[home + 1]):
        _best_from(problem, arriving, source, to_go, scratch, tour)
        if halted(problem):
            return
        yield tour, to_go


def solve_by_enumeration(problem: Problem, run: Run) -> None:
    tour = plain_tour(problem)
    if problem.m == 1:
        run.offer(tour)
    elif problem.m <= 3:  # One order, in two directions.
        for order in [tour] if problem.symmetric else [tour, tour[::-1].copy()]:
            optimise_clusters(problem, longs(problem.n), order)
            run.offer(order)
    else:
        for tour, _ in best_from_each_source(with_matrix(problem)):
            run.offer(tour)
    if not run.stopped:
        run.prove(run.best_cost)
