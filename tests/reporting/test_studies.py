"""Rankings, grids, held-out instances, and tables for a paper."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import command
from made_up_records import failed, made_up, measured, own_comparison
from scipy import stats

from gtsplab._experiments.records import write_records
from gtsplab._reporting.grids import grid_pictures
from gtsplab._reporting.latex import latex_lines
from gtsplab._reporting.layouts import quality_sheets
from gtsplab._reporting.outputs import write_outputs
from gtsplab._reporting.own_tables import comparison_sheets
from gtsplab._reporting.ranking import Ranking, critical_difference
from gtsplab._reporting.scores import Scores

GK = {"solver": "gk"}
GRID = {"solver": "gk", "grid": {"mutations": [1, 2, 3], "crossovers": [4, 5, 6]}}


def sum_of_digits(variant, _):
    return sum(map(int, re.findall(r"\d", variant)))


@pytest.mark.parametrize(("variants", "quantile"), [(3, 2.343), (4, 2.569), (9, 3.102)])
def test_the_critical_difference_is_that_of_demsars_table_5(variants, quantile):
    expected = quantile * (variants * (variants + 1) / (6 * 14)) ** 0.5
    assert critical_difference(variants, 14) == pytest.approx(expected, abs=0.002)


def test_the_ranking_is_friedmans():
    errors = np.random.default_rng(0).integers(0, 4, (4, 20)) + np.array([[0], [0], [2], [6]])
    data = measured(
        "mine", lambda name, row: errors["abcd".index(name), row], own_comparison(20), **dict.fromkeys("abcd", GK)
    )
    ranking = Ranking(Scores(data))
    assert ranking.p_value == pytest.approx(stats.friedmanchisquare(*errors).pvalue)
    assert ranking.ranks.sort_index().tolist() == pytest.approx(stats.rankdata(errors, axis=0).mean(axis=1))
    verdicts = ranking.sheet().body["verdict"].tolist()
    assert (verdicts[1], verdicts[3]) == ("no clear difference", "worse")


def test_bars_join_the_variants_within_the_critical_difference():
    data = measured("mine", lambda name, _: ord(name), own_comparison(10), **dict.fromkeys("abcd", GK))
    assert Ranking(Scores(data)).groups() == [(0, 1), (1, 2), (2, 3)]  # The ranks are 1 to 4, and it is 1.48.


def test_equal_variants_have_no_order():
    ranking = Ranking(Scores(measured("mine", lambda *_: 1, own_comparison(5), **dict.fromkeys("abc", GK))))
    assert (ranking.p_value, ranking.groups()) == (1, [(0, 2)])


def test_a_failed_run_puts_a_variant_last():
    def change(record):
        return failed(record) if (record["variant"], record["seed"]) == ("a", 1) else record

    data = measured("mine", lambda name, _: ord(name), own_comparison(5), change, **dict.fromkeys("abc", GK))
    assert Ranking(Scores(data)).ranks.to_dict() == {"b": 1, "c": 2, "a": 3}


def test_the_heat_map_has_each_point_in_its_place():
    (picture,) = grid_pictures(Scores(measured("mine", sum_of_digits, own_comparison(3), tuned=GRID, gk=GK)))
    ax = picture.figure.axes[0]
    assert (ax.get_ylabel(), ax.get_xlabel()) == ("mutations", "crossovers")
    assert np.asarray(ax.images[0].get_array()) == pytest.approx(np.add.outer([1, 2, 3], [4, 5, 6]))


@pytest.mark.slow
def test_only_the_winner_and_the_baseline_are_judged_on_held_out_instances(tmp_path):
    held_out = own_comparison(14)["mine"]["instances"][6:]

    def change(record):  # Another point of the grid is the best there, which must not make it the winner.
        is_lucky = record["instance"] in held_out and record["variant"].endswith("3.crossovers-6")
        return record | {"cost": record["cost"] / 1.09} if is_lucky else record

    own = own_comparison(6, baseline="base9", held_out={"instances": held_out})
    write_outputs(*made_up("mine", sum_of_digits, own, change, tuned=GRID, base9=GK), tmp_path)
    tests = pd.read_csv(tmp_path / "tables/mine_held_out_tests.csv")
    assert set(tests["second"]) == {"tuned.mutations-1.crossovers-4"}
    assert (tests["second_lower"][0], tests["verdict"][0]) == (8, "tuned.mutations-1.crossovers-4 is better")
    assert "crossovers-6" not in (tmp_path / "tables/mine_held_out.csv").read_text()
    assert len(pd.read_csv(tmp_path / "tables/mine.csv")) == 6
    assert {"mine_ranking.png", "mine_grid_tuned.png"} <= {path.name for path in (tmp_path / "figures").iterdir()}


def four_solvers():
    """As wide as real results get: long names, errors of three digits, a spread and a failure."""

    def change(record):
        if record["variant"] == "d" and record["seed"] == 3:
            return failed(record)
        return record | {"cost": record["cost"] * 1.2} if record["seed"] == 1 and record["variant"] != "a" else record

    own = {"mine": {"instances": ["144pcb1173-12x12", "200dsj1000", "11eil51"]}}
    variants = {name: GK | {"label": f"Solver {name} with a_long & name"} for name in "abcd"}
    data = measured("mine", lambda name, row: 70 * row * (name != "a"), own, change, {"seeds": 3}, **variants)
    return comparison_sheets(data)[0]


def test_four_solvers_make_one_table_with_the_best_in_bold_and_the_spread():
    text = "\n".join(latex_lines(four_solvers()))
    assert text.count(r"\begin{longtable}") == text.count(r"\label{tab:mine}") == text.count(r"\caption{") == 1
    # The errors of b are 104, 70 and 70.
    assert r"200dsj1000 & 9187884 & \textbf{0.00${\pm}$0.00} & \textbf{0.50} & 81.3${\pm}$19.6 &  & " in text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_table_compiles_and_fits_the_page(tmp_path):
    start = [r"\documentclass{article}", r"\usepackage{array,booktabs,longtable}", r"\begin{document}"]
    (tmp_path / "paper.tex").write_text("\n".join([*start, *latex_lines(four_solvers()), r"\end{document}"]))
    for _ in range(2):
        log = subprocess.check_output(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, text=True)
    assert "in alignment" not in log


def test_nothing_is_bold_between_different_stop_rules():
    hasty = GK | {"stop": {"time_limit": 0.1}}
    (sheet,) = comparison_sheets(measured("mine", lambda name, _: name == "b", own_comparison(2), a=GK, b=hasty))
    assert not re.search("bold|textbf", "".join(latex_lines(sheet)))


def test_a_wider_table_is_split_and_loses_no_cell():
    sheet = quality_sheets(measured("helsgaun_table2", lambda variant, _: ord(variant), **dict.fromkeys("abcde", GK)))[
        1
    ]
    parts = [line.removesuffix(r" \\").split(" & ")[1:] for line in latex_lines(sheet) if line.startswith("{}40d198")]
    assert len(parts) > 1
    assert [cell for part in parts for cell in part] == sheet.cells(sheet.body)[0][1:]


@pytest.mark.slow
def test_a_report_is_drawn_from_a_folder_of_two_machines_records(tmp_path):
    config = {"seeds": 4, "comparisons": own_comparison(2), "variants": {"a": GK}}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config))
    report = ("report", "--config", tmp_path / "mine.yaml", "--records", tmp_path / "all", "-o", tmp_path / "out")
    (tmp_path / "all").mkdir()
    assert "the folder has no file of records" in command(*report).stderr
    write_records(tmp_path / "all/other.jsonl", made_up("mine", lambda *_: 0, own_comparison(2), b=GK)[1])
    assert "none of the 4 records is of a run that this config asks for" in command(*report).stderr
    for seeds, error in (("1-3", 1), ([4], 5)):
        _, records = made_up("mine", lambda *_, error=error: error, own_comparison(2), config={"seeds": seeds}, a=GK)
        write_records(tmp_path / f"all/machine{error}.jsonl.gz", records)
    assert command(*report).returncode == 0
    assert pd.read_csv(tmp_path / "out/tables/mine.csv")["measured_a_error_pct"].tolist() == pytest.approx([2, 2])
