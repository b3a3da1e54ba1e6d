"""The whole workflow on a few instances, in a folder laid out by `gtsplab init`."""

import gzip
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
import yaml
from helpers import ROOT, SQUARE, command, needs_lkh, saved

import gtsplab
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import gather_records, read_records, write_records
from gtsplab._experiments.running.runner import run_batch
from gtsplab._reporting.outputs import write_outputs

pytestmark = pytest.mark.slow

HOSTILE_NAME = "=<b>$(x) & [y]_%.gtsp"
OWN_SOLVERS = """
import os, sys, time
def first(instance, seed, time_limit): return [members[0] for members in instance.clusters] if not instance.name else []
def cheats(instance, seed, time_limit): return [0]
def crashes(instance, seed, time_limit): return os.abort() if seed == 1 else first(instance, seed, time_limit)
def hangs(instance, seed, time_limit): time.sleep(600)
def greedy(instance, seed, time_limit):
    if not os.path.exists("was_refused"): open("was_refused", "w"); raise MemoryError
    return first(instance, seed, time_limit)
def waits(instance, seed, time_limit):
    while seed == 2 and os.path.exists("hold"): time.sleep(0.05)
    return first(instance, seed, time_limit)
if __name__ == "__main__":
    sets = open(sys.argv[1]).read().split("GTSP_SET_SECTION")[1].splitlines()[1:-1]
    open(sys.argv[2], "w").write(" ".join(line.split()[1] for line in sets))
"""


def snakemake(*arguments):
    return [sys.executable, "-m", "snakemake", "--cores", "2", *arguments, "--configfile", "small.yaml"]


