"""The cheapest way to lay a tree of links on any graph. It knows nothing of tracks."""

from pipedesk.routing.plan.trees.network import Network
from pipedesk.routing.plan.trees.programme import TreeProgramme, warm_up
from pipedesk.routing.plan.trees.shape import NONE, Grade, Shape, Site, Stop, Tree

__all__ = [
    "NONE",
    "Grade",
    "Network",
    "Shape",
    "Site",
    "Stop",
    "Tree",
    "TreeProgramme",
    "warm_up",
]
