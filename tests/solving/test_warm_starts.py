"""A warm start that misses clusters."""

import math

import numpy as np
import pytest
from helpers import command, length, matrix_of, random_instance, saved
from kinds.covering import test_overlap as covering
from kinds.ordered import test_precedences as ordered
from kinds.streets import test_arc_routing as streets

import gtsplab
from gtsplab import InputError, Instance
from gtsplab._kinds.plain import completion
from gtsplab._solving.kind import kind_of
from gtsplab._solving.route import WantedRoute


def completed(instance, tour, **route):
    kind = kind_of(instance, WantedRoute(**route))
    return kind.to_caller(kind.listed(kind.completed(tour))).tolist()


def some_of(tour, seed):
    is_kept = np.random.default_rng(seed).random(len(tour)) < 0.5
    return [vertex for vertex, kept in zip(tour, is_kept, strict=True) if kept] or tour[-1:]


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("kind", ["plane", "asymmetric", "negative", "forbidden"])
def test_one_cluster_goes_where_it_costs_least(kind, closed):
    for seed in range(20):
        instance = random_instance(seed, 7, kind)
        matrix = matrix_of(instance)
        tour = [members[0] for members in instance.clusters[1:]]
        ways = [[*tour[:at], vertex, *tour[at:]] for at in range(7) for vertex in instance.clusters[0]]
        least = min(length(matrix, way, closed) for way in ways)
        if least < math.inf and length(matrix, tour, closed) < math.inf:
            assert length(matrix, completed(instance, tour, closed=closed), closed) == least


@pytest.mark.parametrize("most_tried", [0, 10**6])
def test_points_on_a_circle_find_their_places(monkeypatch, most_tried):
    monkeypatch.setattr(completion, "_MOST_TRIED", most_tried)
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    instance = Instance.from_coordinates(np.stack([np.cos(angles), np.sin(angles)], axis=1))
    assert completed(instance, range(0, 3000, 3)) == list(range(3000))


def test_a_path_grows_at_both_ends():
    line = Instance.from_coordinates([(x, 0) for x in range(8)])
    assert completed(line, [3, 4], closed=False) == list(range(8))


def cases(seed):
    plain = random_instance(seed, 7, "plane" if seed % 2 else "asymmetric")
    pairs = ordered.random_pairs(seed, 7, 5)
    for closed, start, end in ordered.routes(plain, pairs):
        route = {"closed": closed, "start": start, "end": end}
        yield plain, route
        yield ordered.with_pairs(plain, pairs), route
    yield ordered.with_pairs(plain, [(3, other) for other in (0, 1, 2, 4, 5)] + [(5, 6)]), {}
    overlapping = covering.random_overlap(seed, 9, 6, "plane")
    yield overlapping, {}
    yield overlapping, {"closed": False, "start": 0}
    links, stops = streets.random_graph(seed, "WGRP", 6, 4)
    for route in ({}, {"start": links[0][0]}, {"closed": False, "end": links[1][0]}):
        yield Instance.from_links(links, required_vertices=stops, u_turn_cost=seed % 2), route


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_completes_a_tour_and_keeps_its_order(seed):
    for instance, route in cases(seed):
        part = some_of(gtsplab.solve(instance, iteration_limit=1, **route).tour, seed)
        whole = completed(instance, part, **route)
        assert [vertex for vertex in whole if vertex in part] == part
        cost = gtsplab.check(instance, whole, **route)
        assert gtsplab.solve(instance, initial_tour=part, time_limit=0, **route).cost <= cost


def test_what_is_given_must_still_obey_the_precedences():
    instance = Instance.from_coordinates([(0, 0), (1, 0), (2, 0), (3, 0)], precedences=[(0, 1), (1, 2)])
    with pytest.raises(InputError, match="breaks a precedence"):
        gtsplab.solve(instance, closed=False, initial_tour=[2, 0])


@pytest.mark.parametrize(
    ("before", "after", "cost"),
    [
        ("id,x,y\na,0,0\nb,3,0\nc,3,4\n", "id,x,y\nd,0,4\na,0,0\nb,3,0\nc,3,4\n", 14),
        (
            "from,to,cost,required\na,b,1,1\nb,c,2,1\nc,a,3,1\nb,d,5,0\n",
            "from,to,cost\na,b,1\nb,c,2\nc,a,3\nb,d,5\n",
            16,
        ),
    ],
)
def test_the_command_starts_from_the_tour_of_a_smaller_order(tmp_path, before, after, cost):
    tour = tmp_path / "tour.csv"
    command("solve", saved(tmp_path, before, "before.csv"), "--tour", tour)
    changed = saved(tmp_path, after, "after.csv")
    assert f"cost: {cost}" in command("solve", changed, "--initial-tour", tour, "--time-limit", 0).stdout
    assert "misses" in command("check", changed, tour).stderr
