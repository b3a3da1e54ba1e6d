"""The work at one node of the tree: rounds of solving the program, pricing edges and adding cuts.

The program is solved roughly, by gradient steps, in a small part of the time that the simplex method takes. That is
kept for the nodes that rough solutions cannot settle. Either way every bound is exact.
"""

from typing import NamedTuple

from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.descent import LEAST_WEIGHT, Point, descend, next_weight
from gtsplab._search.linear.simplex import solve_with_stand_in
from gtsplab._search.run import Run
from gtsplab._solvers.exact.branching import Brancher, Choice, Decision, decision_rows, open_choices
from gtsplab._solvers.exact.goal import Goal
from gtsplab._solvers.exact.pool import Pool
from gtsplab._solvers.exact.prices import Prices
from gtsplab._solvers.exact.relaxation import NodeRelaxation, State
from gtsplab._solvers.exact.separation import violated_rows
from gtsplab._solvers.exact.support import Support, tour_of
from gtsplab._solvers.exact.transcript import Transcript

_MOST_FOR_SIMPLEX = 30  # Vertices. So few are not worth a rough solution.
_STEPS = 300  # In a round.
# The root begins with short rounds, which gain more from new cuts than from accuracy. Their objectives tell nothing.
_EARLY_ROUNDS = 30
_FIRST_STEPS = 60
_GROWTH = 1.05
_BOUNDING_WEIGHT = 0.15  # Short steps of the duals give a bound close to the objective, but a poor solution for cuts.
_ROOT_TAILING = 8, 0.05  # A node branches if so many rounds close less than this share of the gap.
_TAILING = 3, 0.08
_LEAST_GAP = 1.0  # Times the usual scale. A smaller gap is soon closed by branching, and counts as this.
_PURGING_ROUNDS = 500  # After this many a node keeps every cut, so that it cannot cycle.
_MOST_BREACH = 0.15  # A rough solution that breaks a row by more is too far off for parity rows or for branching.
_ROUNDS_TO_SETTLE = 20  # A node that tails off gets so many more if its solution is that far off.
_ROUNDS_TO_CLOSE = 3  # It gets so many if only its bound has yet to follow the objective past the cutoff.
_LAGGING_SHARE = 0.25  # A bound lags if the objective is within this share of its distance from the cutoff.
_MOST_LAGS = 3  # After so many nodes in a row, the simplex method takes over.


class _Tolerances(NamedTuple):
    used: float  # A smaller value counts as 0.
    fractional: float  # A value this far from a whole number is one to branch on.
    priced: float  # An edge is priced in below this reduced cost, as a share of the usual scale if it is positive.
    bits: int  # Duals are rounded to at most so many binary places of a whole cost.


_ROUGH = _Tolerances(3e-4, 0.02, 0.02, 16)
_FINE = _Tolerances(1e-9, 1e-5, -2e-7, 32)  # Just above those of HiGHS.


class _Descent(NamedTuple):
    objective: float  # An estimate of the optimum.
    breach: float  # The most by which a row is broken.
    imbalance: float


class Start(NamedTuple):
    """The relaxation as a node's parent left it."""

    state: State
    lags: int  # For how many nodes in a row the bound has lagged.
    is_fine: bool  # Whether the simplex method has taken over.


class Node(NamedTuple):
    bound: int
    decisions: tuple[Decision, ...]
    start: Start | None  # None for the root.


