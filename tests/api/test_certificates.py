"""Each bound that a solve reports must pass the checker. tests/test_checker.py tests that nothing else does."""

import json
import math
import threading

import numpy as np
import pytest
from helpers import KINDS, SQUARE, SQUARE_OPTIMUM, brute_force, command, matrix_of, random_instance, saved

import gtsplab
from gtsplab import checker
from gtsplab._cli.solve import solve as solve_command
from gtsplab._experiments.catalogue import find_entry
from gtsplab._solvers.exact import node
from gtsplab._solvers.exact.rows import joined

ALONE = {"heuristic_start": False}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.jsonl.gz"


def branching_instance(symmetric=False):
    costs = np.random.default_rng(3).integers(1, 1000, (48, 48))
    return gtsplab.Instance.from_matrix(costs + costs.T if symmetric else costs, np.arange(48) % 12)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "floats"])
@pytest.mark.parametrize("most_for_simplex", [math.inf, 0])
def test_the_optimum_is_certified_for_the_written_file(kind, most_for_simplex, path, tmp_path, monkeypatch):
    monkeypatch.setattr(node, "_MOST_FOR_SIMPLEX", most_for_simplex)
    for m in (1, 2, 3, 4, 6) if most_for_simplex else (7,):
        instance = random_instance(m, m, kind)
        if (optimum := brute_force(instance) if m > 1 else 0) < math.inf:
            gtsplab.solve(instance, "exact", parameters=ALONE, certificate=path)
            gtsplab.write(instance, tmp_path / "instance.gtsp")
            assert checker.verify(checker.read_instance(tmp_path / "instance.gtsp"), path) == (optimum, optimum)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["symmetric", "asymmetric"])
@pytest.mark.parametrize("change", ["a common factor", "tolls", "large costs"])
def test_costs_that_the_solver_makes_smaller_are_certified(kind, change, path):
    instance = random_instance(4, 7, kind)
    costs, toll = matrix_of(instance), 10**8 * (instance.cluster_of == 2)
    noise = np.add.outer(*[np.arange(instance.n)] * 2) ** 2
    changed = {
        "a common factor": 7 * costs + 3,
        "tolls": costs + toll + toll[:, None],
        "large costs": 10**9 * costs + noise,
    }
    instance = gtsplab.Instance.from_matrix(changed[change], instance.cluster_of)
    gtsplab.solve(instance, "exact", parameters=ALONE, certificate=path)
    assert gtsplab.verify(instance, path) == (brute_force(instance),) * 2


@pytest.mark.slow
def test_a_cut_that_is_two_rows_is_listed_once(path, monkeypatch):
    find = node.violated_rows
    monkeypatch.setattr(node, "violated_rows", lambda *arguments: joined(*2 * [find(*arguments)]))
    result = gtsplab.solve(branching_instance(), "exact", parameters=ALONE, iteration_limit=1, certificate=path)
    assert gtsplab.verify(branching_instance(), path).lower_bound == result.lower_bound


@pytest.mark.slow
@pytest.mark.parametrize("name", ["4br17", "5ulysses22", "8ftv38", "10att48", "20kroA100"])
def test_published_optima_are_certified(published, name, path):
    gtsplab.solve(published(name), "exact", threads=2, certificate=path)
    assert gtsplab.verify(published(name), path) == (find_entry(name).best_known,) * 2


@pytest.mark.slow
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("limit", [{}, {"iteration_limit": 3}])
def test_recording_changes_no_result(symmetric, limit, path):
    instance = branching_instance(symmetric)
    plain, recorded = (
        gtsplab.solve(instance, "exact", parameters=ALONE, certificate=out, **limit) for out in (None, path)
    )
    assert (plain.tour, plain.lower_bound, plain.statistics) == (
        recorded.tour,
        recorded.lower_bound,
        recorded.statistics,
    )
    assert gtsplab.verify(instance, path) == (plain.lower_bound, plain.cost)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"time_limit": 0.2}, {"gap": 0.2}, {"gap": 0.2, "time_limit": 9}])
