"""auto in 5 s on generated families, against the best that our solvers find in a much longer run."""

import argparse

import numpy as np
from common import Journal, publish, run_for, verdict

from gtsplab._experiments.families.recipe import Recipe

FAMILIES = ("grid", "scattered", "large_clusters", "asymmetric", "non_metric", "strokes")


def run(instance, solver, seconds, seed):
    return run_for(instance, seconds, seed, solver).cost


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[300, 600, 1200, 2400])
    parser.add_argument(
        "--rivals", nargs="+", default=["auto:60", "eax:60", "lns:60", "glkh:60", "gk:60"], metavar="SOLVER:SECONDS"
    )
    arguments, journal, rows = parser.parse_args(), Journal("families"), []
    for family in FAMILIES:
        gaps = []
        for size in arguments.sizes:
            recipe = Recipe(family=family, vertices=size)
            instance = recipe.generate()
            entries = [
                ("auto", 5.0, 1),
                *((name, float(seconds), 2) for name, seconds in (rival.split(":") for rival in arguments.rivals)),
            ]
            costs = [journal.measure((recipe.name, *entry), run, instance, *entry) for entry in entries]
            gaps.append(100 * (costs[0] / min(costs) - 1))
        rows.append((family, *(f"{gap:.2f}" for gap in (*gaps, np.mean(gaps))), verdict(np.mean(gaps) <= 0.3)))
    method = f"auto in 5 CPU s, in percent above the best of itself and {', '.join(arguments.rivals)} (solver:seconds)."
    publish("families", method, ("family", *(f"n = {size}" for size in arguments.sizes), "mean", "target 0.3"), rows)


if __name__ == "__main__":
    main()
