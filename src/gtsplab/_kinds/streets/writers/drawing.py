"""Draw a network and a walk on it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from gtsplab._core.arrays import Flags
from gtsplab._core.errors import InputError
from gtsplab._core.escaping import plot_text
from gtsplab._kinds.streets.model.network import Network
from gtsplab._kinds.streets.model.walks import Walk, link_shapes
from gtsplab._plotting.style import COLOURS

_MAX_ARROWS = 1500  # More would be too small to see.
_THIN_FROM = 3000  # Links. With more, the lines get thinner.


def draw_walk(ax: Axes, network: Network, walk: Walk | None, name: str) -> None:
    points = network.coordinates
    if points is None:
        raise InputError("the network has no coordinates to draw")
    lines = link_shapes(network).lines()
    title = plot_text(name)[:60]
    width = min(1, (_THIN_FROM / max(len(lines), 1)) ** 0.5)

    def draw(links: Flags, label: str, colour: str, thickness: float, style: str = "solid") -> None:
        if chosen := [lines[link] for link in np.flatnonzero(links)]:
            collection = LineCollection(
                chosen, colors=colour, linewidths=thickness * width, linestyles=style, label=label
            )
            collection.set_rasterized(len(lines) > _THIN_FROM)
            ax.add_collection(collection)

    draw(~network.required & np.isfinite(network.costs).any(axis=1), "optional", "#cccccc", 0.6)
    draw(network.required, "required" if walk is None else "served", COLOURS[0], 1)
    draw(np.isin(np.arange(len(lines)), network.left_out), "left out", "black", 1, "dotted")
    stops = np.concatenate([network.lone_places, *network.groups.values()])
    ax.scatter(points[stops, 0], points[stops, 1], s=25 * width, color=COLOURS[0])
    if walk is not None:
        title += f": cost {walk.total(walk.paid):.10g}"
        draw(np.bincount(walk.links[~walk.served], minlength=len(lines)) > 0, "idle", COLOURS[1], 2, "dashed")
        ax.scatter(*points[walk.places[0]], marker="s", color="black", zorder=4, label="start")
        if 0 < len(walk.links) <= _MAX_ARROWS:
            _draw_arrows(ax, walk)
    is_map = bool(network.degrees)
    ax.set(
        title=title.removeprefix(": "),
        xlabel="longitude (°)" if is_map else "x",
        ylabel="latitude (°)" if is_map else "y",
    )
    ax.set_aspect(1 / max(0.2, np.cos(np.radians(points[:, 1].mean()))) if is_map else 1)
    ax.autoscale()
    ax.ticklabel_format(useOffset=False)
    # The pad is in font sizes, so the legend clears the axis's label at any size of picture.
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.5, ncols=5, frameon=False, fontsize=8)


def _draw_arrows(ax: Axes, walk: Walk) -> None:
    """On the middle piece of each step's line."""
    shapes = walk.shapes()
    middles = (shapes.firsts[:-1] + shapes.firsts[1:]) // 2 - 1
    tails = shapes.points[middles]
    steps = shapes.points[middles + 1] - shapes.points[middles]
    ax.quiver(*(tails + 0.3 * steps).T, *(0.2 * steps).T, angles="xy", scale_units="xy", scale=1, width=0.003, zorder=3)
