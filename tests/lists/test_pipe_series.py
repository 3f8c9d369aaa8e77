"""Sizes as the world writes them, from a list through the project to what is exported."""

import pytest

import pipedesk
from pipedesk import InputError, Project
from pipedesk.editing.properties.line_list import columns_of, with_cells
from pipedesk.editing.properties.services import DIAMETER, SIZE
from pipedesk.model import Service
from pipedesk.model.fittings import joint_arms, tee_arms
from pipedesk.model.sizes import diameters_of, standard_sizes
from tests.lists.plant import kept, line_list


def sizes_in(project):
    return [(service.size, service.diameter) for service in project.services]


def service(size, diameter=None):
    nodes = [{"id": "a", "at": [0, 0, 0]}, {"id": "b", "at": [2000, 0, 0]}]
    return Service.from_data({"id": "S", "size": size, "diameter": diameter, "nodes": nodes})


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("en-sizes", [("DN65", 76.1), ("DN125", 139.7), ("DN150", 165.2), ("DN100", 108)]),
        ("other-sizes", [("DN20", 22), ("DN150", 180), ("DN40", 44.5)]),
        ("diameter-metres", [("DN100", None), ("DN50", None)]),
        ("od-inches", [("DN50", None), ("DN100", None), ("DN150", None)]),
        ("size-in-line-number", [("DN100", None)]),
    ],
)
def test_the_sizes_of_a_list(name, expected):
    assert sizes_in(kept(name)) == expected


def test_all_the_cells_in_mm_are_read_one_way():
    found = {each.id: (each.size, each.diameter) for each in kept("sizes").services}
    assert all(size == (None, float(name[:-2])) for name, size in found.items() if name.endswith("mm"))
    assert [found[name] for name in ("DN65", "150A", "DN65(76.1)")] == [
        ("DN65", None),
        ("DN150", 165.2),
        ("DN65", 76.1),
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Size", ["50 mm", "100 mm"], ["DN50", "DN100"]),
        ("Size", ["50 mm", "60.3 mm"], [50, "DN50"]),
        ("Size", ["50", "63 mm"], [50, 63]),
        ("Size (mm)", ["22", "28"], [22, 28]),
        ("Size", ["15", "22", "28"], [15, 22, 28]),
        ("Size (mm)", ["50", "63", "110"], [50, 63, 110]),
        ("Diameter", ["2.375", "4.5", "3.5"], ["DN50", "DN100", "DN80"]),
        ("Diameter (in)", ["2.375", "10.75"], ["DN50", "DN250"]),
        ("Diameter (in)", ["2", "3.5"], ["DN50", "DN90"]),
        ("Diameter (cm)", ["11.43", "7"], ["DN100", 70]),
        ("Diameter (OD)", ["50", "100"], [50, 100]),
        ("Diameter", ["0.1143", "0.0603"], ["DN100", "DN50"]),
        ("Size", ["0.1143 m", "6.03 cm"], ["DN100", "DN50"]),
        ("Size;Size unit", ["20;in", "20;mm", "20;DN"], ["DN500", "DN20", "DN20"]),
        ("OD", ["10.75", "12.75"], ["DN250", "DN300"]),
        ("OD", ["0.1143", "0.0603"], ["DN100", "DN50"]),
        ("OD", ["15", "22"], [15, 22]),
        ("OD (in)", ["4.5x0.237"], ["DN100"]),
        ("OD (mm)", ["6"], [6]),
        ("NPS;OD", ["2;2,38", "2;2,125", "16;16"], ["DN50", ("DN50", 53.97), "DN400"]),
        (
            "DN;OD",
            ["100;114", "25;33,7", "50;63", "65;76,1 x 2,9"],
            ["DN100", ("DN25", 33.7), ("DN50", 63), ("DN65", 76.1)],
        ),
        (
            "Size",
            ["DN50 (63)", "76.1 (DN65)", "DN100/110", "DN40 Ø44.5"],
            [("DN50", 63), ("DN65", 76.1), ("DN100", 110), ("DN40", 44.5)],
        ),
        ("Size", ['2" (50)', '50 (2")', "DN50 (60.3)", "100A", "d63 SDR11"], ["DN50", "DN50", "DN50", "DN100", 63]),
        ("Size", ["2.5E+01", "1,000", "1 200"], ["DN25", "DN1000", "DN1200"]),
        ("Size", ["50A", "2B"], [("DN50", 60.5)] * 2),
    ],
)
def test_a_column_of_sizes(read, headings, cells, expected):
    found = sizes_in(read(line_list(headings, *cells)).project)
    assert [pair if all(pair) else pair[0] or pair[1] for pair in found] == expected


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("DN;OD", ["50;114.3"], 'column I "OD": no series of pipe has DN50 with .* 114.3 mm, only with .*60.3'),
        ("DN;OD", ["100;100"], "no series of pipe has DN100"),
        ("Size", ["DN50 (70)"], "two different sizes"),
        ("DN", ["50 mm", "63 mm"], "DN63 is no standard size"),
        ("Size", ["80", "4"], "Row 3, .*DN4 is no standard size"),
        ("Size", ["22", "28"], "28 may be inches, or a tube's outside diameter"),
        ("Size (mm)", ["4"], "DN4 is no standard size"),
        ("OD", ["16", "20"], "it may be 20 mm or in"),
        ("OD", ["6", "8"], "it may be 8 mm or in"),
        ("OD", ["0.001"], "absurd for a pipe's diameter"),
        ("Size", ["4.5x0.237"], "Write its unit after it"),
    ],
)
def test_a_pair_that_no_series_has_and_a_doubtful_diameter_are_refused(read, headings, cells, message):
    with pytest.raises(InputError, match=message):
        read(line_list(headings, *cells))


