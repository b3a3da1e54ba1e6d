"""A street network: the one model behind all eight postman and general routing problems."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtsplab._core.errors import InputError, shorten
from gtsplab._model.costs import Array, Indices
from gtsplab._model.validation import MAX_COST, require_size


class LinkError(InputError):
    """An error about one link, so that a reader can add the line it came from."""

    def __init__(self, message: str, link: int) -> None:
        super().__init__(message)
        self.link = link


@dataclass(frozen=True)
class Network:
    labels: Sequence[Hashable]  # Of the places, which are the graph's vertices.
    ends: Indices  # [link, (tail, head)]
    costs: Array  # [link, (forwards, backwards)]; inf where that way is closed.
    required: NDArray[np.bool_]
    required_places: Indices  # Those that are on no required link.
    coordinates: Array | None = None

    @property
    def integral(self) -> bool:
        return bool(np.array_equal(self.costs, np.floor(self.costs)))

    def fingerprint(self) -> str:
        tables = (self.ends, self.costs + 0.0, self.required, self.required_places)
        return hashlib.sha256(b"".join(table.astype("<f8").tobytes() for table in tables)).hexdigest()[:32]

    def describe(self, link: int) -> str:
        tail, head = (self.labels[place] for place in self.ends[link])
        return f"link from {tail} to {head}"


def build_network(
    links: Iterable[Sequence[Any]],
    required_places: Iterable[Hashable] = (),
    coordinates: Mapping[Hashable, Sequence[float]] | None = None,
) -> Network:
    """Each link is (tail, head, cost), then optionally the cost backwards and whether it is required."""
    numbers: dict[Hashable, int] = {}
    ends, costs, required = [], [], []
    for index, link in enumerate(links):
        try:
            tail, head, forwards, *rest = link
            backwards, needed = rest + [forwards, True][len(rest) :]
            ends.append([numbers.setdefault(_plain(place), len(numbers)) for place in (tail, head)])
            costs.append([float(forwards), np.inf if backwards is None else float(backwards)])
        except (TypeError, ValueError, OverflowError):
            raise LinkError(f"{shorten(link)} is not (from, to, cost[, cost backwards[, required]])", index) from None
        if not all(0 <= cost <= MAX_COST or cost == np.inf for cost in costs[-1]):
            raise LinkError(f"the link from {tail} to {head} has a negative or NaN cost", index)
        if needed not in (True, False):
            raise LinkError(f"the link from {tail} to {head}: required is True or False, not {shorten(needed)}", index)
        required.append(bool(needed))
    places = [numbers.setdefault(_plain(place), len(numbers)) for place in required_places]
    if not any(required) and not places:
        raise InputError("nothing is required: the network has no required link and no required vertex")
    require_size(len(numbers))
    end_table, needs = np.array(ends, np.int64).reshape(-1, 2), np.array(required, np.bool_)
    lonely = np.setdiff1d(np.array(places, np.int64), end_table[needs])
    return Network(
        tuple(numbers), end_table, np.array(costs).reshape(-1, 2), needs, lonely, _points(numbers, coordinates)
    )


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label


def _points(places: Iterable[Hashable], coordinates: Mapping[Hashable, Sequence[float]] | None) -> Array | None:
    if coordinates is None:
        return None
    points = []
    for place in places:
        try:
            x, y = map(float, coordinates[place])
        except (KeyError, IndexError, TypeError, ValueError):
            x = y = np.nan
        if not np.isfinite([x, y]).all():
            raise InputError(f"vertex {place} does not have two finite coordinates")
        points.append((x, y))
    return np.array(points)


def walk_cost(network: Network, places: Sequence[int], links: Sequence[int]) -> list[float]:
    """The cost of each step of a closed walk, checked against the network alone."""
    if len(places) != len(links) + 1 or places[0] != places[-1]:
        raise InputError("the walk does not end where it starts")
    ends, costs, steps = network.ends.tolist(), network.costs.tolist(), []
    for tail, head, link in zip(places, places[1:], links, strict=False):
        ways = [
            cost for way, cost in zip((ends[link], ends[link][::-1]), costs[link], strict=True) if way == [tail, head]
        ]
        steps.append(min(ways, default=np.inf))
        if steps[-1] == np.inf:
            raise InputError(
                f"the walk goes from {network.labels[tail]} to {network.labels[head]}, which is not allowed"
            )
    for link in np.setdiff1d(np.flatnonzero(network.required), links):
        raise InputError(f"the walk misses the required {network.describe(link)}")
    for place in np.setdiff1d(network.required_places, places):
        raise InputError(f"the walk misses the required vertex {network.labels[place]}")
    return steps
