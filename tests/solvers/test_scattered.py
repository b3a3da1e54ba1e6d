"""The searches for clusters that are not compact: insertion, grafting and beams."""

import numpy as np
import pytest
from helpers import KINDS, brute_force, length, matrix_of, random_instance

import gtsplab
import gtsplab._solvers.auto.solver
from gtsplab import Instance
from gtsplab._core.arrays import ints
from gtsplab._core.clock import Clock
from gtsplab._core.random import new_random
from gtsplab._experiments.catalogue import find_entry
from gtsplab._experiments.families.recipe import Recipe
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.neighbours import nearest_vertices
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.compiled.problem import MATRIX, with_matrix
from gtsplab._search.run import Run
from gtsplab._search.tours.construction import random_tour
from gtsplab._search.tours.population import new_population
from gtsplab._solvers.arc_prices import measure_prices
from gtsplab._solvers.auto.beam import _choose, complete, new_guide
from gtsplab._solvers.auto.grafting import Brood, _admit, _find_seams, _graft, breed, count_differences, new_nursery
from gtsplab._solvers.auto.rebuilding import Rebuilding
from gtsplab._solvers.auto.shape import disorder, scatter
from gtsplab._solvers.lns import nearness
from gtsplab._solvers.lns.coarse import coarse_costs
from gtsplab._solvers.lns.founding import InsertingFounder
from gtsplab._solvers.lns.links import load, new_links
from gtsplab._solvers.lns.steps import Schedule, Stepper
from gtsplab._solvers.survey import Survey


def generated(family, clusters, size):
    return Recipe(family=family, vertices=clusters * size, cluster_size=size).generate()


def cost_of(problem, tour):
    assert sorted(problem.cluster_of[tour]) == list(range(problem.m))
    return length(problem.matrix, tour.tolist())


def stepper_of(problem, rng):
    tour = random_tour(problem, rng)
    stepper = Stepper(problem, nearness.measure_nearness(problem, new_random(rng)), new_random(rng))
    stepper.calibrate(tour)
    return stepper


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scans", [True, False])
def test_cold_steps_keep_a_tour_and_never_lengthen_it(kind, scans, monkeypatch):
    monkeypatch.setattr(nearness, "_MOST_VERTICES", 10**4 * scans)
    problem, rng = prepare(random_instance(1, 25, kind, largest=11)).problem, np.random.default_rng(0)
    stepper, tour = stepper_of(problem, rng), random_tour(problem, rng)
    costs = [cost_of(problem, tour)]
    for _ in range(30):
        best = stepper.take_steps(tour, Schedule(steps=7, hot=1e-9, cold=1e-9, most_removed=8))
        costs.append(cost_of(problem, tour))
        assert cost_of(problem, best) == costs[-1] <= costs[-2]
    assert costs[-1] < costs[0]


def test_a_scan_finds_the_cheapest_place_beside_a_huge_cost():
    """Points on a line, in a cluster each with two far ones. Insertion in order gives the optimum."""
    rng = np.random.default_rng(0)
    points = np.stack([np.tile(np.arange(30), 3), np.repeat([0, 400, 900], 30)], axis=1)
    matrix = np.abs(points[:, None] - points).sum(axis=2)
    matrix[40, 80] = matrix[80, 40] = 10**12
    problem = prepare(Instance.from_matrix(matrix, np.arange(90) % 30)).problem
    founder = InsertingFounder(Survey(problem, Run(Clock(), seed=1)), new_random(rng), outwards=True)
    assert np.median([cost_of(problem, tour) for tours in founder(40) for tour in tours]) == 2 * 29


@pytest.mark.parametrize("kind", ["plane", "asymmetric"])
def test_coarse_costs_list_the_truly_nearest_vertices(kind):
    problem = prepare(random_instance(4, 40, kind)).problem
    heads = nearness.measure_nearness(problem, new_random(np.random.default_rng(0))).vertices.heads
    costs = np.minimum(problem.matrix, problem.matrix.T)
    costs[problem.cluster_of[:, None] == problem.cluster_of] = 2**62
    assert (np.take_along_axis(costs, heads, axis=1) == np.sort(costs, axis=1)[:, :40]).all()


