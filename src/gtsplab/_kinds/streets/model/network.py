"""A street network: the one model behind all eight postman and general routing problems."""

import hashlib
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from gtsplab._core.arrays import Flags, Longs
from gtsplab._core.caching import cached_property
from gtsplab._core.errors import InputError, unknown_name
from gtsplab._kinds.streets.model.shapes import Shapes
from gtsplab._model.costs import Array, Indices, great_circle


class LinkError(InputError):
    """An error about one link, so that a reader can add the line it came from."""

    def __init__(self, message: str, link: int) -> None:
        super().__init__(message)
        self.link = link


@dataclass(frozen=True)
class Network:
    labels: Sequence[Hashable]  # Of the places, which are the graph's vertices.
    ends: Longs  # [link, (tail, head)]
    costs: Array  # [link, way]; way 0 is from tail to head. It is inf where that way is closed.
    required: Flags
    required_places: Indices
    groups: Mapping[Hashable, Indices] = field(default_factory=dict)  # One place of each must be visited.
    u_turn_cost: float = 0.0
    left_out: Sequence[int] = ()  # Links that were required, and that no closed walk can serve.
    # The rest plays no part in a walk's cost.
    coordinates: Array | None = None
    shapes: Shapes | None = None  # A line for each link, from its tail to its head.
    names: Sequence[str] | None = None  # Of the links.
    is_labelled_by_position: bool = False
    degrees: bool | None = None  # Whether the coordinates are longitude and latitude; None if nothing says.
    crs: str | None = None  # The name of their system, if the data gave one.
    origin: Sequence[str] = ()  # Which column gave what.

    @cached_property
    def integral(self) -> bool:
        paid = np.append(self.costs, self.u_turn_cost)
        return bool(np.array_equal(paid, np.floor(paid)))

    @property
    def undirected(self) -> bool:
        return bool(np.array_equal(*self.costs.T))

    @cached_property
    def lone_places(self) -> Indices:
        """The required places that are on no required link."""
        return np.setdiff1d(self.required_places, self.ends[self.required])

    def open_ways(self) -> tuple[Indices, Indices, Indices, Indices]:
        """The link, the way, the place that it leaves and the one that it reaches."""
        links, ways = np.nonzero(np.isfinite(self.costs))
        return links, ways, self.ends[links, ways], self.ends[links, 1 - ways]

    @cached_property
    def parts(self) -> Indices:
        """Two places are in one part if each can be reached from the other."""
        return strong_parts(len(self.labels), *self.open_ways()[2:])

    @cached_property
    def u_turn_costs(self) -> Array:
        """[link, way]: the cost of coming straight back. It is 0 at a dead end, where no other link leads back."""
        links, ways, tails, heads = self.open_ways()
        exits = np.bincount(tails[self.parts[tails] == self.parts[heads]], minlength=len(self.labels))
        is_charged = np.isfinite(self.costs[links, 1 - ways]) & (exits[heads] > 1) & (tails != heads)
        costs = np.zeros(self.costs.shape)
        costs[links[is_charged], ways[is_charged]] = self.u_turn_cost
        return costs

    def fingerprint(self) -> str:
        tables = [self.ends, self.costs + 0.0, self.required, self.lone_places]
        tables += [np.append(-1, members) for members in self.groups.values()]
        tables += [np.array([-2, self.u_turn_cost])] if self.u_turn_cost else []
        return hashlib.sha256(b"".join(table.astype("<f8").tobytes() for table in tables)).hexdigest()[:32]

    def summary(self) -> str:
        """What was understood of the input."""
        open_ways = np.isfinite(self.costs).sum(axis=1)
        is_loop = self.ends[:, 0] == self.ends[:, 1]
        is_street = (open_ways > 0) & (self.required | ~is_loop | (self.costs[:, 0] != 0))
        streets = int(is_street.sum())
        counts = {
            "with another cost back": ((open_ways == 2) & (self.costs[:, 0] != self.costs[:, 1])).sum(),
            "optional": (is_street & ~self.required).sum() - len(self.left_out),
            "left out": len(self.left_out),
            "stops": len(self.lone_places) + len(self.groups),
        }
        parts = [f"{streets:,} {'street' if streets == 1 else 'streets'}", f"{(open_ways == 1).sum():,} one-way"]
        parts += [f"{count:,} {what}" for what, count in counts.items() if count > 0]
        return "; ".join([", ".join(parts), *self.origin])

    def describe(self, link: int) -> str:
        tail, head = (self.labels[place] for place in self.ends[link])
        name = f" ({self.names[link]})" if self.names and self.names[link] else ""
        return f"link from {tail} to {head}{name}"

    def place(self, label: Hashable) -> int:
        """The place with this label, or else the nearest to this position."""
        with suppress(ValueError):
            return self.labels.index(label)
        for other in (other for other in self.labels if str(other) == str(label)):
            raise InputError(f"unknown vertex {label!r}; the network has {other!r}, which is of another type")
        position = _as_position(label)
        if position is None and self.is_labelled_by_position:
            raise InputError(f"this network's vertices are positions, such as '{self.labels[0]}'")
        unknown = unknown_name("vertex", label, map(str, self.labels[:1000]))
        if position is None:
            raise InputError(unknown)
        if self.coordinates is None:
            raise InputError(f"{unknown} (a position needs a network with coordinates)")
        pairs = ((_as_position(other), point) for other, point in zip(self.labels, self.coordinates, strict=True))
        is_ambiguous = _as_position(self.labels[0]) is not None and not self.is_labelled_by_position
        if is_ambiguous and any(pair is not None and (pair != point).any() for pair, point in pairs):
            raise InputError(f"{unknown} (where the labels are pairs of other numbers, no pair means a position)")
        return _nearest(self.coordinates, position, bool(self.degrees))


def _as_position(value: object) -> Array | None:
    """From two numbers, or from the text "x,y"."""
    try:
        position = np.array(value.strip("() ").split(",") if isinstance(value, str) else value, float)
    except (TypeError, ValueError, OverflowError):
        return None
    return position if position.shape == (2,) else None


def _nearest(coordinates: Array, position: Array, degrees: bool) -> int:
    low = coordinates.min(axis=0)
    high = coordinates.max(axis=0)
    margin = (high - low).max()
    if not ((low - margin <= position) & (position <= high + margin)).all():
        x, y = position
        raise InputError(f"the position {x},{y} is far from the network; x, or longitude, comes first")
    if degrees:
        return int(great_circle(coordinates[:, ::-1], position[::-1], radius=1).argmin())
    return int(np.hypot(*(coordinates - position).T).argmin())


def strong_parts(size: int, tails: Indices, heads: Indices) -> Indices:
    from scipy.sparse import csr_array  # scipy is slow to import, and only networks need it here.
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))
    return connected_components(graph, connection="strong")[1]
