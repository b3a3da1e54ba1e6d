"""A heat map for each variant whose grid varies two parameters."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from gtsplab._core.escaping import plot_text
from gtsplab._experiments.variants import GridPoint
from gtsplab._plotting.style import new_figure
from gtsplab._reporting.figures import Picture
from gtsplab._reporting.scores import ERROR, Scores


def grid_pictures(scores: Scores) -> Iterator[Picture]:
    points = [(column.method.variant, column.grid_point) for column in scores.data.columns if column.grid_point]
    for name, group in groupby(points, key=lambda pair: pair[1].variant):
        grid = dict(group)
        keys = next(iter(grid.values())).values
        values = {key: list(dict.fromkeys(str(point.values[key]) for point in grid.values())) for key in keys}
        varied = {key: texts for key, texts in values.items() if len(texts) > 1}
        if len(varied) == 2 and scores.solved_rows:
            yield _heat_map(scores, name, grid, varied)


def _heat_map(scores: Scores, name: str, grid: dict[str, GridPoint], varied: dict[str, list[str]]) -> Picture:
    (down, rows), (across, columns) = varied.items()
    means = scores.of[ERROR].loc[scores.solved_rows].mean().replace(np.inf, np.nan)
    cells = {
        variant: (rows.index(str(point.values[down])), columns.index(str(point.values[across])))
        for variant, point in grid.items()
    }
    errors = np.full((len(rows), len(columns)), np.nan)
    for variant, cell in cells.items():
        errors[cell] = means[variant]
    figure, (ax,) = new_figure(width=2.4 + 0.9 * len(columns), height=1.2 + 0.6 * len(rows))
    image = ax.imshow(errors, cmap="Blues", aspect="auto")
    lowest, highest = image.get_clim()
    dark_from = lowest + 0.6 * (highest - lowest)
    for variant, (row, column) in cells.items():
        lines = [] if np.isnan(means[variant]) else [f"{means[variant]:.3g}"]
        if failures := scores.failures(variant):
            lines.append(f"{failures} failed")
        is_dark = means[variant] > dark_from
        ax.text(column, row, "\n".join(lines), ha="center", va="center", color="white" if is_dark else "black")
    ax.set_xticks(range(len(columns)), map(plot_text, columns))
    ax.set_yticks(range(len(rows)), map(plot_text, rows))
    ax.set(xlabel=plot_text(across), ylabel=plot_text(down))
    figure.colorbar(image, label="mean error (%)")
    caption = f"The mean error of {name} over {len(scores.solved_rows)} instances, for each point of its grid."
    return Picture(f"{scores.data.table.name}_grid_{name}", caption, figure)
