"""The Noon-Bean transformation written out, for solvers other than ours."""

from collections.abc import Iterator

import numpy as np

from gtsplab._core.arrays import Ints, Longs
from gtsplab._core.errors import GtspError, InputError
from gtsplab._core.escaping import one_line
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.neighbours import cluster_gaps
from gtsplab._search.compiled.problem import Problem, halted, with_matrix

INT_MAX = 2**31 - 1  # LKH's costs are 32-bit.


def successors(problem: Problem) -> Ints:
    """The next vertex on each cluster's free cycle."""
    following = np.arange(1, problem.n + 1, dtype=np.int32)
    following[problem.start[1:] - 1] = problem.start[:-1]
    return following


def atsp_lines(problem: Problem, name: str, constant: int, numbering: Indices | None = None) -> Iterator[str]:
    """A TSPLIB file whose optimal tour costs m * `constant` more than the problem's.

    `numbering` lists the problem's vertices in the order that the file is to have them.
    """
    problem = with_matrix(problem, "the transformed matrix")
    order = np.arange(problem.n) if numbering is None else numbering
    following = successors(problem)
    yield from (f"NAME : {one_line(name)}", "TYPE : ATSP")
    yield f"COMMENT : Noon-Bean with M = {constant}; subtract {problem.m * constant} from a tour's length"
    yield from (f"DIMENSION : {problem.n}", "EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX")
    yield "EDGE_WEIGHT_SECTION"
    for tail in order if not halted(problem) else ():
        costs = problem.matrix[following[tail]]
        usable = (problem.cluster_of != problem.cluster_of[tail]) & (costs < min(constant, problem.forbidden))
        row = np.where(usable, costs + constant, 2 * constant)
        row[following[tail]] = 0
        yield " ".join(map(str, row[order].tolist()))
    yield "EOF"


def largest_cost(problem: Problem) -> int:
    """The greatest magnitude of an allowed cost between clusters."""
    problem = with_matrix(problem, "the transformed matrix")
    largest = 0
    for tail in range(0 if halted(problem) else problem.n):
        costs = problem.matrix[tail][problem.cluster_of != problem.cluster_of[tail]]
        largest = max(largest, int(np.abs(costs[costs < problem.forbidden]).max(initial=0)))
    return largest


def cheapest_exits(problem: Problem) -> Longs:
    """The cheapest arc out of each cluster."""
    return cluster_gaps(problem).min(axis=1)


def greatest_constant(precision: int) -> int:
    """M as the paper chooses it, for a program with 32-bit costs."""
    return INT_MAX // 4 // precision


def lkh_constant(problem: Problem, precision: int) -> int:
    """That M, if the costs stay below it."""
    constant = greatest_constant(precision)
    largest = largest_cost(problem)
    if problem.scale != 1:
        raise InputError("LKH takes whole-number costs only; scale and round them, or use the native engine")
    if largest >= constant:
        raise InputError(
            f"the costs do not fit LKH: with precision {precision} they must stay below {constant}, and the largest "
            f"is {largest}; lower the precision, scale the costs down, or use the native engine"
        )
    return constant


def extract(problem: Problem, atsp_tour: Indices) -> Ints:
    """The g-tour: the first vertex of each cluster along a tour of the transformed instance."""
    if not np.array_equal(np.sort(atsp_tour), np.arange(problem.n)):
        raise GtspError("the tour of the transformed instance does not visit each vertex once")
    clusters = problem.cluster_of[atsp_tour]
    tour = atsp_tour[clusters != np.roll(clusters, 1)].astype(np.int32)
    if len(tour) != problem.m:
        raise GtspError(
            f"the g-tour is infeasible: it enters {problem.m} clusters {len(tour)} times; "
            "allow more trials or candidates, or scale the costs down"
        )
    return tour


def expand(problem: Problem, tour: Ints) -> Indices:
    """The tour of the transformed instance that stands for a g-tour."""
    starts = problem.start[problem.cluster_of[tour]]
    ends = problem.start[problem.cluster_of[tour] + 1]
    return np.concatenate(
        [np.r_[vertex:end, start:vertex] for vertex, start, end in zip(tour, starts, ends, strict=True)]
    )
