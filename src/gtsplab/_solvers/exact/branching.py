"""What to branch on: whether a link is used, or whether a vertex is."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Floats, flags, longs
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.descent import LEAST_WEIGHT
from gtsplab._search.linear.matrices import ones
from gtsplab._search.linear.probing import LANES, probe
from gtsplab._search.run import Run
from gtsplab._solvers.exact.relaxation import NodeRelaxation
from gtsplab._solvers.exact.rows import Rows, joined
from gtsplab._solvers.exact.subtours import link_rows
from gtsplab._solvers.exact.support import Support, used_links

Choice = tuple[int, ...]  # The two clusters of a link, or one vertex.

_TRIED_TOGETHER = LANES // 2
_PROVEN_CHOICES = 10  # Of those, so many are the best of earlier trials.
_STEPS = 150  # In a trial.
_FIRST_BATCHES = 4  # Of trials, at the root.


class Decision(NamedTuple):
    choice: Choice
    taken: bool


def decision_rows(problem: Problem, decisions: tuple[Decision, ...]) -> Rows:
    """Each holds the slack of a row at 0, or at 1 or more. That slack is 1 - x for a link, and y for a vertex."""
    is_link = np.array([len(choice) == 2 for choice, _ in decisions], np.bool_)
    links = np.array([choice for choice, _ in decisions if len(choice) == 2], np.int64).reshape(-1, 2)
    vertices = np.array([choice[0] for choice, _ in decisions if len(choice) == 1], np.int64)
    count = len(vertices)
    shape = (len(vertices), problem.n)
    of_vertices = Rows(
        sets=sparse.csr_array(shape, dtype=np.int64),
        across=longs(count),
        has_parity=flags(count),
        clusters=sparse.csr_array((count, problem.m), dtype=np.int64),
        on_vertices=2 * ones(np.arange(count), vertices, shape),
        needs=longs(count),
        signs=longs(count, fill=1),
    )
    made_in_order = np.append(np.flatnonzero(is_link), np.flatnonzero(~is_link))
    rows = joined(link_rows(problem, links), of_vertices).only(np.argsort(made_in_order))
    is_taken = np.array([taken for _, taken in decisions], np.bool_)
    has_no_slack = np.where(is_link, is_taken, ~is_taken)
    return rows._replace(needs=rows.needs + 2 * ~has_no_slack, signs=np.where(has_no_slack, -1, 1))


def open_choices(problem: Problem, support: Support, tolerance: float) -> dict[Choice, float]:
    """The fractional links and vertices, with their values."""
    links, x = used_links(problem, support)
    choices = [*map(tuple, links.tolist()), *((vertex,) for vertex in range(problem.n))]
    values = np.append(x, support.y)
    return {choices[at]: values[at] for at in np.flatnonzero(np.minimum(values, 1 - values) > tolerance)}


class Brancher:
    """Strong branching, on the choices that have done best so far and on some that have not been tried."""

    def __init__(self, problem: Problem, relaxation: NodeRelaxation, run: Run) -> None:
        self._problem = problem
        self._relaxation = relaxation
        self._run = run
        self._rates: dict[Choice, Floats] = {}  # What each of its branches has added to the bound, for a whole move.

    def strongest(self, values: dict[Choice, float], objective: float, room: float) -> Choice:
        """The choice whose two branches raise the `objective` most. A rise of `room` is enough."""
        rises: dict[Choice, float] = {}
        for _ in range(1 if self._rates else _FIRST_BATCHES):
            if tried := self._hopeful({choice: values[choice] for choice in values if choice not in rises}, room):
                least = 1e-3 * self._relaxation.scale
                for choice, rise in zip(tried, np.maximum(self._estimates(tried) - objective, least), strict=True):
                    rate = rise / [values[choice], 1 - values[choice]]
                    self._rates[choice] = (rate + self._rates.get(choice, rate)) / 2
                    rises[choice] = float(np.minimum(rise, max(room, least)).prod())
        return max(rises, key=rises.__getitem__)

    def _hopeful(self, values: dict[Choice, float], room: float) -> list[Choice]:
        hopes = {}
        for (choice, value), luck in zip(values.items(), self._run.generator.uniform(0.7, 1, len(values)), strict=True):
            moves = np.array([value, 1 - value])
            hopes[choice] = (
                luck * (np.minimum(self._rates[choice] * moves, room) if choice in self._rates else moves).prod()
            )
        ranked = sorted(hopes, key=hopes.__getitem__, reverse=True)
        known = [choice for choice in ranked if choice in self._rates]
        fresh = [choice for choice in ranked if choice not in self._rates]
        return [*known[:_PROVEN_CHOICES], *fresh, *known[_PROVEN_CHOICES:]][:_TRIED_TOGETHER]

    def _estimates(self, choices: list[Choice]) -> Floats:
        """[choice, taken]"""
        relaxation = self._relaxation
        point = self._relaxation.point
        trials = decision_rows(
            self._problem, tuple(Decision(choice, taken) for choice in choices for taken in (False, True))
        )
        program = relaxation.program(LEAST_WEIGHT, joined(relaxation.rows, trials))
        start = point._replace(duals=np.append(point.duals, np.zeros(trials.size)))
        return probe(program, trials.size, start, _STEPS, self._problem.halt).reshape(-1, 2)
