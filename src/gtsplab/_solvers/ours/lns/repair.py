"""What a step's removal leaves for its insertion: the clusters that are out, and the long edges.

Insertion looks for places through lists of near vertices. Those miss the middle of a long edge, so long edges are
listed as they arise, and are all tried.
"""

from typing import NamedTuple

from gtsplab._core.arrays import Flags, Ints, flags, ints
from gtsplab._core.jit import helper, inline
from gtsplab._core.structs import Struct, new_struct
from gtsplab._search.compiled.neighbours import Candidates
from gtsplab._search.compiled.problem import (
    Problem,
)
from gtsplab._solvers.ours.lns.links import Links


class State(Struct):
    long_above: int  # The length above which an edge is long.
    long_edges: int  # In `long_tails`.


class Repair(NamedTuple):
    nearest: Candidates
    removed: Ints  # Clusters.
    long_tails: Ints  # The vertices that long edges leave.
    is_listed: Flags  # For each vertex, whether it is in `long_tails`.
    state: State


def new_repair(problem: Problem, nearest: Candidates) -> Repair:
    return Repair(
        nearest=nearest,
        removed=ints(problem.m),
        long_tails=ints(problem.n),
        is_listed=flags(problem.n),
        state=new_struct(State),
    )


@inline
def list_if_long(links: Links, repair: Repair, tail: int) -> None:
    if links.length[tail] > repair.state.long_above and not repair.is_listed[tail]:
        repair.is_listed[tail] = True
        repair.long_tails[repair.state.long_edges] = tail
        repair.state.long_edges += 1


@helper
def forget_long_edges(repair: Repair) -> None:
    for tail in repair.long_tails[: repair.state.long_edges]:
        repair.is_listed[tail] = False
    repair.state.long_edges = 0
