"""What a kind of problem must do. `solve`, `bound` and `check` know nothing else of it.

`_kinds/plain/kind.py` does all of it for the plain GTSP. A new kind derives from that, and overrides what differs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from gtsplab._core.errors import InputError, shorten
from gtsplab._kinds.registry import load, registration
from gtsplab._model.costs import Indices
from gtsplab._model.instance import Instance, kind_name
from gtsplab._solving.proof import Proof
from gtsplab._solving.route import ANY_CYCLE, Route, WantedRoute

if TYPE_CHECKING:
    from gtsplab._solving.search import Job, Search


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A checked tour, in the caller's terms."""

    tour: list[int]
    cost: int | float
    closed: bool
    description: str  # For the result's summary.
    extras: Mapping[str, Any] = field(default_factory=dict)  # More values for the result, and for the command's JSON.


class PlainRelaxation(NamedTuple):
    """A plain instance in which every valid tour has a counterpart."""

    instance: Instance
    overcharge: Fraction = Fraction(0)  # The most by which that can cost more than the tour.


class Kind(ABC):
    """An instance, with the route that is wanted on it."""

    # What a solver of the plain GTSP would overlook, for messages. None if any solver can take this kind.
    constraint: ClassVar[str | None]
    bounding_solver: ClassVar[str]  # The one whose search proves the most.
    # Whether `relaxation` gives the first bounds. Otherwise the search does, and no tour may cost less than 0.
    relaxes: ClassVar[bool]

    given: Instance  # The one that the caller sees.
    instance: Instance  # The one that is searched. A tour lists its vertices, unless it is the caller's.
    route: Route

    @abstractmethod
    def __init__(self, instance: Instance, wanted: WantedRoute) -> None:
        """Raises `InputError` if the ends name nothing, or do not fit each other."""

    # What a valid tour is, and what it costs.

    @abstractmethod
    def from_caller(self, tour: Iterable[int]) -> Indices:
        """Raises `InputError` unless the tour has the right vertices."""

    @abstractmethod
    def completed(self, tour: Iterable[int]) -> Indices:
        """As `from_caller`, but for a warm start: clusters that the tour misses are inserted."""

    @abstractmethod
    def to_caller(self, tour: Indices) -> Indices:
        """The way back, for a `listed` tour."""

    @abstractmethod
    def listed(self, tour: Indices, may_reverse: bool = True) -> Indices:
        """The tour as a result lists it. Raises `InputError` unless its vertices are in an allowed order."""

    @abstractmethod
    def cost(self, tour: Indices) -> int | float:
        """Of a `listed` tour; inf if it takes a forbidden edge."""

    # The search.

    @abstractmethod
    def require_solvable(self) -> None:
        """Raises `InputError` if the route cannot be searched for."""

    @abstractmethod
    def usable_vertices(self) -> Indices:
        """Those that a tour on this route may have."""

    @abstractmethod
    def first_tour(self) -> Indices:
        """Any tour, at once. It is valid, though it may take a forbidden edge."""

    @abstractmethod
    def fair_tour(self) -> Indices:
        """The same, but as good as near-linear time allows."""

    @abstractmethod
    def new_search(self, job: "Job") -> "Search": ...

    @abstractmethod
    def finishing_seconds(self) -> float:
        """What `answer` may take, which is kept back from a time limit."""

    # What a bound proves.

    @abstractmethod
    def relaxation(self) -> PlainRelaxation: ...

    @abstractmethod
    def stated_bound(self, bound: Fraction) -> int | float:
        """A search's bound as a plain number, which is no less valid."""

    @abstractmethod
    def proof(self, tour: Indices, cost: float, bound: Fraction) -> Proof: ...

    # What it adds to a result.

    @abstractmethod
    def answer(self, tour: Indices, cost: float) -> Answer:
        """Of a `listed` tour and its `cost`. Raises `InputError` if that is inf."""

    def checked_answer(self, tour: Iterable[int]) -> Answer:
        """Of the caller's tour, which must be valid as it stands."""
        vertices = self.listed(self.from_caller(tour), may_reverse=False)
        return self.answer(vertices, self.cost(vertices))


def kind_class(instance: Instance) -> type[Kind]:
    return load(registration(kind_name(instance)).kind)


def kind_of(instance: Instance, wanted: WantedRoute = ANY_CYCLE) -> Kind:
    if wanted.closed not in (True, False):
        raise InputError(f"closed is True or False, not {shorten(wanted.closed)}")
    return kind_class(instance)(instance, wanted)


def checked_cost(instance: Instance, tour: Iterable[int], closed: bool = True) -> int | float:
    """For a tour with no fixed end."""
    return kind_of(instance, WantedRoute(closed)).checked_answer(tour).cost
