"""auto against a yardstick for scattered clusters, annealings in C++ with successive halving, on BAF in 3 s each.

The yardstick is called as `PROGRAM INPUT SECONDS SEED tour=1`, with INPUT as for yardstick.py. It prints its cost, its
steps, and its tour from 1.
"""

import argparse

import numpy as np
from common import Journal, loader, publish, run_for, table_entries
from references import scatter_yardstick

import gtsplab

SECONDS = 3


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--seeds", type=int, default=1)
    arguments, load, journal = parser.parse_args(), loader(), Journal("scattered")

    def cost(name, instance, seed, best_known):
        if name == "auto":
            return run_for(instance, SECONDS, seed, target=best_known).cost
        return gtsplab.check(instance, scatter_yardstick(arguments.program, instance, SECONDS, seed))

    errors = {"yardstick": [], "auto": []}
    for entry in table_entries("peers_baf"):
        instance = load(entry.name)
        for seed in range(1, arguments.seeds + 1):
            for name in errors:
                found = journal.measure((name, entry.name, seed), cost, name, instance, seed, entry.best_known)
                errors[name].append(100 * (found / entry.best_known - 1))
    rows = [
        (name, f"{np.mean(values):.3f}", f"{max(values):.2f}", f"{100 * np.mean(np.array(values) <= 0):.1f}")
        for name, values in errors.items()
    ]
    method = (
        f"The 45 BAF instances, {SECONDS} CPU s, seeds 1 to {arguments.seeds}, in turn on each instance. "
        "auto is stopped at the best known value, which it never reads."
    )
    publish("scattered", method, ("solver", "mean error (%)", "greatest error (%)", "hits (%)"), rows)


if __name__ == "__main__":
    main()
