"""Wall time and memory of whole processes: large instances, time limits, growth with n, start-up and threads."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
from common import Journal, loader, publish, verdict

import gtsplab
from gtsplab._experiments.catalogue import find_entry
from gtsplab._experiments.families.recipe import FAMILIES, Recipe
from gtsplab._precompile.samples import warm_up

LARGEST = "17180pla85900"
FIRST_TOUR = """
import json, sys, gtsplab
result = gtsplab.solve(sys.argv[1], iteration_limit=1)
seconds = next(seconds for seconds, cost in result.trace if cost <= 1.02 * result.cost)
# The peak that wait4 reports is never below the parent's.
kilobytes = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(json.dumps({"seconds": seconds, "megabytes": kilobytes / 1024}))
"""


def process(*arguments, cache=None):
    """Wall seconds, peak megabytes and the JSON that the process printed, if any."""
    began, environment = time.perf_counter(), os.environ | ({"GTSPLAB_CACHE": cache} if cache else {})
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True, env=environment
    ) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024, json.loads(output) if output.startswith("{") else {}


def command(*arguments, cache=None):
    return process("-m", "gtsplab", *arguments, cache=cache)


def built(name):
    loader()(name)
    return f"instances/gtsplib/{name}.gtsp"


def clustering(folder):
    seconds, megabytes, _ = command("cluster", built(LARGEST), "-o", folder / "out.gtsp")
    return [
        (
            "K-center on pla85900",
            f"{seconds:.1f} s, {megabytes:.0f} MB",
            "20 s, 500 MB",
            seconds < 20 and megabytes < 500,
        )
    ]


def reduction(_):
    seconds = command("reduce", built("479pr2392"), "--json")[0]
    megabytes = command("reduce", built("2702usa13509"), "--json")[1]
    return [
        ("combined reduction of 479pr2392", f"{seconds:.1f} s", "3 s", seconds < 3),
        ("combined reduction of 2702usa13509", f"{megabytes:.0f} MB", "4 GB", megabytes < 4096),
    ]


def largest(solver, limit, most_error):
    _, megabytes, answer = command("solve", built(LARGEST), "--solver", solver, "--time-limit", limit, "--json")
    error = 100 * (answer["cost"] / find_entry(LARGEST).best_known - 1)
    target = "2 GB" + f", {most_error} %" * (most_error < np.inf)
    return [
        (
            f"{solver} on {LARGEST} in {limit:g} s",
            f"{error:.2f} % above Best, {megabytes:.0f} MB",
            target,
            megabytes < 2048 and error <= most_error,
        )
    ]


def time_limits(_):
    rows = []
    for name, limit in (("217vm1084", 0.3), ("2702usa13509", 1), (LARGEST, 0.5), (LARGEST, 2), ("WB3061", 0.5)):
        instance, solvers = loader()(name), ("auto", "eax", "lns", "glkh") + ("gk", "exact") * (name == "217vm1084")
        late = max(gtsplab.solve(instance, solver, time_limit=limit).seconds - limit for solver in solvers)
        rows.append(
            (
                f"time limit {limit} s on {name}: {', '.join(solvers)}",
                f"at most {late:.2f} s late",
                "10 % or 0.2 s",
                late <= max(0.2, limit / 10),
            )
        )
    return rows


def growth(folder):
    rows = []
    for n in (1000, 10_000, 85_900):
        gtsplab.write(Recipe(family="grid", vertices=n).generate(), folder / "grid.gtsp")
        answer = process("-c", FIRST_TOUR, folder / "grid.gtsp")[2]
        megabytes = answer["megabytes"]
        rows.append(
            (
                f"first local optima of auto, n = {n}, loading kernels included",
                f"{answer['seconds']:.2f} s, {megabytes:.0f} MB",
                "",
                None,
            )
        )
    return rows


def start_up(folder):
    first, *later = (command("solve", built("20kroA100"), "--json", cache=str(folder / "cache"))[0] for _ in range(4))
    scattered = command("solve", built("baf20kroD100"), "--json", cache=str(folder / "cache"))[0]
    return [
        ("first use, with compilation", f"{first:.1f} s", "35 s", first < 35),
        ("first use on scattered clusters, after that", f"{scattered:.1f} s", "", None),
        ("a small solve after it", f"{np.median(later):.2f} s", "1.5 s", np.median(later) < 1.5),
    ]


def small_instances(_):
    rows = []
    for sizes, limit in ((range(4, 21), 20), ([50], 100)):
        slowest = 0
        for family, clusters in product((name for name in FAMILIES if not FAMILIES[name].size_is_fixed), sizes):
            instance = Recipe(family=family, vertices=3 * clusters, cluster_size=3).generate()
            seconds = [gtsplab.solve(instance, seed=seed).seconds for seed in range(5)]
            slowest = max(slowest, 1000 * np.median(seconds))
        work = f"up to {max(sizes)} clusters of 3 in a warm process: the slowest family's median of five seeds"
        rows.append((work, f"{slowest:.0f} ms", f"{limit} ms", slowest < limit))
    return rows


def network(_):
    loader()("WB3061")
    megabytes = command("solve", "instances/downloads/arc-routing/WPP/WB3061", "--time-limit", 10, "--json")[1]
    return [("WB3061, transformed and solved for 10 s", f"{megabytes:.0f} MB", "1 GB", megabytes < 1024)]


def threads(_):
    rows = []
    for name, seeds in (("479pr2392", 3), ("2000E10k.0", 1), ("baf201pr1002", 10)):
        instance, best = loader()(name), find_entry(name).best_known
        results = [[gtsplab.solve(instance, seed=seed, threads=count) for seed in range(seeds)] for count in (1, 2)]
        one, two = (
            np.mean([(result.seconds, 100 * (result.cost / best - 1)) for result in runs], axis=0) for runs in results
        )
        figure = f"{one[0] / two[0]:.2f} times sooner; error {one[1]:.2f} % and {two[1]:.2f} %"
        rows.append((f"auto on {name} to its own stop, two threads against one", figure, "1.6", one[0] / two[0] >= 1.6))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--glkh-seconds", type=float, default=900)
    arguments, journal, rows = parser.parse_args(), Journal("resources"), []
    for solver in ("auto", "lns", "glkh", "gk", "exact"):
        warm_up(solver, reduces=True)
    checks = {
        check.__name__: check
        for check in (clustering, reduction, start_up, small_instances, growth, network, time_limits, threads)
    }
    checks["auto"] = lambda _: largest("auto", 60, 4)
    checks[f"glkh {arguments.glkh_seconds}"] = lambda _: largest("glkh", arguments.glkh_seconds, np.inf)

    def measured(check):
        with tempfile.TemporaryDirectory() as folder:
            return [(*row[:3], "" if row[3] is None else verdict(row[3])) for row in check(Path(folder))]

    for name, check in checks.items():
        rows += journal.measure([name], measured, check)
    publish(
        "resources",
        "Wall time, and an upper bound on the process's resident memory.",
        ("work", "measured", "target", ""),
        rows,
    )


if __name__ == "__main__":
    main()
