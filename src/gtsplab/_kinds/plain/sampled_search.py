"""Search samples of clusters that are too large for the time, so that more vertices do not make the tour worse."""

import math
from itertools import chain, repeat
from typing import TYPE_CHECKING

import numpy as np

from gtsplab._kinds.plain.attempt import Attempt
from gtsplab._kinds.plain.choices import Choices
from gtsplab._kinds.plain.sampling import Sampler
from gtsplab._kinds.plain.search import CompiledSearch
from gtsplab._model.costs import Indices
from gtsplab._model.instance import costs_of
from gtsplab._search.run import InnerRun, Run
from gtsplab._solving.search import Job

if TYPE_CHECKING:
    from gtsplab._kinds.plain.kind import PlainKind

_PAIRS_A_SECOND = 2e5  # Of vertices within clusters, that a search can take on for each second that it has.
_FEWEST_PAIRS = 2e5  # So many it can take on in any case.
_SMALLEST_SAMPLE = 16
_LARGEST_SAMPLE = 256
_SHARES = (0.3, 0.4, 0.85)  # Of the time left, for the search of each sample. Each is drawn around the last one's tour.
_MOST_ENUMERATED = 3e9  # Tours of up to three clusters. To try them all takes a few seconds, and is a proof.


class SampledSearch(CompiledSearch):
    def __init__(self, job: Job, attempt_class: type[Attempt], kind: "PlainKind") -> None:
        super().__init__(job, attempt_class)
        self._plain = kind

    def _search(self) -> None:
        request = self._request
        if not request.solver.gets_samples or request.reduction or self._incumbent.tour is None:
            super()._search()
            return
        choices = self._plain.choices()
        sizes = np.bincount(choices.clusters)
        if _affordable_size(sizes, max(_FEWEST_PAIRS, _affordable_pairs(self._run, 1))) < sizes.max():
            is_provable = self._is_provable(sizes)
            self._search_samples(choices, fills_time=self._run.time_limit is not None and not is_provable)
            if not is_provable or self._run.stopped:
                return
        super()._search()

    def _is_provable(self, sizes: Indices) -> bool:
        if not self._plain.route.closed:
            sizes = np.append(sizes, 1)  # The depot.
        if len(sizes) <= 3:
            return math.prod(sizes.tolist()) <= _MOST_ENUMERATED
        return self._request.solver.load().enumerates(sizes, self._run)

    def _start(self) -> Indices | None:
        """A draft goes on from the fair tour. Small problems start afresh, as it does not help them."""
        solver = self._request.solver
        instance = self._kind.instance
        if solver.gets_samples and solver.load().is_drafted(instance.n, instance.m):
            return self._incumbent.tour
        return super()._start()

    def _search_samples(self, choices: Choices, fills_time: bool) -> None:
        kind = self._plain
        run = self._run
        incumbent = self._incumbent
        sampler = Sampler(costs_of(kind.instance), choices, kind.route.closed)
        if len(sampler.sites):
            incumbent.consider(kind.fair_tour_among(Choices.each_alone(sampler.sites[0])))
        for share in chain(_SHARES, repeat(_SHARES[-1])) if fills_time else _SHARES:
            if not run.has_time():
                return
            assert incumbent.tour is not None
            size = _affordable_size(sampler.sizes, _affordable_pairs(run, share) / 2)  # It needs time to converge.
            sample = sampler.sample(incumbent.tour, size, run.generator)
            inner = InnerRun(run, None if run.time_limit is None else share * run.remaining())
            self._attempt_class(self._request, inner, usable=sample).solve(incumbent.tour, incumbent.consider)
            if run.has_time():
                incumbent.consider(sampler.with_best_vertices(incumbent.tour))


def _affordable_pairs(run: Run, share: float) -> float:
    """How many pairs of vertices within clusters a search can take on, with this share of the time left."""
    return _FEWEST_PAIRS if run.time_limit is None else _PAIRS_A_SECOND * share * run.remaining()


def _affordable_size(sizes: Indices, most_pairs: float) -> int:
    """The largest sample of each cluster that leaves at most so many pairs in all."""
    limits = np.arange(_SMALLEST_SAMPLE, _LARGEST_SAMPLE + 1)
    counts = np.bincount(np.minimum(sizes, _LARGEST_SAMPLE))
    pairs = np.minimum.outer(limits, np.arange(len(counts))) ** 2 @ counts
    return int(limits[pairs <= most_pairs].max(initial=_SMALLEST_SAMPLE))
