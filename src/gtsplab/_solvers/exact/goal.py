"""What the search must beat, and what it has proved. It works in reduced costs."""

from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._solvers.exact.reduced_costs import ReducedCosts

# HiGHS cannot tell apart objectives that differ by a smaller share. A node that close to the best tour is left, and
# its own exact bound then limits what is proved.
_RESOLUTION = 1e-13
# The tree is begun again, with costs in finer steps, when the best tour has become this many times cheaper.
_RESCALE_FACTOR = 1000
_LARGEST_OBJECTIVE = 1e7  # Larger costs are scaled down, into the range that HiGHS is made for.


class Goal:
    def __init__(self, problem: Problem, costs: ReducedCosts, run: Run) -> None:
        self._problem = problem
        self._costs = costs
        self._run = run
        # No tour of allowed edges costs this much.
        self._beyond = problem.m * int(costs.costs.max(where=costs.usable, initial=0)) + 1
        self.first_upper = self.upper
        self.unit = max(1.0, self.first_upper / _LARGEST_OBJECTIVE)  # The programs have the costs divided by this.
        self.least_closed = self.first_upper  # The least bound of a node that is done with.

    @property
    def upper(self) -> int:
        """Only tours cheaper than this are looked for."""
        return max(0, min(self._costs.tolls.reduced(self._run.best_cost), self._beyond))

    @property
    def cutoff(self) -> int:
        """A node with this bound or more is not searched."""
        return self.upper - int(_RESOLUTION * self.upper)

    @property
    def needs_finer_steps(self) -> bool:
        return self.unit > 1 and _RESCALE_FACTOR * self.upper < self.first_upper

    def announce(self, least_open: float) -> None:
        self._run.prove(self.problem_bound(least_open))

    def problem_bound(self, least_open: float) -> int:
        bound = int(min(least_open, self.least_closed, self.upper))
        # If no tour of allowed edges exists, every tour pays for a forbidden one.
        return self._costs.tolls.restored(bound) if bound < self._beyond else self._problem.forbidden // 2
