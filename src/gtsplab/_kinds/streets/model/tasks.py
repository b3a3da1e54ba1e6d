"""From a network to a GTSP and back (Helsgaun, 2015, section 3.3).

A required link becomes a cluster with a vertex, a *task*, for each way that it can be served. A required place becomes
a cluster of one, and a group a cluster of its places. Where U-turns cost, a place has a task for each way into it.

A walk with a start or an end gets one more cluster, the *depot*, as an open path of points does. Its task begins
at the end of the walk and ends at its start.
"""

import copy
from collections import Counter
from collections.abc import Hashable

import numpy as np

from gtsplab._core.arrays import Flags
from gtsplab._core.caching import cached_property
from gtsplab._kinds.streets.model.dijkstra import ANYWHERE
from gtsplab._kinds.streets.model.network import Network, strong_parts
from gtsplab._kinds.streets.model.roads import NO_LINK, Roads
from gtsplab._kinds.streets.model.walks import CIRCUIT, Walk, WalkEnds, checked_walk
from gtsplab._model.costs import Indices
from gtsplab._model.validation import require_size

NO_PLACE = -1


class Tasks:
    """The tasks of links come first, then those of places, then the depot's. Each cluster's stand together."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.roads = Roads(network)
        self.walk_ends = CIRCUIT
        arcs = _serving_arcs(network)
        places, nodes, stop_clusters = self._stops()
        self.arcs = np.append(arcs, np.full(len(places), NO_LINK))
        self.places = np.append(np.full(len(arcs), NO_PLACE), places)
        self.starts = np.append(self.roads.entry(arcs), nodes)  # Nodes of `roads`, as are `ends`.
        self.ends = np.append(self.roads.exit(arcs), nodes)
        self.service = np.append(network.costs.ravel()[arcs], np.zeros(len(places)))
        link_clusters = np.cumsum(network.required)[arcs // 2] - 1
        self.clusters = np.append(link_clusters, network.required.sum() + stop_clusters)
        self.depot = len(self.arcs)  # The number that it has, if there is one.
        self._latest_walk: tuple[Indices, Walk] | None = None
        require_size(len(self.arcs))

    def _stops(self) -> tuple[Indices, Indices, Indices]:
        """For each task of a place: the place, its node, and its cluster among those of places."""
        network = self.network
        lone = self.network.lone_places
        places = np.concatenate([lone, *network.groups.values()])
        sizes = np.array([1] * len(lone) + [len(members) for members in network.groups.values()], np.int64)
        clusters = np.repeat(np.arange(len(sizes)), sizes)
        if not self.roads.has_turns:
            return places, places, clusters
        links, ways, _, heads = network.open_ways()
        no_way_in = np.setdiff1d(places, heads)
        heads = np.append(heads, no_way_in)
        nodes = np.append(self.roads.exit(2 * links + ways), no_way_in)
        order = np.argsort(heads, kind="stable")
        firsts = np.searchsorted(heads[order], places)
        counts = np.bincount(heads)[places]
        chosen = order[np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())]
        return heads[chosen], nodes[chosen], np.repeat(clusters, counts)

    def with_ends(self, ends: WalkEnds) -> "Tasks":
        """With a depot. If a path can be walked backwards, the depot has a second task, in which it is."""
        other = copy.copy(self)
        roads = self.roads
        ways = [(ends.first, ends.last)]
        if self.reversible and ends.first != ends.last:
            ways.append((ends.last, ends.first))
        other.walk_ends = ends
        other._latest_walk = None
        vars(other).pop("mirror", None)
        other.starts = np.append(self.starts, [roads.arrival(last) for _, last in ways])
        other.ends = np.append(self.ends, [roads.departure(first) for first, _ in ways])
        other.arcs = np.append(self.arcs, [NO_LINK] * len(ways))
        other.places = np.append(self.places, [NO_PLACE] * len(ways))
        other.service = np.append(self.service, [0.0] * len(ways))
        other.clusters = np.append(self.clusters, [self.clusters[-1] + 1] * len(ways))
        return other

    def labels(self) -> tuple[str, ...]:
        names = self.network.labels
        seen = Counter[str]()
        labels = []
        tails, heads = (self.roads.place_of[nodes].tolist() for nodes in (self.starts, self.ends))
        for arc, tail, head in zip(self.arcs.tolist(), tails, heads, strict=True):
            label = str(names[tail]) if arc == NO_LINK else f"{names[tail]}->{names[head]}"
            seen[label] += 1
            labels.append(label if seen[label] == 1 else f"{label}#{seen[label]}")
        return tuple(labels)

    def cluster_labels(self) -> tuple[Hashable, ...]:
        network = self.network
        numbers = np.append(np.flatnonzero(network.required), len(network.ends) + network.lone_places)
        return (*numbers.tolist(), *network.groups)

    @property
    def has_depot(self) -> bool:
        return self.walk_ends != CIRCUIT

    @cached_property
    def reversible(self) -> bool:
        """Whether any stretch of a tour costs the same backwards, with each task replaced by its `mirror`."""
        return self.network.undirected and not (self.roads.has_turns and (self.places != NO_PLACE).any())

    @cached_property
    def mirror(self) -> Indices:
        """The other way of each link, and of the depot."""
        mirror = np.arange(len(self.arcs))
        firsts = np.flatnonzero((np.diff(self.clusters) == 0) & (self.places[1:] == NO_PLACE))
        mirror[firsts] = firsts + 1
        mirror[firsts + 1] = firsts
        return mirror

    @property
    def hides_some_walks(self) -> bool:
        """A stop's task says how it was reached. A walk that starts there and takes that way back makes no U-turn."""
        if not self.roads.has_turns or self.walk_ends.closed:
            return False
        links, ways, _, heads = self.network.open_ways()
        is_only_way_in = np.bincount(heads)[heads] == 1
        return bool(np.isin(heads[is_only_way_in & (self.network.u_turn_costs[links, ways] > 0)], self.places).any())

    @cached_property
    def _on_main_circuit(self) -> Flags:
        roads = self.roads
        count = self.depot
        part = strong_parts(roads.size, roads.tails, roads.heads) if roads.has_turns else self.network.parts
        parts = part[self.starts[:count]].astype(np.int64)
        returns = parts == part[self.ends[:count]]
        served = np.unique((parts * count + self.clusters[:count])[returns]) // count
        return returns & (parts == np.bincount(served, minlength=1).argmax())

    @property
    def connected(self) -> Flags:
        """The tasks that can all be reached from each other, chosen to take in as many clusters as can be."""
        return np.append(self._on_main_circuit, np.ones(len(self.arcs) - self.depot, np.bool_))

    def best_of_each(self, ranks: Indices) -> Indices:
        """Each cluster's task of the least rank, but a `connected` one if there is any."""
        order = np.lexsort((ranks, ~self.connected, self.clusters))
        return order[np.append(True, np.diff(self.clusters[order]) > 0)]

    def arranged(self, tour: Indices) -> Indices:
        """The tour from its depot on, in the walk's direction."""
        if not self.has_depot:
            return tour
        if tour.max() > self.depot:
            tour = self.mirror[tour[::-1]]
        return np.roll(tour, -int(tour.argmax()))

    def legs(self, tour: Indices) -> tuple[Indices, Indices]:
        """The nodes between which an `arranged` tour travels after each task."""
        starts = self.starts[tour]
        ends = self.ends[tour]
        if self.roads.has_turns and self.has_depot:
            first = self.places[tour[1]] if self.walk_ends.first is None else self.walk_ends.first
            if first != NO_PLACE:  # Stops at the very start are made without any way in.
                standing = 1 + np.flatnonzero(np.logical_and.accumulate(self.places[tour[1:]] == first))
                starts[standing] = ends[standing] = self.roads.departure(int(first))
        return ends, np.roll(starts, -1)

    def walk(self, tour: Indices) -> Walk:
        """The checked walk of an `arranged` tour, which must have no leg that cannot be travelled."""
        latest = self._latest_walk  # A solve asks for its last tour's walk more than once.
        if latest is None or not np.array_equal(latest[0], tour):
            latest = tour.copy(), self._traced(tour)
            self._latest_walk = latest
        return latest[1]

    def _traced(self, tour: Indices) -> Walk:
        sources, targets = self.legs(tour)
        _, travelled, legs = self.roads.paths(sources, targets)
        serving = np.flatnonzero(self.arcs[tour] != NO_LINK)
        arcs = np.insert(travelled, np.searchsorted(legs, serving), self.arcs[tour[serving]])
        first = next(node for node in (self.ends[tour[0]], targets[0]) if node != ANYWHERE)
        by_arc = self.network.ends.ravel()
        places = np.append(by_arc[arcs[0]] if len(arcs) else self.roads.place_of[first], by_arc[arcs ^ 1])
        return checked_walk(self.network, places, arcs // 2, self.walk_ends)

    def tour_along(self, places: Indices, links: Indices) -> Indices:
        """The tasks in the order in which a walk first meets them."""
        network = self.network
        steps = np.arange(len(links))
        never = len(places)
        at_link = np.full(len(network.ends) + 1, never)
        at_place = np.full(len(network.labels) + 1, never)
        at_link[links[::-1]] = steps[::-1]
        at_place[places[::-1]] = np.arange(len(places))[::-1]
        # The exit that the walk has taken at each time, and at which it is at the start and `never`.
        ways = np.where(network.ends[links, 0] == places[:-1], 0, 1)
        exits = np.concatenate([[ANYWHERE], self.roads.exit(2 * links + ways), [ANYWHERE]])
        is_link = self.arcs != NO_LINK
        times = np.where(is_link, np.minimum(at_link[self.arcs // 2] + 1, never), at_place[self.places])
        ranks = np.where(exits[times] == self.ends, 2 * times, 2 * times + 1)
        times[self.depot :] = -1
        ranks[self.depot :] = np.arange(len(ranks) - self.depot)
        tour = self.best_of_each(ranks)
        return tour[np.lexsort((~is_link[tour], times[tour]))]


def _serving_arcs(network: Network) -> Indices:
    """Both ways of a loop come to the same, so only the cheaper is listed. A closed link keeps one, to be named."""
    usable = np.isfinite(network.costs)
    cheaper = np.arange(2) == network.costs.argmin(axis=1)[:, None]
    is_loop = network.ends[:, 0] == network.ends[:, 1]
    return np.flatnonzero((cheaper | (usable & ~is_loop[:, None])) & network.required[:, None])
