"""The committed report follows from its records, and they hold what they say."""

import re
from collections import Counter

import pandas as pd
import pytest
from helpers import ROOT
from papers.test_published import IN_THE_WHEEL

import gtsplab
from gtsplab._experiments.catalogue import networks, published_rows
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records
from gtsplab._experiments.tasks import settings_key
from gtsplab._reporting.measurements import Measurements, index_records
from gtsplab._reporting.outputs import write_outputs
from gtsplab._reporting.overview import headline_sheet
from gtsplab._reporting.protocols import OF_TABLE
from gtsplab._reporting.scoreboard import findings, scoreboard_sheet
from gtsplab._reporting.standings import standings


@pytest.fixture(scope="module")
def all_records():
    return read_records(ROOT / "reports/records.jsonl.gz")


@pytest.fixture(scope="module")
def tables(all_records):
    plan = Plan.from_files([ROOT / "config/night.yaml"])
    index = index_records(all_records)
    return {table.name: Measurements(table, index) for table in plan.tables}


def test_the_committed_scoreboard_follows_from_the_records(tables):
    """If a verdict has changed, run `make report` twice: the report shows the verdicts that the first run stores."""
    found = findings(tables)
    assert scoreboard_sheet(found).csv() == (ROOT / "reports/tables/scoreboard.csv").read_text()
    assert [finding.committed for finding in found] == [finding.verdict for finding in found]


@pytest.fixture(scope="module")
def default_report(all_records, tmp_path_factory):
    """Nearly all runs of the default config are among the committed ones."""
    folder = tmp_path_factory.mktemp("default")
    offline = {"sources": [], "instances": str(folder / "instances")}
    write_outputs(Plan.from_files([ROOT / "config/config.yaml"], offline), all_records, folder)
    return folder


def test_the_default_fits_in_about_15_cpu_minutes(all_records):
    plan, index = Plan.from_files([ROOT / "config/config.yaml"]), index_records(all_records)
    seconds = sum(
        index.get((settings_key(method, series), seed), {}).get("cpu_seconds", 0)
        for batch in plan.batches.values()
        for method in batch.methods
        for series in batch.series
        for seed in series.seeds
    )
    assert 9 < seconds / 60 < 17


def test_the_default_has_every_table_in_at_most_20_columns(default_report):
    for name in OF_TABLE.keys() | {"reduction_table3"}:
        table = pd.read_csv(default_report / "tables" / f"{name}.csv")
        assert len(table.columns) <= 20
        assert table.filter(like="measured").notna().any(axis=None)
        assert not table.filter(like="auto").size
    assert len((default_report / "summary.md").read_text().split()) <= 200


def test_easy_rows_do_not_stand_for_a_claim(default_report):
    scoreboard = pd.read_csv(default_report / "tables/scoreboard.csv", index_col="claim")
    verdicts = scoreboard[["verdict", "committed"]].apply(tuple, axis=1)
    assert verdicts["GLKH solves the small instances: hits (%)"] == ("reproduced", "reproduced")
    assert verdicts["GLKH solves the large instances: hits (%)"] == ("sampled", "reproduced")
    assert verdicts["GK: hits (%)"] == ("sampled", "reproduced")
    assert verdicts["GLKH's single run, very large instances: error (%)"] == ("sampled", "sampled")


def test_the_report_uses_the_papers_names(default_report):
    page = (default_report / "report.html").read_text().partition("<body>")[2]
    committed = [path.read_text() for path in (ROOT / "reports/tables").glob("*.md")]
    assert len(committed) > 16
    shown = " ".join([re.sub(r"<[^>]*>", " ", page), *committed])
    assert re.findall(r"real_glkh\w*|\w+_table\d|\w+_plain|auto_\w+", shown) == []
    assert "20kroB100" in (ROOT / "reports/summary.md").read_text()


def test_the_table_beside_published_results_follows_from_the_records(tables):
    """After `make report`, copy it from reports/tables/headline.md."""
    rows = [line for line in headline_sheet(list(standings(tables))).markdown() if line.startswith("|")]
    assert len(rows) > 2 and "\n" + "\n".join(rows) + "\n\n" in (ROOT / "docs/results.md").read_text()


def test_every_column_is_from_one_version_of_its_solver(tables):
    assert {name: data.mixed_versions for name, data in tables.items() if data.mixed_versions} == {}


def test_every_planned_run_is_made(tables):
    planned = {name: sum(column.planned_runs for column in data.table.columns) for name, data in tables.items()}
    assert {name: len(data.good) for name, data in tables.items()} == planned


def test_auto_has_three_seeds_everywhere_and_ran_on_every_network(all_records):
    records = [record for record in all_records if record["solver"] == "auto"]
    assert min(Counter(record["key"] for record in records).values()) >= 3
    assert {entry.fingerprint for entry in networks().values()} <= {record["fingerprint"] for record in records}


def test_recorded_tours_have_their_recorded_costs(published, all_records):
    instances = {name: published(name) for name in IN_THE_WHEEL}
    records = [record for record in all_records if record["instance"] in instances and "tour" in record]
    assert len(records) > 5000
    for record in records:
        instance = instances[record["instance"]]
        assert (gtsplab.check(instance, record["tour"]), instance.fingerprint) == (
            record["cost"],
            record["fingerprint"],
        )


def test_no_record_contradicts_a_proof(all_records):
    records = [record for record in all_records if "cost" in record]
    floors = {name: entry.best_known for name, entry in networks().items() if entry.proven}
    for library in ("pcgtsp", "sheet_cutting", "sop"):
        floors |= {row["instance"]: int(row["lower_bound"] or 0) for row in published_rows(library)}
    for record in records:
        floors[record["instance"]] = max(floors.get(record["instance"], 0), record["lower_bound"] or 0)
    assert sum(floor > 0 for floor in floors.values()) > 500
    assert [record["instance"] for record in records if record["cost"] < floors[record["instance"]]] == []
