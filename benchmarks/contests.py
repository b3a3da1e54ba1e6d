"""What the comparisons of speed share: their instances, their runs, and the ratios with their intervals."""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from common import Journal, loader

import gtsplab
from gtsplab._experiments.catalogue import best_known
from gtsplab._experiments.families.recipe import FAMILIES, Recipe

FILES = Path("results/benchmarks/instances")
CAP = 30  # Seconds, for a run that is to reach the best known value.
RESAMPLES = 4000


class Run(NamedTuple):
    cost: float
    cpu_seconds: float
    seconds: float


class Ratio(NamedTuple):
    """With its 95 % interval."""

    value: float
    low: float
    high: float

    def text(self, digits=2):
        return f"{self.value:.{digits}f} ({self.low:.{digits}f} to {self.high:.{digits}f})"


@cache
def libraries():
    comparisons = yaml.safe_load(Path("config/rivals.yaml").read_text())["comparisons"]
    return {name: comparisons[name.lower()]["instances"] for name in ("GTSPLIB", "BAF", "MOM")}


def is_held_out(name):
    """Every other instance of a library, from its first. The search was not tuned on those."""
    return any(name in names[::2] for names in libraries().values())


def generated(family, clusters, size=None, seed=1):
    size = size or FAMILIES[family].cluster_size
    return Recipe(family=family, vertices=clusters * size, cluster_size=size, seed=seed)


def name_of(subject):
    """A subject is a published instance's name, or a recipe."""
    return subject if isinstance(subject, str) else subject.name


@lru_cache(maxsize=1)
def _stored(subject):
    """The instance as every version reads it, and its file."""
    path = FILES / f"{name_of(subject)}.gtsp"
    if not path.exists():
        FILES.mkdir(parents=True, exist_ok=True)
        gtsplab.write(loader()(subject) if isinstance(subject, str) else subject.generate(), path)
    return gtsplab.read(path), str(path)


class Contest:
    """Runs are kept in a journal, so a comparison resumes where it stopped. The versions must be commits."""

    def __init__(self, name):
        self._journal = Journal(name)

    def runs(self, subject, seeds, *entrants):
        """Each entrant is a version and its options for `solve`. They take turns. Returns a list of runs for each."""
        by_seed = [
            [self._run(subject, version, options | {"seed": seed}) for version, options in entrants] for seed in seeds
        ]
        return [list(runs) for runs in zip(*by_seed, strict=True)]

    def times_to_best(self, name, seeds, *entrants, clock="cpu_seconds"):
        """For each entrant, a row for each run: its seconds, and whether it reached the best known value."""
        best = best_known(name).cost
        stopping = [(version, options | {"time_limit": CAP, "target": best}) for version, options in entrants]
        return [
            np.array([(getattr(run, clock), run.cost <= best) for run in runs])
            for runs in self.runs(name, seeds, *stopping)
        ]

    def _run(self, subject, version, options):
        key = (version.name, name_of(subject), *(f"{name}={value}" for name, value in sorted(options.items())))
        return Run(*self._journal.measure(key, _checked_run, subject, version, options))


def _checked_run(subject, version, options):
    instance, path = _stored(subject)
    tour, cpu_seconds, seconds = version.ask(path, options)
    return gtsplab.check(instance, tour), round(cpu_seconds, 5), round(seconds, 5)


def column(runs, field):
    """From a list of runs for each entrant, an array for each."""
    return [np.array([getattr(run, field) for run in of_entrant]) for of_entrant in runs]


def time_to_best(runs):
    """All the time, divided by the runs that reached the best known value; by one, if none did."""
    return runs[..., 0].sum(axis=-1) / np.maximum(1, runs[..., 1].sum(axis=-1))


def mean(runs):
    return runs.mean(axis=-1)


def ratio(pairs, measure):
    """The geometric mean over the instances of the first's measure divided by the second's.

    Each pair has two arrays of runs on one instance. The interval comes from resampling the runs.
    """
    random = np.random.default_rng(0)

    def resampled(runs):
        return measure(runs[random.integers(len(runs), size=(RESAMPLES, len(runs)))])

    value = np.mean([np.log(measure(first) / measure(second)) for first, second in pairs])
    samples = np.mean([np.log(resampled(first) / resampled(second)) for first, second in pairs], axis=0)
    return Ratio(*np.exp([value, *np.quantile(samples, [0.025, 0.975])]).tolist())
