"""Every problem gets a decent tour before any long search."""

import json
import subprocess
import sys

import numpy as np
import pytest
from helpers import KINDS, length, matrix_of, random_instance
from scipy.spatial import KDTree

import gtsplab
from gtsplab import Instance
from gtsplab._kinds.ordered.laps import in_laps
from gtsplab._search.compiled.hilbert import along_hilbert_curve
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.tours.crowding import crowded_stops
from gtsplab._solving.kind import kind_of
from gtsplab._solving.route import WantedRoute

COUNT = 6000
POINTS = np.random.default_rng(0).random((COUNT, 2))
# Beardwood, Halton and Hammersley's estimate of the optimum. The input's order costs over 50 times as much.
ESTIMATE = 0.7124 * COUNT**0.5
ENDS = [{}, {"start": 7}, {"end": 8}, {"start": 7, "end": 8}]
ROUTES = [{"closed": False, **ends} for ends in ENDS] + ENDS[:3]


def fair_tour(instance, **route):
    return kind_of(instance, WantedRoute(**route)).fair_tour().tolist()


def shaped(shape):
    if shape == "strokes":
        return Instance.from_strokes(np.stack([POINTS, POINTS + 1e-4], axis=1), one_way=True)
    if shape == "overlap":
        return Instance.from_coordinates(POINTS, [{vertex} for vertex in range(COUNT)] + [{1, 2}])
    if shape == "precedences":
        return Instance.from_coordinates(POINTS, precedences=[(vertex, vertex + 1) for vertex in range(10, 90, 2)])
    return Instance.from_coordinates(POINTS)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize(("shape", "factor"), [("points", 1.25), ("strokes", 1.5)])
def test_a_long_path_is_searched_whatever_its_ends(ends, shape, factor):
    assert gtsplab.solve(shaped(shape), closed=False, iteration_limit=1, **ends).cost < factor * ESTIMATE


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("shape", "factor"), [("points", 1.5), ("strokes", 1.5), ("overlap", 1.5), ("precedences", 2)])
def test_the_fair_tour_is_valid_and_near_the_optimum(shape, factor, route):
    instance = shaped(shape)
    assert gtsplab.check(instance, fair_tour(instance, **route), **route) < factor * ESTIMATE


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", [1, 2, 3, 9])
def test_the_fair_tour_of_a_small_problem_has_its_ends_and_clusters(kind, m):
    instance = random_instance(m, m, kind)
    start, end = instance.clusters[0][-1], instance.clusters[-1][-1]
    for ends in [{}, {"start": start}, {"end": end}] + [{"start": start, "end": end}] * (m > 1):
        tour = fair_tour(instance, closed=False, **ends)
        assert sorted(instance.cluster_of[tour]) == list(range(m))
        assert (ends.get("start", tour[0]), ends.get("end", tour[-1])) == (tour[0], tour[-1])


def test_the_fair_tour_of_a_matrix_is_that_of_nearest_neighbour():
    instance = random_instance(0, 40, "asymmetric")
    matrix = matrix_of(instance)
    tour = [0]
    while len(tour) < instance.m:
        left = [vertex for vertex in range(instance.n) if instance.cluster_of[vertex] not in instance.cluster_of[tour]]
        tour.append(min(left, key=matrix[tour[-1]].__getitem__))
    assert length(matrix, fair_tour(instance)) == length(matrix, tour)


def test_a_hilbert_curve_steps_from_each_cell_of_a_grid_to_a_neighbour():
    grid = np.random.default_rng(0).permutation(np.indices((32, 32)).reshape(2, -1).T)
    steps = np.diff(grid[along_hilbert_curve(grid.astype(float))], axis=0)
    assert (np.abs(steps).sum(axis=1) == 1).all()


def test_points_on_one_axis_have_a_fair_tour():
    line = Instance.from_coordinates(POINTS[:, :1])
    assert gtsplab.check(line, fair_tour(line)) < 4


def test_an_outlier_and_unused_axes_do_not_spoil_the_curve():
    points = np.vstack([np.pad(POINTS, ((0, 0), (2, 0))), [0, 0, 1e9, 1e9]])
    order = along_hilbert_curve(points)
    assert sorted(order) == list(range(COUNT + 1))
    assert np.linalg.norm(np.diff(POINTS[order[order < COUNT]], axis=0), axis=1).sum() < 1.5 * ESTIMATE
    assert along_hilbert_curve(np.ones((COUNT, 2))).tolist() == list(range(COUNT))


def test_a_path_of_one_vertex_may_have_it_as_both_ends():
    assert gtsplab.solve(Instance.from_matrix([[0]]), closed=False, start=0, end=0).tour == [0]


@pytest.mark.parametrize("seed", range(20))
def test_laps_obey_the_precedences(seed):
    random = np.random.default_rng(seed)
    pairs = random.permutation(30)[np.sort([random.choice(30, 2, replace=False) for _ in range(25)])]
    places = np.sort(random.random(30))
    tour = in_laps(np.arange(30), pairs, lambda tails, heads: np.abs(places[tails] - places[heads])).tolist()
    assert sorted(tour) == list(range(30))
    assert all(tour.index(before) < tour.index(after) for before, after in pairs)


def test_crowded_stops_of_scattered_clusters_lie_closer_together():
    problem = prepare(Instance.from_coordinates(POINTS, np.arange(COUNT) % 600)).problem
    firsts = problem.start[:-1]
    crowded = crowded_stops(problem, firsts)
    before, after = (KDTree(points).query(points, 3)[0].mean() for points in problem.points[[firsts, crowded]])
    assert problem.cluster_of[crowded].tolist() == list(range(600))
    assert after < 0.6 * before


@pytest.mark.parametrize("points", [np.zeros((4000, 2)), POINTS[:4000, :1], np.tile(POINTS[:4000], 3)])
def test_a_draft_takes_points_that_coincide_and_any_number_of_axes(points):
    instance = Instance.from_coordinates(points, np.arange(4000) % 400)
    result = gtsplab.solve(instance, iteration_limit=1)
    assert result.cost <= 0.95 * gtsplab.check(instance, fair_tour(instance))


def test_a_solve_without_time_to_search_has_the_fair_tour():
    assert gtsplab.solve(shaped("points"), time_limit=1e-6).cost < 1.5 * ESTIMATE


@pytest.mark.slow
def test_loading_code_does_not_take_the_time_of_the_first_search():
    program = """
import numpy as np
import gtsplab
points = np.random.default_rng(0).random((100, 2))
print([cost for _, cost in gtsplab.solve(gtsplab.Instance.from_coordinates(points), time_limit=0.1).trace])
"""
    costs = json.loads(subprocess.check_output([sys.executable, "-c", program]))
    optimum = gtsplab.solve(Instance.from_coordinates(POINTS[:100]), "exact").cost
    assert costs[0] > 1.1 * optimum > costs[-1]


@pytest.mark.slow
@pytest.mark.parametrize("route", [{"closed": False, "start": 7, "end": 8}, {"start": 7}])
@pytest.mark.parametrize("precedences", [None, [(20, 10)]])
def test_a_large_matrix_keeps_to_the_fixed_vertices_of_its_end_clusters(route, precedences):
    count = 2100
    points = Instance.from_coordinates(POINTS[:count])
    instance = Instance.from_matrix(points.matrix(), np.arange(count) % 700, precedences=precedences)
    result = gtsplab.solve(instance, iteration_limit=2, **route)
    assert gtsplab.check(instance, result.tour, **route) == result.cost
    assert result.cost < gtsplab.check(instance, fair_tour(instance, **route), **route)
