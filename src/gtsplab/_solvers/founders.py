"""The first tours of a population. Each thread makes its share, a few at a time, for as long as there is time."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._search.run import Run
from gtsplab._solvers.teamwork import Team

Founder = Callable[[int], Iterator[Ints]]  # One thread's. It makes so many tours, and gives them in batches.


class Founding:
    def __init__(self, founders: Sequence[Founder], team: Team, run: Run, offer: Callable[[Ints], object]) -> None:
        """`offer` gets each population's first tour, so that a run that is stopped early has something to show."""
        self._founders = founders
        self._team = team
        self._run = run
        self._offer = offer

    def tours(self, size: int, fewest: int, deadline: float) -> Ints:
        """`size` of them. After `deadline` it makes do with `fewest`."""
        run = self._run
        threads = self._team.size

        def work(member: int) -> list[Ints]:
            tours: list[Ints] = []
            for batch in self._founders[member](len(range(member, size, threads))):
                if member == 0 and not tours:
                    self._offer(batch[0])
                tours.extend(batch)
                if run.stopped or (run.elapsed() > deadline and len(tours) * threads >= fewest):
                    break
            return tours

        return np.array([tour for tours in self._team.each(work) for tour in tours])
