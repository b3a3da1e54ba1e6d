"""Ends, groups and U-turns, against a search over every state of a walk."""

import heapq
import itertools
import math

import numpy as np
import pytest
from helpers import ROOT
from kinds.streets.test_arc_routing import CLASSES, random_graph

import gtsplab
from gtsplab import InfeasibleError, InputError, Instance
from gtsplab._solving.kind import kind_of
from gtsplab._solving.route import WantedRoute

POSTMAN = "gtsplab._kinds.streets.solver"
LINE = [("a", "b", 10), ("b", "c", 20), ("c", "d", 30)]


def ways(links):
    """(link, from, to, cost)"""
    for index, (tail, head, forwards, backwards, _) in enumerate(links):
        yield from ((index, *way) for way in ((tail, head, forwards), (head, tail, backwards)) if way[2] is not None)


def reachable(links, place):
    seen = {place}
    while new := {head for _, tail, head, _ in ways(links) if tail in seen} - seen:
        seen |= new
    return seen


def turn_costs(links, u_turn_cost):
    """By (link, the place where it is left and taken again)."""
    back = {(index, tail) for index, tail, head, _ in ways(links) if tail in reachable(links, head)}
    return {
        (index, place): u_turn_cost
        for index, place in back
        if links[index][0] != links[index][1] and any(other != index and at == place for other, at in back)
    }


def cheapest(links, groups, u_turn_cost=0, closed=True, start=None, end=None):
    """Dijkstra's algorithm over (place, last link, first place and link, what has been served)."""
    turn, steps = turn_costs(links, u_turn_cost), list(ways(links))
    goals = [index for index, link in enumerate(links) if link[4]]
    everything, is_circuit = 2 ** (len(goals) + len(groups)) - 1, closed and start is None

    def at(place):
        return sum(1 << (len(goals) + number) for number, group in enumerate(groups) if place in group)

    origins = [start] if start is not None else {place for link in links for place in link[:2]}
    waiting, seen = [(0, place, -1, place if closed else -1, -1, at(place)) for place in origins], set()
    best = math.inf
    while waiting and waiting[0][0] < best:
        cost, *state = heapq.heappop(waiting)
        place, last, origin, first, served = state
        if tuple(state) in seen:
            continue
        seen.add(tuple(state))
        if served == everything and (place == origin if closed else end in (None, place)):
            best = min(best, cost + (turn.get((last, place), 0) if is_circuit and last == first else 0))
        for link, tail, head, length in steps:
            if tail == place:
                now = served | at(head) | (1 << goals.index(link) if link in goals else 0)
                paid = cost + length + (turn.get((link, place), 0) if link == last else 0)
                heapq.heappush(waiting, (paid, head, link, origin, link if is_circuit and first < 0 else first, now))
    return best


def walked_cost(result, links, groups, u_turn_cost=0, closed=True, start=None, end=None):
    walk, taken, turn = result.walk, result.walk_links, turn_costs(links, u_turn_cost)
    assert start in (None, walk[0]) and end in (None, walk[-1]) and (walk[0] == walk[-1] or not closed)
    assert {index for index, link in enumerate(links) if link[4]} <= set(taken)
    assert all(set(group) & set(walk) for group in groups)
    steps = zip(taken, itertools.pairwise(walk), strict=True)
    total = sum(min(way[3] for way in ways(links) if way[:3] == (link, *pair)) for link, pair in steps)
    turning = range(0 if closed and start is None else 1, len(taken))
    return total + sum(turn.get((taken[step], walk[step]), 0) for step in turning if taken[step] == taken[step - 1])


def random_case(seed, places=6, chords=3):
    rng = np.random.default_rng(seed)
    links, stops = random_graph(seed, CLASSES[seed % len(CLASSES)], places, chords)
    if seed % 3 == 0:
        links = [(*link[:3], link[2], link[4]) for link in links]
    links.append((int(rng.integers(places)), places, 7, 7, bool(rng.integers(2))))  # A dead end.
    groups = [[stop] for stop in stops] + [rng.choice(places + 1, 2).tolist() for _ in range(rng.choice([0, 0, 2]))]
    first, last = rng.integers(places + 1, size=2).tolist()
    routes = [{}, {"start": first}, {"closed": False}]
    routes += [{"closed": False} | ends for ends in ({"start": first}, {"end": last}, {"start": first, "end": last})]
    return links, groups, rng.choice([0, 0, 9, math.inf]).item(), routes[rng.integers(len(routes))]


