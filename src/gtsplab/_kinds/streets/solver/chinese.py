"""The two postman problems that are polynomial (Edmonds and Johnson, 1973), for required links that hang together.

If every link costs the same both ways, the extra passes are the lightest T-join. If every required link is one-way,
they are the cheapest flow. Both libraries work in whole numbers, so each answer comes with a bound in the true costs.
"""

from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Longs
from gtsplab._core.sums import exact_float_sum
from gtsplab._kinds.streets.solver.flows import PATH_BITS, whole_costs
from gtsplab._kinds.streets.solver.joins import Joins
from gtsplab._kinds.streets.solver.library_calls import cheapest_flow, flow_potentials
from gtsplab._kinds.streets.solver.streets import Passes, Streets
from gtsplab._kinds.streets.solver.worker import Worker
from gtsplab._search.linear.fixed_point import exact_dot


class Answer(NamedTuple):
    passes: Passes  # They may be disconnected, if a stop is on no required link.
    bound: Fraction


def service_bound(streets: Streets) -> Fraction:
    """Each required link, the cheaper way."""
    return exact_float_sum(streets.costs[streets.required & ~streets.fixed].min(axis=1))


def polynomial_answers(streets: Streets, worker: Worker) -> Iterator[Answer]:
    """Ever better ones, or none if it is neither problem. PyMatching has no wheel for Linux on arm64."""
    served = streets.required & ~streets.fixed
    if not served.any() or np.ptp(streets.parts(served)[streets.ends[served]]) > 0:
        return
    if np.isinf(streets.costs[served]).any(axis=1).all():
        yield from _by_flow(streets, worker, served)
    elif np.array_equal(*streets.costs.T) and find_spec("pymatching"):
        for joined, bound in Joins(streets, worker).proved():
            yield Answer(np.outer(np.count_nonzero([served, joined], axis=0), [1, 0]), service_bound(streets) + bound)


def _by_flow(streets: Streets, worker: Worker, served: Flags) -> Iterator[Answer]:
    """On the costs' leading digits, and then on reduced costs, which leave room for the other digits."""
    is_open = np.isfinite(streets.costs)
    (whole, unit) = whole_costs(streets)
    arcs = streets.arcs(*np.nonzero(is_open))
    costs = whole[is_open]
    base = np.where(is_open & served[:, None], 1, 0)
    supplies = -streets.outflows(base @ [1, -1] + streets.carried)
    capacities = np.full(len(arcs), np.abs(supplies).sum() + 1)

    def answers(weights: Longs, weight_unit: Fraction, constant: Fraction) -> Iterator[Answer]:
        flows = worker.call(cheapest_flow, arcs, weights, capacities, supplies)
        if flows is not None:
            passes = base.copy()
            passes[is_open] += flows
            yield Answer(passes, service_bound(streets) + constant + exact_dot(weights, flows) * weight_unit)

    for answer in answers(costs, Fraction(unit), Fraction(0)):
        yield answer
        potentials = worker.call(flow_potentials, arcs, costs, capacities, supplies)
        reduced = costs + potentials[arcs] @ [1, -1]
        finer = 2 ** (PATH_BITS - 2 * streets.size.bit_length())
        left_off = np.minimum(streets.costs[is_open] / unit - costs, 1)
        weights = np.minimum(reduced, streets.size) * finer + np.floor(left_off * finer).astype(np.int64)
        yield from answers(weights, Fraction(unit) / finer, -exact_dot(potentials, supplies) * Fraction(unit))
