"""Seeded families of instances that are unlike GTSPLIB."""

import math
from collections.abc import Callable
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gtsplab._clustering import clustered
from gtsplab._core.limits import MAX_VERTICES, require_memory
from gtsplab._core.settings import Settings
from gtsplab._model.costs import Array
from gtsplab._model.instance import Instance

_SIDE = 100_000  # Of the square that holds the points. So large that rounding makes few ties.
Family = Literal["grid", "scattered", "large_clusters", "asymmetric", "non_metric", "strokes"]
_CLUSTER_SIZES = {"large_clusters": 50, "strokes": 2}


class Recipe(Settings):
    family: Family
    vertices: int = Field(ge=4, le=MAX_VERTICES)
    cluster_size: int | None = Field(None, ge=1)  # The mean; by default 5, or 50 for large_clusters.
    seed: int = Field(1, ge=0)

    @model_validator(mode="after")
    def _strokes_have_two_directions(self) -> Self:
        if self.family == "strokes" and (self.cluster_size not in (None, 2) or self.vertices % 2):
            raise ValueError("strokes have two vertices a cluster, and an even number in all")
        return self

    @property
    def clusters(self) -> int:
        """For a grid, the number of cells; an empty one is no cluster."""
        return max(1, self.vertices // (self.cluster_size or _CLUSTER_SIZES.get(self.family, 5)))

    @property
    def name(self) -> str:
        return f"{self.family}-n{self.vertices}-m{self.clusters}-s{self.seed}"

    def generate(self) -> Instance:
        instance = _FAMILIES[self.family](np.random.default_rng(self.seed), self.vertices, self.clusters)
        instance.name = self.name
        return instance


def _points(generator: np.random.Generator, n: int) -> Array:
    return generator.integers(_SIDE, size=(n, 2)).astype(np.float64)


def _distances(tails: Array, heads: Array) -> Array:
    require_memory(48 * len(tails) ** 2, "the generated matrix")
    return np.hypot(tails[:, None, 0] - heads[:, 0], tails[:, None, 1] - heads[:, 1])


def _grid(generator: np.random.Generator, n: int, m: int) -> Instance:
    points, side = _points(generator, n), max(1, round(math.sqrt(m)))
    return Instance.from_coordinates(points, (points * side // _SIDE) @ [side, 1], metric="EUC_2D")


def _scattered(generator: np.random.Generator, n: int, m: int) -> Instance:
    return Instance.from_coordinates(_points(generator, n), np.arange(n) % m, metric="EUC_2D")


def _large_clusters(generator: np.random.Generator, n: int, m: int) -> Instance:
    """Round clouds that are about as wide as they are far apart, so that some overlap."""
    owners = np.arange(n) % m
    points = _points(generator, m)[owners] + generator.normal(scale=0.3 * _SIDE / math.sqrt(m), size=(n, 2))
    return Instance.from_coordinates(np.rint(points), owners, metric="EUC_2D")


def _asymmetric(generator: np.random.Generator, n: int, m: int) -> Instance:
    """K-center clusters in the plane, with each arc made up to 30 % longer."""
    points = _points(generator, n)
    clusters = clustered(Instance.from_coordinates(points, metric="EUC_2D"), m).clusters
    return Instance.from_matrix(np.rint(_distances(points, points) * generator.uniform(1, 1.3, (n, n))), clusters)


def _non_metric(generator: np.random.Generator, n: int, m: int) -> Instance:
    require_memory(24 * n * n, "the generated matrix")
    return Instance.from_matrix(generator.integers(1, _SIDE, size=(n, n)), np.arange(n) % m)


def _strokes(generator: np.random.Generator, n: int, m: int) -> Instance:
    """Vertices 2i and 2i + 1 draw stroke i in its two directions. The cost is the travel with the pen up."""
    first = _points(generator, m)
    second = first + generator.normal(scale=_SIDE / math.sqrt(m), size=(m, 2))
    starts, ends = np.stack([first, second], axis=1).reshape(n, 2), np.stack([second, first], axis=1).reshape(n, 2)
    return Instance.from_matrix(np.rint(_distances(ends, starts)), np.arange(n) // 2)


_FAMILIES: dict[str, Callable[[np.random.Generator, int, int], Instance]] = {
    "grid": _grid,
    "scattered": _scattered,
    "large_clusters": _large_clusters,
    "asymmetric": _asymmetric,
    "non_metric": _non_metric,
    "strokes": _strokes,
}
