"""The network as the linear programs see it. A solution is the number of passes over each link in each direction."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gtsplab._core.arrays import Flags, Floats, Ints, Longs
from gtsplab._core.limits import MAX_EXACT_COST
from gtsplab._model.arc_routing import Tasks
from gtsplab._model.costs import Indices
from gtsplab._search.linear.program import LinearProgram

Passes = Longs  # [link, (forwards, backwards)]

# HiGHS's tolerances are absolute, so costs are scaled unless a typical one lies in this range.
_LEAST_TYPICAL = 1.0
_GREATEST_TYPICAL = 1e6
# A dearer street is taken to cost this much, as HiGHS would lose sight of the others.
_DEAREST = 1e14


class Streets(NamedTuple):
    size: int  # The number of places.
    ends: Indices
    costs: Floats  # [link, direction]; inf where closed. They are the true ones times `scale`, or less.
    required: Flags
    # A link that is closed both ways but required stands for a fixed part of the walk, with this net flow.
    carried: Longs
    stops: Flags  # The places that the walk must visit.
    scale: float  # A power of two that brings the costs into the range that HiGHS is made for.
    step: float  # The costs of any two walks differ by a multiple of this; 0 if that is not known.

    @property
    def fixed(self) -> Flags:
        return self.required & np.isinf(self.costs).all(axis=1)

    @property
    def odd(self) -> Flags:
        """The links whose required passes are odd in number."""
        return np.where(self.fixed, self.carried % 2 == 1, self.required)

    def cost_of(self, passes: Passes) -> float:
        return math.fsum((self.costs[passes > 0] * passes[passes > 0]).tolist())

    def graph(self, links: Any, weights: Any = 1.0) -> Any:
        ends = self.ends[links].astype(np.int32)
        return sparse.csr_array((np.zeros(len(ends)) + weights, tuple(ends.T)), shape=(self.size, self.size))

    def parts(self, links: Any) -> Indices:
        """Each place's connected part, over these links."""
        return connected_components(self.graph(links), directed=False)[1]

    def is_connected(self, passes: Passes) -> bool:
        return np.ptp(self.parts(passes.any(axis=1) | self.required)[self.stops]) == 0


def streets_of(tasks: Tasks) -> Streets:
    network = tasks.network
    stops = np.isin(np.arange(len(network.labels)), np.append(tasks.starts, tasks.ends))
    paid = network.costs[np.isfinite(network.costs) & (network.costs > 0)]
    typical = float(np.median(paid)) if len(paid) else 1.0
    scale = 1.0 if _LEAST_TYPICAL <= typical <= _GREATEST_TYPICAL else 2.0 ** min(1000, round(math.log2(100 / typical)))
    costs = np.where(np.isfinite(network.costs), np.minimum(network.costs, _DEAREST / scale) * scale, np.inf)
    exact = network.integral and paid.max(initial=0) < min(MAX_EXACT_COST, _DEAREST / scale)
    return Streets(
        size=len(stops),
        ends=network.ends,
        costs=costs,
        required=network.required,
        carried=np.zeros(len(network.ends), np.int64),
        stops=stops,
        scale=scale,
        step=scale * float(np.gcd.reduce(paid.astype(np.int64))) if exact else 0.0,
    )


class FlowProgram(LinearProgram):
    """Balanced passes. Each link has three columns: the net flow of its base passes, and extra passes each way.

    With b base passes the net flow lies between -b and b, and its cost is linear. That keeps the rows to one a place.
    """

    def __init__(self, streets: Streets) -> None:
        super().__init__()
        self._streets, count = streets, len(streets.ends)
        self._open = np.isfinite(streets.costs)
        forwards, backwards = np.nan_to_num(streets.costs, posinf=0).T
        two_way = self._open.all(axis=1)
        self._base_cost = np.where(two_way, (forwards + backwards) / 2, 0)
        net_cost = (forwards - backwards) / np.where(two_way, 2, 1)
        self.add_columns(np.concatenate([net_cost, forwards, backwards]), 0)
        signs = (np.repeat([1.0, -1.0], count), (streets.ends.T.ravel(), np.tile(np.arange(count), 2)))
        incidence = sparse.csr_array(signs, shape=(streets.size, count))
        self.add_rows(0, 0, sparse.hstack([incidence, incidence, -incidence]))

    def bounds_for(self, base: Longs, direction: Longs | int = 0) -> tuple[Floats, Floats]:
        """`direction` is 1 or -1 for the links whose base passes must all go one way."""
        direction = np.where(self._open.all(axis=1), direction, self._open @ [1, -1])
        low, high = (
            np.where(self._streets.fixed, self._streets.carried, base * np.where(direction, direction, side))
            for side in (-1, 1)
        )
        return np.append(low, np.zeros(2 * len(low))), np.append(high, np.where(self._open.T, np.inf, 0))

    def constant(self, base: Longs) -> float:
        return float(self._base_cost @ base)

    def passes(self, values: Floats, base: Longs) -> Passes | None:
        """None if the solution is fractional."""
        net, forwards, backwards = values.reshape(3, -1)
        counts = np.stack([(base + net) / 2 + forwards, (base - net) / 2 + backwards], axis=1) * self._open
        return np.rint(counts).astype(np.int64) if np.abs(counts - np.rint(counts)).max() < 1e-5 else None


def tour_of(streets: Streets, tasks: Tasks, passes: Passes) -> Ints:
    """The tasks in the order in which an Euler circuit of the passes first meets them (Hierholzer's algorithm)."""
    exits: list[list[tuple[int, int, int]]] = [[] for _ in range(streets.size)]
    links, ways = np.nonzero(passes)
    for link, way, count, ends in zip(
        *(array.tolist() for array in (links, ways, passes[links, ways], streets.ends[links])), strict=True
    ):
        exits[ends[way]] += [(link, way, ends[1 - way])] * count
    stack, circuit = [(-1, 0, int(tasks.starts[0]))], []
    while stack:
        if exits[stack[-1][2]]:
            stack.append(exits[stack[-1][2]].pop())
        else:
            circuit.append(stack.pop())
    # A required place is filed under a negative key; a loop has a task for one of its ways only.
    waiting: dict[int, dict[int, int]] = {}
    for task, (link, way, place) in enumerate(
        zip(tasks.links.tolist(), tasks.ways.tolist(), tasks.starts.tolist(), strict=True)
    ):
        waiting.setdefault(link if link >= 0 else -2 - place, {})[way] = task
    tour = []
    for link, way, place in reversed(circuit):
        for key in (link, -2 - place):
            if options := waiting.pop(key, None):
                tour.append(options.get(way, next(iter(options.values()))))
    return np.array(tour, np.int32)
