"""Reads a service as a tree of links, in any domain."""

from collections import Counter
from collections.abc import Iterable

import scipy  # the routers reach its parts through this name, so that each is imported only when it is used

from pipedesk.model import Service, Terminal
from pipedesk.routing.diagnose.wording import named, the
from pipedesk.routing.search.finder import Unroutable

WHOLE_UP_TO = 6
"""Targets of a link with valves, up to which every way of forking it is tried. More are planned as a network."""


def is_plain(service: Service) -> bool:
    """Whether it is one pipe between two terminals."""
    return len(service.nodes) == 2 and all(node.is_terminal for node in service.nodes)


def is_network(service: Service) -> bool:
    """Whether it is free, in the Euclidean metric, and has no valve to place."""
    return service.domain == "free" and service.metric == "euclidean" and not any(x.regions for x in service.nodes)


def link_nodes(service: Service) -> tuple[tuple[int, ...], ...]:
    """The nodes of each link, by index. Raises Unroutable unless they form one tree."""
    ids = [node.id for node in service.nodes]
    index = {node: number for number, node in enumerate(ids)}
    groups, joined = scipy.cluster.hierarchy.DisjointSet(ids), list[tuple[str, str]]()
    for link in service.all_links:
        for target in dict.fromkeys(link.targets):
            if not groups.merge(link.start, target):
                loop = the("node", _way(joined, link.start, target))
                raise Unroutable(
                    "impossible", f"its links form a cycle through {loop}. A service is a tree: remove one link"
                )
            joined.append((link.start, target))
    if apart := [node for node in ids if not groups.connected(node, ids[0])]:
        raise Unroutable("impossible", f'no link joins {named(apart)} to "{ids[0]}". Add one, or make two services')
    return tuple(tuple(index[node] for node in dict.fromkeys((x.start, *x.targets))) for x in service.all_links)


def refuse_passing_an_end(service: Service, terminals: Iterable[Terminal]) -> None:
    link_counts = Counter(node for link in service.all_links for node in {link.start, *link.targets})
    for terminal in terminals:
        if terminal.direction and link_counts[terminal.id] > 1:
            raise Unroutable(
                "impossible",
                f'its terminal "{terminal.label}" has a direction, so a pipe ends there, but '
                f"{link_counts[terminal.id]} links meet at it. Join them at a branch point, and link that to it",
            )


def _way(pairs: list[tuple[str, str]], start: str, end: str) -> list[str]:
    ways = {start: [start]}
    while end not in ways:
        for pair in pairs:
            for one, other in (pair, pair[::-1]):
                if one in ways and other not in ways:
                    ways[other] = [*ways[one], other]
    return ways[end]
