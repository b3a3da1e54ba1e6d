"""Anneal again and again, in rounds of growing length, and between them try to prove the best tour optimal."""

import math
from functools import partial

import numpy as np

from gtsplab._core.arrays import Flags, Ints, longs
from gtsplab._core.limits import available_memory, require_memory
from gtsplab._kinds.ordered.laps import in_laps
from gtsplab._kinds.ordered.solver.annealer import OrderedAnnealer
from gtsplab._kinds.ordered.solver.enumeration import best_from, bytes_per_state
from gtsplab._kinds.ordered.solver.kicks import postponed
from gtsplab._kinds.ordered.solver.order import Order, usable_arcs
from gtsplab._kinds.ordered.solver.reduced import Reduced, reduced
from gtsplab._kinds.ordered.solver.working_tour import Near
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.neighbours import cluster_gaps, nearest_clusters
from gtsplab._search.compiled.problem import HUGE, MATRIX, Problem, costs_of_edges, tour_cost, with_matrix
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._search.tours.construction import plain_tour, random_tour
from gtsplab._solvers.annealing import Cooling, Effort, anneal
from gtsplab._solvers.auto.draft import drafts
from gtsplab._solvers.eax.evolution import Evolution
from gtsplab._solvers.teamwork import Team

# The heat is the share of worse steps that is accepted.
_HOT = Cooling(hot=0.6, cold=0.1)  # For costs with a shape, whose good tours lie in a few deep valleys.
_COOL = Cooling(hot=0.06, cold=0.005)  # For costs with no shape, and for tours that take long to settle.
_MILD = Cooling(hot=0.2, cold=0.01)  # For a long tour, which must keep its shape.
_FIRST_STEPS = 30  # For each cluster.
_GROWTH = 1.4  # Of the steps, from round to round.
_WINNERS_FACTOR = 2.5  # The cooling that won the last round gets so many times the other's steps.
_ROUNDS_WITHOUT_LIMIT = 3

_MOST_ANALYSED = 1000  # Clusters, for tables of all their pairs. With more there is one long annealing.
_NEAR_OF_ANALYSED = 24  # Near clusters. There they are many, as costs may tie.
_NEAR_OF_OTHERS = 12
_PARENTS = 30  # Of the evolution that gives a long annealing its start.
_EVOLVING_SHARE = 0.3  # Of the time, for that evolution, and for the drafts before it.
_DRAFTS_PER_EVOLUTION = 5  # It runs only if it has so many times as long as the drafts took.

_FIRST_PROOF_WORK = 1e6  # States times vertices. This much is tried before any annealing.
_LEAST_PROOF_WORK = 1e7  # For each later try.
_PROOF_WORK_PER_STEP = 200  # What a try gets in addition, for each step of the round before.
_MEMORY_SHARE = 0.5  # Of what is free, for the states of a proof.
_MOST_STATES = 5e6  # In a search that is not asked for a proof.
_NOT_PROVED = "too many orders obey the precedences to be searched in this memory, so the tour is not proved optimal"


def search_in_order(problem: Problem, order: Order, run: Run, fills_time: bool) -> None:
    with Team(run.threads) as team:
        if problem.access == MATRIX and problem.m <= _MOST_ANALYSED:
            _search_in_rounds(problem, order, run, team, fills_time)
        elif problem.m <= 3:
            _try_both_directions(problem, order, run)
        else:
            _search_once(problem, order, run, team, fills_time)


def prove_in_order(problem: Problem, order: Order, run: Run) -> None:
    problem = with_matrix(problem)
    if not run.stopped:
        require_memory(24 * problem.n**2, f"a proof, for {problem.n} vertices,")
        bound = _enumerate(reduced(problem, usable_arcs(order)), order, run, math.inf)
        run.caveat = None if run.stopped or bound >= run.best_cost else _NOT_PROVED
        run.prove(bound)


def _search_in_rounds(problem: Problem, order: Order, run: Run, team: Team, fills_time: bool) -> None:
    usable = usable_arcs(order)
    costs = reduced(problem, usable)
    _try_to_prove(costs, order, run, _FIRST_PROOF_WORK)
    if run.stopped:
        return
    searched = with_mirror(problem._replace(reversible=_is_symmetric_where_usable(problem, usable)))
    if not searched.reversible:
        searched = costs.problem._replace(mirror=searched.mirror)
    near = _nearest_usable(searched, usable)
    annealers = [OrderedAnnealer(problem, searched, order, near, run.random()) for _ in range(team.size)]
    steps = float(_FIRST_STEPS * problem.m)
    winner = None
    rounds = 0
    while run.has_time() and (fills_time or rounds < _ROUNDS_WITHOUT_LIMIT):
        found = {}
        for cooling in (_HOT, _COOL) if problem.m > 2 else ():
            goes_on = cooling == _COOL and rounds % 2 == 0
            start = run.best_tour if goes_on else postponed(problem, order, random_tour(problem, run.generator))
            share = _WINNERS_FACTOR if cooling == winner else 1
            tour = anneal(annealers, team, run, cooling, Effort(share * steps, run.deadline_for(1)), start=start)
            found[cooling] = tour_cost(problem, tour)
        if rounds % 2 and found:
            winner = min(found, key=found.__getitem__)
        if rounds % 4 == 0:
            _try_to_prove(costs, order, run, _LEAST_PROOF_WORK + _PROOF_WORK_PER_STEP * steps)
        steps = steps * _GROWTH
        rounds += 1


