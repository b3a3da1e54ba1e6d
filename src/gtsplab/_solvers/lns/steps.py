"""Steps of removal and insertion, under a falling temperature."""

import math
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints, Longs, longs
from gtsplab._core.jit import kernel
from gtsplab._core.random import Random, below, uniform
from gtsplab._search.compiled.problem import (
    HUGE,
    Problem,
    copy_tour,
    edge_costs,
    halted,
    typical_edge,
    wrapped,
)
from gtsplab._search.tours.cluster_optimisation import path_cost, take_path
from gtsplab._search.tours.stretch import Stretch
from gtsplab._solvers.lns.insertion import insert
from gtsplab._solvers.lns.links import Links, load, new_links, roll_back, write_tour
from gtsplab._solvers.lns.nearness import Nearness
from gtsplab._solvers.lns.removal import remove
from gtsplab._solvers.lns.repair import Repair, begin_step, forget_places, new_repair

MOST_REMOVED = 20  # Larger steps take longer, and are seldom accepted.
_ALWAYS_REMOVABLE = 6
_COPIED_CLUSTERS = 500  # The mean number copied for a new best tour. A large tour may improve at every step.
_LONG_EDGE = 0.3  # An edge is long if it exceeds the median by this many typical edges.
_STEPS_PER_OPTIMISATION = 100  # Between two cluster optimisations; a quarter of the clusters, if that is more.


class Schedule(NamedTuple):
    steps: int
    hot: float  # The first temperature, in the problem's units.
    cold: float
    most_removed: int


class Tools(NamedTuple):
    """One thread's scratch space."""

    links: Links
    repair: Repair
    random: Random
    to_go: Longs


def new_tools(problem: Problem, nearness: Nearness, random: Random) -> Tools:
    return Tools(new_links(problem, nearness.coarse), new_repair(problem, nearness), random, longs(problem.n))


@kernel
def take_steps(problem: Problem, tools: Tools, schedule: Schedule, centres: Ints, tour: Ints, best: Ints) -> int:
    """Move `tour` on, with steps that begin at the clusters `centres`. `best` is the best met; returns its cost."""
    links, repair, random, to_go = tools
    m = len(tour)
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (1 / schedule.steps)
    period = max(_STEPS_PER_OPTIMISATION, m // 4)
    # A step that takes out most of a long tour is only a restart.
    most_removed = min(schedule.most_removed, max(_ALWAYS_REMOVABLE, m // 3))
    length = load(problem, links, tour)
    least = length
    forget_places(repair)
    copy_tour(tour, best)
    for step in range(1, schedule.steps + 1):
        begin_step(links, repair)
        allowed = int(min(-temperature * math.log(uniform(random)), HUGE / 4))
        centre = centres[below(random, len(centres))]
        count = 1 + below(random, most_removed)
        change = remove(problem, links, repair, random, centre, count)
        added = insert(problem, links, repair, random, allowed - change)
        if added == HUGE or change + added > allowed:
            roll_back(links)
        else:
            length += change + added
        temperature *= cooling
        ends = step == schedule.steps or halted(problem)
        if ends or step % period == 0:
            write_tour(links, tour)
            fixed = below(random, m)
            others = Stretch(tour, wrapped(fixed + 1, m), m - 1)
            path_cost(problem, to_go, tour[fixed], others, tour[fixed])
            take_path(problem, to_go, tour[fixed], others)
            length = load(problem, links, tour)
        if length < least and (ends or below(random, m) < _COPIED_CLUSTERS):
            least = length
            write_tour(links, best)
        if ends:
            break
    return least


class Stepper:
    """Takes steps on one tour after another, with one set of tools."""

    def __init__(self, problem: Problem, nearness: Nearness, random: Random) -> None:
        self._problem = problem
        self.tools = new_tools(problem, nearness, random)
        self._everywhere = np.arange(problem.m, dtype=np.int32)

    def calibrate(self, tour: Ints) -> float:
        """Learn from a tour which edges are long. Returns its typical edge."""
        edge = typical_edge(self._problem, tour)
        if not len(self.tools.links.coarse.leaving):
            median = np.median(edge_costs(self._problem, tour))
            # A forbidden edge is always long.
            self.tools.repair.state.long_above = int(min(median + _LONG_EDGE * edge, self._problem.forbidden / 4))
        return edge

    def take_steps(self, tour: Ints, schedule: Schedule, centres: Ints | None = None) -> Ints:
        """Move `tour` on, with steps that begin at the clusters `centres`, or anywhere. Returns the best tour met."""
        best = np.empty_like(tour)
        take_steps(self._problem, self.tools, schedule, self._everywhere if centres is None else centres, tour, best)
        return best
