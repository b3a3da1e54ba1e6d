"""Which clusters are near each other, and which arcs are worth trying."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gtsplab._core.arrays import Floats, Ints, Longs, ints, longs
from gtsplab._core.forking import late_import
from gtsplab._core.jit import inline, kernel
from gtsplab._core.limits import require_memory
from gtsplab._core.sorting import keep_least, sort_by
from gtsplab._search.compiled.problem import (
    EUCLIDEAN,
    EXIT,
    GEO,
    HUGE,
    MATRIX,
    MORE_AXES,
    STROKES,
    Problem,
    cluster_at,
    cluster_count,
    cost,
    halted,
    members,
    stored,
)

if TYPE_CHECKING:
    from scipy.spatial import cKDTree

# A search in space finds this many more than are wanted, as it only comes near the order of the true costs.
_SPARE_OPTIONS = 8
_OPTIONS_AT_ONCE = 2**22  # Which bounds the memory of such a search.
_MOST_COINCIDENT = 200
_PARTING = 1e-12  # Of the greatest coordinate.
_LOOSENESS = 2.0  # A point that is found may be farther than the true one by so many times its distance.


class Candidates(NamedTuple):
    """Each vertex's arcs to other clusters, cheapest first. Spare entries cost HUGE."""

    heads: Ints
    costs: Longs


@inline
def _gap(problem: Problem, first: int, second: int) -> int:
    least = HUGE
    for tail in members(problem, first):
        for head in members(problem, second):
            least = min(least, cost(problem, tail, head))
    return least


@kernel
def _fill_gaps(problem: Problem, gaps: Longs) -> None:
    for first in range(len(gaps)):
        if halted(problem):
            return
        for second in range(len(gaps)):
            gaps[first, second] = HUGE if first == second else _gap(problem, first, second)


def cluster_gaps(problem: Problem) -> Longs:
    """The cheapest arc from each cluster to each other; HUGE on the diagonal."""
    require_memory(32 * problem.m**2, f"a table of the distances between {problem.m} clusters")
    gaps = np.zeros((problem.m, problem.m), np.int64)
    _fill_gaps(problem, gaps)
    return gaps


@kernel
def _rank_clusters(problem: Problem, options: Ints, near: Ints, gaps: Longs) -> None:
    """Keep the nearest of each cluster's `options`, or of all clusters if there are none."""
    m = cluster_count(problem)
    for cluster in range(m):
        for index in range(options.shape[1] or m):
            other = options[cluster, index] if options.shape[1] else index
            if other != cluster:
                keep_least(gaps[cluster], near[cluster], _gap(problem, cluster, other), other)
        if halted(problem):
            return


def _space(problem: Problem) -> Floats:
    """The vertices as points whose straight-line distances rank about as their costs do."""
    points = problem.points[:, :3]
    if problem.metric == STROKES:
        return somewhere(points)
    if problem.points.shape[1] > MORE_AXES:
        return np.column_stack([points, problem.points[:, MORE_AXES:]])
    if problem.metric >= GEO:
        latitude, longitude, cos_latitude = points.T
        points = np.stack([cos_latitude * np.cos(longitude), cos_latitude * np.sin(longitude), np.sin(latitude)], 1)
    return points


def somewhere(points: Floats) -> Floats:
    """The free end of a path is nowhere. Any place will do for it."""
    return np.where(np.isnan(points), points[0], points)


def parted(points: Floats) -> Floats:
    """Points that coincide in large numbers are moved slightly apart. A tree would compare each with all the others."""
    keys = np.sort(points @ np.sqrt(np.arange(2, points.shape[1] + 2)))
    if not (keys[_MOST_COINCIDENT:] == keys[:-_MOST_COINCIDENT]).any():
        return points
    return points + np.random.default_rng(0).random(points.shape) * _PARTING * max(np.abs(points).max(), 1e-100)


def _nearest_in(tree: "cKDTree", points: Floats, count: int) -> Ints:
    """With many axes, an exact search looks at a good part of all the points."""
    return tree.query(points, count, eps=0 if points.shape[1] <= 3 else _LOOSENESS)[1].astype(np.int32)


def positions(problem: Problem) -> tuple[Floats, Floats]:
    """Where each vertex is left, and where it is entered."""
    entries = _space(problem)
    return somewhere(problem.points[:, EXIT:]) if problem.metric == STROKES else entries, entries


def has_space(problem: Problem) -> bool:
    return problem.access != MATRIX and problem.metric >= EUCLIDEAN


def space_tree(points: Floats) -> "cKDTree":
    with late_import():  # Slow to import, and small instances do without it.
        from scipy.spatial import cKDTree

    return cKDTree(points)


@kernel
def _gather_clusters(problem: Problem, heads: Ints, listed_for: Ints, options: Ints) -> None:
    """Long strokes meet at their ends, wherever their centres are. So a stroke's vertices take turns to name one."""
    m = cluster_count(problem)
    for cluster in range(m):
        size = len(members(problem, cluster))
        count = 0
        turn = 0
        listed_for[cluster] = cluster
        while count < options.shape[1]:
            rank = turn // size
            if rank < heads.shape[1]:
                other = problem.cluster_of[heads[problem.start[cluster] + turn % size, rank]]
            else:  # They have named too few.
                other = (cluster + turn - size * heads.shape[1]) % m
            if listed_for[other] != cluster:
                listed_for[other] = cluster
                options[cluster, count] = other
                count += 1
            turn += 1


