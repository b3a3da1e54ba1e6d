"""Each guide, followed step by step in an empty folder. It must print what the guide shows."""

import contextlib
import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pandas as pd
import pytest
import yaml
from helpers import ROOT, command

from gtsplab._experiments.records import read_records

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_own_folder")]
INSTALLING = ("pip ", "make", "conda ", "gtsplab init")
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Step(NamedTuple):
    lead: str  # The text since the last block.
    language: str
    code: str
    shown: str  # The block of text that follows it, if any.


def steps(guide):
    page = (ROOT / "docs/guides" / guide).read_text()
    pattern = r"(.*?)```(\w+)\n(.*?)```(?:[^`]*```text\n(.*?)```)?"
    return [Step(*parts) for parts in re.findall(pattern, page, re.DOTALL)]


def shell(line):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(shlex.split(line), env=os.environ | {"PATH": path}, **streams)
    assert done.returncode == (2 if done.stdout.startswith("error") else 0), done.stdout
    return done.stdout


def take(step, names):
    """Returns what it prints."""
    if saved := re.search(r"Save this as `(.*?)`", step.lead):
        Path(saved[1]).write_text(step.code)
        return ""
    if step.language == "sh":
        return "" if step.code.startswith(INSTALLING) else shell(step.code)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(step.code, names)
    return printed.getvalue()


def follow(some_steps):
    """Times may differ from those shown, and "..." stands for any text."""
    names = {}
    for step in some_steps:
        printed = take(step, names)
        wanted = re.sub(r"after [\d.]+ s", "after ... s", step.shown or "...")
        assert doctest.OutputChecker().check_output(wanted, printed, LOOSELY), printed
    return names


def pictures():
    return {path.name for path in Path().glob("*.png")}


def test_solve_your_own_problem():
    names = follow(steps("solve.md"))
    assert sum(line.startswith("G1") for line in names["gcode"]) == 4 * 60
    assert pictures() == {"picking.png", "plotter.png", "robot.png"}


def test_cover_a_towns_streets():
    shutil.copy(ROOT / "docs/examples/edges.csv", ".")
    follow(steps("streets.md"))
    points = ElementTree.parse("route.gpx").findall(".//{*}trkpt")
    track = [(float(point.get("lon")), float(point.get("lat"))) for point in points]
    assert track[0] == track[-1] == (4.29986, 51.99998) and (4.30116, 52.00007) in track  # The depot, and a bend.
    assert pictures() == {"streets.png"}


def test_reproduce_the_papers(storage):
    assert command("init", ".").returncode == 0
    sources = [source.model_dump(exclude_defaults=True) for source in storage.sources]
    Path("config/sources.yaml").write_text(yaml.safe_dump({"sources": sources}))
    follow(steps("reproduce.md"))
    assert "no_mutations" in Path("results/tables/memetic_table3_others.md").read_text()
    assert set(pd.read_csv("results/tables/scoreboard.csv")["verdict"]) == {"sampled", "not tested"}


def test_compare_your_own_solver():
    assert command("init", ".").returncode == 0
    *before, install, save_with_glns, compare_with_glns = steps("compare.md")
    assert len(next(step.code for step in before if "`ils.py`" in step.lead).splitlines()) <= 25
    follow(before[:-1])
    planned = shell(f"{before[-1].code} --dry-run")  # The last step makes the same runs.
    priorities = dict(re.findall(r"wildcards: batch=(\w+)/.*\n +priority: (\d+)", planned))
    assert priorities["ils"] == priorities["gk"]  # They run side by side.
    follow([save_with_glns])
    *_, advice, last_line = shell(f"{compare_with_glns.code} --verbose").splitlines()
    assert before[-1].shown.endswith(f"\n{last_line}\n")
    log = max(Path(".snakemake/log").iterdir()).read_text()
    assert 0 < log.count("Ready jobs:") <= log.count("Finished jobid") + 2  # The scheduler sleeps while jobs run.

    records = read_records(Path("results/records.jsonl.gz"))
    assert {(record["variant"], record["status"]) for record in records} == {("ils", "ok"), ("gk", "ok")}
    assert max(len(record["trace"]) for record in records if record["variant"] == "ils") > 1
    table = pd.read_csv("results/tables/ils_or_gk.csv")
    assert (table["measured_ils_mean_cost"] < 1.2 * table["measured_gk_mean_cost"])[:3].all()
    assert Path("results/tables/ils_or_gk_tests.csv").exists()
    assert Path("results/figures/ils_or_gk_profiles.png").exists()

    shown = shlex.split(install.code.replace("$PWD", str(Path.cwd())))
    assert shlex.split(advice.partition("To install it: ")[2])[1:] == shown[1:]
    assert "There are no runs of GLNS" in Path("results/tables/ils_or_gk.md").read_text()
