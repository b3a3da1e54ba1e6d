"""What the simple population solvers share."""

import numpy as np

from gtsplab._core.jit import Ints, Longs, kernel, longs
from gtsplab._search.construction import random_tour
from gtsplab._search.operators import normalise, reverse
from gtsplab._search.problem import Problem, cluster_at, tour_cost
from gtsplab._search.run import Run
from gtsplab._search.tour_moves import Moves, swap_and_two_opt, two_opt

# How far `improved` takes a tour.
UNTOUCHED, ONE_MOVE_EACH, LOCAL_OPTIMUM, TWO_OPTIMAL = range(4)


def random_tours(problem: Problem, run: Run, size: int) -> Ints:
    """The first is the warm start, if there is one."""
    tours = np.array([random_tour(problem, run.generator) for _ in range(size)])
    if run.initial is not None:
        tours[0] = run.initial
    return tours


@kernel
def _improve(problem: Problem, moves: Moves, tours: Ints, levels: Longs, costs: Longs) -> None:
    for index in range(len(tours)):
        tour, m = tours[index], tours.shape[1]
        if levels[index] == TWO_OPTIMAL:
            while two_opt(problem, moves, tour, False):
                pass
        elif levels[index] != UNTOUCHED:
            swap_and_two_opt(problem, moves, tour, levels[index] == ONE_MOVE_EACH)
        normalise(problem, tour, moves.spare)
        if problem.symmetric and cluster_at(problem, tour[1]) > cluster_at(problem, tour[m - 1]):
            reverse(tour, 1, m - 1)
        costs[index] = tour_cost(problem, tour)


def improved(problem: Problem, moves: Moves, run: Run, tours: Ints, levels: Longs | int) -> Longs:
    """Improve tours in place, write equal cycles the same way, and offer the best. Returns their costs."""
    costs = longs(len(tours))
    _improve(problem, moves, tours, longs(len(tours)) + levels, costs)
    if len(costs) and costs.min() < run.best_cost:
        run.offer(tours[costs.argmin()])
    return costs
