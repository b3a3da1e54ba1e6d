import subprocess
import sys
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from helpers import random_instance
from matplotlib.figure import Figure

import gtsplab
from gtsplab import InputError, Instance
from gtsplab._experiments.families.recipe import FAMILIES, Recipe
from gtsplab._model.costs import METRICS
from gtsplab._solvers.registry import SOLVERS

CORNERS = [[0, 0], [0.3, 0.3], [0.3, 0], [0, 0.3]]


def test_floats_are_not_rounded():
    assert gtsplab.solve(Instance.from_coordinates(CORNERS)).cost == pytest.approx(1.2)


@pytest.mark.parametrize(
    "clusters", [[[0, 2], [1], [3]], ["a", "b", "a", "c"], np.array([7, 8, 7, 9]), {"p": {0, 2}, "q": (1,), "r": [3]}]
)
def test_every_way_to_give_clusters(clusters):
    assert Instance.from_coordinates(CORNERS, clusters).clusters == ((0, 2), (1,), (3,))


def test_a_dataframe_gives_results_in_its_own_labels():
    frame = pd.DataFrame(
        {"x": [0, 5, 1, 9], "y": 0, "cluster": ["p", "q", "q", "r"]}, index=["home", "far", "near", "shop"]
    )
    instance = Instance.from_dataframe(frame[:3])
    result = gtsplab.solve(instance, start=instance.index("home"))
    assert (result.tour, result.labels, result.cluster_labels, result.cost) == ([0, 2], ["home", "near"], ["p", "q"], 2)


def test_a_dataframes_columns_are_matched_to_its_rows():
    instance = Instance.from_matrix(pd.DataFrame([[3, 0], [0, 4]], index=["a", "b"], columns=["b", "a"]))
    assert (instance.labels, instance.cost(0, 1), instance.cost(1, 0)) == (("a", "b"), 3, 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Instance.from_coordinates(CORNERS, [[0, 1, 1], [2, 3]]), "vertex 1 is listed twice in cluster 0"),
        (lambda: Instance.from_coordinates(CORNERS, [[0, 1, 2, 3], []]), "cluster 1 is empty"),
        (lambda: Instance.from_coordinates(CORNERS, [[0], [1, 2]]), "vertex 3 is in no cluster"),
        (lambda: Instance.from_coordinates(CORNERS, [[1, 2], [3, 4]]), "'4' is not a vertex index from 0 to 3"),
        (lambda: Instance.from_coordinates(CORNERS, [0, 1, np.nan, 1]), "vertex 2 is in no cluster"),
        (lambda: Instance.from_coordinates([[0, 0], [np.nan, 1]]), "vertex 1 .* NaN"),
        (lambda: Instance.from_matrix([[0, 1], [1]]), "rows of equal length"),
        (lambda: Instance.from_matrix([[0, 1, 2], [1, 0, 2]]), "square"),
        (lambda: Instance.from_matrix([[0, np.nan], [1, 0]]), "from vertex 0 to vertex 1 is NaN"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), "glk"), "did you mean 'glkh'"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), time_limit=-1), "time_limit"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), start=0, end=1), "closed=False"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), initial_tour=[0, 1, 1]), "visits cluster 1 twice"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), initial_tour=[]), "misses cluster 0"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), stop=True), "threading.Event"),
        (lambda: gtsplab.check(Instance.from_coordinates(CORNERS), [0, 1, 2]), "misses cluster 3"),
        (lambda: gtsplab.solve(Instance.from_coordinates(CORNERS), initial_tour="best.tour"), "name of a file"),
        (lambda: gtsplab.check(Instance.from_matrix([[0, np.inf], [1, 0]]), [0, 1]), "forbidden edge from vertex 0"),
        (lambda: gtsplab.cluster(Instance.from_coordinates(CORNERS), 5), "from 1 to 4"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_k_center_leaves_no_cluster_empty_among_duplicates():
    clusters = gtsplab.cluster(Instance.from_coordinates([[0, 0]] * 4 + [[1, 1]]), 4).clusters
    assert clusters == ((4,), (0, 3), (1,), (2,))


def test_a_callback_can_stop_the_run_and_the_library_is_silent(capfd):
    result = gtsplab.solve(random_instance(0, 200, "plane"), time_limit=600, callback=lambda improvement: True)
    assert result.stop_reason == "callback"
    assert capfd.readouterr() == ("", "")


def test_a_result_describes_and_draws_itself():
    result = gtsplab.solve(random_instance(0, 8, "plane"))
    assert f"cost: {result.cost}" in result.summary()
    assert len(result.plot(Figure().add_subplot()).lines[0].get_xdata()) == 9
    assert result.plot_convergence(Figure().add_subplot()).lines[0].get_ydata()[-1] == result.cost


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_generators_repeat_and_auto_beats_a_short_genetic_run_on_them(family):
    instance = Recipe(family=family, vertices=400).generate()
    assert instance.fingerprint == Recipe(family=family, vertices=400).generate().fingerprint
    assert instance.fingerprint != Recipe(family=family, vertices=400, seed=2).generate().fingerprint
    assert gtsplab.solve(instance).cost <= gtsplab.solve(instance, "sd").cost


def test_solving_imports_nothing_heavy():
    code = "import sys, gtsplab._cli.main; print({'snakemake', 'pandas', 'matplotlib', 'highspy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_a_frame_of_costs_is_matched_by_name():
    frame = pd.DataFrame([[7, 0, 1], [2, 3, 0], [0, 4, 5]], index=[10, 20, 30], columns=["30", "10", "20"])
    instance = Instance.from_matrix(frame, pd.Series(["x", "x", "y"], index=[30, 20, 10]))
    assert (instance.cost(0, 2), instance.cost(2, 1), instance.clusters) == (7, 5, ((0,), (1, 2)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Instance.from_matrix(np.ma.masked_equal([[0, 1], [2, 0]], 2)), "vertex 1 to vertex 0 is NaN"),
        (lambda: Instance.from_coordinates(np.array([[1j, 0], [0, 1]])), "complex"),
        (lambda: Instance.from_matrix(pd.DataFrame(np.ones((2, 2)), ["a", "b"], ["a", "c"])), "row 'b'"),
        (lambda: Instance.from_coordinates(np.eye(2), pd.to_datetime(["2020-01-01", None])), "in no cluster"),
        (lambda: gtsplab.solve(Instance.from_matrix(np.eye(2)), closed="no"), "True or False"),
        (lambda: gtsplab.solve(Instance.from_matrix(np.eye(2)), callback=1), "callback"),
    ],
)
def test_input_that_could_be_misread_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_literal_types_list_what_there_is():
    assert set(get_args(gtsplab.SolverName)) == SOLVERS.keys()
    assert {name.upper() for name in get_args(gtsplab.Metric)} == METRICS.keys()
