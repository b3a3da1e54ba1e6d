"""The 2007 version of GK (Gutin, Karapetyan and Krasnogor). docs/solvers.md says which details are our choice."""

from pydantic import Field

from gtsplab._core.settings import added_later
from gtsplab._papers.gk.solver import Parameters as GkParameters
from gtsplab._papers.gk.solver import Search, solve

__all__ = ["Parameters", "solve"]

_EVERY_SEARCH: tuple[Search, ...] = (
    "swaps",
    "neighbour_swap_2",
    "neighbour_swap_3",
    "neighbour_swap_4",
    "direct_two_opt",
    "two_opt",
    "inserts",
)


class Parameters(GkParameters):
    local_searches: tuple[Search, ...] = Field(_EVERY_SEARCH, description="its local searches")
    local_searches_asymmetric: tuple[Search, ...] = Field(_EVERY_SEARCH, description="the same, for asymmetric costs")
    drop_failed_searches: bool = Field(False, description="never return to a search that has failed on this tour")
    lower_bounds: bool = added_later(False, "in the plain form, keep GK's bound on a move's cost")
