"""A valid tour has a stop in each cluster, and each stop is the choice of a cluster of its own.

Without that second rule a detour could lower the cost, as in no plain GTSP.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gtsplab._core.caching import cached_property
from gtsplab._core.errors import InputError
from gtsplab._core.forking import late_import
from gtsplab._kinds.plain.choices import Choices
from gtsplab._kinds.plain.fair_tour import one_for_each_cluster
from gtsplab._kinds.plain.kind import PlainKind
from gtsplab._kinds.plain.search import CompiledSearch
from gtsplab._model.checking import as_vertices
from gtsplab._model.clusters import Lists
from gtsplab._model.costs import Indices
from gtsplab._model.instance import Instance, costs_of, labels_served, memberships_of, overlap_of
from gtsplab._solving.kind import Answer, PlainRelaxation
from gtsplab._solving.search import Job, Search


class CoveringKind(PlainKind):
    constraint = "overlapping clusters"

    @property
    def _holders(self) -> Lists:
        """The clusters that hold each vertex."""
        return overlap_of(self.instance) or ()

    def _place_shared_by(self, start: int, end: int) -> str | None:
        if start == end:
            return "at the same vertex"
        clusters = {*self._holders[start], *self._holders[end]}
        return "in the same cluster" if len(clusters) == 1 else None

    def from_caller(self, tour: Iterable[int]) -> Indices:
        instance = self.instance
        stops = as_vertices(instance, tour)
        visits = np.bincount(stops, minlength=instance.n)
        if visits.max() > 1:
            raise InputError(f"the tour visits vertex {instance.labels[int(visits.argmax())]} twice")
        holders = [self._holders[stop] for stop in stops.tolist()]
        served = np.array([cluster for clusters in holders for cluster in clusters], np.int32)
        missed = np.setdiff1d(np.arange(instance.m), served)
        if len(missed):
            raise InputError(f"the tour misses cluster {instance.cluster_labels[missed[0]]}")
        spare = stops[_choosing_clusters(served, list(map(len, holders)), instance.m) < 0]
        if len(spare):
            cause = f"no cluster is left to choose vertex {instance.labels[spare[0]]}"
            raise InputError(f"the tour has a stop too many: {cause}")
        return stops

    def choices(self) -> Choices:
        return Choices(*memberships_of(self.instance))

    def usable_vertices(self) -> Indices:
        return np.arange(self.instance.n)

    def first_tour(self) -> Indices:
        return self._covering_tour

    def fair_tour(self) -> Indices:
        return self._covering_tour

    @cached_property
    def _covering_tour(self) -> Indices:
        """The fixed ends, and a vertex of each cluster that no earlier stop is in."""
        stops = self.route.fixed_ends
        covered = {cluster for stop in stops for cluster in self._holders[stop]}
        chosen = one_for_each_cluster(costs_of(self.instance), self.choices(), self.route)
        for cluster, vertex in enumerate(chosen.vertices.tolist()):
            if cluster not in covered:
                stops.append(vertex)
                covered.update(self._holders[vertex])
        return self.fair_tour_among(Choices.each_alone(np.array(stops)))

    def new_search(self, job: Job) -> Search:
        with late_import():  # A check needs no solver.
            from gtsplab._kinds.covering.attempt import CoveringAttempt

        return CompiledSearch(job, CoveringAttempt)

    def relaxation(self) -> PlainRelaxation:
        """Each cluster gets a copy of a shared vertex."""
        instance = self.instance
        costs = costs_of(instance)
        cluster_of, origin = memberships_of(instance)
        between_copies = Fraction(costs.between(origin, origin).max())  # TSPLIB's GEO charges 1.
        return PlainRelaxation(Instance(costs.subset(origin), cluster_of), overcharge=instance.m * between_copies)

    def answer(self, tour: Indices, cost: float) -> Answer:
        plain = super().answer(tour, cost)
        description = f"{plain.description}, in {len(tour)} stops"
        return replace(plain, description=description, extras={"serves": labels_served(self.instance, plain.tour)})


def _choosing_clusters(served: Indices, counts: list[int], m: int) -> Indices:
    """A different cluster for as many stops as can have one, and -1 for the others.

    `served` lists the clusters of each stop in turn, and `counts` says how many each has.
    """
    with late_import():  # Slow to import.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_bipartite_matching

    firsts = np.cumsum([0, *counts], dtype=np.int32)
    serves = csr_array((np.ones(len(served), np.int8), served, firsts), (len(counts), m))
    return maximum_bipartite_matching(serves, perm_type="column")
