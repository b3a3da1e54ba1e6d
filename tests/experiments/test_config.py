from collections import Counter
from typing import get_args

import pytest
from helpers import ROOT, saved

from gtsplab import InputError
from gtsplab._experiments.config_files import ConfigFiles, typed
from gtsplab._experiments.paper_tables import PAPER_TABLES
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.progress import progress_line
from gtsplab._experiments.running.runner import run_batch
from gtsplab._experiments.tasks import expected_seconds, settings_key
from gtsplab._reporting.claims import CLAIMS
from gtsplab._reporting.complexity import GROWTHS
from gtsplab._reporting.fairness import judged_column
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.protocols import is_capped
from gtsplab._solvers.auto.choice import MethodName

DEFAULT = ROOT / "config/config.yaml"


def plan(tmp_path, text):
    return Plan.from_files([DEFAULT, saved(tmp_path, text, "mine.yaml")])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds: 2\nsedes: 3", "line 2: unknown key 'sedes'; did you mean 'seeds'"),
        ("seeds: 0", "line 1: seeds: input should be greater"),
        ("seeds: 10-6", "line 1: seeds: give a count, a range such as 6-10"),
        ("seeds: [1, two]", "line 1: seeds: give a count.*not 'two'"),
        ("seeds: 1-999999999", "line 1: seeds: there are at most"),
        (
            "comparisons:\n  a:\n    instances: [4gr17]\n    held_out: {instances: [5gr21]}",
            "line 2: .*needs a baseline",
        ),
        (
            "comparisons:\n  a:\n    instances: [4gr17]\n    held_out: {instances: [4gr17]}\n    baseline: gk",
            "line 4: .*4gr17 is also among the other instances",
        ),
        ("variants:\n  a:\n    command: [x]\n    data: {../up: 12}", "line 4: "),
        ("variants:\n  a:\n    command: [x]\n    environment: none.yaml", "line 4: .*none.yaml"),
        (
            "comparisons:\n  a:\n    instances: [4gr17]\n    baseline: gk",
            "line 4: .*gk does not run in this comparison",
        ),
        ("seeds: yes", "seeds cannot be True"),
        ("seeds: 1\nseeds: 2", "line 2: the key 'seeds' is given twice"),
        ("tables:\n\thelsgaun_table1: {}", "line 2: .*not tabs"),
        ("tables:\n  helsgaun_table9: {}", "line 2: tables: unknown table"),
        ("exclude: [40d199]", "line 1: exclude: unknown instance '40d199'"),
        ("variants:\n  a:\n    solver: gkx", "line 3: variants.a.solver: unknown solver"),
        ("variants:\n  a:\n    solver: gk\n    parameters:\n      mutation: 1", "line 5: .*did you mean 'mutations'"),
        ("variants:\n  a:\n    solver: gk\n    grid: {mutations: [1, -1]}", "line 4: variants.a.grid.mutations"),
        ("variants:\n  gk:\n    stop:\n      time_limit: {per_clustr: 1}", "line 4: .*unknown key 'per_clustr'"),
        ("variants:\n  gk:\n    reduction: both", "line 3: variants.gk.reduction"),
        ("variants:\n  gk:\n    tables: [table3]", "line 3: .*unknown table"),
        ("variants:\n  ../up:\n    solver: gk", "line 2: .*pattern"),
        ("variants:\n  a:\n    command: [no-such-program]", "line 3: .*was not found"),
        ("variants:\n  a:\n    entry_point: no_such.module:solve", "line 3: .*was not found"),
        ("tables:\n  helsgaun_table4:\n    rows: [11eil51]", "line 3: .*unknown row '11eil51'"),
        ("variants:\n  a:\n    solver: gk\n    instead_of: b", "line 4: .*unknown variant 'b'"),
        ("variants: [gk]", "line 1: variants"),
        ("variants:\n  a: {solver: gk, tables: 3}\ntables: 4", "line [23]: "),
        ("seeds: 2\ninclude: [absent.yaml]", "line 2: the included file .* does not exist"),
        ("include: other.yaml", "line 1: include is a list"),
        ("comparisons:\n  mine:\n    files: ['nowhere/*.gtsp']", "line 3: .*no file matches"),
    ],
)
def test_mistakes_are_refused_with_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        plan(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings(tmp_path, encoding):
    assert plan(tmp_path, "# café\r\nseeds: 3\r\n".encode(encoding)).config.seeds == 3


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *[("1e-3", 0.001), ("1E3", 1000.0), ("2.5e2", 250.0), ("-.5", -0.5), ("010", 10), ("0x10", 16), ("7", 7)],
        *[("'1e-3'", "1e-3"), ("1:30", "1:30"), ("no", False), ("1e", "1e"), ("[1e-3]", [0.001])],
    ],
)
def test_a_parameter_has_the_type_that_it_looks_like(tmp_path, written, value):
    files = ConfigFiles([saved(tmp_path, f"variants:\n  a:\n    parameters:\n      rate: {written}", "mine.yaml")])
    rate = files.values["variants"]["a"]["parameters"]["rate"]
    assert (rate, type(rate)) == (value, type(value))


