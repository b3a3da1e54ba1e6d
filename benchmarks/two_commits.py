"""Compare the default solver of two commits, in about ten minutes. Run it before a change to a search lands.

Usage: python benchmarks/two_commits.py BEFORE [AFTER]. AFTER is HEAD unless it is given.
Its instances are among those that the search is tuned on, so it says nothing about the held-out ones.
"""

import argparse

from common import publish
from contests import CAP, Contest, column, generated, mean, name_of, ratio, time_to_best
from versions import Version

SEEDS = range(101, 109)
TUNING_SEED = 7  # Of the generated instances.
TO_THE_BEST = {
    "GTSPLIB": ["46gr229", "80rd400", "89rbg443", "115u574", "134gr666", "157rat783", "201pr1002"],
    "BAF": ["baf26bier127", "baf53gil262", "baf89pcb442", "baf107att532", "baf113pa561", "baf145u724"],
    "MOM": ["50pr439", "50i2500-707", "100nrw1379", "100i1500-506", "150pr1002", "150i2500-709"],
}
SECONDS = 1.5
AT_EQUAL_TIME = [
    generated("order_picking", 300, seed=TUNING_SEED),
    generated("close_enough", 300, seed=TUNING_SEED),
    generated("robot_arm", 200, seed=TUNING_SEED),
    generated("drone", 150, seed=TUNING_SEED),
    generated("drone_wide_turns", 150, 8, seed=TUNING_SEED),
    generated("non_metric", 50, seed=TUNING_SEED),
    generated("asymmetric", 400, seed=TUNING_SEED),
    generated("scattered", 800, seed=TUNING_SEED),
    generated("strokes", 600, seed=TUNING_SEED),
    generated("grid", 3000, seed=TUNING_SEED),
]
WITHOUT_LIMIT = [
    generated(family, clusters, seed=TUNING_SEED)
    for family in ("grid", "scattered", "asymmetric", "non_metric", "drone")
    for clusters in (20, 50, 150)
]


def row(instances, measure, found, digits=2):
    change = "better" if found.high < 1 else "WORSE" if found.low > 1 else ""
    return instances, measure, found.text(digits), change


def compare(before, after):
    contest = Contest("two_commits")
    for library, names in TO_THE_BEST.items():
        pairs = [contest.times_to_best(name, SEEDS, (after, {}), (before, {})) for name in names]
        yield row(f"{len(names)} of {library}", "time to the best", ratio(pairs, time_to_best))
    limit = {"time_limit": SECONDS}
    for subject in AT_EQUAL_TIME:
        runs = contest.runs(subject, SEEDS, (after, limit), (before, limit))
        yield row(name_of(subject), f"cost in {SECONDS} s", ratio([column(runs, "cost")], mean), digits=4)
    for clusters in sorted({subject.clusters for subject in WITHOUT_LIMIT}):
        subjects = [subject for subject in WITHOUT_LIMIT if subject.clusters == clusters]
        all_runs = [contest.runs(subject, SEEDS, (after, {}), (before, {})) for subject in subjects]
        instances = f"{len(subjects)} of {clusters} clusters"
        yield row(instances, "time, with no limit", ratio([column(runs, "cpu_seconds") for runs in all_runs], mean))
        yield row(instances, "cost, with no limit", ratio([column(runs, "cost") for runs in all_runs], mean), digits=4)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("before")
    parser.add_argument("after", nargs="?", default="HEAD")
    arguments = parser.parse_args()
    before = Version(arguments.before)
    after = Version(arguments.after)
    method = (
        f"Commit {after.name} divided by commit {before.name}, with a 95 % interval over {len(SEEDS)} seeds. "
        f"Several instances give their geometric mean. A run to the best known value has at most {CAP} s."
    )
    publish("two_commits", method, ("instances", "measure", "ratio", "change"), list(compare(before, after)))


if __name__ == "__main__":
    main()
