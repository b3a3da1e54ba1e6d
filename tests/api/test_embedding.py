"""The library inside somebody's program: pickles, pools, forks and threads."""

import os
import pickle
import subprocess
import sys

import pytest
from helpers import random_instance

import gtsplab
from gtsplab import Instance

FAULTS = [
    lambda: gtsplab.solve(Instance.from_matrix([[0, 1], [1, 0]]), seed=-1),
    lambda: Instance.from_links([("a", "b", -5)]),
    lambda: Instance.from_coordinates([[0, 0], [float("nan"), 0]]),
    lambda: gtsplab.solve(Instance.from_matrix([[0, float("inf")], [1, 0]])),
    lambda: gtsplab.read("no such file"),
]
ON_A_COLD_CACHE = """
import multiprocessing, time
from concurrent.futures import ThreadPoolExecutor
import numpy as np
import gtsplab

def job(n, solver="auto", **options):
    points = np.random.default_rng(n).random((n, 2))
    return gtsplab.solve(gtsplab.Instance.from_coordinates(points, np.arange(n) // 2), solver, **options)

job(40, "pso", callback=lambda _: True)  # Returns while its thread is still compiling.
time.sleep(0.5)
with ThreadPoolExecutor(3) as threads:
    running = [threads.submit(job, 8, solver) for solver in ("auto", "auto", "pso")]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        forked = pool.apply_async(job, [8]).get(timeout=300)
    print(*(round(result.cost, 4) for result in [forked, *(each.result() for each in running)]))
"""


@pytest.mark.parametrize("fault", FAULTS)
def test_an_error_survives_pickling(fault):
    with pytest.raises(gtsplab.GtspError) as caught:
        fault()
    error, copy = caught.value, pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


@pytest.mark.parametrize(
    "instance",
    [
        random_instance(0, 6, "floats"),
        gtsplab.reduce(random_instance(0, 6, "forbidden")).instance,
        Instance.from_links([("a", "b", 1), ("b", "c", 2, 3)]),
    ],
    ids=["points", "reduced", "network"],
)
def test_an_instance_and_its_result_survive_pickling(instance):
    result = gtsplab.solve(instance)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.labels, copy.walk, copy.summary()) == (result.labels, result.walk, result.summary())
    assert (copy.instance.fingerprint, gtsplab.solve(copy.instance).cost) == (instance.fingerprint, result.cost)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_and_threads_while_kernels_compile(tmp_path):
    environment = os.environ | {"GTSPLAB_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", ON_A_COLD_CACHE], capture_output=True, text=True, env=environment)
    assert done.stdout.split() == ["1.3551"] * 4, done.stderr


DURING_A_BUILD = """
import multiprocessing, threading, time
import pydantic._internal._model_construction as construction
import gtsplab

def job():
    return gtsplab.solve(gtsplab.Instance.from_coordinates([(0, 0), (3, 4)], [0, 1])).cost

def slowly(model, *arguments, **options):
    if model.__name__ == "{model}":
        is_building.set()
        time.sleep(0.3)
    return complete(model, *arguments, **options)

import gtsplab._api.solving, gtsplab._solvers.auto.solver
is_building, complete = threading.Event(), construction.complete_model_class
construction.complete_model_class = slowly
threading.Thread(target=job).start()
assert is_building.wait(60)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(job).get(timeout=60))
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("model", ["Limits", "Parameters"])
def test_a_fork_while_another_thread_first_checks_its_settings(model):
    done = subprocess.run([sys.executable, "-c", DURING_A_BUILD.format(model=model)], capture_output=True, text=True)
    assert done.stdout.split() == ["10.0"], done.stderr
