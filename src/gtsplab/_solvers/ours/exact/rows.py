"""Every kind of inequality in one form, from which its coefficient on any edge follows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Flags, Floats
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.ours.exact.blossoms import Blossoms
from gtsplab._solvers.ours.exact.cuts import Cuts
from gtsplab._solvers.ours.exact.support import Link, link_codes


class Rows(NamedTuple):
    """within * x(edges in a set) + across * x(edges with one end in it) + terms in links and in y <= bound."""

    inside: Flags  # [row, vertex]
    within: Floats  # Of these two, one is 0.
    across: Floats
    on_links: sparse.csr_array  # [row, link code]
    on_vertices: Floats  # [row, vertex]
    bounds: Floats
    idle: Floats  # Rounds for which the row has had slack; -inf for a link's row, which stays.

    def on_edges(self, problem: Problem, tails: Indices, heads: Indices) -> sparse.sparray:
        ends = self.inside[:, tails].view(np.int8) + self.inside[:, heads].view(np.int8)
        rows, columns = np.nonzero(ends == np.where(self.within != 0, 2, 1).astype(np.int8)[:, None])
        by_set = sparse.csr_array(((self.within + self.across)[rows], (rows, columns)), ends.shape)
        return by_set + self.on_links[:, link_codes(problem, tails, heads)]

    def only(self, kept: Flags) -> "Rows":
        return Rows._make(field[kept] for field in self)

    def plus(self, other: "Rows") -> "Rows":
        pairs = zip(self, other, strict=True)
        return Rows._make(
            sparse.vstack(two, "csr") if sparse.issparse(two[0]) else np.concatenate(two) for two in pairs
        )


def cut_rows(problem: Problem, cuts: Cuts, tails: Indices, heads: Indices) -> Rows:
    """Less half the degree rows of its set, a cut counts the edges that leave the set. The sparser form is taken."""
    at_tail, at_head, count = cuts.inside[:, tails], cuts.inside[:, heads], len(cuts.bounds)
    turned = (at_tail ^ at_head).sum(axis=1) < (at_tail & at_head).sum(axis=1) + np.abs(cuts.weights).sum(axis=1)
    on_links, on_vertices = sparse.csr_array((count, problem.m**2)), (cuts.inside & turned[:, None]) - cuts.weights
    return Rows(
        inside=cuts.inside,
        within=np.where(turned, 0.0, 1.0),
        across=np.where(turned, -0.5, 0.0),
        on_links=on_links,
        on_vertices=on_vertices,
        bounds=cuts.bounds,
        idle=np.zeros(count),
    )


def blossom_rows(blossoms: Blossoms) -> Rows:
    handles, teeth = blossoms
    zeros = np.zeros(len(handles))
    return Rows(
        inside=handles,
        within=zeros,
        across=zeros - 1,
        on_links=2 * teeth,
        on_vertices=np.zeros(handles.shape),
        bounds=teeth.sum(axis=1) - 1,
        idle=zeros,
    )


def link_rows(problem: Problem, links: list[Link]) -> Rows:
    """Each link must be used."""
    inside = np.array([np.isin(problem.cluster_of, link) for link in links], np.bool_).reshape(-1, problem.n)
    ones, on_links = np.ones(len(links)), sparse.csr_array((len(links), problem.m**2))
    return Rows(
        inside=inside,
        within=-ones,
        across=0 * ones,
        on_links=on_links,
        on_vertices=np.zeros(inside.shape),
        bounds=-ones,
        idle=-np.inf * ones,
    )
