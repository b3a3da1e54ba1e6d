"""Which methods auto tries, and how it shares the time between them."""

import numpy as np
import pytest
from helpers import KINDS, brute_force, random_instance

import gtsplab
from gtsplab import InputError, Instance
from gtsplab._experiments.families.recipe import Recipe
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.run import Run
from gtsplab._solvers.auto.race import Method, Race

METHODS = ["eax", "lns", "kicks", "beam", "undirected"]
LIMIT = 100


class ScriptedRace:
    """A race on a clock that only attempts move. Each method is a function from its effort to its cost."""

    def __init__(self, favourites, outsiders=None):
        self.now, self.seconds = 0.0, dict.fromkeys(favourites | (outsiders or {}), 0.0)
        self.turns = []
        # Vertex v costs v more than the least. The other clusters hold one vertex each.
        clusters = [0] * 2000 + list(range(1, 20))
        matrix = np.full((2019, 2019), 500)
        matrix[:2000] += np.arange(2000)[:, None]
        problem = prepare(Instance.from_matrix(matrix + np.arange(2019) % 2 * 500, clusters)).problem
        self.run = Run(self, seed=1, time_limit=LIMIT)
        self.run.begin(problem, lambda tour: None)
        fields = ([self._method(*item) for item in field.items()] for field in (favourites, outsiders or {}))
        self.race = Race(problem, self.run, *fields)

    def elapsed(self):
        return self.now

    def _method(self, name, extra_cost):
        def attempt(_, effort, deadline):
            seconds = max(min(effort, deadline - self.now), 0.01)
            self.now += seconds
            self.seconds[name] += seconds
            self.turns.append((name, seconds))
            return np.array([2 * int(extra_cost(seconds) / 2), *range(2000, 2019)], np.int32)

        return type(name, (Method,), {"name": name, "attempt": attempt})()


def improving(scale, floor=0):
    return lambda seconds: floor + scale / (1 + seconds) ** 0.5


@pytest.mark.parametrize("order", [("poor", "good"), ("good", "poor")])
def test_a_clear_loser_gets_next_to_no_time(order):
    scripts = {"poor": improving(300, floor=1600), "good": improving(300)}
    scripted = ScriptedRace({name: scripts[name] for name in order})
    scripted.race.fill_time()
    assert scripted.seconds["poor"] < 0.01 * LIMIT
    assert scripted.seconds["good"] > 0.99 * LIMIT


def test_attempts_begin_small_and_one_of_them_gets_most_of_the_time():
    scripted = ScriptedRace({"only": improving(300)})
    scripted.race.fill_time()
    seconds = [seconds for _, seconds in scripted.turns]
    assert seconds[0] < 0.001 * LIMIT
    assert max(seconds) > 0.6 * LIMIT


def test_an_outsider_that_starts_behind_can_still_win():
    scripted = ScriptedRace({"quick": improving(100, floor=200)}, {"slow": lambda seconds: 340 / (1 + 3 * seconds)})
    scripted.race.fill_time()
    assert scripted.seconds["slow"] > 0.8 * LIMIT


def test_without_a_limit_the_better_favourite_gets_the_full_effort_and_an_outsider_none():
    scripted = ScriptedRace({"poor": improving(300, floor=900), "good": improving(300)}, {"other": improving(1)})
    scripted.race.run_briefly(1)
    assert [name for name, _ in scripted.turns] == ["poor", "good", "good"]
    assert scripted.turns[-1] == ("good", 1)


def tried(result):
    return {key.removesuffix("_attempts") for key in result.statistics if key.endswith("_attempts")}


@pytest.mark.parametrize(
    ("family", "favourites"),
    [
        ("grid", {"eax"}),
        ("strokes", {"eax"}),
        ("asymmetric", {"undirected"}),
        ("scattered", {"lns"}),
        ("order_picking", {"lns"}),
        ("non_metric", {"beam"}),
        ("non_metric_symmetric", {"beam"}),
        ("drone_wide_turns", {"kicks", "lns"}),
    ],
)
def test_each_family_begins_with_the_methods_that_suit_it(family, favourites):
    size = {"strokes": 2, "drone_wide_turns": 8}.get(family, 5)
    assert tried(gtsplab.solve(Recipe(family=family, vertices=60 * size, cluster_size=size).generate())) == favourites


def test_methods_leaves_out_the_others_and_can_name_one_that_does_not_suit():
    instance = Recipe(family="scattered", vertices=200).generate()
    assert tried(gtsplab.solve(instance, parameters={"methods": ["beam", "eax"]})) == {"eax"}
    assert tried(gtsplab.solve(instance, parameters={"methods": ["beam"]})) == {"beam"}
    assert tried(gtsplab.solve(instance, time_limit=600, iteration_limit=300)) == {"lns", "eax"}


def test_a_small_instance_without_a_limit_comes_close_to_a_long_search():
    instance = Recipe(family="scattered", vertices=60, cluster_size=3).generate()
    patient = gtsplab.solve(instance, time_limit=600, iteration_limit=500)
    assert np.mean([gtsplab.solve(instance, seed=seed).cost for seed in range(10)]) <= 1.03 * patient.cost


@pytest.mark.parametrize("methods", [[], ["lns", "simplex"]])
def test_methods_must_name_some_that_exist(methods):
    with pytest.raises(InputError, match="methods"):
        gtsplab.solve(random_instance(0, 20, "plane"), parameters={"methods": methods})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_each_method_alone_finds_the_optimum_of_a_tiny_instance(method, kind, monkeypatch):
    monkeypatch.setattr("gtsplab._solvers.auto.solver._ENUMERATION_WORK", 0)
    instance = random_instance(6, 6, kind, largest=4)
    optimum = brute_force(instance)
    result = gtsplab.solve(instance, time_limit=20, target=optimum + 1e-9, parameters={"methods": [method]})
    assert result.cost == pytest.approx(optimum)
    assert tried(result) <= {method}
