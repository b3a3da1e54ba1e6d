"""Small solves that between them call every kernel, with every type of argument. The tests check that they do."""

from collections.abc import Callable
from typing import cast, get_args

import numpy as np

import gtsplab.toolkit as toolkit
from gtsplab._api.bound import bound
from gtsplab._api.instances import cluster, reduce
from gtsplab._api.solving import solve
from gtsplab._model.costs import Array
from gtsplab._model.instance import Instance
from gtsplab._solvers.registry import SolverName


def warm_up(solver: str | None, reduces: bool = False) -> None:
    instance = _scattered(20)
    if reduces:
        reduce(instance)
    if solver:
        solve(instance, cast(SolverName, solver), iteration_limit=3)


def _points(count: int) -> Array:
    return np.random.default_rng(0).integers(1000, size=(count, 2)).astype(float)


def _scattered(m: int) -> Instance:
    return Instance.from_coordinates(_points(3 * m), np.arange(3 * m) % m, metric="EUC_2D")


def _compact(m: int) -> Instance:
    return cluster(Instance.from_coordinates(_points(3 * m), metric="EUC_2D"), m)


def _town(side: int, required: float, windy: bool, u_turn_cost: float = 0) -> Instance:
    random = np.random.default_rng(0)
    links = []
    for place in range(side * side - side):
        for other in (place + 1, place + side):
            there, back = random.integers(50, 150, size=2).tolist()
            links.append((place, other, there, back if windy else there, bool(random.random() < required)))
    return Instance.from_links(links, u_turn_cost=u_turn_cost)


def _compact_clusters() -> None:
    solve(_compact(5))
    solve(_compact(3))
    solve(_compact(60))
    solve(Instance.from_strokes(_points(60).reshape(-1, 2, 2)))
    strokes = Instance.from_strokes(_points(3200).reshape(-1, 2, 2))
    solve(strokes, closed=False, start=0, iteration_limit=50)
    solve(strokes, "eax", parameters={"population": 4}, iteration_limit=1)


def _constraints() -> None:
    plain = _scattered(40)
    matrix = plain.matrix()
    solve(Instance.from_matrix(matrix, plain.clusters, precedences=[(3, 1)]), closed=False, iteration_limit=3)


def _streets() -> None:
    solve(_town(8, required=0.5, windy=True), iteration_limit=20)
    solve(_town(18, required=0.5, windy=True), iteration_limit=20)
    solve(_town(18, required=1, windy=False))
    solve(_town(8, required=0.5, windy=False, u_turn_cost=10), iteration_limit=3)


def _scattered_clusters() -> None:
    plain = _scattered(70)
    solve(plain, time_limit=60, iteration_limit=200)
    solve(plain, "lns", iteration_limit=1)
    solve(Instance.from_matrix(plain.matrix() + np.tri(plain.n), plain.clusters), iteration_limit=10)
    shared = [{vertex, (3 * vertex + 1) % plain.n} for vertex in range(plain.n)]
    solve(Instance.from_matrix(plain.matrix(), shared), iteration_limit=3)


def _papers() -> None:
    for solver in get_args(SolverName):
        warm_up(solver, reduces=True)


def _toolkit() -> None:
    instance = _scattered(20)
    tour = toolkit.improve(instance, toolkit.first_tour(instance, 0), toolkit.SEARCHES)
    toolkit.crossover(instance, tour, toolkit.mutate(instance, tour, 0), 0)


def _proofs() -> None:
    solve(_compact(40), "exact", parameters={"heuristic_start": False}, iteration_limit=1)
    bound(_compact(100))


# Each is for one process. Those that start side by side have few kernels in common.
FOR_THE_DEFAULT_SOLVER: list[Callable[[], None]] = [_compact_clusters, _constraints, _scattered_clusters, _streets]
FOR_OTHER_SOLVERS: list[Callable[[], None]] = [_proofs, _papers, _toolkit]
