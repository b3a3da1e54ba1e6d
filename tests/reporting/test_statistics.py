"""The comparison's numbers, on records whose answers are known."""

from itertools import product

import numpy as np
import pytest
from made_up_records import failed, measured, own_comparison
from scipy import stats

from gtsplab._reporting import comparison, paired_tests
from gtsplab._reporting.layouts import quality_sheets
from gtsplab._reporting.profiles import times_to_all_targets
from gtsplab._reporting.scores import TIME_TO_TARGET, Scores, primal_integral

GK = {"solver": "gk"}
LIMITED = {"solver": "gk", "stop": {"time_limit": 1}}


def sheet_of_tests(*arguments, **keys):
    return paired_tests.tests_sheet(Scores(measured(*arguments, **keys)))


def verdicts(*arguments, **keys):
    return sheet_of_tests(*arguments, **keys).body["verdict"].tolist()


def test_holm():
    assert paired_tests.holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_the_interval_is_near_the_normal_one():
    values = np.random.default_rng(1).normal(size=400)
    margin = 1.96 * values.std() / 20
    assert comparison.interval(values) == pytest.approx((values.mean() - margin, values.mean() + margin), abs=0.012)


def test_variants_are_compared_on_common_instances_only():
    # Only a runs the later rows, and there it is bad.
    def excess(variant, row):
        return {"a": 50 * (row >= 8), "b": row + 1}[variant]

    data = measured("helsgaun_table2", excess, a={"solver": "gk"}, b={"solver": "sd", "max_clusters": 46})
    summary = comparison.summary_sheet(Scores(data)).body.set_index("variant")
    assert summary[["error_pct", "hit_pct"]].to_numpy().ravel() == pytest.approx([0, 100, 4.5, 0])
    error = paired_tests.tests_sheet(Scores(data)).body.iloc[0]
    assert (error["p"], error["p_holm"], error["verdict"]) == (2 / 2**8, 2 / 2**8, "a is better")
    assert quality_sheets(data)[1].footer["measured_b_error_pct"].isna().tolist() == [False, True]


@pytest.mark.parametrize("seed", range(5))
def test_the_signed_rank_test_under_ties_matches_trying_every_sign(seed):
    gaps = np.random.default_rng(seed).integers(-2, 4, 12).astype(float)
    untied = gaps[gaps != 0]
    ranks = stats.rankdata(np.abs(untied))
    sums = np.array(list(product((-1, 1), repeat=len(untied)))) @ ranks
    lean = np.sign(untied) @ ranks
    assert paired_tests.signed_rank_test(gaps) == pytest.approx(((np.abs(sums) >= abs(lean)).mean(), lean))


def test_ties_do_not_turn_the_winner():
    # If the zeros took up ranks, the ten small gaps would outweigh the eight large ones.
    gaps = np.array([0.0] * 100 + [1] * 10 + [-5] * 8)
    assert paired_tests.signed_rank_test(gaps)[1] == 10 * 5.5 - 8 * 14.5


@pytest.mark.parametrize(("untied", "warns"), [(0, False), (3, True), (12, False)])
def test_power_is_reckoned_on_the_untied_instances(untied, warns):
    data = measured("helsgaun_table2", lambda v, row: v == "b" and row < untied, a={"solver": "gk"}, b={"solver": "gk"})
    sheet = paired_tests.tests_sheet(Scores(data))
    assert ("no difference can be clear" in sheet.notes[-1]) == warns
    assert sheet.body["verdict"][0] == ("a is better" if untied == 12 else "no clear difference")


def test_different_stop_rules_name_no_winner():
    hasty = {"solver": "gk", "stop": {"time_limit": 0.1}}
    sheet = sheet_of_tests("helsgaun_table2", lambda v, _: v == "b", a=GK, b=hasty)
    assert sheet.body["verdict"][0] == "a is lower, but the stop rules differ"
    assert "a: to its own stop; b: limited to 0.1 s" in sheet.notes[1]


