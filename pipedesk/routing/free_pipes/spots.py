"""Where a junction or a valve might go."""

import math

import numpy as np

from pipedesk.routing.free_pipes.draft import Draft
from pipedesk.routing.free_pipes.laying import LimbLayer
from pipedesk.routing.free_pipes.tree import AXES
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.vectors import Floats

_SAMPLES = 48
_RINGS = 14
_REWEIGHINGS = 12
_STEPS_A_SPOT = 20


class Spots:
    def __init__(self, layer: LimbLayer) -> None:
        self._layer, self._tree = layer, layer.tree
        self._random = np.random.default_rng(layer.random.getrandbits(30))
        self._radii = np.array([place.radius if place.ports else 0.0 for place in layer.tree.places])

    def nearest_free(self, draft: Draft, place: int, settled: list[int]) -> Floats | None:
        """The spot nearest a place that is clear of what stands still, and leaves room for the `settled` places."""
        at, boxes, step = draft.at[place], self._boxes(place), self._step(place)
        if not len(boxes):
            return None
        near = np.clip(at, boxes[:, 0], boxes[:, 1])
        if np.abs(near - at).max(axis=1).min() < 1e-6 and self._first_free(draft, place, at[None], settled) is not None:
            return np.array(at)
        ways = self._anchors(draft, place, corners=False) - at
        ways = ways[ways.any(axis=1)] if not self._tree.along_axes else ways[:0]
        ways = np.concatenate([ways, AXES, self._random.normal(size=(12, 3))])
        lengths = step * 1.6 ** np.arange(_RINGS)[:, None, None]
        rings = (at + lengths * ways / np.linalg.norm(ways, axis=1, keepdims=True)).reshape(-1, 3)
        anywhere = self._random.uniform(boxes[:, 0], boxes[:, 1], (4 * _SAMPLES, *boxes[:, 0].shape)).reshape(-1, 3)
        spots = np.concatenate([near, _into(boxes, rings), anywhere])
        order = np.argsort(np.linalg.norm(spots - at, axis=1).round(6), kind="stable")
        return self._first_free(draft, place, spots[order], settled)

    def promising(self, draft: Draft, place: int, spread: float) -> Floats | None:
        """One of many random spots that looks cheap. With more `spread` it may be further off, and look dearer."""
        random, at, boxes = self._random, draft.at[place], self._boxes(place)
        by_corners = bool(random.random() < 0.5)
        anchors, step = self._anchors(draft, place, by_corners), self._step(place) * (1 + spread)
        picked = anchors[random.integers(len(anchors), size=(_SAMPLES, 3)), np.arange(3)]
        steps = step * random.choice([-2.0, -1, 0, 0, 0, 1, 2], (_SAMPLES, 3))
        spots = np.where(random.random((_SAMPLES, 3)) < 0.5, picked, at) + steps
        if not self._tree.along_axes:
            towards = anchors[random.integers(len(anchors), size=_SAMPLES)]
            spots[::3] = (at + random.random((_SAMPLES, 1)) ** 2 * (towards - at))[::3]
            spots[1::3] = at + step * random.normal(size=(_SAMPLES // 3, 3)) * random.choice([0.5, 1, 3])
        spots = np.concatenate([spots, anchors, self._on_leads(draft, place, anchors)])
        spots = np.clip(spots, *boxes[random.integers(len(boxes))]) if random.random() < 0.15 else _into(boxes, spots)
        estimates = self._estimates(draft, place, spots, anchors)
        detour = self._layer.cost_model.elbow / 2 + self._layer.cost_model.length * step
        estimates += random.exponential(size=len(spots)) * detour * (0.5 + spread)
        spots = spots[np.argsort(estimates)]
        return self._first_free(draft, place, spots[(spots != at).any(axis=1)], None)

    def balanced(self, draft: Draft, place: int, share: float) -> Floats | None:
        """A share of the way to where the first legs of its limbs are cheapest (Weiszfeld's iteration)."""
        at = draft.at[place]
        spot = self._median(place, self._anchors(draft, place, corners=True), at)
        spot = _into(self._boxes(place), (at + share * (spot - at))[None])
        return self._first_free(draft, place, spot, None) if math.dist(spot[0], at) > self._radii[place] / 4 else None

    def _median(self, place: int, anchors: Floats, spot: Floats) -> Floats:
        weights = np.array([self._tree.limbs[limb].weight for limb in self._tree.places[place].ports])
        for _ in range(_REWEIGHINGS):
            pulls = weights / (np.linalg.norm(anchors - spot, axis=1) + self._radii[place] / 10)
            spot = spot + pulls @ (anchors - spot) / pulls.sum()
        return spot

    def _anchors(self, draft: Draft, place: int, corners: bool) -> Floats:
        """By limb, its first corner or its far end."""
        limbs = self._tree.places[place].ports
        if corners:
            return np.array([draft.next_point(place, limb) for limb in limbs])
        return draft.at[[self._tree.limbs[limb].other_end(place) for limb in limbs]]

    def _leads(self, draft: Draft, place: int) -> list[tuple[int, Floats, Floats]]:
        """For each limb that must leave its far end one way: its turn among the limbs, that end, and the way."""
        leads = []
        for turn, limb in enumerate(self._tree.places[place].ports):
            end = self._tree.limbs[limb].other_end(place)
            terminal = self._tree.places[end].terminal
            if terminal and terminal.direction:
                leads.append((turn, draft.at[end], np.array(terminal.direction)))
            elif len(self._tree.places[end].ports) == 2:
                leads += [(turn, draft.at[end], -way) for way in draft.headings_at(end, but=limb)]
        return leads

    def _on_leads(self, draft: Draft, place: int, anchors: Floats) -> Floats:
        """Spots that save an elbow, as a pipe from a nozzle or through a valve comes straight to them."""
        spots, step = [np.zeros((0, 3))], self._step(place)
        for _, end, way in self._leads(draft, place):
            lengths = np.concatenate([(anchors - end) @ way, [(draft.at[place] - end) @ way, step, 2 * step, 4 * step]])
            spots.append(end + lengths[lengths > 0, None] * way)
        return np.concatenate(spots)

    def _estimates(self, draft: Draft, place: int, spots: Floats, anchors: Floats) -> Floats:
        cost_model, spans = self._layer.cost_model, np.abs(spots[:, None] - anchors)
        if self._tree.along_axes:
            lengths = spans.sum(axis=2)
            has_leg = spans > 1e-4
            is_too_short = has_leg & (spans < self._step(place) / 2)  # for its fittings, so it takes two more elbows
            elbows = has_leg.sum(axis=2) - 1.0 + 2 * is_too_short.sum(axis=2)
        else:
            lengths = np.linalg.norm(spans, axis=2)
            elbows = np.zeros_like(lengths)
        for turn, end, way in self._leads(draft, place):
            is_off = (spots - end) @ way < np.linalg.norm(spots - end, axis=1) * (1 - 1e-9)
            elbows[:, turn] = np.maximum(elbows[:, turn], is_off)
        weights = [self._tree.limbs[limb].weight for limb in self._tree.places[place].ports]
        return np.asarray((cost_model.length * lengths + cost_model.elbow * np.maximum(elbows, 0)) @ weights)

    def _step(self, place: int) -> float:
        """About the room that its fittings, and an elbow next to them, take."""
        tree = self._tree
        return max(
            max(port.arm, port.radius) + max(port.arm, port.radius, pipe.bend_radius) + pipe.min_straight
            for limb, port in tree.places[place].ports.items()
            for pipe in [tree.limbs[limb].pipe]
        )

    def _boxes(self, place: int) -> Floats:
        """Where it may be, obstacles apart."""
        inside = self._layer.space - OUTWARDS * self._radii[place]
        boxes = inside[None] if (regions := self._tree.places[place].regions) is None else regions
        low, high = np.maximum(boxes[:, 0], inside[0]), np.minimum(boxes[:, 1], inside[1])
        return np.stack([low, np.maximum(low, high)], axis=1).compress((low <= high + 1e-6).all(axis=1), axis=0)

    def _first_free(self, draft: Draft, place: int, spots: Floats, among: list[int] | None) -> Floats | None:
        tree, world, penalties = self._tree, self._layer.world, self._layer.penalties
        room = self._radii + self._radii[place]
        for limb, port in tree.places[place].ports.items():
            other, pipe = tree.limbs[limb].other_end(place), tree.limbs[limb].pipe
            room[other] = max(port.arm + tree.places[other].ports[limb].arm + pipe.min_straight, room[other] / 2) - 1e-4
        room[place] = 0
        others = slice(None) if among is None else among
        for spot in spots:
            self._layer.effort.steps += _STEPS_A_SPOT
            if (((draft.at[others] - spot) ** 2).sum(axis=1) >= room[others] ** 2).all():
                ball = run_body([spot, spot], pipe, self._radii[place])
                if world.penalty_on(ball, penalties) < math.inf and not world.enclosing(spot, penalties):
                    return np.array(spot)
        return None


def _into(boxes: Floats, spots: Floats) -> Floats:
    """Each spot moved to the nearest point of the boxes."""
    inside = np.clip(spots[:, None], boxes[:, 0], boxes[:, 1])
    nearest = np.abs(inside - spots[:, None]).sum(axis=2).argmin(axis=1)
    return np.asarray(inside[np.arange(len(spots)), nearest])
