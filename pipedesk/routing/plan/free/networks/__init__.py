"""Plans free services whose nodes are points, in the Euclidean metric, whether sized by flow or not.

After Xue, Lillys and Dougherty, "Computing the minimum cost pipe network interconnecting one sink and many sources",
whose numbers the docstrings use. With one price for every pipe, this is the Euclidean Steiner tree problem.
"""

from pipedesk.routing.plan.free.networks.planner import plan_network, warm_up

__all__ = ["plan_network", "warm_up"]
