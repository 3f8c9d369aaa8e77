"""Plans free services that have valves in regions, or the rectilinear metric, whether sized by flow or not.

This is the continuous problem of Blanco, González and Puerto, "Fixed topology minimum-length trees with
neighborhoods", whose numbers the docstrings use.
"""

from pipedesk.routing.plan.free.regions.planner import plan_regions, warm_up

__all__ = ["plan_regions", "warm_up"]
