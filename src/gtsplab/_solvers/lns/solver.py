"""One annealing, or with a time limit ever longer ones."""

import math

from pydantic import Field

from gtsplab._core.settings import Settings
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._solvers.annealing import Cooling, Effort, anneal
from gtsplab._solvers.lns.annealer import HEAT, RemoveAndInsert
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

# Of a time limit, for a first annealing that gives a good tour early.
_FIRST_SHARE = 0.05
# With time to spare, several annealings of this many times the usual length beat a single longer one.
_LONGEST = 10


class Parameters(Settings):
    steps_per_cluster: int = Field(1000, ge=1, description="removals and reinsertions in one annealing")
    most_removed: int = Field(15, ge=1, description="the most clusters that a step sets out to remove")
    hot: float = Field(HEAT.hot, gt=0, description="the first temperature, in typical edges")
    cold: float = Field(HEAT.cold, gt=0, description="the last temperature, in typical edges")


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    problem = with_mirror(problem)
    survey = Survey(problem, run)
    cooling = Cooling(hot=parameters.hot, cold=parameters.cold)
    annealers = [RemoveAndInsert(survey, run.random(), parameters.most_removed) for _ in range(run.threads)]
    steps = parameters.steps_per_cluster * problem.m
    with Team(run.threads) as team:
        if run.time_limit is None:
            anneal(annealers, team, run, cooling, Effort(steps, math.inf), start=run.initial)
            return
        early = run.deadline_for(_FIRST_SHARE)
        anneal(annealers, team, run, cooling, Effort(steps, early), start=run.initial)
        while not run.stopped and run.remaining() > 0:
            anneal(annealers, team, run, cooling, Effort(_LONGEST * steps, run.time_limit))
        run.stop("time_limit")
