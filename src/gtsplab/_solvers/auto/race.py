"""Share the time between methods by how well they do.

Each method makes attempts, each with more effort than its last. The turn goes to the one that has had the least effort,
times its *handicap*. That grows with the gap between its tours and the others' after as many attempts, so a clear loser
gets next to nothing, and yet none is dropped for one poor start. An *outsider* has a handicap from the start. If there
are several *favourites*, each first gets a short *trial*. The best tours of all attempts are kept and combined.

Small attempts find a good tour early, but one large attempt finds a better tour than several small ones. So most of a
time limit goes to one attempt of the leader.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from gtsplab._core.arrays import Ints
from gtsplab._search.compiled.problem import Problem, typical_edge
from gtsplab._search.run import Run
from gtsplab._search.tours.merging import merged, new_merger


class Method(ABC):
    """An effort of 1 takes each method about as long. Deadlines are on the run's clock."""

    name: str
    is_anytime = False  # Whether even a large attempt has a good tour early.
    refines = False  # Whether it has a use for the winners of earlier attempts.

    def set_up(self) -> None:
        """Called before a trial, and not charged to it. Without a trial, the first attempt does what is needed."""
        return

    @abstractmethod
    def attempt(self, effort: float, deadline: float) -> Ints:
        """Search until the effort is spent or the deadline has come."""

    def refine(self, elite: list[Ints], effort: float, deadline: float) -> Ints:
        """Try to improve on the winners of earlier attempts, which are several and come best first."""
        raise NotImplementedError


_SECONDS = 0.002  # For each cluster, at an effort of 1. It is a guess, until an attempt has been timed.
_FIRST_EFFORT = 0.0015  # For each cluster,
_GREATEST_FIRST_EFFORT = 0.4  # up to this.
_TRIAL_EFFORT = 0.2  # Without a time limit, as a share of the whole.
_GROWTH = 2.0  # Of the effort, from a method's attempt to its next.
GREATEST_EFFORT = 64  # Beyond this, a second attempt is worth more than a longer first one.
_REFINING_SHARE = 0.3  # Of an attempt's effort.
_ELITE = 20  # Winners of attempts that are kept.

_TELLING_GAP = 0.005  # A gap of this share of a tour doubles a handicap,
_GAP_POWER = 1.5  # before that is raised to this power.
_IDLE_HANDICAP = 2.5  # For each attempt in a row that has found nothing new,
_MOST_IDLE = 3  # up to so many.
_OUTSIDERS_HANDICAP = 3.0

# Shares of the time.
_TRIAL_SHARE = 0.03  # The most for the first attempt of each favourite, if there are several.
_GROWING_SHARE = 0.2  # An attempt is made before the large one if it is likely to end within this.
_SHARE_BEFORE_REFINING = 0.93  # Of what is left, for a later attempt of a method that refines.


@dataclass
class _Runner:
    method: Method
    first_handicap: float
    effort: float  # Of its next attempt.
    seconds: float  # That attempt is likely to take so long.
    lag: float = 1  # What its attempts multiply its handicap by.
    spent: float = 0
    idle: int = 0
    costs: list[int] = field(default_factory=list)  # Of its attempts.

    @property
    def handicap(self) -> float:
        return self.first_handicap * self.lag


class Race:
    def __init__(self, problem: Problem, run: Run, favourites: list[Method], outsiders: list[Method]) -> None:
        self._problem = problem
        self._run = run
        effort = min(_FIRST_EFFORT * problem.m, _GREATEST_FIRST_EFFORT)
        seconds = effort * _SECONDS * problem.m
        self._favourites = [_Runner(method, 1, effort, seconds) for method in favourites]
        others = [_Runner(method, _OUTSIDERS_HANDICAP, effort, seconds) for method in outsiders]
        self._runners = self._favourites + others
        self._merger = new_merger(problem.m)
        self._elite = {} if run.initial is None else {run.offer(run.initial): run.initial}

    def run_briefly(self, effort: float) -> None:
        """With fixed efforts, so that a seed decides the result."""
        if len(self._favourites) > 1:
            for runner in self._favourites:
                self._take_turn(runner, _TRIAL_EFFORT * effort, math.inf)
        self._take_turn(self._leader(), effort, math.inf)

    def fill_time(self) -> None:
        run = self._run
        seconds = run.remaining()
        if len(self._favourites) > 1:
            for runner in self._favourites:
                runner.method.set_up()
                self._take_turn(runner, runner.effort, run.elapsed() + _TRIAL_SHARE * seconds)
        needs_small_attempts = len(self._runners) > 1 or not self._runners[0].method.is_anytime
        while not run.stopped:
            runner = min(self._runners, key=lambda runner: (runner.spent + runner.effort) * runner.handicap)
            if needs_small_attempts and run.remaining() - runner.seconds > (1 - _GROWING_SHARE) * seconds:
                self._take_turn(runner, runner.effort, run.elapsed() + _GROWING_SHARE * seconds)
            else:
                leader = self._leader()
                share = _SHARE_BEFORE_REFINING if leader.method.refines else 1
                self._take_turn(leader, GREATEST_EFFORT, run.deadline_for(share))

    def _leader(self) -> _Runner:
        """Of those that have been tried, or else the first."""
        tried = [runner for runner in self._runners if runner.costs]
        return min(tried, key=lambda runner: runner.handicap, default=self._runners[0])

    def _take_turn(self, runner: _Runner, effort: float, deadline: float) -> None:
        run = self._run
        if not run.has_time():
            return
        method = runner.method
        run.statistics[f"{method.name}_attempts"] = run.statistics.get(f"{method.name}_attempts", 0) + 1
        began = run.elapsed()
        tour = method.attempt(effort, deadline)
        length = run.offer(tour)
        runner.costs.append(length)
        runner.idle = min(runner.idle + 1, _MOST_IDLE) if length in self._elite else 0
        runner.spent += effort
        runner.effort = min(effort * _GROWTH, GREATEST_EFFORT)
        # One that was cut short says only that the next would take too long.
        runner.seconds = _GROWTH * (run.elapsed() - began) if run.elapsed() < deadline else math.inf
        self._keep(tour, length)
        self._set_lags()
        if len(self._elite) > 1:
            self._refine(_REFINING_SHARE * effort, min(run.remaining(), _REFINING_SHARE * (deadline - began)))

    def _set_lags(self) -> None:
        telling_gap = _TELLING_GAP * self._problem.m * typical_edge(self._problem, self._elite[min(self._elite)])
        for runner in self._runners:
            if runner.costs:
                record = min(cost for other in self._runners for cost in other.costs[: len(runner.costs)])
                gap = min(runner.costs) - record
                runner.lag = (1 + gap / telling_gap) ** _GAP_POWER * _IDLE_HANDICAP**runner.idle

    def _refine(self, effort: float, seconds: float) -> None:
        run = self._run
        refiners = [runner.method for runner in self._runners if runner.costs and runner.method.refines]
        for method in refiners:
            if run.has_time():
                tour = method.refine(list(self._elite.values()), effort, run.elapsed() + seconds / len(refiners))
                self._keep(tour, run.offer(tour))

    def _keep(self, tour: Ints, length: int) -> None:
        run = self._run
        self._elite[length] = tour
        if run.best_tour is not None and length != run.best_cost:
            both = merged(self._problem, self._merger, tour, run.best_tour)
            self._elite[run.offer(both)] = both
        self._elite = dict(sorted(self._elite.items())[:_ELITE])
