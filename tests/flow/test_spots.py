import numpy as np
import pytest
from scipy.spatial import KDTree

from pipedesk.routing.multicommodity.spots import _pairs_within


@pytest.mark.parametrize("count", [0, 1, 300])
def test_the_near_pairs_are_those_that_scipy_finds(count):
    points = 100.0 * np.random.default_rng(count).integers(0, (4, 12, 6), (count, 3))
    pairs = _pairs_within(points, 200.0).tolist()
    assert sorted(map(tuple, pairs)) == sorted(KDTree(points).query_pairs(200.0))
