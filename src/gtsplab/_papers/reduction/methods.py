"""The three reductions of section 4, applied to a prepared problem."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple, get_args

import numpy as np

from gtsplab._core.arrays import Flags
from gtsplab._core.errors import InputError, unknown_name
from gtsplab._model.instance import Instance, costs_of
from gtsplab._papers.reduction.differences import Doubt
from gtsplab._papers.reduction.edges import remove_edges
from gtsplab._papers.reduction.vertices import remove_vertices
from gtsplab._search.compiled.prepare import Prepared
from gtsplab._search.compiled.problem import HUGE, restricted, with_matrix
from gtsplab._search.compiled.units import Units

ReductionMethod = Literal["vertex", "edge", "combined"]
METHODS = get_args(ReductionMethod)


class Reduced(NamedTuple):
    prepared: Prepared  # With all its vertices, and with the removed edges forbidden.
    alive: Flags
    before_edges: Flags  # The vertices that were left when edge reduction began.


def require_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(unknown_name("reduction method", method, METHODS))


def _doubt(units: Units) -> Doubt:
    """Ordinary floats are compared as they were rounded, so that equal costs still tie."""
    margin = math.ceil(2 * units.rounding) if units.wide else 0
    return Doubt(margin=margin, faithful_up_to=math.ceil(min(units.faithful_up_to * units.scale, HUGE)))


def reduce_prepared(instance: Instance, prepared: Prepared, method: str) -> Reduced:
    """Takes over `prepared`, whose matrix it overwrites. A halted reduction is valid as far as it went."""
    problem = prepared.problem
    original = prepared.original
    order = np.lexsort((original, instance.cluster_of[original])).astype(np.int32)
    alive = np.ones(problem.n, np.bool_)
    doubt = _doubt(prepared.units)
    if method != "vertex":
        problem = with_matrix(problem, "the cost matrix of edge reduction")
    if not prepared.units.gives_bounds:  # Some cost is far lower than it seems, so nothing is surely redundant.
        return Reduced(replace(prepared, problem=problem), alive, alive.copy())
    is_lone_and_charged = instance.m == 1 and costs_of(instance).charges_lone_vertex  # The test overlooks that cost.
    if method != "edge" and not is_lone_and_charged:
        remove_vertices(problem, alive, order, doubt)
    before_edges = alive.copy()
    if method != "vertex":
        remove_edges(problem, alive, order, doubt)
    return Reduced(replace(prepared, problem=problem), alive, before_edges)


def without_removed(reduced: Reduced) -> Prepared:
    problem = reduced.prepared.problem
    kept = np.flatnonzero(reduced.alive)
    if len(kept) == problem.n:
        return reduced.prepared
    original = reduced.prepared.original
    return Prepared(
        restricted(problem, kept.astype(np.int32)), original[reduced.alive[: len(original)]], reduced.prepared.units
    )
