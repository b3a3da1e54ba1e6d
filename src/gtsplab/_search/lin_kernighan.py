"""Lin-Kernighan search: chains of k-opt moves from a queue of clusters."""

from typing import NamedTuple

from gtsplab._core.jit import Flags, Ints, Longs, flags, helper, inline, ints, kernel, longs
from gtsplab._search.cluster_optimisation import path_cost, take_path
from gtsplab._search.kopt import MoveSearch, find_move, new_move_search
from gtsplab._search.neighbours import Candidates
from gtsplab._search.problem import Problem, cluster_at, copy_tour, cost, halted, wrapped
from gtsplab._search.random import Random, shuffle
from gtsplab._search.ring import Ring, apply, join, load, new_ring

_HEAD, _WAITING, _SPANS = range(3)
_MAX_SPANS = 512


class Descent(NamedTuple):
    ring: Ring
    candidates: Candidates
    search: MoveSearch
    chain_length: int  # The most moves in a chain; all but the last make the tour longer.
    window: int  # The clusters around a queued one whose vertices are chosen anew.
    queue: Ints
    queued: Flags
    counters: Longs
    spans: Longs  # (first position, length) of each stretch written since the last kick.
    settled: Ints  # The tour before the present chain.
    saved: Ints  # The tour before the present kick.
    touched: Ints
    to_go: Longs


def new_descent(
    problem: Problem, candidates: Candidates, breadth: tuple[int, ...], chain_length: int, window: int = 3
) -> Descent:
    m = problem.m
    return Descent(
        ring=new_ring(m),
        candidates=candidates,
        search=new_move_search(m, breadth),
        chain_length=chain_length,
        window=min(window, m - 1),
        queue=ints(m),
        queued=flags(m),
        counters=longs(16),
        spans=longs(_MAX_SPANS + chain_length + 1, 2),
        settled=ints(m),
        saved=ints(m),
        touched=ints(2 * (len(breadth) + 1) * chain_length),
        to_go=longs(problem.n),
    )


@inline
def _enqueue(descent: Descent, cluster: int) -> None:
    if not descent.queued[cluster]:
        descent.queued[cluster] = True
        descent.queue[wrapped(descent.counters[_HEAD] + descent.counters[_WAITING], len(descent.queue))] = cluster
        descent.counters[_WAITING] += 1


@inline
def _note_span(descent: Descent, first: int, length: int) -> None:
    span = descent.spans[descent.counters[_SPANS]]
    span[0], span[1] = first, length
    descent.counters[_SPANS] += 1


@helper
def _copy_spans(spans: Longs, since: int, until: int, source: Ints, target: Ints) -> None:
    for index in range(since, until):
        for step in range(spans[index, 1]):
            at = wrapped(spans[index, 0] + step, len(source))
            target[at] = source[at]


@helper
def _restore(problem: Problem, ring: Ring, spans: Longs, since: int, until: int, source: Ints) -> None:
    for index in range(since, until):
        for step in range(spans[index, 1]):
            at = wrapped(spans[index, 0] + step, len(source))
            ring.tour[at] = source[at]
            ring.position[cluster_at(problem, source[at])] = at


@inline
def _settle(descent: Descent, since: int) -> None:
    _copy_spans(descent.spans, since, descent.counters[_SPANS], descent.ring.tour, descent.settled)
    if descent.counters[_SPANS] >= _MAX_SPANS:
        descent.counters[_SPANS] = 0
        _note_span(descent, 0, len(descent.settled))


