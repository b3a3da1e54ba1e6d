"""The workflow's configuration."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from gtsplab._core.settings import Settings
from gtsplab._experiments.download import Source
from gtsplab._experiments.families.recipe import Recipe
from gtsplab._experiments.seeds import Seeds
from gtsplab._experiments.subjects import Storage
from gtsplab._papers.reduction.methods import ReductionMethod

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_.-]{0,59}$")]
DataFile = Annotated[str, StringConstraints(pattern=r"^\w[\w.-]*(/\w[\w.-]*)+$")]  # Its path in a data folder.
Sha256 = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Count = Annotated[int, Field(ge=1)]
Seconds = Annotated[float, Field(gt=0)]


class Budget(Settings):
    """A time limit that depends on the instance: the sum of two terms, kept within bounds."""

    per_cluster: float = Field(0, ge=0)
    of_published: float = Field(0, ge=0)  # A share of the time that the paper prints for the row.
    min: Seconds = 0.1
    max: Seconds | None = None

    def seconds(self, m: int, published: float) -> float:
        seconds = max(self.min, self.per_cluster * m + self.of_published * published)
        return round(seconds if self.max is None else min(seconds, self.max), 3)


class Stop(Settings):
    target: Literal["best_known"] | None = None
    time_limit: Seconds | Budget | None = None  # CPU seconds.
    iterations: Count | None = None


class Selection(Settings):
    """Which instances to run, and how often. Where a table and a variant both say, the stricter wins."""

    seeds: Seeds | None = None
    max_clusters: Count | None = None
    max_published_time: Seconds | None = None  # Leaves out the rows on which the paper took this long or longer.
    seeds_from_published_time: dict[Seconds, Count] = Field(default_factory=dict)  # Fewer seeds from each time up.
    exclude: tuple[str, ...] = ()
    per_set: Count | None = None  # Arc routing instances from each of the larger sets.


class TableChoice(Selection):
    """What to fill of a paper's table."""

    rows: tuple[str, ...] | None = Field(None, min_length=1)  # Only these instances, or these sets of them.


class Variant(Selection):
    label: str | None = Field(None, min_length=1, max_length=60)  # What the report calls it.
    solver: str | None = None
    entry_point: str | None = None
    command: tuple[str, ...] | None = Field(None, min_length=1)
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    parameters: dict[str, Any] = Field(default_factory=dict)
    reduction: ReductionMethod | None = None
    stop: Stop = Stop()
    threads: Count = 1
    timeout: Seconds | None = None  # Wall seconds, after which the run is killed and counts as failed.
    memory_limit_mb: Count | None = None
    environment: str | None = None  # A conda environment file. The variant is skipped unless that is installed.
    data: dict[DataFile, Sha256] = Field(default_factory=dict)  # Text files that its command needs.
    tables: tuple[str, ...] | None = None
    instead_of: str | None = None  # Another variant; this one runs only if that one cannot.

    @model_validator(mode="after")
    def _has_one_solver(self) -> Self:
        if sum(value is not None for value in (self.solver, self.entry_point, self.command)) != 1:
            raise ValueError("a variant has exactly one of the keys solver, entry_point and command")
        if self.command is not None and (self.reduction or self.stop.iterations):
            raise ValueError("a command takes no reduction, and no limit of iterations")
        if self.entry_point is not None and self.environment:
            raise ValueError("a function runs in gtsplab's own environment; for another, make it a command")
        return self


class Instances(Settings):
    instances: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    generated: tuple[Recipe, ...] = ()


class Comparison(Selection, Instances):
    """A table of the user's own."""

    baseline: str | None = None  # The variant that the others are tested against.
    best_known: str | None = None  # A CSV with the best value of each instance.
    held_out: Instances | None = None  # On these, only the winner and the baseline are judged.

    @model_validator(mode="after")
    def _holds_out_against_a_baseline(self) -> Self:
        if self.held_out and not self.baseline:
            raise ValueError("held_out needs a baseline, for the winner to be tested against")
        return self


class Config(Settings):
    """A key set to null drops what an earlier file gave it."""

    seeds: Seeds = 10
    sources: tuple[Source, ...] = ()
    download_timeout: Seconds = 5
    instances: str = Field("instances", min_length=1)
    results: str = Field("results", min_length=1)
    exclude: tuple[str, ...] = ()
    tables: dict[str, TableChoice | None] = Field(default_factory=dict)
    comparisons: dict[Name, Comparison | None] = Field(default_factory=dict)
    variants: dict[Name, Variant | None] = Field(default_factory=dict)

    @property
    def storage(self) -> Storage:
        return Storage(**{key: getattr(self, key) for key in Storage.model_fields})
