"""The search for one sequential k-opt move that also chooses the vertices at the ends of its new edges.

As in Lin and Kernighan (1973), a move removes one edge and then takes *steps*. Each step adds an edge from the port
that is open, and removes the edge that it runs into, which opens another port. (`tours/ring.py` explains ports.)

    before ---> tail ======> head ---> next vertex        ======>  added
                              x                              x     removed
                        the new open port

The search is depth first, with one *level* for each step. It ends when joining the two open ports shortens the tour.

In the Noon-Bean transformation a cluster is a cycle of free arcs, and moving its entry takes a 3-exchange of its own.
Here a cluster is one position of the ring, so that exchange is folded into each step, and no step can split a cluster.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Longs, longs
from gtsplab._core.jit import helper, inline
from gtsplab._core.structs import Struct, Structs, new_struct, new_structs
from gtsplab._search.compiled.neighbours import Candidates
from gtsplab._search.compiled.problem import (
    HUGE,
    NO_VERTEX,
    Problem,
    alternatives,
    as_index,
    cluster_at,
    cost,
    cost_into,
    wrapped,
)
from gtsplab._search.tours.cluster_optimisation import best_between
from gtsplab._search.tours.ring import (
    LEFT,
    OPEN,
    RIGHT,
    Ring,
    across,
    cut_at,
    head_at,
    join,
    opposite,
    port_at,
    position_of,
    set_tail,
    side_of,
    tail_at,
)

# The steps listed at one level. Candidate lists seldom reach more ports than this.
_MAX_STEPS = 64
# In place of a step's index.
_NO_STEP = -1


class Step(Struct):
    """The best way found so far to join the open port to `port`."""

    gain: int  # Of the move up to and with this step. 0 once it has been tried.
    port: int
    tail: int
    head: int
    removed_cost: int  # Both present edges of the port's cluster, as its vertex may change.
    next_vertex: int  # On the far side of the port's cluster; NO_VERTEX if that side is open.


class Level(Struct):
    open_port: int
    steps_listed: int
    steps_tried: int
    # The step that is being tried.
    gain: int
    port: int
    tail: int
    head: int
    # The two vertices that it replaced.
    old_tail: int
    old_head: int


class PortEntry(Struct):
    """Where a port's step is in the present list. An entry from an earlier listing is void, so none is cleared."""

    listing: int
    step_index: int


class Counters(Struct):
    listing: int  # Calls of `_list_steps`.
    chain: int  # Chains of moves begun.


class Opening(NamedTuple):
    port: int  # The move starts by cutting its edge.
    credit: int  # The gain of the moves before it in its chain.
    forced: bool


class Move(NamedTuple):
    cut_count: int  # 0 if no move was found.
    gain: int  # With the credit that it was given.
    last_port: int  # The one that the closing edge joins to the first.


class MoveSearch(NamedTuple):
    breadth: Longs  # The steps to try at each level; a move of k edges has k - 1 levels.
    steps: Structs  # Step[level, index]
    levels: Structs  # Level[level]
    most_promising: Structs  # The levels of the full-length move with the most gain before closing.
    entries: Structs  # PortEntry[port]
    last_chain: Longs  # For each cluster, the last chain that gave it an edge. A chain keeps the edges that it added.
    counters: Counters


def new_move_search(m: int, breadth: tuple[int, ...]) -> MoveSearch:
    depth = len(breadth)
    return MoveSearch(
        breadth=np.array(breadth, np.int64),
        steps=new_structs(Step, depth, _MAX_STEPS),
        levels=new_structs(Level, depth),
        most_promising=new_structs(Level, depth),
        entries=new_structs(PortEntry, 2 * m),
        last_chain=longs(m),
        counters=new_struct(Counters),
    )


