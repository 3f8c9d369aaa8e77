import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipedesk.editing.naming import free_id, next_id
from pipedesk.editing.typed_points import is_place, typed_end, typed_place, typed_sizes
from pipedesk.editing.units import format_length, parse_angle, parse_length, parse_lengths
from pipedesk.model import InputError
from pipedesk.model.values import UNITS

SPELLINGS = {
    1200: ["1200", "1.2 m", "1,2 m", "1,2m", "120 CM", "1 200", "1\u00a0200 mm", "1,200.0", "1.200,0", "1 m 20 cm"],
    1371.6: ["4 ft 6 in", "4'6\"", "4' 6", "4'-6\"", "4,5 feet", "54 inches", "4\u2032 6\u2033"],
    1384.3: ["4' 6 1/2\"", "4 ft 6½ in", "4'-6-1/2\""],
    19.05: ['3/4"', "¾ in"],
    -500: ["-500", "-,5 m", "\u22120.5 m"],
    12.5: ["12,5", " 12.5 ", "1.25e1"],
}


@pytest.mark.parametrize("length", SPELLINGS)
def test_lengths_are_read_as_designers_write_them(length):
    assert {text: parse_length(text) for text in SPELLINGS[length]} == dict.fromkeys(SPELLINGS[length], length)


def test_a_bare_number_is_in_the_display_unit():
    assert [parse_length("2", unit) for unit in UNITS] == [2, 20, 2000, 50.8, 609.6]
    assert parse_length("1,200", "m") == 1200


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "is needed"),
        ("1,200", "two ways"),
        ("3 cubits", "not a unit"),
        ("1e99", "too long"),
        *((text, "not a length") for text in ("wide", "nan", "inf", "1.2.3", "1/0", "6 in 4 ft", "1 2", "--1", "-")),
    ],
)
def test_what_is_no_length_is_refused_with_the_reason(text, reason):
    with pytest.raises(InputError, match=reason):
        parse_length(text)


@settings(deadline=None, derandomize=True)
@given(st.floats(-1e8, 1e8), st.sampled_from(list(UNITS)), st.sampled_from(list(UNITS)))
def test_what_is_shown_reads_back_in_any_unit(length, shown_in, read_in):
    assert parse_length(format_length(length, shown_in), read_in) == pytest.approx(length, abs=0.02)


@settings(deadline=None, derandomize=True)
@given(st.text("0123456789.,-+e/ '\"mftin½²٣;x@", max_size=14))
def test_any_text_gives_lengths_or_a_reason(text):
    try:
        assert all(abs(length) <= 1e12 for length in parse_lengths(text))
    except InputError as error:
        assert str(error).endswith(".")


def test_feet_carry_over_and_zero_has_no_sign():
    assert [format_length(mm, "ft") for mm in (1371.6, 609.599, -25.4, -0.001)] == ["4' 6\"", "2' 0\"", '-1"', '0"']


def test_commas_part_sizes_only_where_they_cannot_be_decimal():
    sizes = ("length", "width", "height")
    assert typed_sizes("800,600", "mm", sizes, 2) == [800, 600]
    assert typed_sizes("0,8 x 0,6", "m", sizes, 2) == [800, 600]
    assert typed_sizes("0,8m,0,6m,1m", "mm", sizes, 2) == [800, 600, 1000]
    assert typed_sizes("0,8", "m", ("height",), 1) == [800]
    assert [is_place(text, "mm") for text in ("1,2,3", "1;2;3", "@1", "1,5 x 2,5", "1,5")] == [1, 1, 1, 0, 0]
    with pytest.raises(InputError, match="width cannot be 0"):
        typed_sizes("800 x 0", "mm", sizes, 2)


def test_typed_points():
    assert typed_place("1 m; 2 m; 0,5 m", "mm") == typed_place("[1000,2000,500]", "mm") == (1000, 2000, 500)
    assert typed_end("@0; 0; -1 m", "mm", (5, 5, 5), None) == (5, 5, -995)
    assert typed_end("50", "mm", (0, 0, 0), (3, 4, 0)) == (30, 40, 0)
    with pytest.raises(InputError, match="Point the way"):
        typed_end("50", "mm", (0, 0, 0), None)


def test_angles():
    assert [parse_angle(text) for text in ("30", "22,5°", "-45 deg")] == [30, 22.5, -45]
    with pytest.raises(InputError, match="not an angle"):
        parse_angle("30 mm")


def test_new_ids_carry_on_a_series():
    assert next_id("T", ["T1", "T7", "Tank"]) == "T8"
    assert [free_id(name, ["FW-09", "pump"]) for name in ("FW-09", "pump", "fan")] == ["FW-10", "pump-2", "fan"]