def as_if_large(monkeypatch):
    monkeypatch.setattr("gtsplab._solvers.auto.solver._ENUMERATION_WORK", 0)
    for name in ("_SMALL_LINKS", "_MEDIUM_LINKS", "_FEW_CLUSTERS"):
        monkeypatch.setattr(f"{POSTMAN}.postman.{name}", 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_against_brute_force(seed, monkeypatch):
    links, groups, u_turn_cost, route = random_case(seed)
    instance = Instance.from_links(links, required_vertices=groups, u_turn_cost=u_turn_cost)
    optimum, results = cheapest(links, groups, u_turn_cost, **route), [gtsplab.solve(instance, **route)]
    assert results[0].cost == optimum
    monkeypatch.setattr("gtsplab._solvers.auto.solver._ENUMERATION_WORK", 0)
    results.append(gtsplab.solve(instance, **route))
    assert results[1].cost == optimum
    assert results[1].optimal or u_turn_cost or any(len(set(group)) > 1 for group in groups)
    as_if_large(monkeypatch)
    results.append(gtsplab.solve(instance, **route))
    for result in results:
        assert result.cost == walked_cost(result, links, groups, u_turn_cost, **route)
        assert result.cost == gtsplab.check(instance, result.tour, **route) == result.trace[-1][1]
        assert (result.lower_bound or 0) <= optimum <= result.cost
        assert result.instance is instance and result.closed == route.get("closed", True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_large_methods_agree_with_the_small_ones(seed, monkeypatch):
    links, groups, u_turn_cost, route = random_case(seed, 50, 35)
    instance = Instance.from_links(links, required_vertices=groups, u_turn_cost=u_turn_cost)
    small = gtsplab.solve(instance, **route)
    as_if_large(monkeypatch)
    monkeypatch.setattr(f"{POSTMAN}.tour_regions._FIRST_REGION", 20)
    monkeypatch.setattr(f"{POSTMAN}.part._QUICK_TABLE", 0)
    monkeypatch.setattr(f"{POSTMAN}.part._NEAREST", 12)
    large = gtsplab.solve(instance, **route)
    assert large.cost == walked_cost(large, links, groups, u_turn_cost, **route)
    assert large.lower_bound <= small.cost and small.lower_bound <= large.cost <= 1.06 * small.cost


@pytest.mark.parametrize("seed", range(60))
def test_open_walks_on_maps_with_no_way_back(seed):
    rng = np.random.default_rng(seed)
    pairs = [(place, place + 1) for place in range(4)] + np.sort(rng.integers(5, size=(2, 2))).tolist()
    links = [(*pair, 5 + index, rng.choice([None, None, 3]), rng.random() < 0.6) for index, pair in enumerate(pairs)]
    links[0] = (*links[0][:4], True)
    route, u_turn_cost = {"closed": False, "start": rng.choice([None, 0, 1])}, rng.choice([0, 0, 4]).item()
    instance = Instance.from_links(links, unreachable="keep", u_turn_cost=u_turn_cost)
    optimum = cheapest(links, [], u_turn_cost, **route)
    if optimum == math.inf:
        with pytest.raises((InputError, InfeasibleError), match=r"no such walk|no feasible tour"):
            gtsplab.solve(instance, **route)
    else:
        assert gtsplab.solve(instance, **route).cost == optimum


@pytest.mark.parametrize("solver", ["gk", "glkh", "exact", "lns", lambda instance: [c[0] for c in instance.clusters]])
@pytest.mark.parametrize("reduce", [None, "combined"])
def test_other_solvers_keep_the_ends_and_the_turns(solver, reduce):
    links, _ = random_graph(3, "WPP", 6, 2)
    route, seen = {"closed": False, "start": 2, "end": 4}, []
    instance = Instance.from_links(links, u_turn_cost=11)
    result = gtsplab.solve(instance, solver, reduce=reduce, callback=seen.append, **route)
    assert result.cost == walked_cost(result, links, [], 11, **route) == gtsplab.check(instance, seen[-1].tour, **route)
    assert callable(solver) or result.cost == cheapest(links, [], 11, **route)


def test_ends_are_the_networks_own_vertices():
    instance = Instance.from_links([*LINE, ("d", "yard", 5, 5, False)])
    assert gtsplab.solve(instance, start="c").walk[::6] == ["c", "c"]
    assert gtsplab.solve(instance, end="yard").cost == 130
    path = gtsplab.solve(instance, closed=False, start="b", end="d")
    assert (path.walk, path.cost, path.served_cost, path.idle_cost, path.optimal) == (list("babcd"), 70, 60, 10, True)
    assert path.walk_served == [True, False, True, True]
    assert gtsplab.solve(instance, closed=False, start="b", end="d", initial_tour=path.tour, time_limit=0).cost == 70
    for route, message in [({"start": "z"}, "unknown vertex 'z'"), ({"start": "a", "end": "b"}, "is not closed")]:
        with pytest.raises(InputError, match=message):
            gtsplab.solve(instance, **route)


def test_a_start_with_no_way_back_is_named():
    instance = Instance.from_links([*LINE, ("gate", "a", 5, None, False)])
    assert gtsplab.solve(instance, closed=False, start="gate").cost == 65
    with pytest.raises(InputError, match="to the end gate"):
        gtsplab.solve(instance, start="gate")


def test_an_open_walk_that_a_clipped_street_rules_out_names_the_way_round():
    clipped = [*LINE, ("b", "off the map", 5, None)]
    with pytest.raises(InputError, match=r"no such walk.*\n.*--unreachable skip"):
        gtsplab.solve(Instance.from_links(clipped, unreachable="keep"), closed=False, start="a", end="d")
    assert gtsplab.solve(Instance.from_links(clipped, unreachable="skip"), closed=False, start="a", end="d").cost == 60


def test_the_search_ends_once_a_walk_with_u_turn_costs_meets_the_bound():
    village = gtsplab.read(ROOT / "docs/examples/edges.csv", unreachable="skip", u_turn_cost=200)
    result = gtsplab.solve(village, start=101, time_limit=600, iteration_limit=500)
    assert (result.cost, result.optimal) == (pytest.approx(7232.3), True)
    assert result.iterations < 500


def test_one_stop_of_each_group():
    roads = [(*link, link[2], False) for link in [("depot", "p", 4), ("p", "q", 3), ("q", "r", 9), ("depot", "s", 6)]]
    assert gtsplab.solve(Instance.from_links(roads, required_vertices=[["depot"], ["p", "r"], ["q", "s"]])).cost == 14
    named = Instance.from_links(roads, required_vertices={"home": ["depot"], "bank": {"p", "r"}, "shop": ["q", "s"]})
    result = gtsplab.solve(named)
    assert {"bank": "p", "shop": "q"}.items() <= dict(zip(result.cluster_labels, result.labels, strict=True)).items()
    for groups, message in [([["p", "z"]], "the stop 'z', which is no vertex"), ([[]], "group 0 has no stops")]:
        with pytest.raises(InputError, match=message):
            Instance.from_links(roads, required_vertices=groups)


def test_a_tuple_that_is_a_label_is_no_group():
    links = [(1, 2, 5, 5, False), (2, (1, 2), 7, 7, False)]
    assert gtsplab.solve(Instance.from_links(links, required_vertices=[1, (1, 2)])).cost == 24


def test_what_a_network_is_asked_for_changes_its_fingerprint():
    options = [{}, {"u_turn_cost": 1}, {"u_turn_cost": math.inf}, {"required_vertices": [["a", "b"]]}]
    assert len({Instance.from_links(LINE, **given).fingerprint for given in options}) == len(options)


@pytest.mark.parametrize("cost", [-1, math.nan, "much"])
def test_a_bad_u_turn_cost(cost):
    with pytest.raises(InputError, match="u_turn_cost"):
        Instance.from_links(LINE, u_turn_cost=cost)


@pytest.mark.parametrize("enumerates", [True, False])
def test_three_large_groups(enumerates, monkeypatch):
    if not enumerates:
        as_if_large(monkeypatch)
    links, groups = [(place, place + 1, 1, 1, False) for place in range(450)], np.arange(450).reshape(3, -1).tolist()
    assert gtsplab.solve(Instance.from_links(links, required_vertices=groups)).cost == 2 * 151


@pytest.mark.parametrize("stops", [{"home": "a", "shop": ("c", "d")}, {"a": ["a"], "d": ["c", "d"]}, {"a": 1, "c": 2}])
def test_a_dict_names_groups_unless_only_its_keys_are_vertices(stops):
    links = [(*link, link[2], False) for link in LINE]
    assert gtsplab.solve(Instance.from_links(links, required_vertices=stops)).cost == 60


@pytest.mark.parametrize("options", [{"u_turn_cost": 1}, {"required_vertices": [["a", "b"]]}])
def test_an_impossible_walk_is_named_with_turns_and_groups_too(options):
    with pytest.raises(InputError, match="no way leads from"):
        gtsplab.solve(Instance.from_links([*LINE, ("x", "y", 1)], unreachable="keep", **options), closed=False)


def test_slips_that_are_easy_to_make():
    with pytest.raises(InputError, match="required is the fifth"):
        Instance.from_links([("a", "b", 5, False)])
    with pytest.raises(InputError, match="the network has 1, which is of another type"):
        gtsplab.solve(Instance.from_links([(1, 2, 5)]), start="1")


@pytest.mark.parametrize("route", [{"start": 0}, {"end": 0}, {"start": 0, "end": 5}, {}])
def test_a_walk_on_an_undirected_network_keeps_its_direction_as_a_tour(route):
    instance = Instance.from_links([(*link[:3], link[2], True) for link in random_graph(0, "URPP", 7, 3)[0]])
    result = gtsplab.solve(instance, closed=False, **route)
    tasks = kind_of(instance, WantedRoute(closed=False, **route)).instance.tasks
    tour = tasks.tour_along(result.answer.walk.places, result.answer.walk.links)
    assert tasks.walk(tasks.arranged(tour)).paid.sum() == result.cost


def test_a_lone_one_way_street_has_an_open_walk_but_no_closed_one():
    instance = gtsplab.Instance.from_links([("a", "b", 3, None)], unreachable="keep")
    assert gtsplab.solve(instance, closed=False).cost == 3
    with pytest.raises(gtsplab.GtspError, match="no way back"):
        gtsplab.solve(instance)
