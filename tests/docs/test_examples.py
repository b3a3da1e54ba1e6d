"""The programs in the docs, run as they stand."""

import re
import runpy

import pytest
from helpers import ROOT

import gtsplab
from gtsplab._solvers.registry import SOLVERS


def programs(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_pages_on_the_library_and_its_solvers(capsys):
    names = {}
    for code in [*programs("api.md"), *programs("solvers.md")]:
        exec(code, names)
    route, bound, stop = capsys.readouterr().out.splitlines()
    assert sorted(re.findall(r"'(\w+)'", route)) == ["A1", "A5", "door"] and route.endswith(" 12.0")
    assert (bound, stop) == ("12.0", "optimal 0.0")
    assert names["result"].labels == ["door", "A1", "A5"]


def test_the_plotter_example():
    names = runpy.run_path(ROOT / "docs/examples/plotter.py")
    assert sum(line.startswith("G1") for line in names["gcode"]) == 4 * len(names["strokes"])
    assert names["result"].cost < names["as_given"] / 3


def test_the_cutting_example():
    names = runpy.run_path(ROOT / "docs/examples/cutting.py")
    order = [contour.label for contour in names["result"].strokes]
    assert order[0] == "home" and all(order.index(hole) < order.index(part) for hole, part in names["precedences"])


def test_the_page_on_modelling_prints_what_its_comments_say(capsys):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/modelling.md").read_text(), re.DOTALL):
        exec(code, names)
        assert code.endswith(f"# {capsys.readouterr().out}")


def test_the_page_on_certificates_prints_what_its_comment_says(capsys, in_own_folder):
    (code,) = programs("certificates.md")
    exec(code, {})
    assert code.endswith(f"# {capsys.readouterr().out}")


def test_the_inspection_example():
    result = runpy.run_path(ROOT / "docs/examples/inspection.py")["result"]
    assert (result.labels[0], len(set(result.cluster_labels)), result.optimal) == ("base", 5, True)


def test_the_readmes_python():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    names = {}
    exec(code, names)
    assert gtsplab.check(names["instance"], names["result"].tour) == names["result"].cost


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_parameter_is_documented(solver):
    page = (ROOT / "docs/solvers.md").read_text()
    assert [name for name in (solver, *SOLVERS[solver].load().Parameters.model_fields) if f"`{name}`" not in page] == []
