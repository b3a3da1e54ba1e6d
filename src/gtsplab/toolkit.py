"""Parts for a solver of your own: the compiled searches and operators that ours are built from.

Here a tour is an array of vertex indices. Every function checks the tours that it is given, leaves them as they are,
and returns a new array. `seed` is a whole number or a `numpy.random.Generator`; in a loop, make one generator and pass
it to every call. The first call on an instance prepares it, once for each thread, and later calls reuse that.

`solve` takes your function in place of a solver's name, and gives it the same checks, limits and `Result`.

**What it gets.** The instance, without its name and labels, and your `parameters` as keywords. It also gets `seed`,
`time_limit` and `initial_tour` if it has parameters of those names. Without a limit, `time_limit` is None.

**What it gives.** It returns a tour. Or it yields one tour after another, good or bad, and the best counts. A bare
`yield` says that there is nothing new. A tour that misses a cluster raises `InputError`.

**How it is stopped.** It runs in your thread. Limits are checked at each `yield`, which counts as an iteration. After
the first, the time limit and `stop` are also checked at each call of the toolkit. A function that only returns must
watch `time_limit` itself, and a warning says so if it overruns. It takes no `gap`.

**Paths, fixed ends and `reduce`.** Your function always solves a plain cycle. For these options it gets an instance
with fewer vertices, or with one more that closes the path, and `solve` maps its tours back. So use only the instance
that it is given. For a path, all n x n costs are stored.

**Precedences and overlap** reach your function only on a closed tour with no `start` or `end`. Its tours are checked
against them.

Examples:
    >>> import numpy as np
    >>> from gtsplab import toolkit
    >>> def restarts(instance, seed):
    ...     random = np.random.default_rng(seed)
    ...     while True:
    ...         yield toolkit.improve(instance, toolkit.first_tour(instance, random, method="random"))
    >>> instance = gtsplab.Instance.from_coordinates([(0, 0), (3, 4), (3, 0), (0, 4)])
    >>> gtsplab.solve(instance, restarts, iteration_limit=5).cost
    14.0
"""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Literal, get_args

import numpy as np

import gtsplab._papers.gk.improvement as gk
import gtsplab._search.genetic.operators as operators
from gtsplab._api.workspace import CLUSTER_OPTIMISATION, LIN_KERNIGHAN, require_instance, workspace_of
from gtsplab._core.arrays import flags, ints
from gtsplab._core.errors import InputError, shorten, unknown_name
from gtsplab._core.limits import require_memory
from gtsplab._core.random import new_random
from gtsplab._model.checking import edge_costs, tour_indices
from gtsplab._model.costs import Indices
from gtsplab._model.instance import Instance, total_cost
from gtsplab._search.tours.construction import nearest_neighbour_tour, random_tour
from gtsplab._search.tours.stretch import Stretch

__all__ = ["SEARCHES", "candidates", "crossover", "first_tour", "improve", "mutate", "optimise_clusters", "tour_cost"]

SEARCHES = (LIN_KERNIGHAN, CLUSTER_OPTIMISATION, *gk.SEARCHES)
"""The names that `improve` takes."""

_Seed = int | np.random.Generator | None
_FirstTour = Literal["nearest", "random"]
_FIRST_TOURS = get_args(_FirstTour)


def tour_cost(instance: Instance, tour: Iterable[int]) -> int | float:
    """The cost of a closed tour, in the instance's own units; inf if it uses a forbidden edge."""
    require_instance(instance)
    return total_cost(instance, edge_costs(instance, tour_indices(instance, tour)))


def first_tour(instance: Instance, seed: _Seed = None, *, method: _FirstTour = "nearest") -> Indices:
    """A tour to start from. It may use forbidden edges.

    Args:
        instance: the instance.
        seed: the source of its random choices. Without one, each call draws its own.
        method: "nearest" goes from a random vertex to the nearest unvisited cluster, and so on. "random" takes a
            random order of the clusters, and a random vertex of each.
    """
    space = workspace_of(instance)
    generator = _generator(seed)
    if method not in _FIRST_TOURS:
        raise InputError(unknown_name("method", method, _FIRST_TOURS))
    if method == "random" or instance.m == 1:
        return space.original[random_tour(space.problem, generator)]
    return space.original[nearest_neighbour_tour(space.problem, space.near_clusters, new_random(generator))]


