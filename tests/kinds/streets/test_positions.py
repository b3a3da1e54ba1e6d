"""A start or an end that is given as a position."""

import json

import numpy as np
import pytest
from helpers import command, saved

import gtsplab
from gtsplab import InputError, Instance

LINKS = [("a", "b", 3), ("b", "c", 4), ("c", "a", 5)]
PLACES = {"a": (0, 0), "b": (3, 0), "c": (3, 4)}


@pytest.mark.parametrize("position", [(2.6, 0.5), [2.6, 0.5], np.array([2.6, 0.5]), "2.6,0.5", "(2.6, 0.5)"])
def test_a_position_means_the_nearest_vertex(position):
    walk = gtsplab.solve(Instance.from_links(LINKS, coordinates=PLACES), closed=False, start=position, end=(3, 5)).walk
    assert (walk[0], walk[-1]) == ("b", "c")


def test_in_degrees_the_nearest_is_that_on_the_globe():
    places = {"a": (10.015, 70), "b": (10, 70.01), "c": (10.1, 70.1)}  # 570 m to the east, and 1,100 m to the north.
    assert gtsplab.solve(Instance.from_links(LINKS, coordinates=places, degrees=True), start=(10, 70)).walk[0] == "a"
    assert gtsplab.solve(Instance.from_links(LINKS, coordinates=places, degrees=False), start=(10, 70)).walk[0] == "b"


def test_the_command_takes_one(tmp_path):
    table = saved(tmp_path, "from,to,cost,x1,y1,x2,y2\na,b,3,0,0,-3,0\nb,c,4,-3,0,-3,4\n", "streets.csv")
    assert json.loads(command("solve", table, "--start", "-2.9,3", "--json").stdout)["walk"][0] == "c"


def test_labels_that_are_their_own_positions():
    links = [(PLACES[tail], PLACES[head], cost) for tail, head, cost in LINKS]
    instance = Instance.from_links(links, coordinates={place: place for place in PLACES.values()})
    assert gtsplab.solve(instance, start=(2.6, 0.5)).walk[0] == (3, 0)


@pytest.mark.parametrize(
    ("links", "places", "start", "message"),
    [
        (LINKS, None, (1, 1), "needs a network with coordinates"),
        (LINKS, PLACES, (100, 1), "far from the network"),
        (LINKS, PLACES, (np.nan, 1), "far from the network"),
        (LINKS, PLACES, "d", "unknown vertex"),
        ([((0, 0), (0, 2), 1)], {(0, 0): (0, 0), (0, 2): (0, 6)}, (0, 3), "pairs of other numbers"),
    ],
)
def test_what_is_no_position_is_refused(links, places, start, message):
    with pytest.raises(InputError, match=message):
        gtsplab.solve(Instance.from_links(links, coordinates=places), start=start)
