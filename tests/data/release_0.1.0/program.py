"""A user's program, written against release 0.1.0. Never change it: it must pass in every later release."""

import math
import subprocess
import sys
from pathlib import Path

import pandas as pd

import gtsplab

points = [(0, 0), (30, 0), (30, 40), (0, 40), (90, 90), (-50, 0)]
names, groups = list("abcdef"), ["west", "south", "east", "north", "east", "west"]
square = gtsplab.Instance.from_coordinates(points, groups, metric="EUC_2D", labels=names, name="square")
assert (square.n, square.m, square.symmetric, square.cost(0, 2), square.index("c")) == (6, 4, True, 50, 2)

seen = []
result = gtsplab.solve(square, seed=2, time_limit=5, threads=1, callback=seen.append)
assert (result.cost, sorted(result.labels), result.optimal, result.lower_bound) == (140, list("abcd"), True, 140)
assert sorted(result.cluster_labels) == sorted(square.cluster_labels) and result.stop_reason == "optimal"
tour, cost, seconds = seen[-1]
assert gtsplab.check(square, tour) == cost == result.trace[-1][1] and "140" in result.summary()
assert gtsplab.solve(square, "gk", parameters={"mutations": 4}, reduce="combined", initial_tour=tour).cost == 140
path = gtsplab.solve(square, closed=False, start=5, end=2)
assert (path.labels, path.cost, gtsplab.check(square, path.tour, closed=False)) == (list("fdbc"), 154, 154)

frame = pd.DataFrame({"id": names, "x": [x for x, _ in points], "y": [y for _, y in points], "cluster": groups})
assert gtsplab.solve(gtsplab.Instance.from_dataframe(frame)).cost == 140
assert gtsplab.cluster(gtsplab.Instance.from_coordinates(points), 3).m == 3
reduction = gtsplab.reduce(square, "vertex")
assert gtsplab.check(square, reduction.restore(gtsplab.solve(reduction.instance).tour)) == 140

streets = gtsplab.Instance.from_links(
    [("a", "b", 5), ("b", "c", 4, 6), ("c", "a", 3, None, False)], required_vertices=["a"]
)
walk = gtsplab.solve(streets)
assert (walk.cost, sorted(walk.walk_links), walk.walk[0]) == (12, [0, 1, 2], walk.walk[-1])

for matrix, error in (
    ([[0, math.inf], [1, 0]], gtsplab.InfeasibleError),
    ([[0, math.nan], [1, 0]], gtsplab.InputError),
):
    try:
        gtsplab.solve(gtsplab.Instance.from_matrix(matrix))
    except error:
        pass
    else:
        raise AssertionError(f"no {error.__name__}")

gtsplab.write(square, "square.gtsp")
result.write("square.tour")
assert gtsplab.check(gtsplab.read(Path("square.gtsp")), "square.tour") == 140
checked = subprocess.check_output([sys.executable, "-m", "gtsplab", "check", "square.gtsp", "square.tour"], text=True)
assert checked == "valid tour, cost 140\n"
