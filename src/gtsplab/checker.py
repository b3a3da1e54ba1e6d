"""Check a certificate of a lower bound for a generalized travelling salesman problem.

Usage: python checker.py INSTANCE CERTIFICATE

This file stands alone, and needs only numpy. It exits with 0 if the certificate holds, with 1 if it does not, and with
2 if the instance cannot be used or memory runs out. Either file may be gzipped.

A *tour* is a cycle through one vertex of each cluster. The certificate's first line claims a lower bound, and may give
a tour. Call a tour *cheap* if it costs less than that bound. The other lines show that no tour is cheap. They split the
tours into *cases*. For each case we keep the *live* edges, and this holds throughout: a cheap tour of the case uses
only live edges. Each line applies one of five rules.

    subtour, parity   state an inequality that every tour obeys
    link, vertex      split the case in two
    prices            bound the case's tours by such inequalities; this closes the case, or kills some of its edges

At a tour, x(e) is 1 for each of its edges and y(v) is 1 for each of its vertices. All others are 0. For a set S of
vertices, y(S) is the sum over S, and x(S) the sum over the edges with both ends in S.

Floats are used only to work out the instance's costs, which are then whole numbers. The proof is in Python's integers,
which cannot overflow, and in numpy's 64-bit ones, whose sizes are checked first.
"""

import gzip
import io
import json
import re
import sys
import zlib
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from os import PathLike
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
FilePath = str | PathLike[str]
Line = dict[str, Any]

# These only keep time and memory in check, and may be raised.
MOST_VERTICES = 6000  # Up to 46,000, as edges are numbered in 32 bits.
MOST_INSTANCE_BYTES = 2**29  # Once it is unpacked, as are the next.
MOST_BYTES = 2**31  # Of a certificate,
MOST_LINE_BYTES = 2**23  # and of one of its lines.
MOST_LINES = 10**7
MOST_DECISIONS = 5000  # That lead to one case.
MOST_REMEMBERED = 2**27  # Coefficients of inequalities.

GREATEST_COST = 10**12
HUGE = 2**60  # It bounds a certificate's numbers, and stands for infinity. Seven of these still fit in 64 bits.
WALK_STEPS = 3


class InvalidError(Exception):
    """The certificate does not prove its claim."""


class UnreadableError(Exception):
    """The instance is not one that this program understands in full."""


class Instance(NamedTuple):
    costs: Floats  # [tail, head]. A forbidden edge costs infinity.
    clusters: list[list[int]]  # Vertices are numbered from 1.


class Verdict(NamedTuple):
    """What a certificate has proved.

    Attributes:
        lower_bound: no tour costs less.
        cost: that of the certificate's tour, or None if it has none.
    """

    lower_bound: int
    cost: int | None

    @property
    def optimal(self) -> bool:
        """Whether the certificate's tour is proved to be optimal."""
        return self.cost == self.lower_bound

    def __str__(self) -> str:
        if self.optimal:
            return f"verified: the optimum is {self.cost}"
        tour = "" if self.cost is None else f", and one costs {self.cost}"
        return f"verified: no tour costs less than {self.lower_bound}{tour}"


def require(condition: object, cause: str) -> None:
    if not condition:
        raise InvalidError(cause)


# Part 1: the instance. Whatever is not understood is refused, as it might change the problem.

