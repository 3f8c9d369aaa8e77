import pytest
import trimesh

from pipedesk import InputError
from tests.importing.models import lowest_x, size_of
from tests.safety.damage import archive_of

CUBE = trimesh.creation.box(bounds=[(0, 0, 0), (500, 500, 500)])
MESH = "<mesh><vertices>{}</vertices><triangles>{}</triangles></mesh>".format(
    "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*each) for each in CUBE.vertices),
    "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*each) for each in CUBE.faces),
)
PUMP = f'<object id="1" name="Pump">{MESH}</object>'
SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"


def use(tag, number, x=0, more=""):
    return f'<{tag} objectid="{number}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0" {more}/>'


def assembly(number, *components):
    return f'<object id="{number}"><components>{"".join(components)}</components></object>'


def model(objects, build="", more=""):
    spaces = f'xmlns="{SCHEMAS}/core/2015/02" xmlns:p="{SCHEMAS}/production/2015/06"'
    return f"<model {spaces} {more}><resources>{objects}</resources><build>{build}</build></model>".encode()


def package(*arguments, **others):
    return archive_of({"3D/3dmodel.model": model(*arguments)} | {f"3D/{x}.model": text for x, text in others.items()})


def test_parts_called_body_keep_their_own_meshes_and_take_their_parents_names(kept):
    project = kept("body-names.3mf").project
    assert [size_of(project, name) for name in ("Tank(large)", "Tank(small)")] == [[3000] * 3, [200] * 3]


def test_items_with_one_part_number_all_come_in(kept):
    assert lowest_x(kept("same-partnumber.3mf")) == {"Pump": 0, "Pump-2": 2000, "Pump-3": 4000}


def test_assemblies_are_repeated_within_assemblies(bring):
    pair = assembly(2, use("component", 1), use("component", 1, 1000))
    four = assembly(3, use("component", 2), use("component", 2, 3000))
    mirrored = '<item objectid="3" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>'
    imported = bring("skids.3mf", package(PUMP + pair + four, use("item", 3, 10_000) + mirrored))
    assert sorted(lowest_x(imported).values()) == [-4500, -3500, -1500, -500, 10_000, 11_000, 13_000, 14_000]


def test_an_id_counts_within_its_own_file(bring):
    tank = model(f'<object id="1" name="Tank">{MESH}</object>')
    build = use("item", 1) + use("item", 1, 2000, 'p:path="/3D/Tank.model"')
    assert lowest_x(bring("skid.3mf", package(PUMP, build, tank=tank))) == {"Pump": 0, "Tank": 2000}


def test_the_support_of_a_print_is_no_obstacle(bring):
    prop = f'<object id="2" name="Prop" type="support">{MESH}</object>'
    imported = bring("skid.3mf", package(PUMP + prop, use("item", 1) + use("item", 2)))
    assert list(lowest_x(imported)) == ["Pump"] and imported.skipped == ("Prop: it only supports a print.",)


@pytest.mark.parametrize(
    "objects, more, cause",
    [
        (assembly(1, use("component", 7)), "", "places the object 7, which it lacks"),
        (assembly(1, use("component", 1)), "", "is damaged"),
        (PUMP + PUMP, "", "two of its objects have the id 1"),
        (PUMP, 'unit="cubit"', 'its unit "cubit"'),
        (PUMP, f'xmlns:b="{SCHEMAS}/beamlattice/2017/02" requiredextensions="b"', "needs the beamlattice extension"),
        ("".join(assembly(n, *[use("component", n + 1)] * 9) for n in range(1, 9)) + assembly(9), "", "limit of"),
    ],
    ids=["lost", "within itself", "twice", "unit", "extension", "too many"],
)
def test_refusals(bring, objects, more, cause):
    with pytest.raises(InputError, match=f"skid.3mf.*{cause}"):
        bring("skid.3mf", package(objects, use("item", 1), more))
