"""Every kind of solver is held to the same limits, and an honest one loses nothing by them."""

import sys
import time

import psutil
import pytest
from own_solvers import PROGRAM, as_command, as_function, one_run

from gtsplab._experiments.running import worker
from gtsplab._experiments.running.limits import OVERRAN
from gtsplab._kinds.plain.search import CompiledSearch

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_own_folder")]

# Those of SQUARE's tours that the solvers below give.
POOR = 180
BEST = 140
LIMIT = {"time_limit": 0.2}
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="sleep is seen only on Linux")


@pytest.mark.parametrize("form", [as_command, as_function])
@pytest.mark.parametrize(
    "delay",
    ["spin(50)", pytest.param("time.sleep(50)", marks=needs_linux), "spin_in_a_child(50)"],
)
def test_a_solver_that_overruns_is_ended_and_its_last_tour_in_time_counts(form, delay):
    record = one_run(form(f"give(POOR); {delay}; give(BEST)"), stop=LIMIT)
    assert (record["status"], record["cost"], record["stop_reason"]) == ("ok", POOR, "time_limit")
    assert record["statistics"] == {"caveat": OVERRAN}
    assert 0.4 <= record["cpu_seconds"] < 1
    assert not [child for child in psutil.Process().children(recursive=True) if "spin" in " ".join(child.cmdline())]


@pytest.mark.parametrize("form", [as_command, as_function])
def test_no_tour_in_time_is_a_failure(form):
    record = one_run(form("spin(50); give(BEST)"), stop=LIMIT)
    assert (record["status"], record["error"]) == ("timeout", "gave no tour within 0.4 s, its time limit and the grace")


@pytest.mark.parametrize("form", [as_command, as_function])
def test_a_tour_at_the_limit_counts_however_slowly_the_solver_loads(form):
    record = one_run(form("spin(0.2); give(BEST)", on_loading="spin(0.5)"), stop=LIMIT)
    assert record["cost"] == BEST
    assert 0.1 < record["cpu_seconds"] <= 0.4


def test_start_up_is_no_way_round_the_limit():
    assert one_run(as_command("give(BEST)", on_loading="spin(50)"), stop=LIMIT)["status"] == "timeout"


def test_a_program_that_gives_no_sign_of_its_start_is_charged_for_all():
    program = as_command("", on_loading="spin(0.6); give(BEST); sys.exit()")
    assert one_run(program, stop=LIMIT)["status"] == "timeout"


def test_a_program_can_say_when_it_starts():
    program = as_command("spin(0.6); open(sys.argv[3], 'w'); spin(0.1); give(BEST)")
    program["command"].append("{started}")
    record = one_run(program, stop=LIMIT)
    assert record["cpu_seconds"] < 0.3 < 0.5 < record["start_up_seconds"]


def test_a_function_is_not_charged_for_numba():
    compiles = "import numba; numba.njit(lambda: sorted([2.0, 1.0]))(); give(BEST)"
    assert one_run(as_function(compiles), stop={"time_limit": 0.1})["cost"] == BEST


def test_one_of_our_own_solvers_is_ended_too(monkeypatch):
    def stuck(*_):
        while True:
            time.process_time()

    monkeypatch.setattr(worker, "warm_up", lambda *_: None)
    monkeypatch.setattr(CompiledSearch, "improve", stuck)
    record = one_run({"solver": "gk"}, stop=LIMIT)
    assert (record["status"], record["statistics"]) == ("ok", {"caveat": OVERRAN})


def test_a_program_that_rewrites_its_tour_has_an_anytime_curve_and_stops_at_the_target(tmp_path):
    (tmp_path / "best.csv").write_text(f"instance,best_known\nsquare,{BEST}\n")
    program = as_command("give(POOR); spin(0.2); open(sys.argv[2], 'w').write('1 '); spin(0.1); give(BEST); spin(50)")
    record = one_run(program, {"best_known": "best.csv"}, stop={"target": "best_known"})
    (early, first), (late, last) = record["trace"]
    assert (first, last, record["stop_reason"]) == (POOR, BEST, "target")
    assert early < 0.2 < late <= record["cpu_seconds"] + 1e-4 < 1


@pytest.mark.parametrize("form", [as_command, as_function])
def test_memory_is_recorded_and_limited(form):
    usual = one_run(form("give(BEST); spin(0.05)"))["peak_memory_mb"]
    hungry = "give(BEST); held = b'x' * 300 * 2**20; spin(0.3)"
    assert one_run(form(hungry))["peak_memory_mb"] - usual == pytest.approx(300, abs=30)
    assert one_run(form(hungry), memory_limit_mb=int(usual) + 100)["status"] == "over_memory"


def test_a_crash_after_a_good_tour_is_a_failure():
    record = one_run(as_command("give(BEST); spin(0.05); sys.exit('out of ideas')"))
    assert (record["status"], record["error"]) == ("failed", "the command exited with 1: out of ideas")


def test_the_matrix_has_whole_costs_in_the_same_proportions(tmp_path):
    (tmp_path / "points.csv").write_text("x,y,cluster\n0,0,a\n0.3,0,b\n0,0.4,c\n")
    copies = "import sys, shutil; shutil.copy(sys.argv[1], 'seen'); print(1, 2, 3, file=open(sys.argv[2], 'w'))"
    (tmp_path / PROGRAM).write_text(copies)
    record = one_run({"command": [sys.executable, PROGRAM, "{matrix}", "{tour}"]}, {"files": ["points.csv"]})
    assert record["cost"] == pytest.approx(1.2)
    assert "\n0 6000000 8000000\n6000000 0 10000000\n" in (tmp_path / "seen").read_text()