@inline
def _chain(problem: Problem, descent: Descent, cluster: int, side: int) -> int:
    """Make moves from one side of a cluster until the tour is shorter, or take them all back. Returns the gain."""
    ring, pinned, m = descent.ring, descent.search.pinned, len(descent.settled)
    pinned[m] += 1
    since, touched, gain = descent.counters[_SPANS], 0, 0
    first = 2 * ring.position[cluster] + side
    for move in range(descent.chain_length):
        forced = move + 1 < descent.chain_length
        count, gain, last = find_move(problem, ring, descent.candidates, descent.search, first, gain, forced)
        if count == 0:
            break
        partner = cluster_at(problem, ring.tour[last >> 1])
        for index in range(2 * count):
            end = cluster_at(problem, ring.tour[wrapped(ring.cuts[index >> 1] + (index & 1), m)])
            descent.touched[touched], touched = end, touched + 1
            if end != cluster:
                pinned[end] = pinned[m]
        start, length = apply(problem, ring, count)
        _note_span(descent, start, length)
        if gain > 0:
            for index in range(touched):
                _enqueue(descent, descent.touched[index])
            _settle(descent, since)
            return gain
        first = 2 * ring.position[cluster]
        first += ring.mate[first] >> 1 != ring.position[partner]
    _restore(problem, ring, descent.spans, since, descent.counters[_SPANS], descent.settled)
    descent.counters[_SPANS] = since
    return 0


@inline
def _refit(problem: Problem, descent: Descent, cluster: int) -> int:
    """Give the window around a cluster its best vertices. Returns the gain."""
    tour, count, m = descent.ring.tour, descent.window, len(descent.settled)
    first = wrapped(descent.ring.position[cluster] - count // 2, m)
    source = previous = tour[wrapped(first - 1, m)]
    gain = 0
    for step in range(count + 1):
        vertex = tour[wrapped(first + step, m)]
        gain, previous = gain + cost(problem, previous, vertex), vertex
    gain -= path_cost(problem, descent.to_go, source, tour, first, count, previous)
    if gain > 0:
        take_path(problem, descent.to_go, source, tour, first, count)
        for step in range(count):
            at = wrapped(first + step, m)
            if tour[at] != descent.settled[at]:
                _enqueue(descent, cluster_at(problem, tour[at]))
        _note_span(descent, first, count)
        _settle(descent, descent.counters[_SPANS] - 1)
    return gain


@helper
def empty_queue(problem: Problem, descent: Descent) -> int:
    """Look for moves at each queued cluster. Returns the gain."""
    counters, gain = descent.counters, 0
    while counters[_WAITING]:
        cluster = descent.queue[counters[_HEAD]]
        counters[_HEAD], counters[_WAITING] = wrapped(counters[_HEAD] + 1, len(descent.queue)), counters[_WAITING] - 1
        descent.queued[cluster] = False
        if not halted(problem):
            gain += _refit(problem, descent, cluster)
            for side in range(1 + problem.reversible):
                gain += _chain(problem, descent, cluster, side)
    return gain


@inline
def begin(problem: Problem, descent: Descent, tour: Ints) -> None:
    load(problem, descent.ring, tour)
    copy_tour(tour, descent.settled)
    copy_tour(tour, descent.saved)
    descent.counters[_SPANS] = 0


@inline
def force_link(problem: Problem, descent: Descent, first: int, second: int) -> None:
    """Join two ends for a kick, and queue their clusters for the repair."""
    join(descent.ring, first, second)
    _enqueue(descent, cluster_at(problem, descent.ring.tour[first >> 1]))
    _enqueue(descent, cluster_at(problem, descent.ring.tour[second >> 1]))


@inline
def apply_forced(problem: Problem, descent: Descent, cuts: int) -> None:
    start, length = apply(problem, descent.ring, cuts)
    _note_span(descent, start, length)
    _settle(descent, 0)


@inline
def keep_or_undo(problem: Problem, descent: Descent, keeps: bool) -> None:
    """End a kick."""
    spans, count = descent.spans, descent.counters[_SPANS]
    if keeps:
        _copy_spans(spans, 0, count, descent.ring.tour, descent.saved)
    else:
        _restore(problem, descent.ring, spans, 0, count, descent.saved)
        _copy_spans(spans, 0, count, descent.saved, descent.settled)
    descent.counters[_SPANS] = 0


@kernel
def descend(problem: Problem, descent: Descent, random: Random, tour: Ints) -> int:
    """Take `tour` to a local optimum. Returns the gain."""
    begin(problem, descent, tour)
    shuffle(random, tour, len(tour))
    for vertex in tour:
        _enqueue(descent, cluster_at(problem, vertex))
    gain = empty_queue(problem, descent)
    copy_tour(descent.ring.tour, tour)
    return gain
