"""Planning on pipe tracks: which tracks each service follows, and where it branches."""

from pipedesk.routing.plan.tracks.graph import Stretch, TrackGraph, Vertex
from pipedesk.routing.plan.tracks.plan import Limits, TrackPlan
from pipedesk.routing.plan.tracks.planner import METHODS, plan_tracks
from pipedesk.routing.plan.trees import warm_up

__all__ = ["METHODS", "Limits", "Stretch", "TrackGraph", "TrackPlan", "Vertex", "plan_tracks", "warm_up"]
