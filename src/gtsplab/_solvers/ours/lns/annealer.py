"""Remove and reinsert under simulated annealing, drawing the operators by their recent success.

An *operator* is a removal, an insertion, and a chance that the insertion overlooks a better place.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.jit import inline, kernel
from gtsplab._core.random import Random, below, uniform
from gtsplab._core.structs import Struct, Structs, new_structs
from gtsplab._search.compiled.problem import (
    HUGE,
    Problem,
    halted,
    typical_edge,
)
from gtsplab._solvers.ours.annealing import Annealer, Cooling, NearVertices
from gtsplab._solvers.ours.lns.insertion import CHEAPEST_FIRST, INSERTIONS, insert
from gtsplab._solvers.ours.lns.links import Links, load, new_links, roll_back, write_tour
from gtsplab._solvers.ours.lns.removal import REMOVALS, remove
from gtsplab._solvers.ours.lns.repair import Repair, forget_long_edges, new_repair

MOST_REMOVED = 15  # Larger steps take longer, and are seldom accepted.
HEAT = Cooling(hot=1.0, cold=0.12)  # Hot enough to melt a tour through scattered clusters.
_BLINKS = (0.0, 0.2)  # The chances of overlooking a place. Without it, a cluster tends to return to where it was.
_LEAST_WEIGHT = 0.3  # Every operator keeps this share of the mean weight, so that it can come back into favour.
_MEMORY = 0.9  # What is left of an operator's score after a stage.
_COPIED_CLUSTERS = 500  # The mean number copied for a new best tour. A large tour may improve at every step.
_LONG_EDGE = 0.3  # An edge is long if it exceeds the mean by this many typical edges.
_STAGE_STEPS = 500  # A few milliseconds' work.
_STAGES_PER_DESCENT = 10  # At least. Lin-Kernighan takes much longer than a stage,
_CLUSTERS_PER_STAGE = 50  # and grows with the tour, so there is one more stage for each so many clusters.


class Operator(Struct):
    removal: int
    insertion: int
    blink: float
    threshold: float  # The sum of the weights up to and with its own.
    work: float  # What it took and gave in recent stages.
    gains: float
    stage_work: int  # The same in the present stage.
    stage_gains: int


class _Stage(NamedTuple):
    steps: int
    temperature: float
    most_removed: int


def _new_operators() -> Structs:
    kinds = list(product(_BLINKS, range(INSERTIONS), range(REMOVALS)))
    operators = new_structs(Operator, len(kinds))
    operators["blink"], operators["insertion"], operators["removal"] = zip(*kinds, strict=True)
    operators["work"] = operators["gains"] = 1
    return operators


@inline
def _draw(random: Random, operators: Structs) -> Operator:
    ticket, index = uniform(random) * operators[len(operators) - 1].threshold, 0
    while operators[index].threshold < ticket:
        index += 1
    return operators[index]


@kernel
def _take_steps(
    problem: Problem,
    links: Links,
    repair: Repair,
    random: Random,
    stage: _Stage,
    operators: Structs,
    tour: Ints,
    best: Ints,
    best_cost: int,
) -> int:
    """Take a stage's steps from `tour`, copying to `best` any tour below `best_cost`. Returns the new best cost."""
    length = load(problem, links, tour)
    for _ in range(stage.steps):
        if halted(problem):
            break
        operator = _draw(random, operators)
        count = 1 + below(random, stage.most_removed)
        allowed = int(-stage.temperature * math.log(uniform(random)))
        links.counters.entries = 0
        forget_long_edges(repair)
        change = remove(problem, links, repair, random, operator.removal, count)
        budget = allowed - change
        added = insert(problem, links, repair, random, operator.insertion, count, operator.blink, budget)
        operator.stage_work += 2 * count if operator.insertion == CHEAPEST_FIRST else count
        if added == HUGE or change + added > allowed:
            roll_back(problem, links)
            continue
        length += change + added
        if change + added < 0:
            operator.stage_gains += 1
        if length < best_cost and below(random, len(tour)) < _COPIED_CLUSTERS:
            best_cost = length
            write_tour(links, best)
    write_tour(links, tour)
    return best_cost


class RemoveAndInsert(Annealer):
    def __init__(self, problem: Problem, near: NearVertices, random: Random, most_removed: int = MOST_REMOVED) -> None:
        super().__init__(problem, near, random)
        self._links, self._repair = new_links(problem), new_repair(problem, near.either_way)
        self._most_removed, self._operators = min(most_removed, problem.m - 2), _new_operators()

    def run_stage(self, heat: float) -> int:
        problem, edge = self._problem, typical_edge(self._problem, self.tour)
        mean_edge = min(self.best_cost / problem.m, problem.forbidden / 4)  # A forbidden edge is always long.
        self._repair.state.long_above = int(mean_edge + _LONG_EDGE * edge)
        self._weigh_operators()
        self.best_cost = _take_steps(
            problem,
            links=self._links,
            repair=self._repair,
            random=self._random,
            stage=_Stage(steps=_STAGE_STEPS, temperature=heat * edge, most_removed=self._most_removed),
            operators=self._operators,
            tour=self.tour,
            best=self.best,
            best_cost=self.best_cost,
        )
        self._score_operators()
        # Insertions never reverse a stretch of the tour; Lin-Kernighan does.
        self._end_stage(descends=self._stages % max(_STAGES_PER_DESCENT, problem.m // _CLUSTERS_PER_STAGE) == 0)
        return _STAGE_STEPS

    def _weigh_operators(self) -> None:
        success = self._operators["gains"] / self._operators["work"]
        self._operators["threshold"] = np.cumsum(success + _LEAST_WEIGHT * success.mean() + 1e-12)

    def _score_operators(self) -> None:
        operators = self._operators
        operators["work"] = _MEMORY * operators["work"] + operators["stage_work"]
        operators["gains"] = _MEMORY * operators["gains"] + operators["stage_gains"]
        operators["stage_work"] = operators["stage_gains"] = 0
