import math
from collections import Counter

import networkx
import numpy as np
import pytest
import trimesh

import pipedesk
from pipedesk.geometry.solids import pipe_surface
from tests.checking.rooms import pipe
from tests.exports.kinds import CORNERS, DN50, DN100, EAST, KINDS, WEST, is_among, saved, star

ifcopenshell = pytest.importorskip("ifcopenshell")
geom, validate, element, placement, system = (
    pytest.importorskip(f"ifcopenshell.{name}")
    for name in ("geom", "validate", "util.element", "util.placement", "util.system")
)


def exported(project, folder, **options):
    pipedesk.export(project, folder / "pipes.ifc", **options)
    return ifcopenshell.open(folder / "pipes.ifc")


def complaints(model):
    logger = validate.json_logger()
    validate.validate(model, logger)
    return logger.statements


def axes_of(product):
    """Where it is, and the way of its Z."""
    matrix = placement.get_local_placement(product.ObjectPlacement)
    return matrix[:3, 3], matrix[:3, 2]


def mesh_of(product):
    settings = geom.settings()
    settings.set("use-world-coords", True)
    shape = geom.create_shape(settings, product)
    vertices, faces = np.reshape(shape.geometry.verts, (-1, 3)), np.reshape(shape.geometry.faces, (-1, 3))
    return trimesh.Trimesh(1000 * vertices, faces, process=False)


def length_of(part):
    """A fitting is measured through its centre or corner, as the route is."""
    ports = [axes_of(port)[0] for port in system.get_ports(part)]
    length = sum(math.dist(port, axes_of(part)[0]) for port in ports)
    if part.is_a("IfcPipeSegment"):
        assert element.get_pset(part, "Qto_PipeSegmentBaseQuantities", "Length") == pytest.approx(length, abs=0.011)
    return length


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_it_is_valid_and_has_the_routes_length_fittings_and_joints(kind, tmp_path):
    model = exported(kind.project, tmp_path)
    assert (model.schema, complaints(model)) == ("IFC4", [])
    parts = model.by_type("IfcElement")
    (only,) = model.by_type("IfcDistributionSystem")
    assert set(system.get_system_elements(only)) == set(parts)
    assert {element.get_container(part).is_a() for part in parts} == {"IfcBuildingStorey"}
    assert sum(map(length_of, parts)) == pytest.approx(kind.length, abs=0.02)
    assert all(element.get_type(part).PredefinedType and part.PredefinedType is None for part in parts)
    fittings = Counter(map(element.get_predefined_type, model.by_type("IfcPipeFitting")))
    assert fittings == Counter(BEND=kind.corners, JUNCTION=kind.junctions, TRANSITION=kind.reducers)
    assert len(model.by_type("IfcValve")) == kind.valves

    flow = networkx.MultiDiGraph()
    flow.add_nodes_from(parts)
    for joint in model.by_type("IfcRelConnectsPorts"):
        ports = joint.RelatingPort, joint.RelatedPort
        assert [port.FlowDirection for port in ports] == ["SOURCE", "SINK"]
        assert np.allclose(*map(axes_of, ports), rtol=0, atol=1e-4)
        flow.add_edge(*map(system.get_port_element, ports))
    assert networkx.is_arborescence(flow)
    ends = [port for port in model.by_type("IfcDistributionPort") if not system.get_connected_port(port)]
    assert len(ends) == kind.ends
    (inlet,) = (port for port in ends if port.FlowDirection == "SINK")
    assert inlet.Name == "a"
    assert is_among(axes_of(inlet)[0], kind.terminals[:1])


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_its_bodies_lie_where_the_scenes_pipes_do(kind, tmp_path):
    model = exported(kind.project, tmp_path)
    drawn = pipe_surface(kind.project.services[0], kind.project.routes[0]).vertices
    meshes = {part: mesh_of(part) for part in model.by_type("IfcElement") if part.Representation}
    assert len(model.by_type("IfcElement")) - len(meshes) == (3 if kind is KINDS["schematic"] else 0)
    vertices = np.concatenate([mesh.vertices for mesh in meshes.values()])
    ways = trimesh.creation.icosphere(1).vertices.T
    assert np.allclose((vertices @ ways).max(axis=0), (drawn @ ways).max(axis=0), rtol=0, atol=1.5)
    for part, mesh in meshes.items():
        mesh.apply_translation(-axes_of(part)[0])
        assert mesh.volume > 0
        if part.is_a("IfcPipeSegment"):
            diameter = element.get_pset(part, "Pset_PipeSegmentTypeCommon", "OuterDiameter")
            assert mesh.volume == pytest.approx(math.pi / 4 * diameter**2 * length_of(part), rel=0.03)
        for port in system.get_ports(part):
            assert (abs(axes_of(port)[0] - axes_of(part)[0] - mesh.bounds.mean(axis=0)) < mesh.extents / 2 + 0.02).all()


def test_it_is_valid_whatever_the_names(tmp_path):
    name = "A');\n#1=IFCWALL('x\\X2\\ 冷😀"
    service, route = (each[0].to_data() for each in (KINDS["valve"].project.services, KINDS["valve"].project.routes))
    above = pipe(*np.add(CORNERS, (0, 0, 3000)).tolist(), name="x" * 1000, system="Fuel-oil", bend_radius=0)
    project = saved((service | {"id": name, "system": name}, route | {"id": name}), above, name=name)
    model = exported(project, tmp_path)
    assert complaints(model) == []
    assert not model.by_type("IfcWall")
    odd, fuel = model.by_type("IfcDistributionSystem")
    assert odd.Name == odd.ObjectType == name.replace("\n", "\\n")
    assert (odd.PredefinedType, fuel.PredefinedType, fuel.Name) == ("USERDEFINED", "FUEL", "x" * 255)


def test_what_stays_put_keeps_its_global_id(tmp_path):
    def ids(project):
        return {part.GlobalId for part in exported(project, tmp_path).by_type("IfcElement")}

    before = ids(saved(pipe(*CORNERS)))
    after = ids(saved(pipe([-500, 0, 0], *CORNERS[1:])))
    assert (len(before), len(before & after)) == (5, 4)


def test_a_network_sized_by_flow_runs_to_its_first_node(tmp_path):
    sizing = {"roughness": 0.1, "viscosity": 1e-6, "gradient": 0.01, "price_fixed": 1, "price_factor": 1}
    model = exported(star((DN100, WEST), (DN50, EAST), sizing=sizing | {"price_exponent": 1}), tmp_path)
    ways = {port.Name: port.FlowDirection for port in model.by_type("IfcDistributionPort")}
    assert (ways["a"], ways["b"]) == ("SOURCE", "SINK")
