"""What a plain tour is, what it costs, and what a bound proves of it."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import ClassVar

import numpy as np

from gtsplab._core.errors import InputError
from gtsplab._kinds.plain.attempt import Attempt
from gtsplab._kinds.plain.choices import Choices
from gtsplab._kinds.plain.completion import with_inserted
from gtsplab._kinds.plain.fair_tour import fair_tour_among
from gtsplab._kinds.plain.sampled_search import SampledSearch
from gtsplab._model.checking import as_vertices, edge_costs, tour_indices
from gtsplab._model.costs import Indices
from gtsplab._model.instance import Instance, costs_of, subset, total_cost
from gtsplab._model.validation import vertex_index
from gtsplab._solving.kind import Answer, Kind, PlainRelaxation
from gtsplab._solving.proof import Proof, as_number, is_optimal, rounding_margin
from gtsplab._solving.route import ASK_FOR_OPEN, Route, WantedRoute
from gtsplab._solving.search import Job, Search


class PlainKind(Kind):
    constraint: ClassVar[str | None] = None
    bounding_solver = "exact"
    relaxes = True

    def __init__(self, instance: Instance, wanted: WantedRoute) -> None:
        self.given = instance
        self.instance = instance
        self.route = self._checked_route(wanted)

    def _checked_route(self, wanted: WantedRoute) -> Route:
        start = None if wanted.start is None else vertex_index(wanted.start, self.instance.n, "start")
        end = None if wanted.end is None else vertex_index(wanted.end, self.instance.n, "end")
        if start is None or end is None:
            return Route(bool(wanted.closed), start, end)
        if wanted.closed and start == end:
            return Route(True, start, None)
        if wanted.closed:
            raise InputError(f"a tour with a different start and end is not closed: {ASK_FOR_OPEN}")
        if place := self._place_shared_by(start, end):
            raise InputError(f"a path cannot start and end {place}; to return there, ask for a closed tour")
        return Route(False, start, end)

    def _place_shared_by(self, start: int, end: int) -> str | None:
        """Words for it, if no path can have both of these ends."""
        is_lone_stop = self.instance.m == 1 and start == end
        is_one_cluster = self.instance.cluster_of[start] == self.instance.cluster_of[end]
        return "in the same cluster" if is_one_cluster and not is_lone_stop else None

    def from_caller(self, tour: Iterable[int]) -> Indices:
        return tour_indices(self.instance, tour)

    def completed(self, tour: Iterable[int]) -> Indices:
        stops = as_vertices(self.instance, tour)
        if len(stops):
            stops = with_inserted(costs_of(self.instance), stops, self.choices(), self.route)
        return self.from_caller(stops)

    def choices(self) -> Choices:
        usable = self.usable_vertices()
        return Choices(self.instance.cluster_of[usable], usable)

    def to_caller(self, tour: Indices) -> Indices:
        return tour

    def listed(self, tour: Indices, may_reverse: bool = True) -> Indices:
        arranged = self.route.arranged(tour, may_reverse and self.instance.symmetric)
        if arranged is None:
            raise InputError("the tour does not have the fixed start or end")
        return arranged

    def cost(self, tour: Indices) -> int | float:
        return total_cost(self.instance, edge_costs(self.instance, tour, self.route.closed))

    def require_solvable(self) -> None:
        """Only a search can tell whether forbidden edges leave a tour."""

    def usable_vertices(self) -> Indices:
        """A fixed end is the only vertex that its cluster keeps."""
        cluster_of = self.instance.cluster_of
        fixed = self.route.fixed_ends
        usable = ~np.isin(cluster_of, cluster_of[fixed])
        usable[fixed] = True
        return np.flatnonzero(usable)

    def first_tour(self) -> Indices:
        return self.route.with_ends_in_place(self._first_of_each_cluster())

    def _first_of_each_cluster(self) -> Indices:
        usable = self.usable_vertices()
        _, firsts = np.unique(self.instance.cluster_of[usable], return_index=True)
        return usable[firsts]

    def fair_tour(self) -> Indices:
        return self.fair_tour_among(self.choices())

    def fair_tour_among(self, choices: Choices) -> Indices:
        return fair_tour_among(costs_of(self.instance), choices, self.route)

    def new_search(self, job: Job) -> Search:
        return SampledSearch(job, Attempt, self)

    def finishing_seconds(self) -> float:
        return 0

    def relaxation(self) -> PlainRelaxation:
        usable = self.usable_vertices()
        if len(usable) == self.instance.n:
            return PlainRelaxation(self.instance)
        return PlainRelaxation(subset(self.instance, usable))

    def stated_bound(self, bound: Fraction) -> int | float:
        return as_number(bound, costs_of(self.instance).integral)

    def proof(self, tour: Indices, cost: float, bound: Fraction) -> Proof:
        steps = edge_costs(self.instance, tour, self.route.closed)
        sizes = np.abs(steps[steps != 0])
        margin = rounding_margin(self.instance.m, sizes.sum(), sizes.min(initial=np.inf))
        if is_optimal(steps, bound, costs_of(self.instance).integral, margin):
            return Proof(cost, optimal=True)
        return Proof(min(cost, self.stated_bound(bound)), optimal=False)

    def answer(self, tour: Indices, cost: float) -> Answer:
        if cost == math.inf:
            step = int(np.isinf(edge_costs(self.instance, tour, self.route.closed)).argmax())
            tail = self.instance.labels[tour[step]]
            head = self.instance.labels[tour[(step + 1) % len(tour)]]
            raise InputError(f"the tour uses the forbidden edge from vertex {tail} to vertex {head}")
        shape = "tour" if self.route.closed else "path"
        description = f"{shape} through {self.instance.m} clusters"
        return Answer(tour=tour.tolist(), cost=cost, closed=self.route.closed, description=description)
