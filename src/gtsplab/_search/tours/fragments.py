"""A first tour in space: join the two nearest free ends, again and again, until one fragment is left.

Stop s has the ends 2s, where it is entered, and 2s + 1, where it is left. A fragment that holds a one-way stroke has a
direction, and each of its two ends then has a *role*. A stop that is a point has both ends at one place, so only one of
them is looked up.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Floats, Ints, ints
from gtsplab._core.jit import inline, kernel
from gtsplab._search.compiled.neighbours import parted, positions, space_tree
from gtsplab._search.compiled.problem import Problem, halted

# The roles.
_ENTERED = -1
_EITHER = 0
_LEFT = 1
_FREE = -1
_NEAREST = 5  # Free ends that are offered to each in one round.
_LEAST_PROGRESS = 0.05  # After a round that joins less than this share, ends are also joined at random.


class _Ends(NamedTuple):
    joined_to: Ints
    far_end: Ints  # Of the same fragment. This and the role hold only for a free end.
    role: Ints
    is_point: Flags  # For each stop.


@inline
def _at_the_same_place(ends: _Ends, end: int) -> int:
    """The end itself; or, if that is taken, a point's other one."""
    return end ^ 1 if ends.joined_to[end] != _FREE and ends.is_point[end // 2] else end


@kernel
def _join(ends: _Ends, firsts: Ints, seconds: Ints) -> int:
    """Join each pair that is still allowed. Returns their number."""
    joined_to = ends.joined_to
    far_end = ends.far_end
    role = ends.role
    count = 0
    for index in range(len(firsts)):
        a = _at_the_same_place(ends, firsts[index])
        b = _at_the_same_place(ends, seconds[index])
        if a != b and joined_to[a] == joined_to[b] == _FREE and far_end[a] != b and role[a] * role[b] <= 0:
            joined_to[a] = b
            joined_to[b] = a
            far_a = far_end[a]
            far_b = far_end[b]
            direction = role[a] if role[a] != _EITHER else -role[b]
            far_end[far_a] = far_b
            far_end[far_b] = far_a
            role[far_a] = -direction
            role[far_b] = direction
            count += 1
    return count


@kernel
def _follow(problem: Problem, ends: _Ends, stops: Ints, entered: int, tour: Ints) -> None:
    for position in range(len(tour)):
        forwards = stops[entered // 2]
        tour[position] = problem.mirror[forwards] if entered % 2 else forwards
        entered = ends.joined_to[entered ^ 1]


def _near_pairs(points: Floats, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """The nearest first."""
    count = min(_NEAREST, len(heads))
    distances, nearest = space_tree(points[heads]).query(points[tails], count)
    order = np.argsort(distances.ravel())
    return tails[order // count], heads[nearest.ravel()[order]]


def joined_greedily(problem: Problem, stops: Ints, generator: np.random.Generator) -> Ints:
    """The stops in a new order, unless the run is halted. The problem must have its mirror, and lie in space."""
    m = len(stops)
    in_order = np.sort(stops)
    exits, entries = (points[in_order] for points in positions(problem))
    points = parted(np.stack([entries, exits], axis=1).reshape(2 * m, -1))
    is_point = (entries == exits).all(axis=1)
    one_way = (problem.mirror[in_order] == in_order) & ~is_point
    roles = np.outer(one_way, [_ENTERED, _LEFT]).ravel().astype(np.int32)
    ends = _Ends(ints(2 * m, fill=_FREE), np.arange(2 * m, dtype=np.int32) ^ 1, roles, is_point)
    fragments = m
    while not halted(problem):
        is_sought = ends.joined_to == _FREE
        is_sought[1::2] &= ~(is_point & is_sought[::2])
        tails = np.flatnonzero(is_sought & (roles != _ENTERED)).astype(np.int32)
        heads = np.flatnonzero(is_sought & (roles != _LEFT)).astype(np.int32)
        if fragments == 1:
            tour = ints(m)
            _follow(problem, ends, in_order, heads[0], tour)
            return tour
        joined = _join(ends, *_near_pairs(points, tails, heads))
        if joined < _LEAST_PROGRESS * fragments:
            joined += _join(ends, tails, generator.choice(heads, len(tails)))
        fragments -= joined
    return stops
