"""Kernels that come with the package, and those in the cache."""

import json
import os
import pty
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest
from helpers import ROOT, SQUARE, command, saved

from gtsplab._core.processors import PORTABLE, Processor, portable_for

pytestmark = pytest.mark.slow

COUNTING_COMPILATIONS = """
import json
from numba.core import event
import gtsplab
with event.install_recorder("numba:compile") as recorder:
    exec({program!r})
print(json.dumps([each.data["dispatcher"].__name__ for _, each in recorder.buffer]))
"""
ONE_KERNEL = """
import numpy as np
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.compiled.problem import tour_cost
assert tour_cost(prepare(gtsplab.Instance.from_matrix([[0, 5], [7, 0]])).problem, np.arange(2, dtype=np.int32)) == 12
"""
EVERY_KIND = """
import numpy as np
from gtsplab._experiments.families.recipe import FAMILIES, Recipe
from gtsplab._kinds.streets.town import town
assert "site" in gtsplab.__file__
for family in FAMILIES:
    gtsplab.solve(Recipe(family=family, vertices=240).generate(), time_limit=0.1)
points = np.random.default_rng(1).random((4000, 2))
gtsplab.solve(gtsplab.Instance.from_strokes(points.reshape(-1, 2, 2)), closed=False, start=0, time_limit=0.5)
gtsplab.solve(gtsplab.Instance.from_coordinates(points[:90], precedences=[(1, 2)]), start=0, time_limit=0.3)
gtsplab.solve(gtsplab.Instance.from_coordinates(points[:90], [{v, (v + 1) % 90} for v in range(90)]), time_limit=0.3)
for kind, required in (("undirected", 1), ("windy", 0.5), ("windy", 0.1)):
    gtsplab.solve(gtsplab.Instance.from_links(town(900, kind, required=required).links()), time_limit=0.7)
"""


def compiled_by(program, cwd, stderr=None, **variables):
    script = COUNTING_COMPILATIONS.format(program=program)
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=cwd, env=environment, stderr=stderr))


@pytest.fixture
def nowhere(tmp_path):
    """Not even root can make a folder there."""
    return saved(tmp_path, "", "no folder")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A wheel, built from a git URL."""
    folder = tmp_path_factory.mktemp("installed")
    repository = folder / "repository"
    for name in ("src", "config", "workflow", "profiles"):
        shutil.copytree(ROOT / name, repository / name)
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE", "Snakefile", ".gitignore"):
        shutil.copy(ROOT / name, repository)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "All"]):
        subprocess.run([*git, *arguments], cwd=repository, check=True, capture_output=True)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    url = f"git+{repository.as_uri()}"
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, url], check=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", folder / "site", wheel], check=True)
    shutil.rmtree(repository)
    return folder / "site"


def test_an_installed_wheel_compiles_nothing(installed, tmp_path, nowhere):
    no_folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "GTSPLAB_CACHE"), nowhere)
    assert compiled_by(EVERY_KIND, tmp_path, PYTHONPATH=installed, TMPDIR=tmp_path, **no_folders) == []
    assert list(tmp_path.iterdir()) == [nowhere]


def test_a_wheel_names_no_folder_of_the_machine_that_built_it(installed):
    with ZipFile(next(installed.parent.glob("*.whl"))) as wheel:
        kernels = [wheel.read(name) for name in wheel.namelist() if name.endswith(".kernel")]
    assert len(kernels) > 40
    assert not any(b"/src/gtsplab" in kernel or sys.prefix.encode() in kernel for kernel in kernels)


def test_an_installed_wheel_solves_a_file_and_lays_out_the_workflow(installed, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(installed)}
    assert "cost: 140" in command("solve", saved(tmp_path, SQUARE), cwd=tmp_path, env=environment).stdout
    command("init", "lab", cwd=tmp_path, env=environment)
    assert (installed / "gtsplab/_template/Snakefile").read_text() == (tmp_path / "lab/Snakefile").read_text()


@pytest.mark.parametrize("change", ["numba", "source"])
def test_kernels_that_do_not_fit_are_compiled_anew_and_a_terminal_is_told(installed, tmp_path, change):
    site = shutil.copytree(installed, tmp_path / "site")
    program = ONE_KERNEL
    if change == "numba":
        program = "import numba; numba.__version__ = '0.0'" + program
    else:
        with open(site / "gtsplab/_core/arrays.py", "a") as callee:
            callee.write("\n")
    screen, terminal = pty.openpty()
    assert "tour_cost" in compiled_by(program, tmp_path, terminal, PYTHONPATH=site, GTSPLAB_CACHE=tmp_path)
    os.close(terminal)
    assert os.read(screen, 1000).count(b"compiling") == 1
    os.close(screen)


def test_a_processor_gets_only_code_that_it_can_run():
    modern = PORTABLE[0].features
    assert portable_for(Processor("znver5", modern + ",+avx512f")) == list(PORTABLE)
    assert portable_for(Processor("ivybridge", modern.replace("+avx2", "-avx2"))) == [Processor("generic", "")]
    assert portable_for(Processor("neoverse-n1", "+crc,+neon")) == [Processor("generic", "")]


def test_a_cache_can_be_made_without_a_home_then_moved_and_read_only(tmp_path, nowhere):
    assert "tour_cost" in compiled_by(ONE_KERNEL, tmp_path, GTSPLAB_CACHE=nowhere, TMPDIR=tmp_path)
    (temporary,) = tmp_path.glob("gtsplab-kernels-*")
    (tmp_path / "cache").mkdir()
    kernels = temporary.rename(tmp_path / "cache/kernels")
    for path in (kernels, *kernels.rglob("*")):
        path.chmod(0o555)
    assert compiled_by(ONE_KERNEL, tmp_path, GTSPLAB_CACHE=kernels.parent, TMPDIR=tmp_path) == []


def test_a_file_that_was_cut_short_is_replaced(tmp_path):
    compiled_by(ONE_KERNEL, tmp_path, GTSPLAB_CACHE=tmp_path, TMPDIR=tmp_path)
    (kernel,) = tmp_path.rglob("*tour_cost*.kernel")
    kernel.write_bytes(kernel.read_bytes()[:100])
    assert "tour_cost" in compiled_by(ONE_KERNEL, tmp_path, GTSPLAB_CACHE=tmp_path, TMPDIR=tmp_path)
    assert kernel.stat().st_size > 100


def test_the_command_prepares_every_kernel():
    defined = sum(path.read_text().count("\n@kernel") for path in (ROOT / "src").rglob("*.py"))
    said = command("compile", env=os.environ).stdout
    assert int(said.split()[0]) == defined
