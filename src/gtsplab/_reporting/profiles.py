"""Four views of how fast variants get to good tours, from the runs' traces."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gtsplab._core.escaping import plot_text
from gtsplab._model.costs import Array
from gtsplab._plotting.style import look, new_figure
from gtsplab._reporting.figures import Picture
from gtsplab._reporting.scores import OTHER_PROCESSORS, TIME_TO_TARGET, Scores, time_to_cost, trace_points

# Percent above the reference: five to a decade from 10 down to 0.01, as COCO spaces its targets, and then 0.
_TARGET_ERRORS = np.append(np.geomspace(10, 0.01, 16), 0)


def errors_over_time(runs: pd.DataFrame, times: Array) -> Array:
    """The mean error at each time; NaN until every run has a tour."""
    curves = []
    for trace, reference in zip(runs["trace"], runs["reference"], strict=True):
        points = trace_points(trace)
        errors = np.append(np.nan, 100 * (points[:, 1] - reference) / (abs(reference) or np.nan))
        curves.append(errors[np.searchsorted(points[:, 0], times, side="right")])
    return np.mean(curves, axis=0)


def times_to_all_targets(runs: pd.DataFrame) -> Array:
    """For each run and each of its targets; inf where it never got there."""
    return np.array(
        [
            time_to_cost(trace, reference + abs(reference) * error / 100)
            for trace, reference in zip(runs["trace"], runs["reference"], strict=True)
            for error in _TARGET_ERRORS
        ]
    )


def share_curve(ax: Axes, values: Array, span: tuple[float, float], label: str, index: int) -> None:
    reached, counts = np.unique(np.maximum(values[np.isfinite(values)], span[0]), return_counts=True)
    shares = 100 * np.cumsum([0, *counts]) / len(values)
    ax.step([span[0], *reached, span[1]], [*shares, shares[-1]], where="post", label=label, **look(index, marker=""))


def profiles_picture(scores: Scores) -> Picture:
    runs = scores.common_runs
    has_lost = scores.failed_share.gt(scores.failed_share.min(axis=1), axis=0)
    expected = scores.of[TIME_TO_TARGET].mask(has_lost, np.inf).loc[scores.rows]
    ratios = expected.div(expected.min(axis=1), axis=0).fillna(np.inf)
    span = (scores.shortest, 2 * np.fmax(scores.shortest, runs["cpu_seconds"].max()))
    widest = 1.5 * ratios.where(np.isfinite(ratios), 1).max(axis=None)
    times = np.geomspace(*span, 120)
    figure, (profile, target, targets, anytime) = new_figure(4, width=3.4, height=3.7)
    anytime.set_yscale("symlog", linthresh=0.01)
    for index, (variant, name) in enumerate(scores.labels.items()):
        own = runs[runs["variant"] == variant]
        failures = scores.failures(variant)
        label = plot_text(f"{name} ({failures} failed)" if failures else name)
        share_curve(profile, ratios[variant].to_numpy(), (1, widest), label, index)
        share_curve(target, own["reached"].to_numpy(), span, label, index)
        share_curve(targets, times_to_all_targets(own), span, label, index)
        if not failures:  # A curve of the runs that survived would flatter the solver.
            anytime.plot(times, errors_over_time(own, times), **look(index, marker=""))
    profile.set(title="Performance profile", xlabel="time to target / the fastest's", ylabel="instances (%)")
    target.set(title="Time to target", xlabel="CPU time (s)", ylabel="runs at the target (%)")
    targets.set(title="Targets reached", xlabel="CPU time (s)", ylabel="pairs of a run and a target (%)")
    anytime.set(title="Anytime curve", xlabel="CPU time (s)", ylabel="mean error (%)", xlim=span)
    for ax in (profile, target, targets, anytime):
        ax.set_xscale("log")
        ax.grid(alpha=0.25)
    profile.xaxis.set_major_formatter("{x:g}")
    profile.xaxis.set_minor_formatter("{x:g}" if widest < 10 else "")
    figure.legend(*profile.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    caption = (
        "Over the common instances. The target is the cost that errors are measured against. The third panel has "
        f"{len(_TARGET_ERRORS)} targets for each run, from 10 % above that cost down to it. A failed run reaches none, "
        "and its variant has no anytime curve."
    )
    if scores.obstacle(TIME_TO_TARGET, scores.labels) == OTHER_PROCESSORS:
        caption += " The times are from several processors, and cannot be compared."
    return Picture(f"{scores.data.table.name}_profiles", caption, figure)