def test_the_words_of_a_command_stay_as_typed(tmp_path):
    files = ConfigFiles([saved(tmp_path, "variants: {a: {command: [solver, 1e3, 010], label: 2}}", "mine.yaml")])
    assert files.values["variants"]["a"] == {"command": ["solver", "1e3", "010"], "label": "2"}
    from_snakemake = {"command": ["solver", "1e3"], "parameters": {"rate": "1e-3", "rule": "best"}}
    assert typed(from_snakemake) == {"command": ["solver", "1e3"], "parameters": {"rate": 0.001, "rule": "best"}}


@pytest.mark.parametrize(
    ("everywhere", "in_table", "seeds"),
    [
        ("3", "null", (1, 2, 3)),
        ("2", "3", (1, 2, 3)),
        ("6-8", "null", (6, 7, 8)),
        ("6..8", "null", (6, 7, 8)),
        ("6:8", "null", (6, 7, 8)),
        ("[9, 0, 2-3]", "null", (0, 2, 3, 9)),
        ("[7]", "null", (7,)),
        ("10", "[101, 102]", (101, 102)),
        ("3-10", "4", (3, 4)),
    ],
)
def test_seeds_are_a_count_a_range_or_a_list(tmp_path, everywhere, in_table, seeds):
    own = f"comparisons: {{own: {{instances: [11eil51], seeds: {in_table}}}}}"
    (batch,) = plan(tmp_path, f"seeds: {everywhere}\n{own}\nvariants: {{a: {{solver: gk}}}}").batches.values()
    assert batch.series[0].seeds == seeds


@pytest.mark.slow
def test_two_ranges_of_seeds_share_the_whole_experiment(tmp_path):
    def runs(text):
        return Counter(
            (batch.method.variant, settings_key(batch.method, series), seed)
            for batch in plan(tmp_path, text).all_batches
            for series in batch.series
            for seed in series.seeds
        )

    share = "seeds: {}\ntables: {{memetic_stability: {{seeds: {}, rows: [89pcb442]}}, memetic_table3: null}}"
    whole = runs(share.format(10, 100))
    assert runs(share.format("1-4", "[1-4, 11-50]")) + runs(share.format("5-10", "[5-10, 51-100]")) == whole


def test_a_new_variant_leaves_the_other_jobs_as_they_are(tmp_path):
    before = plan(tmp_path, "variants: {mine: {solver: sd}}").batches
    after = plan(tmp_path, "variants: {mine: {solver: sd}, next: {solver: sg}}").batches
    assert before.keys() < after.keys()
    assert {name.split("/")[0] for name in after.keys() - before.keys()} == {"next"}


def layout(planned):
    return {table.name: {column.method.variant for column in table.columns} for table in planned.tables}


