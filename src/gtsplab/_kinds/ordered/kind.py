"""A valid tour obeys the precedences, which count from its first entry."""

from collections.abc import Iterable

import numpy as np

from gtsplab._core.errors import InputError
from gtsplab._core.forking import late_import
from gtsplab._kinds.ordered.ends import precedences_with_ends
from gtsplab._kinds.ordered.laps import in_laps
from gtsplab._kinds.plain.choices import Choices
from gtsplab._kinds.plain.kind import PlainKind
from gtsplab._kinds.plain.sampled_search import SampledSearch
from gtsplab._model.checking import as_vertices
from gtsplab._model.costs import Indices
from gtsplab._model.instance import costs_of, precedences_of
from gtsplab._model.precedences import allowed_order, first_cluster, linked
from gtsplab._solving.route import ASK_FOR_OPEN, CYCLE
from gtsplab._solving.search import Job, Search


class OrderedKind(PlainKind):
    constraint = "precedences"
    bounding_solver = "auto"

    def completed(self, tour: Iterable[int]) -> Indices:
        """An inserted cluster then moves as far as its precedences demand. The others keep their order."""
        given = as_vertices(self.instance, tour)
        if self.route == CYCLE and len(given):
            given = self._from_first_cluster(given)
        whole = PlainKind.listed(self, super().completed(given))
        m = self.instance.m
        pairs = precedences_with_ends(self.instance, self.route)
        clusters = self.instance.cluster_of[whole]
        places = np.argsort(clusters).tolist()
        is_kept = np.isin(np.arange(m), self.instance.cluster_of[given])
        order = allowed_order(pairs, m)
        inserted = [cluster for cluster in order if not is_kept[cluster]]
        later = linked(pairs, m)
        for cluster in reversed(inserted):
            places[cluster] = min(places[other] for other in [cluster, *later[cluster]])
        earlier = linked(pairs[:, ::-1], m)
        for cluster in inserted:
            places[cluster] = max(places[other] for other in [cluster, *earlier[cluster]])
        return whole[np.lexsort((np.argsort(order)[clusters], np.array(places)[clusters]))]

    def listed(self, tour: Indices, may_reverse: bool = True) -> Indices:
        tour = super().listed(tour, may_reverse)
        if self.route == CYCLE:
            tour = self._from_first_cluster(tour)
        pairs = precedences_of(self.instance)
        places = np.argsort(self.instance.cluster_of[tour])[pairs]
        broken = pairs[places[:, 0] > places[:, 1]]
        if len(broken):
            raise InputError(f"the tour breaks a precedence: {self._in_words(broken[0])}")
        return tour

    def _from_first_cluster(self, tour: Indices) -> Indices:
        """Turned to begin at the cluster that must come before all others, if there is one."""
        first = first_cluster(precedences_of(self.instance), self.instance.m)
        if first is None:
            return tour
        return np.roll(tour, -int((self.instance.cluster_of[tour] == first).argmax()))

    def _in_words(self, pair: Indices) -> str:
        labels = self.instance.cluster_labels
        return f"cluster {labels[pair[0]]} must come before cluster {labels[pair[1]]}"

    def require_solvable(self) -> None:
        """Precedences count from the start, so there must be one, and they must let the ends be where they are."""
        instance = self.instance
        pairs = precedences_of(instance)
        if self.route == CYCLE and first_cluster(pairs, instance.m) is None:
            raise InputError(f"precedences count from the start: give one (start= or --start), or {ASK_FOR_OPEN}")
        befores, afters = pairs.T
        for vertex, name, ruled_out in ((self.route.start, "start", afters), (self.route.end, "end", befores)):
            if vertex is None:
                continue
            against = pairs[ruled_out == instance.cluster_of[vertex]]
            if len(against):
                raise InputError(f"vertex {instance.labels[vertex]} cannot be the {name}: {self._in_words(against[0])}")

    def first_tour(self) -> Indices:
        order = allowed_order(precedences_with_ends(self.instance, self.route), self.instance.m)
        return self._first_of_each_cluster()[order]

    def fair_tour_among(self, choices: Choices) -> Indices:
        tour = super().fair_tour_among(choices)
        positions = np.argsort(self.instance.cluster_of[tour])
        pairs = positions[precedences_with_ends(self.instance, self.route)]
        return in_laps(tour, pairs, costs_of(self.instance).between)

    def new_search(self, job: Job) -> Search:
        with late_import():  # A check needs no solver.
            from gtsplab._kinds.ordered.attempt import OrderedAttempt

        return SampledSearch(job, OrderedAttempt, self)
