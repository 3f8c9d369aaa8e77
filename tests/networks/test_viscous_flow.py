"""Sizing in laminar and transitional flow, against the friction factors of `fluids`."""

import math

import pytest
from fluids import friction_factor

from pipedesk.checking import sizing as checkers
from pipedesk.model import Sizing
from pipedesk.routing.plan.free.networks.field import price
from pipedesk.routing.plan.free.networks.spanning import spanning_bound
from pipedesk.routing.sizing import bore, price_per_mm
from tests.networks.enumeration import cheapest
from tests.networks.fields import WATER, field, part_of, planned, scatter

OIL = WATER | {"viscosity": 1e-4, "gradient": 0.01}
FLOWS = [10 ** (step / 10) for step in range(-20, 36)]


def reynolds(sizing, flow, metres):
    return 4 * flow / 3600 / (math.pi * metres * sizing.viscosity)


def least_bore(sizing, flow):
    """In metres, by Darcy and Weisbach."""
    small, large = 1e-3, 20.0
    for _ in range(50):
        metres = math.sqrt(small * large)
        speed = flow / 3600 / (math.pi / 4 * metres**2)
        friction = friction_factor(reynolds(sizing, flow, metres), sizing.roughness / 1000 / metres)
        is_enough = friction * speed**2 / (2 * 9.80665 * metres) <= sizing.gradient
        small, large = (small, metres) if is_enough else (metres, large)
    return large


def test_a_cubic_metre_an_hour_of_thick_oil_needs_58_mm():
    assert bore(Sizing(**OIL), 1) == pytest.approx(58.28, abs=0.01)


@pytest.mark.parametrize("viscosity", [0.365e-6, 1e-6, 4e-6, 3e-5, 1e-4, 1e-3])
@pytest.mark.parametrize(("roughness", "gradient"), [(0.0015, 0.001), (0.045, 0.01), (0.26, 0.1)])
def test_the_bore_is_the_least_that_keeps_the_loss_of_head(viscosity, roughness, gradient):
    sizing = Sizing(**WATER | {"viscosity": viscosity, "roughness": roughness, "gradient": gradient})
    bores = [bore(sizing, flow) / 1000 for flow in FLOWS]
    assert bores == sorted(bores)
    for flow, metres in zip(FLOWS, bores, strict=True):
        number = reynolds(sizing, flow, metres)
        within = 1e-9 if number < 1999 else 0.06 if number < 4000 else 0.04
        assert metres == pytest.approx(least_bore(sizing, flow), rel=within)
        assert checkers.bore(sizing, flow) == pytest.approx(metres, rel=1e-12)


@pytest.mark.parametrize("viscosity", [1e-5, 3e-5, 1e-4, 1e-2])
@pytest.mark.parametrize("seed", range(3))
def test_the_planner_prices_and_bounds_a_field_of_any_regimes(viscosity, seed):
    keys = OIL | {"viscosity": viscosity, "price_fixed": seed}
    project = field(*scatter(seed, 6), keys)
    part, total = part_of(project), sum(node.flow or 0 for node in project.services[0].nodes)
    for share in (0.003, 0.03, 0.1, 0.3, 1.0):
        expected = price_per_mm(Sizing(**keys), share * total)
        assert price(part.field.pricing, share) * part.unit / part.size == pytest.approx(expected, rel=1e-6)
    optimum = cheapest(part.field)
    assert spanning_bound(part.field) <= optimum
    assert planned(project).route.cost == pytest.approx(optimum * part.unit, rel=1e-6)
