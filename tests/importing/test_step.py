"""STEP: names, units, precision far from the origin, and faces that cannot be built."""

import math
import re

import pytest

from pipedesk import InputError
from tests.importing.models import bounds_of, names, size_of, step_tank, volume_of

FAR = (500_000_100.5, 6_000_000_100.25)
SECOND_PLACE = "#14=CARTESIAN_POINT('',(2500.0,0.0,0.0))"


def tank_in_inches(name, factor="#90"):
    unit = f"""#11=(CONVERSION_BASED_UNIT('{name}',{factor})LENGTH_UNIT()NAMED_UNIT(#92));
#90=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#91);
#91=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#92=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);"""
    return re.sub("#11=.*", unit, step_tank(10, 40))


def moved(text, x, y):
    def point(found):
        return f"CARTESIAN_POINT('',({float(found[1]) + x:f},{float(found[2]) + y:f},"

    return re.sub(r"CARTESIAN_POINT\('',\(([-\d.]+),([-\d.]+),", point, text)


@pytest.mark.parametrize(
    "changes, expected",
    [
        ({}, ["P-101", "V-201"]),
        (
            {"'NAUO1',' ',' '": "'1','',''", "'NAUO2',' ',' '": "'2','Next assembly relationship',''"},
            ["P-101", "V-201"],
        ),
        ({"'NAUO1',' ',' '": "'NAUO1','P-101A',''"}, ["P-101A", "V-201"]),
    ],
)
def test_a_part_has_the_name_of_its_place_or_else_its_own(kept, changes, expected):
    assert names(kept("part-names.step", changes=changes)) == expected


def test_parts_far_from_the_origin_keep_their_size(kept):
    expected = [500_000_100, 6_000_000_100, 0, 500_000_400, 6_000_000_400, 3000]
    assert bounds_of(kept("utm.step"), "Column") == pytest.approx(expected, abs=0.01)
    assert size_of(kept("utm-thin.step").project) == pytest.approx([3000, 200, 3000], abs=0.01)


def test_so_does_one_whose_plane_is_fixed_by_a_point_at_zero(kept):
    at_zero = {"#131=CARTESIAN_POINT('',(500000100.000000,6000000100.000000,": "#131=CARTESIAN_POINT('',(0.,0.,"}
    assert volume_of(kept("utm.step", changes=at_zero).project.obstacles[0]) == pytest.approx(
        300 * 300 * 3000, rel=1e-4
    )


@pytest.mark.parametrize("unit, mm", [("SI_UNIT(.MILLI.,.METRE.)", 1), ("SI_UNIT($,.METRE.)", 1000)])
def test_so_does_a_round_one(bring, unit, mm):
    x, y = FAR
    imported = bring("tank.stp", moved(step_tank(100 / mm, 400 / mm, unit), x / mm, y / mm))
    assert bounds_of(imported, "T-1") == pytest.approx([x - 100, y - 100, 0, x + 100, y + 100, 400], abs=0.6)
    assert len(imported.notes) == 1


def test_a_part_that_its_assembly_puts_far_off_stands_exactly_there(kept):
    x, y = FAR
    turned = {"#16=DIRECTION('',(1.0,0.0,": "#16=DIRECTION('',(0.0,1.0,"}
    imported = kept("part-names.step", changes={SECOND_PLACE: f"#14=CARTESIAN_POINT('',({x},{y},0.))"} | turned)
    assert bounds_of(imported, "V-201") == pytest.approx([x - 1200, y, 0, x, y + 1200, 2400], abs=0.01)
    assert bounds_of(imported, "P-101") == pytest.approx([0, 0, 0, 900, 500, 600], abs=0.01)


def test_parts_at_two_far_places_are_both_exact(kept):
    x, y = FAR
    places = {
        SECOND_PLACE: f"#14=CARTESIAN_POINT('',({x},{y},0.))",
        "#10=CARTESIAN_POINT('',(0.0,0.0,0.0))": f"#10=CARTESIAN_POINT('',({y},{x},0.))",
    }
    imported = kept("part-names.step", changes=places)
    assert bounds_of(imported, "V-201")[:2] + bounds_of(imported, "P-101")[:2] == pytest.approx([x, y, y, x], abs=0.01)


@pytest.mark.parametrize("name", ["INCH", "Zoll"])
def test_a_unit_counts_by_its_size(bring, name):
    text = tank_in_inches(name)
    assert size_of(bring("tank.stp", text).project)[2] == pytest.approx(1016)
    assert size_of(bring("tank.stp", text, units="cm").project)[2] == pytest.approx(400)


def test_a_unit_that_cannot_be_read_is_refused_and_a_missing_one_is_guessed(bring):
    with pytest.raises(InputError, match=r"tank\.stp has a unit of length that cannot be read, in record #11"):
        bring("tank.stp", tank_in_inches("ELL", "#999"))
    imported = bring("tank.stp", step_tank(1.5, 4).replace("(#12,#11)", "(#12)"))
    assert size_of(imported.project)[2] == pytest.approx(4000) and "guessed" in imported.notes[-1]


def test_a_solid_that_loses_a_face_is_closed_again(bring):
    imported = bring("tank.stp", step_tank(100, 400).replace("(#45),#48", "(#45),#1"))
    (tank,) = imported.project.obstacles
    assert tank.mesh.closed and volume_of(tank) == pytest.approx(math.pi * 100**2 * 400, rel=0.02)
    assert "seams of T-1 could not be built" in imported.notes[1]


def test_one_that_loses_most_of_its_surface_gets_a_box(bring):
    imported = bring("tank.stp", step_tank(100, 400).replace("(#42,#43),#46", "(#42,#43),#1"))
    assert volume_of(imported.project.obstacles[0]) == pytest.approx(200 * 200 * 400, rel=0.02)
    assert "T-1 could not be built, so a box" in imported.notes[1]


def test_a_solid_without_faces_is_listed(bring):
    block = "(#14,#90),#10);#90=CSG_SOLID('',#91);#91=BLOCK('',#26,500.,500.,500.);"
    assert "#90 (CSG_SOLID)" in bring("tank.stp", step_tank(100, 400).replace("(#14),#10);", block)).skipped[0]


def test_a_product_that_is_placed_twice_comes_in_twice(kept):
    imported = kept("part-names.step", changes={"'V-201','V-201'": "'P-101','P-101'"})
    assert [name[:5] for name in names(imported)] == ["P-101"] * 2
    assert size_of(imported.project) == pytest.approx([3700, 1200, 2400])
