"""The table of a user's comparison, and its form for a paper."""

import math
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from gtsplab._reporting.builder import Builder, Labels
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.ranking import mean_ranks
from gtsplab._reporting.scores import ERROR, TIME_TO_TARGET, Scores
from gtsplab._reporting.sheet import Heading, Sheet, number_text

_LABELS: Labels = {
    "mean_cost": ("Value", 1),
    "error_pct": ("Error (%)", 2),
    "error_sd": ("SD", 2),
    "optimal_pct": ("Hits (%)", 0),
    "gap_pct": ("Proof gap (%)", 2),
    "time_s": ("Time (s)", 2),
    "target_s": ("To target (s)", 2),
    "failed": ("Failed", 0),
}
_AVERAGED = ("error_pct", "optimal_pct", "time_s")
_TIME_TO_TARGET = "the CPU time of all runs, divided by the number that reached the reference cost"


def comparison_sheets(data: Measurements) -> list[Sheet]:
    scores = Scores(data)
    builder = Builder(data)
    builder.add("", "", data.runs.groupby("row")[["reference"]].first(), {"reference": ("Reference", None)})
    for column in data.columns:
        variant = column.method.variant
        summary = data.summary(variant).assign(target_s=scores.of[TIME_TO_TARGET][variant].replace(np.inf, np.nan))
        if not summary["failed"].any():
            del summary["failed"]
        if column.method.solver != "exact":
            del summary["gap_pct"]
        builder.add_measured(column, summary, _LABELS)
    builder.summarise_each(data.columns, _AVERAGED)
    sheet = replace(builder.sheet(data.columns), bold=_best_cells(scores))
    remark = f"SD is the standard deviation of the error over the seeds. The time to target is {_TIME_TO_TARGET}."
    return [replace(sheet, notes=[*sheet.notes, remark], in_print=_for_a_paper(sheet, scores))]


def held_out_data(data: Measurements, tuning: Measurements) -> Measurements | None:
    """Only the baseline, and the variant that ranks best on the other instances. None if they rank none."""
    baseline = data.table.baseline
    scores = Scores(tuning)
    ranked = [variant for variant in mean_ranks(scores).index if variant != baseline] if scores.rows else []
    if not ranked:
        return None
    columns = [column for column in data.table.columns if column.method.variant in (baseline, ranked[0])]
    return Measurements(replace(data.table, columns=columns), data.records)


def _best_cells(scores: Scores) -> set[tuple[str, str]]:
    if len(scores.labels) < 2:
        return set()
    keys = {ERROR: "error_pct", TIME_TO_TARGET: "target_s"}
    return {
        (row, f"measured_{variant}_{key}")
        for measure, key in keys.items()
        if scores.obstacle(measure, scores.labels) is None
        for row, variant in scores.winners(measure)
    }


def _for_a_paper(sheet: Sheet, scores: Scores) -> Sheet:
    """Two columns for each variant, so that four fit the width of a page."""
    names = sheet.body["instance"]
    file_names = names.map(lambda name: PurePath(name).name)
    body = sheet.body[["reference"]].assign(instance=file_names if file_names.is_unique else names)
    headings = [Heading("instance", "", "Name"), Heading("reference", "", "Ref.")]
    footer = sheet.footer.copy()
    for variant, label in scores.labels.items():
        own = scores.data.summary(variant).reindex(body.index)
        error = f"measured_{variant}_error_pct"
        time = f"measured_{variant}_target_s"
        body[error] = list(map(_mean_and_spread, own["error_pct"], own["error_sd"], own["failed"]))
        body[time] = sheet.body[time].map(_short)
        headings += [Heading(error, label, "Error (%)", 2), Heading(time, label, "Time (s)", 2)]
    if not footer.empty:
        footer["instance"] = footer["instance"].str.replace("Average", "Mean").str.replace(" rows", "")
    caption = (
        f"{sheet.title}. The error is the mean and the standard deviation over the seeds. The time is "
        f"{_TIME_TO_TARGET}, and is blank if none did."
    )
    if sheet.bold:
        caption += " The best of a row, before rounding, is in bold."
    if not scores.data.failed.empty:
        caption += " An asterisk marks failed runs, which lose."
    return replace(sheet, title=caption, headings=headings, body=body, footer=footer)


def _mean_and_spread(mean: float, deviation: float, failed: float) -> str:
    spread = "" if math.isnan(deviation) else f"±{_short(deviation)}"
    return f"{_short(mean)}{spread}{'*' if failed > 0 else ''}"


def _short(value: float) -> str:
    """Three digits, with at most two after the point."""
    if math.isnan(value):
        return ""
    whole_digits = len(str(round(abs(value))))
    return number_text(value, max(0, 3 - whole_digits))
