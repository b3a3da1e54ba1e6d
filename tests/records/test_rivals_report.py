"""The committed comparison with the real rivals is whole, and the docs repeat its figures."""

import pandas as pd
import pytest
from helpers import ROOT

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records
from gtsplab._reporting.measurements import Measurements, index_records

FOLDER = ROOT / "reports/rivals"
LIBRARIES = ("gtsplib", "baf", "mom")


def test_every_planned_run_is_made_on_one_kind_of_processor():
    records = read_records(FOLDER / "records.jsonl.gz")
    index = index_records(records)
    tables = Plan.from_files([ROOT / "config/config.yaml", ROOT / "config/rivals.yaml"]).tables
    assert len(tables) == 4
    for table in tables:
        assert len(Measurements(table, index).good) == sum(column.planned_runs for column in table.columns)
    assert len({record["cpu_model"] for record in records}) == 1


@pytest.mark.parametrize("name", ["auto (ours)", "GLNS", "GLKH", "PyVRP", "OR-Tools"])
def test_the_readme_and_the_page_of_results_have_each_solvers_figures(name):
    tables = [pd.read_csv(FOLDER / f"tables/{library}_variants.csv", index_col="variant") for library in LIBRARIES]
    rows = [table.loc[name] for table in tables]
    hits = " | ".join(f"{row.hit_pct:.0f}" for row in rows)
    errors_and_hits = " | ".join(f"{row.error_pct:.3f} | {row.hit_pct:.0f}" for row in rows)
    assert f"| {name} | {hits} |" in (ROOT / "README.md").read_text()
    assert f"| {name} | {errors_and_hits} |" in (ROOT / "docs/results.md").read_text()


def test_the_readme_counts_our_wins_against_glns():
    tests = pd.concat(pd.read_csv(FOLDER / f"tables/{library}_tests.csv") for library in LIBRARIES)
    on_time = tests[(tests["second"] == "GLNS") & (tests["measure"] == "time to target")]
    wins, losses, ties = on_time[["first_lower", "second_lower", "tied"]].sum()
    stated = f"sooner than GLNS on {wins} of the {wins + losses + ties} instances, and ties on {ties}."
    assert stated in (ROOT / "README.md").read_text()
