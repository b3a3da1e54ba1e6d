"""Insert the clusters that a warm start misses, each where it makes the given tour the least detour."""

import numpy as np

from gtsplab._kinds.plain.choices import Choices
from gtsplab._model.costs import Array, Costs, Indices
from gtsplab._solving.route import Route

_MOST_TRIED = 2_000_000  # Pairs of a vertex and a place. With more, places are first tried at wide intervals.
_FEWEST_PLACES = 16  # That each vertex is tried at in any case.
_NARROWING = 4  # Of those intervals, from one round to the next.
_TRIED_AT_ONCE = 2**18


def with_inserted(costs: Costs, stops: Indices, choices: Choices, route: Route) -> Indices:
    """A *place* is an index of `stops`, before which a vertex goes; or their number, for the very end."""
    if not np.isin(stops, choices.vertices).all():  # A fixed end rules one out, as the check will say.
        return stops
    if route.start is not None and route.start not in stops:
        stops = np.append(route.start, stops)
    if route.end is not None and route.end not in stops:
        stops = np.append(stops, route.end)
    missed = choices.missed_by(stops)
    vertices = missed.vertices
    if not len(vertices):
        return stops
    places, detours = _best_places(costs, stops, vertices, route)
    chosen = missed.best_rows(detours)
    chosen = chosen[np.unique(vertices[chosen], return_index=True)[1]]  # Clusters that overlap may choose the same.
    # Those at one place go by their distance from the stop before; at a path's front, the farthest comes first.
    onward = costs.between(stops[places[chosen] - 1], vertices[chosen])
    chosen = chosen[np.argsort(np.where(places[chosen] == 0, -detours[chosen], onward), kind="stable")]
    return np.insert(stops, places[chosen], vertices[chosen])


def _best_places(costs: Costs, stops: Indices, vertices: Indices, route: Route) -> tuple[Indices, Array]:
    """For each vertex, a place and the detour that it makes there."""
    count = len(stops)
    first = 1 if route.closed or stops[0] in route.fixed_ends else 0
    last = count - 1 if not route.closed and stops[-1] in route.fixed_ends else count
    if first > last:  # The only stop is a fixed end.
        first = last = 0 if stops[0] == route.end else 1
    interval = -(-count // max(_FEWEST_PLACES, _MOST_TRIED // len(vertices)))
    steps = np.arange(0, count + interval, interval)
    places = np.zeros(len(vertices), np.int64)
    detours = np.zeros(len(vertices))
    while True:
        for rows in np.array_split(np.arange(len(vertices)), len(vertices) * len(steps) // _TRIED_AT_ONCE + 1):
            tried = np.clip(places[rows, None] + steps, first, last)
            found = _detours(costs, stops, vertices[rows, None], tried, route.closed)
            places[rows] = tried[np.arange(len(rows)), found.argmin(axis=1)]
            detours[rows] = found.min(axis=1)
        if interval == 1:
            return places, detours
        interval = -(-interval // _NARROWING)
        steps = interval * np.arange(-_NARROWING, _NARROWING + 1)


def _detours(costs: Costs, stops: Indices, vertices: Indices, places: Indices, closed: bool) -> Array:
    before = stops[places - 1]
    after = stops[places % len(stops)]
    has_before = closed | (places > 0)
    has_after = closed | (places < len(stops))
    added = np.where(has_before, costs.between(before, vertices), 0)
    added += np.where(has_after, costs.between(vertices, after), 0)
    saved = np.where(has_before & has_after, costs.between(before, after), 0)
    return np.subtract(added, saved, out=added, where=np.isfinite(added))