@inline
def _begin_step(problem: Problem, ring: Ring, search: MoveSearch, step: Step, port: int, open_port: int) -> bool:
    """Fill in what a step into `port` gains apart from its own vertices. False if the step is not allowed."""
    freed = ring.joined_to[port]
    onward = ring.joined_to[opposite(port)]
    here = position_of(open_port)
    if freed != across(ring, port) or position_of(freed) == here or position_of(onward) == here:
        return False
    present = head_at(problem, ring, port)
    before = tail_at(problem, ring, freed)
    chain = search.counters.chain
    last_chain = search.last_chain
    if last_chain[cluster_at(problem, present)] == chain and last_chain[cluster_at(problem, before)] == chain:
        return False
    step.gain = 0
    step.port = port
    step.removed_cost = cost(problem, before, present)
    step.next_vertex = NO_VERTEX
    if onward != OPEN:
        step.next_vertex = head_at(problem, ring, onward)
        step.removed_cost += cost(problem, present, step.next_vertex)
    return True


@helper
def _list_steps(
    problem: Problem, ring: Ring, candidates: Candidates, search: MoveSearch, depth: int, gain: int
) -> None:
    """List the best step from the level's open port into each port that the gain criterion lets it reach."""
    level = search.levels[depth]
    open_port = level.open_port
    steps = search.steps[depth]
    count = 0
    search.counters.listing += 1
    listing = search.counters.listing
    present = tail_at(problem, ring, open_port)
    behind = ring.joined_to[opposite(open_port)]
    before = NO_VERTEX
    if behind != OPEN:
        before = tail_at(problem, ring, behind)
        gain += cost(problem, before, present)
    last_side = RIGHT if problem.reversible else LEFT  # A step into a right port reverses a segment.
    for tail in alternatives(problem, present):
        gain_at_tail = gain if before == NO_VERTEX else gain - cost(problem, before, tail)
        for rank in range(candidates.costs.shape[1]):
            gain_at_head = gain_at_tail - candidates.costs[tail, rank]
            if gain_at_head <= 0 or candidates.costs[tail, rank] == HUGE:
                break
            head = candidates.heads[tail, rank]
            position = as_index(ring.position[cluster_at(problem, head)])
            for port in range(port_at(position, LEFT), port_at(position, last_side) + 1):
                entry = search.entries[port]
                if entry.listing != listing:
                    entry.listing = listing
                    entry.step_index = _NO_STEP
                    if count < _MAX_STEPS and _begin_step(problem, ring, search, steps[count], port, open_port):
                        entry.step_index = count
                        count += 1
                if entry.step_index != _NO_STEP:
                    step = steps[np.uint32(entry.step_index)]
                    total = gain_at_head + step.removed_cost
                    if step.next_vertex != NO_VERTEX:
                        total -= cost_into(problem, head, step.next_vertex)
                    if total > step.gain:
                        step.gain = total
                        step.tail = tail
                        step.head = head
    level.steps_listed = count
    level.steps_tried = 0


@inline
def _choose_step(search: MoveSearch, depth: int) -> bool:
    """Make the best untried step of a level its present one. False if the level is done."""
    steps = search.steps[depth]
    level = search.levels[depth]
    if level.steps_tried == search.breadth[depth]:
        return False
    best = _NO_STEP
    most = 0
    for index in range(level.steps_listed):
        if steps[index].gain > most:
            best = index
            most = steps[index].gain
    if best == _NO_STEP:
        return False
    step = steps[best]
    level.gain = step.gain
    level.port = step.port
    level.tail = step.tail
    level.head = step.head
    step.gain = 0
    level.steps_tried += 1
    return True


@inline
def _take_step(problem: Problem, ring: Ring, level: Level, depth: int) -> int:
    """Returns the port that is now open."""
    source = level.open_port
    target = level.port
    level.old_tail = ring.tour[position_of(source)]
    level.old_head = ring.tour[position_of(target)]
    set_tail(problem, ring, source, level.tail)
    set_tail(problem, ring, opposite(target), level.head)
    freed = ring.joined_to[target]
    join(ring, source, target)
    ring.joined_to[freed] = OPEN
    ring.cuts[depth + 1] = cut_at(ring, target)
    return freed


