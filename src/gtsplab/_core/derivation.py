"""The reasoning behind a lower bound, as the lines of a certificate. checker.py says what each line means."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gtsplab._core.arrays import Longs, longs
from gtsplab._core.caching import cached_property

NOTHING = longs(0)


@dataclass(frozen=True)
class Tolls:
    """A derivation is in smaller costs: an edge's own, less the tolls of its two clusters, divided by `unit`."""

    for_leaving: list[int]
    for_entering: list[int]
    unit: int = 1

    @cached_property
    def total(self) -> int:
        return sum(self.for_leaving) + sum(self.for_entering)

    def reduced(self, cost: int) -> int:
        """Of a tour. It is rounded up."""
        return -((self.total - cost) // self.unit)

    def restored(self, reduced: int) -> int:
        return self.total + self.unit * reduced


class Derivation(ABC):
    """It may be asked from another thread, while its solver is still winding down."""

    tolls: Tolls

    @abstractmethod
    def lines(self, lower_bound: int) -> Iterable[str] | None:
        """Those that prove this bound, or None if it has not been reached."""


class CheapestCost(Derivation):
    """What holds before any work: no edge costs less than `cheapest`."""

    def __init__(self, cheapest: int, m: int, n: int, symmetric: bool) -> None:
        self.tolls = Tolls([cheapest] * m, [0] * m)
        self._line = zero_prices_line(n, symmetric)

    def lines(self, lower_bound: int) -> list[str] | None:
        return [self._line] if lower_bound <= self.tolls.total else None


def json_line(fields: dict[str, Any]) -> str:
    return json.dumps(fields, separators=(",", ":"))


def subtour_line(number: int, vertices: list[int], home: int) -> str:
    return json_line({"rule": "subtour", "cut": number, "set": vertices, "home": home})


def prices_line(
    bound: int,
    bits: int,
    potentials: Longs,
    unused: Longs = NOTHING,
    cuts: Longs = NOTHING,
    multipliers: Longs = NOTHING,
) -> str:
    spare = int(np.gcd.reduce(np.concatenate([[2**bits], potentials, multipliers]))).bit_length() - 1  # Zero bits.
    lists = {"potentials": potentials >> spare, "unused": unused, "cuts": cuts, "multipliers": multipliers >> spare}
    fields = {"rule": "prices", "bound": bound, "bits": bits - spare}
    return json_line(fields | {name: numbers.tolist() for name, numbers in lists.items()})


def zero_prices_line(n: int, symmetric: bool) -> str:
    """No cost is negative, and an edge that costs more than a whole tour is ruled out."""
    return prices_line(0, 0, longs(n if symmetric else 2 * n))
