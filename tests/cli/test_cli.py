import json
import os
import pty
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import SQUARE, SQUARE_OPTIMUM, brute_force, command, random_instance, saved
from kinds.streets.test_arc_routing import STREETS

import gtsplab


@pytest.fixture
def square(tmp_path):
    return saved(tmp_path, SQUARE)


def test_solve_check_and_plot(square, tmp_path):
    done = command(
        "solve", square, "--solver", "gk", "--seed", 3, "--reduce", "combined", "--tour", tmp_path / "t", "--json"
    )
    answer = json.loads(done.stdout)
    assert (answer["cost"], sorted(answer["tour"]), done.stderr) == (SQUARE_OPTIMUM, [1, 2, 3, 4], "")
    assert {"seconds", "stop_reason", "lower_bound", "optimal"} <= answer.keys()
    assert command("check", square, tmp_path / "t").stdout == "valid tour, cost 140\n"
    assert command("plot", square, tmp_path / "t", "-o", tmp_path / "t.svg").returncode == 0
    assert "cost 140" in (tmp_path / "t.svg").read_text()


def test_an_open_path_in_the_files_own_numbers(square):
    answer = json.loads(command("solve", square, "--open", "--start", 6, "--end", 3, "--json").stdout)
    assert (answer["tour"], answer["cost"], answer["gap"]) == ([6, 4, 2, 3], 154, 0)


def test_cluster_and_reduce(square, tmp_path):
    assert command("cluster", square, "-m", 3, "-o", tmp_path / "three.gtsp").returncode == 0
    assert gtsplab.read(tmp_path / "three.gtsp").clusters == ((4,), (5,), (0, 1, 2, 3))
    answer = json.loads(
        command("reduce", square, "--method", "combined", "-o", tmp_path / "small.gtsp", "--json").stdout
    )
    assert (answer["vertices_removed"], answer["edges_removed"], answer["kept"]) == (2, 0, [1, 2, 3, 4])
    assert brute_force(gtsplab.read(tmp_path / "small.gtsp")) == SQUARE_OPTIMUM


def test_a_network_gets_its_walk_and_picture(tmp_path):
    assert len(json.loads(command("solve", saved(tmp_path, STREETS), "--json").stdout)["walk"]) == 5
    mapped = saved(tmp_path, "from,to,cost,from_x,from_y,to_x,to_y\na,b,1,0,0,1,0\nb,c,1,1,0,1,1\n")
    command("solve", mapped, "--tour", tmp_path / "t.csv")
    command("plot", mapped, tmp_path / "t.csv", "-o", tmp_path / "walk.svg")
    assert "cost 4" in (tmp_path / "walk.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.gtsp"], "absent.gtsp: cannot read"),
        (["solve", "instance.gtsp", "--solver", "gk", "--parameter", "crossovers=-1"], "parameters.crossovers"),
        (["solve", "instance.gtsp", "--tour", "instance.gtsp/tour"], "cannot write"),
        (["check", "instance.gtsp", "twice.tour"], "twice.tour: the tour visits cluster 1 twice, at vertices 1 and 6"),
        (["plot", "instance.gtsp", "-o", "out.bmp"], ".png, .svg or .pdf"),
    ],
)
def test_errors_have_no_traceback(square, tmp_path, arguments, message):
    saved(tmp_path, "1 6 2 3 4", "twice.tour")
    done = command(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


@pytest.mark.slow
def test_a_matrix_that_cannot_fit_is_refused_under_a_memory_cap(tmp_path):
    path = saved(
        tmp_path,
        "DIMENSION: 20000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: WEIGHT_LIST\nEDGE_WEIGHT_SECTION\n1 2 3\n",
    )
    done = command("solve", path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)))
    assert (done.returncode, "GB of memory" in done.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(("sent", "lines_before"), [(signal.SIGINT, 8), (signal.SIGTERM, 1)])
def test_a_terminal_shows_progress_and_a_signal_keeps_the_tour(tmp_path, sent, lines_before):
    instance = gtsplab.Instance.from_coordinates(np.random.default_rng(0).random((2000, 2)), np.arange(2000) // 2)
    gtsplab.write(instance, tmp_path / "large.gtsp")
    screen, terminal = pty.openpty()
    arguments = [sys.executable, "-m", "gtsplab", "solve", "large.gtsp", "--time-limit", "600", "--tour", "t", "--json"]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"best ") < lines_before:
            shown += os.read(screen, 1000)
        process.send_signal(sent)
        answer = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert (process.returncode, answer["stop_reason"]) == (0, "interrupted")
    assert gtsplab.check(instance, tmp_path / "t") == answer["cost"]


def test_transform_keeps_the_optimum(tmp_path):
    instance = random_instance(2, 4, "asymmetric", largest=2)
    gtsplab.write(instance, tmp_path / "in.gtsp")
    constant = int(
        command("transform", tmp_path / "in.gtsp", "-o", tmp_path / "out.atsp").stdout.split()[2].rstrip(".")
    )
    transformed = gtsplab.read(tmp_path / "out.atsp")
    assert transformed.m == instance.n > instance.m
    assert brute_force(transformed) == brute_force(instance) + 4 * constant


def test_a_glkh_parameter_file(square, tmp_path):
    saved(tmp_path, "6 2 5 4", "old.tour")
    settings = (
        "# a note\nproblem_file = instance.gtsp\nRUNS=1\nMAX_CANDIDATES = 5 SYMMETRIC\nPI_FILE = p\nOPTIMUM 140\n"
    )
    saved(
        tmp_path,
        settings + "INPUT_TOUR_FILE = old.tour\nMERGE_TOUR_FILE = old.tour\nOUTPUT_TOUR_FILE = square.$.tour\n",
        "a.par",
    )
    assert "a.par, line 5: PI_FILE has no effect" in command("glkh", "a.par", cwd=tmp_path).stderr
    assert gtsplab.check(square, tmp_path / "square.140.tour") == 140
    for line, message in (("RUNZ = 1", "line 7: unknown keyword 'RUNZ'"), ("MOVE_TYPE = 1", "line 7: MOVE_TYPE")):
        done = command("glkh", saved(tmp_path, settings + line, "b.par"), cwd=tmp_path)
        assert (done.returncode, message in done.stderr) == (2, True)
