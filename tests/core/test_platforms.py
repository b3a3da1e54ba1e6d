"""What differs between machines: memory limits, psutil on macOS, and PyMatching on arm64."""

import sys

import psutil
import pytest
from papers.test_lkh import INTERLEAVED, program, with_lkh

import gtsplab
from gtsplab._core.limits import available_memory, cgroup_limits
from gtsplab._kinds.streets.town import town


@pytest.mark.parametrize(
    ("membership", "files", "limits"),
    [
        ("0::/job/step", {"job/memory.max": "5", "job/step/memory.max": "max"}, [5]),
        ("3:cpu,cpuacct:/a\n4:memory:/slurm/job", {"memory/slurm/job/memory.limit_in_bytes": "7"}, [7]),
        ("4:memory:/docker/unseen", {"memory/memory.limit_in_bytes": "9"}, [9]),
    ],
)
def test_control_groups(tmp_path, membership, files, limits):
    for name, text in (
        {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": membership}
    ).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(cgroup_limits(tmp_path)) == limits


@pytest.mark.parametrize("variables", [{"MEM_PER_NODE": "100"}, {"MEM_PER_CPU": "50", "CPUS_ON_NODE": "2"}])
def test_a_slurm_jobs_limit(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert available_memory() < 100 * 2**20


def test_a_finished_lkh_that_psutil_calls_a_zombie(tmp_path, monkeypatch):
    def refuse(process):
        raise psutil.ZombieProcess(process.pid)

    monkeypatch.setattr(psutil.Process, "cpu_times", refuse)
    answers = "echo TOUR_SECTION $(seq $(sed -n 's/DIMENSION : //p' problem.atsp)) -1 > final.tour"
    assert with_lkh(INTERLEAVED, program(tmp_path, answers)).stop_reason == "converged"


@pytest.mark.slow
def test_an_undirected_postman_without_pymatching(monkeypatch):
    instance = gtsplab.Instance.from_links(town(600, "undirected").links())
    optimum = gtsplab.solve(instance)
    monkeypatch.setitem(sys.modules, "pymatching", None)
    result = gtsplab.solve(instance)
    assert optimum.optimal
    assert result.lower_bound <= optimum.cost <= result.cost < 1.01 * optimum.cost
