"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014), with its state passed explicitly."""

import numpy as np
from numpy.typing import NDArray

from gtsplab._core.arrays import Ints
from gtsplab._core.jit import helper, inline

Random = NDArray[np.uint64]  # Only its first entry is used.

# 2 ** 64 over the golden ratio. Its multiples are spread evenly.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# The generator's two published multipliers.
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)
# Two cache lines, so that the states of two threads never share one.
_STATE_SIZE = 16

# The arithmetic here is meant to wrap round. Run as plain Python, numpy would warn of that.
wraps_round = np.errstate(over="ignore")


def new_random(generator: np.random.Generator) -> Random:
    return generator.integers(2**63, size=_STATE_SIZE, dtype=np.uint64)


@inline
@wraps_round
def scramble(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * _FIRST_MIX
    value = (value ^ (value >> np.uint64(27))) * _SECOND_MIX
    return value ^ (value >> np.uint64(31))


@inline
@wraps_round
def _bits(random: Random) -> np.uint64:
    random[0] += GOLDEN
    return scramble(random[0])


@inline
def below(random: Random, bound: int) -> int:
    """A whole number from 0 to bound - 1."""
    return int(np.int64(((_bits(random) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32)))


@inline
def uniform(random: Random) -> float:
    """A number above 0 and below 1."""
    return (float(np.int64(_bits(random) >> np.uint64(12))) + 0.5) / 2.0**52


@helper
def shuffle(random: Random, items: Ints, count: int) -> None:
    """Shuffle the first `count` items."""
    for i in range(count - 1, 0, -1):
        j = below(random, i + 1)
        items[i], items[j] = items[j], items[i]
