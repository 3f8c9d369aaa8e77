"""The project and its routes as immutable values. Lengths are millimetres, and Z is up."""

from pipedesk.model.costs import Costs
from pipedesk.model.errors import InputError
from pipedesk.model.map_conversion import MapConversion
from pipedesk.model.mesh import Mesh
from pipedesk.model.project import Grid, Project
from pipedesk.model.results import Cause, Result, Route, Run
from pipedesk.model.services import Link, Node, Pipe, Service, Sizing, Terminal
from pipedesk.model.surroundings import (
    BoxObstacle,
    CylinderObstacle,
    Hole,
    MeshObstacle,
    Nozzle,
    Obstacle,
    TrackEdge,
    TrackNode,
    Tracks,
    Zone,
)
from pipedesk.model.values import Box, Point, Volume

__all__ = [
    "Box",
    "BoxObstacle",
    "Cause",
    "Costs",
    "CylinderObstacle",
    "Grid",
    "Hole",
    "InputError",
    "Link",
    "MapConversion",
    "Mesh",
    "MeshObstacle",
    "Node",
    "Nozzle",
    "Obstacle",
    "Pipe",
    "Point",
    "Project",
    "Result",
    "Route",
    "Run",
    "Service",
    "Sizing",
    "Terminal",
    "TrackEdge",
    "TrackNode",
    "Tracks",
    "Volume",
    "Zone",
]