OWN = "comparisons: {own: {instances: [11eil51]}}\n"
EIGHT_NULLS = """
tables: {helsgaun_table1: null, helsgaun_table2: null, memetic_table3: null, reduction_table3: null}
variants: {a: {solver: sd}, gk: {tables: [own]}, auto: null, eax: null, glkh: null, lns: null}
"""
GLKH = {"real_glkh", "glkh"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (OWN + "variants: {a: {solver: sd}, gk: {tables: [own]}}", {"own": {"a", "gk"}}),
        (OWN + "variants: {a: {solver: sd}, auto: {seeds: 2}, gk: {}}", {"own": {"a", "auto", "gk"}}),
        (OWN + EIGHT_NULLS, {"own": {"a", "gk"}}),
        (OWN + "variants: {sd: {solver: sd}, eax: {seeds: 2}}", {"own": {"sd", "eax"}}),
        ("variants: {a: {solver: sd, tables: [memetic_table3]}}", {"memetic_table3": {"gk", "a"}}),
        ("variants: {a: {solver: sd, tables: [library_mom]}}", {"library_mom": {"a"}}),
        ("tables: {helsgaun_table1: {}}\nvariants: {auto: {seeds: 2}}", {"helsgaun_table1": {*GLKH, "auto"}}),
        ("variants: {gk: {seeds: 2}}", {"memetic_table3": {"gk"}}),
        (
            "variants: {a: {solver: sd}}",
            {"helsgaun_table1": {*GLKH, "a"}, "helsgaun_table2": {*GLKH, "a"}, "memetic_table3": {"gk", "a"}},
        ),
    ],
)
def test_a_config_with_variants_runs_only_what_it_asks_for(tmp_path, text, expected):
    assert layout(plan(tmp_path, text)) == expected


@pytest.mark.parametrize("text", ["seeds: 3", "variants: {auto: null}", "tables: {memetic_table3: {max_clusters: 50}}"])
def test_a_config_without_variants_keeps_every_table(tmp_path, text):
    assert list(layout(plan(tmp_path, text))) == [name for name in PAPER_TABLES if "library" not in name]


def test_the_default_has_the_papers_seeds_and_fits_on_a_screen():
    for table in Plan.from_files([DEFAULT]).tables:
        columns = [column for column in table.columns if column.variant]
        assert {len(series.seeds) for column in columns for series in column.series.values()} <= {table.paper.seeds}
    assert len(DEFAULT.read_text().splitlines()) <= 40


def test_a_limit_of_ones_own_replaces_the_defaults_rows(tmp_path):
    (column, _) = plan(tmp_path, "tables: {helsgaun_table3: {max_clusters: 3}}").tables[2].columns
    assert list(column.series) == ["3burma14"]


def test_an_included_file_comes_first_and_is_read_once(tmp_path):
    saved(tmp_path, "include: [mine.yaml]\nseeds: 2\nresults: there", "base.yaml")
    config = plan(tmp_path, "include: [base.yaml]\nseeds: 3").config
    assert (config.seeds, config.results) == (3, "there")
    with pytest.raises(InputError, match=r"mine.yaml, line 2: seeds"):
        plan(tmp_path, "include: [base.yaml]\nseeds: 0")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["night.yaml", "papers.yaml"])
def test_a_larger_size_is_one_file(name):
    alone, merged = (Plan.from_files([*first, ROOT / "config" / name]) for first in ([], [DEFAULT]))
    assert alone.config == merged.config


def test_the_time_left_follows_the_pace_so_far():
    assert progress_line([], [600, 600], 0, cores=2) == "  0 % done (0 of 2 jobs) after 0 s; about 10 min left"
    assert progress_line([10], [30], 60, cores=2) == " 25 % done (1 of 2 jobs) after 60 s; about 3 min left"


def test_a_grid_expands_and_null_drops(tmp_path):
    text = "variants: {gk: null, glkh: null, real_glkh: null, auto: null, eax: null, lns: null, "
    text += "g: {solver: gk, grid: {mutations: [0, 2], crossovers: [4]}}}"
    methods = {batch.method.variant: batch.method for batch in plan(tmp_path, text).batches.values()}
    assert [name for name in methods if name[0] != "_"] == ["g.mutations-0.crossovers-4", "g.mutations-2.crossovers-4"]
    assert methods["g.mutations-0.crossovers-4"].parameters["mutations"] == 0


def test_the_papers_config_runs_every_claim_as_its_paper_did():
    tables = {table.name: table for table in Plan.from_files([DEFAULT, ROOT / "config/papers.yaml"]).tables}
    assert len(tables) == 23
    for claim in (*CLAIMS, *GROWTHS):
        table = tables[claim.table]
        column = judged_column(Measurements(table, {}), claim.source)
        assert (len(column.series), is_capped(column)) == (len(table.rows), False)
        assert column.variant is None or {len(series.seeds) for series in column.series.values()} == {table.paper.seeds}


