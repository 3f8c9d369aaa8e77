"""The reader of units."""

import pytest

from pipedesk import InputError
from pipedesk.exchange import units


@pytest.mark.parametrize(
    ("spelling", "millimetres"),
    [
        ("MM", 1),
        ("Mètres", 1000),
        ("millimeter", 1),
        ("micron", 0.001),
        ("µm", 0.001),
        ("″", 25.4),
        ("Zoll", 25.4),
        ("Intl. ft", 304.8),
        ("US ft", 304.8006096),
        ("ftUS", 304.8006096),
        ("U.S. survey feet", 304.8006096),
        ("US_survey_foot", 304.8006096),
        ("km", 1e6),
        ("yards", 914.4),
    ],
)
def test_a_unit_of_length_is_known_however_it_is_spelled(spelling, millimetres):
    assert units.millimetres_in(spelling) == pytest.approx(millimetres, rel=1e-9)


@pytest.mark.parametrize(
    ("spelling", "flow"),
    [
        ("m³/hr", 1),
        ("m^3 per day", 1 / 24),
        ("L s⁻¹", 3.6),
        ("BWPD", 0.00662447),
        ("STB/d", 0.00662447),
        ("USGPM", 0.2271247),
        ("igpm", 0.2727654),
        ("cfs", 101.94065),
        ("MGD", 157.72549),
    ],
)
def test_a_unit_of_flow_is_known_however_it_is_spelled(spelling, flow):
    assert units.cubic_metres_an_hour_in(spelling) == pytest.approx(flow, rel=1e-6)


def test_an_unknown_unit_is_refused_by_name():
    for read, unit in (units.millimetres_in, "cubits"), (units.millimetres_in, "l/s"):
        with pytest.raises(InputError, match=f'"{unit}" is not a unit of length'):
            read(unit)
    with pytest.raises(InputError, match='"kg/h" is not a unit of flow'):
        units.cubic_metres_an_hour_in("kg/h")


def test_every_unit_of_dxf_is_known():
    assert units.dxf_unit(0) is None
    lengths = {code: units.millimetres_in(units.dxf_unit(code)) for code in range(1, 25)}
    assert [lengths[code] for code in (1, 2, 4, 5, 6, 7, 10, 14, 16)] == [25.4, 304.8, 1, 10, 1e3, 1e6, 914.4, 100, 1e5]
    assert 400 * lengths[21] == pytest.approx(121_920.24, abs=0.01)
    assert [units.unit_name(lengths[code]) for code in (2, 21, 24)] == ["ft", "US ft", "US mi"]
    with pytest.raises(InputError, match="INSUNITS is 25"):
        units.dxf_unit(25)


@pytest.mark.parametrize(
    ("name", "section"),
    [
        ("TRAY 600x300", (600, 300)),
        ("TRAY 600 X 300 MAIN", (600, 300)),
        ("TRAY_600Wx300H", (600, 300)),
        ("RACK 60x30cm", (600, 300)),
        ("RACK_60x30_CM", (600, 300)),
        ("RACK 60cm x 300mm", (600, 300)),
        ("RACK 0,6x0,3 (m)", (600, 300)),
        ('TRAY 24"x6"', (609.6, 152.4)),
        ("TRAY 24x6in", (609.6, 152.4)),
        ("600x300FW", (600, 300)),
        ("TRAY 600x300 M DECK", (600, 300)),
        ("STUDS 2x4", None),
        ("TRAYS", None),
    ],
)
def test_a_name_gives_a_section_in_its_own_unit(name, section):
    assert units.section_in(name) == section


@pytest.mark.parametrize(("name", "cause"), [("RACK 2x1ell", '"ell" is not a unit'), ("RACK 0.6x0.3", "too small")])
def test_a_section_whose_unit_is_unknown_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        units.section_in(name)


@pytest.mark.parametrize(
    ("size", "thing", "unit"),
    [
        (12, units.MODEL, "m"),
        (0.2, units.MODEL, "m"),
        (900, units.MODEL, "mm"),
        (165_000, units.MODEL, "mm"),
        (165, units.BUILDING, "m"),
        (2600, units.WELL_FIELD, "m"),
        (2_600_000, units.WELL_FIELD, "mm"),
    ],
)
def test_a_guess_is_the_unit_in_which_the_size_suits_the_thing(size, thing, unit):
    assert units.guessed_unit(size, thing) == unit


def test_a_doubtful_or_absurd_guess_asks_for_the_unit():
    with pytest.raises(InputError, match=r"165 mm or 165 m, either of which may be right.*Give the units"):
        units.guessed_unit(165, units.MODEL)
    with pytest.raises(InputError, match=r"absurd for a well field.*Give the units"):
        units.guessed_unit(0.5, units.WELL_FIELD)