def nearest_clusters(problem: Problem, count: int) -> tuple[Ints, Longs]:
    """For each cluster, the `count` others with the cheapest arcs from it, and the costs of those arcs."""
    m = problem.m
    count = min(count, problem.m - 1)
    options = ints(m, 0)
    if has_space(problem) and problem.metric == STROKES and m > 2 * count + _SPARE_OPTIONS:
        options = ints(m, count)
        _gather_clusters(problem, nearest_vertices(problem, count).heads, ints(m, fill=-1), options)
    elif has_space(problem) and m > 2 * count + _SPARE_OPTIONS:
        centres = np.add.reduceat(_space(problem), problem.start[:-1]) / np.diff(problem.start)[:, None]
        centres = parted(centres)
        options = _nearest_in(space_tree(centres), centres, 2 * count + _SPARE_OPTIONS)
    # Valid from the start, in case the run is halted.
    near = ((np.arange(m)[:, None] + np.arange(1, count + 1)) % m).astype(np.int32)
    gaps = longs(m, count, fill=2 * HUGE)
    _rank_clusters(problem, options, near, gaps)
    return near, gaps


@kernel
def _rank_arcs(problem: Problem, near: Ints, bias: Longs, potential: Longs, candidates: Candidates) -> None:
    for cluster in range(len(near)):
        if halted(problem):
            return
        for tail in members(problem, cluster):
            heads = candidates.heads[tail]
            keys = candidates.costs[tail]
            for index in range(near.shape[1]):
                if bias[cluster, index] < HUGE:
                    for head in members(problem, near[cluster, index]):
                        key = cost(problem, tail, head) + bias[cluster, index] - potential[head]
                        keep_least(keys, heads, key, head)
            for slot in range(len(heads)):
                if keys[slot] < HUGE:
                    keys[slot] = cost(problem, tail, heads[slot])
            sort_by(keys, heads, len(heads))


def candidate_arcs(
    problem: Problem, near: Ints, count: int, bias: Longs | None = None, potential: Longs | None = None
) -> Candidates:
    """Each vertex's `count` best arcs into the clusters `near` its own.

    Arcs are ranked by cost + bias[cluster, index in near] - potential[head]. A bias of HUGE skips the entry.
    """
    count = min(count, problem.n)
    require_memory(12 * problem.n * count, f"{count} candidates for each vertex")
    candidates = Candidates(heads=ints(problem.n, count), costs=longs(problem.n, count, fill=HUGE))
    bias = longs(*near.shape) if bias is None else bias
    _rank_arcs(problem, near, bias, longs(problem.n) if potential is None else potential, candidates)
    return candidates


@kernel
def _rank_vertices(problem: Problem, tails: Ints, options: Ints, either_way: bool, candidates: Candidates) -> None:
    """Keep the nearest of each tail's row of `options`. A single row is for all tails."""
    is_quick = problem.access == MATRIX and not either_way
    for row in range(len(tails)):
        if halted(problem):
            return
        tail = tails[row]
        heads = candidates.heads[row]
        costs = candidates.costs[row]
        worst = costs[len(costs) - 1]
        for head in options[min(row, len(options) - 1)]:
            if is_quick and stored(problem.matrix, tail, head) >= worst:
                continue
            if cluster_at(problem, head) != cluster_at(problem, tail):
                length = cost(problem, tail, head)
                keep_least(costs, heads, min(length, cost(problem, head, tail)) if either_way else length, head)
                worst = costs[len(costs) - 1]


def _rank_in_space(problem: Problem, candidates: Candidates) -> None:
    """A vertex's nearest may all be in its own cluster, so each is offered as many more as that cluster holds."""
    (exits, space) = map(parted, positions(problem))
    sizes = np.diff(problem.start)[problem.cluster_of]
    tree = space_tree(space)
    size_classes = np.ceil(np.log2(sizes)).astype(int)
    for size_class in np.unique(size_classes).tolist():
        count = min(problem.n, candidates.heads.shape[1] + _SPARE_OPTIONS + 2**size_class)
        alike = np.flatnonzero(size_classes == size_class).astype(np.int32)
        for tails in np.array_split(alike, len(alike) * count // _OPTIONS_AT_ONCE + 1):
            if halted(problem):
                return
            part = Candidates(heads=candidates.heads[tails], costs=candidates.costs[tails])
            _rank_vertices(problem, tails, _nearest_in(tree, exits[tails], count), False, part)
            candidates.heads[tails], candidates.costs[tails] = part


def nearest_vertices(problem: Problem, count: int, either_way: bool = False, of: Ints | None = None) -> Candidates:
    """The `count` nearest vertices in other clusters, for each vertex or only those in `of`."""
    tails = np.arange(problem.n, dtype=np.int32) if of is None else of
    candidates = Candidates(heads=ints(len(tails), count), costs=longs(len(tails), count, fill=HUGE))
    if of is None and has_space(problem):
        _rank_in_space(problem, candidates)
    else:
        everything = np.arange(problem.n, dtype=np.int32)[None]
        _rank_vertices(problem, tails, everything, either_way and not problem.symmetric, candidates)
    return candidates


def nearest_among(problem: Problem, heads: Ints, count: int) -> Candidates:
    """For each vertex, the `count` nearest of `heads`, less any in its own cluster."""
    candidates = Candidates(heads=ints(problem.n, count), costs=longs(problem.n, count, fill=HUGE))
    options = np.sort(heads)[None]
    if has_space(problem) and len(heads) > count:
        exits, entries = positions(problem)
        options = heads[_nearest_in(space_tree(parted(entries[heads])), exits, count)]
    _rank_vertices(problem, np.arange(problem.n, dtype=np.int32), options, False, candidates)
    return candidates
