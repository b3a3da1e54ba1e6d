"""Choose the methods for an instance, and share the time between them."""

from gtsplab._core.forking import late_import
from gtsplab._core.settings import Settings
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.problem import Problem, tour_cost
from gtsplab._search.run import Run
from gtsplab._search.tours.enumeration import enumeration_work, solve_by_enumeration
from gtsplab._search.tours.merging import merged, new_merger, same_cycle
from gtsplab._solvers.ours.auto.methods import SCATTERED, Method, suitable_methods
from gtsplab._solvers.ours.auto.regions import improve_by_regions
from gtsplab._solvers.ours.auto.shape import scatter
from gtsplab._solvers.ours.eax.evolution import Evolution
from gtsplab._solvers.ours.teamwork import Team

_ENUMERATION_WORK = 3e7  # Costs looked at. Up to here, a proof takes no longer than a search.
_REGIONS_FROM = 1000  # Clusters. One population's time grows faster than that of regions.
_TRIAL_SHARE = 0.07  # Of a time limit, for each method's first attempt.
_STILL_IN_THE_RACE = 0.005  # A method that is this share behind the best still gets more attempts.


class Parameters(Settings):
    """There are none."""


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    if enumeration_work(problem) < _ENUMERATION_WORK:
        solve_by_enumeration(problem, run)
    elif run.tasks is not None:
        with late_import():  # HiGHS is slow to import.
            from gtsplab._solvers.ours.postman.solver import solve_network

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
        # A small instance is often done after one attempt, and then merging need not even be compiled.
        if run.best_tour is not None and not same_cycle(problem, tour, run.best_tour):
            tour = merged(problem, merger, tour, run.best_tour)
        run.offer(tour)
        run.statistics[f"{method.name}_attempts"] = run.statistics.get(f"{method.name}_attempts", 0) + 1

    for method in methods:
        attempt(method, effort=1, share=_TRIAL_SHARE if len(methods) > 1 else 1)
    while fills_time and not run.stopped:
        best = min(method.cost for method in methods)
        leaders = [method for method in methods if method.cost <= best + _STILL_IN_THE_RACE * abs(best)]
        for place, method in enumerate(leaders):
            attempt(method, effort=method.greatest_effort, share=1 / (len(leaders) - place))
