"""The search tree: best bound first, branching on links between clusters, then on vertices."""

import heapq
import math

import numpy as np
from pydantic import Field

from gtsplab._core.jit import Floats, Ints
from gtsplab._core.limits import require_memory
from gtsplab._core.settings import Settings
from gtsplab._search.construction import plain_tour
from gtsplab._search.linear_program import Solution
from gtsplab._search.problem import Problem, with_matrix
from gtsplab._search.run import Run
from gtsplab._solvers.auto.solver import search
from gtsplab._solvers.exact.blossoms import violated_blossoms
from gtsplab._solvers.exact.cuts import violated_cuts
from gtsplab._solvers.exact.relaxation import Prices, Relaxation
from gtsplab._solvers.exact.support import Link, Support, link_values

_FRACTIONAL = 1e-5
# With float costs, a tour counts as optimal when no other can be shorter by this share.
_RELATIVE_GAP = 1e-11
_LARGEST_OBJECTIVE = 1e7
# Rounds of cuts that close less than this share of the gap make a node branch.
_TAILING_ROUNDS, _TAILING_SHARE = 8, 0.02
# After this many rounds a node keeps every cut, so that it cannot cycle.
_PURGING_ROUNDS = 200
_PRICED_BELOW = 1e-6
_STRONG_CANDIDATES, _STRONG_ITERATIONS = 6, 150

Choice = Link | int  # A link or a vertex.
Decisions = tuple[tuple[Choice, bool], ...]


class Parameters(Settings):
    heuristic_start: bool = Field(True, description="begin with a tour from the default solver")


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    require_memory(64 * problem.n**2, f"the exact solver, for {problem.n} vertices,")
    problem = with_matrix(problem)
    if parameters.heuristic_start:
        search(problem, run, fills_time=False)
    run.offer(plain_tour(problem))
    if not run.stopped:
        _Tree(problem, run).explore()


