"""Choose the methods for an instance, and share the time between them."""

from gtsplab._core.forking import late_import
from gtsplab._core.settings import Settings
from gtsplab._search.enumeration import enumeration_work, solve_by_enumeration
from gtsplab._search.merging import merged, new_merger
from gtsplab._search.mirroring import with_mirror
from gtsplab._search.problem import Problem, tour_cost
from gtsplab._search.run import Run
from gtsplab._search.teamwork import Team
from gtsplab._solvers.auto.methods import SCATTERED, Method, suitable_methods
from gtsplab._solvers.auto.regions import improve_by_regions
from gtsplab._solvers.auto.shape import scatter
from gtsplab._solvers.eax.evolution import Evolution

_ENUMERATION_WORK = 3e7
_REGIONS_FROM = 1000
# Each method's share of a time limit for its first attempt; and how far behind it may be to get another.
_TRIAL_SHARE, _STILL_IN_THE_RACE = 0.07, 0.005


class Parameters(Settings):
    """There are none."""


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    if enumeration_work(problem) < _ENUMERATION_WORK:
        solve_by_enumeration(problem, run)
    elif run.tasks is not None:
        with late_import():  # HiGHS is slow to import.
            from gtsplab._solvers.postman.solver import solve_network

        if not solve_network(run.tasks, run) and not run.stopped:
            search(problem, run, fills_time=run.time_limit is not None)
    else:
        search(problem, run, fills_time=run.time_limit is not None)


def search(problem: Problem, run: Run, fills_time: bool) -> None:
    problem, spread = with_mirror(problem), scatter(problem)
    run.statistics["scatter"] = round(spread, 2)
    with Team(run.threads) as team:
        if spread < SCATTERED and problem.m > _REGIONS_FROM:
            first = Evolution(problem, run, team).local_optima(1)[0]
            improve_by_regions(problem, run, team, first if run.best_tour is None else run.best_tour, fills_time)
        else:
            _race(problem, run, suitable_methods(problem, run, team, spread), fills_time)


def _race(problem: Problem, run: Run, methods: list[Method], fills_time: bool) -> None:
    """Try each method once, then go on with those that did best."""
    merger = new_merger(problem.m)

    def attempt(method: Method, effort: float, share: float) -> None:
        if run.remaining() <= 0:
            run.stop("time_limit")
        if run.stopped:
            return
        tour = method.attempt(effort, run.elapsed() + share * run.remaining())
        method.cost = min(method.cost, tour_cost(problem, tour))
        run.offer(tour if run.best_tour is None else merged(problem, merger, tour, run.best_tour))
        run.statistics[f"{method.name}_attempts"] = run.statistics.get(f"{method.name}_attempts", 0) + 1

    for method in methods:
        attempt(method, 1, _TRIAL_SHARE if len(methods) > 1 else 1)
    while fills_time and not run.stopped:
        best = min(method.cost for method in methods)
        leaders = [method for method in methods if method.cost <= best + _STILL_IN_THE_RACE * abs(best)]
        for place, method in enumerate(leaders):
            attempt(method, method.greatest_effort, 1 / (len(leaders) - place))
