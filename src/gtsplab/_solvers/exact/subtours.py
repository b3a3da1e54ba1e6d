"""Generalized subtour inequalities, and the search for those that a fractional solution breaks.

A tour whose vertex of the *home* cluster is in a set S, and which must visit a cluster outside S, crosses its border
twice: x(border of S) >= 2 y(home in S). Two cases have names. If S is two clusters, their link is used at most once.
If S is a cluster and one more vertex, that vertex has at most one edge to the cluster: this is a *fan*.
"""

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Flags, flags, longs
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.matrices import membership, ones
from gtsplab._solvers.bounding.subtours import violated_subtours
from gtsplab._solvers.exact.graph import EdgeGraph, incidence
from gtsplab._solvers.exact.rows import FIRST_SET, Rows
from gtsplab._solvers.exact.support import Support


def link_rows(problem: Problem, links: Indices) -> Rows:
    count = len(links)
    clusters = ones(np.repeat(np.arange(count), 2), links.ravel(), (count, problem.m))
    return _rows(problem, clusters @ membership(problem), links[:, 0], across=flags(count))


def fan_rows(problem: Problem, support: Support, most_slack: float) -> Rows:
    """The fans of the solution's edges that have less than this slack."""
    tails = support.graph.tails.astype(np.int64)
    heads = support.graph.heads.astype(np.int64)
    of_edges = np.append(tails, heads) * problem.m + problem.cluster_of[np.append(heads, tails)]
    codes, of_entry = np.unique(of_edges, return_inverse=True)
    slacks = support.y[codes // problem.m] - np.bincount(of_entry, np.tile(support.x, 2))
    vertices, clusters = np.divmod(codes[slacks < most_slack], problem.m)
    count = len(vertices)
    inside = membership(problem)[clusters] + ones(np.arange(count), vertices, (count, problem.n))
    return _rows(problem, inside, clusters, across=flags(count))


def subtour_rows(problem: Problem, support: Support, columns: EdgeGraph, generator: np.random.Generator) -> Rows:
    """Violated ones, each in the form that has fewer entries on `columns`. A whole-numbered subtour is never missed."""
    edges = np.column_stack([support.graph.tails, support.graph.heads])
    inside, homes = violated_subtours(problem, edges, support.x, support.y, generator)
    ends_inside = inside @ incidence(columns)
    touching = np.diff(ends_inside.indptr)
    within = ends_inside.sum(axis=1) - touching
    return _rows(problem, inside, homes, across=touching - within < within)


def _rows(problem: Problem, inside: sparse.csr_array, homes: Indices, across: Flags) -> Rows:
    """Less the degree equations of S, a row counts the edges within S in place of those across its border."""
    count = len(homes)
    clusters = membership(problem)
    inside = inside.astype(np.int64)
    rows = np.repeat(np.arange(count), np.diff(inside.indptr))
    is_home = problem.cluster_of[inside.indices] == homes[rows]
    halves = np.where(across[rows], 0, 1) - np.where(is_home, 1, 0)
    on_vertices = sparse.csr_array((halves, inside.indices, inside.indptr), inside.shape)
    # What most vertices of a cluster have in common moves to the right side.
    common = on_vertices @ clusters.T
    common.data = np.rint(common.data / np.diff(problem.start)[common.indices]).astype(np.int64)
    return Rows(
        sets=FIRST_SET * inside,
        across=FIRST_SET * across.astype(np.int64),
        has_parity=flags(count),
        clusters=sparse.csr_array((longs(count, fill=FIRST_SET), homes, np.arange(count + 1)), (count, problem.m)),
        on_vertices=2 * (on_vertices - common @ clusters),
        needs=-2 * common.sum(axis=1),
        signs=longs(count, fill=1),
    )
