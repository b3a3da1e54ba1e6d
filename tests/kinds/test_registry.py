"""A kind of problem is its folder and its registration, and nothing else."""

import json
import os
import re
import shutil
from dataclasses import replace

import pytest
from helpers import ROOT, SQUARE, SQUARE_OPTIMUM, command, saved
from kinds.streets.test_arc_routing import STREETS

import gtsplab
from gtsplab._kinds.plain.kind import PlainKind
from gtsplab._kinds.registry import KINDS, Registration
from gtsplab._model.instance import costs_of
from gtsplab._solvers.registry import SOLVERS
from gtsplab._solving.search import Search


@pytest.mark.slow
def test_the_product_works_without_streets(tmp_path):
    package = shutil.copytree(ROOT / "src/gtsplab", tmp_path / "gtsplab")
    shutil.rmtree(package / "_kinds/streets")
    registry = package / "_kinds/registry.py"
    registry.write_text(
        re.sub(r'    "streets": Registration\(.*?\n    \),\n', "", registry.read_text(), flags=re.DOTALL)
    )

    def run(*arguments):
        # A copy would be compiled anew.
        return command(
            *arguments, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
        )

    saved(tmp_path, SQUARE)
    assert json.loads(run("solve", "instance.gtsp", "--json", "--tour", "out.csv").stdout)["cost"] == SQUARE_OPTIMUM
    assert run("check", "instance.gtsp", "out.csv").stdout == f"valid tour, cost {SQUARE_OPTIMUM}\n"
    saved(tmp_path, "x,y,cluster,after\n0,0,a,\n3,0,b,a\n3,4,c,b\n", "points.csv")
    assert json.loads(run("solve", "points.csv", "--json").stdout)["cost"] == 12

    refused = run("solve", saved(tmp_path, STREETS, "streets.csv"))
    assert refused.returncode == 2 and "not a known format" in refused.stderr
    config = saved(
        tmp_path,
        "tables: {helsgaun_table6: {rows: [P]}, helsgaun_table1: {rows: [3burma14]}}\n"
        "variants: {glkh: {solver: glkh, stop: {target: best_known}, tables: [helsgaun_table1, helsgaun_table6]}}",
        "one.yaml",
    )
    records = ROOT / "tests/data/release_0.1.0/records.jsonl"
    assert run("report", "--config", config, "--records", records, "-o", "out").returncode == 0


class NoThrees(gtsplab.Instance):
    def _kind_name(self):
        return "toy"


class IdleSearch(Search):
    def improve(self):
        pass


class ToyKind(PlainKind):
    constraint = "a ban on vertex 3"

    def listed(self, tour, may_reverse=True):
        if 3 in tour:
            raise gtsplab.InputError("the tour visits vertex 3")
        return super().listed(tour, may_reverse)

    def new_search(self, job):
        return IdleSearch(job)


def test_a_new_kinds_constraint_is_never_dropped(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "toy", Registration(kind=f"{__name__}:ToyKind"))
    auto = SOLVERS["auto"]
    monkeypatch.setitem(SOLVERS, "auto", replace(auto, support=replace(auto.support, kinds=("toy",))))
    plain = gtsplab.Instance.from_coordinates([(0, 0), (3, 0), (0, 9), (1, 0), (3, 4)], [0, 1, 2, 2, 2])
    toy = NoThrees(costs_of(plain), plain.clusters)
    assert gtsplab.solve(toy).tour == [0, 1, 2]
    assert gtsplab.solve(toy, initial_tour=[0, 1, 4]).cost == 12
    for call in (
        lambda: gtsplab.check(toy, [0, 1, 3]),
        lambda: gtsplab.solve(toy, "gk"),
        lambda: gtsplab.write(toy, tmp_path / "toy.gtsp"),
        lambda: gtsplab.cluster(toy),
        lambda: gtsplab.reduce(toy),
    ):
        with pytest.raises(gtsplab.InputError, match="vertex 3"):
            call()
    with pytest.raises(gtsplab.InputError, match="cannot be combined"):
        gtsplab.solve(toy._with_precedences([(0, 1)]))