@pytest.mark.parametrize("kind", ["plane", "asymmetric", "strokes"])
def test_a_child_holds_a_stretch_of_its_donor(kind):
    problem, rng = with_mirror(prepare(random_instance(2, 30, kind)).problem), np.random.default_rng(0)
    nursery = new_nursery(30, stepper_of(problem, rng).tools)
    for _ in range(15):
        parent, donor = random_tour(problem, rng), random_tour(problem, rng)
        _graft(problem, nursery, parent, donor)
        cost_of(problem, nursery.child)
        grafted = nursery.child[nursery.grafted[problem.cluster_of[nursery.child]]]
        assert len(grafted) >= 2
        ways = [donor, problem.mirror[donor[::-1]]] if problem.reversible else [donor]
        stretches = {tuple(np.roll(way, shift)[: len(grafted)]) for way in ways for shift in range(30)}
        assert any(tuple(np.roll(grafted, shift)) in stretches for shift in range(len(grafted)))


@pytest.mark.parametrize("kind", ["plane", "asymmetric", "strokes"])
def test_a_childs_seams_and_differences_are_its_new_edges(kind):
    problem, rng = with_mirror(prepare(random_instance(2, 12, kind, largest=2)).problem), np.random.default_rng(0)
    seams = ints(12)

    def edges(tour):
        forward = set(zip(tour, np.roll(tour, -1), strict=True))
        return forward | {(problem.mirror[head], problem.mirror[tail]) for tail, head in forward if problem.reversible}

    for size in range(12):
        parent, donor = random_tour(problem, rng), random_tour(problem, rng)
        child = np.append(problem.mirror[parent[:size][::-1]], parent[size:])
        population = new_population(problem, np.array([parent, donor]))
        unlike_parent = set(zip(child, np.roll(child, -1), strict=True)) - edges(parent)
        assert count_differences(problem, population, 0, child, 12) == len(unlike_parent)
        count = _find_seams(problem, population, 0, 1, child, seams)
        assert sorted(seams[:count]) == sorted(
            {problem.cluster_of[end] for edge in unlike_parent - edges(donor) for end in edge}
        )


@pytest.mark.parametrize("kind", KINDS)
def test_breeding_keeps_true_costs_and_only_improves_its_own_members(kind):
    problem, rng = with_mirror(prepare(random_instance(2, 30, kind)).problem), np.random.default_rng(0)
    before = new_population(problem, np.array([random_tour(problem, rng) for _ in range(6)]))
    population, nursery = new_population(problem, before.tours), new_nursery(30, stepper_of(problem, rng).tools)
    child = Schedule(steps=2, hot=1.0, cold=1.0, most_removed=8)
    members = np.array([0, 2, 4], np.int32)
    breed(problem, population, nursery, Brood(members, steps=3000, grafts=2, seam_gain=1.0, child=child, separation=3))
    assert population.costs.tolist() == [cost_of(problem, tour) for tour in population.tours]
    assert (population.positions == new_population(problem, population.tours).positions).all()
    assert (population.costs[::2] < before.costs[::2]).all()
    assert (population.tours[1::2] == before.tours[1::2]).all()


@pytest.mark.parametrize(("length", "costs_after"), [(20, [30, 30, 10]), (5, [30, 5, 10])])
def test_a_child_that_is_like_two_members_must_beat_all(length, costs_after):
    problem = prepare(Instance.from_matrix(np.ones((8, 8)), np.arange(8))).problem
    tours = np.array([[0, 1, 2, 3, 4, 5, 7, 6], [1, 0, 2, 3, 4, 5, 6, 7], [0, 3, 6, 1, 4, 7, 2, 5]], np.int32)
    population = new_population(problem, tours)
    population.costs[:] = [30, 30, 10]
    brood = Brood(np.arange(3), steps=1, grafts=1, seam_gain=0.0, child=None, separation=2)
    _admit(problem, population, brood, 0, np.arange(8, dtype=np.int32), length)
    assert population.costs.tolist() == costs_after


@pytest.mark.parametrize("scale", [1, 10**6])
def test_links_have_the_true_costs_whether_or_not_the_coarse_ones_are_exact(scale):
    rng = np.random.default_rng(0)
    matrix = scale * rng.integers(100, size=(30, 30)) + rng.integers(2, size=(30, 30))
    matrix += rng.choice([0, 10**11, -(10**11)], size=(30, 30), p=[0.98, 0.01, 0.01])
    problem = prepare(Instance.from_matrix(matrix, np.arange(30))).problem
    coarse = coarse_costs(problem, edges=np.diagonal(problem.matrix, 1), typical=50 * scale)
    assert bool(coarse.exact_below) == (scale == 1)
    for _ in range(100):
        tour = random_tour(problem, rng)
        assert load(problem, new_links(problem, coarse), tour) == cost_of(problem, tour)


