"""The cheapest network, by trying every full topology."""

import numpy as np

from pipedesk.routing.plan.free.networks.field import Realization, attach
from pipedesk.routing.plan.free.networks.placing import place


def joinings(wells, network, well):
    """The network with a well joined to each edge in turn."""
    for edge in np.flatnonzero(network.parents >= 0):
        joined = network.copy()
        attach(joined, well, edge, wells.node_count + (network.parents[: wells.node_count] >= 0).sum() - 1)
        yield joined


def first_pipe(wells, well=1):
    network = Realization.bare(wells)
    network.parents[well] = 0
    return network


def topologies(wells):
    networks = [first_pipe(wells)]
    for well in range(2, wells.node_count):
        networks = [joined for network in networks for joined in joinings(wells, network, well)]
    return networks


def cheapest(wells):
    return min(place(wells, network).cost for network in topologies(wells))
