"""The choices that `read` and `from_links` offer for a network."""

from typing import Literal

from pydantic import Field

from gtsplab._core.settings import Settings, parse_settings


class StreetOptions(Settings):
    unreachable: Literal["refuse", "skip", "keep"] = "refuse"
    opposite_rows: Literal["merge", "keep"] | None = None
    u_turn_cost: float = Field(default=0, ge=0, allow_inf_nan=True)


def street_options(unreachable: str, opposite_rows: str | None, u_turn_cost: float) -> StreetOptions:
    given = {"unreachable": unreachable, "opposite_rows": opposite_rows, "u_turn_cost": u_turn_cost}
    return parse_settings(StreetOptions, given)