def _try_both_directions(problem: Problem, order: Order, run: Run) -> None:
    for way in (plain_tour(problem), plain_tour(problem)[::-1]):
        tour = postponed(problem, order, way)
        optimise_clusters(problem, longs(problem.n), tour)
        run.offer(tour)
    if not run.stopped:
        run.prove(run.best_cost)


def _search_once(problem: Problem, order: Order, run: Run, team: Team, fills_time: bool) -> None:
    """The best shape for the tour is sought without the precedences, and is then made to obey them."""
    searched = with_mirror(problem)
    began = run.elapsed()
    deadline = run.deadline_for(_EVOLVING_SHARE)
    for shape in drafts(searched, run):
        run.offer(postponed(problem, order, shape))
        if run.elapsed() > deadline:
            break
    _offer_in_order(problem, order, run, shape, searched.mirror)
    if run.has_time() and _EVOLVING_SHARE * run.remaining() > _DRAFTS_PER_EVOLUTION * (run.elapsed() - began):
        evolution = Evolution(searched, run, team, offers=False)
        deadline = run.deadline_for(_EVOLVING_SHARE)
        shape = evolution.evolve(evolution.local_optima(_PARENTS, deadline), deadline)
        _offer_in_order(problem, order, run, shape, searched.mirror)
    if not run.has_time():
        return
    near = Near(*nearest_clusters(searched, _NEAR_OF_OTHERS))
    annealers = [OrderedAnnealer(problem, searched, order, near, run.random()) for _ in range(team.size)]
    steps = math.inf if fills_time else _FIRST_STEPS * problem.m
    anneal(annealers, team, run, _MILD, Effort(steps, run.deadline_for(1)), start=run.best_tour)


def _offer_in_order(problem: Problem, order: Order, run: Run, shape: Ints, mirror: Ints) -> None:
    for cycle in (shape, mirror[shape[::-1]]):
        run.offer(postponed(problem, order, cycle))
        from_home = np.roll(cycle, -int((problem.cluster_of[cycle] == order.home).argmax()))
        positions = np.argsort(problem.cluster_of[from_home])
        run.offer(in_laps(from_home, positions[order.pairs], partial(costs_of_edges, problem)).astype(np.int32))


def _is_symmetric_where_usable(problem: Problem, usable: Flags) -> bool:
    """A file's marks forbid arcs that no tour could take anyway."""
    both_ways = (usable & usable.T)[np.ix_(problem.cluster_of, problem.cluster_of)]
    return bool((problem.matrix == problem.matrix.T).all(where=both_ways))


def _nearest_usable(problem: Problem, usable: Flags) -> Near:
    gaps = np.where(usable, cluster_gaps(problem), HUGE)
    nearest = np.argsort(gaps, axis=1, kind="stable")[:, :_NEAR_OF_ANALYSED]
    return Near(nearest.astype(np.int32), np.take_along_axis(gaps, nearest, axis=1))


def _try_to_prove(costs: Reduced, order: Order, run: Run, work: float) -> None:
    """The bound of an unfinished enumeration is too weak to be worth reporting."""
    bound = _enumerate(costs, order, run, min(_MOST_STATES, work / costs.problem.n))
    if bound >= run.best_cost:
        run.prove(bound)


def _enumerate(costs: Reduced, order: Order, run: Run, most_states: float) -> int:
    """Returns a bound, which is the best tour's cost if there were few enough states."""
    if run.stopped:  # The costs may not have been reduced in full.
        return -HUGE
    problem = costs.problem
    bound = run.best_cost
    sources = range(problem.start[order.home], problem.start[order.home + 1])
    most_states = min(most_states / len(sources), _MEMORY_SHARE * available_memory() / bytes_per_state(problem.m))
    for source in sources:
        outcome = best_from(problem, order, source, run.best_cost - costs.offset, most_states)
        bound = min(bound, outcome.bound + costs.offset)
        if outcome.tour is not None:
            run.offer(outcome.tour)
    return bound
