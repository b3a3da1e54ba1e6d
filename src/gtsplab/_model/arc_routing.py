"""From a network to a GTSP and back (Helsgaun, 2015, section 3.3).

A required link becomes a cluster with a vertex for each way that it can be served; a required place, a cluster of one.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from gtsplab._core.errors import InputError
from gtsplab._core.limits import require_memory
from gtsplab._model.costs import Array, Indices, LookupCosts, MatrixCosts
from gtsplab._model.network import LinkError, Network
from gtsplab._model.validation import require_size

# Sources of one call of Dijkstra's algorithm.
_BLOCK = 128


class Tasks:
    """The vertices of the transformed instance. `links` is -1 for a required place."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._graph, self._cheapest_link = _directed_graph(network)
        _require_connected(network, self._graph)
        open_ways = np.isfinite(network.costs)
        loops = network.ends[:, 0] == network.ends[:, 1]
        open_ways[loops] &= np.arange(2) == network.costs[loops].argmin(axis=1)[:, None]
        links, ways = np.nonzero(open_ways & network.required[:, None])
        places = network.required_places
        self.links, self.ways = np.append(links, np.full(len(places), -1)), np.append(ways, 0 * places)
        self.starts, self.ends = (
            np.append(network.ends[links, ways], places),
            np.append(network.ends[links, 1 - ways], places),
        )
        self.service = np.append(network.costs[links, ways], np.zeros(len(places)))
        self.clusters = np.append(links, len(network.ends) + places)
        require_size(len(self.links))

    def labels(self) -> tuple[str, ...]:
        names, seen, labels = self.network.labels, Counter[str](), []
        for link, start, end in zip(self.links.tolist(), self.starts.tolist(), self.ends.tolist(), strict=True):
            label = f"{names[start]}->{names[end]}" if link >= 0 else str(names[start])
            seen[label] += 1
            labels.append(label if seen[label] == 1 else f"{label}#{seen[label]}")
        return tuple(labels)

    def costs(self) -> LookupCosts:
        """Shortest paths are kept only between the places where tasks start or end."""
        from scipy.sparse.csgraph import dijkstra

        places = np.union1d(self.starts, self.ends)
        require_memory(20 * len(places) ** 2, f"the shortest paths between {len(places)} vertices")
        travel = np.empty((len(places), len(places)))
        for first in range(0, len(places), _BLOCK):
            travel[first : first + _BLOCK] = dijkstra(self._graph, indices=places[first : first + _BLOCK])[:, places]
        starts, ends = np.searchsorted(places, self.starts), np.searchsorted(places, self.ends)
        return LookupCosts(MatrixCosts(travel), starts, ends, self.service)

    def in_depth_first_order(self, tasks: Indices) -> Indices:
        """A tour with short gaps. It comes at once, and its walk is quick to build when the time is already up."""
        from scipy.sparse.csgraph import depth_first_order

        order = depth_first_order(self._graph, self.starts[0], return_predecessors=False)
        rank = np.zeros(len(self.network.labels), np.int64)
        rank[order] = np.arange(len(order))
        return tasks[np.argsort(rank[self.starts[tasks]], kind="stable")]

    def walk(self, tour: Sequence[int], steps: Array) -> tuple[list[int], list[int]]:
        """The places and the links of a tour's closed walk. `steps` are the costs of the tour's edges."""
        from scipy.sparse.csgraph import dijkstra

        gaps = list(zip(self.ends[tour].tolist(), self.starts[np.roll(tour, -1)].tolist(), strict=True))
        lengths = dict(zip(gaps, steps.tolist(), strict=True))
        # In order of length, so that most blocks can stop their searches early.
        wanted, paths = sorted((gap for gap in lengths if gap[0] != gap[1]), key=lengths.__getitem__), {}
        for first in range(0, len(wanted), _BLOCK):
            block = wanted[first : first + _BLOCK]
            sources, limit = [source for source, _ in block], 1.001 * lengths[block[-1]]
            trees = dijkstra(self._graph, indices=sources, return_predecessors=True, limit=limit)[1]
            for (source, target), before in zip(block, trees, strict=True):
                path = [target]
                while path[-1] != source:
                    path.append(int(before[path[-1]]))
                paths[source, target] = path[-2::-1]
        places, links = [int(self.starts[tour[0]])], []
        for task, gap in zip(tour, gaps, strict=True):
            if self.links[task] >= 0:
                places.append(gap[0])
                links.append(int(self.links[task]))
            for place in paths.get(gap, ()):
                links.append(self._cheapest_link[places[-1], place])
                places.append(place)
        return places, links


def _directed_graph(network: Network) -> tuple[Any, dict[tuple[int, int], int]]:
    """A sparse matrix of the cheapest way between neighbouring places, and the link that each way uses."""
    from scipy.sparse import csr_array  # scipy is slow to import, and only networks need it here.

    links, ways = np.nonzero(np.isfinite(network.costs))
    order = np.argsort(-network.costs[links, ways], kind="stable")
    links, ways = links[order], ways[order]
    pairs = zip(network.ends[links, ways].tolist(), network.ends[links, 1 - ways].tolist(), strict=True)
    cheapest = dict(zip(pairs, range(len(links)), strict=True))
    chosen, size = list(cheapest.values()), len(network.labels)
    tails, heads = np.array(list(cheapest), np.int32).reshape(-1, 2).T
    graph = csr_array((network.costs[links[chosen], ways[chosen]], (tails, heads)), shape=(size, size))
    return graph, dict(zip(cheapest, links[chosen].tolist(), strict=True))


def _require_connected(network: Network, graph: Any) -> None:
    from scipy.sparse.csgraph import connected_components

    part = connected_components(graph, connection="strong")[1]
    main = np.bincount(part[np.append(network.ends[network.required], network.required_places)]).argmax()
    closed = np.isinf(network.costs.min(axis=1))
    cause = "cannot be reached from the rest of what is required, or there is no way back from it"
    for link in np.flatnonzero(network.required & (closed | (part[network.ends] != main).any(axis=1))).tolist():
        raise LinkError(
            f"the required {network.describe(link)} {'is closed both ways' if closed[link] else cause}", link
        )
    for place in network.required_places[part[network.required_places] != main]:
        raise InputError(f"the required vertex {network.labels[place]} {cause}")
