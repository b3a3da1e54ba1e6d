"""A crossover that inherits vertices as well as their order, for clusters whose order does not decide them.

A stretch of the *donor* replaces the stretch of the *parent* that runs between about the same two points:

    parent    a b [ c d e ] f g x
    donor         [ c' x' e' ]
    child     a b [ c' x' e' ] f g      x has left its old place, and d is put back where it costs least
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Ints, flags, ints
from gtsplab._core.jit import helper, inline, kernel, pasted
from gtsplab._core.random import below
from gtsplab._search.compiled.problem import HUGE, UNBEATEN, Problem, cluster_at, copy_tour, halted, tour_cost, wrapped
from gtsplab._search.tours.population import Population, has_edge
from gtsplab._solvers.lns.insertion import insert
from gtsplab._solvers.lns.links import load, write_tour
from gtsplab._solvers.lns.repair import begin_step, forget_places
from gtsplab._solvers.lns.steps import Schedule, Tools, take_steps

_LONGEST_GRAFT = 0.5  # As a share of the tour.
_GRAFT_WORK = 4  # In steps: what a graft costs.


class Brood(NamedTuple):
    """What one round of breeding is to do."""

    members: Ints  # Of the population. No other thread has them.
    steps: int  # In all.
    grafts: int  # That are tried for each child.
    seam_gain: float  # What annealing is likely to gain for each cluster at a seam.
    child: Schedule  # Its steps are for each vertex at a seam.
    separation: int  # Two members that differ in no more edges than this are *alike*.


class Nursery(NamedTuple):
    """One thread's scratch space."""

    tools: Tools
    grafted: Flags  # For each cluster.
    seams: Ints
    child: Ints
    best: Ints


def new_nursery(m: int, tools: Tools) -> Nursery:
    return Nursery(tools, grafted=flags(m), seams=ints(m), child=ints(m), best=ints(m))


@helper
def _gap_for(problem: Problem, nursery: Nursery, parent: Ints, first: int, last: int) -> tuple[int, int]:
    """The parent's position that leads best into `first`, and the clusters lost until the best one after `last`."""
    coarse = nursery.tools.links.coarse
    grafted = nursery.grafted
    n = len(problem.cluster_of)
    into_first = coarse.arriving[first * n :]
    from_last = coarse.leaving[last * n :]
    least_in = UNBEATEN
    least_out = UNBEATEN
    entry = 0
    exit_ = 0
    for position, vertex in enumerate(parent):
        if not grafted[cluster_at(problem, vertex)]:
            if into_first[vertex] < least_in:
                least_in = int(np.int64(into_first[vertex]))
                entry = position
            if from_last[vertex] < least_out:
                least_out = int(np.int64(from_last[vertex]))
                exit_ = position
    lost = 0
    for step in range(1, wrapped(exit_ - entry, len(parent))):
        if not grafted[cluster_at(problem, parent[wrapped(entry + step, len(parent))])]:
            lost += 1
    return entry, lost


@pasted
def _graft(problem: Problem, nursery: Nursery, parent: Ints, donor: Ints) -> None:
    """Make the nursery's child, with a random stretch of the donor."""
    links, repair, random, _ = nursery.tools
    grafted = nursery.grafted
    child = nursery.child
    m = len(parent)
    length = 2 + below(random, max(1, int(_LONGEST_GRAFT * m) - 2))
    start = below(random, len(parent))
    for step in range(m):
        child[step] = donor[wrapped(start + step, m)]
        grafted[cluster_at(problem, child[step])] = step < length
    entry, lost = _gap_for(problem, nursery, parent, child[0], child[length - 1])
    if problem.reversible:
        first = problem.mirror[child[length - 1]]
        last = problem.mirror[child[0]]
        entry_if_reversed, lost_if_reversed = _gap_for(problem, nursery, parent, first, last)
        if lost_if_reversed < lost:
            entry = entry_if_reversed
            lost = lost_if_reversed
            for step in range(length):
                child[step] = problem.mirror[donor[wrapped(start + length - 1 - step, m)]]
    begin_step(links, repair)
    kept = length
    for step in range(1, m + 1):
        vertex = parent[wrapped(entry + step, m)]
        if grafted[cluster_at(problem, vertex)]:
            continue
        if repair.state.removed < lost:
            repair.removed[repair.state.removed] = cluster_at(problem, vertex)
            repair.state.removed += 1
        else:
            child[kept] = vertex
            kept += 1
    load(problem, links, child[:kept])
    forget_places(repair)
    insert(problem, links, repair, random, HUGE)
    write_tour(links, child)


