"""Shortest paths on a network.

Where U-turns are free, the nodes of the graph are the places. Otherwise it matters how a place was reached. Each way of
each link then has an *entry* node and an *exit* node, and each place has one to depart from and one to arrive at:

    departure(p) --> entry(p to q) ==> exit(p to q) --> entry(q to r) ==> exit(q to r) --> arrival(r)
"""

import numpy as np
from numpy.typing import NDArray

import gtsplab._kinds.streets.model.dijkstra as dijkstra
from gtsplab._core.arrays import Flags, flags, ints, longs
from gtsplab._kinds.streets.model.dijkstra import ANYWHERE, Errands, PathSearch, RoadGraph, Waiting
from gtsplab._kinds.streets.model.network import Network
from gtsplab._model.costs import Array, Indices

NO_LINK = -1
_BUCKETS_PER_LINK = 128  # For a search over the whole network, or a region. Its wavefront is hundreds of nodes long.
_BUCKETS_PER_LINK_OF_LEG = 4


class Roads:
    """An *arc* is one way of a link, numbered 2 * link + way."""

    def __init__(self, network: Network) -> None:
        self.has_turns = bool(network.u_turn_cost)
        self._arc_tails = network.ends.ravel()
        self._places = len(network.labels)
        links, ways, tails, heads = network.open_ways()
        arcs = 2 * links + ways
        lengths = network.costs[links, ways]
        self.place_of = np.arange(self._places)
        if self.has_turns:
            self.place_of = np.concatenate([self.place_of, self.place_of, network.ends[:, [0, 1, 1, 0]].ravel()])
            turns = self._turns(network, arcs, tails, heads)
            tails = np.append(self.entry(arcs), turns[0])
            heads = np.append(self.exit(arcs), turns[1])
            arcs = np.append(arcs, np.full(len(turns[2]), NO_LINK))
            lengths = np.append(lengths, turns[2])
        order = np.argsort(tails, kind="stable")
        self.size = len(self.place_of)
        self._arcs = arcs[order]
        self.tails = tails[order].astype(np.int32)
        self.heads = heads[order].astype(np.int32)
        first = np.append(0, np.cumsum(np.bincount(tails, minlength=self.size))).astype(np.int32)
        typical = max(float(np.median(lengths[lengths > 0])), 1e-250) if lengths.any() else 1.0
        self._graph = RoadGraph(first, self.heads, lengths[order], _BUCKETS_PER_LINK / typical)
        self._graph_for_legs = self._graph._replace(buckets_per_length=_BUCKETS_PER_LINK_OF_LEG / typical)

    def entry(self, arcs: Indices) -> Indices:
        return 2 * self._places + 2 * arcs if self.has_turns else self._arc_tails[arcs]

    def exit(self, arcs: Indices) -> Indices:
        return self.entry(arcs) + 1 if self.has_turns else self._arc_tails[arcs ^ 1]

    def departure(self, place: int | None) -> int:
        return ANYWHERE if place is None else place

    def arrival(self, place: int | None) -> int:
        if place is None:
            return ANYWHERE
        return place + self._places if self.has_turns else place

    def _turns(self, network: Network, arcs: Indices, tails: Indices, heads: Indices) -> tuple[Indices, Indices, Array]:
        """The edges that take no link: their tails, heads and lengths."""
        by_tail = arcs[np.argsort(tails, kind="stable")]
        exits = np.bincount(tails, minlength=self._places)
        options = exits[heads]
        first_option = (np.cumsum(exits) - exits)[heads] - (np.cumsum(options) - options)
        coming = np.repeat(arcs, options)
        going = by_tail[np.repeat(first_option, options) + np.arange(options.sum())]
        costs = np.where(going == coming ^ 1, network.u_turn_costs.ravel()[coming], 0)
        allowed = np.isfinite(costs)
        places = np.arange(self._places)
        edges = [
            (self.exit(coming[allowed]), self.entry(going[allowed])),
            (tails, self.entry(arcs)),
            (self.exit(arcs), self._places + heads),
            (places, self._places + places),
            (heads, self.exit(arcs)),  # A stop at the place of departure is made without moving.
        ]
        sources, targets = np.concatenate(edges, axis=1)
        return sources, targets, np.append(costs[allowed], np.zeros(len(sources) - allowed.sum()))

    def _new_search(self, targets: Indices, within: Flags | None = None) -> PathSearch:
        distance = np.full(self.size, np.inf) if within is None else np.where(within[self.place_of], np.inf, -np.inf)
        search = dijkstra.new_search(self._graph, distance)
        search.is_target[targets[targets != ANYWHERE]] = True
        return search

    def table(
        self,
        sources: Indices,
        targets: Indices,
        halt: NDArray[np.uint8],
        within: Flags | None = None,
        nearest: int | None = None,
    ) -> Array:
        """The distances over the places `within`, which hold the sources and targets. A halt leaves it unfinished.

        With `nearest`, only so many targets get their distance from each source. The others may get more, up to inf.
        """
        table = np.zeros((len(sources), len(targets)))
        search = self._new_search(targets, within)
        wanted = min(int(search.is_target.sum()), nearest or len(targets))
        dijkstra.fill_table(
            self._graph, search, dijkstra.Pairs(sources.astype(np.int64), targets.astype(np.int64), wanted), table, halt
        )
        return table

    def nearest_places(self, source: int, targets: Indices, count: int) -> Indices:
        """The places up to where `count` of the `targets` have been met, nearest first. Some may repeat."""
        search = self._new_search(targets)
        nodes = search.reached[: dijkstra.spread(self._graph, search, int(source), int(count))]
        return self.place_of[nodes[np.argsort(search.distance[nodes], kind="stable")]]

    def nearest_sources(self, sources: Indices) -> tuple[Array, Indices]:
        """For each node, the distance from the nearest source and its index; the last, if none has a way."""
        from scipy.sparse import csgraph, csr_array  # scipy is slow to import.

        first, heads, lengths, _ = self._graph
        graph = csr_array((lengths, heads, first), shape=(self.size, self.size), copy=True)
        distances, _, nearest = csgraph.dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
        index = longs(self.size)
        index[sources] = np.arange(len(sources))
        return distances, index[np.where(np.isinf(distances), sources[-1], nearest)]

    def nearest_first(self, errands: Errands, node: int) -> Indices:
        """From `node`, always do the nearest errand of a cluster that is not done, as long as there is a way to one."""
        counts = np.bincount(errands.starts, minlength=self.size)
        sizes = np.bincount(errands.clusters)
        waiting = Waiting(
            first=np.append(0, np.cumsum(counts)),
            errands=np.argsort(errands.starts, kind="stable"),
            counts=counts,
            bounds=np.append(0, np.cumsum(sizes)),
            is_done=flags(len(sizes)),
        )
        order = longs(int(np.count_nonzero(sizes)))
        return order[
            : dijkstra.nearest_first(
                self._graph_for_legs, self._new_search(errands.starts), errands, waiting, int(node), order
            )
        ]

    def paths(self, sources: Indices, targets: Indices) -> tuple[Array, Indices, Indices]:
        """The length of each leg; then the arcs of all legs in order, and the leg that each is part of."""
        legs = np.stack([sources, targets], axis=1).astype(np.int64)
        search = self._new_search(longs(0))
        lengths = np.zeros(len(legs))
        counts = longs(len(legs))
        found = [ints(0)]
        done = 0
        while done < len(legs):
            edges = ints(4 * self.size + len(legs))
            first = done
            done += dijkstra.trace(
                self._graph_for_legs,
                search,
                self.tails,
                dijkstra.Legs(legs[first:], lengths[first:], counts[first:]),
                edges,
            )
            found.append(edges[: counts[first:done].sum()])
        leg = np.repeat(np.arange(len(legs)), counts)
        ends = np.cumsum(counts)
        arcs = self._arcs[np.concatenate(found)[(2 * ends - counts - 1)[leg] - np.arange(len(leg))]]
        return lengths, arcs[arcs != NO_LINK], leg[arcs != NO_LINK]
