"""The local improvement procedure (section 3)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gtsplab._core.jit import Ints, Longs, inline, kernel
from gtsplab._search.cluster_optimisation import optimise_clusters
from gtsplab._search.operators import normalise
from gtsplab._search.plain_moves import plain_direct_two_opt, plain_inserts, plain_swaps, plain_two_opt
from gtsplab._search.problem import Problem, halted, tour_cost
from gtsplab._search.tour_moves import Moves, choosing_two_opt, direct_two_opt, inserts, swaps, two_opt
from gtsplab._solvers.gk.neighbour_swap import Swapper, neighbour_swap, new_swapper
from gtsplab._solvers.gk.reachable import Layers, new_layers, optimise_reachable

# The three neighbour swaps are numbered by their k.
SEARCHES = (
    "swaps",
    "inserts",
    "neighbour_swap_2",
    "neighbour_swap_3",
    "neighbour_swap_4",
    "direct_two_opt",
    "two_opt",
    "choosing_two_opt",
)
_SWAPS, _INSERTS, _DIRECT_TWO_OPT, _TWO_OPT, _CHOOSING_TWO_OPT = 0, 1, 5, 6, 7


class Improver(NamedTuple):
    moves: Moves
    swapper: Swapper
    searches: Ints  # The paper's heuristic vector H.
    longest_edges: int
    optimises_clusters: bool
    skips_unreachable: bool
    layers: Layers
    drops_failed: bool


def new_improver(
    problem: Problem,
    moves: Moves,
    searches: Sequence[str],
    *,
    edge_share: float = 0.25,
    optimises_clusters: bool = True,
    skips_unreachable: bool = False,
    drops_failed: bool = True,
) -> Improver:
    return Improver(
        moves=moves,
        swapper=new_swapper(problem.m),
        searches=np.array([SEARCHES.index(name) for name in searches], np.int32),
        longest_edges=int(edge_share * problem.m),
        optimises_clusters=optimises_clusters,
        skips_unreachable=skips_unreachable,
        layers=new_layers(problem),
        drops_failed=drops_failed,
    )


@kernel
def choose_vertices(problem: Problem, improver: Improver, tour: Ints) -> int:
    """Cluster optimisation. Returns the tour's cost."""
    if improver.skips_unreachable:
        return optimise_reachable(problem, improver.layers, improver.moves.to_go, tour)
    return optimise_clusters(problem, improver.moves.to_go, tour)


@inline
def _one_pass(problem: Problem, improver: Improver, search: int, tour: Ints) -> bool:
    moves = improver.moves
    if search == _SWAPS:
        return plain_swaps(problem, tour) if moves.plain else swaps(problem, tour)
    if search == _INSERTS:
        if moves.plain:
            return plain_inserts(problem, moves, tour, 1, True, False)
        return inserts(problem, moves, tour, 1, False)
    if search == _DIRECT_TWO_OPT:
        if moves.plain:
            return plain_direct_two_opt(problem, moves, tour, improver.longest_edges)
        return direct_two_opt(problem, moves, tour, improver.longest_edges)
    if search == _TWO_OPT:
        return plain_two_opt(problem, moves, tour, False) if moves.plain else two_opt(problem, moves, tour, False)
    if search == _CHOOSING_TWO_OPT:
        return choosing_two_opt(problem, moves, tour)
    return neighbour_swap(problem, moves, improver.swapper, tour, search)


@kernel
def improve_all(problem: Problem, improver: Improver, tours: Ints, costs: Longs) -> None:
    """Run the searches in turn on each tour, dropping each when it fails; then optimise the clusters."""
    moves = improver.moves
    for index in range(len(tours)):
        tour, active = tours[index], 0
        for search in improver.searches:
            active |= 1 << search
        everything = active
        while active and not halted(problem):
            for search in improver.searches:
                if not active >> search & 1:
                    continue
                if not _one_pass(problem, improver, search, tour):
                    active &= ~(1 << search | (search == _TWO_OPT) << _DIRECT_TWO_OPT)
                elif not improver.drops_failed:
                    active = everything
        if improver.optimises_clusters and not halted(problem):
            costs[index] = choose_vertices(problem, improver, tour)
        else:
            costs[index] = tour_cost(problem, tour)
        normalise(problem, tour, moves.spare)
