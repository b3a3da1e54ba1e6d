"""The two classic problems that we leave to libraries. As a script, this answers pickled calls on standard input.

It imports nothing of ours, so that such a child process starts quickly.
"""

import pickle
import signal
import sys
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Longs = NDArray[np.int64]

# PyMatching takes whole weights up to this as they are. It rounds any others.
GREATEST_JOIN_WEIGHT = 2**24 - 1


def lightest_join(ends: Longs, weights: Longs, odd: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The lightest set of edges that meets just the `odd` places an odd number of times: a T-join."""
    import pymatching
    from scipy.sparse import csc_matrix

    size, joined = len(odd), np.zeros(len(ends), np.bool_)
    if not odd.any():
        return joined
    pair = ends.min(axis=1) * size + ends.max(axis=1)
    order = np.lexsort((weights, pair))
    order = order[ends[order, 0] != ends[order, 1]]
    edges = order[np.unique(pair[order], return_index=True)[1]]  # The lightest of parallel ones.
    incidence = (np.ones(2 * len(edges), np.uint8), ends[edges].ravel(), 2 * np.arange(len(edges) + 1))
    graph = pymatching.Matching.from_check_matrix(
        csc_matrix(incidence, shape=(size, len(edges))),
        weights=weights[edges].astype(float),
        faults_matrix=csc_matrix((1, len(edges)), dtype=np.uint8),
    )
    steps = graph.decode_to_edges_array(odd.astype(np.uint8))
    np.logical_xor.at(joined, edges[np.searchsorted(pair[edges], steps.min(axis=1) * size + steps.max(axis=1))], True)
    return joined


def cheapest_flow(arcs: Longs, costs: Longs, capacities: Longs, supplies: Longs) -> Longs | None:
    """By LEMON's network simplex. No cost is negative. None if the supplies cannot be shipped."""
    flows, order = np.zeros(len(arcs), np.int64), np.lexsort(arcs.T[::-1])
    if supplies.any():
        graph = _solved(arcs[order], costs[order], capacities[order], supplies)
        if graph is None:
            return None
        flows[order] = graph.result()
    return flows


def flow_potentials(arcs: Longs, costs: Longs, capacities: Longs, supplies: Longs) -> Longs:
    """The duals of a flow that exists. An arc's reduced cost is its cost, plus its tail's, less its head's."""
    order = np.lexsort(arcs.T[::-1])
    return _solved(arcs[order], costs[order], capacities[order], supplies).potentials()


def _solved(sorted_arcs: Longs, costs: Longs, capacities: Longs, supplies: Longs) -> Any:
    import pylmcf

    graph = pylmcf.Graph(len(supplies), *np.ascontiguousarray(sorted_arcs.T))
    graph.set_node_supply(supplies)
    graph.set_edge_costs(costs)
    graph.set_edge_capacities(capacities)
    try:
        graph.solve()
    except RuntimeError as error:
        if "INFEASIBLE" not in str(error):
            raise
        return None
    return graph


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C does.
    with suppress(EOFError, BrokenPipeError):  # The parent has gone.
        while True:
            name, arguments = pickle.load(sys.stdin.buffer)
            sys.stdout.buffer.write(pickle.dumps(globals()[name](*arguments)))
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