@pytest.mark.parametrize("name", ["helsgaun_table5", "helsgaun_table6"])
def test_the_time_planned_for_glkh_on_large_instances_is_near_the_papers(name):
    """A cluster refuses a job that asks for years."""
    plan = Plan.from_files([DEFAULT, ROOT / "config/papers.yaml"])
    table = next(table for table in plan.tables if table.name == name)
    ratios = [
        expected_seconds(column.method, column.series[row.name]) / row.published_time
        for column in table.columns
        for row in table.rows
        if column.method.solver == "glkh" and row.subject.n > 5000
    ]
    assert len(ratios) > 20
    assert 1 / 4 < min(ratios) < max(ratios) < 20


def test_rows_and_seeds_are_chosen_by_the_papers_times():
    variant = {"max_published_time": 1000, "seeds_from_published_time": {60: 3, 500: 1}}
    changes = {"variants": {"real_glkh": variant}, "tables": {"helsgaun_table2": {"max_clusters": None}}}
    table = Plan.from_files([DEFAULT], changes).tables[0]
    seeds = {name: len(series.seeds) for name, series in table.columns[0].series.items()}
    assert [seeds.get(name) for name in ("115rat575", "132d657", "157rat783", "207si1032")] == [10, 3, 1, None]


def test_without_lkh_its_jobs_are_left_out(monkeypatch):
    monkeypatch.delenv("GTSPLAB_LKH", raising=False)
    monkeypatch.setattr("gtsplab._papers.glkh.lkh_process.find_spec", lambda name: None)
    variants = {batch.method.variant for batch in Plan.from_files([DEFAULT]).batches.values()}
    assert {name for name in variants if "glkh" in name} == {"glkh", "glkh_1s", "glkh_60s", "glkh_large", "glkh_arc"}


@pytest.mark.parametrize(
    ("installed", "text", "expected"),
    [
        (True, "seeds: 1", {"concorde"}),
        (False, "seeds: 1", {"exact"}),
        (True, "variants: {exact: {}}", {"concorde", "exact"}),
    ],
)
def test_a_stand_in_runs_only_if_it_is_needed_or_named(tmp_path, monkeypatch, installed, text, expected):
    monkeypatch.setenv("PATH", str(tmp_path))
    saved(tmp_path, "", "concorde").chmod(0o755 if installed else 0o644)
    methods = [batch.method for batch in plan(tmp_path, text).batches.values()]
    assert {method.variant for method in methods if method.solver == "exact"} == expected


def test_runs_with_and_without_reduction_take_turns_in_one_job(storage, tmp_path):
    variants = dict.fromkeys(("gk", "glkh", "auto", "eax", "lns")) | {
        "e": {"solver": "sd", "tables": ["reduction_table4"]}
    }
    plan = Plan.from_files(
        [DEFAULT],
        {
            "seeds": 2,
            "tables": {"reduction_table4": {"exclude": ["5ulysses22", "5gr24"], "max_clusters": 5}},
            "variants": variants,
        },
    )
    (batch,) = (batch for batch in plan.batches.values() if batch.method.variant == "e")
    storage = storage.model_copy(update={"results": str(tmp_path)})
    records = run_batch(batch, storage)
    assert [(record["seed"], record["reduction"]) for record in records] == [
        *((1, how) for how in ("combined", "edge", "vertex", None)),
        *((2, how) for how in ("edge", "vertex", None, "combined")),
    ]
    next(tmp_path.glob("runs/e+edge/*/seed2-*")).unlink()
    before = {path: path.stat().st_ino for path in tmp_path.rglob("*.json")}
    run_batch(batch, storage)
    assert [path.name[:5] for path in before if path.stat().st_ino != before[path]] == ["seed2"] * 3


def test_the_ablation_example():
    (table,) = Plan.from_files([DEFAULT, ROOT / "config/ablation.yaml"]).tables
    assert len({tuple(column.method.parameters["local_searches"]) for column in table.columns}) == 7


def test_the_ablation_of_auto_leaves_out_each_method_in_turn():
    for table in Plan.from_files([DEFAULT, ROOT / "config/auto_methods.yaml"]).tables:
        everything = set(get_args(MethodName))
        left_out = [everything - set(column.method.parameters.get("methods", everything)) for column in table.columns]
        assert sorted(map(sorted, left_out)) == sorted([[], *([name] for name in everything)])
