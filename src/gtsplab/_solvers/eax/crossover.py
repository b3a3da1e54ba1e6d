"""Cross pairs of parents, and replace each first parent by its best child."""

from typing import NamedTuple

from gtsplab._core.arrays import Ints, Longs, ints, longs
from gtsplab._core.jit import helper, inline, kernel
from gtsplab._core.random import Random, below, shuffle
from gtsplab._core.structs import Struct, Structs, new_struct, new_structs
from gtsplab._search.compiled.problem import (
    Problem,
    cluster_at,
    copy_tour,
    halted,
    wrapped,
)
from gtsplab._search.tours.population import Population
from gtsplab._search.tours.ring import (
    Ring,
    apply_rewiring,
    new_ring,
    position_of,
)
from gtsplab._solvers.eax.child import Child, add_cycle, begin, choose_vertices, discard, rough_gain
from gtsplab._solvers.eax.cycles import Cycles, Parents, find_cycles, new_cycles
from gtsplab._solvers.eax.diversity import Change, EdgeCounts, entropy_loss, list_changes, record_changes
from gtsplab._solvers.eax.subtours import make_one_tour

# Cycles that are traced for each child that may combine several.
_CYCLES_PER_BLOCK_CHILD = 8
# A cycle is near another if it has a cluster among this many nearest to one of the other's.
_NEIGHBOURS_IN_BLOCK = 5
# The mean number of cycles that a block draws from anywhere, when it does not take near ones.
_DISTANT_CYCLES = 2
# A child that loses no diversity counts as losing this much, so that such children are ranked by their gain.
_LEAST_LOSS = 1e-9
# In place of a gain.
_NO_PROMISE = -1


class Style(NamedTuple):
    children: int
    blocks: bool  # Whether a child may take several cycles.
    greedy: bool  # Whether to pick the shortest child, whatever it does to diversity.
    shared: bool  # Whether other threads read the edge counts, so that changes must wait.


class Counters(Struct):
    pairs: int  # Of parents, crossed so far.
    blocks: int  # Chosen so far.


class Worker(NamedTuple):
    """One thread's scratch space."""

    ring: Ring
    cycles: Cycles
    child: Child
    random: Random
    order: Ints  # In which the cycles are tried.
    chosen: Ints  # The cycles of the present child.
    best: Ints  # Those of the best child.
    near_block: Longs  # For each cluster, the number of the last block whose centre it was near.
    changes: Structs  # Each Change that is not yet in the edge counts.
    counters: Counters


def new_worker(problem: Problem, child: Child, random: Random, population_size: int) -> Worker:
    m = problem.m
    return Worker(
        ring=new_ring(m),
        cycles=new_cycles(m),
        child=child,
        random=random,
        order=ints(m),
        chosen=ints(m),
        best=ints(m),
        near_block=longs(m),
        changes=new_structs(Change, 8 * m + 64 * population_size),  # If it fills up, a generation ends early.
        counters=new_struct(Counters),
    )


@inline
def _ring_of(population: Population, index: int, scratch: Ring) -> Ring:
    """A ring that works on a member of the population in place."""
    return Ring(
        tour=population.tours[index],
        position=population.positions[index],
        joined_to=scratch.joined_to,
        cuts=scratch.cuts,
        far_end=scratch.far_end,
        spare=scratch.spare,
    )


@helper
def _choose_block(problem: Problem, ring: Ring, worker: Worker, centre: int, cycle_count: int) -> int:
    """Add to the cycle `centre` a random half of the small cycles around it, or else a few from anywhere."""
    first = worker.cycles.first
    ports = worker.cycles.ports
    random = worker.random
    worker.counters.blocks += 1
    block = worker.counters.blocks
    is_local = below(random, 2) == 0
    count = 1
    for port in ports[first[centre] : first[centre + 1]]:
        cluster = cluster_at(problem, ring.tour[position_of(port)])
        worker.near_block[cluster] = block
        for other in worker.child.near[cluster, :_NEIGHBOURS_IN_BLOCK]:
            worker.near_block[other] = block
    for cycle in range(cycle_count):
        takes = False
        if not is_local:
            takes = below(random, cycle_count) < _DISTANT_CYCLES
        elif below(random, 2) == 0:
            for port in ports[first[cycle] : first[cycle + 1]]:
                takes = takes or worker.near_block[cluster_at(problem, ring.tour[position_of(port)])] == block
        if takes and cycle != centre and first[cycle + 1] - first[cycle] <= first[centre + 1] - first[centre] + 1:
            worker.chosen[count] = cycle
            count += 1
    return count


@helper
def _build(problem: Problem, ring: Ring, worker: Worker, cycles: Ints, writes: bool) -> int:
    """Wire up the child that takes these cycles. Returns its gain, or _NO_PROMISE."""
    child = worker.child
    begin(child)
    for cycle in cycles:
        add_cycle(ring, child, worker.cycles, cycle)
    credit = rough_gain(problem, ring, child) + child.hope * child.counters.cuts
    if credit < 0 or not make_one_tour(problem, ring, child, credit):
        return _NO_PROMISE
    return choose_vertices(problem, ring, child, writes)


@kernel
def cross(
    problem: Problem, population: Population, counts: EdgeCounts, worker: Worker, style: Style, circle: Ints
) -> int:
    """Cross each member of `circle` with the next. Returns how many of `worker.changes` are not yet in `counts`."""
    filled = 0
    child = worker.child
    m = population.tours.shape[1]
    wanted_cycles = style.children * (_CYCLES_PER_BLOCK_CHILD if style.blocks else 1)
    for index, a in enumerate(circle):
        if halted(problem) or filled + 2 * m > len(worker.changes):
            break
        b = circle[wrapped(index + 1, len(circle))]
        ring = _ring_of(population, a, worker.ring)
        other = _ring_of(population, b, worker.ring)
        worker.counters.pairs += 1
        rings = Parents(ring, other, worker.counters.pairs)
        found = find_cycles(problem, rings, worker.cycles, worker.random, wanted_cycles)
        for cycle in range(found):
            worker.order[cycle] = cycle
        shuffle(worker.random, worker.order, found)
        best_score = 0.0
        best_count = 0
        for centre in worker.order[: min(found, style.children)]:
            worker.chosen[0] = centre
            count = _choose_block(problem, ring, worker, centre, found) if style.blocks else 1
            score = float(_build(problem, ring, worker, worker.chosen[:count], writes=False))
            if score > 0 and not style.greedy:
                end = list_changes(problem, ring, child.counters.cuts, worker.changes, filled)
                score /= max(entropy_loss(counts, worker.changes[filled:end]), _LEAST_LOSS)
            if score > best_score:
                best_score = score
                best_count = count
                copy_tour(worker.chosen[:count], worker.best)
            discard(ring, child)
            if halted(problem):
                break
        if best_count == 0:
            continue
        gain = _build(problem, ring, worker, worker.best[:best_count], writes=True)
        if gain <= 0:  # If the wider window covers the whole tour, it holds another vertex fixed, and may lose.
            discard(ring, child)
            continue
        population.costs[a] -= gain
        filled = list_changes(problem, ring, child.counters.cuts, worker.changes, filled)
        apply_rewiring(problem, ring, child.counters.cuts)
        if not style.shared:
            record_changes(counts, worker.changes[:filled])
            filled = 0
    return filled
