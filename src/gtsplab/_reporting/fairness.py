"""Which column may speak to a claim, and what stands in the way of a like-for-like test."""

from gtsplab._experiments.plan import Column
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.protocols import Protocol, is_capped

NOT_RUN = "This config does not run that table."
# The subject of a sentence, for the columns that no variant stands behind.
_OWN_RUNNERS = {
    "_sizes": "our transformation, counted on the built instances,",
    "_vertex": "the paper's Definition 1, applied as written,",
    "_edge": "the paper's Definition 2, applied as written,",
}


def runner(source: Protocol | str) -> str:
    return _OWN_RUNNERS[source] if isinstance(source, str) else source.runner


def judged_column(data: Measurements, source: Protocol | str) -> Column | None:
    """The first column that is planned as the paper ran it. One without a cap of ours comes first."""
    if isinstance(source, str):
        return next((column for column in data.table.columns if column.method.variant == source), None)
    return min(filter(source.is_followed_by, data.table.columns), key=is_capped, default=None)


def own_column(data: Measurements, source: Protocol | str) -> Column | None:
    """Our own engine, or our tuned form, of the same solver."""
    return None if isinstance(source, str) else next(filter(source.is_own_form, data.columns), None)


def obstacle(data: Measurements, source: Protocol | str, column: Column | None, rows: list[str]) -> str | None:
    """Why the column's runs on `rows` cannot be judged, in one sentence; None if they can."""
    if column is None:
        return f"No variant of this config runs {runner(source).rstrip(',')}."
    if not rows:
        return "This config runs none of the rows that the claim is about."
    if is_capped(column):
        return "These runs are under a cap of ours, which the paper did not have."
    variants = [column.method.variant, *(column.method.reduced_first(how).variant for how in column.reductions)]
    runs = data.runs[data.runs["variant"].isin(variants) & data.runs["row"].isin(rows)]
    planned = len(variants) * sum(len(column.series[row].seeds) for row in rows)
    if runs.empty and column.method.uses_lkh:
        return "Real LKH, which is optional, has not been run on these rows."
    if runs.empty:
        return "The planned runs have not been made."
    if len(runs) < planned:
        return f"Only {len(runs)} of the {planned} planned runs have been made."
    if failed := int((runs["status"] != "ok").sum()):
        return f"{failed} of the {planned} runs failed."
    if runs["source"].nunique() > 1:
        return f"The records come from {runs['source'].nunique()} versions of the solver."
    return None
