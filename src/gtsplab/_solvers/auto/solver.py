"""Choose the methods for an instance, and share the time between them."""

import math
from collections.abc import Sequence
from typing import Annotated, get_args

import numpy as np
from pydantic import Field

from gtsplab._core.settings import Settings, added_later
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._search.tours.enumeration import enumeration_work, solve_by_enumeration
from gtsplab._solvers.auto.choice import MethodName, new_race
from gtsplab._solvers.auto.draft import drafts, is_drafted
from gtsplab._solvers.teamwork import Team

_ALL = get_args(MethodName)
_ENUMERATION_WORK = 3e7  # Costs looked at. Up to here, a proof takes no longer than a search.
_SHARE_WITHOUT_LIMIT = 0.5  # Of that, as the search is then a brief one.
_MORE_FOR_THREE = 100  # With only three clusters there is no other search to speak of.

# Without a time limit, the effort rises from the first of these to the second, between these numbers of clusters.
_BRIEF_EFFORTS = (0.22, 2.6)
_BRIEF_CLUSTERS = (20, 120)
_FULL_EFFORT_UP_TO = 250  # Clusters.


class Parameters(Settings):
    methods: Annotated[list[MethodName], Field(min_length=1)] = added_later(list(_ALL), "the methods that may be raced")


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    if enumerates(np.diff(problem.start), run):
        solve_by_enumeration(problem, run)
    else:
        search(problem, run, run.time_limit is not None, parameters.methods)


def enumerates(sizes: Indices, run: Run) -> bool:
    return enumeration_work(sizes) < _ENUMERATION_WORK * (_SHARE_WITHOUT_LIMIT if run.time_limit is None else 1)


def is_tiny(sizes: Indices) -> bool:
    """Whether clusters of these sizes are best left to enumeration."""
    most_work = _ENUMERATION_WORK * (_MORE_FOR_THREE if len(sizes) <= 3 else 1)
    return enumeration_work(sizes) < most_work


def search(problem: Problem, run: Run, fills_time: bool, methods: Sequence[MethodName] = _ALL) -> None:
    problem = with_mirror(problem)
    if is_drafted(problem.n, problem.m):
        for tour in drafts(problem, run):
            run.offer(tour)
        run.initial = run.best_tour
        if not run.has_time():
            return
    with Team(run.threads) as team:
        race = new_race(problem, run, team, methods)
        if fills_time:
            race.fill_time()
        else:
            race.run_briefly(_brief_effort(problem.m))


def _brief_effort(m: int) -> float:
    """Few clusters need little. With very many, the time should grow more slowly than their number."""
    return float(np.interp(m, _BRIEF_CLUSTERS, _BRIEF_EFFORTS)) * min(1, math.sqrt(_FULL_EFFORT_UP_TO / m))