@pytest.mark.parametrize(("names", "baseline", "tests"), [("abcd", None, 18), ("abcde", None, 0), ("abcde", "a", 12)])
def test_many_variants_are_tested_only_against_a_baseline(names, baseline, tests):
    own = own_comparison(9, baseline=baseline)
    sheet = sheet_of_tests("mine", lambda variant, row: (row + 1) * (variant != "a"), own, **dict.fromkeys(names, GK))
    assert (len(sheet.body) if sheet else 0) == tests


@pytest.mark.parametrize(
    "fails",
    [lambda record: record["seed"] > 1, lambda record: record["m"] > 46, lambda _: True],
    ids=["most seeds", "most instances", "always"],
)
def test_a_solver_that_often_crashes_loses_however_good_its_other_tours_are(fails):
    def change(record):
        return failed(record) if record["variant"] == "a" and fails(record) else record

    data = measured("mine", lambda variant, _: variant == "b", own_comparison(30), change, {"seeds": 3}, a=GK, b=GK)
    body = paired_tests.tests_sheet(Scores(data)).body
    assert set(body["verdict"]) == {"b is better"}
    assert set(body["first_failed"]) == {len(data.failed)} != set(body["second_failed"]) == {0}
    assert {variant for variant, _ in comparison.summary_sheet(Scores(data)).bold} == {"b"}


def test_to_stop_early_wins_nothing():
    def change(record):  # Both find the same tours at the same times, but b then goes on to its limit.
        return record | {"cpu_seconds": 0.5 if record["variant"] == "a" else 1}

    assert set(verdicts("mine", lambda *_: 0, own_comparison(12), change, a=LIMITED, b=LIMITED)) == {
        "no clear difference"
    }
    assert set(
        verdicts("mine", lambda variant, _: variant == "a", own_comparison(12), change, a=LIMITED, b=LIMITED)
    ) == {"b is better"}


def test_the_time_to_target_is_all_time_over_the_runs_that_got_there():
    def change(record):
        return record | {"trace": record["trace"][:1]} if record["seed"] > 1 else record

    data = measured("mine", lambda variant, _: variant == "b", own_comparison(1), change, {"seeds": 3}, a=GK, b=GK)
    assert Scores(data).of[TIME_TO_TARGET].iloc[0].tolist() == pytest.approx([0.5 + 1 + 1, np.inf])


def test_a_failed_run_costs_the_whole_limit():
    def change(record):
        return failed(record) if record["seed"] > 1 else record

    data = measured("mine", lambda *_: 0, own_comparison(1), change, {"seeds": 3}, a=GK | {"stop": {"time_limit": 4}})
    assert Scores(data).of[TIME_TO_TARGET].iloc[0].tolist() == pytest.approx([0.5 + 4 + 4])


def test_the_primal_integral_by_hand():
    # No tour for 1 s, half of its cost too much for 2 s, and a fifth for 1 s. The last tour is past the horizon.
    assert primal_integral([[1, 200], [3, 125], [9, 100]], 100, 0.001, 4) == pytest.approx(100 * (1 + 1 + 0.2) / 4)
    assert primal_integral(None, 100, 0.001, 4) == 100
    assert primal_integral([[1, 0]], 0, 0.001, 4) == 25


def test_a_run_reaches_the_targets_above_its_tour():
    runs = measured("mine", lambda *_: 1.5, own_comparison(1), config={"seeds": 1}, a=GK).runs
    assert times_to_all_targets(runs).tolist() == [0.5] * 5 + [np.inf] * 12  # 10, 6.3, 4, 2.5 and 1.6 %.


NO_VERDICT = "no verdict, as the processors differ"


@pytest.mark.parametrize(
    ("variant", "split_by", "on_error"),
    [(GK, "variant", "a is better"), (LIMITED, "seed", "a is better"), (LIMITED, "variant", NO_VERDICT)],
)
def test_time_has_no_winner_across_processors(variant, split_by, on_error):
    def change(record):
        return record | {"cpu_model": f"processor {record[split_by]}"}

    found = verdicts("mine", lambda name, _: name == "b", own_comparison(12), change, a=variant, b=variant)
    assert found == [on_error, NO_VERDICT, NO_VERDICT]
