"""The best walk and bound so far, for the solver on the graph. It has no `Problem`, and so no `Run` keeps them."""

from collections.abc import Callable
from fractions import Fraction

from gtsplab._model.costs import Indices
from gtsplab._search.run import Run
from gtsplab._solving.incumbent import Incumbent

_NEARLY = 1 - 1e-9  # Of the cost. A bound below that cannot prove it optimal.


class WalkRecord:
    def __init__(self, run: Run, incumbent: Incumbent, is_optimal: Callable[[], bool]) -> None:
        self._run = run
        self._incumbent = incumbent
        self._is_optimal = is_optimal
        self.bound: Fraction | None = None  # No walk costs less, in the user's numbers.

    @property
    def tour(self) -> Indices | None:
        """Of the network's tasks."""
        return self._incumbent.tour

    @property
    def cost(self) -> float:
        return self._incumbent.cost

    def offer(self, tour: Indices) -> None:
        """The solver is told to end when the walk meets the bound."""
        self._incumbent.consider(tour)
        if self.is_proved():
            self._run.pause()

    def prove(self, bound: Fraction) -> None:
        self.bound = max(self.bound or Fraction(0), bound)

    def is_proved(self) -> bool:
        """The quick test comes first, as the exact one traces the walk."""
        return _NEARLY * self.cost <= (self.bound or 0) and self._is_optimal()
