"""config/rivals.yaml, and variants with an environment or data of their own."""

import hashlib
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, brute_force, command
from own_solvers import planned

import gtsplab
from gtsplab._cli.jobs import build_instances
from gtsplab._experiments.catalogue import published_rows
from gtsplab._experiments.config_files import read_yaml
from gtsplab._experiments.environments import installed_at
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.running.runner import run_batch

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_own_folder")]


def runs_of(plan):
    """As the workflow makes them."""
    build_instances(plan.config.storage, [], plan.data, "verified.csv", goes_on=True)
    return [record for batch in plan.batches.values() for record in run_batch(batch, plan.config.storage)]


def test_all_rivals_get_the_same_terms_on_three_whole_libraries():
    command("init", ".")
    plan = Plan.from_files(["config/config.yaml", "config/rivals.yaml"])
    for table, library in zip(plan.tables, ("helsgaun2015_table2", "peers_baf", "peers_mom"), strict=False):
        assert [row.name for row in table.rows] == [row["instance"] for row in published_rows(library)]
        assert {column.method.variant for column in table.columns} == {
            "auto",
            "glns",
            "glkh_on_lkh",
            "pyvrp",
            "ortools",
        }
    terms = {
        (series.seeds, series.time_limit, series.target == series.subject.best_known)
        for table in plan.tables
        for column in table.columns
        for series in column.series.values()
    }
    assert terms == {((1, 2, 3), 10, True)}
    assert sum(batch.seconds for batch in plan.all_batches) < 6 * 3600
    skipped = next(plan.skipped())
    assert skipped.startswith("glns is skipped") and skipped.endswith("/envs/glns --file workflow/envs/glns.yaml")
    assert not any(name.startswith("glns/") for name in plan.batches)


@pytest.mark.parametrize("rival", ["glkh", "glns", "pyvrp", "ortools"])
@pytest.mark.parametrize("sizes", [[1, 2, 3, 2, 3, 2], [3] * 6], ids=["with a depot", "without"])
def test_an_installed_rival_finds_a_small_directed_optimum(rival, sizes):
    command("init", ".")
    Path("envs").symlink_to(ROOT / "envs")
    (variant,) = read_yaml(f"config/rivals/{rival}.yaml")["variants"].values()
    if not installed_at(variant["environment"]):
        pytest.skip(f"{rival} is not installed")
    if variant.get("data"):
        if not (ROOT / "instances/glns").is_dir():
            pytest.skip("the source of GLNS has not been fetched")
        shutil.copytree(ROOT / "instances/glns", "instances/downloads/glns")
    costs = np.random.default_rng(1).integers(1, 100, (sum(sizes), sum(sizes)))
    instance = gtsplab.Instance.from_matrix(costs, np.repeat(range(len(sizes)), sizes))
    gtsplab.write(instance, "small.gtsp")
    Path("best.csv").write_text(f"instance,best\nsmall,{brute_force(instance)}")
    comparison = {"files": ["small.gtsp"], "best_known": "best.csv"}
    (record,) = runs_of(planned(variant, comparison, stop={"target": "best_known", "time_limit": 3}))
    assert (record.get("error"), record["cost"]) == (None, brute_force(instance))


def test_a_command_runs_in_its_environment_once_that_has_the_pinned_version():
    Path("own.yaml").write_text("dependencies: [python=3.11, tool=1.2]")
    variant = {"command": ["tool", "{tour}"], "environment": "own.yaml"}
    Path("envs/own/bin").mkdir(parents=True)
    Path("envs/own/conda-meta").mkdir()
    Path("envs/own/bin/tool").write_text('#!/bin/sh\necho 1 2 3 4 > "$1"')
    Path("envs/own/bin/tool").chmod(0o755)
    Path("envs/own/conda-meta/tool-1.20-h1.json").touch()
    assert not planned(variant).batches
    Path("envs/own/conda-meta/tool-1.2-h1.json").touch()
    (record,) = runs_of(planned(variant))
    assert (record["cost"], record["software"]["tool"]) == (140, "1.2")


def test_a_solvers_data_is_used_only_if_it_has_its_hash(monkeypatch):
    source = "import sys; print(1, 2, 3, 4, file=open(sys.argv[1], 'w'))\n"
    data = {"theirs/solver.py": hashlib.sha256(source.encode()).hexdigest()}
    plan = planned({"command": [sys.executable, "{data}/theirs/solver.py", "{tour}"], "data": data})
    monkeypatch.setenv("GTSPLAB_DATA", "mirror")
    Path("mirror/theirs").mkdir(parents=True)
    Path("mirror/theirs/solver.py").write_text(f"{source}# Altered.")
    assert runs_of(plan) == []
    (skipped,) = plan.skipped()
    assert "own is skipped, as no source has theirs/solver.py" in skipped and "the expected SHA-256" in skipped
    Path("mirror/theirs/solver.py").write_text(source)
    assert [record["cost"] for record in runs_of(plan)] == [140]
    assert not list(plan.skipped())
