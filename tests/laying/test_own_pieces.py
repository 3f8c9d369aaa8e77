"""A run keeps clear of its own service."""

import numpy as np
import pytest

from pipedesk.model import Pipe
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.search.detailed.own_pieces import OwnPieces
from pipedesk.routing.world.bodies import run_body

PIPE = Pipe(60.0, 0.0, 25.0, 90.0, 0.0, 0.0)


def arms_of(points, radii):
    ends = zip((points[:2], points[:-3:-1]), radii, strict=True)
    return np.concatenate(
        [run_body([at, at + 50 * np.sign(onward - at)], PIPE, radius) for (at, onward), radius in ends]
    )


def is_obstructed(points, radii):
    points = np.array(points, float)
    return OwnPieces("J", points[0]).is_run_into(Limb(None, PIPE, "J", "t"), points, arms_of(points, radii))


@pytest.mark.parametrize(("radius", "expected"), [(60, False), (130, True)])
def test_it_may_not_loop_back_into_its_own_valve(radius, expected):
    loop = [[900, 0, 0], [0, 0, 0], [0, 500, 0], [0, 500, -600], [400, 500, -600], [400, 0, -600], [400, 0, -140]]
    assert is_obstructed(loop, radii=(30, radius)) is expected
    assert is_obstructed(loop[::-1], radii=(radius, 30)) is expected


@pytest.mark.parametrize(("onward", "expected"), [([-40, 50, 0], True), ([40, 50, 0], False)])
def test_within_reach_of_its_junction_it_may_not_double_back_on_the_run_before(onward, expected):
    thick = Pipe(20.0, 20.0, 25.0, 5.0, 0.0, 0.0)
    own, limb, points = (
        OwnPieces("a", np.array([-900.0, 0, 0])),
        Limb(None, thick, "J", "t"),
        np.array([[0, 0, 0], [0, 50, 0], onward], float),
    )
    before = np.array([[-900.0, 0, 0], [0, 0, 0]])
    arms = [np.concatenate([run_body([at, at], thick) for at in run[[0, -1]]]) for run in (before, points)]
    own.add(Limb(None, thick, "a", "J"), before, arms[0])
    assert own.is_run_into(limb, points, arms[1]) is expected
