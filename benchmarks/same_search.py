"""Check that a change to the code leaves every solver's search as it was, and as fast.

Usage: python benchmarks/same_search.py COMMIT

The two versions solve the same seeded cases in turn, each in a process of its own. The exit code is 1 if any differ.
"""

import argparse
import hashlib
import json
import os
import sys
from functools import cache

import numpy as np
from versions import Version

import gtsplab
from gtsplab import Instance

# Each variant's solver, parameters and iteration limit.
VARIANTS = {
    "auto": ("auto", {}, 150),
    "eax": ("eax", {}, 30),
    "lns": ("lns", {}, 40),
    "exact": ("exact", {"heuristic_start": False}, 2),
    "glkh": ("glkh", {"runs": 8, "max_trials": 2, "initial_period": 30}, 14),
    "gk": ("gk", {}, 8),
    "gk, plain": ("gk", {"plain": True, "skip_unreachable": True, "local_searches": ["choosing_two_opt"]}, 4),
    "gkk, plain": ("gkk", {"plain": True, "first_generation": 0.3, "first_generation_asymmetric": 0.3}, 3),
    "sd": ("sd", {}, 12),
    "sg": ("sg", {}, 200),
    "pso": ("pso", {}, 60),
}
SCALING_VARIANTS = ("auto", "eax", "lns", "glkh")
ONLY_FOR_AUTO = ("precedences", "overlap", "a town")
MOST_VERTICES_FOR_EXACT = 200
MOST_VERTICES_WITH_A_MATRIX = 1000


def distances(tails, heads):
    return np.linalg.norm(tails[:, None] - heads, axis=2)


def strokes(generator, count):
    ends = generator.integers(1000, size=(count, 1, 2)) + generator.integers(60, size=(count, 2, 2))
    starts, stops = ends.reshape(-1, 2), ends[:, ::-1].reshape(-1, 2)
    return Instance.from_matrix(distances(stops, starts).round(), np.arange(2 * count) // 2)


def streets(generator, side):
    places = np.arange(side * side).reshape(side, side)
    across, down = np.stack([places[:, :-1], places[:, 1:]]), np.stack([places[:-1], places[1:]])
    pairs = np.hstack([across.reshape(2, -1), down.reshape(2, -1)]).T.tolist()
    return Instance.from_links(
        (*pair, *generator.integers(10, 30, 2).tolist(), generator.random() < 0.5) for pair in pairs
    )


@cache
def cases():
    """Each instance, with its options for `solve`."""
    generator = np.random.default_rng(0)

    def points(count):
        return generator.integers(10_000, size=(count, 2))

    def compact(count, metric="EUC_2D", scale=1):
        return gtsplab.cluster(Instance.from_coordinates(points(count) * scale, metric=metric))

    clouds = np.repeat(points(20), 30, axis=0) + points(600) // 4
    skewed = points(650)
    uphill = (distances(skewed, skewed) * generator.uniform(1, 1.3, (650, 650))).round()
    sparse = np.where(generator.random((150, 150)) < 0.3, np.inf, generator.integers(1000, size=(150, 150)))
    chains = [(cluster, cluster + 7) for cluster in range(1, 50, 2)]
    return {
        "compact": (compact(400), {}),
        "floats": (compact(150, "euclidean"), {}),
        "scattered": (Instance.from_coordinates(points(300), np.arange(300) % 50, metric="EUC_2D"), {}),
        "large clusters": (Instance.from_coordinates(clouds, np.arange(600) // 30, metric="CEIL_2D"), {}),
        "nearly symmetric": (gtsplab.cluster(Instance.from_matrix(uphill)), {}),
        "forbidden edges": (Instance.from_matrix(sparse, np.arange(150) % 50), {}),
        "strokes": (strokes(generator, 60), {}),
        "strokes from a start": (strokes(generator, 50), {"closed": False, "start": 3}),
        "a path on the globe": (compact(120, "great_circle", 0.005), {"closed": False, "start": 0, "end": 1}),
        "reduced": (compact(350, "ATT"), {"reduce": "combined"}),
        "windy streets": (streets(generator, 9), {}),
        "no matrix": (compact(5500), {}),
        "precedences": (Instance.from_coordinates(points(120), np.arange(120) % 60, precedences=chains), {"start": 0}),
        "overlap": (Instance.from_coordinates(points(150), [range(i, i + 6) for i in range(0, 145, 3)]), {}),
        "a town": (streets(generator, 30), {"closed": False, "start": 0}),
    }


def suits(variant, name, instance):
    if name in ONLY_FOR_AUTO:
        return variant == "auto"
    if variant == "exact":
        return instance.n <= MOST_VERTICES_FOR_EXACT
    return variant in SCALING_VARIANTS or instance.n <= MOST_VERTICES_WITH_A_MATRIX


def serve():
    """Solve each case that standard input names."""
    for line in sys.stdin:
        variant, name = json.loads(line)
        (instance, options), (solver, parameters, iterations) = cases()[name], VARIANTS[variant]
        result = gtsplab.solve(instance, solver, parameters=parameters, iteration_limit=iterations, **options)
        print(json.dumps([[result.tour, result.iterations], result.cpu_seconds]), flush=True)


def compare(before, after, variant, repeats):
    """A row of the table, and the cases that differ."""
    names = [name for name, (instance, _) in cases().items() if suits(variant, name, instance)]
    outcomes, differing, seconds = [], [], {before: 0.0, after: 0.0}
    for name in names:
        runs = {before: [], after: []}
        for repeat in range(repeats):
            for version in (after, before) if repeat % 2 else (before, after):
                runs[version].append(version.ask(variant, name))
        outcomes.append(runs[before][0][0])
        if any(outcome != outcomes[-1] for outcome, _ in runs[after]):
            differing.append(name)
        for version in seconds:
            seconds[version] += min(taken for _, taken in runs[version])
    digest = hashlib.sha256(json.dumps(outcomes).encode()).hexdigest()[:8]
    same, iterations = f"{len(names) - len(differing)} of {len(names)}", sum(count for _, count in outcomes)
    times = [f"{seconds[before]:.2f}", f"{seconds[after]:.2f}", f"{seconds[after] / seconds[before]:.2f}"]
    return [variant, digest, iterations, same, *times], differing


def main():
    from common import publish  # Not in the served processes, whose version may lack what it imports.

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--variants", nargs="+", default=list(VARIANTS), choices=VARIANTS)
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):  # The cores of a virtual machine can differ in speed.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    before, after, rows, all_same = Version(arguments.commit, __file__), Version(None, __file__), [], True
    for variant in arguments.variants:
        row, differing = compare(before, after, variant, arguments.repeats)
        print(*row, *(f"DIFFERS on {name!r}" for name in differing), file=sys.stderr)
        rows.append(row)
        all_same = all_same and not differing
    method = (
        f"Against commit {before.name}, on {len(cases())} generated instances, with one seed and an iteration "
        f"limit. A case's time is the least of {arguments.repeats} runs, made in turns on one core."
    )
    header = ["variant", "hash of its tours", "iterations", "same tour and iterations", "CPU s before", "now", "ratio"]
    publish("same_search", method, header, rows)
    sys.exit(not all_same)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
