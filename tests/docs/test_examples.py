"""The programs in the docs, run as they stand."""

import doctest
import math
import re
import runpy
from pathlib import Path

import pytest
from helpers import ROOT, random_instance, saved
from typer.main import get_command

import gtsplab
from gtsplab._cli.main import app
from gtsplab._experiments.plan import Plan
from gtsplab._solvers.registry import SOLVERS


def programs(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_reference_is_made_from_the_docstrings():
    """If it is not, run `make docs`."""
    script = runpy.run_path(ROOT / "docs/write_api.py")
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["page"]()
    assert [name for name in gtsplab.__all__ if f"### {name}\n" not in page and f"`{name}`" not in page] == []


def test_the_examples_in_the_reference():
    examples = re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(examples), {"gtsplab": gtsplab}, "api.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert failed == 0 < attempted


def test_every_command_and_option_is_documented():
    page = (ROOT / "docs/command.md").read_text()
    commands = get_command(app).commands
    missing = [name for name in commands if f"`{name}" not in page]
    for command in commands.values():
        options = [option.opts for option in command.params if option.opts[0].startswith("-")]
        missing += [names for names in options if not any(re.search(rf"[` ]{name}\b", page) for name in names)]
    assert missing == []


def test_the_tables_on_the_page_of_formats(tmp_path):
    tables = re.findall(r"```csv\n(.*?)```", (ROOT / "docs/formats.md").read_text(), re.DOTALL)
    costs = [gtsplab.solve(saved(tmp_path, table, "table.csv")).cost for table in tables]
    assert costs == pytest.approx([2 * math.hypot(2.5, 4), 4 + 5, 5 + 4 + 3])


def test_the_configs_on_their_page_are_valid(in_own_folder):
    Path("my_module.py").write_text("def solve(instance): ...")
    Path("solver").touch(0o755)
    for number, folder in enumerate(["my_data", "my_data/training", "my_data/test"]):
        Path(folder).mkdir()
        gtsplab.write(random_instance(number, 4, "plane"), f"{folder}/{number}.gtsp")
    tables = []
    for config in re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/config.md").read_text(), re.DOTALL):
        Path("mine.yaml").write_text(config)
        tables.append({table.name for table in Plan.from_files([ROOT / "config/config.yaml", "mine.yaml"]).tables})
    assert tables == [{"warehouse", "memetic_table3"}, {"tuning", "tuning_held_out"}]


def test_the_cutting_example():
    names = runpy.run_path(ROOT / "docs/examples/cutting.py")
    order = [contour.label for contour in names["result"].strokes]
    assert order[0] == "home" and all(order.index(hole) < order.index(part) for hole, part in names["precedences"])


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
