"""What a solve returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gtsplab._core.files import FilePath, require_no_input
from gtsplab._model.instance import file_of, labels_served, strokes_of, understood
from gtsplab._model.strokes import Stroke
from gtsplab._solving.execution import Outcome
from gtsplab._solving.proof import relative_gap
from gtsplab._solving.tour_files import files_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class Result(Outcome):
    """A checked tour, and how it was found. `print(result)` gives a summary.

    Most programs need only `labels`, `cluster_labels` and `cost`.

    `optimal` means that no tour costs less. If the costs are fractions, one may still be cheaper by a rounding error:
    at most 10^-10 of the sum of the tour's edges, with their signs ignored. `optimal` may stay False where floats are
    too coarse to tell, as when the tour has an edge that is tiny beside the rest, or one of 2^53 or more.

    Attributes:
        instance: the instance that was solved.
        tour: vertex indices from 0, in visiting order. A closed tour does not repeat its first vertex.
        cost: recomputed from the tour on the original instance, in the instance's own units.
        closed: False for a path.
        solver: the solver's name.
        seed: the seed that it was given.
        stop_reason: why it ended. "converged" means that more search seemed unlikely to help. The others are optimal,
            gap, target, time_limit, iteration_limit, callback and interrupted.
        seconds: wall time without compilation.
        cpu_seconds: CPU time without compilation.
        iterations: the rounds that the solver made, each in its own sense; for your function, the tours that it gave.
        lower_bound: no tour costs less. It is `cost` if the tour is optimal, and None if the solver proved no bound.
        trace: (seconds, cost) at each improvement.
        statistics: the solver's own counts, for information. The keys may change between releases.
        answer: not for use; it may change between releases.
    """

    @property
    def labels(self) -> list[Hashable]:
        """The tour in your own vertex labels. On a street network, "a->b" is a street served from a to b."""
        return [self.instance.labels[vertex] for vertex in self.tour]

    @property
    def cluster_labels(self) -> list[Hashable]:
        """The label of each cluster, in the order of their first visits."""
        return list(dict.fromkeys(label for labels in self.serves for label in labels))

    @property
    def serves(self) -> list[list[Hashable]]:
        """For each stop, the labels of the clusters that hold it: several only where clusters overlap."""
        return labels_served(self.instance, self.tour)

    @property
    def strokes(self) -> list[Stroke] | None:
        """For an instance of strokes: each as a `Stroke`, in drawing order."""
        strokes = strokes_of(self.instance)
        return None if strokes is None else list(map(strokes.drawn, self.tour))

    @property
    def optimal(self) -> bool:
        """Whether the tour is proved to be optimal."""
        return self.stop_reason == "optimal"

    @property
    def gap(self) -> float | None:
        """(cost - bound) / bound, so 5 % is 0.05. None without a bound, and infinite while 0 lies between the two."""
        return None if self.lower_bound is None else relative_gap(self.cost, self.lower_bound)

    @property
    def walk(self) -> list[Hashable] | None:
        """On a street network: the junctions along the walk. A closed one repeats the first at the end."""
        return self.answer.extras.get("walk")

    @property
    def walk_links(self) -> list[int] | None:
        """On a street network: the link that each step of the walk takes, by its row in the table from 0."""
        return self.answer.extras.get("walk_links")

    @property
    def walk_served(self) -> list[bool] | None:
        """On a street network: whether each step serves its link. The first step along a required link does."""
        return self.answer.extras.get("walk_served")

    @property
    def served_cost(self) -> int | float | None:
        """On a street network: the cost of the steps that serve their links."""
        return self.answer.extras.get("served_cost")

    @property
    def idle_cost(self) -> int | float | None:
        """On a street network: the cost of the other steps. The rest of `cost` is for U-turns."""
        return self.answer.extras.get("idle_cost")

    @property
    def left_out(self) -> list[int] | None:
        """On a street network: the links that `unreachable="skip"` has left out, numbered as in `walk_links`."""
        return self.answer.extras.get("left_out")

    def summary(self) -> str:
        """A few lines for a person to read; `print(result)` shows them."""
        lines = [f"cost: {self.cost}"]
        if self.lower_bound is not None:
            lines.append(f"lower bound: {self.lower_bound}")
        if self.gap and self.gap < math.inf:
            lines.append(f"gap: {100 * self.gap:.3g} %")
        lines.append(self.answer.description)
        lines.append(f"instance: {understood(self.instance)}")
        lines.append(f"solver: {self.solver}, seed {self.seed}")
        lines.append(f"stopped: {self.stop_reason}, after {self.seconds:.2f} s")
        if "caveat" in self.statistics:
            lines.append(f"note: {self.statistics['caveat']}")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.summary()

    def write(self, path: FilePath) -> None:
        """Write the tour, or a network's walk: as .csv, .tsv, .gpx or .geojson, by the name's ending.

        A name such as route.tour gets a TSPLIB tour. That and the CSV fit this instance, and also the file that
        `gtsplab.write` makes of it. The file that the instance was read from is never replaced.
        """
        write_result(self, path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the clusters and the tour on their first two axes, or the network and the walk."""
        from gtsplab._plotting.style import axes_or_new  # matplotlib is slow to import.

        ax = axes_or_new(ax)
        files_of(self.instance).draw(ax, self.answer)
        return ax

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the best cost against time."""
        from gtsplab._plotting.convergence import draw_convergence
        from gtsplab._plotting.style import axes_or_new

        ax = axes_or_new(ax)
        draw_convergence(ax, self.trace, self.seconds)
        return ax


def write_result(result: Result, path: FilePath, in_own_numbers: bool = False) -> None:
    """`in_own_numbers` is for a TSPLIB tour that goes with the file that was read."""
    require_no_input(path, file_of(result.instance))
    files = files_of(result.instance)
    files.require_format(path)
    files.write(path, result.answer, in_own_numbers)
