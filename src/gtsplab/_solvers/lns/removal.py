"""Take clusters out of a tour around a vertex. They go in *strings*: runs of clusters that follow each other."""

from gtsplab._core.jit import helper, inline
from gtsplab._core.random import Random, below, uniform
from gtsplab._search.compiled.problem import Problem, cluster_at
from gtsplab._solvers.lns.links import Links, in_tour, node_of, take_out
from gtsplab._solvers.lns.repair import Repair, list_place

# The neighbourhood may hold an unused vertex of some cluster. These are the chances that such clusters go too, wherever
# the tour visits them: with a string around them, and alone.
_UNUSED_WITH_STRINGS = 0.5
_UNUSED_ALONE = 0.3
_FEWEST_LEFT = 2  # Clusters in the tour.


@inline
def _cut_string(problem: Problem, links: Links, repair: Repair, random: Random, cluster: int, longest: int) -> int:
    """Take out a string that holds `cluster`. Returns the change in cost."""
    size = min(1 + below(random, longest), len(links.nodes) - _FEWEST_LEFT - repair.state.removed)
    place = node_of(links, cluster).before
    for _ in range(below(random, size)):
        place = node_of(links, place).before
    change = take_out(problem, links, place, repair.removed[repair.state.removed : repair.state.removed + size])
    repair.state.removed += size
    list_place(links, repair, place)
    return change


@helper
def remove(problem: Problem, links: Links, repair: Repair, random: Random, cluster: int, count: int) -> int:
    """Take out about `count` clusters, beginning at `cluster`. Returns the change in cost."""
    count = min(count, len(links.nodes) - _FEWEST_LEFT)
    longest = 1 + below(random, count)
    ticket = uniform(random)
    longest_if_unused = longest if ticket < _UNUSED_WITH_STRINGS else int(ticket < _UNUSED_WITH_STRINGS + _UNUSED_ALONE)
    centre = node_of(links, cluster).vertex
    change = _cut_string(problem, links, repair, random, cluster, longest)
    for vertex in repair.near_vertices.heads[centre]:
        if repair.state.removed >= count:
            break
        other = cluster_at(problem, vertex)
        most = longest if node_of(links, other).vertex == vertex else longest_if_unused
        if most and in_tour(links, other):
            change += _cut_string(problem, links, repair, random, other, most)
    return change
