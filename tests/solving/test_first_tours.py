"""A large instance gets a decent tour before any long search."""

import numpy as np
import pytest

import gtsplab
from gtsplab import Instance

COUNT = 6000
POINTS = np.random.default_rng(0).random((COUNT, 2))
# Beardwood, Halton and Hammersley's estimate of the optimum. The input's order costs over 50 times as much.
ESTIMATE = 0.7124 * COUNT**0.5


@pytest.mark.parametrize("ends", [{}, {"start": 7}, {"end": 8}, {"start": 7, "end": 8}])
@pytest.mark.parametrize(("strokes", "factor"), [(False, 1.25), (True, 1.5)])
def test_a_long_path_is_searched_whatever_its_ends(ends, strokes, factor):
    instance = Instance.from_coordinates(POINTS)
    if strokes:
        instance = Instance.from_strokes(np.stack([POINTS, POINTS + 1e-4], axis=1), one_way=True)
    assert gtsplab.solve(instance, closed=False, iteration_limit=1, **ends).cost < factor * ESTIMATE
