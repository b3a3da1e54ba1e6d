"""The default solver's speed, against earlier releases and against its rivals.

Usage: python benchmarks/speed.py COMMIT [--only small threads]. All of it takes about five hours.
The table `rivals` needs the records of config/rivals_30s.yaml, made on the same machine.
"""

import argparse
from functools import cache
from pathlib import Path

import numpy as np
from common import publish, table_entries, verdict
from contests import CAP, Contest, column, generated, is_held_out, libraries, mean, ratio, time_to_best
from versions import Version

from gtsplab._experiments.catalogue import best_known, find_entry
from gtsplab._experiments.families.recipe import FAMILIES
from gtsplab._experiments.records import gather_records

RELEASES = {"0.2.0": "6a1af23", "0.1.0": "930b12c"}
SEEDS = range(3601, 3611)  # Neither these nor the next were used for tuning.
FRESH_SEEDS = range(3651, 3701)
MANY_CLUSTERS = 100
RIVALS = {"GLNS": "glns", "GLKH": "glkh_on_lkh"}
RIVALS_RECORDS = Path("results/rivals_30s/runs")
FIELDS = [
    generated("order_picking", 300),
    generated("close_enough", 300),
    generated("drone_wide_turns", 150),
    generated("drone_wide_turns", 300, 8),
    generated("non_metric", 50),
    generated("non_metric", 60),
    generated("non_metric_symmetric", 50),
    generated("non_metric_symmetric", 60),
]
TIME_TO_BEST = (
    f"An instance's time to the best is the time of {len(SEEDS)} runs of at most {CAP} s, divided by the number that "
    "reached the best known value, or by one if none did. Several instances give their geometric mean."
)

CONTEST = Contest("speed")


@cache
def release(name):
    return Version(RELEASES[name])


def against(name, now, other, seeds=SEEDS):
    return CONTEST.times_to_best(name, seeds, (now, {}), (other, {}))


def is_solved(name, now):
    return against(name, now, release("0.2.0"))[0][:, 1].any()


def large_ones(names, now):
    return [name for name in names if find_entry(name).m >= MANY_CLUSTERS and is_solved(name, now)]


def by_halves(names, pair_of, target):
    """The ratio on all instances, on those used for tuning and on those held out; and the verdict on the first."""
    halves = [[name for name in names if is_held_out(name) == held_out] for held_out in (False, True)]
    found = [ratio([pair_of(name) for name in part], time_to_best) for part in (names, *halves)]
    return [len(names), *(part.text(3) for part in found), f"{target}, {verdict(found[0].value <= target)}"]


def on_libraries(now):
    rows = []
    for library, names in libraries().items():
        solved = [name for name in names if is_solved(name, now)]
        figures = by_halves(solved, lambda name: against(name, now, release("0.2.0")), target=0.5)
        rows.append([library, *figures, ", ".join(name for name in names if name not in solved)])
    header = ["library", "instances", "all", "tuning half", "held-out half", "target", "never solved, and left out"]
    return f"Time to the best, as a share of that of 0.2.0. {TIME_TO_BEST}", header, rows


def on_rivals(now):
    records = {(run["variant"], run["instance"], run["seed"]): run for run in gather_records([RIVALS_RECORDS])}

    def pair_of(variant, name):
        runs = [run for key, run in records.items() if key[:2] == (variant, name)]
        theirs = [(run.get("cpu_seconds", CAP), run.get("cost", np.inf) <= best_known(name).cost) for run in runs]
        return against(name, now, release("0.2.0"))[0], np.array(theirs)

    rows = [
        [library, rival, *by_halves(large_ones(names, now), lambda name, v=variant: pair_of(v, name), target=0.02)]
        for library, names in libraries().items()
        for rival, variant in RIVALS.items()
    ]
    method = f"Time to the best from {MANY_CLUSTERS} clusters, as a share of a rival's, which has three runs."
    header = ["library", "rival", "instances", "all", "tuning half", "held-out half", "target"]
    return f"{method} {TIME_TO_BEST}", header, rows