@pytest.mark.parametrize("kind", KINDS)
def test_a_beam_gives_tours_that_begin_as_asked(kind):
    problem, rng = prepare(random_instance(3, 19, kind)).problem, np.random.default_rng(0)
    guide, prefix = new_guide(problem, measure_prices(problem), rng), random_tour(problem, rng)[:3]
    tours = complete(problem, guide, prefix, width=50, wanted=5)
    assert 1 <= len(tours) <= 5
    for tour in tours:
        cost_of(problem, tour)
        assert (tour[:3] == prefix).all()


@pytest.mark.parametrize("offset", [0, 2.0**59])
@pytest.mark.parametrize("outlier", [0, 2.0**62])
def test_a_beam_keeps_the_best_scores_whatever_their_scale(offset, outlier):
    scores, listed = offset + 128.0 * np.random.default_rng(0).permutation(300), ints(301)
    scores[scores.argmax()] += outlier
    count = _choose(scores, 100, listed)
    assert 100 <= count <= 115
    assert set(listed[:count]) == set(np.argsort(scores)[:count])


def test_a_beam_is_narrow_enough_to_end_within_a_short_limit(monkeypatch):
    widths, search = [], Rebuilding.search

    def noted(self, beams, width, deadline):
        widths.append(width)
        return search(self, beams, width, deadline)

    monkeypatch.setattr(Rebuilding, "search", noted)
    gtsplab.solve(generated("non_metric", 300, 2), time_limit=1, iteration_limit=1)
    assert widths[0] < 3000


def test_forbidden_edges_do_not_blur_the_coarse_costs():
    rng = np.random.default_rng(0)
    matrix = np.where(rng.random((120, 120)) < 0.95, np.inf, rng.integers(1, 100, (120, 120)))
    problem = prepare(Instance.from_matrix(matrix, np.arange(120) % 60)).problem
    found = nearness.measure_nearness(problem, new_random(rng))
    is_allowed = (problem.matrix < 100) & (problem.cluster_of[:, None] != problem.cluster_of)
    assert found.edge < 100
    assert np.ptp(found.coarse.leaving[: 120 * 120].reshape(120, 120)[is_allowed] - problem.matrix[is_allowed]) == 0


