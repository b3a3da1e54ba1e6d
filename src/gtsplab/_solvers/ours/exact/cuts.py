"""Find the inequalities that a fractional solution breaks.

x is the use of each edge, in either direction, and y of each vertex. Every cut has the form
x(edges within a set) <= sum of weights * y + bound.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Floats, Ints
from gtsplab._core.jit import kernel
from gtsplab._search.compiled.problem import Problem, halted, members
from gtsplab._search.linear.min_cut import FlowGraph, flow_graph, max_flow
from gtsplab._solvers.ours.exact.support import Support

_VIOLATION = 1e-3  # A weaker cut is not worth a row.
_MOST_PER_CLUSTER = 3  # In one round. More tend to be the same cut again.
_QUICK_TRIES = 2  # Sinks for each cluster. Early on, almost any pair gives a cut.
_THOROUGH_TRIES = 10  # Sinks for each cluster, when the quick search finds no cut.


class Cuts(NamedTuple):
    inside: Flags  # [cut, vertex]
    weights: Floats  # [cut, vertex]
    bounds: Floats


def violated_cuts(problem: Problem, support: Support, generator: np.random.Generator) -> Cuts:
    families = _fan_cuts(problem, support), _subtour_cuts(problem, support, generator)
    return Cuts(*(np.concatenate(fields) for fields in zip(*families, strict=True)))


def _fan_cuts(problem: Problem, support: Support) -> Cuts:
    """A vertex has at most one edge to any one cluster: x(w : C) <= y[w]."""
    tails, heads, x, y = support
    towards = np.zeros((problem.n, problem.m))
    np.add.at(towards, (tails, problem.cluster_of[heads]), x)
    np.add.at(towards, (heads, problem.cluster_of[tails]), x)
    vertices, clusters = np.nonzero(towards > y[:, None] + _VIOLATION)
    centres = vertices[:, None] == np.arange(problem.n)
    return Cuts(
        centres | (clusters[:, None] == problem.cluster_of), centres.astype(np.float64), np.zeros(len(vertices))
    )


@kernel
def _weak_cuts(problem: Problem, graph: FlowGraph, y: Floats, order: Ints, tries: int, sides: Flags) -> int:
    """Look for a weak cut from each cluster to the `tries` that follow it in `order`."""
    m, count = len(order), 0
    for index in range(m):
        source, first = order[index], count
        for step in range(1, tries + 1):
            sink = order[(index + step) % m]
            if halted(problem) or count - first == _MOST_PER_CLUSTER:
                break
            for vertex in range(len(y)):
                graph.supply[vertex] = 0.0
            for vertex in members(problem, source):
                graph.supply[vertex] = 2 * y[vertex]
            for vertex in members(problem, sink):
                graph.supply[vertex] = -2 * y[vertex]
            if max_flow(graph, 2 - _VIOLATION) < 2 - _VIOLATION:
                for vertex in range(len(y)):
                    sides[count, vertex] = graph.reached[vertex]
                count += 1
    return count


def _subtour_cuts(problem: Problem, support: Support, generator: np.random.Generator) -> Cuts:
    """For a set S and two clusters A and B: x(S : not S) >= 2 (y(A in S) + y(B out of S) - 1)."""
    tails, heads, x, y = support
    n, m, owner = problem.n, problem.m, problem.cluster_of
    graph, order = flow_graph(n, tails, heads, x), generator.permutation(m).astype(np.int32)
    sides = np.zeros((_MOST_PER_CLUSTER * m, n), np.bool_)
    count = _weak_cuts(problem, graph, y, order, _QUICK_TRIES, sides)
    if count == 0:
        count = _weak_cuts(problem, graph, y, order, min(m // 2, _THOROUGH_TRIES), sides)
    used, found = y > 1e-9, {}
    for side in sides[:count]:
        side = side if y @ side <= m / 2 else used & ~side
        share = np.bincount(owner, y * side, m)
        # An unused vertex goes with the greater part of its cluster, or the next solution would dodge the cut by it.
        inside = np.where(used, side, share[owner] > 0.5)
        home = int(share.argmax())
        away = int(np.where(np.arange(m) == home, 2, share).argmin())
        weights = inside * (owner != home) - 1.0 * (~inside & (owner == away))
        if inside[owner == away].any():
            found[inside.tobytes()] = inside, weights, 1.0
        else:  # y(B) is 1.
            found[inside.tobytes()] = inside, 1.0 * (inside & (owner != home)), 0.0
    inside, weights, bounds = (np.array([cut[part] for cut in found.values()]) for part in range(3))
    return Cuts(inside.reshape(-1, n).astype(np.bool_), weights.reshape(-1, n), bounds)
