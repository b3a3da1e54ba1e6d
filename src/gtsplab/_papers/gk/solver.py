"""The genetic algorithm (section 2)."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gtsplab._core.arrays import Ints, Longs, flags, ints, longs
from gtsplab._core.limits import require_memory
from gtsplab._core.random import Random
from gtsplab._core.settings import Settings, added_later
from gtsplab._papers.gk.improvement import Improver, Style, choose_vertices, improve_all, new_improver
from gtsplab._search.compiled.problem import Problem, with_matrix
from gtsplab._search.genetic.operators import (
    LONGEST_FRAGMENT,
    SHORTEST_FRAGMENT,
    cross_pairs,
    fragment_lengths,
    mutate_some,
    ranked_without_duplicates,
)
from gtsplab._search.run import Run
from gtsplab._search.tours.construction import random_tour
from gtsplab._search.tours.moves import new_moves

Search = Literal[
    "swaps",
    "inserts",
    "direct_two_opt",
    "two_opt",
    "choosing_two_opt",
    "neighbour_swap_2",
    "neighbour_swap_3",
    "neighbour_swap_4",
]
_COMMON: tuple[Search, ...] = ("inserts", "direct_two_opt", "two_opt", "neighbour_swap_2", "neighbour_swap_3")
# Tours improved by one kernel call, so that the best is reported soon.
_BATCH = 64


class Parameters(Settings):
    first_generation: float = Field(2, gt=0, le=1000, description="tours in the first generation, per cluster")
    first_generation_asymmetric: float = Field(4, gt=0, le=1000, description="the same, for asymmetric costs")
    size_per_generation: float = Field(0.2, ge=0, le=1000, description="a in r = a G + b M + c")
    size_per_cluster: float = Field(0.05, ge=0, le=1000, description="b in r = a G + b M + c")
    size_base: float = Field(10, ge=1, le=1e5, description="c in r = a G + b M + c")
    reproductions: float = Field(1, gt=0, le=1000, description="best tours copied, as a multiple of r")
    crossovers: float = Field(8, ge=0, le=1000, description="crossovers, as a multiple of r")
    mutations: float = Field(2, ge=0, le=1000, description="mutations, as a multiple of r")
    crossover_elite: float = Field(0.33, gt=0, le=1, description="best share that crossover draws from")
    mutation_elite: float = Field(0.75, gt=0, le=1, description="best share that mutation draws from")
    fragment_min: float = Field(
        SHORTEST_FRAGMENT, ge=0, le=1, description="least share of a tour that a mutation moves"
    )
    fragment_max: float = Field(
        LONGEST_FRAGMENT, ge=0, le=1, description="greatest share of a tour that a mutation moves"
    )
    idle_factor: float = Field(1.5, ge=0, description="f in the stop rule I >= max(f Imax, g M + h)")
    idle_per_cluster: float = Field(0.05, ge=0, description="g in the stop rule")
    idle_base: float = Field(5, ge=0, description="h in the stop rule")
    idle_base_asymmetric: float = Field(10, ge=0, description="the same, for asymmetric costs")
    local_searches: tuple[Search, ...] = Field((*_COMMON, "neighbour_swap_4"), description="its local searches")
    local_searches_asymmetric: tuple[Search, ...] = Field(
        ("swaps", *_COMMON), description="the same, for asymmetric costs"
    )
    direct_two_opt_share: float = Field(0.25, ge=0, le=1, description="share of edges that direct_two_opt takes")
    drop_failed_searches: bool = Field(True, description="never return to a search that has failed on this tour")
    cluster_optimisation: bool = Field(True, description="end each local improvement with cluster optimisation")
    skip_unreachable: bool = added_later(False, "before that, drop vertices with no edge to a neighbouring cluster")
    plain: bool = added_later(False, "try every move in turn, as the papers describe, without our pruning")
    lower_bounds: bool = added_later(True, "in the plain form, keep the bound of section 3 on a move's cost")

    @model_validator(mode="after")
    def _ordered_fragments(self) -> Self:
        if self.fragment_min > self.fragment_max:
            raise ValueError("fragment_min is above fragment_max")
        return self

    @model_validator(mode="after")
    def _changes_bounds_only_if_plain(self) -> Self:
        if not self.plain and self.lower_bounds != type(self).model_fields["lower_bounds"].default:
            raise ValueError("lower_bounds is only for the plain form")
        return self


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    m = problem.m
    symmetric = problem.symmetric
    size = math.ceil(m * (parameters.first_generation if symmetric else parameters.first_generation_asymmetric))
    require_memory(16 * size * m, f"a first generation of {size} tours")
    problem = with_matrix(problem)
    if run.stopped:
        return
    searches = parameters.local_searches if symmetric else parameters.local_searches_asymmetric
    improver = new_improver(
        problem,
        new_moves(problem, parameters.plain, parameters.lower_bounds),
        searches,
        Style(
            edge_share=parameters.direct_two_opt_share,
            optimises_clusters=parameters.cluster_optimisation,
            skips_unreachable=parameters.skip_unreachable,
            drops_failed=parameters.drop_failed_searches,
        ),
    )
    idle_base = parameters.idle_base if symmetric else parameters.idle_base_asymmetric
    random = run.random()

    run.next_iteration()
    tours, costs = _first_generation(problem, improver, size, run)
    idle = 0
    longest_idle = 0
    while idle < max(parameters.idle_factor * longest_idle, parameters.idle_per_cluster * m + idle_base):
        if not run.next_iteration():
            break
        r = parameters.size_per_generation * (run.iterations - 1) + parameters.size_per_cluster * m
        r = int(r + parameters.size_base)
        children = _offspring(problem, parameters, random, tours, r)
        child_costs = _improve(problem, improver, children, run)
        kept = math.ceil(parameters.reproductions * r)
        best = costs[0]
        tours = np.vstack([tours[:kept], children])
        costs = np.append(costs[:kept], child_costs)
        tours, costs = ranked_without_duplicates(tours, costs)
        if costs[0] == best:
            idle += 1
        else:
            longest_idle = max(idle, longest_idle)
            idle = 0
    run.statistics["generations"] = run.iterations


def _first_generation(problem: Problem, improver: Improver, size: int, run: Run) -> tuple[Ints, Longs]:
    """Random orders of the clusters, each with its best vertices (section 2.2)."""
    tours = list[Ints]()
    costs = list[int]()
    for number in range(size):
        tour = run.initial.copy() if number == 0 and run.initial is not None else random_tour(problem, run.generator)
        choose_vertices(problem, improver, tour)
        costs.append(_improve(problem, improver, tour[None], run)[0])
        tours.append(tour)
        if run.stopped:
            break
    return ranked_without_duplicates(np.array(tours), np.array(costs))


def _improve(problem: Problem, improver: Improver, tours: Ints, run: Run) -> Longs:
    costs = longs(len(tours))
    for first in range(0, len(tours), _BATCH):
        batch = slice(first, first + _BATCH)
        improve_all(problem, improver, tours[batch], costs[batch])
        if costs[batch].min() < run.best_cost:
            run.offer(tours[batch][costs[batch].argmin()])
    return costs


def _offspring(problem: Problem, parameters: Parameters, random: Random, tours: Ints, r: int) -> Ints:
    m = problem.m
    crossovers = int(parameters.crossovers * r)
    children = ints(crossovers + int(parameters.mutations * r), m)
    elite = tours[: max(2, math.ceil(parameters.crossover_elite * len(tours)))]
    cross_pairs(problem, random, elite, flags(m), children[:crossovers])
    shortest, longest = fragment_lengths(m, parameters.fragment_min, parameters.fragment_max)
    elite = tours[: math.ceil(parameters.mutation_elite * len(tours))]
    mutate_some(random, elite, shortest, longest, children[crossovers:])
    return children
