"""A comparison's own table of best values."""

from pathlib import Path

import pytest
from own_solvers import planned

from gtsplab import InputError
from gtsplab._experiments.best_values import best_values

pytestmark = pytest.mark.usefixtures("in_own_folder")

INSTANCES = ["data/a.gtsp", "data/b.1.gtsp.gz", "11eil51"]
TO_TARGET = {"solver": "gk", "stop": {"target": "best_known"}}


def values(text, instances=INSTANCES):
    Path("best.csv").write_text(text)
    return best_values("best.csv", instances)


@pytest.mark.parametrize(
    "text",
    [
        "instance,best_known\ndata/a.gtsp,12\ndata/b.1.gtsp.gz,3.5\n",
        "Our results\n\nName;Best known\nA;12\n;\nb.1;3,5\nanother;7\n11eil51;\n",
        "file\toptimum\n./data/a.gtsp\t12\ndata\\b.1.gtsp.gz\t3.5\na.gtsp\t12\n",
    ],
)
def test_the_table_as_people_save_it(text):
    assert values(text) == {"data/a.gtsp": 12, "data/b.1.gtsp.gz": 3.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,12\n", "it needs the columns instance and best_known"),
        ("instance,best\na,twelve\n", "line 2: the best is 'twelve', not a number"),
        ("instance,best\na,12\na.gtsp,13\n", "line 3: an earlier row has another value"),
        ("instance,best\na,inf\n", "line 2: .*no tour costs"),
        ("instance,best\nz,12\n", "a value for none"),
        ("instance,optimum,cost\na,12,13\n", "line 1: two columns could be the best value"),
    ],
)
def test_mistakes_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        values(text)


def test_a_name_that_fits_two_files_is_refused():
    with pytest.raises(InputError, match=r"line 2: 'a' could be one/a\.gtsp or two/a\.gtsp"):
        values("instance,best\na,12\n", ["one/a.gtsp", "two/a.gtsp"])


def test_a_target_needs_a_value_for_every_instance():
    with pytest.raises(InputError, match=r"stop\.target: no best value is known for square\.gtsp"):
        planned(TO_TARGET)
    Path("best.csv").write_text("instance,best_known\nsquare,140\n")
    (batch,) = planned(TO_TARGET, {"best_known": "best.csv", "instances": ["11eil51"]}).batches.values()
    assert {series.subject.name: series.target for series in batch.series} == {"square.gtsp": 140, "11eil51": 174}