def test_a_search_that_is_stopped_certifies_the_bound_that_it_reports(limit, path):
    instance = random_instance(1, 25, "asymmetric", largest=6)
    result = gtsplab.solve(instance, "exact", certificate=path, **limit)
    assert gtsplab.verify(instance, path) == (result.lower_bound or 0, result.cost)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["plane", "symmetric", "asymmetric", "negative", "forbidden"])
def test_a_bound_that_is_not_tight_is_certified(kind, path):
    instance = random_instance(1, 45, kind, largest=6)
    found = gtsplab.bound(instance, certificate=path)
    verdict = gtsplab.verify(instance, path)
    assert (found.stop_reason, verdict, verdict.optimal) == ("converged", (found.lower_bound, None), False)
    assert found.lower_bound > 45 * matrix_of(instance).min()


@pytest.mark.parametrize("time_limit", [0, None])
def test_a_bound_on_a_small_instance_is_certified(time_limit, path):
    instance = random_instance(1, 6, "negative")
    found = gtsplab.bound(instance, time_limit=time_limit, certificate=path)
    assert gtsplab.verify(instance, path).lower_bound == found.lower_bound <= brute_force(instance)


@pytest.mark.slow
def test_a_certificate_spans_checkpoints_even_if_a_run_between_asks_for_none(path, tmp_path):
    instance, folder, results = branching_instance(), tmp_path / "checkpoints", []
    options = {"parameters": {"checkpoints": str(folder), **ALONE}, "iteration_limit": 2}
    while not (results and results[-1].optimal):
        assert len(results) < 40
        certificate = None if len(results) == 1 else path
        results.append(gtsplab.solve(instance, "exact", certificate=certificate, **options))
        assert len(list(folder.iterdir())) == (0 if results[-1].optimal else 2)
        if certificate:
            assert gtsplab.verify(instance, path) == (results[-1].lower_bound, results[-1].cost)
    assert len(results) > 3


@pytest.mark.slow
@pytest.mark.parametrize("cause", ["made without a certificate", "damaged"])
def test_a_checkpoint_that_lacks_its_reasoning_is_refused_and_kept(cause, path, tmp_path):
    folder = tmp_path / "checkpoints"
    options = {"parameters": {"checkpoints": str(folder), **ALONE}, "iteration_limit": 2}
    gtsplab.solve(branching_instance(), "exact", certificate=path if cause == "damaged" else None, **options)
    for transcript in folder.glob("*.zip"):
        transcript.write_bytes(transcript.read_bytes().replace(b'"bits":16', b'"bits":15'))
    before = {file: file.read_bytes() for file in folder.iterdir()}
    with pytest.raises(gtsplab.InputError, match=cause):
        gtsplab.solve(branching_instance(), "exact", certificate=path, **options)
    assert before == {file: file.read_bytes() for file in folder.iterdir()}


PLANE = random_instance(1, 5, "plane")
POINTS = np.arange(12).reshape(6, 2)


@pytest.mark.parametrize(
    ("instance", "options", "cause"),
    [
        (PLANE, {"solver": "auto"}, "takes no certificate; leave that out, or use exact"),
        (
            PLANE,
            {"solver": lambda *_, **__: pytest.fail("it was called")},
            "takes no certificate; leave that out, or use exact",
        ),
        (PLANE, {"parameters": {"engine": "concorde"}}, "no certificate when engine is concorde"),
        (PLANE, {"reduce": "vertex"}, "without reduction"),
        (PLANE, {"closed": False}, "closed tour"),
        (PLANE, {"start": 0}, "no fixed start"),
        (PLANE, {"certificate": "proof.xz"}, "cannot write .xz"),
        (PLANE, {"certificate": True}, "a file's path"),
        (random_instance(1, 5, "floats"), {}, "whole numbers"),
        (gtsplab.Instance.from_matrix(10**12 * np.ones((4, 4)), range(4)), {}, "too large"),
        (gtsplab.Instance.from_coordinates(np.zeros((6001, 2)), range(6001), metric="EUC_2D"), {}, "up to 6000"),
        (SQUARE.replace("EOF", "GTSP_SET_ORDERING\n2 3 -1"), {}, "precedences"),
        (SQUARE.replace("2 2 -1", "2 2 3 -1"), {}, "overlap"),
        ("from,to,cost\na,b,1\nb,c,1\nc,a,1\n", {}, "not for streets"),
    ],
)
def test_anything_else_is_refused_before_the_solve(instance, options, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("a search was started"))
    source = saved(tmp_path, instance) if isinstance(instance, str) else instance
    with pytest.raises(gtsplab.InputError, match=cause):
        gtsplab.solve(source, **{"solver": "exact", "certificate": tmp_path / "proof"} | options)
    assert not (tmp_path / "proof").exists()


