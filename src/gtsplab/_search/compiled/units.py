"""How the user's costs become the whole numbers that kernels search, and what a bound on those says about them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from gtsplab._core.limits import MAX_EXACT_COST
from gtsplab._search.compiled.problem import HUGE

# Leaves room in 64 bits to add a few tours' costs.
_TOUR_COST_LIMIT = 2.0**56
# Finer steps than this would only record the rounding of floats.
_FINEST_STEPS = 2.0**50


@dataclass(frozen=True)
class Units:
    scale: float  # Whole units for one unit of the user's; a power of two.
    largest: float  # The greatest magnitude that is searched, before scaling.
    penalty: int  # More than the difference between any two tours.
    forbidden: int
    rounding: float  # The most by which a whole cost can exceed the scaled true one.
    lowest: float = 0.0  # No cost is below this, nor is this above 0.
    wide: bool = False  # Whether the costs span so many digits that rounding may hide the small ones.
    offset: Fraction = Fraction(0)  # What every tour pays, and has been taken out of the costs.
    faithful_up_to: float = math.inf  # Greater magnitudes were moved towards zero.
    gives_bounds: bool = True  # Not if a negative cost was raised in that way.

    @property
    def exact(self) -> bool:
        """Whether the whole costs are the user's own."""
        return self.rounding == 0 and self.offset == 0 and self.faithful_up_to == math.inf

    def whole_target(self, target: float) -> int | None:
        whole = math.floor((Fraction(target) - self.offset) * Fraction(self.scale))
        return whole if abs(whole) < HUGE else None

    def true_bound(self, bound: int, edges: int) -> Fraction:
        """A bound in the user's numbers, from one on the whole costs of tours with so many edges."""
        unscaled = (bound - edges * Fraction(self.rounding)) / Fraction(self.scale)
        return max(unscaled, edges * Fraction(self.lowest)) + self.offset


def exact_limit(m: int, penalties: bool) -> float:
    """The greatest whole cost that can be searched as it is."""
    edges = m + 2
    # A tour may hold one penalty on each edge, and a penalty outweighs a whole tour.
    return min(MAX_EXACT_COST, _TOUR_COST_LIMIT / (8 * edges**2 if penalties else edges))


def choose_units(largest: float, integral: bool, m: int, penalties: bool, rounding: float) -> Units:
    """`rounding` is what a cost can gain, in whole units, if it has to be scaled."""
    limit = exact_limit(m, penalties)
    if largest == 0 or (integral and largest <= limit):
        scale = 1.0
        rounding = 0.0
    else:
        scale = 2.0 ** min(1000, math.floor(math.log2(min(limit, _FINEST_STEPS)) - math.log2(largest)))
    penalty = 2 ** math.ceil(math.log2(2 * (m + 2) * (largest * scale + 1)))
    return Units(scale, largest, penalty, forbidden=4 * penalty if penalties else HUGE, rounding=rounding)