class Worker:
    def __init__(
        self, problem: Problem, relaxation: NodeRelaxation, goal: Goal, run: Run, transcript: Transcript | None
    ) -> None:
        self._problem = problem
        self._relaxation = relaxation
        self._goal = goal
        self._run = run
        self._transcript = transcript
        self._pool = Pool(problem, run.generator)
        self._brancher = Brancher(problem, relaxation, run)

    def work(self, node: Node) -> tuple[int, list[Node]]:
        """The node's bound, which is at least its parent's, and its children. It has none if it is done with."""
        relaxation = self._relaxation
        state, lags, is_fine = node.start or Start(relaxation.state(), 0, self._problem.n <= _MOST_FOR_SIMPLEX)
        relaxation.restore(state, decision_rows(self._problem, node.decisions))
        self._decisions = node.decisions
        self._bound = node.bound
        self._is_root = node.start is None
        self._objectives = list[float]()
        choices = {} if is_fine else self._work_roughly()
        for decision in node.decisions:  # A rough solution may not quite obey it.
            choices.pop(decision.choice, None)
        if not choices and self._is_open():
            choices = self._work_finely()
            is_fine = True
        self._pool.keep(relaxation.cuts)
        if not choices or not self._is_open():
            return self._bound, []
        is_lagging = self._gap() < _LAGGING_SHARE * (self._goal.cutoff - self._bound) / self._goal.unit
        lags = lags + 1 if is_lagging else 0
        choice = self._brancher.strongest(choices, self._objectives[-1], self._gap())
        start = Start(relaxation.state(), lags, is_fine or lags == _MOST_LAGS)
        branches = [(*node.decisions, Decision(choice, taken)) for taken in (False, True)]
        return self._bound, [Node(self._bound, decisions, start) for decisions in branches]

    def _work_roughly(self) -> dict[Choice, float]:
        """Returns what to branch on: nothing if the node is done with, or needs finer work."""
        relaxation = self._relaxation
        objectives = self._objectives
        extra_rounds = 0
        weight = LEAST_WEIGHT
        priced_below = _ROUGH.priced * relaxation.scale
        while True:
            is_early = self._is_root and len(objectives) <= _EARLY_ROUNDS
            steps = int(_FIRST_STEPS * _GROWTH ** len(objectives)) if is_early else _STEPS
            objective, breach, imbalance = self._descend(steps, weight)
            weight = next_weight(weight, imbalance)
            objectives.append(objective)
            prices = self._price(_ROUGH.bits)
            if self._is_open() and not is_early and self._seems_closed():
                relaxation.add_promising(prices, priced_below)
                objectives[-1] = self._descend(steps, _BOUNDING_WEIGHT).objective
                prices = self._price(_ROUGH.bits)
            if not self._is_open():
                return {}
            support = relaxation.support(_ROUGH.used)
            if not is_early and self._tails_off():
                if extra_rounds >= self._patience(breach):
                    self._shrink(prices)
                    return {} if breach > _MOST_BREACH else open_choices(self._problem, support, _ROUGH.fractional)
                extra_rounds += 1
            self._renew(prices, priced_below, support, is_settled=breach <= _MOST_BREACH)

    def _descend(self, steps: int, weight: float) -> _Descent:
        relaxation = self._relaxation
        before = self._relaxation.point
        program = relaxation.program(weight, relaxation.rows)
        relaxation.point, imbalance = descend(program, before, steps, self._problem.halt)
        values, duals = relaxation.point
        lacks = program.needs - program.rows @ values
        objective = float((program.costs * values).sum() + (duals * lacks).sum())
        return _Descent(objective, float(lacks.max()), imbalance)

    def _work_finely(self) -> dict[Choice, float]:
        """Returns what to branch on, or nothing if the node is done with."""
        relaxation = self._relaxation
        goal = self._goal
        self._objectives = []
        while True:
            program = relaxation.program(1, relaxation.rows)
            solution = solve_with_stand_in(program, goal.first_upper / goal.unit + 1, self._run)
            if solution is None:
                return {}
            relaxation.point = Point(solution.values, solution.duals)
            prices = self._price(_FINE.bits)
            self._objectives.append(solution.objective)
            # The stand-in is used when edges are missing, so pricing must come before anything else.
            if (
                self._is_open()
                and solution.stand_in > _FINE.fractional
                and relaxation.add_promising(prices, _FINE.priced)
            ):
                continue
            # With that much of it, no other column is at its upper bound. So the rest could be scaled up, and would
            # be if it were cheaper than the stand-in: the node has no tour that is worth having.
            if not self._is_open() or solution.stand_in > 0.75:
                return {}
            support = relaxation.support(_FINE.used)
            choices = open_choices(self._problem, support, _FINE.fractional)
            if choices and self._tails_off() and not relaxation.add_promising(prices, _FINE.priced):
                return choices
            if not self._renew(prices, _FINE.priced, support, is_settled=True):
                if not choices and (tour := tour_of(self._problem, support)) is not None:
                    self._run.offer(tour)
                return choices

    def _price(self, most_bits: int) -> Prices:
        prices = self._relaxation.prices(most_bits)
        if self._transcript:
            bound = min(prices.bound, self._goal.upper)  # An empty cluster gives one of any size.
            self._transcript.add_prices(self._decisions, self._relaxation.rows, prices, bound)
        self._bound = max(self._bound, prices.bound)
        if self._is_root:
            self._goal.announce(self._bound)
        return prices

    def _renew(self, prices: Prices, priced_below: float, support: Support, is_settled: bool) -> bool:
        """Whether any edge or cut was added."""
        relaxation = self._relaxation
        if self._is_root and len(self._objectives) % 3 == 0:
            self._pool.keep(relaxation.cuts)
        # An edge that is priced in and then ruled out counts too, for it has held the bound down.
        added = relaxation.add_promising(prices, priced_below)
        self._shrink(prices)
        cuts = violated_rows(self._problem, relaxation, self._pool, support, is_settled, self._run.generator)
        relaxation.add_cuts(cuts)
        if self._is_root:
            relaxation.forget_dead_edges()
        return added + cuts.size > 0

    def _shrink(self, prices: Prices) -> None:
        has_ruled_out = self._relaxation.rule_out(prices, self._goal.upper - 1)
        if has_ruled_out and self._transcript:
            self._transcript.note_ruling_out(self._decisions)
        if len(self._objectives) < _PURGING_ROUNDS:
            self._relaxation.drop_idle(prices)

    def _is_open(self) -> bool:
        return self._bound < self._goal.cutoff and not self._run.stopped

    def _patience(self, breach: float) -> int:
        """The rounds that a node still gets when its bound tails off."""
        if breach > _MOST_BREACH:
            return _ROUNDS_TO_SETTLE
        return _ROUNDS_TO_CLOSE if self._seems_closed() else 0

    def _seems_closed(self) -> bool:
        """A bound is rounded up, so one that is less than a whole cost short is enough."""
        return self._gap() < 1 / self._goal.unit

    def _gap(self) -> float:
        return self._goal.cutoff / self._goal.unit - self._objectives[-1]

    def _tails_off(self) -> bool:
        objectives = self._objectives
        (rounds, share) = _ROOT_TAILING if self._is_root else _TAILING
        if len(objectives) <= rounds:
            return False
        return bool(
            objectives[-1] - objectives[-1 - rounds] <= share * max(self._gap(), _LEAST_GAP * self._relaxation.scale)
        )
