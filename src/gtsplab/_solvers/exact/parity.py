"""Parity rows: the {0, 1/2}-Chvátal-Gomory cuts of subtour inequalities. Blossoms and combs are among them.

At a tour, the slack of a subtour inequality is a whole number. Add up some slacks, the degree equations of a *handle*
of vertices, and the equations of some clusters. If the constant of that sum is odd, then one of those slacks, or one of
the variables that have an odd coefficient in it, is at least 1.
"""

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Flags, flags, longs
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.exact.rows import FIRST_SET, HANDLE, MOST_SETS, Rows


def odd_on_vertices(subtours: Rows) -> sparse.csr_array:
    """[row, vertex]: 1 where the slack, in the form that counts edges within, has an odd coefficient."""
    halves = (subtours.on_vertices + subtours.sets.multiply(subtours.across[:, None] // FIRST_SET)).tocsr()
    halves.data = halves.data // 2 % 2
    halves.eliminate_zeros()
    return halves


def parity_rows(problem: Problem, subtours: Rows, picked: Flags, handles: Flags, clusters: Flags) -> Rows:
    """`picked` is [cut, subtour row]. A choice whose constant is even, or that has too many sets, gives no row."""
    in_any = np.flatnonzero(picked.any(axis=0))
    counts = picked.sum(axis=1)
    subtours = subtours.only(in_any)
    picked = picked[:, in_any]
    is_valid = ((picked @ (subtours.needs // 2) + clusters.sum(axis=1)) % 2 == 1) & (counts <= MOST_SETS)
    once = sparse.csr_array(picked[is_valid], dtype=np.int64)
    handles = handles[is_valid]
    clusters = clusters[is_valid]
    count = int(is_valid.sum())
    handles = handles ^ (2 * handles.sum(axis=1) > problem.n)[:, None]
    bits = once.copy()  # The k-th set of a cut moves k bits up.
    bits.data <<= np.arange(once.nnz) - np.repeat(once.indptr[:-1], counts[is_valid])
    odd = ((once @ odd_on_vertices(subtours)).toarray() + clusters[:, problem.cluster_of]) % 2
    # A subtour row has some equations of clusters in it already. Each cluster's first vertex shows them.
    firsts = problem.start[:-1]
    inside = subtours.sets[:, firsts].sign()
    away = inside - inside.multiply(subtours.clusters.sign())
    equations = ((once @ away).toarray() + odd[:, firsts]) % 2
    return Rows(
        sets=bits @ subtours.sets + HANDLE * sparse.csr_array(handles, dtype=np.int64),
        across=bits @ subtours.across,
        has_parity=~flags(count),
        clusters=bits @ subtours.clusters + HANDLE * sparse.csr_array(equations),
        on_vertices=once @ subtours.on_vertices + 2 * sparse.csr_array(odd),
        needs=once @ subtours.needs + 2,
        signs=longs(count, fill=1),
    )
