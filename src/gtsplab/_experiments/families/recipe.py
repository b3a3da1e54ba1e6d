"""What the config says about a generated instance."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from gtsplab._core.limits import MAX_VERTICES
from gtsplab._core.settings import Settings
from gtsplab._experiments.families import drone, plain, robot_arm, warehouse
from gtsplab._model.instance import Instance

FamilyName = Literal[
    "grid",
    "scattered",
    "large_clusters",
    "asymmetric",
    "non_metric",
    "non_metric_symmetric",
    "strokes",
    "close_enough",
    "drone",
    "drone_wide_turns",
    "robot_arm",
    "order_picking",
]


class Family(NamedTuple):
    generate: Callable[[np.random.Generator, int, int], Instance]
    cluster_size: int = 5  # The default mean.
    size_is_fixed: bool = False


FAMILIES: dict[FamilyName, Family] = {
    "grid": Family(plain.grid),
    "scattered": Family(plain.scattered),
    "large_clusters": Family(plain.large_clusters, cluster_size=50),
    "asymmetric": Family(plain.asymmetric),
    "non_metric": Family(plain.non_metric),
    "non_metric_symmetric": Family(plain.non_metric_symmetric),
    "strokes": Family(plain.strokes, cluster_size=2, size_is_fixed=True),
    "close_enough": Family(plain.close_enough, cluster_size=12),
    "drone": Family(drone.agile, cluster_size=8),
    "drone_wide_turns": Family(drone.with_wide_turns, cluster_size=16),
    "robot_arm": Family(robot_arm.drilling, cluster_size=robot_arm.POSTURES, size_is_fixed=True),
    "order_picking": Family(warehouse.order_picking),
}


class Recipe(Settings):
    family: FamilyName
    vertices: int = Field(ge=4, le=MAX_VERTICES)
    cluster_size: int | None = Field(None, ge=1)  # The mean; by default the family's own.
    seed: int = Field(1, ge=0)

    @model_validator(mode="after")
    def _keeps_a_fixed_size(self) -> Self:
        family = FAMILIES[self.family]
        size = family.cluster_size
        if family.size_is_fixed and (self.cluster_size not in (None, size) or self.vertices % size):
            raise ValueError(f"the family {self.family} has {size} vertices a cluster, and a multiple of {size} in all")
        return self

    @property
    def clusters(self) -> int:
        """For a grid, the number of cells; an empty one is no cluster."""
        return max(1, self.vertices // (self.cluster_size or FAMILIES[self.family].cluster_size))

    @property
    def name(self) -> str:
        return f"{self.family}-n{self.vertices}-m{self.clusters}-s{self.seed}"

    def generate(self) -> Instance:
        instance = FAMILIES[self.family].generate(np.random.default_rng(self.seed), self.vertices, self.clusters)
        instance.name = self.name
        return instance