DAMAGE = (OSError, EOFError, zlib.error)
KEYWORDS = {
    *("NAME", "TYPE", "DIMENSION", "GTSP_SETS", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"),
    *("DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "GTSP_SET_SECTION", "DISPLAY_DATA_SECTION"),
}


def opened(path: FilePath, most_bytes: int) -> IO[bytes]:
    with open(path, "rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    opener: Callable[..., Any] = gzip.open if is_packed else open
    with opener(path, "rb") as file:
        file.seek(most_bytes)  # Nothing may be left after that. On the way, a packed file is tested for damage.
        if file.read(1):
            raise OSError(f"it holds more than {most_bytes} bytes")
    return opener(path, "rb")


def geo(a: Floats, b: Floats) -> Floats:
    """Degrees are truncated, as TSPLIB's published optima need."""
    a, b = (3.141592 * (np.trunc(p) + 5 * (p - np.trunc(p)) / 3) / 180 for p in (a, b))
    q1 = np.cos(a[1] - b[:, 1])
    q2 = np.cos(a[0] - b[:, 0])
    q3 = np.cos(a[0] + b[:, 0])
    return np.trunc(6378.388 * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)) + 1)


def geom(a: Floats, b: Floats) -> Floats:
    """LKH's distance in metres, by the haversine formula."""
    a, b = (np.radians(p) for p in (a, b))
    sines = np.sin((a - b) / 2) ** 2
    share = np.clip(sines[:, 0] + np.cos(a[0]) * np.cos(b[:, 0]) * sines[:, 1], 0, 1)
    return np.trunc(6378388 * 2 * np.arctan2(np.sqrt(share), np.sqrt(1 - share)) + 1)


# From the point a to each of the points b.
DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    **dict.fromkeys(("EUC_2D", "EUC_3D"), lambda a, b: np.floor(np.sqrt(((a - b) ** 2).sum(axis=1)) + 0.5)),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: np.floor(np.abs(a - b).sum(axis=1) + 0.5)),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: np.floor(np.abs(a - b).max(axis=1) + 0.5)),
    "CEIL_2D": lambda a, b: np.ceil(np.sqrt(((a - b) ** 2).sum(axis=1))),
    "ATT": lambda a, b: np.ceil(np.sqrt(((a - b) ** 2).sum(axis=1) / 10)),
    "GEO": geo,
    "GEOM": geom,
}
# Where the numbers go, row by row. A triangle by columns is the other triangle by rows.
TRIANGLES: dict[str, Callable[[int], Any]] = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda n: np.triu_indices(n, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda n: np.tril_indices(n, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), np.triu_indices),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), np.tril_indices),
}


def read_fields(path: FilePath) -> dict[str, Any]:
    """The text after each keyword, and the numbers of each section."""
    fields: dict[str, Any] = {}
    sections: dict[str, array[float]] = {}
    keyword = ""
    with io.TextIOWrapper(opened(path, MOST_INSTANCE_BYTES), "latin-1") as file:
        for number, text in enumerate(file, 1):
            line = text.strip().upper()
            if line == "EOF":
                break
            # Our one addition to TSPLIB, which cannot forbid an edge. Other comments of ours change the problem too.
            if found := re.fullmatch(r"COMMENT\s*:\s*GTSPLAB FORMAT 1: FORBIDDEN EDGES COST (\d+)", line):
                line = f"FORBIDDEN {found[1]}"
            elif not line or (line.startswith("COMMENT") and "GTSPLAB FORMAT" not in line):
                continue
            if keyword in sections and not line[0].isalpha():
                sections[keyword].extend(map(float, line.split()))
                continue
            keyword, *words = line.replace(":", " ").split()
            is_section = keyword.endswith("_SECTION")
            if not (found or keyword in KEYWORDS) or keyword in fields or (is_section and words):
                raise UnreadableError(f"line {number} is not one of plain TSPLIB")
            fields[keyword] = words[0] if words else ""
            if is_section:
                sections[keyword] = array("d")
    if not all((np.abs(numbers) < 1e100).all() for numbers in sections.values()):
        raise UnreadableError("a number is not finite, or is far too large")
    return fields | {section: np.asarray(numbers) for section, numbers in sections.items()}


def costs_in(fields: dict[str, Any], n: int) -> Floats:
    metric = fields["EDGE_WEIGHT_TYPE"]
    if metric != "EXPLICIT":
        if "EDGE_WEIGHT_SECTION" in fields:
            raise UnreadableError("it has both a distance and a matrix")
        rows = fields["NODE_COORD_SECTION"].reshape(n, 4 if metric.endswith("3D") else 3)
        if rows[:, 0].tolist() != list(range(1, n + 1)):
            raise UnreadableError("the points are not numbered in order from 1")
        return np.array([DISTANCES[metric](point, rows[:, 1:]) for point in rows[:, 1:]])
    weights = fields["EDGE_WEIGHT_SECTION"]
    weights[weights == float(fields.get("FORBIDDEN", np.inf))] = np.inf
    if fields["EDGE_WEIGHT_FORMAT"] == "FULL_MATRIX":
        return weights.reshape(n, n)
    tails, heads = TRIANGLES[fields["EDGE_WEIGHT_FORMAT"]](n)
    costs = np.zeros((n, n))
    costs[tails, heads] = costs[heads, tails] = weights.reshape(len(tails))
    return costs


