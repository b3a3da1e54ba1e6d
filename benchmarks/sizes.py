"""A good tour at once, at any size: a short solve against one 30 times as long, and against nearest neighbour.

Usage: python benchmarks/sizes.py [--journal NEW.json] [--only long --ends free]. It takes about four CPU hours.
"""

import argparse
import itertools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import OUTPUT, Journal, publish, run_for, verdict
from scipy.spatial import cKDTree

import gtsplab
from gtsplab import Instance
from gtsplab._model.instance import costs_of
from gtsplab._solving.route import ANY_CYCLE, WantedRoute

VERTICES = (10**2, 10**3, 10**4, 10**5, 10**6)
SIZES = (1, 2, 10, 10**2, 10**3, 10**4)
SHAPES = ("compact points", "scattered points", "strokes", "compact matrix", "scattered matrix")
ENDS = ("free", "fixed")
MOST_IN_A_MATRIX = 10**4
VERTICES_A_SECOND = 10**5
LONGER = 30
MOST_BEHIND = 1.25
SEED = 2027  # Not used while the search was tuned.
METHOD = f"""\
The cost of the default solver's tour after a short solve, as a share of that after a long one, and of nearest
neighbour's. The targets are at most {MOST_BEHIND} and at most 1. A short solve runs alone, for 1 s of CPU time, or for
1 s per {VERTICES_A_SECOND:,} vertices if there are more. A long one has {LONGER} times as much CPU time; it
may run beside one other job.

Each cell is one instance in the unit square, with one seed. Compact clusters are tiles, and scattered ones are drawn
from the whole square. Strokes are one-way lines (1 in a cluster), two-way lines (2) or circles. A matrix holds the
points' distances. With free ends the tour is a cycle; with fixed ones, a path between two given vertices."""


class Cell(NamedTuple):
    shape: str
    vertices: int
    size: int
    ends: str

    @property
    def exists(self):
        """Cells that would repeat others are left out. Clusters of two are only for two-way strokes."""
        too_large = self.vertices > MOST_IN_A_MATRIX and "matrix" in self.shape
        redundant = (self.size == 1 and "scattered" in self.shape) or (self.size == 2 and self.shape != "strokes")
        return self.size < self.vertices and not too_large and not redundant

    @property
    def seconds(self):
        return max(1, self.vertices / VERTICES_A_SECOND)


def in_tiles(points, size):
    """Equal clusters, each a rectangle of its own."""
    per_column = size * math.isqrt(len(points) // size)
    column = points[:, 0].argsort().argsort() // per_column
    return np.lexsort((points[:, 1], column)).argsort() // size


def strokes(count, size, random):
    """Lines that go one way or either, or circles. They are about as long as the gaps between them."""
    centres = random.random((count, 2)) @ [1, 1j]
    arms = np.exp(2j * np.pi * random.random(count)) * 0.4 / math.sqrt(count)
    turns = [1, -1] if size <= 2 else np.exp(2j * np.pi * np.arange(size + 1) / size)
    return Instance.from_strokes(centres[:, None] + np.outer(arms, turns), one_way=size == 1)


def generated(cell, seed=SEED):
    random = np.random.default_rng(seed)
    m = cell.vertices // cell.size
    if cell.shape == "strokes":
        return strokes(m, cell.size, random)
    points = random.random((cell.vertices, 2))
    clusters = in_tiles(points, cell.size) if "compact" in cell.shape else np.arange(cell.vertices) % m
    instance = Instance.from_coordinates(points, clusters)
    return Instance.from_matrix(instance.matrix(), clusters) if "matrix" in cell.shape else instance


def route_of(cell, instance):
    if cell.ends == "free":
        return ANY_CYCLE
    return WantedRoute(
        closed=False, start=0, end=int(np.flatnonzero(instance.cluster_of != instance.cluster_of[0])[-1])
    )


def nearest_by_rows(instance, is_unvisited):
    return lambda vertex: int(np.where(is_unvisited, costs_of(instance).row(vertex), np.inf).argmin())


def nearest_by_tree(instance, is_unvisited):
    """The tree is built anew when the visited vertices in it have cost as much time as that takes."""
    entries = instance.coordinates
    exits = getattr(costs_of(instance), "exits", entries)
    held, tree, wasted = [], None, math.inf

    def nearest(vertex):
        nonlocal held, tree, wasted
        count = 8
        while True:
            if wasted > len(held):
                held = np.flatnonzero(is_unvisited)
                tree = cKDTree(entries[held])
                wasted = 0
            found = held[np.atleast_1d(tree.query(exits[vertex], min(count, len(held)))[1])]
            if is_unvisited[found].any():
                return int(found[is_unvisited[found].argmax()])
            wasted += count
            count *= 4

    return nearest


def nearest_neighbour(instance, route):
    """From vertex 0, always to the nearest vertex of a cluster that is left. It shares no code with the solvers."""
    is_unvisited = np.ones(instance.n, bool)
    nearest = (nearest_by_rows if instance.coordinates is None else nearest_by_tree)(instance, is_unvisited)
    ends = [] if route.closed else [route.end]
    tour = [0]
    for vertex in tour + ends:
        is_unvisited[list(instance.clusters[instance.cluster_of[vertex]])] = False
    while len(tour) + len(ends) < instance.m:
        tour.append(nearest(tour[-1]))
        is_unvisited[list(instance.clusters[instance.cluster_of[tour[-1]]])] = False
    return gtsplab.check(instance, tour + ends, closed=route.closed)


def cost_at(instance, route, seconds):
    """A tour that comes after the limit does not count."""
    trace = run_for(instance, seconds, seed=1, route=route).trace
    return min((cost for found, cost in trace if found <= seconds), default=math.inf)


def measure(cell, what):
    instance = generated(cell)
    route = route_of(cell, instance)
    if what == "nearest":
        return nearest_neighbour(instance, route)
    return cost_at(instance, route, cell.seconds * {"short": 1, "long": LONGER}[what])


def all_cells():
    cells = itertools.product(SHAPES, VERTICES, SIZES, ENDS)
    return [cell for cell in itertools.starmap(Cell, cells) if cell.exists]


def row_of(cost, pair):
    behind = [cost(cell, "short") / cost(cell, "long") for cell in pair]
    against = [cost(cell, "short") / cost(cell, "nearest") for cell in pair]
    met = max(behind) <= MOST_BEHIND and max(against) <= 1
    cell = pair[0]
    return (cell.shape, f"{cell.vertices:,}", f"{cell.size:,}", *(f"{x:.2f}" for x in behind + against), verdict(met))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--journal", type=Path, default=OUTPUT / "sizes.json")
    parser.add_argument("--only", choices=["short", "long", "nearest"], help="measure only these, and publish nothing")
    parser.add_argument("--ends", choices=ENDS, help="with --only: only these cells")
    arguments = parser.parse_args()
    journal = Journal(arguments.journal)

    def cost(cell, what):
        return journal.measure((*cell, what), measure, cell, what)

    cells = all_cells()
    if arguments.only:
        for cell in cells:
            if arguments.ends in (None, cell.ends):
                cost(cell, arguments.only)
        return
    header = ["shape", "vertices", "in a cluster", "short / long: free", "fixed", "short / nearest: free", "fixed"]
    rows = [row_of(cost, pair) for pair in zip(cells[::2], cells[1::2], strict=True)]
    publish("sizes", METHOD, [*header, "verdict"], rows)


if __name__ == "__main__":
    main()
