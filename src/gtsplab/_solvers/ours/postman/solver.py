"""Search a small network in full. Round a large one's relaxation, then search it region by region."""

from fractions import Fraction

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from gtsplab._core.arrays import Flags
from gtsplab._model.arc_routing import Tasks
from gtsplab._search.run import Run
from gtsplab._solvers.ours.postman.streets import Passes, Streets, streets_of, tour_of
from gtsplab._solvers.ours.postman.tree import Tree

_SMALL_LINKS = 450  # Up to this size, the whole tree has a fair chance of being finished
_SMALL_NODES = 400  # within this many nodes.
_SMALL_SHARE = 0.7  # Of the time left, for that tree.
_WHOLE_SHARE = 0.4  # The same for the root of a larger network.
_FIRST_REGION = 100  # Places. So few make a quick first sweep.
_REGION_GROWTH = 1.3  # After a sweep that gained little.
_REGION_NODES = 25  # In a region's tree. Most gains come from its first dive.
# With no time limit, a sweep that gains less than this share of the cost is the last.
_WORTHWHILE = 2e-4


def solve_network(tasks: Tasks, run: Run) -> bool:
    """False if the linear programs gave no walk."""
    streets = streets_of(tasks)
    whole = Tree(streets, run, None, lambda passes: run.offer(tour_of(streets, tasks, passes)))
    run.next_iteration()
    small = len(streets.ends) <= _SMALL_LINKS
    deadline = run.elapsed() + (_SMALL_SHARE if small else _WHOLE_SHARE) * run.remaining()
    proved = whole.explore(_SMALL_NODES if small else 1, deadline)
    places = float(_FIRST_REGION)
    while True:
        run.walk_bound = whole.bound / Fraction(streets.scale)
        if proved or run.stopped or whole.best is None or whole.bound >= whole.best_cost:
            return whole.best is not None
        before = whole.best_cost
        proved = _sweep(streets, whole, run, int(places))
        whole.consider(whole.rounder.polished(whole.best))
        run.statistics.setdefault("sweeps", []).append(int(places))
        if before - whole.best_cost <= _WORTHWHILE * before:
            if run.time_limit is None:
                return True
            places *= _REGION_GROWTH


def _sweep(streets: Streets, whole: Tree, run: Run, places: int) -> bool:
    """Returns whether a region was the whole network and was searched to the end."""
    graph, waiting = streets.graph(slice(None)), streets.stops.copy()
    while waiting.sum() > 0.1 * streets.stops.sum() and run.next_iteration():
        options = [
            np.isin(
                np.arange(streets.size),
                breadth_first_order(graph, seed, directed=False, return_predecessors=False)[:places],
            )
            for seed in run.generator.choice(np.flatnonzero(waiting), 4)
        ]
        inside = max(options, key=lambda option: np.count_nonzero(option & waiting))
        waiting &= ~inside
        passes = np.array(whole.best)
        region, links = _region(streets, passes, inside)
        start = np.vstack([passes[links], np.zeros((len(region.ends) - links.sum(), 2), np.int64)])
        tree = Tree(region, run, start, lambda _: None, proves=bool(inside.all()))
        proved = tree.explore(_REGION_NODES * max(1, places / streets.size) ** 3)
        passes[links] = np.array(tree.best)[: links.sum()]
        whole.consider(passes)
        if inside.all():
            whole.bound = max(whole.bound, tree.bound)
        if proved and links.all():
            return True
    return False


def _region(streets: Streets, passes: Passes, inside: Flags) -> tuple[Streets, Flags]:
    """The network within a region, and which links that has.

    Each connected piece of the walk outside becomes a hub, with a fixed link from each place where it meets the region.
    """
    links = inside[streets.ends[:, 0]] & inside[streets.ends[:, 1]]
    outside = ~links & passes.any(axis=1)
    tails, heads = streets.ends[outside].T
    net = passes[outside] @ [1, -1]
    outflow = np.bincount(tails, net, streets.size) - np.bincount(heads, net, streets.size)
    touching = np.flatnonzero(inside & np.isin(np.arange(streets.size), streets.ends[outside]))
    pieces, hubs = np.unique(streets.parts(outside)[touching], return_inverse=True)
    number, size = np.cumsum(inside) - 1, int(inside.sum())
    region = streets._replace(
        size=size + len(pieces),
        ends=np.vstack([number[streets.ends[links]], np.stack([number[touching], size + hubs], axis=1)]),
        costs=np.vstack([streets.costs[links], np.full((len(touching), 2), np.inf)]),
        required=np.append(streets.required[links], np.ones(len(touching), np.bool_)),
        carried=np.append(streets.carried[links], outflow[touching].astype(np.int64)),
        stops=np.append(streets.stops[inside], np.ones(len(pieces), np.bool_)),
    )
    return region, links
