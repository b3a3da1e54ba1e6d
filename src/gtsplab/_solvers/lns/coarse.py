"""Costs in 16 bits, with which edges of a tour are quickly tried as the place for a cluster.

What a step costs is always reckoned with the true costs. Where no bit was dropped, these tell those too, and sooner.
"""

import math
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints, Longs, Shorts, longs
from gtsplab._core.jit import kernel
from gtsplab._core.lanes import WIDTH
from gtsplab._search.compiled.problem import Problem, alternatives, fill_row, halted

_BITS = 16
_GREATEST = 2**_BITS - 1
# Costs are clipped at some distance from a median edge. These are its limits, in typical edges.
_LEAST_REACH = 32
_GREATEST_REACH = 2048
_KEYS_AT_ONCE = 2**17  # So many stay in the processor's cache.


class CoarseCosts(NamedTuple):
    leaving: Shorts  # [tail * n + head]. It is empty if the problem is too large.
    arriving: Shorts  # [head * n + tail]
    zero: int = 0  # The true cost that a coarse 0 stands for.
    exact_below: int = 0  # Above 0 and below this, nothing was rounded or clipped.


NO_COARSE_COSTS = CoarseCosts(leaving=np.zeros(0, np.uint16), arriving=np.zeros(0, np.uint16))


@kernel
def _fill(problem: Problem, zero: int, dropped_bits: int, costs: Longs, leaving: Shorts) -> None:
    n = len(costs)
    for tail in range(n):
        if halted(problem):
            return
        fill_row(problem, tail, costs)
        row = leaving[tail * n : (tail + 1) * n]
        for head in range(n):
            row[head] = min(max(costs[head] - zero, 0) >> dropped_bits, _GREATEST)
        for head in alternatives(problem, tail):
            row[head] = _GREATEST


def coarse_costs(problem: Problem, edges: Longs, typical: float) -> CoarseCosts:
    """The `edges` of a tour show which costs matter. The unit is a power of two, so that ties stay."""
    n = problem.n
    median = int(np.sort(edges)[len(edges) // 2])
    wanted = 2.0 * np.abs(edges - median)
    reach = wanted.max(where=wanted < _GREATEST_REACH * typical, initial=_LEAST_REACH * typical)
    dropped_bits = max(0, math.ceil(math.log2(2 * reach)) - _BITS)
    leaving = np.zeros(n * n + WIDTH, np.uint16)
    zero = median - 2 ** (_BITS - 1 + dropped_bits)
    _fill(problem, zero, dropped_bits, longs(n), leaving)
    arriving = leaving
    if not problem.symmetric:
        arriving = np.zeros_like(leaving)
        _square(arriving, n)[:] = _square(leaving, n).T
    return CoarseCosts(leaving, arriving, zero, exact_below=0 if dropped_bits else _GREATEST)


def nearest_by_coarse_costs(problem: Problem, coarse: CoarseCosts, count: int) -> Ints:
    """Each vertex's nearest, in either direction. Those of its own cluster come last."""
    n = problem.n
    count = min(count, n)
    vertices = np.arange(n, dtype=np.uint32)
    nearest = np.zeros((n, count), np.int32)
    leaving = _square(coarse.leaving, n)
    arriving = _square(coarse.arriving, n)
    for first in range(0, n, _KEYS_AT_ONCE // n):
        if halted(problem):
            break
        rows = slice(first, first + _KEYS_AT_ONCE // n)
        costs = leaving[rows] if problem.symmetric else np.minimum(leaving[rows], arriving[rows])
        # With its vertex in the low bits of each cost, no indices need be sorted.
        keys = np.left_shift(costs, _BITS, dtype=np.uint32)
        keys |= vertices
        keys.partition(count - 1)
        nearest[rows] = np.sort(keys[:, :count]) & _GREATEST
    return nearest


def _square(costs: Shorts, n: int) -> Shorts:
    return costs[: n * n].reshape(n, n)
