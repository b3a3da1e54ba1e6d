"""The published instances, and the papers' tables as printed."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gtsplab._clustering import clustered
from gtsplab._core.errors import InputError, unknown_name
from gtsplab._model.costs import MatrixCosts, PointCosts
from gtsplab._model.instance import Instance, costs_of

PUBLISHED = Path(__file__).parent / "published"
# linhp318 is lin318 with a fixed edge, which the reduction paper ignores.
_ALIASES = {"64linhp318": "64lin318", "40kroa200": "40kroA200", "40krob200": "40kroB200"}


def published_rows(name: str) -> list[dict[str, str]]:
    with open(PUBLISHED / f"{name}.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@dataclass(frozen=True)
class Entry:
    name: str
    n: int
    m: int
    symmetric: bool
    file: str  # Where its points or costs come from, within a data folder.
    clustering: str
    best_known: int
    fingerprint: str
    altered_cost: str  # "tail head cost", where the published file differs from TSPLIB's.

    def build(self, source: Instance) -> Instance:
        """The published instance, made from `file`. Raises `InputError` if the result is any other."""
        instance = source
        if source.n == self.n and self.clustering != "natural":
            costs = by = costs_of(source)
            if self.clustering == "k-center-float32" and isinstance(costs, PointCosts):
                by = PointCosts(costs.points.astype(np.float32).astype(np.float64), costs.metric)
            if self.altered_cost and isinstance(costs, MatrixCosts):
                tail, head, value = map(int, self.altered_cost.split())
                costs = MatrixCosts(costs.matrix.copy())
                costs.matrix[tail - 1, head - 1] = value
            instance = clustered(Instance(costs, None, source.labels), self.m, by)
        instance.name = self.name
        return verified(self, instance)


def verified(entry: "Entry | NetworkEntry", instance: Instance) -> Instance:
    if instance.fingerprint != entry.fingerprint:
        raise InputError(f"not the published {entry.name}: fingerprint {instance.fingerprint}, not {entry.fingerprint}")
    return instance


def _typed_rows(name: str) -> list[dict[str, Any]]:
    kinds: dict[str, Callable[[str], Any]] = dict.fromkeys(("n", "m", "best_known"), int)
    kinds |= dict.fromkeys(("symmetric", "proven"), lambda text: text == "1")
    return [{key: kinds.get(key, str)(text) for key, text in row.items()} for row in published_rows(name)]


@cache
def catalogue() -> dict[str, Entry]:
    return {row["name"]: Entry(**row) for row in _typed_rows("catalogue")}


@dataclass(frozen=True)
class NetworkEntry:
    name: str
    problem: str
    set: str
    file: str
    n: int
    m: int
    best_known: int
    proven: bool
    fingerprint: str


@cache
def networks() -> dict[str, NetworkEntry]:
    return {row["name"]: NetworkEntry(**row) for row in _typed_rows("arc_routing")}


def network_set(problem: str, name: str) -> list[NetworkEntry]:
    return [entry for entry in networks().values() if (entry.problem, entry.set) == (problem, name)]


def find_entry(name: str) -> Entry:
    name = _ALIASES.get(name, name)
    if name not in catalogue():
        raise InputError(unknown_name("instance", name, catalogue()))
    return catalogue()[name]
