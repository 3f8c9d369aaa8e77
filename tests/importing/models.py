"""Small STEP and IFC files of known size."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

FILES = Path(__file__).parent / "files"


def size_of(project, *names):
    corners = np.vstack([x.vertices for x in project.obstacles if x.id in names or not names])
    return np.ptp(corners, axis=0).tolist()


def bounds_of(imported, name):
    """Its lowest and its highest corner, as six numbers."""
    (obstacle,) = (each for each in imported.project.obstacles if each.id == name)
    return [*obstacle.bounds.min, *obstacle.bounds.max]


def volume_of(obstacle):
    corners = (obstacle.vertices - obstacle.bounds.centre)[obstacle.mesh.face_array]
    return abs(np.linalg.det(corners).sum()) / 6


def names(imported):
    return [each.id for each in imported.project.obstacles]


def lowest_x(imported):
    return {each.id: round(each.bounds.min[0]) for each in imported.project.obstacles}


def step_tank(radius, height, unit="SI_UNIT(.MILLI.,.METRE.)"):
    """A true cylinder that stands on the origin."""
    r, h = f"{radius:f}", f"{height:f}"
    return f"""ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('tank','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
#1=APPLICATION_CONTEXT('');
#2=PRODUCT('T-1','T-1','',(#3));
#3=PRODUCT_CONTEXT('',#1,'mechanical');
#4=PRODUCT_DEFINITION_FORMATION('','',#2);
#5=PRODUCT_DEFINITION('','',#4,#6);
#6=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#7=PRODUCT_DEFINITION_SHAPE('','',#5);
#8=SHAPE_DEFINITION_REPRESENTATION(#7,#9);
#9=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#14),#10);
#10=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#12,#11))REPRESENTATION_CONTEXT('',''));
#11=(LENGTH_UNIT()NAMED_UNIT(*){unit});
#12=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
#14=MANIFOLD_SOLID_BREP('',#15);
#15=CLOSED_SHELL('',(#50,#51,#52));
#20=CARTESIAN_POINT('',(0.,0.,0.));
#21=CARTESIAN_POINT('',(0.,0.,{h}));
#22=CARTESIAN_POINT('',({r},0.,0.));
#23=CARTESIAN_POINT('',({r},0.,{h}));
#24=DIRECTION('',(0.,0.,1.));
#25=DIRECTION('',(1.,0.,0.));
#26=AXIS2_PLACEMENT_3D('',#20,#24,#25);
#27=AXIS2_PLACEMENT_3D('',#21,#24,#25);
#28=VERTEX_POINT('',#22);
#29=VERTEX_POINT('',#23);
#30=CIRCLE('',#26,{r});
#31=CIRCLE('',#27,{r});
#32=EDGE_CURVE('',#28,#28,#30,.T.);
#33=EDGE_CURVE('',#29,#29,#31,.T.);
#34=ORIENTED_EDGE('',*,*,#32,.T.);
#35=ORIENTED_EDGE('',*,*,#33,.F.);
#36=ORIENTED_EDGE('',*,*,#32,.F.);
#37=ORIENTED_EDGE('',*,*,#33,.T.);
#38=EDGE_LOOP('',(#34));
#39=EDGE_LOOP('',(#35));
#40=EDGE_LOOP('',(#36));
#41=EDGE_LOOP('',(#37));
#42=FACE_BOUND('',#38,.T.);
#43=FACE_BOUND('',#39,.T.);
#44=FACE_BOUND('',#40,.T.);
#45=FACE_BOUND('',#41,.T.);
#46=CYLINDRICAL_SURFACE('',#26,{r});
#47=PLANE('',#26);
#48=PLANE('',#27);
#50=ADVANCED_FACE('',(#42,#43),#46,.T.);
#51=ADVANCED_FACE('',(#44),#47,.F.);
#52=ADVANCED_FACE('',(#45),#48,.T.);
ENDSEC;
END-ISO-10303-21;
"""


def ifc_house(schema="IFC4", mm=1.0, origin=(0, 0, 0), degrees=0, beams_at=(0, 3900), first_id=1):
    """On "Ground", a wall of 4000 × 200 × 3000 with an opening 1000 wide, and a space. On "Upper", two beams.

    `mm` is the millimetres in the file's unit.
    """
    ifcopenshell = pytest.importorskip("ifcopenshell")
    file = ifcopenshell.file(schema=schema)
    new, ids = file.create_entity, itertools.count(first_id)

    def rooted(kind, name=None, **keys):
        return new(kind, GlobalId=f"{next(ids):022}", Name=name, **keys)

    def axes(at, angle=0):
        along = new("IfcDirection", (math.cos(math.radians(angle)), math.sin(math.radians(angle)), 0.0))
        point = new("IfcCartesianPoint", [each / mm for each in at])
        return new("IfcAxis2Placement3D", point, new("IfcDirection", (0.0, 0.0, 1.0)), along)

    context = new("IfcGeometricRepresentationContext", None, "Model", 3, 1e-5, axes((0, 0, 0)))
    unit = new("IfcSIUnit", None, "LENGTHUNIT", "MILLI" if mm == 1 else None, "METRE")
    rooted("IfcProject", "House", RepresentationContexts=[context], UnitsInContext=new("IfcUnitAssignment", [unit]))
    site = new("IfcLocalPlacement", None, axes(origin, degrees))

    def block(kind, name, low, size):
        middle = new("IfcAxis2Placement2D", new("IfcCartesianPoint", (size[0] / mm / 2, size[1] / mm / 2)))
        profile = new("IfcRectangleProfileDef", "AREA", None, middle, size[0] / mm, size[1] / mm)
        solid = new(
            "IfcExtrudedAreaSolid", profile, axes((0, 0, 0)), new("IfcDirection", (0.0, 0.0, 1.0)), size[2] / mm
        )
        shape = new("IfcShapeRepresentation", context, "Body", "SweptSolid", [solid])
        representation = new("IfcProductDefinitionShape", None, None, [shape])
        place = new("IfcLocalPlacement", site, axes(low))
        return rooted(kind, name, ObjectPlacement=place, Representation=representation)

    wall = block("IfcWallStandardCase", "Wand Süd", (0, 0, 0), (4000, 200, 3000))
    opening = block("IfcOpeningElement", "Opening", (2500, -100, 1500), (1000, 400, 1000))
    rooted("IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=opening)
    block("IfcSpace", "Hall", (0, 200, 0), (4000, 5000, 3000))
    block("IfcSite", "Ground", (-9000, -9000, -10), (20000, 20000, 10))
    beams = [block("IfcBeam", "Beam", (x, -2000, 3000), (100, 4200, 300)) for x in beams_at]
    for name, level, elements in (("Upper", 3000, beams), ("Ground", 0, [wall])):
        storey = rooted("IfcBuildingStorey", name, Elevation=level / mm)
        rooted("IfcRelContainedInSpatialStructure", RelatedElements=elements, RelatingStructure=storey)
    return file.to_string()
