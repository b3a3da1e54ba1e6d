"""Real LKH, and stand-ins for the ways in which it can fail."""

import os
from importlib.util import find_spec

import numpy as np
import pytest
from helpers import random_instance, saved

import gtsplab
from gtsplab import GtspError, Instance
from gtsplab._experiments.catalogue import find_entry

INTERLEAVED = Instance.from_matrix(np.arange(64).reshape(8, 8), [0, 0, 1, 1, 2, 2, 3, 3])


def with_lkh(instance, executable=None, **options):
    return gtsplab.solve(
        instance, "glkh", parameters={"engine": "lkh", "lkh_executable": executable, "runs": 2}, **options
    )


def program(tmp_path, body):
    path = saved(tmp_path, f"#!/bin/sh\n{body}\n", "LKH")
    path.chmod(0o755)
    return str(path)


@pytest.mark.skipif(not find_spec("elkai") and not os.environ.get("CI"), reason="needs the extra lkh")
@pytest.mark.parametrize("name", ["7ftv33", "11eil51"])
def test_real_lkh_finds_the_optimum(published, name):
    instance, optimum = published(name), find_entry(name).best_known
    assert with_lkh(instance, target=optimum).cost == optimum
    assert with_lkh(instance, initial_tour=[members[0] for members in instance.clusters]).cost == optimum


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("kill -SEGV $$", "crashed: it was killed by signal 11"),
        ("echo out of memory; exit 3", "exited with 3 after printing: out of memory"),
        ("true", "without writing a tour"),
        ("echo TOUR_SECTION 1 3 2 4 5 6 7 8 -1 > final.tour", "g-tour is infeasible"),
    ],
)
def test_failures_are_explained(tmp_path, body, message):
    with pytest.raises(GtspError, match=message):
        with_lkh(INTERLEAVED, program(tmp_path, body))


def test_a_hung_lkh_is_ended_at_the_time_limit(tmp_path):
    assert with_lkh(INTERLEAVED, program(tmp_path, "exec sleep 600"), time_limit=0.5).stop_reason == "time_limit"


def test_costs_that_lkh_cannot_take(tmp_path):
    for kind, message in (("int_max", "do not fit LKH"), ("floats", "whole-number costs")):
        with pytest.raises(GtspError, match=message):
            with_lkh(random_instance(0, 6, kind), program(tmp_path, "true"))


def test_a_missing_lkh(monkeypatch):
    with pytest.raises(GtspError, match="'no-such-lkh' was not found"):
        with_lkh(INTERLEAVED, "no-such-lkh")
    monkeypatch.setattr("gtsplab._solvers.glkh.lkh_process.find_spec", lambda name: None)
    with pytest.raises(GtspError, match=r"gtsplab\[lkh\]"):
        with_lkh(INTERLEAVED)
