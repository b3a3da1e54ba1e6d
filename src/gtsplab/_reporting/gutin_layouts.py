"""The tables of Gutin and Karapetyan that compare solvers, or a solver with and without reduction."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtsplab._experiments.catalogue import published_rows
from gtsplab._experiments.plan import Column
from gtsplab._reporting.layouts import Builder, reduction_figures
from gtsplab._reporting.measurements import Measurements, variant_label
from gtsplab._reporting.notes import table_notes
from gtsplab._reporting.sheet import Sheet

Labels = dict[str, tuple[str, int | None]]
INSTANCE_SETS = {"all": "Full set", "sd": "Symmetric set", "sg": "SG's set", "pso": "PSO's set"}
_RIVAL_FIGURES: Labels = {"error_pct": ("error (%)", 2), "optimal_pct": ("opt. (%)", 0), "time_s": ("time (s)", 2)}
_STABILITY: Labels = {
    "mean_cost": ("Mean", 1),
    "least_cost": ("Min.", 0),
    "greatest_cost": ("Max.", 0),
    "cost_deviation": ("Std. dev.", 0),
    "mean_time_s": ("Mean (s)", 2),
    "least_time_s": ("Min. (s)", 2),
    "greatest_time_s": ("Max. (s)", 2),
    "time_deviation_s": ("Std. dev. (s)", 2),
}
_BENEFIT: Labels = {
    "base_time_s": ("T0 (s)", 2),
    "vertex_removed_pct": ("Vertex: Rv (%)", 1),
    "vertex_benefit_pct": ("Vertex: B (%)", 0),
    "edge_removed_pct": ("Edge: Re (%)", 1),
    "edge_benefit_pct": ("Edge: B (%)", 0),
    "combined_vertices_pct": ("Combined: Rv (%)", 1),
    "combined_edges_pct": ("Combined: Re (%)", 1),
    "combined_benefit_pct": ("Combined: B (%)", 0),
}


def rows_in_set(data: Measurements, name: str) -> list[str]:
    return [row.name for row in data.table.rows if name in ("all", *row.published["sets"].split())]


def rivals_sheet(data: Measurements) -> Sheet:
    builder, timed = Builder(data), "gk_time_s" in data.published
    figures = {key: label for key, label in _RIVAL_FIGURES.items() if (key == "time_s") == timed}
    solvers = ("gk", "sg", "sd", "pso")
    builder.add_published(
        {f"{s}_{key}": (f"{s.upper()} {text}", digits) for key, (text, digits) in figures.items() for s in solvers}
    )
    baseline = data.summary("gk")
    for column in data.columns:
        summary, labels = data.summary(column.method.variant), dict(figures)
        if column.method.variant != "gk" and not baseline.empty:
            summary["gk_gain"] = (
                summary["time_s"] / baseline["time_s"] if timed else summary["error_pct"] - baseline["error_pct"]
            )
            labels["gk_gain"] = ("time / GK's", 1) if timed else ("error - GK's", 2)
        builder.add(f"measured_{column.method.variant}_", f"measured, {variant_label(column)}", summary, labels)
    for printed in published_rows("memetic2010_set_averages"):
        whole = rows_in_set(data, printed["set"])
        rows = [row for row in whole if row in data.covered]
        builder.summarise(
            f"{INSTANCE_SETS[printed['set']]}, {'total' if timed else 'average'}",
            rows,
            list(figures),
            "sum" if timed else "mean",
        )
        if rows == whole:  # The paper's own averages hold where its cells are damaged.
            builder.footer[-1] |= {
                f"published_{key}": float(text) for key, text in printed.items() if text and key != "set"
            }
    return builder.sheet(table_notes(data))


def stability_figures(data: Measurements, variant: str) -> pd.DataFrame:
    runs = data.good[data.good["variant"] == variant].groupby("row")[["cost", "cpu_seconds"]]
    return runs.agg(["mean", "min", "max", "std"]).set_axis(list(_STABILITY), axis=1)


def stability_sheet(data: Measurements) -> Sheet:
    builder = Builder(data)
    builder.add_published(_STABILITY)
    for column in data.columns:
        variant = column.method.variant
        builder.add(
            f"measured_{variant}_", f"measured, {variant_label(column)}", stability_figures(data, variant), _STABILITY
        )
    return builder.sheet(table_notes(data))


def benefit_figures(data: Measurements, variant: str) -> pd.DataFrame:
    figures, base = reduction_figures(data).reindex(data.covered), data.summary(variant)["time_s"]
    figures["base_time_s"] = base
    for how in data.table.paper.reductions if data.table.paper else ():
        figures[f"{how}_benefit_pct"] = 100 * (1 - data.summary(f"{variant}+{how}")["time_s"] / base)
    return figures


def _form_label(column: Column) -> str:
    is_tuned = column.method.solver in ("gk", "gkk", "sd", "sg") and not column.method.parameters.get("plain")
    return f"{column.method.variant} (ours, tuned)" if is_tuned else variant_label(column)


def _benefit_notes(data: Measurements, column: Column, figures: pd.DataFrame) -> Iterator[str]:
    variant = column.method.variant
    if data.good.loc[data.good["variant"] == variant, "interleaved"].all():
        yield f"For {variant}, the runs with and without reduction took turns in one job."
    for how in column.reductions:
        if not np.isnan(gain := figures[f"{how}_benefit_pct"].mean()):
            before, after = (data.summary(name)["error_pct"].mean() for name in (variant, f"{variant}+{how}"))
            outcome = f"saves {gain:.0f} % of its time" if gain >= 0.5 else f"does not pay off (B = {gain:.0f} %)"
            yield f"For {variant}, {how} reduction {outcome}; the mean error goes from {before:.2f} % to {after:.2f} %."


def benefit_sheet(data: Measurements) -> Sheet:
    builder, notes = Builder(data), table_notes(data)
    labels = {key: label for key, label in _BENEFIT.items() if key in data.published}
    builder.add_published(labels)
    for column in data.columns:
        variant = column.method.variant
        if column.variant and not column.follows:
            figures = benefit_figures(data, variant)
            builder.add(f"measured_{variant}_", f"measured, {_form_label(column)}", figures, labels)
            notes += _benefit_notes(data, column, figures)
    builder.summarise("Average", data.covered, ["_pct"])
    return builder.sheet(notes)


def estimate_sheet(data: Measurements) -> Sheet:
    builder, notes = Builder(data), table_notes(data)
    labels: Labels = {"time_s": ("Time (s)", 2), "estimate_s": ("Estimate (s)", 2)}
    builder.add_published(labels)
    for column in data.columns:
        summary = data.summary(column.method.variant).dropna(subset="time_s")
        cubes = data.sizes[summary.index].astype(float) ** 3
        factor = np.exp(np.log(summary["time_s"].clip(lower=1e-5) / cubes).mean())
        summary["estimate_s"] = factor * cubes
        builder.add(f"measured_{column.method.variant}_", f"measured, {_form_label(column)}", summary, labels)
        notes.append(
            f"The estimate is 6.3319e-08 n^3 as published, and {factor:.4e} n^3 as fitted to {column.method.variant}."
        )
    return builder.sheet(notes)
