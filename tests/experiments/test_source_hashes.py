"""An edit to the source must outdate the runs that depend on it, and no others."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, SQUARE
from kinds.streets.test_arc_routing import STREETS

PRINT_HASHES = """
from gtsplab._core.sources import source_hash
from gtsplab._experiments.tasks import Method
for solver in ("gk", "glkh", "auto", "exact"):
    print(solver, Method(variant="any", solver=solver, parameters={}).code)
print("report", source_hash("gtsplab._reporting.outputs"))
"""
MAKE_RUNS = """
import json
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.running import runner, worker
worker.warm_up = lambda *_: None
plan = Plan.from_files(["config.yaml"])
runs = [run for batch in plan.batches.values() for run in runner.run_batch(batch, plan.config.storage)]
print(json.dumps({"jobs": list(plan.batches), "runs": {run["instance"]: run for run in runs}}))
"""
CONFIG = """
seeds: 1
comparisons: {mine: {files: [square.gtsp, streets.csv]}}
variants: {gk: {solver: gk, tables: [mine]}}
"""


def printed(code, source, folder=None):
    environment = os.environ | {"PYTHONPATH": str(source), "NUMBA_DISABLE_JIT": "1"}  # A copy would be compiled anew.
    return subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=folder, text=True)


def copy_of_source(folder):
    shutil.copytree(ROOT / "src/gtsplab", folder / "gtsplab")
    return folder


def add_comment(path):
    path.write_text(path.read_text() + "# An edit.\n")


@pytest.fixture(scope="module")
def before():
    return set(printed(PRINT_HASHES, ROOT / "src").splitlines())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edited", "outdated"),
    [
        ("_plotting _reporting _tables _formats _kinds/plain/*_reader.py _kinds/plain/point_table.py", {"report"}),
        ("_kinds/streets _kinds/registry.py", {"auto"}),
        ("_solvers _papers/rivals _kinds/ordered _kinds/covering", {"auto", "exact", "report"}),
        ("_papers/gk/neighbour_swap.py", {"gk"}),
        ("_papers/glkh/one_tree.py", {"glkh"}),
        ("_search/tours/cluster_optimisation.py", {"gk", "glkh", "auto", "exact"}),
    ],
)
def test_an_edit_outdates_only_what_depends_on_it(tmp_path, before, edited, outdated):
    package = copy_of_source(tmp_path) / "gtsplab"
    for pattern in edited.split():
        for path in list(package.glob(pattern if pattern.endswith(".py") else f"{pattern}/**/*.py")):
            add_comment(path)
    changed = {line.split()[0] for line in set(printed(PRINT_HASHES, tmp_path).splitlines()) - before}
    assert changed - {"report"} == outdated - {"report"} and changed >= outdated


@pytest.mark.slow
def test_an_edit_that_builds_another_instance_repeats_its_runs_and_no_others(tmp_path):
    source = copy_of_source(tmp_path / "source")
    for name, text in (("square.gtsp", SQUARE), ("streets.csv", STREETS), ("config.yaml", CONFIG)):
        (tmp_path / name).write_text(text)

    def after(file, old, new):
        """The jobs' names, each instance's cost, and the instances whose runs were made again."""
        path = source / "gtsplab" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        saved = {path: path.stat().st_mtime_ns for path in tmp_path.glob("results/runs/**/*.json")}
        found = json.loads(printed(MAKE_RUNS, source, tmp_path))
        remade = {json.loads(path.read_text())["instance"] for path in saved if path.stat().st_mtime_ns != saved[path]}
        return found["jobs"], {name: run["cost"] for name, run in found["runs"].items()}, remade

    jobs, costs, _ = after("_tables/workbook.py", "\nimport", "\n# An edit.\nimport")
    assert after("_formats/tsplib.py", "\nimport", "\n# An edit.\nimport") == (jobs, costs, set())
    assert after("_kinds/streets/model/task_costs.py", "\nimport", "\n# An edit.\nimport")[1:] == (costs, set())

    doubled = after("_formats/tsplib.py", "table[:, 1:].copy()", "2 * table[:, 1:]")
    assert doubled[1:] == (costs | {"square.gtsp": 2 * costs["square.gtsp"]}, {"square.gtsp"})
    # The graph and its fingerprint stay as they are, but GK gets the tasks in another order.
    other_order = after("_kinds/streets/model/tasks.py", "arcs = _serving_arcs(network)", REORDERED)
    assert other_order[2] == {"streets.csv"} and other_order[0] != doubled[0]


REORDERED = "arcs = _serving_arcs(network)[[1, 0, 2]]"
