"""A fair tour in about the time that it takes to read the costs. It needs no kernel, so none has to be loaded first."""

import numpy as np

from gtsplab._kinds.plain.choices import Choices
from gtsplab._model.costs import Costs, Indices
from gtsplab._search.compiled.hilbert import along_hilbert_curve
from gtsplab._solving.route import Route


def fair_tour_among(costs: Costs, choices: Choices, route: Route) -> Indices:
    """A tour with one choice of each cluster. A fixed end must be the only choice of its own."""
    if costs.places is None:
        return _by_nearest_neighbour(costs, choices, route)
    stops = one_for_each_cluster(costs, choices, route).vertices
    cycle = stops[along_hilbert_curve(costs.places[stops])]
    first = (cycle == route.start).argmax() if route.end is None else (cycle == route.end).argmax() + 1
    return route.with_ends_in_place(np.roll(cycle, -first))


def one_for_each_cluster(costs: Costs, choices: Choices, route: Route) -> Choices:
    """The choice with the least detour between the fixed ends; or, with none, nearest to one vertex.

    Any choice will do for compact clusters. For scattered ones, it decides the cost more than the order does.
    """
    sizes = np.bincount(choices.clusters)[choices.clusters]
    ends = np.array(route.fixed_ends or choices.vertices[[sizes.argmin()]])
    detours = costs.between(ends[:1], choices.vertices) + costs.between(choices.vertices, ends[-1:])
    return choices.only(choices.best_rows(detours))


def _by_nearest_neighbour(costs: Costs, choices: Choices, route: Route) -> Indices:
    clusters, vertices = choices.missed_by(np.array(route.fixed_ends, np.int64))
    tour = [] if route.start is None else [route.start]
    while len(vertices):
        row = costs.from_one(tour[-1], vertices).argmin() if tour else 0
        tour.append(vertices[row])
        is_left = clusters != clusters[row]
        clusters = clusters[is_left]
        vertices = vertices[is_left]
    return np.array(tour if route.end in (None, route.start) else [*tour, route.end])
