"""What a solve returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gtsplab._core.files import FilePath
from gtsplab._formats.tour_writer import write_tour
from gtsplab._model.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked tour, and how it was found.

    Attributes:
        instance: the instance that was solved.
        tour: vertex indices from 0, in visiting order. A closed tour does not repeat its first vertex.
        cost: recomputed from the tour on the original instance, in the instance's own units.
        closed: False for a path.
        solver: the solver's name.
        seed: the seed that it was given.
        stop_reason: converged, optimal, target, time_limit, iteration_limit, callback or interrupted.
        seconds: wall time without compilation.
        cpu_seconds: CPU time without compilation.
        iterations: in the solver's own generations or trials; for your own function, the tours that it gave.
        lower_bound: no tour costs less. None unless the solver proved a bound.
        trace: (seconds, cost) at each improvement.
        statistics: the solver's own counts, for information. The keys may change between releases.
        walk: for arc routing: the graph's vertices along the closed walk, with the first repeated at the end.
        walk_links: for arc routing: the index of the link that each step of the walk takes.
    """

    instance: Instance = field(repr=False)
    tour: list[int]
    cost: int | float
    closed: bool
    solver: str
    seed: int
    stop_reason: str
    seconds: float
    cpu_seconds: float
    iterations: int
    lower_bound: int | float | None
    trace: list[tuple[float, int | float]] = field(repr=False)
    statistics: Mapping[str, Any] = field(repr=False)
    walk: list[Hashable] | None = field(default=None, repr=False)
    walk_links: list[int] | None = field(default=None, repr=False)

    @property
    def labels(self) -> list[Hashable]:
        """The tour in the instance's own vertex labels."""
        return [self.instance.labels[vertex] for vertex in self.tour]

    @property
    def cluster_labels(self) -> list[Hashable]:
        """The label of each cluster, in visiting order."""
        return [self.instance.cluster_labels[cluster] for cluster in self.instance.cluster_of[self.tour]]

    @property
    def optimal(self) -> bool:
        """Whether the tour is proved to be optimal."""
        return self.stop_reason == "optimal"

    def summary(self) -> str:
        """A few lines for a person to read; `print(result)` shows them."""
        bound = "" if self.lower_bound is None else f"lower bound: {self.lower_bound}\n"
        caveat = f"\nnote: {self.statistics['caveat']}" if "caveat" in self.statistics else ""
        return (
            f"cost: {self.cost}\n{bound}"
            f"{'tour' if self.closed else 'path'} through {self.instance.m} clusters ({self.instance.n} vertices)\n"
            f"solver: {self.solver}, seed {self.seed}\n"
            f"stopped: {self.stop_reason}, after {self.seconds:.2f} s{caveat}"
        )

    def __str__(self) -> str:
        return self.summary()

    def write(self, path: FilePath) -> None:
        """Write the tour: as CSV if the name ends in .csv or .tsv, else as a TSPLIB tour.

        It fits this instance, and the file that `gtsplab.write` makes of it.
        """
        write_tour(path, self.instance, self.tour, self.cost)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the clusters and the tour, or the network and the walk."""
        from gtsplab._plotting.tours import axes_or_new, draw_tour  # matplotlib is slow to import.

        ax = axes_or_new(ax)
        draw_tour(ax, self.instance, self.tour, self.closed)
        return ax

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the best cost against time."""
        from gtsplab._plotting.tours import axes_or_new, draw_convergence

        ax = axes_or_new(ax)
        draw_convergence(ax, self.trace, self.seconds)
        return ax
