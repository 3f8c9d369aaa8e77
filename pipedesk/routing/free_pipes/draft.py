"""One way to lay a tree, as far as it has got."""

import copy
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pipedesk.model import Route
from pipedesk.routing.free_pipes.legs import IN_LINE
from pipedesk.routing.free_pipes.tree import PipeTree
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.shapes import HIGH, LOW, RADIUS
from pipedesk.routing.world.vectors import Floats, Integers

NO_PLACES: Integers = np.zeros((0, 2), np.int64)


class Stretch(NamedTuple):
    """A limb as it lies. One that is not laid holds just the room that it will need at its ends."""

    points: Floats
    """Where it is not laid, the way that it last took."""
    is_laid: bool
    pieces: Floats
    places: Integers
    """By piece, up to two places whose first leg or first bend it is, or -1."""
    cost: float = 0.0
    penalty: float = 0.0


class Draft:
    def __init__(self, tree: PipeTree, elbow: float) -> None:
        self.tree, self._elbow, self.at = tree, elbow, tree.planned.copy()
        self.bounds = np.zeros((len(tree.limbs), 2, 3))
        """By limb, a box round its body."""
        self.stretches = [Stretch(limb.planned, False, NO_BODY, NO_PLACES) for limb in tree.limbs]
        for limb in range(len(tree.limbs)):
            self.lift(limb)

    def copy(self) -> "Draft":
        other = copy.copy(self)
        other.at, other.bounds, other.stretches = self.at.copy(), self.bounds.copy(), list(self.stretches)
        return other

    @property
    def unlaid(self) -> list[int]:
        return [limb for limb, stretch in enumerate(self.stretches) if not stretch.is_laid]

    @property
    def body(self) -> Floats:
        return np.concatenate([NO_BODY, *(stretch.pieces for stretch in self.stretches)])

    @property
    def cost(self) -> float:
        return math.fsum(each.cost for each in self.stretches) + self._elbows_at(range(len(self.at)))

    def price_of(self, limbs: Iterable[int]) -> float:
        """What the router weighs: cost and penalties, with a large pipe counting for more than a small one."""
        tree, price, places = self.tree, 0.0, set[int]()
        for limb in limbs:
            price += tree.limbs[limb].weight * (self.stretches[limb].cost + self.stretches[limb].penalty)
            places.update(tree.limbs[limb].ends)
        return price + self._elbows_at(places)

    def next_point(self, place: int, limb: int) -> Floats:
        point: Floats = self.stretches[limb].points[1 if self.tree.limbs[limb].ends[0] == place else -2]
        return point

    def headings_at(self, place: int, but: int = -1) -> Floats:
        """Of the laid limbs that leave a place."""
        limbs = [limb for limb in self.tree.places[place].ports if limb != but and self.stretches[limb].is_laid]
        spans = np.array([self.next_point(place, limb) for limb in limbs]).reshape(-1, 3) - self.at[place]
        return np.asarray(spans / np.sqrt((spans * spans).sum(axis=1, keepdims=True)))

    def lay(self, limb: int, points: Floats, cost: float, penalty: float) -> None:
        tree, (_, ends, pipe, _, _) = self.tree, self.tree.limbs[limb]
        tables, near = [run_body(points, pipe)], 2 if pipe.bend_radius else 1
        for end, (at, onward) in zip(ends, (points[:2], points[:-3:-1]), strict=True):
            port = tree.places[end].ports[limb]
            if port.radius > pipe.outer_radius:
                tables.append(run_body([at, at + (onward - at) * port.arm / math.dist(at, onward)], pipe, port.radius))
        pieces, count = np.concatenate(tables), len(tables[0])
        clusters = [tree.clusters[end] for end in ends]
        places = np.full((len(pieces), 2), -1, np.int64)
        places[: min(near, count), 0], places[max(count - near, 0) : count, 1] = clusters
        wide = [tree.clusters[end] for end in ends if tree.places[end].ports[limb].radius > pipe.outer_radius]
        places[count:] = clusters if len(points) == 2 else np.array(wide).reshape(-1, 1)
        self._put(limb, Stretch(points, True, pieces, places, cost, penalty))

    def lift(self, limb: int) -> None:
        """Takes a limb up. Its ends follow their places."""
        tree, (_, ends, pipe, _, _) = self.tree, self.tree.limbs[limb]
        points = self.stretches[limb].points.copy()
        points[0], points[-1] = self.at[ends[0]], self.at[ends[1]]
        stubs = []
        for end in ends:
            terminal, port = tree.places[end].terminal, tree.places[end].ports[limb]
            lead = np.multiply(terminal.direction, port.exempt) if terminal and terminal.direction else 0.0
            stubs.append(run_body([self.at[end], self.at[end] + lead], pipe, port.radius))
        places = np.array([[tree.clusters[end] for end in ends]] * 2, np.int64)
        self._put(limb, Stretch(points, False, np.concatenate(stubs), places))

    def route(self) -> Route:
        tree = self.tree
        nodes = {node: point_of(self.at[place]) for node, place in tree.place_of.items()}
        runs = [run.replace(points=(nodes[run.start], nodes[run.end])) for run in tree.plan.runs]
        for limb, stretch in zip(tree.limbs, self.stretches, strict=True):
            runs[limb.run] = runs[limb.run].replace(points=tuple(map(point_of, stretch.points)))
        return Route(id=tree.plan.id, cost=self.cost, nodes=nodes, runs=tuple(runs))

    def _put(self, limb: int, stretch: Stretch) -> None:
        pieces, self.stretches[limb] = stretch.pieces, stretch
        radius = pieces[:, RADIUS].max()
        self.bounds[limb] = pieces[:, LOW:HIGH].min(axis=0) - radius, pieces[:, HIGH:RADIUS].max(axis=0) + radius

    def _elbows_at(self, places: Iterable[int]) -> float:
        """What it costs that just two limbs meet at an angle."""
        pairs = (self.headings_at(place) for place in places if len(self.tree.places[place].ports) == 2)
        return self._elbow * sum(len(pair) == 2 and float(pair[0] @ pair[1]) > -IN_LINE for pair in pairs)
