"""The search tree: best bound first, and depth first while many nodes are open."""

import math
from collections.abc import Callable

import numpy as np

from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._solvers.exact.branching import Decision
from gtsplab._solvers.exact.checkpoint import Checkpoint, Progress
from gtsplab._solvers.exact.goal import Goal
from gtsplab._solvers.exact.node import Node, Worker
from gtsplab._solvers.exact.reduced_costs import ReducedCosts
from gtsplab._solvers.exact.relaxation import NodeRelaxation
from gtsplab._solvers.exact.transcript import Transcript

_OPEN_VERTICES = 500_000  # Open nodes times vertices. Each holds a program, of about a kilobyte for each vertex.
_SAVING_SECONDS = 20
_SAVING_SHARE = 0.02  # Of the time, at most. A transcript is copied whole, and grows as the proof goes on.
_SEARCH_GROWTH = 4  # A better tour is sought whenever the tree has grown by this factor.


class BranchingTree:
    def __init__(self, problem: Problem, costs: ReducedCosts, run: Run, checkpoint: Checkpoint | None) -> None:
        self._problem = problem
        self._run = run
        self._checkpoint = checkpoint
        self._earlier = checkpoint.load() if checkpoint else None
        self._transcript = self._new_transcript(costs)
        if self._earlier:
            run.offer(np.array(self._earlier.tour, np.int32))
            run.statistics |= {"nodes": self._earlier.nodes, "earlier_seconds": self._earlier.seconds}
        goal = Goal(problem, costs, run)
        self._goal = goal
        if self._earlier:
            goal.announce(min(self._earlier.least_closed, *(bound for bound, _ in self._earlier.open_nodes)))
        usable = costs.usable & (costs.costs <= goal.upper)
        tour = np.asarray(run.best_tour)
        relaxation = NodeRelaxation(problem, costs.costs, usable, tour, goal.upper, goal.unit)
        self._worker = Worker(problem, relaxation, goal, run, self._transcript)
        self._open = [Node(0, tuple(Decision(link, True) for link in costs.forced), None)]
        self._next_saving = run.elapsed() + _SAVING_SECONDS

    def _new_transcript(self, costs: ReducedCosts) -> Transcript | None:
        """One that a checkpoint has is carried on in any case, for a later run may want the certificate."""
        checkpoint = self._checkpoint
        earlier = self._earlier
        derivations = self._run.derivations
        if derivations is None and not (checkpoint and earlier and checkpoint.has_transcript(earlier)):
            return None
        transcript = Transcript(self._problem, costs.tolls)
        if checkpoint and earlier:
            checkpoint.load_transcript(earlier, transcript)
        if derivations is not None:
            derivations.append(transcript)
        return transcript

    def explore(self, seek_tour: Callable[[], None]) -> bool:
        """False if it broke off to be begun again."""
        run = self._run
        goal = self._goal
        count = 0
        next_search = 1
        while self._close_beaten() and run.next_iteration():
            node = self._next()
            bound, children = self._worker.work(node)
            if node.start is None:
                run.root_bound = goal.problem_bound(bound)
            count += 1
            run.statistics["nodes"] = run.statistics.get("nodes", 0) + 1
            if run.stopped:
                break
            self._open = [other for other in self._open if other is not node]
            self._add_children(node, children)
            if not children:
                goal.least_closed = min(goal.least_closed, bound)
            if goal.needs_finer_steps:
                if self._checkpoint:
                    self._checkpoint.delete()
                return False
            if count == next_search and self._open:
                next_search *= _SEARCH_GROWTH
                seek_tour()
            if (began := run.elapsed()) > self._next_saving:
                self._save()
                self._next_saving = began + max(_SAVING_SECONDS, (run.elapsed() - began) / _SAVING_SHARE)
        self._save()
        return True

    def _close_beaten(self) -> bool:
        """Announce the bound. Returns whether any node is still open."""
        goal = self._goal
        cutoff = self._goal.cutoff
        goal.least_closed = min([goal.least_closed, *(node.bound for node in self._open if node.bound >= cutoff)])
        self._open = [node for node in self._open if node.bound < cutoff]
        goal.announce(min((node.bound for node in self._open), default=math.inf))
        return bool(self._open)

    def _next(self) -> Node:
        """Of equals, the newest comes first."""
        if len(self._open) * self._problem.n > _OPEN_VERTICES:
            return self._open[-1]
        return min(reversed(self._open), key=lambda node: node.bound)

    def _add_children(self, node: Node, children: list[Node]) -> None:
        """The open nodes of an earlier run take the place of the root's children, and start from its program."""
        if not children:
            return
        bound, decisions, start = children[0]
        if self._earlier and node.start is None:
            self._goal.least_closed = min(self._goal.least_closed, self._earlier.least_closed)
            self._open += [
                Node(max(own, bound), its_decisions, start) for own, its_decisions in self._earlier.open_nodes
            ]
            return
        self._open += children
        if self._transcript:
            self._transcript.add_branching(node.decisions, decisions[-1].choice)

    def _save(self) -> None:
        run = self._run
        checkpoint = self._checkpoint
        is_finished = run.is_proved or (not self._open and self._goal.least_closed >= self._goal.cutoff)
        if checkpoint and is_finished:
            checkpoint.delete()
        elif checkpoint and self._open and self._open[0].start is not None:
            progress = Progress(
                tour=np.asarray(run.best_tour).tolist(),
                least_closed=self._goal.least_closed,
                open_nodes=[(node.bound, node.decisions) for node in self._open],
                nodes=run.statistics["nodes"],
                seconds=run.statistics.get("earlier_seconds", 0) + run.elapsed(),
            )
            checkpoint.save(progress, self._transcript)
