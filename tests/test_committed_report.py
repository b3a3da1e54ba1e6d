"""The committed report follows from its records, and they hold what they say."""

from collections import Counter

import pytest
from helpers import ROOT
from test_published import IN_THE_WHEEL

import gtsplab
from gtsplab._experiments.catalogue import networks, published_rows
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records
from gtsplab._reporting.measurements import Measurements, index_records
from gtsplab._reporting.overview import overview_sheet
from gtsplab._reporting.scoreboard import scoreboard_sheet
from gtsplab._reporting.standings import standings


@pytest.fixture(scope="module")
def all_records():
    return read_records(ROOT / "reports/records.jsonl.gz")


@pytest.fixture(scope="module")
def tables(all_records):
    plan = Plan.from_files(
        [ROOT / name for name in ("config/config.yaml", "config/papers.yaml", "reports/config.yaml")]
    )
    index = index_records(all_records)
    return {table.name: Measurements(table, index) for table in plan.tables}


def test_the_committed_scoreboard_follows_from_the_records(tables):
    assert scoreboard_sheet(tables).csv() == (ROOT / "reports/tables/scoreboard.csv").read_text()


def test_the_readmes_table_follows_from_the_records(tables):
    """After `make report`, copy it from reports/tables/overview.md."""
    rows = [line for line in overview_sheet(list(standings(tables))).markdown() if line.startswith("|")]
    assert len(rows) > 2 and "\n" + "\n".join(rows) + "\n\n" in (ROOT / "README.md").read_text()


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
