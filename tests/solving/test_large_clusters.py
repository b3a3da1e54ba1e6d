"""More vertices in a cluster must not make the tour worse, and a search of samples must claim no proof."""

import numpy as np
import pytest
from helpers import brute_force

import gtsplab
from gtsplab import Instance

pytestmark = pytest.mark.slow


def circles(count, size, **options):
    centres = np.random.default_rng(0).random((count, 2)) @ [1, 1j]
    rims = (centres[:, None] + 0.03 * np.exp(2j * np.pi * np.arange(size) / size)).ravel()
    return Instance.from_coordinates(np.column_stack([rims.real, rims.imag]), np.arange(rims.size) // size, **options)


@pytest.mark.parametrize("route", [{"start": 0}, {"closed": False}, {"closed": False, "start": 0}])
@pytest.mark.parametrize("precedences", [None, [(3, 1), (5, 9)]])
def test_finer_circles_are_no_dearer(route, precedences):
    coarse, fine = (gtsplab.solve(circles(40, size, precedences=precedences), **route) for size in (16, 1024))
    assert fine.cost <= coarse.cost


def test_four_huge_clusters_meet_at_their_common_corner():
    points = np.random.default_rng(0).uniform(-1, 1, (40_000, 2))
    quadrants = (points > 0) @ [1, 2]
    central = [np.where(quadrants == each, np.hypot(*points.T), np.inf).argmin() for each in (0, 1, 3, 2)]
    instance = Instance.from_coordinates(points, quadrants)
    assert gtsplab.solve(instance).cost <= gtsplab.check(instance, central) * (1 + 1e-12)


def test_the_optimum_of_a_sample_is_not_called_optimal():
    costs = np.random.default_rng(0).integers(1, 10**6, (1200, 1200))
    instance = Instance.from_matrix(costs, np.arange(1200) % 4)
    result = gtsplab.solve(instance)
    assert not result.optimal
    assert result.lower_bound is None


@pytest.mark.parametrize("sizes", [(20, 100, 400), (1, 100, 100, 300), (1, 1, 1, 257)])
@pytest.mark.parametrize("closed", [True, False])
def test_what_can_be_enumerated_is_still_proved(sizes, closed):
    costs = np.random.default_rng(0).integers(1, 10**6, (sum(sizes), sum(sizes)))
    instance = Instance.from_matrix(costs, np.repeat(range(len(sizes)), sizes))
    result = gtsplab.solve(instance, closed=closed)
    assert (result.cost, result.optimal) == (brute_force(instance, closed), True)


def test_a_bound_under_precedences_is_for_the_whole_problem():
    points = np.random.default_rng(0).random((260, 2))
    instance = Instance.from_coordinates(points, [0, 1, 2] + [3] * 257, precedences=[(0, 1), (1, 2), (0, 3)])
    tours = ([0, *np.insert([1, 2], place, vertex)] for vertex in range(3, 260) for place in range(3))
    assert gtsplab.bound(instance).lower_bound == pytest.approx(min(gtsplab.check(instance, tour) for tour in tours))


def test_a_sample_of_a_matrix_avoids_its_forbidden_edges():
    random = np.random.default_rng(0)
    costs = np.where(random.random((1500, 1500)) < 0.5, np.inf, random.integers(1, 1000, (1500, 1500)))
    instance = Instance.from_matrix(costs, np.arange(1500) % 5)
    result = gtsplab.solve(instance)
    assert gtsplab.check(instance, result.tour) == result.cost < 100
