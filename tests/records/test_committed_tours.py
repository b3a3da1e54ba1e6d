"""reports/tours, and the script that checks it without gtsplab."""

import csv
import subprocess
import sys

import pytest
from helpers import ROOT, SQUARE, SQUARE_OPTIMUM, saved

import gtsplab
from gtsplab._experiments.catalogue import find_entry_or_network
from gtsplab._experiments.records import read_records

TOURS = ROOT / "reports/tours"
INDEX = list(csv.DictReader((TOURS / "index.csv").read_text().splitlines()))
SOP = """NAME: four
TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
0 1 5 1000000
-1 0 -1 7
-1 3 0 1
-1 -1 -1 0
EOF
"""
NETWORK = """NOMBRE : three
VERTICES : 4
ARISTAS_REQ : 2
ARISTAS_NOREQ : 3
LISTA_ARISTAS_REQ :
( 2, 1) coste 4 6
( 2, 3) coste 5 99999999
LISTA_ARISTAS_NOREQ :
( 3, 1) coste 2 2
( 3, 4) coste 1 1
( 4, 1) coste 3 3
"""


def tour(*vertices):
    return f"TYPE : TOUR\nTOUR_SECTION\n{' '.join(map(str, vertices))}\n-1\nEOF\n"


def walk(*steps):
    return "from,to,link\n" + "".join(f"{tail},{head},{link}\n" for tail, head, link in steps)


def checker(folder, rows):
    """-I -S keeps every installed package, and so gtsplab, out of its reach."""
    with open(folder / "index.csv", "w") as index:
        csv.writer(index).writerows([rows[0], *(row.values() for row in rows)])
    script = ROOT / "benchmarks/check_tours.py"
    return subprocess.run(
        [sys.executable, "-I", "-S", script, folder, "--tours", folder], capture_output=True, text=True
    )


def verdict_on(folder, instance, solution, cost, **changes):
    fingerprint = gtsplab.read(saved(folder, instance, "instance")).fingerprint
    saved(folder, solution, "tour")
    row = {"instance": "it", "fingerprint": fingerprint, "published": 1000, "measured": cost}
    return checker(folder, [row | {"instance_file": "instance", "tour_file": "tour"} | changes])


def test_the_index_has_a_tour_as_good_as_any_record_that_went_below_its_published_value():
    kept = {row["instance"]: int(row["measured"]) for row in INDEX}
    for record in read_records(ROOT / "reports/records.jsonl.gz"):
        name = record["instance"]
        to_beat = kept.get(name, find_entry_or_network(name).best_known)
        assert record.get("cost", to_beat) >= to_beat, name
    for row in INDEX:
        entry = find_entry_or_network(row["instance"])
        assert (int(row["published"]), row["fingerprint"]) == (entry.best_known, entry.fingerprint)
        assert kept[row["instance"]] < entry.best_known
    assert {path.name for path in TOURS.glob("*.gz")} == {row["tour_file"] for row in INDEX}


def test_a_committed_tour_is_confirmed(tmp_path, published):
    (row,) = [row for row in INDEX if row["instance"] == "350vm1748"]
    gtsplab.write(published("350vm1748"), tmp_path / row["instance_file"])
    done = checker(tmp_path, [row | {"tour_file": TOURS / row["tour_file"]}])
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "1 of 1 tours are confirmed")


@pytest.mark.parametrize(
    ("instance", "solution", "cost"),
    [
        (SQUARE, tour(1, 2, 3, 4), SQUARE_OPTIMUM),
        (SOP, tour(1, 3, 2, 4), 5 + 3 + 7),
        (NETWORK, walk((1, 2, 0), (2, 3, 1), (3, 4, 3), (4, 1, 4)), 6 + 5 + 1 + 3),
    ],
)
def test_the_checker_accepts_a_right_tour(tmp_path, instance, solution, cost):
    done = verdict_on(tmp_path, instance, solution, cost)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, f"it: valid, {cost} against the published 1000")


@pytest.mark.parametrize(
    ("instance", "solution", "changes", "complaint"),
    [
        (SQUARE, tour(1, 2, 3, 4), {"measured": 139}, "costs 140, not 139"),
        (SQUARE, tour(1, 2, 3, 4), {"published": 140}, "not below the published"),
        (SQUARE, tour(1, 2, 3, 4), {"fingerprint": "0" * 32}, "another fingerprint"),
        (SQUARE, tour(1, 2, 3, 4), {"instance_file": "absent"}, "absent is missing"),
        (SQUARE, tour(1, 2, 3), {}, "each cluster once"),
        (SQUARE, tour(1, 6, 2, 3, 4), {}, "each cluster once"),
        (SQUARE, "no tour", {}, "a file is damaged"),
        (SOP, tour(1, 2, 3, 4), {}, "a precedence is broken"),
        (SQUARE.replace("EOF", "GTSP_SET_ORDERING\n3 2 -1\nEOF"), tour(1, 2, 3, 4), {}, "a precedence is broken"),
        (NETWORK, walk((1, 2, 0), (2, 3, 1), (3, 4, 3), (4, 1, -1)), {}, "there is no link -1"),
        (NETWORK, walk((1, 2, 0), (2, 3, 1), (3, 4, 3)), {}, "not closed"),
        (NETWORK, walk((1, 3, 2), (3, 4, 3), (4, 1, 4)), {}, "leaves out a required link"),
        (NETWORK, walk((1, 2, 0), (2, 3, 1), (3, 1, 2)), {}, "leaves out a vertex"),
        (NETWORK, walk((1, 2, 0), (2, 3, 1), (3, 4, 3), (4, 1, 2)), {}, "link 2 does not join 4 and 1"),
        (NETWORK, walk((1, 4, 4), (4, 3, 3), (3, 2, 1), (2, 1, 0)), {}, "costs inf"),
    ],
)
def test_the_checker_refuses_a_wrong_tour(tmp_path, instance, solution, changes, complaint):
    done = verdict_on(tmp_path, instance, solution, SQUARE_OPTIMUM, **changes)
    assert done.returncode == 1
    assert complaint in done.stdout
