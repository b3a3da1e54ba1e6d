"""Our engine and real LKH side by side, under the protocol of Helsgaun's Table 2, up to 113 clusters.

The runs are the workflow's own, so each is kept under results/runs/ and serves Table 2 as well.
"""

import argparse

import numpy as np
from common import CONFIGS, publish, verdict

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.runner import run_batch
from gtsplab._experiments.tasks import Batch

VARIANTS = ("glkh", "real_glkh")


def hits_and_seconds(column, row, seeds, storage):
    series = column.series[row.name].model_copy(update={"seeds": tuple(range(1, seeds + 1))})
    records = run_batch(Batch(method=column.method, series=(series,)), storage)
    return np.mean([(100 * (record["cost"] <= series.target), record["cpu_seconds"]) for record in records], axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    arguments, plan, rows, figures = parser.parse_args(), Plan.from_files(CONFIGS), [], []
    table = next(table for table in plan.tables if table.name == "helsgaun_table2")
    columns = {column.method.variant: column for column in table.columns}
    for row in (row for row in table.rows if row.subject.m <= 113):
        ours, real = (hits_and_seconds(columns[name], row, arguments.seeds, plan.config.storage) for name in VARIANTS)
        figures.append((*ours, *real, ours[1] / real[1]))
        rows.append((row.name, *(f"{value:.2f}" for value in figures[-1][:-1]), f"{figures[-1][-1]:.3f}"))
    our_hits, _, real_hits, _, _ = np.mean(figures, axis=0)
    ratio = np.exp(np.log(np.array(figures)[:, -1]).mean())
    our_cell, ratio_cell = (
        f"{our_hits:.1f} ({verdict(our_hits >= 95)}: 95)",
        f"{ratio:.3f} ({verdict(ratio <= 0.5)}: 0.5)",
    )
    rows.append(("all", our_cell, "", f"{real_hits:.1f}", "", ratio_cell))
    method = (
        f"{arguments.seeds} seeds, stopped at the best known value, with no time limit. Both times include the ascent. "
        "The overall ratio is a geometric mean."
    )
    header = ("instance", "ours: hits (%)", "ours: CPU s", "LKH: hits (%)", "LKH: CPU s", "ratio")
    publish("engines", method, header, rows)


if __name__ == "__main__":
    main()
