"""Tighten the relaxation round after round, and tell the run each better bound."""

from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._solvers.bounding.best_round import BestRound
from gtsplab._solvers.bounding.relaxation import SparseRelaxation

_FIRST_STEPS = 60  # In a round. Early rounds gain more from new cuts, and late ones from accuracy.
_GROWTH = 1.02
_MOST_STEPS = 500
_LEAST_ROUNDS = 25  # The first bounds swing too much to tell whether they have settled.
_COMPARED_ROUNDS = 12


def raise_bound(problem: Problem, run: Run, least_gain: float) -> None:
    """Go on until the last rounds have gained less than `least_gain` times a near edge for each cluster."""
    relaxation = SparseRelaxation(problem, run)
    best = BestRound(problem)
    if run.derivations is not None:
        run.derivations.append(best)
    history = list[int]()
    while not run.stopped:
        found = relaxation.tighten(int(min(_MOST_STEPS, _FIRST_STEPS * _GROWTH ** min(len(history), 1000))))
        if found is None:
            return
        best.consider(found)
        bound = found.bound
        run.prove(bound)
        history.append(max([bound, *history[-1:]]))
        if 2 * bound >= problem.forbidden // 4:  # No allowed tour costs so much.
            return
        if (
            len(history) >= _LEAST_ROUNDS
            and history[-1] - history[-_COMPARED_ROUNDS] < least_gain * relaxation.scales.sum()
        ):
            return
