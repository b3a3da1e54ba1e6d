"""A change to anything that a user's solver is made of repeats its runs, and no other change does."""

import sys
from pathlib import Path

import pytest
from own_solvers import one_run, planned

from gtsplab import GtspError
from gtsplab._experiments import own_code, tasks
from gtsplab._experiments.config_files import read_yaml
from gtsplab._experiments.tasks import Method

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_own_folder")]

FILES = {
    "solver.py": """
import importlib, json, pathlib, sys
sys.path.insert(0, str(pathlib.Path(__file__).parent / "lib"))
import helper, in_lib
from moves import swap
LOG = "log.txt"
def solve(instance):
    import late
    importlib.import_module("named")
""",
    "helper.py": "import deeper",
    "moves/__init__.py": "",
    "moves/swap.py": "from . import shared\nfrom .inner.most import x",
    "run.sh": "#!/bin/sh\npython solver.py > log.txt",
    "main.jl": 'include("part.jl")\nusing Package',
    "Package.jl": "",
    **dict.fromkeys(
        ["deeper.py", "late.py", "named.py", "lib/in_lib.py", "moves/shared.py", "moves/inner/most.py"], ""
    ),
    **dict.fromkeys(["other.py", "moves/unused.py", "log.txt", "part.jl", "settings.ini"], ""),
}
OF_SOLVER = {name for name in FILES if name.endswith(".py")} - {"other.py", "moves/unused.py"}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def jobs(variant):
    return list(planned(variant).batches)


@pytest.mark.parametrize(
    ("variant", "needed"),
    [
        ({"entry_point": "solver:solve"}, OF_SOLVER),
        ({"entry_point": "other:solve", "parameters": {"file": "settings.ini"}}, {"other.py", "settings.ini"}),
        ({"command": [sys.executable, "solver.py", "--settings=settings.ini"]}, {*OF_SOLVER, "settings.ini"}),
        ({"command": [sys.executable, "-m", "solver"]}, OF_SOLVER),
        ({"command": ["sh", "run.sh"]}, {*OF_SOLVER, "run.sh"}),
        ({"command": ["sh", "-c", "julia main.jl {instance}"]}, {"main.jl", "part.jl", "Package.jl"}),
        ({"command": ["sh", "{name}.ini"], "parameters": {"name": "settings"}}, {"settings.ini"}),
    ],
)
def test_a_run_depends_on_all_of_the_users_code_and_on_no_other(variant, needed):
    write(FILES)
    before = jobs(variant)
    outdating = set()
    for name, text in FILES.items():
        write({name: f"{text}\n# An edit."})
        if jobs(variant) != before:
            outdating.add(name)
        write({name: text})
    assert outdating == needed


def test_a_run_depends_on_the_version_of_an_installed_solver(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "site-packages")
    write(
        {"solver.py": "import rival", "site-packages/rival.py": "", "site-packages/r.dist-info/top_level.txt": "rival"}
    )
    found = []
    for version in ("1.0", "1.1", "1.0"):
        write({"site-packages/r.dist-info/METADATA": f"Name: r\nVersion: {version}"})
        own_code._search.cache_clear()
        found.append(jobs({"entry_point": "solver:solve"}))
    assert found[0] == found[2] != found[1]


def test_our_own_runs_depend_on_the_solvers_that_they_call(monkeypatch):
    def codes():
        lkh = {"engine": "lkh", "lkh_executable": "./LKH"}
        return {name: Method(variant="a", solver=name, parameters=lkh).code for name in ("glkh", "exact", "gk")}

    write({"LKH": "2.0"})
    Path("LKH").chmod(0o755)
    before = codes()
    write({"LKH": "3.0"})
    monkeypatch.setattr(tasks, "version", lambda _: "later")
    assert {name for name, code in codes().items() if code != before[name]} == {"glkh", "exact"}


def test_a_number_in_scientific_form_reaches_the_function_as_one():
    write({"typed.py": "def solve(instance, rate): return [0, 1, 2, 3] if rate < 1 else None"})
    write({"mine.yaml": "rate: 1e-3"})
    parameters = read_yaml("mine.yaml")
    assert one_run({"entry_point": "typed:solve", "parameters": parameters})["cost"] == 140


def test_a_run_of_code_that_was_edited_meanwhile_is_not_saved():
    write({"run.sh": 'echo 1 2 3 4 > "$1"; echo "# An edit." >> run.sh'})
    with pytest.raises(GtspError, match="the code of own was edited while the workflow ran"):
        one_run({"command": ["sh", "run.sh", "{tour}"]})
    assert not list(Path().rglob("*.json"))


def test_a_solver_may_write_a_file_that_its_command_names():
    write({"run.sh": 'echo 1 2 3 4 > "$1"; echo more >> "$2"', "log.txt": ""})
    assert one_run({"command": ["sh", "run.sh", "{tour}", "log.txt"]})["cost"] == 140
