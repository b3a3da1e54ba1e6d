"""docs/tutorial.md, followed step by step."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, command

from gtsplab._experiments.records import read_records

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def run(folder, *words):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(words, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_tutorial_leads_to_a_report_with_an_anytime_curve(tmp_path):
    solver, trial = blocks("python")
    config, with_glns = blocks("yaml")
    _, compare, install, compare_with_glns = map(shlex.split, blocks("sh"))
    lab = tmp_path / "lab"
    assert len(solver.splitlines()) <= 25
    assert command("init", lab).returncode == 0
    (lab / "ils.py").write_text(solver)
    (lab / "ils.yaml").write_text(config)
    assert "solver: iterated_local_search" in run(lab, sys.executable, "-c", trial)
    (lab / "with_glns.yaml").write_text(with_glns)
    planned = run(lab, *compare, "--dry-run")  # The last step makes the same runs.
    priorities = dict(re.findall(r"wildcards: batch=(\w+)/.*\n +priority: (\d+)", planned))
    assert priorities["ils"] == priorities["gk"]  # They run side by side.
    advice = run(lab, *compare_with_glns, "--verbose").splitlines()[-2]
    log = max((lab / ".snakemake/log").iterdir()).read_text()
    assert 0 < log.count("Ready jobs:") <= log.count("Finished jobid") + 2  # The scheduler sleeps while jobs run.

    records = read_records(lab / "results/records.jsonl.gz")
    assert {(record["variant"], record["status"]) for record in records} == {("ils", "ok"), ("gk", "ok")}
    assert max(len(record["trace"]) for record in records if record["variant"] == "ils") > 1
    table = pd.read_csv(lab / "results/tables/ils_or_gk.csv")
    assert (table["measured_ils_mean_cost"] < 1.2 * table["measured_gk_mean_cost"])[:3].all()
    assert (lab / "results/tables/ils_or_gk_tests.csv").exists()
    assert (lab / "results/figures/ils_or_gk_profiles.png").exists()

    assert shlex.split(advice.partition("To install it: ")[2])[1:] == [
        word.replace("$PWD", str(lab)) for word in install[1:]
    ]
    assert "There are no runs of GLNS" in (lab / "results/tables/ils_or_gk.md").read_text()
