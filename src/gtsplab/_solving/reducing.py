"""Reduce an instance, apart from any search."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from gtsplab._core.clock import Clock
from gtsplab._model.checking import tour_indices
from gtsplab._model.costs import Costs, RestrictedCosts
from gtsplab._model.instance import Instance, costs_of, subset
from gtsplab._papers.reduction.methods import Reduced, ReductionMethod, reduce_prepared, require_method
from gtsplab._search.compiled.prepare import Purpose, prepare
from gtsplab._search.run import Run
from gtsplab._solving.supervisor import supervise
from gtsplab._solving.support import require_plain


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """A smaller instance with the same optimal cost.

    Attributes:
        instance: the smaller instance. Removed edges are forbidden in it, and its vertices keep their labels.
        kept: the original index of each of its vertices.
        method: "vertex", "edge" or "combined".
        vertices_removed: their number.
        edges_removed: of `edges_considered`. An edge of a symmetric instance counts once.
        edges_considered: the allowed edges between clusters when edge reduction began.
        seconds: wall time without compilation.
        cpu_seconds: CPU time without compilation.
    """

    instance: Instance
    kept: list[int] = field(repr=False)
    method: ReductionMethod
    vertices_removed: int
    edges_removed: int
    edges_considered: int
    seconds: float
    cpu_seconds: float

    def restore(self, tour: Sequence[int]) -> list[int]:
        """A tour of the reduced instance, in the original's vertex indices."""
        return [self.kept[vertex] for vertex in tour_indices(self.instance, tour)]


def reduce_instance(original: Instance, method: str) -> Reduction:
    clock = Clock()
    require_method(method)
    require_plain(original, "reduction")
    run = Run(clock, 0)
    results = []

    def work() -> None:
        prepared = prepare(original, halt=run.halt, purpose=Purpose(forbidding=method != "vertex"))
        results.append(reduce_prepared(original, prepared, method))

    supervise(work, run, lambda: False, lambda: None)
    reduced = results[0]
    internal = np.argsort(reduced.prepared.original)
    kept = np.flatnonzero(reduced.alive[internal])
    costs: Costs = costs_of(original).subset(kept)
    removed = 0
    considered = 0
    if method != "vertex" and original.m > 1:  # A lone cluster has no edge.
        considered, removed = _count_edges(original, reduced)
        problem = reduced.prepared.problem
        forbidden = np.array([problem.matrix[row, internal[kept]] >= problem.forbidden for row in internal[kept]])
        costs = RestrictedCosts(costs, forbidden)
    return Reduction(
        instance=subset(original, kept, costs),
        kept=kept.tolist(),
        method=cast(ReductionMethod, method),
        vertices_removed=original.n - len(kept),
        edges_removed=removed,
        edges_considered=considered,
        seconds=clock.wall(),
        cpu_seconds=clock.cpu(),
    )


def _count_edges(instance: Instance, reduced: Reduced) -> tuple[int, int]:
    """The allowed edges between clusters before edge reduction, and how many of them it forbade."""
    problem = reduced.prepared.problem
    original = reduced.prepared.original
    present = reduced.before_edges
    complete = not costs_of(instance).may_forbid
    before = np.intp(0)
    after = before
    for row in np.flatnonzero(present):
        between = present & (problem.cluster_of != problem.cluster_of[row])
        after += np.count_nonzero(between & (problem.matrix[row] < problem.forbidden))
        if not complete:
            between &= np.isfinite(costs_of(instance).row(original[row])[original])
        before += np.count_nonzero(between)
    arcs_per_edge = 2 if instance.symmetric else 1
    return int(before) // arcs_per_edge, int(before - after) // arcs_per_edge
