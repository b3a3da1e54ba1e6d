"""What the adapters in Python share. They are called as: python3 ADAPTER MATRIX TOUR STARTED SEED TIME_LIMIT"""

import sys
import time
from pathlib import Path

import numpy as np


class Run:
    """The instance, the clock and the best tour. The clock starts once the instance has been read."""

    def __init__(self) -> None:
        matrix, tour, started, seed, time_limit = sys.argv[1:]
        self.time_limit = float(time_limit)
        if not self.time_limit:
            sys.exit("this solver never stops by itself; give its variant a time_limit")
        self.random = np.random.default_rng(int(seed))
        self.costs, self.clusters = read_matrix(Path(matrix))
        self.best: list[int] = []
        self._best_cost = np.inf
        self._tour_file = Path(tour)
        Path(started).touch()
        self._cpu_at_start = time.process_time()

    def seconds(self) -> float:
        """CPU time. The solvers' own limits are in wall time, which a busy machine would cut short."""
        return time.process_time() - self._cpu_at_start

    def report(self, tour: list[int]) -> None:
        """Write the tour if it is the best so far. The grace after the limit is not for improving it."""
        cost = self.costs[tour, np.roll(tour, -1)].sum()
        if not self.best or (cost < self._best_cost and self.seconds() <= self.time_limit):
            self.best = tour
            self._best_cost = cost
            self._tour_file.write_text(" ".join(str(vertex + 1) for vertex in tour) + "\n")


def read_matrix(path: Path) -> tuple[np.ndarray, list[list[int]]]:
    """The costs and the clusters in the file that {matrix} names. Vertices count from 0."""
    matrix, sets = path.read_text().partition("EDGE_WEIGHT_SECTION\n")[2].split("GTSP_SET_SECTION\n")
    if "GTSP_SET_ORDERING" in sets:
        sys.exit("this adapter does not model precedences")
    costs = np.loadtxt(matrix.splitlines(), np.int64, ndmin=2)
    rows = sets.removesuffix("EOF\n").splitlines()
    return costs, [[int(number) - 1 for number in row.split()[1:-1]] for row in rows]
