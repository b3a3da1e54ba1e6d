"""What a solver's bound proves in the user's own numbers. "Optimal" is decided here, and nowhere else."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gtsplab._core.limits import MAX_EXACT_COST
from gtsplab._model.costs import Array
from gtsplab._model.instance import Instance, costs_of, tasks_of, total_cost

# Floats cannot be searched exactly, so a tour counts as optimal if only rounding separates it from the bound.
# A cost is searched in steps of about 2 ** -50 of the largest, and of m times that with penalties; over the m edges
# of a tour, the rounding thus stays below this share of their summed sizes, times the square of m.
_ROUNDING_SHARE = 2.0**-46
_GREATEST_SHARE = 1e-10  # Of the cost, however many clusters there are.
# Nor may the gap come near the tour's smallest cost, or the small costs would have played no part.
_SHARE_OF_SMALLEST = 1e-5


class Proof(NamedTuple):
    lower_bound: int | float | None
    optimal: bool


def certify(instance: Instance, steps: Array, bound: Fraction | None) -> Proof:
    """`steps` are the costs of the best tour's edges, and `bound` is one on every tour's exact cost."""
    if bound is None:
        return Proof(None, optimal=False)
    cost, whole, sizes = total_cost(instance, steps), costs_of(instance).integral, np.abs(steps[steps != 0])
    smallest = sizes.min(initial=np.inf)
    if tasks := tasks_of(instance):
        network = tasks.network
        whole, smallest = network.integral, _finest_detail(network.costs)
        if not whole or cost >= MAX_EXACT_COST:  # Then the lengths of the shortest paths are rounded sums.
            bound -= bound * len(network.labels) * Fraction(2) ** -52
    gap = sum(map(Fraction, steps.tolist())) - bound
    if whole:
        optimal = gap < 1 and sizes.max(initial=0) < MAX_EXACT_COST
    else:
        share = min(_GREATEST_SHARE, _ROUNDING_SHARE * (instance.m + 2) ** 2)
        optimal = gap <= min(share * sizes.sum(), _SHARE_OF_SMALLEST * smallest)
    if optimal:
        return Proof(cost, optimal=True)
    return Proof(min(cost, math.ceil(bound) if whole else _rounded_down(bound)), optimal=False)


def _finest_detail(costs: Array) -> float:
    """The smallest street, or the spread of all if they share a large constant. Either must outweigh the gap."""
    paid = costs[np.isfinite(costs) & (costs > 0)]
    return min(paid.min(), np.ptp(paid) or np.inf) if len(paid) else np.inf


def _rounded_down(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)
