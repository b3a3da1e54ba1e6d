"""The cuts that have lately been in the program, for any node to use again."""

import numpy as np

from gtsplab._core.arrays import Longs
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.exact.rows import Rows, joined, no_rows

_ROWS_PER_VERTEX = 5


class Pool:
    def __init__(self, problem: Problem, generator: np.random.Generator) -> None:
        self._hashes = generator.integers(2**62, size=(2, problem.n))
        self._most = _ROWS_PER_VERTEX * problem.n
        self.rows = no_rows(problem)  # The latest first.

    def keys(self, rows: Rows) -> Longs:
        """Hashes, for cuts. A decision may have that of the cut which it reverses."""
        return np.asarray(rows.sets @ self._hashes[0] + rows.on_vertices @ self._hashes[1] + rows.needs)

    def first_of_each(self, rows: Rows) -> Longs:
        return np.sort(np.unique(self.keys(rows), return_index=True)[1])

    def keep(self, rows: Rows) -> None:
        together = joined(rows, self.rows)
        self.rows = together.only(self.first_of_each(together)[: self._most])
