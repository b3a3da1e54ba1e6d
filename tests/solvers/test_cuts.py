"""The parts of `exact` that its proofs rest on, each against a plain enumeration."""

import itertools

import numpy as np
import pytest
from scipy import optimize, sparse

import gtsplab
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.linear.descent import Point, SparseProgram
from gtsplab._search.linear.even_sums import light_odd_sums
from gtsplab._search.linear.probing import probe
from gtsplab._solvers.exact.branching import Decision, decision_rows
from gtsplab._solvers.exact.graph import new_graph
from gtsplab._solvers.exact.parity import parity_rows
from gtsplab._solvers.exact.prices import Duals, Edges, new_prices
from gtsplab._solvers.exact.rows import joined
from gtsplab._solvers.exact.subtours import _rows, fan_rows, link_rows, subtour_rows
from gtsplab._solvers.exact.support import Support

CLUSTERS = [0, 0, 1, 1, 1, 2, 3, 3, 4, 4, 5]


class Tiny:
    """An instance with all its tours, and rows of every kind."""

    def __init__(self, seed, symmetric):
        self.rng = rng = np.random.default_rng(seed)
        costs = rng.integers(1, 100, (len(CLUSTERS),) * 2)
        instance = gtsplab.Instance.from_matrix(costs + costs.T if symmetric else costs, CLUSTERS)
        self.problem = problem = prepare(instance, None, np.zeros(1, np.uint8)).problem
        usable = problem.cluster_of[:, None] != problem.cluster_of
        usable = np.triu(usable) if symmetric else usable
        self.graph, self.costs = new_graph(problem.n, *np.nonzero(usable)), problem.matrix[usable]
        numbers = np.cumsum(usable).reshape(usable.shape) - 1
        numbers = np.where(usable, numbers, numbers.T)
        members = [range(first, end) for first, end in itertools.pairwise(problem.start)]
        orders = [(members[0], *rest) for rest in itertools.permutations(members[1:])]
        self.tours = np.array([tour for order in orders for tour in itertools.product(*order)])
        self.x = np.eye(len(self.costs), dtype=int)[numbers[self.tours, np.roll(self.tours, -1, axis=1)]].sum(axis=1)
        self.y = np.eye(problem.n, dtype=int)[self.tours].sum(axis=1)
        links = link_rows(problem, np.array(list(itertools.combinations(range(problem.m), 2))))
        supports = [self.any_support() for _ in range(8)]
        found = [subtour_rows(problem, support, self.graph, rng) for support in supports]
        inside = sparse.csr_array((rng.random((10, problem.n)) < 0.6) & (problem.cluster_of > 0))
        across = _rows(problem, inside, rng.integers(1, problem.m, size=10), across=np.ones(10, bool))
        subtours = joined(links, fan_rows(problem, supports[0], np.inf), across, *found)
        choices = (
            rng.random((300, size)) < share for size, share in ((subtours.size, 0.05), (problem.n, 0.5), (6, 0.5))
        )
        self.rows = joined(subtours, parity_rows(problem, subtours, *choices))

    def any_support(self):
        x = self.rng.random(len(self.costs)) * (self.rng.random(len(self.costs)) < 0.15)
        return Support(self.graph, x, self.rng.random(self.problem.n))

    def surpluses(self, rows):
        """[row, tour]"""
        sides = rows.on_edges(self.graph) @ self.x.T + rows.on_vertices @ self.y.T
        return rows.signs[:, None] * (sides - rows.needs[:, None])


@pytest.fixture(params=itertools.product(range(3), [True, False]))
def tiny(request):
    return Tiny(*request.param)


def test_every_row_holds_at_every_tour(tiny):
    surpluses, rows = tiny.surpluses(tiny.rows), tiny.rows
    assert (rows.has_parity & (rows.across > 0)).any()
    assert (surpluses >= 0).all()
    assert (surpluses % 2 == 0).all()
    assert (surpluses[rows.has_parity] == 0).any()


def test_a_decision_keeps_just_the_tours_that_agree_with_it(tiny):
    decisions = tuple(Decision(choice, taken) for choice in [(3,), (1, 4), (0,), (0, 5)] for taken in (True, False))
    clusters = tiny.problem.cluster_of[tiny.tours]
    links = np.sort(np.stack([clusters, np.roll(clusters, 1, axis=1)], axis=2), axis=2)
    for (choice, taken), surpluses in zip(
        decisions, tiny.surpluses(decision_rows(tiny.problem, decisions)), strict=True
    ):
        is_used = (links == choice).all(axis=2).any(axis=1) if len(choice) == 2 else tiny.y[:, choice[0]] == 1
        assert ((surpluses >= 0) == (is_used == taken)).all()


def test_any_duals_give_a_valid_bound_and_rule_out_no_useful_edge(tiny):
    problem, rng, lengths, ruled_out = tiny.problem, tiny.rng, tiny.x @ tiny.costs, 0
    alive = np.ones(len(tiny.costs), bool)
    for size in np.tile([0.01, 1, 30, 1e17], 10):
        of_degrees = size * rng.normal(size=problem.n * (1 if problem.symmetric else 2))
        of_rows = size * rng.normal(size=tiny.rows.size) * (rng.random(tiny.rows.size) < 0.02)
        duals = Duals(of_degrees, of_rows, np.flatnonzero(rng.random(len(alive)) < 0.1), most_bits=16)
        prices = new_prices(problem, Edges(tiny.graph, tiny.costs, alive), tiny.rows, duals, int(lengths.max()))
        assert prices.bound <= lengths.min()
        limit = int(rng.choice(np.sort(lengths)[:8]))
        useful = prices.useful_edges(problem, tiny.graph, alive, limit)
        assert useful[tiny.x[lengths <= limit].any(axis=0)].all()
        ruled_out += (~useful).sum()
    assert ruled_out > 0


def test_the_sums_that_are_found_are_even_and_a_planted_light_one_is_among_them():
    rng = np.random.default_rng(0)
    matrix, is_odd, weights = rng.random((200, 130)) < 0.05, rng.random(200) < 0.5, rng.uniform(0.1, 1, 200)
    planted = [3, 70, 140, 199]
    matrix[199], is_odd[planted], weights[planted] = matrix[planted[:3]].sum(axis=0) % 2, [1, 0, 0, 0], 0.01
    sums = light_odd_sums(sparse.csr_array(matrix), is_odd, weights).astype(int)
    assert (sums @ matrix % 2 == 0).all()
    assert (sums @ is_odd % 2 == 1).all()
    assert np.flatnonzero(sums[0]).tolist() == planted


def test_probes_come_close_to_the_optima_of_their_programs():
    rng = np.random.default_rng(0)
    costs, rows, needs = rng.random(30), 1.0 * (rng.random((15, 30)) < 0.3), np.repeat([1.0, 3.0], [10, 5])
    rows[2] = 1
    program = SparseProgram(costs, sparse.csr_array(rows), needs, 2, np.full(15, 0.3))
    estimates = probe(program, 5, Point(np.zeros(30), np.zeros(15)), 3000, np.zeros(1, np.uint8))
    for trial, estimate in enumerate(estimates, 10):
        kept = [*range(2, 10), trial]
        optimum = optimize.linprog(costs, -rows[kept], -needs[kept], rows[:2], needs[:2], (0, 1)).fun
        assert estimate == pytest.approx(optimum, abs=2e-3)
