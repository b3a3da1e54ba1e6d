"""Reference costs for the generated families: what each of several solvers finds in two minutes.

    python benchmarks/references.py --release CHECKOUT_OF_930b12c --scatter PROGRAM --eax PROGRAM

Every tour is checked here, and its cost is kept in reports/benchmarks/references.json. The script makes only the runs
that the file lacks. yardstick.py and scattered.py say how the two programs are called.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import OUTPUT, Journal, run_for, yardstick_input

import gtsplab
from gtsplab._experiments.families.recipe import Recipe

SECONDS = 120
SEED = 100  # Not one of those that are judged.
REFERENCES = OUTPUT / "references.json"
MOST_CLUSTERS_FOR_EXACT = 60

_FIELD_FAMILIES = {"drone": 8, "robot_arm": 8, "order_picking": 5, "close_enough": 12}


def _recipe(family, clusters, size):
    return Recipe(family=family, vertices=clusters * size, cluster_size=size)


FIELD = [
    _recipe(family, clusters, size)
    for clusters in (60, 300, 150)
    for family, size in (_FIELD_FAMILIES | {"drone_wide_turns": 16 if clusters < 300 else 8}).items()
]
RANDOM = [
    _recipe(family, clusters, 5) for clusters in (40, 60, 50) for family in ("non_metric", "non_metric_symmetric")
]
SOLVERS = ("930b12c", "scatter_yardstick", "eax_yardstick", "gk", "real_glkh", "exact", "auto")


def wanted_solvers(instance):
    unfit = {"exact": instance.m > MOST_CLUSTERS_FOR_EXACT, "eax_yardstick": not instance.symmetric}
    return [name for name in SOLVERS if not unfit.get(name)]


def own(solver, parameters, instance):
    return run_for(instance, SECONDS, SEED, solver, parameters).tour


def release(checkout, instance):
    with tempfile.TemporaryDirectory() as folder:
        gtsplab.write(instance, f"{folder}/instance.gtsp")
        command = [sys.executable, "-m", "gtsplab", "solve", f"{folder}/instance.gtsp", "--json", "--seed", str(SEED)]
        environment = os.environ | {"PYTHONPATH": str(Path(checkout, "src"))}
        answer = subprocess.check_output([*command, "--time-limit", str(SECONDS)], env=environment)
    return [vertex - 1 for vertex in json.loads(answer)["tour"]]


def scatter_yardstick(program, instance, seconds=SECONDS, seed=SEED):
    with yardstick_input(instance) as path:
        words = subprocess.check_output([program, path, str(seconds), str(seed), "tour=1"]).split()
    return [int(word) - 1 for word in words[2:]]


def eax_yardstick(program, instance):
    """It has no time limit, and stops when a population of 300 has converged."""
    with yardstick_input(instance) as path:
        subprocess.check_output([program, path, "300", str(SEED), "0", "2", f"{path}.tour"])
        return [int(word) - 1 for word in Path(f"{path}.tour").read_text().split()[1:-1]]


def checked_cost(solve, instance):
    return gtsplab.check(instance, solve(instance))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("release", "scatter", "eax"):
        parser.add_argument(f"--{name}")
    parser.add_argument("--only", nargs="+", choices=SOLVERS, help="for now, run only these")
    parser.add_argument("--journal", type=Path, default=REFERENCES)
    arguments = parser.parse_args()
    journal = Journal(arguments.journal)
    solvers = {
        "930b12c": arguments.release and partial(release, arguments.release),
        "scatter_yardstick": arguments.scatter and partial(scatter_yardstick, arguments.scatter),
        "eax_yardstick": arguments.eax and partial(eax_yardstick, arguments.eax),
        "gk": partial(own, "gk", None),
        "real_glkh": partial(own, "glkh", {"engine": "lkh"}),
        "exact": partial(own, "exact", None),
        "auto": partial(own, "auto", None),
    }
    for name in arguments.only or SOLVERS:
        for recipe in [*FIELD, *RANDOM] if solvers[name] else ():
            instance = recipe.generate()
            if name in wanted_solvers(instance):
                key = (recipe.name, instance.fingerprint, name)
                print(*key, journal.measure(key, checked_cost, solvers[name], instance), flush=True)


if __name__ == "__main__":
    main()
