"""How soon an installed wheel answers: its first solve, the command, and a request to stop.

Usage: python benchmarks/first_answer.py FOLDER OLD_CHECKOUT, after `pip install --no-deps --target FOLDER .`
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from common import loader, publish, verdict

import gtsplab
from gtsplab import Instance
from gtsplab._experiments.families.recipe import Recipe
from gtsplab._kinds.streets.town import town

PROCESSES = 3
COMMANDS = 15
POINTS = np.random.default_rng(1).random((4000, 2))
INSTANCES = {
    "compact": lambda: Recipe(family="grid", vertices=1000).generate(),
    "directed": lambda: Recipe(family="asymmetric", vertices=1000).generate(),
    "scattered": lambda: Recipe(family="scattered", vertices=1000).generate(),
    "strokes": lambda: Instance.from_strokes(POINTS.reshape(-1, 2, 2)),
    "precedences": lambda: Instance.from_coordinates(POINTS[:300], precedences=[(0, last) for last in range(1, 300)]),
    "streets": lambda: Instance.from_links(town(3000, "windy", required=0.5).links()),
}


def timed_solve(instance):
    began = time.perf_counter()
    gtsplab.solve(instance, time_limit=1)
    return time.perf_counter() - began


def delay_of_a_stop(instance, after):
    stop = threading.Event()
    due = time.perf_counter() + after
    threading.Timer(after, stop.set).start()
    gtsplab.solve(instance, time_limit=60, stop=stop)
    return time.perf_counter() - due


def in_this_process(name):
    instance = INSTANCES[name]()
    ratio = timed_solve(instance) / timed_solve(instance)
    return ratio, max(delay_of_a_stop(instance, after) for after in (0.03, 0.1, 0.3))


def in_a_new_process(name, site):
    """No folder can be made under the null device, so there is no home and no cache."""
    no_folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "GTSPLAB_CACHE"), os.devnull)
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | no_folders | {"PYTHONPATH": site, "TMPDIR": empty}
        return json.loads(subprocess.check_output([sys.executable, __file__, name], env=environment))


def timed_command(source, file):
    began = time.perf_counter()
    subprocess.check_output([sys.executable, "-m", "gtsplab", "solve", file], env=os.environ | {"PYTHONPATH": source})
    return time.perf_counter() - began


def ratio_of_commands(site, old_source):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "39rat195.gtsp")
        gtsplab.write(loader()("39rat195"), file)
        timed_command(old_source, file)  # It compiles.
        return np.median([timed_command(site, file) / timed_command(old_source, file) for _ in range(COMMANDS)])


def main(site, old_checkout):
    rows = []
    for name in INSTANCES:
        ratio, delay = np.max([in_a_new_process(name, site) for _ in range(PROCESSES)], axis=0)
        rows.append((f"{name}: first solve / second", f"{ratio:.2f}", "1.2", verdict(ratio <= 1.2)))
        rows.append((f"{name}: delay of a stop", f"{1000 * delay:.0f} ms", "50 ms", verdict(delay <= 0.05)))
    ratio = ratio_of_commands(site, str(Path(old_checkout, "src")))
    rows.append(("`gtsplab solve` of 39rat195 / that of 6a1af23", f"{ratio:.2f}", "0.7", verdict(ratio <= 0.7)))
    method = (
        "Wall times of an installed wheel. Solves have a limit of 1 s, and no home folder or cache; each figure is the "
        f"worst of {PROCESSES} processes, with three stops in each. The command's is the median of {COMMANDS} pairs."
    )
    publish("first_answer", method, ["what", "measured", "target", "verdict"], rows)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        print(json.dumps(in_this_process(sys.argv[1])))
    else:
        main(*sys.argv[1:])