@pytest.mark.parametrize(
    ("number", "size"),
    [
        ('CW-1001-6"-A1', "DN150"),
        ('1-1/2"-P-101', "DN40"),
        ('10-1 1/2"-P-101', "DN40"),
        ('P-101-3/4"', "DN20"),
        ("2½”CW1001", "DN65"),
        ("DN80-FW-01", "DN80"),
        ("FW_100NB_01", "DN100"),
        ("50mm-FW-01", "DN50"),
        ("3in-FW-01", "DN80"),
        ("100-CW-1001", None),
        ("P-100A-01", None),
        ("12-INLET-3", None),
        ('4"-CW-2"', None),
    ],
)
def test_a_new_line_has_the_size_that_is_marked_in_its_number(read, number, size):
    text = line_list("System", "water").replace("L0", number)
    if size:
        assert sizes_in(read(text).project) == [(size, None)]
    else:
        with pytest.raises(InputError, match=r"Give (its size|the line's)"):
            read(text)


def test_a_column_and_a_size_set_since_count_before_the_line_number(read):
    project = read(line_list("DN", "80").replace("L0", "DN50-FW")).project
    assert sizes_in(read(line_list("System", "water").replace("L0", "DN50-FW"), project).project) == [("DN80", None)]


def test_a_revision_changes_the_series_and_keeps_it(read):
    asme = read(line_list("DN", "65")).project
    en = read(line_list("DN;OD", "65;76.1"), asme).project
    assert sizes_in(en) == [("DN65", 76.1)]
    assert read(line_list("OD", "76.1"), en).project == en


def test_a_project_refuses_a_pair_that_no_series_has():
    with pytest.raises(InputError, match=r"no series of pipe has DN50 with an outside diameter of 70 mm"):
        service("DN50", 70)


def test_a_size_of_another_series_has_the_fittings_of_its_dn():
    large, small = service("DN100", 108).pipe(), service("DN65", 76.1).pipe()
    assert (large.bend_radius, small.bend_radius) == (152, 95)
    assert [(x.length, x.outlet) for x in tee_arms([large, large], [small])] == [(105, 108), (105, 108), (95, 76.1)]
    assert [(x.large, x.small, x.length) for x in joint_arms(large, small)[1].reducers] == [(108, 76.1, 102)]


def test_the_fittings_between_any_two_pipes_only_narrow():
    pipes = [service(size.name, mm).pipe() for size in standard_sizes()[:16] for mm in diameters_of(size)]
    for large, small in ((x, y) for x in pipes for y in pipes if x.diameter > y.diameter):
        for arm in tee_arms([large, large], [small])[2], joint_arms(large, small)[1]:
            steps = [arm.outlet, *(reducer.small for reducer in arm.reducers)]
            assert steps == sorted(set(steps), reverse=True)
            assert (steps[0] <= large.diameter, steps[-1]) == (True, small.diameter)


def test_the_editors_keep_both():
    en = DIAMETER.put(service("DN65"), 76.1)
    assert (en.size, en.diameter) == ("DN65", 76.1)
    assert SIZE.put(service(None, 76.1), "DN65") == en
    assert (SIZE.put(en, "DN80").diameter, DIAMETER.put(en, 99).size) == (None, None)
    project = Project.from_data({"space": {"min": [0, 0, 0], "max": [3000, 900, 900]}, "services": [service("DN50")]})
    typed = with_cells(project, [("S", "Size", "DN65 (76.1)")], "m")
    assert columns_of(typed)["Size"].text(typed.services[0], "m") == "DN65 (76.1)"
    assert sizes_in(with_cells(typed, [("S", "Size", "65")], "m")) == [("DN65", None)]
    with pytest.raises(InputError, match="no series"):
        with_cells(typed, [("S", "Size", "DN65 (99)")], "m")


def test_both_reach_the_pcf_the_bill_and_the_report(read, plant, tmp_path):
    rows = "Line,DN,OD,From,To\nA,100,108,P-101/N2,E-201/N2\nA,65,76.1,P-101/N2,T-1\n"
    pipedesk.save(read(rows, plant).project, tmp_path / "a.pipedesk")
    project = pipedesk.load(tmp_path / "a.pipedesk")
    result = pipedesk.route(project)
    assert pipedesk.check(project, result).ok
    for name in "a.pcf", "a.csv", "a.html":
        pipedesk.export(project, tmp_path / name, result)
        assert "DN100 (108) x DN65 (76.1)" in (tmp_path / name).read_text(encoding="utf-8")
    pcf = (tmp_path / "a.pcf").read_text().splitlines()
    assert {row.split()[-1] for row in pcf if row.split()[0] in ("END-POINT", "BRANCH1-POINT")} == {"100", "65"}
    assert {"ITEM-CODE TEE-100OD108X65OD76.1", "ITEM-CODE EL90-100OD108"} <= set(pcf)
