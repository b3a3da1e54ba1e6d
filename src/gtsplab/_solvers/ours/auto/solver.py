"""Choose the methods for an instance, and share the time between them."""

import numpy as np

from gtsplab._core.forking import late_import
from gtsplab._core.settings import Settings
from gtsplab._model.streets.tasks import Tasks
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run, WalkRecord
from gtsplab._search.tours.enumeration import enumeration_work, solve_by_enumeration
from gtsplab._solvers.ours.auto.methods import suitable_methods
from gtsplab._solvers.ours.auto.race import Race
from gtsplab._solvers.ours.covering.cover import Cover
from gtsplab._solvers.ours.covering.solver import search_covering
from gtsplab._solvers.ours.ordered.order import Order
from gtsplab._solvers.ours.ordered.solver import search_in_order
from gtsplab._solvers.ours.teamwork import Team

_ENUMERATION_WORK = 3e7  # Costs looked at. Up to here, a proof takes no longer than a search.
_SHARE_WITHOUT_LIMIT = 0.5  # Of that, as the search is then a brief one.
_MORE_FOR_THREE = 100  # With only three clusters there is no other search to speak of.


class Parameters(Settings):
    """There are none."""


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    most_work = _ENUMERATION_WORK * (_SHARE_WITHOUT_LIMIT if run.time_limit is None else 1)
    if enumeration_work(np.diff(problem.start)) < most_work:
        solve_by_enumeration(problem, run)
    else:
        search(problem, run, fills_time=run.time_limit is not None)


def solve_on_graph(tasks: Tasks, run: Run, record: WalkRecord) -> bool:
    """False if that is left to `solve`, as the instance is tiny, or as no walk has been found."""
    sizes = np.bincount(tasks.clusters)
    if enumeration_work(sizes) < _ENUMERATION_WORK * (_MORE_FOR_THREE if len(sizes) <= 3 else 1):
        return False
    with late_import():  # HiGHS is slow to import.
        from gtsplab._solvers.ours.postman.solver import solve_network

    solve_network(tasks, run, record, lambda problem: search(problem, run, fills_time=run.time_limit is not None))
    return record.tour is not None


def search(problem: Problem, run: Run, fills_time: bool) -> None:
    problem = with_mirror(problem)
    with Team(run.threads) as team:
        race = Race(problem, run, suitable_methods(problem, run, team, briefly=not fills_time))
        if fills_time:
            race.fill_time()
        else:
            race.run_briefly()


def solve_in_order(problem: Problem, order: Order, run: Run) -> None:
    search_in_order(problem, order, run, fills_time=run.time_limit is not None)


def solve_covering(problem: Problem, cover: Cover, run: Run) -> None:
    search_covering(problem, cover, run, fills_time=run.time_limit is not None)
