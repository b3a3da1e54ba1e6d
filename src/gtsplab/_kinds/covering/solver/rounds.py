"""Enumerate a small instance. Anneal any other again and again, for ever longer."""

import itertools

import numpy as np

from gtsplab._kinds.covering.solver.annealer import CoverAnnealer
from gtsplab._kinds.covering.solver.copies import Copies, has_home
from gtsplab._kinds.covering.solver.cover import Cover
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.neighbours import nearest_vertices
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._search.tours.enumeration import enumeration_work
from gtsplab._solvers.annealing import Cooling, Effort, anneal
from gtsplab._solvers.teamwork import Team

_ENUMERATION_WORK = 3e7  # Costs looked at.
_MOST_VISITS = 30_000  # Partial tours, which are many only if costs are not metric. They take up to a second.
_NEAR = 10  # Vertices.
_HEAT = Cooling(hot=0.4, cold=0.03)  # The share of worse steps that is accepted.
_FIRST_STEPS = 300  # For each stop that a tour can have.
_GROWTH = 1.4  # Of the steps, from one annealing to the next.


def copy_counts(problem: Problem, cover: Cover) -> Indices:
    """The sizes of the clusters of `Copies`."""
    return np.append(cover.members.sizes, 1) if has_home(problem, cover) else cover.members.sizes


def search_covering(problem: Problem, cover: Cover, run: Run, fills_time: bool) -> None:
    if enumeration_work(copy_counts(problem, cover)) < _ENUMERATION_WORK:
        Copies(problem, cover, run).enumerate(_MOST_VISITS)
    if run.stopped or run.lower_bound is not None:
        return
    near = nearest_vertices(problem, min(_NEAR, problem.n - 1)).heads
    first = run.best_tour
    steps = float(_FIRST_STEPS * min(cover.m, problem.n))
    with Team(run.threads) as team:
        annealers = [CoverAnnealer(problem, cover, near, run) for _ in range(team.size)]
        for afresh in itertools.cycle((True, False)) if fills_time else [True]:
            start = first if afresh else run.best_tour
            deadline = run.deadline_for(1)
            anneal(annealers, team, run, _HEAT, Effort(steps, deadline), start=start)
            steps *= _GROWTH
            if not run.has_time():
                break
