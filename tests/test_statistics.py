"""The comparison's numbers, on records whose answers are known."""

import numpy as np
import pytest
from helpers import ROOT

from gtsplab._experiments.catalogue import published_rows
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import new_record
from gtsplab._reporting import comparison
from gtsplab._reporting.latex import latex_lines
from gtsplab._reporting.layouts import quality_sheet
from gtsplab._reporting.measurements import Measurements, index_records
from gtsplab._reporting.profiles import times_to_target
from gtsplab._reporting.scoreboard import scoreboard_sheet


def measured(table, excess, comparisons=None, **variants):
    """Each run ends `excess(variant, row number)` percent above the best known value, after one second."""
    dropped = dict.fromkeys(("gk", "glkh", "auto", "eax", "lns"))
    overrides = {"seeds": 2, "variants": dropped | variants, "comparisons": comparisons or {}}
    plan = Plan.from_files([ROOT / "config/config.yaml"], overrides)
    planned, records = next(found for found in plan.tables if found.name == table), []
    for column in planned.columns:
        for number, series in enumerate(column.series.values()):
            cost = series.subject.best_known * (1 + excess(column.method.variant, number) / 100)
            outcome = {
                "status": "ok",
                "cost": cost,
                "cpu_seconds": 1,
                "iterations": 1,
                "trace": [[0.1, 2 * cost], [0.5, cost]],
            }
            records += [new_record(column.method, series, seed, **outcome) for seed in series.seeds]
    return Measurements(planned, index_records(records))


def test_holm():
    assert comparison.holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_the_interval_is_near_the_normal_one():
    values = np.random.default_rng(1).normal(size=400)
    margin = 1.96 * values.std() / 20
    assert comparison.interval(values) == pytest.approx((values.mean() - margin, values.mean() + margin), abs=0.012)


def test_variants_are_compared_on_common_instances_only():
    # Only a runs the later rows, and there it is bad.
    def excess(variant, row):
        return {"a": 50 * (row >= 8), "b": row + 1}[variant]

    data = measured("helsgaun_table2", excess, a={"solver": "gk"}, b={"solver": "sd", "max_clusters": 46})
    summary = comparison.summary_sheet(data).body.set_index("variant")
    assert summary[["error_pct", "hit_pct"]].to_numpy().ravel() == pytest.approx([0, 100, 4.5, 0])
    error, time = comparison.tests_sheet(data).body.itertuples()
    assert (error.p, error.p_holm, error.verdict) == (2 / 2**8, 4 / 2**8, "a is better")
    assert time.verdict == "no clear difference"
    assert quality_sheet(data).footer["measured_b_error_pct"].isna().tolist() == [False, True]
    assert set(times_to_target(data.runs[data.runs["row"] == "40d198"])) == {0.5, np.inf}


@pytest.mark.parametrize(("excess", "verdict"), [(0, "reproduced"), (1, "differs")])
def test_the_scoreboard_follows_the_measurements(excess, verdict):
    data = measured("memetic_table3", lambda *_: excess, gk={"solver": "gk"})
    verdicts = scoreboard_sheet({"memetic_table3": data}).body.set_index("claim")["verdict"]
    assert (verdicts["GK: error (%)"], verdicts["GLKH on arc routing: error (%)"]) == (verdict, "not run")


def test_a_wide_table_is_split_for_latex_and_loses_no_cell():
    variants = {name: {"solver": "gk"} for name in "abcde"}
    sheet = quality_sheet(measured("helsgaun_table2", lambda variant, _: ord(variant), **variants))
    parts = [line.removesuffix(r" \\").split(" & ")[1:] for line in latex_lines(sheet) if line.startswith("{}40d198")]
    assert len(parts) > 1
    assert [cell for part in parts for cell in part] == sheet.cells(sheet.body)[0][1:]


@pytest.mark.parametrize(("baseline", "tests", "verdict"), [(None, 20, "no clear difference"), ("a", 8, "a is better")])
def test_a_baseline_spares_tests_and_a_powerless_table_says_so(baseline, tests, verdict):
    instances = [row["instance"] for row in published_rows("helsgaun2015_table2")[:9]]
    own = {"mine": {"instances": instances, "baseline": baseline}}
    variants = {name: {"solver": "gk"} for name in "abcde"}
    data = measured("mine", lambda variant, row: (row + 1) * (variant != "a"), own, **variants)
    sheet = comparison.tests_sheet(data)
    assert (len(sheet.body), sheet.body["verdict"][0]) == (tests, verdict)
    assert ("no difference can be clear" in sheet.notes[-1]) == (baseline is None)