def clusters_in(fields: dict[str, Any], n: int) -> list[list[int]]:
    """A row is the set's number, its vertices and -1. In a TSP, each vertex is a cluster."""
    if fields["TYPE"] in ("TSP", "ATSP") and "GTSP_SETS" not in fields and "GTSP_SET_SECTION" not in fields:
        return [[vertex] for vertex in range(1, n + 1)]
    entries = fields["GTSP_SET_SECTION"]
    *rows, rest = np.split(entries, np.flatnonzero(entries == -1) + 1)
    clusters = [row[1:-1].tolist() for row in rows]
    is_partition = all(clusters) and sorted(vertex for cluster in clusters for vertex in cluster) == [*range(1, n + 1)]
    if len(rest) or len(clusters) != int(fields["GTSP_SETS"]) or not is_partition:
        raise UnreadableError("the sets are not GTSP_SETS rows that hold each vertex once")
    return [list(map(int, cluster)) for cluster in clusters]


def read_instance(path: FilePath) -> Instance:
    try:
        fields = read_fields(path)
        n = int(fields["DIMENSION"])
        if fields["TYPE"] not in ("TSP", "ATSP", "GTSP", "AGTSP") or not 1 <= n <= MOST_VERTICES:
            raise UnreadableError(f"it is not a TSP or GTSP of up to {MOST_VERTICES} vertices")
        costs = costs_in(fields, n)
        if fields["TYPE"] in ("TSP", "GTSP") and not np.array_equal(costs, costs.T):
            raise UnreadableError("its type is a symmetric one, but its costs are not")
        return Instance(costs, clusters_in(fields, n))
    except KeyError as error:
        raise UnreadableError(f"{error} is missing, or is not known here") from None
    except (ValueError, *DAMAGE) as error:
        raise UnreadableError(f"cannot read: {error}") from None


# Part 2: the certificate's text. Each line is a JSON object, and each value is checked where it is used.

RULES = ("subtour", "parity", "link", "vertex", "prices", "end")


def lines_of(path: FilePath) -> Iterator[tuple[int, Line]]:
    with opened(path, MOST_BYTES) as file:
        for number, text in enumerate(iter(lambda: file.readline(MOST_LINE_BYTES), b""), 1):
            require(len(text) < MOST_LINE_BYTES, f"line {number} has {MOST_LINE_BYTES} bytes or more")
            require(number <= MOST_LINES, f"it has more than {MOST_LINES} lines")
            if number > 1 and text.isspace():
                continue
            try:
                line = json.loads(text)
            except (ValueError, RecursionError):
                line = None
            require(type(line) is dict, f"line {number} is not a JSON object: this is no certificate, or it is damaged")
            yield number, line


def require_intact(path: FilePath) -> None:
    """So that damage is found at once, and not after all the work before it."""
    rule = None
    for number, line in lines_of(path):
        require(rule != "end", f"line {number} comes after the end")
        if number == 1:
            require(line.get("format") == "gtsplab-certificate", "this is no certificate")
            require(line.get("version") == 1, "this certificate's version is not 1, the only one known here")
        else:
            rule = line.get("rule")
            require(rule in RULES, f"line {number} has no known rule")
    require(rule == "end", "the certificate is cut short: its last line is not the rule end")


def listed(value: Any, name: str, length: int | None = None) -> list[Any]:
    require(type(value) is list, f"{name} must be a list")
    require(length in (None, len(value)), f"{name} must have {length} entries")
    return value


def whole(value: Any, name: str, least: int, below: int) -> int:
    require(type(value) is int and least <= value < below, f"{name} must be a whole number from {least} to {below - 1}")
    return value


def wholes(value: Any, name: str, least: int, below: int, length: int | None = None) -> Numbers:
    fit = all(type(entry) is int and least <= entry < below for entry in listed(value, name, length))
    require(fit, f"{name} must be whole numbers from {least} to {below - 1}")
    return np.array(value, np.int64)


# Part 3: the inequalities.


class Graph(NamedTuple):
    """Vertices and clusters are numbered from 0, in the order in which the certificate's first line lists them."""

    n: int
    m: int
    cluster_of: Numbers
    directed: bool  # Otherwise an edge stands for both of its directions.

    def vertices_of(self, clusters: Numbers) -> Flags:
        return np.isin(self.cluster_of, clusters)

    def vertex_set(self, value: Any, name: str) -> Numbers:
        return np.unique(wholes(value, name, 0, self.n))


