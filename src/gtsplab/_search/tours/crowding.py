"""Choose each cluster's vertex where the other clusters' stops are densest. A tour through crowds is short.

For scattered clusters this gains about a tenth, in far less time than a search would need for that.
"""

import math

import numpy as np

from gtsplab._core.arrays import Ints, Longs
from gtsplab._search.compiled.neighbours import positions
from gtsplab._search.compiled.problem import Problem, halted

_ROUNDS = 10
_OWN_WEIGHT = 4  # Of a cell, in its own blurred count.


def crowded_stops(problem: Problem, stops: Ints) -> Ints:
    """A vertex of each cluster, in no useful order. The problem must lie in space; only two axes count."""
    side = math.isqrt(problem.n)  # About one vertex to a cell.
    offsets = positions(problem)[1][:, :2]
    offsets = offsets - offsets.min(axis=0)
    if not offsets.any():
        return stops
    cells = (offsets / offsets.max() * (side - 1)).astype(np.int64) @ [side, 1]
    vertices = np.arange(problem.n)
    for _ in range(_ROUNDS):
        if halted(problem):
            break
        counts = np.bincount(cells[stops], minlength=side**2).reshape(side, side)
        scores = 2 * _blurred(counts).ravel()[cells]
        scores[stops] -= 2 * _OWN_WEIGHT - 1  # A stop is no crowd for itself, but it wins a tie.
        # The remainder names the vertex that has its cluster's best score.
        best = np.maximum.reduceat(scores * problem.n + vertices, problem.start[:-1])
        stops = (best % problem.n).astype(np.int32)
    return stops


def _blurred(counts: Longs) -> Longs:
    padded = np.pad(counts, 1)
    rows = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    return rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:]