@inline
def _undo_step(ring: Ring, level: Level) -> None:
    source = level.open_port
    target = level.port
    ring.tour[position_of(source)] = level.old_tail
    ring.tour[position_of(target)] = level.old_head
    ring.joined_to[source] = OPEN
    join(ring, target, across(ring, target))


@inline
def _closes_one_cycle(ring: Ring, cut_count: int, first: int, last: int) -> bool:
    """Whether joining the two open ports gives a tour. For a handful of cuts, a scan beats sorting them."""
    m = len(ring.tour)
    port = first
    for segments in range(1, cut_count + 1):
        position = position_of(port)
        backwards = side_of(port) == RIGHT
        to_next_cut = m
        for index in range(cut_count):
            distance = position - 1 - ring.cuts[index] if backwards else ring.cuts[index] - position
            to_next_cut = min(to_next_cut, wrapped(distance, m))
        if backwards:
            port = port_at(wrapped(position - to_next_cut, m), LEFT)
        else:
            port = port_at(wrapped(position + to_next_cut, m), RIGHT)
        if port == last:
            return segments == cut_count
        port = ring.joined_to[port]
    return False


@helper
def _closing_edge(problem: Problem, ring: Ring, first: int, last: int) -> tuple[int, int, int]:
    """The edge from the port `last` to the port `first`: its cost net of choosing its vertices anew, and those two."""
    before = tail_at(problem, ring, ring.joined_to[opposite(last)])
    after = head_at(problem, ring, ring.joined_to[opposite(first)])
    tail = tail_at(problem, ring, last)
    head = head_at(problem, ring, first)
    present = cost(problem, before, tail) + cost(problem, head, after)
    tail, _ = best_between(problem, before, tail, head)
    head, from_tail = best_between(problem, tail, head, after)
    return cost(problem, before, tail) + from_tail - present, tail, head


@helper
def find_move(problem: Problem, ring: Ring, candidates: Candidates, search: MoveSearch, opening: Opening) -> Move:
    """Wire up a move; the caller applies it.

    It is the first move whose gain plus `credit` is positive; failing that and if `forced`, the full-length move
    with the most gain before closing.
    """
    first, credit, forced = opening
    second = ring.joined_to[first]
    deepest = len(search.breadth) - 1
    ring.cuts[0] = cut_at(ring, first)
    ring.joined_to[first] = OPEN
    ring.joined_to[second] = OPEN
    gain = credit + cost(problem, tail_at(problem, ring, second), head_at(problem, ring, first))
    last = second
    depth = 0
    best_promise = 0
    level_is_new = True
    found = False
    while depth >= 0 and not found:
        if level_is_new:
            search.levels[depth].open_port = last
            _list_steps(problem, ring, candidates, search, depth, gain)
            level_is_new = False
        if not _choose_step(search, depth):
            depth -= 1
            if depth >= 0:
                _undo_step(ring, search.levels[depth])
            continue
        level = search.levels[depth]
        last = _take_step(problem, ring, level, depth)
        gain = level.gain
        if _closes_one_cycle(ring, depth + 2, first, last):
            closing_cost, _, _ = _closing_edge(problem, ring, first, last)
            found = gain > closing_cost
            if forced and depth == deepest and gain > best_promise:
                best_promise = gain
                for earlier in range(deepest + 1):
                    search.most_promising[earlier] = search.levels[earlier]
        if not found and depth == deepest:
            _undo_step(ring, level)
        elif not found:
            depth += 1
            level_is_new = True
    if not found:
        if best_promise == 0:
            join(ring, first, second)
            return Move(cut_count=0, gain=0, last_port=OPEN)
        depth = deepest
        gain = best_promise
        for earlier in range(deepest + 1):
            last = _take_step(problem, ring, search.most_promising[earlier], earlier)
    closing_cost, tail, head = _closing_edge(problem, ring, first, last)
    set_tail(problem, ring, last, tail)
    set_tail(problem, ring, opposite(first), head)
    join(ring, last, first)
    return Move(cut_count=depth + 2, gain=gain - closing_cost, last_port=as_index(last))
