"""Share the time between methods by how well they do.

All get a short *trial*, and the better ones a longer one. Those that are then still level with the best take turns,
with ever more effort, until the time is up. After each turn, the best tours so far are refined.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from gtsplab._core.arrays import Ints
from gtsplab._search.compiled.problem import Problem, tour_cost
from gtsplab._search.run import Run
from gtsplab._search.tours.merging import merged, new_merger, same_cycle


class Method(ABC):
    """Deadlines are on the run's clock."""

    name: str
    first_effort = 1.0  # When it has no rival, and there is a time limit.
    brief_effort = 1.0  # When it has no rival, and there is no time limit.

    def __init__(self, greatest_effort: float) -> None:
        self.greatest_effort = greatest_effort  # Beyond this, a second attempt is worth more than a longer first one.
        self.effort_spent = 0.0  # On the latest attempt.
        self.cost = math.inf  # Of its best attempt.

    @abstractmethod
    def attempt(self, effort: float, deadline: float) -> Ints:
        """Search afresh, until the effort is spent or the deadline has come."""

    def refine(self, elite: list[Ints], deadline: float) -> Ints:
        """Briefly try to improve on the winners of earlier attempts, which come best first."""
        return elite[0]


class _Trial(NamedTuple):
    effort: float  # Infinity stands for each method's greatest.
    share: float  # The most of the time left that one method gets.
    margin: float  # A method that is farther behind the best is dropped.
    places: int  # A method that is not among the first so many is dropped.


_TRIALS_WITHOUT_LIMIT = (
    _Trial(effort=0.25, share=1, margin=0.03, places=2),
    _Trial(effort=1, share=1, margin=0.03, places=2),
)
_TRIALS_WITH_LIMIT = (
    # It gives an early tour. It drops nobody, as a method may spend most of it on setting up.
    _Trial(effort=0.25, share=0.005, margin=math.inf, places=9),
    _Trial(effort=math.inf, share=0.04, margin=0.06, places=2),
    _Trial(effort=math.inf, share=0.12, margin=0.005, places=2),
)
_EASY = 100  # With fewer clusters than this, a race without a time limit needs much less effort.
_TURN_SHARE = 0.92  # Of the time left. The rest is for refining.
_GROWTH = 1.4  # Of the effort, from one turn to a method's next.
_MOST_GROWTH = 20  # Of the effort, in all.
_ELITE = 12  # Winners of attempts that are kept.


class Race:
    def __init__(self, problem: Problem, run: Run, methods: list[Method]) -> None:
        self._problem = problem
        self._run = run
        self._leaders = methods
        self._refiners = methods
        self._merger = new_merger(problem.m)
        self._elite = {} if run.initial is None else {tour_cost(problem, run.initial): run.initial}

    def run_briefly(self) -> None:
        """With fixed efforts, so that a seed decides the result."""
        if len(self._leaders) == 1:
            self._attempt(self._leaders[0], self._leaders[0].brief_effort, share=1)
        else:
            difficulty = min(1, self._problem.m / _EASY) ** 2
            for trial in _TRIALS_WITHOUT_LIMIT:
                self._hold(trial._replace(effort=difficulty * trial.effort))
        self._refine()

    def fill_time(self) -> None:
        if len(self._leaders) == 1:
            self._attempt(self._leaders[0], self._leaders[0].first_effort, share=1)
            self._refine()
        for trial in _TRIALS_WITH_LIMIT:
            if len(self._leaders) > 1:
                self._hold(trial)
        growth = 1.0
        while not self._run.stopped:
            for method in self._leaders:
                self._attempt(method, growth * method.greatest_effort, _TURN_SHARE)
                self._refine()
            growth = min(growth * _GROWTH, _MOST_GROWTH)

    def _hold(self, trial: _Trial) -> None:
        for method in self._leaders:
            self._attempt(method, min(trial.effort, method.greatest_effort), trial.share)
        ranked = sorted(self._leaders, key=lambda method: method.cost)
        level = [method for method in ranked if not method.cost - ranked[0].cost > trial.margin * abs(ranked[0].cost)]
        # The runner-up of the last trial often adds what the winner lacks.
        self._refiners = self._leaders if len(ranked) <= 2 else level
        self._leaders = level[: trial.places]

    def _attempt(self, method: Method, effort: float, share: float) -> None:
        run = self._run
        if run.has_time():
            tour = method.attempt(effort, run.elapsed() + share * run.remaining())
            method.cost = min(method.cost, tour_cost(self._problem, tour))
            method.effort_spent = effort
            run.statistics[f"{method.name}_attempts"] = run.statistics.get(f"{method.name}_attempts", 0) + 1
            self._keep(tour)

    def _refine(self) -> None:
        run = self._run
        for place, method in enumerate(self._refiners):
            if not run.stopped:
                deadline = run.elapsed() + run.remaining() / (len(self._refiners) - place)
                self._keep(method.refine(list(self._elite.values()), deadline))

    def _keep(self, tour: Ints) -> None:
        problem = self._problem
        best = self._run.best_tour
        tours = [tour]
        # A small instance is often done after one attempt, and then merging need not even be compiled.
        if best is not None and not same_cycle(problem, tour, best):
            tours.append(merged(problem, self._merger, tour, best))
        self._run.offer(tours[-1])
        elite = self._elite | {tour_cost(problem, tour): tour for tour in tours}
        self._elite = dict(sorted(elite.items())[:_ELITE])
