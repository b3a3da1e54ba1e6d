"""A stop from outside, by an event."""

import signal
import threading

import numpy as np
import pytest
from helpers import random_instance
from kinds.covering.test_overlap import viewpoints
from papers.test_lkh import INTERLEAVED, program, with_lkh

import gtsplab
from gtsplab import Instance, toolkit
from gtsplab._kinds.streets.town import town

POINTS = np.random.default_rng(0).random((600, 2))
PLAIN = Instance.from_coordinates(POINTS, np.arange(600) // 2)


def soon():
    stop = threading.Event()
    threading.Timer(0.2, stop.set).start()
    return stop


@pytest.mark.parametrize(
    "instance",
    [
        PLAIN,
        Instance.from_coordinates(POINTS, precedences=[(1, 2)]),
        Instance.from_coordinates(*viewpoints(600, 200, 0.1)),
        Instance.from_links(town(3000, "windy", required=0.5).links()),
    ],
    ids=["plain", "ordered", "covering", "streets"],
)
def test_another_thread_stops_a_solve(instance):
    handler = signal.getsignal(signal.SIGTERM)
    result = gtsplab.solve(instance, closed=False, time_limit=600, stop=soon())
    assert result.stop_reason == "interrupted"
    assert result.cost == gtsplab.check(instance, result.tour, closed=False)
    assert signal.getsignal(signal.SIGTERM) == handler


def test_an_event_that_is_already_set_still_gives_a_tour():
    stop = threading.Event()
    stop.set()
    assert len(gtsplab.solve(PLAIN, time_limit=600, stop=stop).tour) == PLAIN.m


@pytest.mark.parametrize("yields", [True, False])
def test_a_function_is_stopped_when_it_yields_or_calls_the_toolkit(yields):
    def endless(instance):
        tour = toolkit.first_tour(instance)
        yield tour
        while True:
            if yields:
                yield
            else:
                toolkit.optimise_clusters(instance, tour)

    assert gtsplab.solve(random_instance(0, 9, "plane"), endless, stop=soon()).stop_reason == "interrupted"


def test_a_child_that_dies_of_the_same_signal_does_not_lose_the_tour(tmp_path):
    class SetByTheChild:
        def is_set(self):
            return (tmp_path / "signalled").exists()

    dies = program(tmp_path, f"touch {tmp_path}/signalled; kill -TERM $$")
    assert with_lkh(INTERLEAVED, dies, stop=SetByTheChild()).stop_reason == "interrupted"
