"""AB-cycles usually leave a child in several sub-tours. Join them, the smallest first, each by a 2-exchange."""

from gtsplab._core.jit import helper, inline, pasted
from gtsplab._search.compiled.problem import (
    NO_VERTEX,
    Problem,
    as_index,
    cluster_at,
    cost,
    wrapped,
)
from gtsplab._search.tours.ring import (
    LEFT,
    RIGHT,
    Ring,
    find_segments,
    head_at,
    join,
    port_at,
    position_of,
    side_of,
    tail_at,
)
from gtsplab._solvers.eax.child import Child, add_cut

# For a sub-tour or a port that is not known yet.
_NONE = -1
# In place of the credit that is left, when a join would cost more than there is.
_TOO_DEAR = -1


@helper
def _label_subtours(ring: Ring, child: Child) -> tuple[int, int]:
    """Fill `child.subtour`. Returns the number of sub-tours, and the label of the smallest."""
    m = len(ring.tour)
    cuts = ring.cuts[: child.counters.cuts]
    find_segments(ring, len(cuts))
    for cut in cuts:
        child.subtour[cut] = _NONE
    labels = 0
    smallest = 0
    fewest = m + 1
    for cut in cuts:
        exit_port = port_at(cut, RIGHT)
        right_end = exit_port
        size = 0
        while child.subtour[position_of(right_end)] == _NONE:
            child.subtour[position_of(right_end)] = labels
            size += wrapped(position_of(right_end) - position_of(ring.far_end[right_end]), m) + 1
            entry_port = ring.joined_to[exit_port]
            exit_port = ring.far_end[entry_port]
            right_end = entry_port if side_of(entry_port) == RIGHT else exit_port
        if size > 0:
            if size < fewest:
                smallest = labels
                fewest = size
            labels += 1
    return labels, smallest


@inline
def _subtour_at(ring: Ring, child: Child, position: int) -> int:
    """The cut that ends the position's segment is found by counting, which needs no `if` that is hard to guess."""
    count = child.counters.cuts
    earlier = 0
    for index in range(count):
        earlier += int(ring.cuts[index] < position)
    return child.subtour[as_index(ring.cuts[as_index(earlier if earlier < count else 0)])]


@helper
def _join_subtour(problem: Problem, ring: Ring, child: Child, label: int, credit: int) -> int:
    """Join a sub-tour to another by the best 2-exchange with a near cluster. Returns the credit left, or _TOO_DEAR."""
    m = len(ring.tour)
    best_gain = -credit - 1
    best_source = _NONE
    best_target = _NONE
    # Unless segments can be reversed, a new edge runs from a right port to a left one.
    first_source_side, last_target_side = (LEFT, RIGHT) if problem.reversible else (RIGHT, LEFT)
    for cut in ring.cuts[: child.counters.cuts]:
        if child.subtour[cut] != label:
            continue
        first = position_of(ring.far_end[port_at(cut, RIGHT)])
        length = wrapped(cut - first, m) + 1
        step = 0
        while step < length:
            here = wrapped(first + step, m)
            cluster = cluster_at(problem, ring.tour[here])
            left = port_at(here, LEFT)
            right = port_at(here, RIGHT)
            # These four are looked up only if some near cluster is in another sub-tour.
            ahead = NO_VERTEX
            behind = NO_VERTEX
            cost_ahead = 0
            cost_behind = 0
            for rank in range(child.near.shape[1]):
                there = as_index(ring.position[as_index(child.near[cluster, rank])])
                if wrapped(there - first, m) < length or _subtour_at(ring, child, there) == label:
                    continue
                if ahead == NO_VERTEX:
                    ahead = head_at(problem, ring, ring.joined_to[right])
                    behind = head_at(problem, ring, ring.joined_to[left])
                    cost_ahead = cost(problem, ring.tour[here], ahead)
                    cost_behind = cost_ahead
                    if problem.reversible:
                        cost_behind = cost(problem, tail_at(problem, ring, left), behind)
                # The other new edge seldom saves more than this one does, so farther clusters are no use.
                if 2 * (max(cost_ahead, cost_behind) - child.gaps[cluster, rank]) < best_gain:
                    break
                for target in range(port_at(there, LEFT), port_at(there, last_target_side) + 1):
                    head = head_at(problem, ring, target)
                    before = tail_at(problem, ring, ring.joined_to[target])
                    removed_there = cost(problem, before, head)
                    for source in range(port_at(here, first_source_side), right + 1):
                        gain = removed_there + (cost_ahead if source == right else cost_behind)
                        gain -= cost(problem, tail_at(problem, ring, source), head)
                        if gain > best_gain:
                            gain -= cost(problem, before, ahead if source == right else behind)
                            if gain > best_gain:
                                best_gain = gain
                                best_source = source
                                best_target = target
            step += 1
            if step == child.reach:  # Pass over the middle of a long segment.
                step = max(step, length - child.reach)
    if best_source == _NONE:
        return _TOO_DEAR
    after_source = ring.joined_to[best_source]
    before_target = ring.joined_to[best_target]
    add_cut(ring, child, best_source)
    add_cut(ring, child, best_target)
    join(ring, best_source, best_target)
    join(ring, before_target, after_source)
    return credit + best_gain


@pasted
def make_one_tour(problem: Problem, ring: Ring, child: Child, credit: int) -> bool:
    """Join the sub-tours. False if that cannot be done, or would cost more than `credit`."""
    subtours, smallest = _label_subtours(ring, child)
    while subtours > 1:
        credit = _join_subtour(problem, ring, child, smallest, credit + child.hope)
        if credit == _TOO_DEAR:
            return False
        if subtours == 2:
            break
        subtours, smallest = _label_subtours(ring, child)
    return True
