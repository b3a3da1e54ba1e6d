"""A fractional solution, as the graph of what it uses.

A link is all the edges between two clusters. Its code is m times the lower cluster, plus the higher.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Floats
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.problem import Problem

Link = tuple[int, int]  # The lower cluster first.


class Support(NamedTuple):
    tails: Indices
    heads: Indices
    x: Floats  # Of each of those edges.
    y: Floats  # Of every vertex.


def link_codes(problem: Problem, tails: Indices, heads: Indices) -> Indices:
    ones, others = problem.cluster_of[tails].astype(np.int64), problem.cluster_of[heads]
    return np.minimum(ones, others) * problem.m + np.maximum(ones, others)


def link_values(problem: Problem, support: Support) -> tuple[Indices, Floats]:
    """The codes of the links in use, and their values."""
    codes, of_edge = np.unique(link_codes(problem, support.tails, support.heads), return_inverse=True)
    return codes, np.bincount(of_edge, support.x).astype(np.float64)
