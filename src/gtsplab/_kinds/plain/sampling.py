"""Which vertices of large clusters are worth a search.

A search takes time in the square of a cluster's size, so it gets only a *sample* of each. A sample has the vertices
that fit best into the present tour, and others from all over the cluster.

If there are few clusters and they are scattered, the cost depends mostly on where the tour lies. A *site* is a vertex
of the smallest cluster, with the nearest vertex of each other. The most compact sites are in the sample too.
"""

import numpy as np

from gtsplab._kinds.plain.choices import Choices
from gtsplab._model.costs import Array, Costs, Indices
from gtsplab._search.compiled.neighbours import parted, space_tree

_FITTING_SHARE = 0.5  # Of a sample.
_SITES_SHARE = 0.25
_MOST_CLUSTERS_WITH_SITES = 300  # With more, one site is about as good as another.
_LOOSENESS = 0.1  # A tree may give a point so much farther than the nearest. It is slow if many are equally far.
_COSTS_AT_ONCE = 2**20


class Sampler:
    def __init__(self, costs: Costs, choices: Choices, closed: bool) -> None:
        self._costs = costs
        self._choices = choices.only(np.argsort(choices.clusters, kind="stable"))
        self._closed = closed
        self.sizes = np.bincount(choices.clusters)
        self._firsts = np.cumsum(self.sizes) - self.sizes
        self._cluster_of = np.empty(len(costs), np.int64)
        self._cluster_of[choices.vertices] = choices.clusters
        self.sites = self._best_sites()

    def sample(self, tour: Indices, size: int, generator: np.random.Generator) -> Indices:
        """The tour's vertices, and about `size` of each cluster."""
        clusters, vertices = self._choices
        by_detour = np.argsort(self._detours(tour))
        by_detour = by_detour[np.argsort(clusters[by_detour], kind="stable")]
        ranks = np.arange(len(vertices)) - self._firsts[clusters]
        fitting = vertices[by_detour[(ranks < _FITTING_SHARE * size) | (self.sizes[clusters] <= size)]]
        sites = self.sites[: int(_SITES_SHARE * size)]
        # At even steps, as the points of a contour come in order.
        count = int((1 - _FITTING_SHARE) * size) - len(sites)
        shares = (np.arange(count)[:, None] + generator.random(len(tour))) / count
        spread = vertices[self._firsts + (shares * self.sizes).astype(int)]
        return np.unique(np.concatenate([tour, fitting, sites.ravel(), spread.ravel()]))

    def with_best_vertices(self, tour: Indices) -> Indices:
        """Each stop becomes its cluster's best vertex between its neighbours."""
        tour = tour.copy()
        positions = self._positions(tour)
        # Even positions, then odd ones, then the last, so that no two neighbours change at once.
        turns = np.append(np.arange(len(tour) - 1) % 2, 2)[positions]
        for turn in range(3):
            rows = np.flatnonzero(turns == turn)
            choices = self._choices.only(rows)
            at = positions[rows]
            best = choices.best_rows(self._cost_through(tour, at - 1, choices.vertices, at + 1))
            tour[at[best]] = choices.vertices[best]
        return tour

    def _positions(self, tour: Indices) -> Indices:
        """For each choice, where the tour visits its cluster."""
        return np.argsort(self._cluster_of[tour])[self._choices.clusters]

    def _detours(self, tour: Indices) -> Array:
        """What each choice would add: in its cluster's place, or on either side of its nearest stop."""
        vertices = self._choices.vertices
        own = self._positions(tour)
        nearest = _nearest(self._costs, vertices, among=tour)
        least = np.full(len(vertices), np.inf)
        for before, after in ((own - 1, own + 1), (nearest - 1, nearest), (nearest, nearest + 1)):
            saved = self._costs.between(tour[before], tour[after % len(tour)])
            is_saved = np.isfinite(saved) & (self._closed | ((before >= 0) & (after < len(tour))))
            least = np.minimum(least, self._cost_through(tour, before, vertices, after) - np.where(is_saved, saved, 0))
        return least

    def _cost_through(self, tour: Indices, before: Indices, vertices: Indices, after: Indices) -> Array:
        """The cost from the positions `before` through the vertices to those `after`. Beyond a path it is 0."""
        there = self._costs.between(tour[before], vertices)
        onward = self._costs.between(vertices, tour[after % len(tour)])
        if self._closed:
            return there + onward
        return np.where(before >= 0, there, 0) + np.where(after < len(tour), onward, 0)

    def _best_sites(self) -> Indices:
        """A row for each, with a vertex of each cluster. The most compact come first."""
        if len(self.sizes) > _MOST_CLUSTERS_WITH_SITES or self.sizes.min() == 1:
            return np.empty((0, len(self.sizes)), np.int64)
        members = np.split(self._choices.vertices, self._firsts[1:])
        centres = members[self.sizes.argmin()]
        columns = [centres if among is centres else among[_nearest(self._costs, centres, among)] for among in members]
        spans = sum(self._costs.between(centres, column) for column in columns if column is not centres)
        return np.column_stack(columns)[np.argsort(spans, kind="stable")]


def _nearest(costs: Costs, vertices: Indices, among: Indices) -> Indices:
    """For each vertex, the index of the nearest of `among`."""
    if costs.places is not None:
        return space_tree(parted(costs.places[among])).query(costs.places[vertices], eps=_LOOSENESS)[1]
    blocks = np.array_split(vertices, len(vertices) * len(among) // _COSTS_AT_ONCE + 1)
    return np.concatenate([costs.between(block[:, None], among).argmin(axis=1) for block in blocks])