def optimise_clusters(instance: Instance, tour: Iterable[int]) -> Indices:
    """The cheapest tour that visits the clusters in the same order as `tour`."""
    space = workspace_of(instance)
    own = space.checked(instance, tour)
    space.optimise_clusters(own)
    return space.original[own]


def improve(
    instance: Instance,
    tour: Iterable[int],
    searches: str | Sequence[str] = (LIN_KERNIGHAN, CLUSTER_OPTIMISATION),
    *,
    seed: _Seed = 0,
) -> Indices:
    """A tour that is no worse, from running the searches in turn until none of them helps.

    Args:
        instance: the instance.
        tour: the tour to start from. The result may begin at another cluster.
        searches: one or more of the names in `toolkit.SEARCHES`.
            "lin_kernighan" exchanges up to five edges at a time, and chooses the vertices at their ends.
            "cluster_optimisation" is `optimise_clusters`.
            The others are those of the memetic algorithm GK, and store all n x n costs:
            "inserts" moves one cluster to its best place and vertex.
            "swaps" exchanges two vertices.
            "two_opt" reverses a stretch; "direct_two_opt" does so only between the longest edges, and
            "choosing_two_opt" also chooses two vertices anew.
            "neighbour_swap_2" to "neighbour_swap_4" reorder so many consecutive clusters, with their best vertices.
        seed: it decides the order in which Lin-Kernighan looks at the clusters.
    """
    space = workspace_of(instance)
    generator = _generator(seed)
    names = list(searches) if isinstance(searches, Iterable) and not isinstance(searches, str) else [searches]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"searches must name one search or more, not {shorten(searches)}; a seed is given as seed=")
    for name in names:
        if name not in SEARCHES:
            raise InputError(unknown_name("search", name, SEARCHES))
    own = space.checked(instance, tour)
    least = math.inf
    searches_without_gain = 0
    for name in cycle(names):
        length = space.search(name, own, generator)
        if length < least:  # The search has just run to its own end, so only the others can gain more.
            least = length
            searches_without_gain = 0
        searches_without_gain += 1
        if searches_without_gain >= len(names):
            break
    return space.original[own]


def candidates(instance: Instance, count: int = 10) -> Indices:
    """An array with a row for each vertex: the vertices in other clusters that it reaches most cheaply, in order.

    Args:
        instance: the instance.
        count: the length of a row. It is less if some vertex has fewer others. Forbidden edges come last.
    """
    space = workspace_of(instance)
    if not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"count must be a whole number from 1 up, not {shorten(count)}")
    width = min(int(count), instance.n - int(np.diff(space.problem.start).max()))
    require_memory(32 * instance.n * width, f"{width} candidates for each vertex")
    lists = np.empty((instance.n, width), np.int64)
    if width > 0:
        lists[space.original] = space.original[space.nearest(space.problem, width).heads]
    return lists


def crossover(instance: Instance, first: Iterable[int], second: Iterable[int], seed: _Seed = None) -> Indices:
    """GK's crossover: a random fragment of `first`, and then the other clusters as `second` visits them.

    Without a `seed`, each call draws its own.
    """
    space = workspace_of(instance)
    generator = _generator(seed)
    m = instance.m
    mother = space.checked(instance, first)
    father = space.checked(instance, second)
    child = ints(m)
    start = int(generator.integers(m))
    length = int(generator.integers(1, max(2, m)))
    operators.ordered_crossover(space.problem, Stretch(mother, start, length), father, flags(m), child)
    return space.original[child]


def mutate(instance: Instance, tour: Iterable[int], seed: _Seed = None) -> Indices:
    """GK's mutation: move a random fragment, of 5 to 30 % of the tour, to a random place.

    Without a `seed`, each call draws its own.
    """
    space = workspace_of(instance)
    generator = _generator(seed)
    m = instance.m
    parents = space.checked(instance, tour)[None]
    children = ints(1, m)
    shortest, longest = operators.fragment_lengths(m, operators.SHORTEST_FRAGMENT, operators.LONGEST_FRAGMENT)
    operators.mutate_some(new_random(generator), parents, shortest, longest, children)
    return space.original[children[0]]


def _generator(seed: _Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0 up or a Generator, not {shorten(seed)}") from None
