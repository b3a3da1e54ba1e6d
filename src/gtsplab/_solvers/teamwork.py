"""Share a solver's work between threads. Kernels release the GIL, so they run side by side."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

import numpy as np

from gtsplab._core.arrays import Ints, Longs

Outcome = TypeVar("Outcome")


class Team:
    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(1, size - 1))

    def each(self, work: Callable[[int], Outcome]) -> list[Outcome]:
        """`work(member)` for every member at once. The caller is member 0."""
        return self._at_once(work, self.size)

    def sharing(self, count: int, fewest: int) -> int:
        """How many members can have `fewest` of `count` items each. It is one at least."""
        return min(self.size, max(1, count // fewest))

    def share_out(self, items: Longs, fewest: int, work: Callable[[int, Ints], Outcome]) -> list[Outcome]:
        """`work(member, its items)` for each member that is `sharing`. Its items are in an array fit for a kernel."""
        members = self.sharing(len(items), fewest)
        return self._at_once(lambda member: work(member, items[member::members].astype(np.int32)), members)

    def _at_once(self, work: Callable[[int], Outcome], members: int) -> list[Outcome]:
        others = [self._pool.submit(work, member) for member in range(1, members)]
        return [work(0), *(other.result() for other in others)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False)
