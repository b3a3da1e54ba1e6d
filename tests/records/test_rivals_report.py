"""The committed comparison with the real rivals is whole, and the page of results repeats its figures."""

import pandas as pd
import pytest
from helpers import ROOT

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records
from gtsplab._reporting.measurements import Measurements, index_records

FOLDER = ROOT / "reports/rivals"


def test_every_planned_run_is_made_on_one_kind_of_processor():
    records = read_records(FOLDER / "records.jsonl.gz")
    index = index_records(records)
    tables = Plan.from_files([ROOT / "config/config.yaml", ROOT / "config/rivals.yaml"]).tables
    assert len(tables) == 4
    for table in tables:
        assert len(Measurements(table, index).good) == sum(column.planned_runs for column in table.columns)
    assert len({record["cpu_model"] for record in records}) == 1


@pytest.mark.parametrize("name", ["auto (ours)", "GLNS", "GLKH", "PyVRP", "OR-Tools"])
def test_the_page_of_results_has_each_solvers_figures(name):
    cells = [name]
    for library in ("gtsplib", "baf", "mom"):
        row = pd.read_csv(FOLDER / f"tables/{library}_variants.csv", index_col="variant").loc[name]
        cells += [f"{row.error_pct:.3f}", f"{row.hit_pct:.0f}"]
    assert f"| {' | '.join(cells)} |" in (ROOT / "docs/results.md").read_text()
