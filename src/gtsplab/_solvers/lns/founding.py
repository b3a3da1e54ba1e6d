"""First tours for a population: insert the clusters one by one, and then take a few steps."""

from collections.abc import Iterator

import numpy as np

from gtsplab._core.arrays import Ints, ints
from gtsplab._core.jit import kernel
from gtsplab._core.random import Random
from gtsplab._search.compiled.problem import HUGE, Problem, copy_tour, costs_between, halted
from gtsplab._solvers.lns.insertion import grow
from gtsplab._solvers.lns.steps import MOST_REMOVED, Schedule, Tools, new_tools, take_steps
from gtsplab._solvers.survey import Survey

_HOT = 0.4  # In typical edges.
_COLD = 0.1
_VERTICES_AT_ONCE = 5000  # In the clusters of a batch of tours, after which the clock is read.


def _random_orders(problem: Problem, count: int, generator: np.random.Generator) -> Ints:
    """Each row has a vertex of each cluster."""
    return generator.permuted(np.tile(problem.start[:-1], (count, 1)), axis=1)


def _outward_orders(problem: Problem, count: int, generator: np.random.Generator) -> Ints:
    """Each row leads away from a random vertex. Through scattered clusters, each such tour finds its own region."""
    origins = generator.integers(problem.n, size=count, dtype=np.int32)
    firsts = problem.start[:-1]
    costs = costs_between(problem, origins, np.arange(problem.n, dtype=np.int32))
    costs[np.arange(count), origins] = -HUGE
    orders = firsts[np.argsort(np.minimum.reduceat(costs, firsts, axis=1), kind="stable")]
    orders[:, 0] = origins
    return orders


@kernel
def _found(problem: Problem, tools: Tools, schedule: Schedule, clusters: Ints, tours: Ints, spare: Ints) -> None:
    for row in range(len(tours)):
        if halted(problem):  # An order is a tour too.
            return
        copy_tour(tours[row], spare)
        grow(problem, tools.links, tools.repair, tools.random, spare)
        take_steps(problem, tools, schedule, clusters, spare, tours[row])


class InsertingFounder:
    """For a problem that can be scanned."""

    def __init__(self, survey: Survey, random: Random, outwards: bool, steps_per_cluster: int = 0) -> None:
        problem = survey.problem
        edge = survey.nearness.edge
        self._problem = problem
        self._generator = np.random.default_rng(random)
        self.tools = new_tools(problem, survey.nearness, random)
        self._schedule = Schedule(1 + steps_per_cluster * problem.m, _HOT * edge, _COLD * edge, MOST_REMOVED)
        self._new_orders = _outward_orders if outwards else _random_orders

    def __call__(self, count: int) -> Iterator[Ints]:
        problem = self._problem
        clusters = np.arange(problem.m, dtype=np.int32)
        batch = 1 + _VERTICES_AT_ONCE // problem.n
        for done in range(0, count, batch):
            tours = self._new_orders(problem, min(batch, count - done), self._generator)
            _found(problem, self.tools, self._schedule, clusters, tours, ints(problem.m))
            yield tours
