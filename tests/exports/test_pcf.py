import math
import re
from collections import Counter, defaultdict

import networkx
import numpy as np
import pytest

import pipedesk
from tests.checking.rooms import pipe
from tests.exports.kinds import CORNERS, DN50, DN100, EAST, HUB, KINDS, UP, WEST, is_among, network, saved, star

PORTS = ("END-POINT", "BRANCH1-POINT", "BRANCH2-POINT")


class Record:
    def __init__(self, line):
        self.keyword, _, self.text = line.partition(" ")
        self.attributes = defaultdict(list)

    def __getitem__(self, key):
        (value,) = self.attributes[key]
        return value

    def points(self, *keys):
        return [tuple(map(float, text.split()[:3])) for key in keys for text in self.attributes[key]]

    @property
    def bores(self):
        return [text.split()[3] for key in PORTS for text in self.attributes[key]]

    @property
    def length(self):
        """From each port to the centre point, which in a bend is the corner."""
        ports, centre = self.points(*PORTS), self.points("CENTRE-POINT")
        return sum(math.dist(port, *centre) for port in ports) if centre else math.dist(*ports)


def read(path):
    *lines, last = path.read_bytes().decode("ascii").split("\r\n")
    assert not last
    records = []
    for line in lines:
        assert re.fullmatch(r"( {4})?[A-Z][A-Z0-9-]*( [ -~]*[!-~])?", line), line
        if line.startswith(" "):
            key, value = line[4:].split(" ", 1)
            records[-1].attributes[key].append(value)
        else:
            records.append(Record(line))
    return records


def exported(project, folder):
    (file,) = pipedesk.export(project, folder / "line.pcf").files
    return read(file)


def components(records):
    return [record for record in records if record.points(*PORTS)]


def of(records, *keywords):
    return [record for record in records if record.keyword in keywords]


