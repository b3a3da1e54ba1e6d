import math

import numpy as np
import pytest
from helpers import KINDS, brute_force, random_instance

import gtsplab
from gtsplab._experiments.catalogue import find_entry

ALONE = {"heuristic_start": False}


@pytest.mark.parametrize("kind", KINDS)
def test_branch_and_cut_alone_proves_the_optimum(kind):
    for seed in range(6):
        instance = random_instance(seed, 4 + seed % 4, kind)
        if (optimum := brute_force(instance)) < math.inf:
            result = gtsplab.solve(instance, "exact", parameters=ALONE)
            assert result.optimal
            assert result.lower_bound == result.cost == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("kind", ["plane", "asymmetric"])
@pytest.mark.parametrize(("start", "end"), [(None, None), (0, None), (0, 1)])
def test_open_paths_are_proved(kind, start, end):
    instance = random_instance(2, 6, kind)
    start, end = (None if cluster is None else instance.clusters[cluster][0] for cluster in (start, end))
    result = gtsplab.solve(instance, "exact", parameters=ALONE, closed=False, start=start, end=end)
    assert (result.cost, result.optimal) == (brute_force(instance, False, start, end), True)


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric"])
def test_it_agrees_with_enumeration_where_it_must_branch(kind):
    nodes = 0
    for seed in range(8):
        instance = random_instance(seed, 12, kind, largest=4)
        enumerated, result = gtsplab.solve(instance), gtsplab.solve(instance, "exact", parameters=ALONE)
        assert enumerated.optimal
        assert (result.cost, result.optimal) == (enumerated.cost, True)
        nodes += result.statistics["nodes"]
    assert nodes > 8


@pytest.mark.parametrize("name", ["4br17", "4gr17", "5gr21", "8ftv38", "14st70", "20kroA100"])
def test_published_optima(published, name):
    result = gtsplab.solve(published(name), "exact", parameters=ALONE)
    assert (result.cost, result.optimal) == (find_entry(name).best_known, True)


def test_a_blossom_closes_the_gap_of_the_prism_without_branching():
    # Two triangles and three free rungs: halves on the triangles cost 30, but a tour takes only two of the rungs.
    matrix = np.full((6, 6), 100)
    matrix[:3, :3] = matrix[3:, 3:] = 10
    matrix[range(6), [3, 4, 5, 0, 1, 2]] = 0
    result = gtsplab.solve(gtsplab.Instance.from_matrix(matrix, range(6)), "exact", parameters=ALONE)
    assert (result.cost, result.optimal, result.statistics["nodes"]) == (40, True, 1)


def test_a_stopped_search_gives_a_valid_bound():
    instance = random_instance(1, 25, "asymmetric", largest=6)
    stopped = gtsplab.solve(instance, "exact", parameters=ALONE, iteration_limit=1)
    assert not stopped.optimal
    assert 0 < stopped.lower_bound <= gtsplab.solve(instance).cost <= stopped.cost