class _Tree:
    """It works in the LP's units: costs less the cheapest edge's, so that none is negative, and scaled down."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run = problem, run
        matrix = problem.matrix.copy()
        usable = (problem.cluster_of[:, None] != problem.cluster_of) & (matrix < problem.forbidden)
        usable = np.triu(usable) if problem.symmetric else usable
        forced = np.flatnonzero(matrix[:, problem.depot] < 0) if problem.depot >= 0 else np.zeros(0, np.int64)
        if len(forced):  # A path's one fixed end. Its bonus cancels the other end's penalty, so both can go.
            matrix[:, problem.depot] = 0
        cheapest = int(matrix.min(where=usable, initial=problem.forbidden))
        self._offset = problem.m * cheapest
        # No tour of allowed edges costs this much.
        self._beyond = problem.m * int(matrix.max(where=usable, initial=cheapest)) + 1
        room = self._upper() - self._offset
        self._unit = max(1.0, room / _LARGEST_OBJECTIVE)
        costs = np.where(usable & (matrix - cheapest <= room), (matrix - cheapest) / self._unit, np.inf)
        self._relaxation = relaxation = Relaxation(problem, costs, room / self._unit + 1)
        wanted, tour = np.zeros(costs.shape, np.bool_), np.asarray(run.best_tour)
        wanted[tour, np.roll(tour, -1)] = wanted[np.roll(tour, -1), tour] = True
        relaxation.add_edges(wanted)
        relaxation.add_cheapest(costs, np.inf, 5)
        self._root: Decisions = tuple(((int(problem.cluster_of[vertex]), problem.m - 1), True) for vertex in forced)

    def _upper(self) -> int:
        return min(self._run.best_cost, self._beyond)

    def _cutoff(self) -> float:
        """A bound above this leaves no room for a better tour, as costs are whole numbers."""
        room = self._upper() - self._offset
        return (room - max(0.999, _RELATIVE_GAP * room)) / self._unit

    def _announce(self, bound: float) -> None:
        whole = math.ceil(bound * self._unit * (1 - _RELATIVE_GAP) - 1e-3) + self._offset
        self._run.prove(min(whole, self._run.best_cost - 1))

    def explore(self) -> None:
        run, nodes = self._run, 0
        waiting: list[tuple[float, int, Decisions]] = [(0.0, 0, self._root)]
        while waiting and waiting[0][0] <= self._cutoff():
            self._announce(waiting[0][0])
            if not run.next_iteration():
                return
            bound, _, decisions = heapq.heappop(waiting)
            outcome = self._cut_and_price(decisions, is_root=nodes == 0)
            run.statistics["nodes"] = nodes = nodes + 1
            if run.stopped:
                return
            if outcome:
                for value in (True, False):
                    heapq.heappush(
                        waiting, (max(bound, outcome[0]), -2 * nodes - value, (*decisions, (outcome[1], value)))
                    )
        run.prove(run.best_cost)

    def _cut_and_price(self, decisions: Decisions, is_root: bool) -> tuple[float, Choice] | None:
        """The node's bound and what to branch on, or None if the node is done with."""
        relaxation, history = self._relaxation, list[float]()
        self._impose(decisions)
        while solution := relaxation.program.solve(self._run):
            prices, stand_in = relaxation.prices(solution), relaxation.stand_in(solution)
            if prices.bound > self._cutoff():
                return None
            if is_root:
                self._announce(prices.bound)
            history.append(solution.objective)
            # The stand-in is used when edges are missing, so pricing must come before anything else.
            if stand_in > _FRACTIONAL and relaxation.add_cheapest(prices.edges, -_PRICED_BELOW):
                continue
            if stand_in > 0.75:  # Then no column is at its upper bound, so the optimum is the stand-in's own cost.
                return None
            support = relaxation.support(solution)
            choices = _open_choices(self._problem, support, self._run.generator)
            if len(history) < _PURGING_ROUNDS:
                relaxation.drop_idle_cuts(solution)
            if is_root:
                self._fix_by_reduced_cost(prices, decisions)
            cut = not (choices and self._tails_off(history, is_root)) and self._cut(support)
            if relaxation.add_cheapest(prices.edges, -_PRICED_BELOW) or cut or self._run.stopped:
                continue
            if choices:
                return prices.bound, self._strongest(choices, solution, decisions)
            self._run.offer(self._tour(support))
            return None
        return None

    def _cut(self, support: Support) -> bool:
        cuts = violated_cuts(self._problem, support, self._run.generator)
        blossoms = violated_blossoms(self._problem, support, self._run.generator)
        self._relaxation.add_cuts(cuts)
        self._relaxation.add_blossoms(blossoms)
        return len(cuts.bounds) + len(blossoms.handles) > 0

    def _tails_off(self, history: list[float], is_root: bool) -> bool:
        if len(history) <= _TAILING_ROUNDS * (1 + 3 * is_root):
            return False
        return 0 <= history[-1] - history[-_TAILING_ROUNDS] < _TAILING_SHARE * (self._cutoff() - history[-1])

    def _impose(self, decisions: Decisions) -> None:
        joined, parted, shunned = set[Link](), set[Link](), np.zeros(self._problem.n, np.bool_)
        for choice, taken in decisions:
            if isinstance(choice, tuple):
                (joined if taken else parted).add(choice)
            else:
                alone = np.arange(self._problem.n) == choice
                shunned |= (self._problem.cluster_of == self._problem.cluster_of[choice]) & ~alone if taken else alone
        self._relaxation.restrict(joined, parted, shunned)

    def _fix_by_reduced_cost(self, prices: Prices, decisions: Decisions) -> None:
        gap = self._cutoff() - prices.bound
        self._relaxation.discard(prices.edges > gap, prices.vertices > gap)
        self._impose(decisions)

    def _strongest(self, choices: list[Choice], solution: Solution, decisions: Decisions) -> Choice:
        """The choice whose two branches raise the relaxation most."""
        program = self._relaxation.program

        def rise(choice: Choice, taken: bool) -> float:
            self._impose((*decisions, (choice, taken)))
            estimate = 0.0 if self._run.stopped else program.probe(_STRONG_ITERATIONS)
            return max(1e-6, min(estimate, self._cutoff()) - solution.objective)

        return max(choices[:_STRONG_CANDIDATES], key=lambda choice: rise(choice, False) * rise(choice, True))

    def _tour(self, support: Support) -> Ints:
        tails, heads, x, _ = support
        onward: dict[int, list[int]] = {}
        for tail, head in zip(tails[x > 0.5].tolist(), heads[x > 0.5].tolist(), strict=True):
            onward.setdefault(tail, []).append(head)
            if self._problem.symmetric:
                onward.setdefault(head, []).append(tail)
        tour = [next(iter(onward))]
        while len(tour) < self._problem.m:
            tour.append(next(vertex for vertex in onward[tour[-1]] if vertex not in tour[-2:]))
        return np.array(tour, np.int32)


def _open_choices(problem: Problem, support: Support, generator: np.random.Generator) -> list[Choice]:
    """The fractional links, or else vertices, the most doubtful first."""

    def ranked(values: Floats) -> list[int]:
        doubt = np.minimum(values, 1 - values)
        indices = np.flatnonzero(doubt > _FRACTIONAL)
        return list(indices[np.argsort(-doubt[indices] * generator.uniform(0.7, 1, len(indices)))].tolist())

    codes, values = link_values(problem, support)
    return [divmod(int(codes[index]), problem.m) for index in ranked(values)] or list(ranked(support.y))