@dataclass(eq=False)
class Edges:
    """In the order of their tails."""

    n: int
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    costs: Numbers

    def __post_init__(self) -> None:
        self._firsts = np.searchsorted(self.tails, np.arange(self.n + 1)).tolist()

    def within(self, vertices: Numbers) -> NDArray[np.int32]:
        """The numbers of the edges that have both ends among these vertices."""
        inside = np.zeros(self.n, bool)
        inside[vertices] = True
        leaving = [np.arange(self._firsts[tail], self._firsts[tail + 1], dtype=np.int32) for tail in vertices.tolist()]
        edges = np.concatenate([np.zeros(0, np.int32), *leaving])
        return edges[inside[self.heads[edges]]]


@dataclass(eq=False)
class Inequality:
    """sign * (the terms in x + the terms in y) <= limit.

    An edge's coefficient is the number of `sets` that hold both of its ends. If there is a `handle`, the number of its
    ends in that is added, and the sum is halved and rounded down.
    """

    sets: list[Numbers]
    handle: Numbers | None
    vertices: Numbers  # Those with a term in y. None is listed twice.
    on_vertices: Numbers  # Their coefficients.
    limit: int
    sign: int = 1

    @property
    def largest(self) -> int:
        """No coefficient is larger in size. At worst, a vertex in the handle and in all k sets has -1 - k / 2."""
        return (len(self.sets) + 3) // 2

    def edge_terms(self, edges: Edges) -> tuple[NDArray[np.int32], Numbers]:
        """The edges that have a term, each listed once, and their coefficients or the one that all have."""
        if self.handle is None:  # Then there is at most one set.
            return np.concatenate([np.zeros(0, np.int32), *map(edges.within, self.sets)]), np.ones(1, np.int64)
        in_handle = np.bincount(self.handle, minlength=edges.n)
        sums = in_handle[edges.tails] + in_handle[edges.heads]
        for vertices in self.sets:
            sums[edges.within(vertices)] += 1
        having = np.flatnonzero(sums // 2).astype(np.int32)
        return having, sums[having] // 2


class EdgeTerms:
    """Remembers those of the latest inequalities, as each is used many times."""

    def __init__(self) -> None:
        self._known: dict[tuple[Inequality, Edges], tuple[NDArray[np.int32], Numbers]] = {}
        self._size = 0

    def of(self, inequality: Inequality, edges: Edges) -> tuple[NDArray[np.int32], Numbers]:
        if self._size > MOST_REMEMBERED:
            self._known.clear()
            self._size = 0
        if (inequality, edges) not in self._known:
            self._known[inequality, edges] = inequality.edge_terms(edges)
            self._size += len(self._known[inequality, edges][0]) + 100  # An entry takes some room in itself.
        return self._known[inequality, edges]


def subtour(graph: Graph, line: Any) -> Inequality:
    """x(S) <= y(S without the cluster `home`), for a set S that misses some cluster altogether.

    A tour visits that cluster, so its part in S is made of paths. If there are any, they have fewer edges than
    vertices: x(S) <= y(S) - 1. And at most one of those vertices is in `home`. If there are none, both sides are 0.
    """
    require(type(line) is dict, "a subtour must be an object")
    inside = graph.vertex_set(line.get("set"), "set")
    clusters = graph.cluster_of[inside]
    require(len(set(clusters.tolist())) < graph.m, "the set must miss some cluster altogether")
    away = inside[clusters != whole(line.get("home"), "home", 0, graph.m)]
    return Inequality([inside], None, away, np.full(len(away), -1), limit=0)


def parity(graph: Graph, line: Line) -> Inequality:
    """A Chvátal-Gomory cut, such as a blossom or a comb. Add up these, which every tour obeys:

        each of the `subtours`              x(S) - y(S without its home) <= 0
        for each vertex v of the `handle`   x(the edges at v) - 2 y(v) = 0
        for each of the `clusters`          y(the cluster) = 1

    Halve the sum. As no x or y is negative, the coefficients may be rounded down. The left side is then a whole number,
    so the right side may be rounded down too.
    """
    subtours = [subtour(graph, part) for part in listed(line.get("subtours"), "subtours")]
    handle = graph.vertex_set(line.get("handle"), "handle")
    clusters = np.unique(wholes(line.get("clusters"), "clusters", 0, graph.m))
    sums = graph.vertices_of(clusters).astype(np.int64)
    sums[handle] -= 2
    for part in subtours:
        sums[part.vertices] += part.on_vertices
    vertices = np.flatnonzero(sums // 2)
    return Inequality([part.sets[0] for part in subtours], handle, vertices, sums[vertices] // 2, len(clusters) // 2)


def decisions(graph: Graph, line: Line) -> tuple[Inequality, Inequality]:
    """A count is a whole number, so at each tour it is at most 0 or at least 1.

    For a link it counts the edges between two clusters, and for a vertex it is y.
    """
    nothing = np.zeros(0, np.int64)
    if line["rule"] == "link":
        clusters = wholes(line.get("clusters"), "clusters", 0, graph.m, length=2)
        avoided = Inequality([np.flatnonzero(graph.vertices_of(clusters))], None, nothing, nothing, limit=0)
    else:
        vertex = whole(line.get("vertex"), "vertex", 0, graph.n)
        avoided = Inequality([], None, np.array([vertex]), np.array([1]), limit=0)
    return avoided, replace(avoided, sign=-1, limit=-1)


# Part 4: bounds, and the edges that they kill.


class Case(NamedTuple):
    """The tours that obey the `decisions`."""

    decisions: tuple[Inequality, ...]
    edges: Edges
    live: Flags

    def keeping(self, live: Flags) -> "Case":
        """Once half of the edges are dead, they are dropped from the list, which saves time."""
        edges = self.edges
        if 2 * live.sum() >= len(live):
            return Case(self.decisions, edges, live)
        return Case(self.decisions, Edges(edges.n, edges.tails[live], edges.heads[live], edges.costs[live]), live[live])


class Prices(NamedTuple):
    """Each cheap tour of the case costs at least `total` plus the surcharges of its edges and vertices."""

    total: int
    of_edges: Numbers  # From 0 to HUGE, as are the next.
    of_vertices: Numbers


def usable_vertices(graph: Graph, case: Case) -> Flags:
    """A cheap tour can use a vertex only if it can come and go by live edges."""
    is_tail = np.bincount(case.edges.tails[case.live], minlength=graph.n) > 0
    is_head = np.bincount(case.edges.heads[case.live], minlength=graph.n) > 0
    return is_tail & is_head if graph.directed else is_tail | is_head


def cheapest_onward(graph: Graph, tails: Numbers, heads: Numbers, lengths: Numbers) -> Numbers:
    """For each arc, the least length of an arc that goes on from its head, and not back to its tail's cluster."""
    best = np.full(graph.n, HUGE)
    np.minimum.at(best, tails, lengths)
    is_best = lengths == best[tails]
    towards = np.full(graph.n, -1)  # The cluster to which one of a vertex's best arcs leads.
    towards[tails[is_best]] = graph.cluster_of[heads[is_best]]
    goes_elsewhere = graph.cluster_of[heads] != towards[tails]
    second = np.full(graph.n, HUGE)
    np.minimum.at(second, tails[goes_elsewhere], lengths[goes_elsewhere])
    return np.where(towards[heads] == graph.cluster_of[tails], second[heads], best[heads])


def surviving_edges(graph: Graph, case: Case, prices: Prices, room: int) -> Flags:
    """The live edges that a tour can use if its surcharges add up to `room` at most, which is less than HUGE.

    An *arc* is an edge in one direction. Suppose that such a tour uses an arc. After k rounds below, the tour pays
    - `own` for the arc,
    - at least `ahead` for its head and for the k arcs and vertices after that,
    - and at least `behind` for its tail and for the k arcs and vertices before that.
    These are 2 + 2 k different vertices, as long as that is at most m. So the three add up to `room` at most, and an
    arc for which they do not is dropped. The tour's next arc is thus among those left, and does not lead back to the
    tail's cluster. That gives `ahead` for k + 1, and `behind` likewise. No sum here exceeds five times HUGE.
    """
    edges = np.flatnonzero(case.live & (prices.of_edges <= room))
    tails = case.edges.tails[edges].astype(np.int64)
    heads = case.edges.heads[edges].astype(np.int64)
    if not graph.directed:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        edges = np.append(edges, edges)
    own = prices.of_edges[edges]
    ahead = prices.of_vertices[heads]
    behind = prices.of_vertices[tails]
    for _ in range(min(WALK_STEPS, (graph.m - 2) // 2)):
        fits = own + ahead + behind <= room
        edges, tails, heads, own, ahead, behind = (each[fits] for each in (edges, tails, heads, own, ahead, behind))
        ahead = prices.of_vertices[heads] + cheapest_onward(graph, tails, heads, own + ahead)
        behind = prices.of_vertices[tails] + cheapest_onward(graph, heads, tails, own + behind)
    return np.bincount(edges[own + ahead + behind <= room], minlength=len(case.live)) > 0


class Proof:
    """It shows that no tour costs less than `target`, on four clusters or more."""

    def __init__(self, graph: Graph, edges: Edges, target: int) -> None:
        self.graph = graph
        self.target = target
        self.open_cases = [Case((), edges, np.ones(len(edges.costs), bool))]  # A rule applies to the last.
        self.cuts: dict[int, Inequality] = {}
        self.edge_terms = EdgeTerms()

    def apply(self, line: Line) -> None:
        rule = line.get("rule")
        require(self.open_cases or rule == "end", "every case is closed already")
        if rule in ("subtour", "parity"):
            number = whole(line.get("cut"), "cut", 0, HUGE)
            self.cuts[number] = subtour(self.graph, line) if rule == "subtour" else parity(self.graph, line)
        elif rule in ("link", "vertex"):
            case = self.open_cases.pop()
            require(len(case.decisions) < MOST_DECISIONS, f"the tree is more than {MOST_DECISIONS} decisions deep")
            for decision in reversed(decisions(self.graph, line)):
                self.open_cases.append(case._replace(decisions=(*case.decisions, decision)))
        elif rule == "prices":
            self.open_cases += self.bounded(self.open_cases.pop(), line)

    def bounded(self, case: Case, line: Line) -> list[Case]:
        """Check the line's `bound`. Returns what is left of the case: nothing, if that bound reaches the target."""
        graph = self.graph
        edges = case.edges
        bound = whole(line.get("bound"), "bound", -HUGE, HUGE)
        scale = 2 ** whole(line.get("bits"), "bits", 0, 61)  # Costs are multiplied by it, so that prices can be finer.
        usable = usable_vertices(graph, case)
        unused = graph.vertex_set(line.get("unused"), "unused")
        require(not usable[unused].any(), "a vertex that is called unused has live edges")
        case = case._replace(live=case.live & usable[edges.tails] & usable[edges.heads])
        prices = self.prices(case, line, scale, unused)
        if prices is None:
            left = np.zeros_like(case.live)
        else:
            proved = -(-prices.total // scale)  # Rounded up, as a tour's cost is a whole number.
            require(proved >= bound, f"these prices give the bound {proved}, and not {bound}")
            # A cheap tour costs at most target - 1, which leaves this for its surcharges. Below 0, nothing fits.
            room = max(-1, (self.target - 1) * scale - prices.total)
            is_worth_trying = room < HUGE and bound < self.target  # To keep all edges is always safe.
            left = surviving_edges(graph, case, prices, room) if is_worth_trying else case.live
        return [case.keeping(left)] if bound < self.target else []

    def prices(self, case: Case, line: Line, scale: int, unused: Numbers) -> Prices | None:
        """None if a cluster has only `unused` vertices, so that the case has no cheap tour and any bound holds.

        The cost of a tour does not rise by either of these changes, whatever the numbers are:
        - Take a vertex's *potential* off each edge at it, and charge it to the vertex, once for each of its two edges.
          With directed edges, a vertex has one potential for leaving and one for entering.
        - Add (left side - limit) of an inequality that the tour obeys, times a *multiplier* that is not negative.

        That gives each edge and vertex a *reduced cost* r, and each cheap tour of the case has

            scale * cost  >=  -(sum of multiplier * limit) + (sum of r over its edges and vertices)
                          >=  total + (sum of surcharges over its edges and vertices).

        For `total` has the first sum, each cluster's least r, and the negative r of all live edges. An edge's surcharge
        is max(r, 0), and a vertex's is r less its cluster's least. To cap a surcharge at HUGE only weakens this.
        """
        graph = self.graph
        edges = case.edges
        count = 2 * graph.n if graph.directed else graph.n
        potentials = wholes(line.get("potentials"), "potentials", -HUGE, HUGE, length=count)
        multiplied = self.multiplied(case, line)
        costs = np.where(case.live, edges.costs, 0)
        greatest = int(np.abs(costs).max(initial=0)) * scale + 2 * int(np.abs(potentials).max())
        greatest += sum(multiplier * inequality.largest for inequality, multiplier in multiplied)
        require(greatest < 2 * HUGE, "these prices are too large for 64 bits")  # No reduced cost is larger in size.

        leaving = potentials[: graph.n]
        entering = potentials[-graph.n :]
        of_edges = costs * scale - leaving[edges.tails] - entering[edges.heads]
        of_vertices = leaving + entering
        total = 0
        for inequality, multiplier in multiplied:
            having, on_edges = self.edge_terms.of(inequality, edges)
            of_edges[having] += inequality.sign * multiplier * on_edges
            of_vertices[inequality.vertices] += inequality.sign * multiplier * inequality.on_vertices
            total -= multiplier * inequality.limit

        of_vertices[unused] = 2 * HUGE  # Above every true reduced cost.
        least = np.full(graph.m, 2 * HUGE)
        np.minimum.at(least, graph.cluster_of, of_vertices)
        if (least == 2 * HUGE).any():
            return None
        total += sum(least.tolist()) + sum(of_edges[case.live & (of_edges < 0)].tolist())
        return Prices(total, np.clip(of_edges, 0, HUGE), np.minimum(of_vertices - least[graph.cluster_of], HUGE))

    def multiplied(self, case: Case, line: Line) -> list[tuple[Inequality, int]]:
        """The case's decisions and then the line's cuts, each with its multiplier."""
        numbers = wholes(line.get("cuts"), "cuts", 0, HUGE).tolist()
        require(len(set(numbers)) == len(numbers), "a cut is listed twice")
        require(all(number in self.cuts for number in numbers), "one of these cuts has not been stated")
        inequalities = [*case.decisions, *(self.cuts[number] for number in numbers)]
        multipliers = wholes(line.get("multipliers"), "multipliers", 0, 2 * HUGE, length=len(inequalities))
        return list(zip(inequalities, multipliers.tolist(), strict=True))


# Part 5: the claim.


def whole_costs(instance: Instance) -> Numbers:
    """An edge that no tour may use costs HUGE. A tour of one vertex costs 0."""
    is_allowed = instance.costs != np.inf
    for cluster in instance.clusters:
        is_allowed[np.ix_(np.array(cluster) - 1, np.array(cluster) - 1)] = False
    costs = np.full(is_allowed.shape, HUGE)
    for row, given, allowed in zip(costs, instance.costs, is_allowed, strict=True):
        if not np.all((np.abs(given) <= GREATEST_COST) & (given == np.floor(given)), where=allowed):
            raise UnreadableError(f"the costs must be whole numbers, of up to {GREATEST_COST} in size")
        row[allowed] = given[allowed]
    if len(instance.clusters) == 1:
        np.fill_diagonal(costs, 0)
    return costs


def tour_cost(costs: Numbers, clusters: list[Numbers], value: Any) -> int:
    tour = wholes(value, "tour", 1, len(costs) + 1, length=len(clusters)) - 1
    is_visited = np.isin(np.arange(len(costs)), tour)
    require(all(is_visited[cluster].any() for cluster in clusters), "the tour misses a cluster")
    steps = costs[tour, np.roll(tour, -1)]
    require((steps < HUGE).all(), "the tour uses a forbidden edge")
    return sum(steps.tolist())


def optimum_of_few(costs: Numbers, clusters: list[Numbers]) -> int:
    """Up to three clusters have only two orders. Each is tried, as a shortest path from each first vertex."""
    optimum = HUGE
    for order in (clusters[1:], clusters[:0:-1]):
        for first in clusters[0][:, None]:
            reached = first
            lengths = np.zeros(1, np.int64)
            for cluster in [*order, first]:
                lengths = (lengths[:, None] + costs[np.ix_(reached, cluster)]).min(axis=0)
                reached = cluster
            optimum = min(optimum, int(lengths[0]))
    return optimum


def new_proof(costs: Numbers, clusters: list[Numbers], claim: Line, lower_bound: int) -> Proof:
    """The proof is in smaller costs: an edge's own, less the tolls of its two clusters, divided by `unit`.

    A tour leaves and enters each cluster once. So it costs all the tolls, plus `unit` times its smaller costs.
    """
    n = len(costs)
    m = len(clusters)
    require(type(claim.get("directed")) is bool, "directed must be true or false")
    graph = Graph(n, m, np.repeat(np.arange(m), [len(cluster) for cluster in clusters]), claim["directed"])
    leaving = wholes(claim.get("tolls_for_leaving"), "tolls_for_leaving", -HUGE, HUGE, length=m)
    entering = wholes(claim.get("tolls_for_entering"), "tolls_for_entering", -HUGE, HUGE, length=m)
    unit = whole(claim.get("unit"), "unit", 1, HUGE)
    order = np.concatenate(clusters)
    smaller = costs[np.ix_(order, order)]
    is_allowed = smaller < HUGE
    smaller -= leaving[graph.cluster_of][:, None]
    smaller -= entering[graph.cluster_of]
    if not graph.directed:
        is_symmetric = np.array_equal(is_allowed, is_allowed.T) and np.all(smaller == smaller.T, where=is_allowed)
        require(is_symmetric, "the costs are not the same in both directions")
        is_allowed = np.triu(is_allowed)
    require(not (smaller[is_allowed] % unit).any(), "the unit does not divide every cost, less its tolls")
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(is_allowed))
    tolls = sum(leaving.tolist()) + sum(entering.tolist())
    target = -((tolls - lower_bound) // unit)  # Rounded up.
    return Proof(graph, Edges(n, tails, heads, smaller[is_allowed] // unit), target)


def check_claim(instance: Instance, claim: Line) -> tuple[Verdict, Proof | None]:
    """The verdict, and the proof that it still needs."""
    costs = whole_costs(instance)
    lower_bound = whole(claim.get("lower_bound"), "lower_bound", -HUGE // 2, HUGE // 2)
    clusters = [wholes(cluster, "clusters", 1, HUGE) - 1 for cluster in listed(claim.get("clusters"), "clusters")]
    are_same = sorted(sorted((cluster + 1).tolist()) for cluster in clusters) == sorted(map(sorted, instance.clusters))
    require(are_same, "the certificate is for an instance with other clusters")
    cost = None if claim.get("tour") is None else tour_cost(costs, clusters, claim["tour"])
    require(cost is None or cost >= lower_bound, f"the tour costs {cost}, which is less than the bound {lower_bound}")
    if len(clusters) > 3:
        return Verdict(lower_bound, cost), new_proof(costs, clusters, claim, lower_bound)
    optimum = optimum_of_few(costs, clusters)
    require(optimum >= lower_bound, f"some tour costs {optimum}, which is less than the bound {lower_bound}")
    return Verdict(lower_bound, cost), None


def verify(instance: Instance, certificate: FilePath) -> Verdict:
    try:
        require_intact(certificate)
        for number, line in lines_of(certificate):
            try:
                if number == 1:
                    verdict, proof = check_claim(instance, line)
                elif proof:
                    proof.apply(line)
                else:
                    require(line.get("rule") == "end", "up to three clusters need no rule")
            except InvalidError as error:
                raise InvalidError(f"line {number} fails: {error}") from None
    except DAMAGE as error:
        raise InvalidError(f"cannot read: {error}") from None
    require(not (proof and proof.open_cases), f"line {number} fails: a case is still open at the end")
    return verdict


def main(arguments: list[str]) -> int:
    if len(arguments) != 2:
        print("usage: python checker.py INSTANCE CERTIFICATE", file=sys.stderr)
        return 2
    instance, certificate = arguments
    try:
        problem = read_instance(instance)
        if np.isinf(problem.costs).any():
            print("note: a comment in the instance forbids some edges, so no tour uses those")
        print(verify(problem, certificate))
    except MemoryError:
        print("error: out of memory", file=sys.stderr)
        return 2
    except UnreadableError as error:
        print(f"error: {instance}: {error}", file=sys.stderr)
        return 2
    except InvalidError as error:
        print(f"error: {certificate}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
