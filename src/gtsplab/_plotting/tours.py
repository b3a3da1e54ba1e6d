"""Draw an instance with a tour, and a run's progress."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from scipy.spatial import ConvexHull, QhullError

from gtsplab._core.errors import InputError
from gtsplab._core.escaping import plot_text
from gtsplab._model.arc_routing import Tasks
from gtsplab._model.checking import checked_cost, edge_costs
from gtsplab._model.costs import SPHERICAL_METRICS, Array
from gtsplab._model.instance import Instance, costs_of, tasks_of
from gtsplab._plotting.style import COLOURS

# More than these would be slow to draw, and too small to see.
_MAX_OUTLINES = 3000
_MAX_ARROWS = 1500


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # Only here, as it starts a backend.

    return pyplot.subplots()[1]


def _outline(points: Array) -> Array:
    try:
        return points[ConvexHull(points).vertices]
    except QhullError:  # Fewer than three points, or all in a line.
        return points


def draw_tour(ax: Axes, instance: Instance, tour: Sequence[int] | None = None, closed: bool = True) -> None:
    if tasks := tasks_of(instance):
        _draw_walk(ax, instance, tasks, tour)
        return
    if instance.coordinates is None:
        raise InputError("the instance has no coordinates to draw")
    spherical = getattr(costs_of(instance), "metric", "") in SPHERICAL_METRICS
    points = instance.coordinates[:, [1, 0] if spherical else [0, 1]]
    colours = np.array(COLOURS[:-1])[np.arange(instance.m) % (len(COLOURS) - 1)]
    if instance.m <= _MAX_OUTLINES:
        outlines = [_outline(points[list(members)]) for members in instance.clusters]
        ax.add_collection(PolyCollection(outlines, facecolors=colours, edgecolors=colours, alpha=0.2))
    size = float(np.clip(4000 / instance.n, 0.3, 20))
    ax.scatter(
        points[:, 0], points[:, 1], s=size, c=colours[instance.cluster_of], linewidths=0, rasterized=instance.n > 5000
    )
    title = f"{plot_text(instance.name)[:60]}: {instance.m} clusters".removeprefix(": ")
    if tour is not None:
        title += f", cost {checked_cost(instance, tour, closed):.10g}"
        ax.plot(*points[[*tour, *tour[:closed]]].T, color="black", linewidth=float(np.clip(size / 3, 0.3, 1.2)))
        ax.scatter(points[list(tour), 0], points[list(tour), 1], s=1.5 * size, color="black", linewidths=0, zorder=3)
    ax.set(title=title, xlabel="longitude (°)" if spherical else "x", ylabel="latitude (°)" if spherical else "y")
    ax.set_aspect(1 / max(0.2, np.cos(np.radians(points[:, 1].mean()))) if spherical else 1, adjustable="datalim")


def _draw_walk(ax: Axes, instance: Instance, tasks: Tasks, tour: Sequence[int] | None) -> None:
    network = tasks.network
    if network.coordinates is None:
        raise InputError("the network has no coordinates to draw")
    points, title = network.coordinates, plot_text(instance.name)[:60]
    segments: Any = points[network.ends]
    ax.add_collection(LineCollection(segments[~network.required], colors="#cccccc", linewidths=0.6, label="optional"))
    ax.add_collection(LineCollection(segments[network.required], colors=COLOURS[0], linewidths=1, label="required"))
    ax.scatter(points[network.required_places, 0], points[network.required_places, 1], s=25, color=COLOURS[0])
    if tour is not None:
        title += f": cost {checked_cost(instance, tour):.10g}"
        places, links = tasks.walk(tour, edge_costs(instance, np.array(tour)))
        extra = np.bincount(links, minlength=len(segments)) > network.required
        style: dict[str, Any] = {
            "colors": COLOURS[1],
            "linewidths": 2,
            "linestyles": "dashed",
            "label": "walked without serving",
        }
        ax.add_collection(LineCollection(segments[extra], **style))
        tails, steps = points[places[:-1]], np.diff(points[places], axis=0)
        if len(links) <= _MAX_ARROWS:
            ax.quiver(
                *(tails + 0.3 * steps).T,
                *(0.2 * steps).T,
                angles="xy",
                scale_units="xy",
                scale=1,
                width=0.003,
                zorder=3,
            )
    ax.set(title=title.removeprefix(": "), xlabel="x", ylabel="y", aspect=1)
    ax.autoscale()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, frameon=False, fontsize=8)


def draw_convergence(ax: Axes, trace: Sequence[tuple[float, float]], end: float) -> None:
    seconds, costs = (list(values) for values in zip(*trace, strict=True))
    ax.step([*seconds, max(end, seconds[-1])], [*costs, costs[-1]], where="post", color=COLOURS[0])
    if costs[0] > 1.3 * costs[-1] > 0:  # The first tours are arbitrary, and would flatten the rest.
        ax.set_ylim(0.99 * costs[-1], 1.3 * costs[-1])
    ax.set(xlabel="time (s)", ylabel="best cost")
