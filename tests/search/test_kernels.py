"""The shared kernels, against costs recomputed in plain Python."""

import itertools

import numpy as np
import pytest
from helpers import brute_force, length, matrix_of, random_instance

from gtsplab import Instance, solve
from gtsplab._core.arrays import flags, ints, longs
from gtsplab._core.clock import Clock
from gtsplab._model.costs import METRICS, metric_dimensions
from gtsplab._model.instance import costs_of
from gtsplab._papers.glkh.ascent import ascend
from gtsplab._papers.glkh.cluster_graph import cluster_graph
from gtsplab._papers.glkh.one_tree import new_tree
from gtsplab._search.compiled.anchoring import anchored
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.neighbours import nearest_clusters, nearest_vertices
from gtsplab._search.compiled.prepare import Ends, Purpose, prepare
from gtsplab._search.compiled.problem import MATRIX, tour_cost
from gtsplab._search.genetic.operators import move_fragment, ordered_crossover
from gtsplab._search.lin_kernighan.descent import descend, new_descent
from gtsplab._search.lin_kernighan.kicks import kick_and_repair
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._search.tours.construction import random_tour
from gtsplab._search.tours.merging import merged, new_merger
from gtsplab._search.tours.population import Population
from gtsplab._search.tours.stretch import Stretch
from gtsplab._solvers.auto.regions import _Part
from gtsplab._solvers.eax.child import new_child
from gtsplab._solvers.eax.crossover import Style, cross, new_worker
from gtsplab._solvers.eax.diversity import count_edges

SHAPES = pytest.mark.parametrize("kind", ["plane", "ties", "asymmetric", "negative", "strokes", "windy"])


def problem_of(seed, m, kind):
    return with_mirror(prepare(random_instance(seed, m, kind)).problem)


def cost_of(problem, tour):
    assert sorted(problem.cluster_of[tour]) == list(range(problem.m))
    return length(problem.matrix, tour.tolist())


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("closed", [True, False])
def test_costs_on_demand_match_the_model(metric, closed):
    rng = np.random.default_rng(0)
    instance = Instance.from_coordinates(
        rng.uniform(-80, 80, (3100, metric_dimensions(metric) or 5)).round(2), metric=metric
    )
    prepared = prepare(instance, None if closed else Ends(None, None))
    tour = random_tour(prepared.problem, rng)
    original = prepared.to_instance(tour)
    expected = costs_of(instance).between(original, np.roll(original, -1))[: None if closed else -1].sum()
    assert prepared.problem.access != MATRIX
    assert tour_cost(prepared.problem, tour) / prepared.problem.scale == pytest.approx(expected, rel=1e-11)


@SHAPES
def test_cluster_optimisation_is_exact(kind):
    problem = problem_of(0, 6, kind)
    tour = random_tour(problem, np.random.default_rng(0))
    choices = [range(problem.start[c], problem.start[c + 1]) for c in problem.cluster_of[tour]]
    optimum = min(length(problem.matrix, choice) for choice in itertools.product(*choices))
    assert optimise_clusters(problem, longs(problem.n), tour) == optimum == cost_of(problem, tour)


@SHAPES
@pytest.mark.parametrize("m", [4, 7, 60])
def test_lin_kernighan_and_merging_account_for_every_change(kind, m):
    problem, run = problem_of(1, m, kind), Run(Clock(), 0)
    descent, tours = new_descent(problem, nearest_vertices(problem, 8), breadth=(5, 3, 2, 2), chain_length=3), []
    for kicks, temperature in [(0, 0.0), (30, 0.0), (30, 50.0)] * 4:
        tour = random_tour(problem, run.generator) if kicks == 0 else tours[-1].copy()
        before = cost_of(problem, tour)
        arguments = problem, descent, run.random(), tour
        gain = kick_and_repair(*arguments, kicks, temperature) if kicks else descend(*arguments)
        assert gain == before - cost_of(problem, tour)
        tours.append(tour)
    for first, second in itertools.combinations(tours, 2):
        both = merged(problem, new_merger(m), first, second)
        assert cost_of(problem, both) <= min(cost_of(problem, first), cost_of(problem, second))


