"""Rows and their duals in a certificate's terms.

A certificate has each inequality in one form only, which counts the edges within sets. A row differs from that by a
factor, and by some equations. Those of the degrees go into the potentials. Those of the clusters play no part, as each
cluster pays for its cheapest vertex anyway.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Longs, longs
from gtsplab._core.derivation import json_line, subtour_line
from gtsplab._solvers.exact.prices import Prices
from gtsplab._solvers.exact.rows import HANDLE, Rows

_PRIME = 1_000_000_007  # Folds the bits of a row's last sets down, as a product with a hash would lose them.


def multipliers(rows: Rows, prices: Prices) -> Longs:
    return np.where(rows.has_parity, 4, 2) * prices.of_rows


def potentials(rows: Rows, prices: Prices) -> Longs:
    sets = rows.sets
    row_of = np.repeat(np.arange(rows.size), np.diff(sets.indptr))
    equations = np.bitwise_count(sets.data & rows.across[row_of]) + 2 * (sets.data & HANDLE)
    more = longs(sets.shape[1])
    np.add.at(more, sets.indices, equations * prices.of_rows[row_of])
    return np.asarray(prices.of_degrees.reshape(-1, len(more)) + more).ravel()


def cut_keys(cuts: Rows, hashes: Longs) -> Longs:
    """`hashes` has one for each vertex, and then for each cluster."""
    of_vertices, of_clusters = np.split(hashes, [cuts.sets.shape[1]])
    return _hashed(cuts.sets, of_vertices) + _hashed(cuts.clusters, of_clusters)


def _hashed(bits: sparse.csr_array, hashes: Longs) -> Longs:
    return np.asarray(sparse.csr_array((bits.data % _PRIME, bits.indices, bits.indptr), bits.shape) @ hashes)


def cut_line(cuts: Rows, row: int, number: int) -> str:
    vertices, sets = _entries(cuts.sets, row)
    clusters, roles = _entries(cuts.clusters, row)
    if not cuts.has_parity[row]:
        return subtour_line(number, vertices.tolist(), int(clusters[0]))
    subtours = [{"set": vertices[sets & bit != 0].tolist(), "home": home} for home, bit in _homes(clusters, roles)]
    handle = vertices[sets & HANDLE != 0].tolist()
    equations = clusters[roles & HANDLE != 0].tolist()
    return json_line({"rule": "parity", "cut": number, "subtours": subtours, "handle": handle, "clusters": equations})


def _entries(bits: sparse.csr_array, row: int) -> tuple[Longs, Longs]:
    part = slice(bits.indptr[row], bits.indptr[row + 1])
    return bits.indices[part], bits.data[part]


def _homes(clusters: Longs, roles: Longs) -> Iterator[tuple[int, int]]:
    """The home of each set of a parity row, with that set's bit."""
    for cluster, bits in zip(clusters.tolist(), (roles & ~HANDLE).tolist(), strict=True):
        while bits:
            lowest = bits & -bits
            yield cluster, lowest
            bits -= lowest
