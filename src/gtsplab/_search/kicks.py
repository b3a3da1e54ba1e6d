"""Chained Lin-Kernighan: kick the tour, repair it, and take both back if that did not pay."""

from gtsplab._core.jit import Ints, helper, inline, kernel
from gtsplab._search.lin_kernighan import Descent, apply_forced, begin, empty_queue, force_link, keep_or_undo
from gtsplab._search.problem import Problem, cluster_at, copy_tour, halted, rivals, tour_cost
from gtsplab._search.random import Random, below, uniform
from gtsplab._search.ring import link_cost, resting_mate
from gtsplab._search.sorting import sort_by


@helper
def _turn_back(problem: Problem, descent: Descent, random: Random, vertex: int) -> int:
    """Reverse the stretch from after `vertex` to a candidate's cluster, with each task done its other way.

    Directed moves cannot do that, and on windy streets it is often what pays. Returns the gain.
    """
    ring, heads, cut = descent.ring, descent.candidates.heads, descent.ring.position[cluster_at(problem, vertex)]
    other = ring.position[cluster_at(problem, heads[vertex, below(random, 1 + below(random, heads.shape[1]))])]
    if other == cut:
        return 0
    before = tour_cost(problem, ring.tour)
    ring.cuts[0], ring.cuts[1] = cut, other
    force_link(problem, descent, 2 * cut + 1, 2 * other + 1)
    force_link(problem, descent, resting_mate(ring, 2 * cut + 1), resting_mate(ring, 2 * other + 1))
    apply_forced(problem, descent, 2)
    return before - tour_cost(problem, ring.tour)


@inline
def _kick(problem: Problem, descent: Descent, random: Random) -> int:
    """A double bridge between four clusters met on a random walk over candidate arcs. Returns the gain."""
    ring, m, heads = descent.ring, len(descent.settled), descent.candidates.heads
    vertex, count, tries = ring.tour[below(random, m)], 0, 0
    if not problem.reversible and problem.mirror[vertex] != vertex and below(random, 4):
        return _turn_back(problem, descent, random, vertex)
    while count < 4:
        cut, fresh = ring.position[cluster_at(problem, vertex)], True
        for index in range(count):
            fresh = fresh and ring.cuts[index] != cut
        if fresh:
            ring.cuts[count], count = cut, count + 1
        tries += 1
        for _ in range(1 + below(random, 3)):
            options = rivals(problem, vertex)
            vertex = heads[options.start + below(random, len(options)), below(random, heads.shape[1])]
        if tries > 12:
            vertex = ring.tour[below(random, m)]
    sort_by(ring.cuts, ring.spare, 4)
    gain = 0
    for index in range(4):
        source, target = 2 * ring.cuts[index] + 1, resting_mate(ring, 2 * ring.cuts[index ^ 2] + 1)
        gain += link_cost(problem, ring, source, resting_mate(ring, source)) - link_cost(problem, ring, source, target)
        force_link(problem, descent, source, target)
    apply_forced(problem, descent, 4)
    return gain


@kernel
def kick_and_repair(
    problem: Problem, descent: Descent, random: Random, tour: Ints, kicks: int, temperature: float
) -> int:
    """A repaired kick is kept if it costs less than a random threshold whose mean falls from `temperature` to 0.

    Returns the gain.
    """
    begin(problem, descent, tour)
    gain = 0
    for kick in range(kicks):
        change = _kick(problem, descent, random)
        change += empty_queue(problem, descent)
        keeps = -change <= 2 * temperature * (1 - kick / kicks) * uniform(random)
        keep_or_undo(problem, descent, keeps)
        gain += change * keeps
        if halted(problem):
            break
    copy_tour(descent.ring.tour, tour)
    return gain
