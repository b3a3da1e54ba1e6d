"""One population, evolved until it converges."""

import math

from pydantic import Field

from gtsplab._core.settings import Settings
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._solvers.eax.evolution import Evolution
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team


class Parameters(Settings):
    population: int = Field(100, ge=2, le=100_000, description="tours in the population")
    children: int = Field(15, ge=1, le=10_000, description="children tried for each pair of parents")


def solve(problem: Problem, parameters: Parameters, run: Run) -> None:
    problem = with_mirror(problem)
    with Team(run.threads) as team:
        evolution = Evolution(problem, run, team, parameters.children, survey=Survey(problem, run))
        tours = evolution.local_optima(parameters.population, run.time_limit or math.inf)
        if run.initial is not None:
            tours[0] = run.initial
        evolution.evolve(tours, run.time_limit or math.inf)
