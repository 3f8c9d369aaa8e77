"""A run keeps clear of its own service."""

import numpy as np
import pytest

from pipedesk.model import Pipe
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.search.detailed.own_pieces import OwnPieces
from pipedesk.routing.world.bodies import NO_BODY, run_body

PIPE = Pipe(60.0, 0.0, 25.0, 90.0, 0.0, 0.0)


def arms_of(points, radii):
    ends = zip((points[:2], points[:-3:-1]), radii, strict=True)
    return np.concatenate(
        [run_body([at, at + 50 * np.sign(onward - at)], PIPE, radius) for (at, onward), radius in ends]
    )


def is_obstructed(points, other=None, radii=(30, 30)):
    own, limb, points = OwnPieces(), Limb(None, PIPE, "J", "t"), np.array(points, float)
    if other:
        own.add(Limb(None, PIPE, "a", "b"), np.array(other, float), NO_BODY)
    return own.obstruct(limb, points, arms_of(points, radii), own.away_from(limb, points[0], 250))


@pytest.mark.parametrize(
    ("other", "expected"), [([[-900, 0, 0], [0, 0, 0]], False), ([[-900, 0, -150], [900, 0, -150]], True)]
)
def test_near_its_junction_it_may_touch_only_the_runs_that_end_there(other, expected):
    assert is_obstructed([[0, 0, 0], [0, 0, -900]], other) is expected


@pytest.mark.parametrize(("radius", "expected"), [(60, False), (130, True)])
def test_it_may_not_loop_back_into_its_own_valve(radius, expected):
    loop = [[900, 0, 0], [0, 0, 0], [0, 500, 0], [0, 500, -600], [400, 500, -600], [400, 0, -600], [400, 0, -140]]
    assert is_obstructed(loop, radii=(30, radius)) is expected
    assert is_obstructed(loop[::-1], radii=(radius, 30)) is expected


@pytest.mark.parametrize(("onward", "expected"), [([-40, 50, 0], True), ([40, 50, 0], False)])
def test_within_reach_of_its_junction_it_may_not_double_back_on_the_run_before(onward, expected):
    thick = Pipe(20.0, 20.0, 25.0, 5.0, 0.0, 0.0)
    own, limb, points = OwnPieces(), Limb(None, thick, "J", "t"), np.array([[0, 0, 0], [0, 50, 0], onward], float)
    own.add(Limb(None, thick, "a", "J"), np.array([[-900.0, 0, 0], [0, 0, 0]]), NO_BODY)
    arms = np.concatenate([run_body([at, at], thick) for at in points[[0, -1]]])
    assert own.obstruct(limb, points, arms, own.away_from(limb, points[0], 250)) is expected