@inline
def _member_has(problem: Problem, population: Population, member: int, tail: int, head: int) -> bool:
    return has_edge(problem, population.tours[member], population.positions[member], tail, head)


@helper
def _find_seams(problem: Problem, population: Population, parent: int, donor: int, child: Ints, seams: Ints) -> int:
    """List the child's clusters at edges that it did not inherit. Returns their number."""
    m = len(child)
    count = 0
    arrives_by_new_edge = False
    for position in range(-1, m):
        tail = child[wrapped(position, m)]
        head = child[wrapped(position + 1, m)]
        inherited = _member_has(problem, population, parent, tail, head) or _member_has(
            problem, population, donor, tail, head
        )
        if position >= 0 and (arrives_by_new_edge or not inherited):
            seams[count] = cluster_at(problem, tail)
            count += 1
        arrives_by_new_edge = not inherited
    return count


@kernel
def count_differences(problem: Problem, population: Population, member: int, tour: Ints, most: int) -> int:
    """The number of `tour`'s edges that a member lacks, or any number above `most` if they are more."""
    count = 0
    tail = tour[len(tour) - 1]
    for head in tour:
        count += int(not _member_has(problem, population, member, tail, head))
        if count > most:
            break
        tail = head
    return count


@pasted
def _best_graft(
    problem: Problem, population: Population, nursery: Nursery, brood: Brood, parent: int, donor: int
) -> int:
    """Make the nursery's child: the graft that promises most once it is annealed. A mere copy comes last.

    Lists its seams, and returns their number.
    """
    child = nursery.child
    least = np.inf
    for _ in range(brood.grafts):
        _graft(problem, nursery, population.tours[parent], population.tours[donor])
        seams = _find_seams(problem, population, parent, donor, child, nursery.seams)
        if brood.grafts == 1:
            return seams
        rise = tour_cost(problem, child) - population.costs[parent]
        score = rise - brood.seam_gain * seams if seams or rise < 0 else np.inf
        if score <= least:
            least = score
            copy_tour(child, nursery.best)
    copy_tour(nursery.best, child)
    return _find_seams(problem, population, parent, donor, child, nursery.seams)


@helper
def _admit(problem: Problem, population: Population, brood: Brood, parent: int, child: Ints, length: int) -> None:
    """A child replaces its parent. One that is like a member must beat that one, and replaces it instead.

    One that is like several would draw them together, so it must beat all members.
    """
    if length == population.costs[parent] and count_differences(problem, population, parent, child, 0) == 0:
        return
    replaced = parent
    alike = 0
    is_best = True
    for member in brood.members:
        is_best = is_best and length < population.costs[member]
        if count_differences(problem, population, member, child, brood.separation) <= brood.separation:
            if population.costs[member] < length:
                return
            replaced = member
            alike += 1
    if alike > 1 and not is_best:
        return
    population.costs[replaced] = length
    for position, vertex in enumerate(child):
        population.tours[replaced, position] = vertex
        population.positions[replaced, cluster_at(problem, vertex)] = position


@kernel
def breed(problem: Problem, population: Population, nursery: Nursery, brood: Brood) -> None:
    tools, _, seams, child, best = nursery
    members = brood.members
    steps_per_seam, hot, cold, most_removed = brood.child
    done = 0
    while done < brood.steps and not halted(problem):
        index = below(tools.random, len(members))
        parent = members[index]
        donor = members[wrapped(index + 1 + below(tools.random, len(members) - 1), len(members))]
        count = _best_graft(problem, population, nursery, brood, parent, donor)
        if count:
            schedule = Schedule(steps_per_seam * count, hot, cold, most_removed)
            length = take_steps(problem, tools, schedule, seams[:count], child, best)
        else:
            length = tour_cost(problem, child)
        if length <= population.costs[parent]:
            _admit(problem, population, brood, parent, best if count else child, length)
        done += _GRAFT_WORK * brood.grafts + steps_per_seam * count
