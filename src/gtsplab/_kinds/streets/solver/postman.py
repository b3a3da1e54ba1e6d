"""Solve a polynomial problem exactly. Otherwise bound it and round that, and then improve the walk region by region."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np

from gtsplab._core.arrays import Floats
from gtsplab._kinds.streets.model.tasks import Tasks
from gtsplab._kinds.streets.model.walks import WalkEnds
from gtsplab._kinds.streets.solver.chinese import Answer, polynomial_answers, service_bound
from gtsplab._kinds.streets.solver.part import Part
from gtsplab._kinds.streets.solver.pass_regions import PassRegions
from gtsplab._kinds.streets.solver.record import WalkRecord
from gtsplab._kinds.streets.solver.relaxation import WalkRelaxation
from gtsplab._kinds.streets.solver.relaxed_bound import relaxed_bound, spanning_bound
from gtsplab._kinds.streets.solver.rounding import Rounder
from gtsplab._kinds.streets.solver.streets import Passes, Streets
from gtsplab._kinds.streets.solver.tour_regions import TourRegions
from gtsplab._kinds.streets.solver.translation import Translation, nearest_of_each_group
from gtsplab._kinds.streets.solver.tree import WalkTree
from gtsplab._kinds.streets.solver.turns import Method, share_time, take_turns
from gtsplab._kinds.streets.solver.worker import Stopped, TooLate, Worker
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.run import Run
from gtsplab._solvers.teamwork import Team

_SMALL_LINKS = 450  # Up to this size, the whole tree has a fair chance of being finished.
_SMALL_NODES = 400  # The most nodes of that tree.
_SMALL_SHARE = 0.7  # Of the time left, for that tree.
_MEDIUM_LINKS = 4000  # Up to this size, the simplex method solves the root, which may settle the matter.
_ROOT_SHARE = 0.15
_LARGE_LINKS = 20_000  # From this size on, exact methods take a while, and a quick walk comes first.

_EXACT_SHARE = 0.75
_NEAR_TIES = 1e-7  # As a share of the cost: the most that the rounding of a matching's weights leaves open.
_RELAXATION_SHARE = 0.25
_ROUNDS_PER_LOOK = 4  # Between two looks at the relaxation's bound.
_STALLED = 1e-4  # The relaxation ends when the bound has risen by a smaller share since the last look.
_MOST_LOOKS = 25
_POLISHING_GAIN = 5e-4  # Of the cost. Polishing ends with a round that gains less.

_FEW_CLUSTERS = 700  # Up to here, the whole GTSP can be searched at once.
_MOST_TASKS = 5000  # The most vertices of that GTSP.
_SPARSE = 0.15  # If a smaller share of the links is required, that is better than searching the graph.

# With no time limit, a round of sweeps that gains less than this share of the cost is the last.
_WORTHWHILE = 2e-4
_WORTHWHILE_IF_LARGE = 2e-3


def solve_network(tasks: Tasks, run: Run, record: WalkRecord, search: Callable[[Problem], None]) -> None:
    """`search` solves a GTSP for `run`."""
    with suppress(Stopped), Worker(run) as worker:
        _Postman(tasks, run, record, worker).solve(search)


class _Postman:
    def __init__(self, tasks: Tasks, run: Run, record: WalkRecord, worker: Worker) -> None:
        self._tasks = tasks
        self._run = run
        self._record = record
        self._worker = worker
        network = tasks.network
        self._whole = Translation(tasks, tasks.walk_ends)  # Every walk is a solution of this, so it gives the bounds.
        self._is_plain = not (network.groups or network.u_turn_cost)  # Then the reverse holds too.
        self._has_stops = self._whole.streets.stops[: len(network.labels)].any()  # Groups are not among them.
        self._links = len(self._whole.streets.ends)
        self._chosen = nearest_of_each_group(tasks) if network.groups else None
        self._relaxation: WalkRelaxation | None = None
        self._is_settled = False  # Whether only near ties stand between the best walk and a proof.
        is_few = 3 < tasks.clusters[-1] + 1 <= _FEW_CLUSTERS and len(tasks.clusters) <= _MOST_TASKS
        self._suits_gtsp = is_few and (network.required.sum() < _SPARSE * self._links or not self._is_plain)

    def solve(self, search: Callable[[Problem], None]) -> None:
        self._run.next_iteration()
        self._prove(service_bound(self._whole.streets))
        for stage in self._first_stages():
            if not self._is_done():
                stage()
        if self._is_done() or self._record.tour is None:
            return
        if self._suits_gtsp:
            self._search_gtsp(search)
        else:
            with Team(self._run.threads) as team:
                self._improve(team)

    def _first_stages(self) -> list[Callable[[], None]]:
        if not self._has_stops:
            return []
        if self._links <= _SMALL_LINKS:
            return [self._search_whole]
        if self._suits_gtsp and self._links >= _LARGE_LINKS:
            return [self._solve_if_polynomial, lambda: self._prove(spanning_bound(self._whole.streets))]
        stages = [self._solve_if_polynomial, self._relax, self._round, self._search_whole]
        is_hurried = self._links >= _LARGE_LINKS and self._run.time_limit is not None
        return [self._walk_quickly, *stages] if is_hurried else stages

    def _search_gtsp(self, search: Callable[[Problem], None]) -> None:
        tasks = self._tasks
        run = self._run
        everywhere = np.ones(len(tasks.network.labels), np.bool_)
        part = Part(tasks, np.array(self._record.tour), np.arange(tasks.depot), everywhere, run)
        if not run.stopped:
            run.begin(part.problem, lambda tour: self._record.offer(part.whole_tour(tour)))
            run.initial = part.tour
            run.offer(part.tour)
            search(part.problem)

    def _is_done(self) -> bool:
        return self._run.stopped or self._is_settled or self._record.is_proved()

    def _prove(self, bound: Fraction) -> None:
        self._record.prove(bound / Fraction(self._whole.streets.scale))

    def _offer(self, translation: Translation, passes: Passes | None) -> None:
        if passes is not None:
            self._record.offer(translation.tour_of(passes, self._run.generator))

    def _rounder(self, streets: Streets) -> Rounder:
        return Rounder(streets, self._run.generator, self._worker)

    def _walk_quickly(self) -> None:
        translation = self._settled(np.zeros(len(self._whole.streets.ends)))
        streets = translation.streets
        if self._tasks.network.undirected:  # Then an Euler circuit finds the directions.
            self._offer(translation, np.outer(self._rounder(streets).even_passes(np.zeros(len(streets.ends))), [1, 0]))

    def _exact_answers(self, translation: Translation) -> Iterator[Answer]:
        """A matching's time is hard to foresee. If the first answer is late, the other stages get what is left."""
        self._worker.deadline = self._run.deadline_for(_EXACT_SHARE)
        try:
            with suppress(TooLate):
                for answer in polynomial_answers(translation.streets, self._worker):
                    self._worker.deadline = math.inf
                    yield answer
        finally:
            self._worker.deadline = math.inf

    def _solve_if_polynomial(self) -> None:
        for passes, bound in self._exact_answers(self._whole):
            self._prove(self._whole.streets.rounded_up(bound))
            if self._whole.streets.is_connected(passes):
                self._offer(self._whole, passes)
            if self._is_done():
                return
        self._is_settled = self._record.cost * (1 - _NEAR_TIES) <= (self._record.bound or 0)

    def _relax(self) -> None:
        streets = self._whole.streets
        run = self._run
        bound = Fraction(0)
        deadline = self._run.deadline_for(_RELAXATION_SHARE / (3 if self._suits_gtsp else 1))
        self._prove(spanning_bound(streets))
        self._relaxation = WalkRelaxation(streets, run)
        for _ in range(_MOST_LOOKS):
            for _ in range(_ROUNDS_PER_LOOK):
                if run.elapsed() < deadline:
                    self._relaxation.tighten()
            before = bound
            bound = relaxed_bound(streets, self._relaxation)
            self._prove(bound)
            if run.stopped or run.elapsed() > deadline or bound - before <= _STALLED * bound:
                return

    def _settled(self, extra: Floats) -> Translation:
        """With a stop chosen from each group, and both ends of the walk."""
        if not self._whole.has_hubs and self._chosen is None:
            return self._whole
        return Translation(self._tasks, self._whole.likeliest_ends(extra), self._chosen)

    def _round(self) -> None:
        extra = self._relaxation.extra if self._relaxation else np.zeros(self._links)
        translation = self._settled(extra)
        if translation is not self._whole:
            for passes, _ in islice(self._exact_answers(translation), 1):
                if translation.streets.is_connected(passes):
                    self._offer(translation, passes)
                    return
        rounder = self._rounder(translation.streets)
        rounded = rounder.rounded(translation.on_real_links(extra))
        self._offer(translation, rounded)
        self._polish(translation, rounded)

    def _polish(self, translation: Translation, passes: Passes | None) -> None:
        for better in self._rounder(translation.streets).polishings(passes, _POLISHING_GAIN):
            self._offer(translation, better)

    def _search_whole(self) -> None:
        streets = self._whole.streets
        is_small = len(self._whole.streets.ends) <= _SMALL_LINKS
        if not is_small and (len(streets.ends) > _MEDIUM_LINKS or streets.is_rural or not self._is_plain):
            return
        tree = WalkTree(streets, self._run, self._worker, None, lambda passes: self._offer(self._whole, passes))
        if self._relaxation:
            cuts = self._relaxation.cuts
            priced = self._relaxation.prices > 0
            tree.add_cuts(cuts.borders[priced].indices, cuts.borders[priced].indptr, cuts.needs[priced])
        try:
            nodes, share = (_SMALL_NODES, _SMALL_SHARE) if is_small and self._is_plain else (1, _ROOT_SHARE)
            tree.explore(nodes, self._run.deadline_for(share))
        finally:
            self._prove(tree.bound)

    def _present_passes(self) -> tuple[Translation, Passes]:
        walk = self._tasks.walk(np.array(self._record.tour))
        translation = self._whole
        if translation.has_hubs:
            translation = Translation(self._tasks, WalkEnds(False, int(walk.places[0]), int(walk.places[-1])))
        return translation, translation.passes_of(walk.places, walk.links)

    def _improve(self, team: Team) -> None:
        run = self._run
        record = self._record
        by_tours = TourRegions(self._tasks, run, team)
        by_passes = PassRegions(run, self._worker)

        def sweep_tours(deadline: float) -> None:
            by_tours.sweep(np.array(record.tour), deadline, record.offer)

        def sweep_passes(deadline: float) -> None:
            translation, passes = self._present_passes()
            self._offer(translation, by_passes.sweep(translation.streets, passes, deadline))
            if translation is self._whole:
                self._prove(by_passes.bound)

        # In a small network, a region of passes takes in so much that tours would only take its time.
        needs_tours = not self._is_plain or (self._whole.streets.is_rural and self._links > _SMALL_LINKS)
        methods: list[Method] = [sweep_tours] if needs_tours else []
        if self._is_plain:
            methods += [sweep_passes, lambda _: self._polish(*self._present_passes())]
        if run.time_limit is None:
            take_turns(
                methods, record, self._is_done, _WORTHWHILE_IF_LARGE if self._links >= _LARGE_LINKS else _WORTHWHILE
            )
        else:
            share_time(methods, record, lambda: self._is_done() or by_passes.is_finished, run)