def test_the_commands_write_and_verify_a_certificate(tmp_path):
    square = saved(tmp_path, SQUARE)
    for words in (["solve", "--solver", "exact"], ["bound"]):
        assert command(*words, square, "--certificate", words[0], cwd=tmp_path).returncode == 0
        done = command("verify", square, words[0], cwd=tmp_path)
        assert (done.returncode, done.stdout, done.stderr) == (0, f"verified: the optimum is {SQUARE_OPTIMUM}\n", "")
    as_json = json.loads(command("verify", square, "solve", "--json", cwd=tmp_path).stdout)
    assert as_json == {"lower_bound": SQUARE_OPTIMUM, "cost": SQUARE_OPTIMUM, "optimal": True}
    failed = command("verify", saved(tmp_path, SQUARE.replace("-50 0", "10 10"), "other.gtsp"), "solve", cwd=tmp_path)
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "fails" in failed.stderr
    assert command("verify", square, "missing", cwd=tmp_path).returncode == 2


@pytest.mark.parametrize("output", [["instance.gtsp"], ["same", "--tour", "same"]])
def test_a_certificate_replaces_no_other_file(output, tmp_path):
    square = saved(tmp_path, SQUARE)
    assert command("solve", square, "--solver", "exact", "--certificate", *output, cwd=tmp_path).returncode == 2
    assert square.read_text() == SQUARE


def test_another_format_is_read_for_the_checker_with_a_note(tmp_path):
    table = saved(tmp_path, ",a,b,c,d\na,0,1,9,2\nb,1,0,3,9\nc,9,3,0,4\nd,2,9,4,0\n", "costs.csv")
    command("solve", table, "--solver", "exact", "--certificate", "proof", cwd=tmp_path)
    done = command("verify", table, "proof", cwd=tmp_path)
    assert done.stdout == "verified: the optimum is 10\n"
    assert "gtsplab has read it" in done.stderr


@pytest.mark.parametrize("option", [["--sheet", "first"], ["--column", "cost=time"], ["--planar"]])
def test_verify_refuses_an_option_that_would_do_nothing(option, tmp_path):
    square = saved(tmp_path, SQUARE)
    gtsplab.bound(square, certificate=tmp_path / "proof")
    done = command("verify", square, "proof", *option, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    with pytest.raises(gtsplab.InputError, match="has been read already"):
        gtsplab.verify(gtsplab.read(square), tmp_path / "proof", encoding="cp1252")


@pytest.mark.parametrize("failing", ["write_result", "Certificate.write"])
def test_one_output_is_written_if_the_other_cannot_be(failing, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise gtsplab.InputError("the disk is full")

    monkeypatch.setattr(f"gtsplab._cli.solve.{failing}", fail)
    monkeypatch.setattr("gtsplab._cli.solve.termination", threading.Event)
    outputs = {"tour": tmp_path / "tour", "certificate": tmp_path / "proof"}
    with pytest.raises(gtsplab.InputError, match="the disk is full"):
        solve_command(saved(tmp_path, SQUARE), "exact", **outputs)
    assert [path.exists() for path in outputs.values()] == [failing != "write_result", failing == "write_result"]
