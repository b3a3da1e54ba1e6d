"""A fair tour in about the time that it takes to read the costs. It needs no kernel, so none has to be loaded first."""

import numpy as np

from gtsplab._kinds.plain.options import Options
from gtsplab._model.costs import Costs, Indices
from gtsplab._search.compiled.hilbert import along_hilbert_curve
from gtsplab._solving.route import Route


def fair_tour_among(costs: Costs, options: Options, route: Route) -> Indices:
    """A fixed end must be the only option of its cluster."""
    if costs.places is None:
        return _by_nearest_neighbour(costs, options, route)
    stops = close_together(costs, options, route).vertices
    cycle = stops[along_hilbert_curve(costs.places[stops])]
    first = (cycle == route.start).argmax() if route.end is None else (cycle == route.end).argmax() + 1
    return route.with_ends_in_place(np.roll(cycle, -first))


def close_together(costs: Costs, options: Options, route: Route) -> Options:
    """For each cluster, its option with the least detour between the fixed ends, or from one of the smallest cluster.

    Any choice will do for compact clusters. For scattered ones, it decides the cost more than the order does.
    """
    sizes = np.bincount(options.clusters)[options.clusters]
    ends = np.array(route.fixed_ends or options.vertices[[sizes.argmin()]])
    detours = costs.between(ends[:1], options.vertices) + costs.between(options.vertices, ends[-1:])
    return options.only(options.best_rows(detours))


def _by_nearest_neighbour(costs: Costs, options: Options, route: Route) -> Indices:
    clusters, vertices = options.missed_by(np.array(route.fixed_ends, np.int64))
    tour = [] if route.start is None else [route.start]
    while len(vertices):
        row = costs.from_one(tour[-1], vertices).argmin() if tour else 0
        tour.append(vertices[row])
        is_left = clusters != clusters[row]
        clusters = clusters[is_left]
        vertices = vertices[is_left]
    return np.array(tour if route.end is None else [*tour, route.end])