def passes(pipe, point):
    ways = [math.dist(end, point) for end in pipe.points("END-POINT")]
    return min(ways) > 0 and sum(ways) == pytest.approx(pipe.length, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_it_is_joined_end_to_end_and_has_the_routes_length_and_fittings(kind, tmp_path):
    records = exported(kind.project, tmp_path)
    parts = components(records)
    assert sum(part.length for part in parts) == pytest.approx(kind.length, abs=0.02)
    assert all(part.length > 0.01 for part in of(parts, "PIPE", "ELBOW", "BEND", "TEE", "REDUCER-CONCENTRIC"))

    joints = networkx.Graph()
    for part in parts:
        joints.add_edges_from((part, point) for point in part.points(*PORTS, "CENTRE-POINT"))
    for stub in of(parts, "TEE-STUB"):
        (centre,) = stub.points("CENTRE-POINT")
        joints.add_edges_from((run, centre) for run in of(parts, "PIPE") if passes(run, centre))
    assert networkx.is_tree(joints)
    uses = Counter(point for part in parts for point in part.points(*PORTS))
    ends = [record.points("CO-ORDS")[0] for record in of(records, "END-POSITION-OPEN")]
    assert sorted(ends) == sorted(point for point, count in uses.items() if count == 1)
    assert len(ends) == kind.ends
    assert all(is_among(terminal, list(uses)) for terminal in kind.terminals)

    bought = [part for part in parts if part.attributes["ITEM-CODE"]]
    assert len(of(bought, "ELBOW", "BEND", "WELD")) == kind.corners
    assert len(of(bought, "TEE", "CROSS", "Y-PIECE-FITTING", "TEE-STUB")) == kind.junctions
    assert len(of(bought, "REDUCER-CONCENTRIC")) == kind.reducers
    assert len(of(bought, "VALVE", "VALVE-3WAY")) == kind.valves
    materials = records[[record.keyword for record in records].index("MATERIALS") + 1 :]
    assert sorted({part["ITEM-CODE"] for part in bought}) == [each.text for each in materials if each["DESCRIPTION"]]


@pytest.mark.parametrize("name", [name for name in KINDS if name != "schematic"])
def test_bores_change_only_inside_a_part(name, tmp_path):
    bores = defaultdict(set)
    for part in components(exported(KINDS[name].project, tmp_path)):
        for point, bore in zip(part.points(*PORTS), part.bores, strict=True):
            bores[point].add(bore)
    assert {len(each) for each in bores.values()} == {1}


def test_an_elbow_has_the_corner_as_its_centre_and_the_nominal_size_as_its_bore(tmp_path):
    elbow = of(exported(KINDS["elbows"].project, tmp_path), "ELBOW")[0]
    assert dict(elbow.attributes) == {
        "END-POINT": ["1848.000 0.000 0.000 100", "2000.000 152.000 0.000 100"],
        "CENTRE-POINT": ["2000.000 0.000 0.000"],
        "ANGLE": ["9000"],
        "SKEY": ["ELBW"],
        "ITEM-CODE": ["EL90-100"],
        "INSULATION": ["ON"],
    }


def test_a_bends_angle_and_radius_agree_with_its_points(tmp_path):
    bends = of(exported(KINDS["skew bends"].project, tmp_path), "ELBOW", "BEND")
    assert [bend.keyword for bend in bends] == ["ELBOW", "BEND", "BEND"]
    for bend in bends[1:]:
        back, forth = np.subtract(bend.points("END-POINT"), bend.points("CENTRE-POINT"))
        angle = math.acos(-back @ forth / (back @ back))
        assert int(bend["ANGLE"]) == pytest.approx(100 * math.degrees(angle), abs=1)
        assert float(bend["BEND-RADIUS"]) * math.tan(angle / 2) == pytest.approx(np.linalg.norm(back), abs=0.01)


def test_a_reducing_tee_has_its_run_in_line_and_the_branchs_own_bore(tmp_path):
    (tee,) = of(exported(KINDS["reducing tee"].project, tmp_path), "TEE")
    assert tee.points(*PORTS) == [(-105, 0, 0), (105, 0, 0), (0, 0, 86)]
    assert (tee.bores, tee["ITEM-CODE"]) == (["100", "100", "40"], "TEE-100X40")


def test_schematic_tees_sit_on_a_run_that_is_not_split(tmp_path):
    second = [1000, 0, 0]
    header = ("a", "H", DN100, [WEST, HUB]), ("H", "J", DN100, [HUB, second]), ("b", "J", DN100, [EAST, second])
    branches = ("H", "c", DN50, [HUB, UP]), ("J", "d", DN50, [second, [1000, 2000, 0]])
    records = exported(network(*header, *branches, schematic=True), tmp_path)
    (run,) = (each for each in of(records, "PIPE") if each.bores == ["100", "100"])
    assert sorted(run.points("END-POINT")) == [tuple(WEST), tuple(EAST)]
    assert [passes(run, *stub.points("CENTRE-POINT")) for stub in of(records, "TEE-STUB")] == [True, True]


def test_a_run_that_changes_size_at_a_schematic_tee_keeps_both_sizes(tmp_path):
    records = exported(star((DN100, WEST), (DN50, EAST), (DN50, UP), schematic=True), tmp_path)
    assert sorted((each.bores[0], each.length) for each in of(records, "PIPE")) == [
        ("100", 3000),
        ("50", 1500),
        ("50", 3000),
    ]


def test_nozzles_valves_and_wells_on_the_way_are_named(tmp_path):
    nozzles = [{"id": "P-101/N2", "at": CORNERS[0]}]
    records = exported(saved(pipe(*CORNERS, start={"nozzle": "P-101/N2"}), nozzles=nozzles), tmp_path)
    (end,) = of(records, "END-CONNECTION-EQUIPMENT")
    assert (end["CONNECTION-REFERENCE"], end["CO-ORDS"]) == ("P-101/N2", "0.000 0.000 0.000")
    assert {valve["TAG"] for valve in of(exported(KINDS["schematic"].project, tmp_path), "VALVE")} == {"V", "W"}
    wells = of(exported(KINDS["well field"].project, tmp_path), "MESSAGE-SQUARE")
    assert sorted(well["TEXT"] for well in wells) == list("abcd")


@pytest.mark.parametrize(
    "name, written",
    [
        ("A\r\nPIPE\n    END-POINT 0 0 0 9", "A PIPE END-POINT 0 0 0 9"),
        ("A\tB\x85C\u2028D\x1a", "A B C DU+001A"),
        ("2½″-Kühl-冷", '2 1/2"-Kuhl-U+51B7'),
        ("x" * 1000, "x" * 200),
    ],
)
def test_a_name_stays_on_its_line(name, written, tmp_path):
    plain = exported(saved(pipe(*CORNERS, system="steam"), name="Room"), tmp_path)
    odd = saved(pipe(*CORNERS, name=name, system=name), name=name)
    records = exported(odd, tmp_path)
    assert [record.keyword for record in records] == [record.keyword for record in plain]
    (line,) = of(records, "PIPELINE-REFERENCE")
    assert line.text == line["ATTRIBUTE1"] == line["PROJECT-IDENTIFIER"] == written
    assert any(written in note for note in pipedesk.export(odd, tmp_path / "line.pcf").notes)