def run(folder, *arguments):
    done = subprocess.run(snakemake(*arguments), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def add_variant(folder, name, **keys):
    config = yaml.safe_load((folder / "small.yaml").read_text())
    config["variants"][name] = {"tables": ["mine"], **keys}
    (folder / "small.yaml").write_text(yaml.safe_dump(config))


@pytest.fixture(scope="module")
def project(tmp_path_factory, storage):
    folder = tmp_path_factory.mktemp("work flow")
    assert command("init", folder).returncode == 0
    (folder / "own").mkdir()
    saved(folder / "own", SQUARE.replace("square", "../../escape"), HOSTILE_NAME)
    saved(folder, OWN_SOLVERS, "solvers.py")
    own = {
        name: {"entry_point": f"solvers:{name}", "tables": ["mine"]} for name in ("first", "cheats", "crashes", "hangs")
    }
    own["hangs"] |= {"timeout": 0.3, "seeds": 1}
    own["script"] = {"command": [sys.executable, "solvers.py", "{instance}", "{tour}"], "tables": ["mine"]}
    config = {
        "seeds": 2,
        "sources": [source.model_dump() for source in storage.sources],
        "download_timeout": 20,
        "tables": {
            "helsgaun_table1": {"max_clusters": 7},
            "helsgaun_table2": None,
            "memetic_table3": {"max_clusters": 40},
            "reduction_table3": {"max_clusters": 6},
        },
        "comparisons": {
            "mine": {"files": ["own/*"], "instances": ["4gr17"], "generated": [{"family": "grid", "vertices": 40}]}
        },
        "variants": {
            "auto": {"tables": ["helsgaun_table1", "mine"]},
            "glkh": {"stop": {"time_limit": None}},
            "eax": None,
            "lns": None,
            **own,
        },
    }
    saved(folder, yaml.safe_dump(config), "small.yaml")
    run(folder, "all")
    return folder


@pytest.fixture(scope="module")
def bare_project(tmp_path_factory, storage):
    """One comparison of one variant, whose report is drawn in a moment."""
    folder = tmp_path_factory.mktemp("bare")
    assert command("init", folder).returncode == 0
    saved(folder, OWN_SOLVERS, "solvers.py")
    config = {
        "seeds": 2,
        "sources": [source.model_dump() for source in storage.sources],
        "download_timeout": 20,
        "comparisons": {"mine": {"generated": [{"family": "grid", "vertices": 40, "seed": seed} for seed in range(3)]}},
        "variants": {},
    }
    saved(folder, yaml.safe_dump(config), "small.yaml")
    add_variant(folder, "first", entry_point="solvers:first")
    run(folder, "all")
    return folder


def test_tables_put_measured_beside_published(project):
    table = pd.read_csv(project / "results/tables/helsgaun_table1.csv", index_col="instance")
    others = pd.read_csv(project / "results/tables/helsgaun_table1_others.csv", index_col="instance")
    assert (table.loc["4gr17", "published_best_known"], others.loc["4gr17", "measured_auto_mean_cost"]) == (1389, 1309)
    text = (project / "results/tables/helsgaun_table1.md").read_text()
    assert all(words in text for words in ("Covers 10 of the 48 published rows", "Shortened: 2 of 10 seeds"))
    assert "auto (ours)" in (project / "results/tables/helsgaun_table1_others.md").read_text()
    reduction = pd.read_csv(project / "results/tables/reduction_table3.csv", index_col="instance")
    assert reduction.loc["4ulysses16", ["published_vertex_removed", "measured_vertex_removed"]].tolist() == [9, 9]
    assert (project / "results/figures/memetic_table3.pdf").read_bytes().startswith(b"%PDF")


@needs_lkh
def test_real_lkh_is_the_papers_method_and_the_baseline(project):
    assert set(pd.read_csv(project / "results/tables/helsgaun_table1_tests.csv")["first"]) == {"GLKH"}
    first = pd.read_csv(project / "results/tables/scoreboard.csv").iloc[0]
    assert (first["measured"], first["ours"], first["coverage"]) == (100, 100, "10 of 48 rows, 2 seeds")
    for ending in ("md", "tex"):
        assert first["reason"] in (project / f"results/tables/scoreboard.{ending}").read_text()


def test_records_hold_what_a_run_needs(project):
    (record,) = (
        r for r in gather_records([project / "results/runs/gk"]) if (r["instance"], r["seed"]) == ("40d198", 2)
    )
    assert (record["version"], record["cost"], len(record["tour"]), record["parameters"]["crossovers"]) == (
        1,
        10557,
        40,
        8,
    )
    assert record["trace"][-1][1] == 10557
    assert all(
        record[key] for key in ("fingerprint", "cpu_seconds", "wall_seconds", "stop_reason", "software", "cpu_model")
    )


def test_failures_are_rows_and_stop_nothing(project):
    failures = pd.read_csv(project / "results/tables/failures.csv")
    assert failures.groupby(["variant", "status"]).size().to_dict() == {
        ("cheats", "failed"): 6,
        ("crashes", "crashed"): 3,
        ("hangs", "timeout"): 3,
    }
    table = pd.read_csv(project / "results/tables/mine.csv")
    assert table["measured_script_mean_cost"].tolist() == table["measured_first_mean_cost"].tolist()
    assert table["measured_crashes_optimal_pct"].max() == 50


def test_names_stay_text(project):
    assert "<b>" not in (project / "results/report.html").read_text() + (project / "results/tables/mine.md").read_text()
    assert r"\$(x) \& [y]\_\%" in (project / "results/tables/mine.tex").read_text()
    assert not [path for path in (project / "results").rglob("*") if "$" in path.name or "escape" in path.name]


def test_a_certificate_gets_its_row_only_once_the_checker_has_passed_it(bare_project):
    row, certificate = (bare_project / f"results/certificates/5gr21.{ending}" for ending in ("verified", "jsonl.gz"))
    run(bare_project, "results/certificates/5gr21.verified")
    assert json.loads(row.read_text())[:3] == ["5gr21", 1740, hashlib.sha256(certificate.read_bytes()).hexdigest()]
    lines = gzip.decompress(certificate.read_bytes()).splitlines(keepends=True)
    certificate.write_bytes(gzip.compress(lines[0] + lines[-1]))
    done = subprocess.run(snakemake("results/certificates/5gr21.verified"), cwd=bare_project, capture_output=True)
    assert (done.returncode, row.exists()) == (1, False)


def test_the_progress_counts_only_the_runs_that_were_asked_for(bare_project):
    add_variant(bare_project, "counted", entry_point="solvers:first", seeds=1)
    assert "% done" not in run(bare_project, "results/certificates/4gr17.made")
    assert "% done" in run(bare_project, "all")


def test_a_second_call_has_nothing_to_do(project):
    assert "Nothing to be done" in run(project, "all")


def test_a_killed_run_resumes_and_a_new_variant_runs_alone(bare_project):
    project = bare_project
    add_variant(project, "waits", entry_point="solvers:waits")
    (project / "hold").touch()
    with subprocess.Popen(snakemake("all"), cwd=project, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        while not list(project.glob("results/runs/waits/*/*.json")) and process.poll() is None:
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGKILL)
    (project / "hold").unlink()
    before = {path: path.stat().st_mtime_ns for path in project.glob("results/runs/*/*/*.json")}
    assert run(project, "all").count("localrule solve:") == 1
    assert {path: path.stat().st_mtime_ns for path in before} == before
    assert len(list(project.glob("results/runs/waits/*/*.json"))) == 6


def test_a_run_that_lacks_memory_is_tried_again_with_more(bare_project):
    project = bare_project
    add_variant(project, "greedy", entry_point="solvers:greedy", seeds=1)
    jobs = re.findall(r"localrule solve:.*?mem_mb=(\d+)", run(project, "all"), re.DOTALL)
    first, second = map(int, jobs)
    assert second == 2 * first
    assert not (project / "results/tables/failures.csv").exists()


def test_an_edit_to_a_module_that_is_loaded_by_a_computed_name_repeats_the_runs(bare_project):
    project = bare_project
    solver = (
        "import importlib\ndef solve(instance, rule): return importlib.import_module(f'rule_{rule}').tour(instance)"
    )
    saved(project, solver, "by_rule.py")
    add_variant(project, "by_rule", entry_point="by_rule:solve", parameters={"rule": "one"}, seeds=1)
    saved(project, "def tour(instance): return [each[0] for each in instance.clusters]", "rule_one.py")
    run(project, "all")
    saved(project, "def tour(instance): return [each[-1] for each in instance.clusters]", "rule_one.py")
    assert "localrule solve:" in run(project, "all", "--until", "solve")
    (batch,) = project.glob("results/batches/by_rule/*.jsonl")
    means = pd.read_csv(project / "results/tables/mine.csv")["measured_by_rule_mean_cost"]
    assert not {record["cost"] for record in read_records(batch)} & set(means)
    planned = run(project, "all", "--dry-run")
    assert "rule aggregate:" in planned and "rule solve:" not in planned


def test_a_new_instance_reaches_the_report_in_one_run(bare_project):
    project = bare_project
    config = yaml.safe_load((project / "small.yaml").read_text())
    config["comparisons"]["later"] = {"instances": ["11eil51"]}
    config["variants"]["gk"] = {"tables": ["later"]}
    saved(project, yaml.safe_dump(config), "small.yaml")
    run(project, "all")
    assert pd.read_csv(project / "results/tables/later.csv")["measured_gk_mean_cost"].tolist() == [174]


def test_the_last_lines_are_the_verdicts_and_the_path(project):
    done = subprocess.run(
        snakemake("all", "verdicts"), cwd=project, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.stdout.endswith((project / "results/summary.md").read_text() + "\nThe report: results/report.html\n")
    assert "Select jobs" not in done.stdout


def test_a_table_without_its_data_says_so_and_is_filled_once_that_is_there(tmp_path, published, monkeypatch):
    monkeypatch.delenv("GTSPLAB_DATA", raising=False)
    assert command("init", tmp_path).returncode == 0
    own = {"instances": ["11eil51"], "generated": [{"family": "grid", "vertices": 40}]}
    config = {"seeds": 1, "sources": [], "comparisons": {"own": own}, "variants": {"a": {"solver": "gk"}}}
    saved(tmp_path, yaml.safe_dump(config), "small.yaml")
    assert "jobs) after" in run(tmp_path, "all")
    assert "The data could not be fetched for 11eil51" in (tmp_path / "results/tables/own.md").read_text()
    assert "no source has tsplib/eil51.tsp" in (tmp_path / "instances/missing.json").read_text()
    assert pd.read_csv(tmp_path / "results/tables/own.csv")["measured_a_mean_cost"].notna().tolist() == [False, True]
    gtsplab.write(published("11eil51"), tmp_path / "instances/gtsplib/11eil51.gtsp")
    run(tmp_path, "all")
    assert pd.read_csv(tmp_path / "results/tables/own.csv")["measured_a_mean_cost"][0] == 174
    assert "fetched" not in (tmp_path / "results/tables/own.md").read_text()


def test_every_table_is_drawn_without_any_data(tmp_path):
    plan = Plan.from_files([ROOT / "config/config.yaml"], {"instances": str(tmp_path), "results": str(tmp_path)})
    storage = plan.config.storage
    storage.missing_list.write_text(json.dumps({subject.name: "" for subject in plan.subjects}))
    write_outputs(plan, [record for batch in plan.batches.values() for record in run_batch(batch, storage)], tmp_path)
    for table in plan.tables:
        assert "The data could not be fetched for" in (tmp_path / f"tables/{table.name}.md").read_text()
    assert "could not be fetched, for 17 of the tables" in (tmp_path / "summary.md").read_text()
    assert not (tmp_path / "tables/failures.csv").exists()


def test_the_report_is_redrawn_from_records_alone(project, tmp_path):
    configs = ("--config", "config/config.yaml", "--config", "small.yaml")
    assert (
        command("report", *configs, "--records", "results/records.jsonl.gz", "-o", tmp_path, cwd=project).returncode
        == 0
    )
    for name in ("scoreboard.csv", "mine_ranking.csv", "memetic_table3.md"):
        assert (tmp_path / "tables" / name).read_text() == (project / "results/tables" / name).read_text()


def test_snakemakes_own_report(project):
    run(project, "all", "--report", "snakemake.html")
    assert "scoreboard.csv" in (project / "snakemake.html").read_text()


def test_a_bad_key_is_refused_before_anything_runs(project):
    done = subprocess.run(snakemake("all", "--config", "sedes=3"), cwd=project, capture_output=True, text=True)
    assert done.returncode != 0
    assert "unknown key 'sedes'" in done.stderr
    assert "Traceback" not in done.stderr


def test_init_overwrites_nothing(project):
    assert "already exists" in command("init", project).stderr


@pytest.mark.skipif(not shutil.which("chromium") and not os.environ.get("CI"), reason="needs Chromium")
def test_the_page_in_a_browser(project, tmp_path):
    probe = """<script>onload = () => { document.title = JSON.stringify({
        images: [...document.images].map(image => image.naturalWidth > 0),
        lost: [...document.links].filter(link => !document.getElementById(link.hash.slice(1))).length,
        fetched: performance.getEntriesByType("resource").length,
        too_wide: document.documentElement.scrollWidth > innerWidth,
        first: document.querySelector("h2").innerText }) }</script>"""
    page = saved(tmp_path, (project / "results/report.html").read_text() + probe, "page.html")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    dom = subprocess.run(
        ["chromium", *flags, "--dump-dom", page.as_uri()], capture_output=True, text=True, timeout=180
    ).stdout
    seen = json.loads(dom.split("<title>")[1].split("</title>")[0])
    assert len(seen["images"]) >= 4
    assert (all(seen["images"]), seen["lost"], seen["fetched"], seen["first"]) == (True, 0, 0, "Helsgaun (2015): GLKH")
    assert not seen["too_wide"]


def test_records_of_another_version_are_refused(tmp_path):
    with pytest.raises(ValueError, match="line 1: record version 2 needs a newer gtsplab"):
        read_records(saved(tmp_path, '{"format": "gtsplab-run", "version": 2}'))


def test_packed_records_keep_the_bytes_of_a_variant_that_has_not_changed(tmp_path):
    first, second = read_records(ROOT / "tests/data/release_0.1.0/records.jsonl")[:2]
    assert first["variant"] != second["variant"]
    write_records(tmp_path / "second.gz", [second])
    for seed in (1, 22):
        records = [first | {"seed": seed}, second]
        write_records(tmp_path / "both.gz", records)
        assert (tmp_path / "both.gz").read_bytes().endswith((tmp_path / "second.gz").read_bytes())
        assert read_records(tmp_path / "both.gz") == records


@pytest.mark.parametrize(("field", "value"), [("finished", None), ("cost", "12"), ("seed", [1])])
def test_a_damaged_record_is_refused_by_line_and_field(tmp_path, field, value):
    good = next(record for record in read_records(ROOT / "reports/records.jsonl.gz") if "cost" in record)
    with pytest.raises(ValueError, match=f"line 2: the record's field '{field}'"):
        read_records(saved(tmp_path, f"{json.dumps(good)}\n{json.dumps(good | {field: value})}"))
