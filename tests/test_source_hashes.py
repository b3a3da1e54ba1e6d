"""An edit to the source must outdate the runs that depend on it, and no others."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

PRINT_HASHES = """
from gtsplab._core.sources import source_hash
from gtsplab._experiments.tasks import Method
for solver in ("gk", "exact"):
    print(solver, Method(variant="any", solver=solver, parameters={}).code)
print("toolkit", source_hash("gtsplab.toolkit"))
print("report", source_hash("gtsplab._reporting.outputs", with_plotting=True))
"""


def hashes(source):
    environment = os.environ | {"PYTHONPATH": str(source)}
    printed = subprocess.check_output([sys.executable, "-c", PRINT_HASHES], env=environment, text=True)
    return set(printed.splitlines())


@pytest.fixture(scope="module")
def before():
    return hashes(ROOT / "src")


@pytest.mark.parametrize(
    ("edited", "outdated"),
    [
        ("_plotting/style.py", {"report"}),
        ("_reporting/notes.py", {"report"}),
        ("_model/checking.py", {"gk", "exact", "toolkit", "report"}),
    ],
)
def test_an_edit_outdates_only_what_depends_on_it(tmp_path, before, edited, outdated):
    shutil.copytree(ROOT / "src/gtsplab", tmp_path / "gtsplab")
    with open(tmp_path / "gtsplab" / edited, "a") as file:
        file.write("# An edit.\n")
    assert {line.split()[0] for line in hashes(tmp_path) - before} == outdated
