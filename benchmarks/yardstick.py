"""Time gk and auto against a yardstick, an EAX in C++, on the 35 symmetric instances of 40 to 217 clusters.

The yardstick is called as `PROGRAM INPUT POPULATION SEED 0`. INPUT holds "n m 0", the matrix, and each vertex's
cluster from 0. It prints the cost, the CPU seconds to its best tour, and the CPU seconds in all.
"""

import argparse
import subprocess

import numpy as np
from common import Journal, loader, publish, table_entries, verdict, yardstick_input

import gtsplab
from gtsplab._api.precompile import warm_up

TARGETS = {"gk": 3.5, "auto": 1.5}


def run_yardstick(program, instance, seed):
    with yardstick_input(instance) as path:
        words = subprocess.check_output([program, path, "100", str(seed), "0"], text=True).split()
    return int(words[0]), float(words[2])


def run_ours(solver, instance, seed):
    result = gtsplab.solve(instance, solver, seed=seed)
    return result.cost, result.cpu_seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--seeds", type=int, default=3)
    arguments, load, journal = parser.parse_args(), loader(), Journal("yardstick")
    runs = {name: [] for name in ("yardstick", *TARGETS)}
    for solver in TARGETS:
        warm_up(solver)
    for entry in (entry for entry in table_entries("helsgaun2015_table2") if entry.symmetric):
        instance = load(entry.name)
        for seed in range(1, arguments.seeds + 1):
            for name in runs:
                call = (run_yardstick, arguments.program) if name == "yardstick" else (run_ours, name)
                cost, seconds = journal.measure((name, entry.name, seed), *call, instance, seed)
                runs[name].append((100 * (cost <= entry.best_known), seconds))
    totals, rows = {name: np.sum(values, axis=0)[1] / arguments.seeds for name, values in runs.items()}, []
    for name, values in runs.items():
        ratio = totals[name] / totals["yardstick"]
        target = f"{TARGETS[name]}, {verdict(ratio <= TARGETS[name])}" if name in TARGETS else ""
        rows.append((name, f"{np.mean(values, axis=0)[0]:.1f}", f"{totals[name]:.1f}", f"{ratio:.2f}", target))
    method = f"35 symmetric instances, {arguments.seeds} seeds, each solver to its own stop, in turn on each instance."
    publish("yardstick", method, ("solver", "hits (%)", "CPU s a pass", "ratio", "target"), rows)


if __name__ == "__main__":
    main()