def on_each_instance(now):
    rows = []
    for version in RELEASES:
        for name in (name for names in libraries().values() for name in names):
            first = ratio([against(name, now, release(version))], time_to_best)
            if first.low > 1:
                fresh = ratio([against(name, now, release(version), FRESH_SEEDS)], time_to_best)
                rows.append([name, version, first.text(), fresh.text(), verdict(fresh.low <= 1)])
    method = f"Each library instance whose time to the best seems longer than a release's. {TIME_TO_BEST}"
    return method, ["instance", "release", "ratio", f"on {len(FRESH_SEEDS)} fresh seeds", "not slower"], rows


def on_fields(now):
    rows = []
    for recipe in FIELDS:
        runs = CONTEST.runs(recipe, SEEDS, (now, {"time_limit": 5}), (release("0.2.0"), {"time_limit": 20}))
        found = ratio([column(runs, "cost")], mean)
        rows.append([recipe.family, recipe.clusters, found.text(4), verdict(found.value <= 1)])
    method = f"The mean cost of {len(SEEDS)} runs of 5 s, as a share of that of 0.2.0 in 20 s."
    return method, ["family", "clusters", "ratio", "at most 1"], rows


def on_table_5(now):
    entries = sorted(table_entries("helsgaun2015_table5"), key=lambda entry: (entry.m, entry.n))
    seeds = SEEDS[:3]
    errors = {}
    for index in np.linspace(0, len(entries) - 1, 10).round().astype(int):
        name = entries[index].name
        runs = CONTEST.runs(name, seeds, (now, {"time_limit": 30}), (release("0.2.0"), {"time_limit": 60}))
        errors[name] = [100 * (costs.mean() / best_known(name).cost - 1) for costs in column(runs, "cost")]
    ours, earlier = np.mean(list(errors.values()), axis=0)
    rows = [[name, *(f"{error:.3f}" for error in pair), ""] for name, pair in errors.items()]
    rows.append(["mean", f"{ours:.3f}", f"{earlier:.3f}", verdict(ours <= earlier)])
    method = f"Ten rows of Table 5, evenly spaced by clusters: percent above the best known, over {len(seeds)} seeds."
    return method, ["instance", "in 30 s", "0.2.0 in 60 s", "no worse"], rows


def on_small_instances(now):
    rows = []
    for clusters in (20, 50):
        entrants = [(now, {}), (release("0.2.0"), {})]
        all_runs = [CONTEST.runs(generated(family, clusters), FRESH_SEEDS, *entrants) for family in FAMILIES]
        time, cost = (ratio([column(runs, field) for runs in all_runs], mean) for field in ("cpu_seconds", "cost"))
        rows.append([clusters, time.text(), cost.text(4), verdict(time.value <= 0.5 and cost.value <= 1)])
    method = (
        f"Solves with no limit in a warm process, as a share of those of 0.2.0. It is the geometric mean over one "
        f"instance of each of the {len(FAMILIES)} generated families, with {len(FRESH_SEEDS)} seeds."
    )
    return method, ["clusters", "time", "cost", "at most 0.5 and 1"], rows


def on_threads(now):
    rows = []
    for library, names in libraries().items():
        entrants = [(now, {"threads": 1}), (now, {"threads": 2})]  # Not the runs of the other tables.
        pairs = [CONTEST.times_to_best(name, SEEDS, *entrants, clock="seconds") for name in large_ones(names, now)]
        found = ratio(pairs, time_to_best)
        rows.append([library, len(pairs), found.text(), verdict(found.value >= 1.7)])
    method = f"How many times sooner two threads reach the best than one, in wall time, from {MANY_CLUSTERS} clusters."
    return f"{method} {TIME_TO_BEST}", ["library", "instances", "ratio", "at least 1.7"], rows


TABLES = {
    "small": on_small_instances,
    "libraries": on_libraries,
    "fields": on_fields,
    "table_5": on_table_5,
    "threads": on_threads,
    "instances": on_each_instance,
    "rivals": on_rivals,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    arguments = parser.parse_args()
    now = Version(arguments.commit)
    for name in arguments.only:
        method, header, rows = TABLES[name](now)
        publish("speed", f"Commit {now.name}. {method} Intervals are for 95 %.", header, rows, part=name)


if __name__ == "__main__":
    main()
