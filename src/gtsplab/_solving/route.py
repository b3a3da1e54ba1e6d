"""The shape of an answer: a cycle or a path, and its fixed ends."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from gtsplab._model.costs import Indices

ASK_FOR_OPEN = "ask for an open path (closed=False or --open)"


class WantedRoute(NamedTuple):
    """As the caller gives it. The kind of problem says what `start` and `end` name."""

    closed: bool = True
    start: Hashable = None
    end: Hashable = None


class Route(NamedTuple):
    """A checked one, whose ends are vertex indices."""

    closed: bool
    start: int | None
    end: int | None

    @property
    def fixed_ends(self) -> list[int]:
        return [vertex for vertex in (self.start, self.end) if vertex is not None]

    def with_ends_in_place(self, tour: Indices) -> Indices:
        """The tour with the fixed start moved to its front, and the fixed end to its back."""
        rank = np.select([tour == self.start, tour == self.end], [0, 2], default=1)
        return tour[np.argsort(rank, kind="stable")]

    def arranged(self, tour: Indices, may_reverse: bool) -> Indices | None:
        """The tour turned so that it obeys the fixed ends, or None if it cannot."""
        if self.closed and self.start is not None:
            tour = np.roll(tour, -int((tour == self.start).argmax()))
        elif self.closed and self.end is not None:
            tour = np.roll(tour, -int((tour == self.end).argmax()) - 1)
        ways = [tour, tour[::-1]] if may_reverse else [tour]
        for way in ways:
            if self.start in (None, way[0]) and self.end in (None, way[-1]):
                return way
        return None


ANY_CYCLE = WantedRoute()
CYCLE = Route(closed=True, start=None, end=None)