def test_a_planted_tour_is_found_in_a_random_matrix():
    """Its arcs are cheap, but most of them are not the cheapest from their tails."""
    rng = np.random.default_rng(0)
    matrix, tour = rng.integers(1, 100_000, size=(200, 200)), rng.permutation(40) + 40 * rng.integers(5, size=40)
    matrix[tour, np.roll(tour, -1)] = 350
    assert (
        gtsplab.solve(Instance.from_matrix(matrix, np.arange(200) % 40), time_limit=60, target=40 * 350).cost <= 14000
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_race_finds_the_optimum_of_a_tiny_instance(kind, monkeypatch):
    monkeypatch.setattr(gtsplab._solvers.auto.solver, "_ENUMERATION_WORK", 0)
    for m in (4, 5, 7):
        instance = random_instance(m, m, kind, largest=6)
        optimum = brute_force(instance)
        result = gtsplab.solve(instance, time_limit=60, target=optimum + 1e-9)
        assert result.cost == pytest.approx(optimum)


@pytest.mark.parametrize("name", ["baf20kroD100", "baf29pr144", "baf45ts225", "baf60pr299"])
def test_baf_is_rebuilt_and_solved_to_its_published_value(name, published):
    best = find_entry(name).best_known
    assert gtsplab.solve(published(name), time_limit=60, target=best).cost == best


@pytest.mark.slow
@pytest.mark.parametrize("family", ["scattered", "order_picking", "drone_wide_turns", "non_metric"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_whole_race_repeats(family, threads):
    instance = generated(family, 60, 4)
    assert len({tuple(gtsplab.solve(instance, seed=3, threads=threads).tour) for _ in range(3)}) == 1


def test_scatter_tells_compact_clusters_from_combs_and_sees_past_a_depot(published):
    assert scatter(prepare(published("45ts225")).problem) < 0.1
    assert scatter(prepare(published("baf45ts225")).problem) > 0.9
    assert gtsplab.solve(published("baf45ts225"), closed=False, iteration_limit=1).statistics["scatter"] > 0.9


@pytest.mark.parametrize("constant", [0, 10**7])
def test_disorder_tells_random_costs_from_distances_whatever_is_added_to_all(constant):
    def measured(family):
        plain = generated(family, 60, 5)
        return disorder(prepare(Instance.from_matrix(plain.matrix() + constant, plain.cluster_of)).problem)

    assert measured("scattered") == measured("order_picking") == 0
    assert min(measured("non_metric"), measured("non_metric_symmetric")) > 0.5


@pytest.mark.parametrize("route", [{}, {"start": 3}, {"closed": False}, {"closed": False, "start": 3, "end": 5}])
def test_opposite_headings_are_mirrors_whatever_the_route(route):
    instance = generated("drone", 7, 4)
    optimum = brute_force(instance, **route)
    assert gtsplab.solve(instance, "lns", target=optimum, **route).cost == optimum
    problem = with_mirror(prepare(instance).problem)
    assert (problem.mirror == np.arange(28) // 4 * 4 + (np.arange(28) + 2) % 4).all()


def test_headings_have_no_mirrors_in_a_wind_or_in_odd_numbers():
    assert not with_mirror(prepare(generated("drone", 12, 5)).problem).reversible
    matrix = matrix_of(generated("drone", 12, 4))
    matrix[17, 4] *= 1.1
    assert not with_mirror(prepare(Instance.from_matrix(matrix, np.arange(48) % 12)).problem).reversible


def test_the_vertices_of_large_compact_clusters_have_neighbours():
    rng = np.random.default_rng(0)
    owners = np.repeat(np.arange(13), [900, 1, 3, *[200] * 10])
    points = 10_000 * rng.random((13, 2))[owners] + rng.random((len(owners), 2))
    problem = prepare(Instance.from_coordinates(points, owners)).problem
    assert problem.access != MATRIX
    costs = np.where(problem.cluster_of[:, None] == problem.cluster_of, 2**62, with_matrix(problem).matrix)
    assert (nearest_vertices(problem, 10).costs == np.sort(costs, axis=1)[:, :10]).all()


def test_two_threads_repeat_under_an_iteration_limit():
    instance = Recipe(family="order_picking", vertices=200).generate()
    for solver in ("auto", "lns"):
        tours = {tuple(gtsplab.solve(instance, solver, threads=2, iteration_limit=25).tour) for _ in range(5)}
        assert len(tours) == 1


@pytest.mark.parametrize("rows", [slice(None), slice(0, None, 40)])
def test_a_large_constant_does_not_make_random_costs_reversible(rows):
    matrix = np.random.default_rng(0).integers(1, 100, (200, 200))
    matrix[rows] += 10**6
    assert not with_mirror(prepare(Instance.from_matrix(matrix, np.arange(200) % 40)).problem).reversible


@pytest.mark.slow
def test_nearly_symmetric_pairs_are_searched_to_an_end():
    rng, m = np.random.default_rng(0), 320
    points = np.repeat(rng.uniform(0, 1e5, (m, 2)), 2, 0) + rng.normal(0, 600, (2 * m, 2))
    plain = Instance.from_coordinates(points, np.arange(2 * m) // 2)
    instance = Instance.from_matrix(np.rint(plain.matrix() * rng.uniform(1, 1.1, (2 * m, 2 * m))), plain.cluster_of)
    result = gtsplab.solve(instance)
    assert result.statistics["undirected_attempts"]
    assert result.cost < 1.005 * gtsplab.check(instance, gtsplab.solve(plain, "eax").tour)


@pytest.mark.slow
def test_without_a_limit_no_seed_is_left_with_a_huge_edge(published):
    """An edge of 36brg180 costs next to nothing, or 3,500 or more. Its optimum is 4,420."""
    instance = published("36brg180")
    assert max(gtsplab.solve(instance, seed=seed).cost for seed in range(1, 31)) < 4500


def test_edge_assembly_sees_past_ties(published):
    assert gtsplab.solve(published("89rbg443"), "eax", parameters={"population": 150}).cost <= 633