@pytest.mark.parametrize("closes_an_edge", [False, True])
def test_an_anchor_keeps_a_paths_cost_in_both_directions(closes_an_edge):
    strokes, rng = matrix_of(random_instance(0, 9, "strokes")), np.random.default_rng(0)
    strokes[1, 4] = np.inf if closes_an_edge else strokes[1, 4]
    matrix = strokes[1:, 1:]  # The first stroke is the start, and keeps one direction.
    whole = prepare(Instance.from_matrix(matrix, np.arange(1, 18) // 2), Ends(0, None)).problem
    anchor = anchored(whole, np.array([whole.depot, 0], np.int32))
    assert with_mirror(anchor.problem).reversible or closes_an_edge
    for _ in range(200):
        tour = random_tour(anchor.problem, rng)
        depot, *path = anchor.expanded(tour).tolist()
        found = cost_of(anchor.problem, tour)
        assert (depot, path[0]) == (whole.depot, 0)
        assert (found if found < whole.forbidden else np.inf) == length(matrix, path, closed=False)


def test_merging_takes_the_better_half_of_each():
    angles = np.arange(20) * 2 * np.pi / 20
    problem = prepare(
        Instance.from_coordinates(np.stack([np.cos(angles), np.sin(angles)], 1)), purpose=Purpose(spatial=False)
    ).problem
    ideal = np.arange(20, dtype=np.int32)
    first, second = ideal.copy(), ideal.copy()
    first[[2, 3]], second[[12, 13]] = [3, 2], [13, 12]
    assert cost_of(problem, merged(problem, new_merger(20), first, second[::-1].copy())) == cost_of(problem, ideal)


@SHAPES
@pytest.mark.parametrize("m", [4, 9, 50])
@pytest.mark.parametrize("blocks", [False, True])
def test_edge_assembly_keeps_costs_and_edge_counts_exact(kind, m, blocks):
    problem, run = problem_of(2, m, kind), Run(Clock(), 0)
    tours = np.array([random_tour(problem, run.generator) for _ in range(8)])
    costs = np.array([cost_of(problem, tour) for tour in tours])
    population = Population(tours, np.argsort(problem.cluster_of[tours]).astype(np.int32), costs.copy())
    counts = count_edges(problem, tours)
    worker = new_worker(
        problem, new_child(problem, *nearest_clusters(problem, 10), window=2, reach=5, hope=20), run.random(), 8
    )
    for _ in range(15):
        order, before = run.generator.permutation(8).astype(np.int32), population.costs.copy()
        cross(problem, population, counts, worker, Style(5, blocks, False, False), order)
        assert (population.costs <= before).all()
    assert population.costs.tolist() == [cost_of(problem, tour) for tour in tours]
    assert population.costs.sum() < costs.sum()

    def held(table):
        return {(cluster, other): count for cluster, row in enumerate(table.tolist()) for other, count in row if count}

    assert held(counts.table) == held(count_edges(problem, tours).table)


@SHAPES
def test_a_region_differs_from_the_whole_by_a_constant(kind):
    problem, rng = problem_of(3, 30, kind), np.random.default_rng(0)
    tour = random_tour(problem, rng)
    part = _Part(problem, tour, rng.random(30) < 0.5)
    outside = cost_of(problem, tour) - cost_of(part.problem, part.tour)
    for other in (random_tour(part.problem, rng) for _ in range(10)):
        assert cost_of(problem, part.whole_tour(other)) == cost_of(part.problem, other) + outside


def test_only_true_mirrors_are_found():
    assert problem_of(0, 12, "strokes").reversible
    matrix = matrix_of(random_instance(0, 12, "strokes"))
    matrix[17, 4] += 1
    assert not with_mirror(prepare(Instance.from_matrix(matrix, np.arange(24) // 2)).problem).reversible


@pytest.mark.parametrize("kind", ["plane", "symmetric", "asymmetric"])
def test_the_ascent_rises_and_stays_below_the_optimum(kind):
    instance = random_instance(5, 7, kind)
    problem = prepare(instance).problem
    tour = random_tour(problem, np.random.default_rng(0))
    graph = cluster_graph(problem, nearest_clusters(problem, 6)[0], tour)
    plain, raised = (ascend(problem, graph, new_tree(problem, graph), period, 100, lambda: True) for period in (0, 100))
    assert plain < raised <= brute_force(instance) + 1e-6


def test_the_memetic_papers_crossover_example():
    problem, child = prepare(Instance.from_matrix(np.ones((7, 7)))).problem, ints(7)
    first, second = np.int32([1, 2, 3, 4, 5, 6, 7]) - 1, np.int32([1, 4, 3, 2, 5, 7, 6]) - 1
    ordered_crossover(problem, Stretch(first, 2, 2), second, flags(7), child)
    assert (child + 1).tolist() == [3, 4, 5, 7, 6, 1, 2]


def test_the_memetic_papers_mutation_example():
    child = ints(7)
    move_fragment(np.int32([1, 2, 3, 4, 5, 6, 7]), 1, 3, 2, child)
    assert child.tolist() == [1, 5, 2, 3, 4, 6, 7]


def test_edge_assembly_converges_where_a_kept_child_could_be_worse_than_its_parent():
    rows = """
        0 -968 -765 1 inf 1 1 -539 inf 1 0 -166
        -968 0 1 1 -448 inf 1 -276 1 inf -41 -864
        -765 1 0 1 1 -782 1 1 1 inf 1 1
        1 1 1 0 1 inf 1 -93 1 inf 1 1
        inf -448 1 1 0 inf 1 1 1 inf 1 1
        1 inf -782 inf inf 0 1 inf -776 -694 inf -608
        1 1 1 1 1 1 0 inf inf 1 -646 1
        -539 -276 1 -93 1 inf inf 0 1 inf 1 1
        inf 1 1 1 1 -776 inf 1 0 1 inf inf
        1 inf inf inf inf -694 1 inf 1 0 inf inf
        0 -41 1 1 1 inf -646 1 inf inf 0 1
        -166 -864 1 1 1 -608 1 1 inf inf 1 0
    """
    instance = Instance.from_matrix(np.array(rows.split(), float).reshape(12, 12), np.arange(12) // 2)
    result = solve(instance, "eax", iteration_limit=1000)
    assert (result.stop_reason, result.cost) == ("converged", brute_force(instance))
