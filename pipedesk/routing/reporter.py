"""Tells the caller how a run is going, without slowing it down."""

import math
import time
from collections.abc import Callable, Sequence

from pipedesk.model import Route
from pipedesk.routing.control import Progress, SoFar
from pipedesk.routing.validation import Validator
from pipedesk.routing.warming import COMPILING

COMPILING_SHARE = 0.1
"""Of the bar, which a run that has nothing to compile starts at."""
_SPANS = {
    COMPILING: (0.0, 0.0),
    "Planning services at any angle": (COMPILING_SHARE, 0.25),
    "Planning tracks": (COMPILING_SHARE, 0.25),
    "Finding routes": (0.25, 0.5),
    "Settling clashes": (0.5, 0.65),
    "Shortening pipes": (0.65, 0.92),
    "Tightening the bound": (0.92, 0.98),
}
_SHARE_BEFORE_PROOF = 0.3
_REPORT_EVERY = 0.05
_PREVIEW_EVERY = 0.25
"""Seconds."""
_PREVIEW_SHARE = 0.1
"""Of the run's time, at most."""


class Reporter:
    def __init__(
        self, on_progress: Callable[[Progress], None] | None, validator: Validator, total: int, method: str
    ) -> None:
        self._on_progress, self._validator, self._total = on_progress, validator, total
        self._fraction, self._stage, self._next_report = COMPILING_SHARE, "", 0.0
        self._next_preview = time.monotonic() + _REPORT_EVERY
        self._shown: Sequence[Route] = ()
        self._routed = 0
        self._cost: float | None = None
        self._bound: float | None = None
        self._kept_cost = math.fsum(route.cost or 0.0 for route in validator.kept)
        self._spans = _SPANS
        if method == "exact":
            self._spans = {
                stage: (a * _SHARE_BEFORE_PROOF, b * _SHARE_BEFORE_PROOF) for stage, (a, b) in _SPANS.items()
            }
            self._spans["Proving"] = _SHARE_BEFORE_PROOF, 0.98

    def report(self, stage: str, share: float, so_far: Callable[[], SoFar] | None = None) -> None:
        """`so_far` is only called when a preview is due."""
        now = time.monotonic()
        if self._on_progress is None or (now < self._next_report and stage == self._stage):
            return
        first, last = self._spans[stage]
        self._fraction = max(self._fraction, first + (last - first) * min(1.0, share))
        preview = None
        if so_far and now >= self._next_preview:
            layout, bound = so_far()
            if layout != self._shown:
                self._shown, preview = layout, tuple(self._validator.sift(layout)[0])
                self._routed, cost = len(preview), self._kept_cost + math.fsum(each.cost or 0.0 for each in preview)
                self._cost = cost if self._routed == self._total else None
            self._bound = None if None in (bound, self._cost) else min(self._kept_cost + (bound or 0), self._cost or 0)
            self._next_preview = now + max(_PREVIEW_EVERY, (time.monotonic() - now) / _PREVIEW_SHARE)
        self._stage, self._next_report = stage, now + _REPORT_EVERY
        self._on_progress(Progress(stage, self._fraction, self._routed, self._total, preview, self._cost, self._bound))

    def finish(self, routes: Sequence[Route], cost: float, bound: float | None) -> None:
        if self._on_progress:
            figures = (cost, bound) if len(routes) == self._total else ()
            self._on_progress(Progress("Done", 1.0, len(routes), self._total, tuple(routes), *figures))
