"""Print what every solver finds on a few tiny instances. test_without_compiler.py runs this in both modes."""

import json

import numpy as np
from helpers import random_instance

import gtsplab
import gtsplab._kinds.covering.solver.annealer
import gtsplab._kinds.ordered.solver.annealer
import gtsplab._kinds.ordered.solver.rounds
import gtsplab._papers.glkh.solver
import gtsplab._solvers.auto.regions
import gtsplab._solvers.auto.solver
import gtsplab._solvers.exact.branching
import gtsplab._solvers.exact.node
import gtsplab._solvers.lns.nearness
from gtsplab import Instance, toolkit
from gtsplab._core.clock import Clock
from gtsplab._experiments.families.recipe import Recipe
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.compiled.problem import COMPUTED
from gtsplab._search.run import Run
from gtsplab._solvers.bounding.relaxation import SparseRelaxation
from gtsplab._solvers.registry import SOLVERS

SMALL = {
    "eax": {"population": 8},
    "lns": {"steps_per_cluster": 20, "most_removed": 4},
    "glkh": {"runs": 2, "max_trials": 1, "initial_period": 10, "max_candidates": 5},
    "exact": {"heuristic_start": False},
    "sd": {"population": 10},
    "sg": {"islands": 1, "population": 8, "island_idle_generations": 1},
    "pso": {"particles": 4},
    "gk": {"size_base": 1, "first_generation": 1, "first_generation_asymmetric": 1},
}
SMALL["gkk"] = SMALL["gk"] | {"plain": True, "skip_unreachable": True}


def outcome(instance, solver, limit=3, **options):
    result = gtsplab.solve(instance, solver, parameters=SMALL.get(solver), iteration_limit=limit, **options)
    return result.tour, result.iterations, result.lower_bound


def relaxed_bound(instance):
    relaxation = SparseRelaxation(prepare(instance).problem, Run(Clock(), seed=1))
    return [relaxation.tighten(steps=10).bound for _ in range(4)]


def searches():
    gtsplab._solvers.exact.branching._STEPS = 2  # As plain Python, each takes a tenth of a second.
    gtsplab._kinds.ordered.solver.annealer._STEPS_PER_STAGE = 40
    gtsplab._kinds.ordered.solver.rounds._FIRST_PROOF_WORK = 2e4
    gtsplab._kinds.ordered.solver.rounds._LEAST_PROOF_WORK = 2e4
    gtsplab._kinds.ordered.solver.rounds._PROOF_WORK_PER_STEP = 1
    gtsplab._kinds.covering.solver.annealer._STEPS_PER_STAGE = 150
    gtsplab._papers.glkh.solver._POST_TRIALS = 1
    for kind in ("plane", "floats", "asymmetric", "forbidden", "strokes", "windy"):
        instance = random_instance(1, 9, kind)
        for solver in SOLVERS:
            yield f"{solver} on {kind}", outcome(instance, solver)
        start = toolkit.first_tour(instance, 0, method="random")
        yield f"toolkit on {kind}", [toolkit.improve(instance, start, name).tolist() for name in toolkit.SEARCHES]
        yield f"bound on {kind}", relaxed_bound(instance)
        yield f"reduction of {kind}", gtsplab.reduce(instance).instance.fingerprint
    yield "a fixed start", outcome(random_instance(2, 9, "strokes"), "eax", closed=False, start=0)
    globe = Instance.from_coordinates(np.random.default_rng(0).uniform(-60, 60, (30, 2)), metric="GEO")
    yield "clustering", outcome(gtsplab.cluster(globe), "auto")

    for kind in ("plane", "asymmetric"):
        plain = random_instance(5, 14, kind)
        ordered = Instance.from_matrix(plain.matrix(), plain.clusters, precedences=[(3, 1), (1, 8), (9, 2)])
        yield f"precedences on {kind}", outcome(ordered, "auto", closed=False, start=plain.clusters[0][0], limit=2)
        shared = [[vertex, (3 * vertex + 1) % plain.n] for vertex in range(plain.n)]
        overlapping = Instance.from_matrix(plain.matrix(), map(set, shared))
        yield f"overlap on {kind}", outcome(overlapping, "auto", closed=False, start=0, limit=1)

    # What only a larger instance would reach.
    gtsplab._solvers.auto.solver._ENUMERATION_WORK = 0
    node = gtsplab._solvers.exact.node
    node._MOST_FOR_SIMPLEX, node._EARLY_ROUNDS, node._FIRST_STEPS, node._STEPS = 0, 2, 20, 20
    yield "rough programs", outcome(random_instance(1, 7, "plane"), "exact", limit=1)
    streets = [(place, (place + step) % 7, 1 + place * step, 3) for place in range(7) for step in (1, 3)]
    yield "streets", outcome(Instance.from_links([*streets, (0, 2, 4)]), "auto")
    yield "a race", outcome(random_instance(3, 8, "asymmetric", largest=5), "auto")
    scattered = Recipe(family="scattered", vertices=40, cluster_size=4).generate()
    for method in ("eax", "lns", "kicks", "beam", "undirected"):
        result = gtsplab.solve(scattered, parameters={"methods": [method]})
        yield f"a whole attempt by {method}", (result.tour, result.iterations)
    gtsplab._solvers.lns.nearness._MOST_VERTICES = 0
    yield "insertion by lists", outcome(scattered, "lns")
    gtsplab._solvers.auto.regions._REGIONS_FROM = 10
    yield "regions", outcome(random_instance(4, 24, "plane", largest=2), "auto")
    gtsplab._search.compiled.prepare._STORED_VERTICES[COMPUTED] = 0
    lines = np.random.default_rng(0).random((32, 2, 2))
    for one_way in (False, np.arange(32) % 3 == 0):
        strokes = Instance.from_strokes(lines, one_way=one_way)
        yield f"{strokes.n} ways of strokes", outcome(strokes, "auto", closed=False, start=0, limit=1)


if __name__ == "__main__":
    print(json.dumps(dict(searches())))
