"""Tables filled with records whose answers are known."""

from gtsplab._experiments.catalogue import published_rows
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import new_record
from gtsplab._reporting.measurements import Measurements, index_records


def made_up(table, excess, comparisons=None, change=lambda record: record, config=None, **variants):
    """A plan and its records. Each run ends `excess(variant, row number)` percent above the best known value, in 1 s.

    `change` may alter each record, or drop it by returning None. `config` has more top-level keys for the plan.
    """
    overrides = {"seeds": 2, "variants": variants, "comparisons": comparisons or {}}
    if not comparisons:
        overrides["tables"] = {table: {}}
    plan = Plan.from_files([], overrides | (config or {}))
    records = []
    tables = [found for found in plan.tables if table in (found.name, found.tuned_on)]
    for column in (column for found in tables for column in found.columns):
        for number, series in enumerate(column.series.values()):
            cost = series.subject.best_known * (1 + excess(column.method.variant, number) / 100)
            trace = [[0.1, 2 * cost], [0.5, cost]]
            outcome = {"status": "ok", "cost": cost, "cpu_seconds": 1, "iterations": 1, "trace": trace, "tour": []}
            records += [new_record(column.method, series, seed, **outcome) for seed in series.seeds]
    return plan, list(filter(None, map(change, records)))


def measured(table, *arguments, **keys):
    plan, records = made_up(table, *arguments, **keys)
    return Measurements(next(found for found in plan.tables if found.name == table), index_records(records))


def failed(record):
    kept = {key: value for key, value in record.items() if key not in ("cost", "cpu_seconds", "trace")}
    return kept | {"status": "crashed", "error": "it crashed"}


def own_comparison(count, **keys):
    """For `comparisons`: a table called mine, with so many of Helsgaun's Table 2."""
    return {"mine": {"instances": [row["instance"] for row in published_rows("helsgaun2015_table2")[:count]], **keys}}
