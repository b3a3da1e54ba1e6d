"""The choices that `read` and `from_links` offer for a network."""

from pydantic import Field

from gtsplab._core.settings import Settings
from gtsplab._model.instance import OppositeRows, Unreachable


class StreetOptions(Settings):
    unreachable: Unreachable = "refuse"
    opposite_rows: OppositeRows | None = None
    u_turn_cost: float = Field(default=0, ge=0, allow_inf_nan=True)
