"""Loads or compiles the kernels before a run, so that its time limit is spent on routing."""

import os
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from threading import Lock

from pipedesk.model import Service
from pipedesk.routing.control import usable_cores
from pipedesk.routing.links import WHOLE_UP_TO
from pipedesk.routing.multicommodity.allowance import MOST_SERVICES_TO_BOUND
from pipedesk.routing.request import router_of

COMPILING = "Compiling the router (only this once)"
"""The stage of a run."""

_ROUTERS = "checker", "plain", "flow", "tracks", "branches", "hard pipes", "networks", "free pipes", "regions"
"""Later ones use the kernels of earlier ones."""

# The imports come first: on Windows, importing NumPy hangs while another thread waits on a piped input.
_HELPER_PROGRAM = """
import gc, os, sys, threading
gc.disable()
sys.path[:] = sys.argv[1].split(os.pathsep)
import numba, scipy.linalg, scipy.sparse.csgraph, scipy.spatial, scipy.cluster.hierarchy, scipy.ndimage
from pipedesk.routing.warm_up_jobs import JOBS
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()  # ends when its parent says so
for router in sys.argv[2:]:
    JOBS[router]()
os._exit(0)
"""


class _Helper:
    """numba compiles on one thread at a time, so a second core takes a process. Should it fail, only time is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, routers: Sequence[str]) -> None:
        """Unless it is still at work."""
        if not (routers and sys.executable) or (self._process and self._process.poll() is None):
            return
        self.stop()
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _HELPER_PROGRAM, os.pathsep.join(map(str, sys.path)), *routers],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def wait(self) -> int | None:
        """Returns its exit status."""
        return self._process.wait() if self._process else None

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.communicate()  # closes its input


_lock, _helper = Lock(), _Helper()
_warm: set[str] = set()


def routers_for(services: Iterable[Service], plan_only: bool = False, has_obstacles: bool = False) -> set[str]:
    """Those that `auto` may need. Among obstacles, a plain pipe may need the detailed router too."""
    counts = Counter[str]()
    for service in services:
        counts[router_of(service)] += 1
        if router_of(service) == "regions" and any(len(link.targets) > WHOLE_UP_TO for link in service.all_links):
            counts.update(["networks", "branches"] if service.metric == "rectilinear" else ["networks"])
        if service.domain == "free" and not plan_only:
            counts.update(["branches", "networks", "free pipes"])
        if has_obstacles and service.domain != "tracks" and (service.domain == "grid" or not plan_only):
            counts.update(["hard pipes"])
    return {*counts, "flow"} if 1 < counts["plain"] <= MOST_SERVICES_TO_BOUND else {*counts}


def is_warm(routers: Iterable[str]) -> bool:
    return _warm >= {"checker", *routers}


def warm_up(
    routers: Iterable[str] = _ROUTERS,
    on_compiling: Callable[[float], None] = lambda _: None,
    later: Collection[str] = (),
) -> None:
    """Loads the routers' kernels from disk, or compiles them on two cores and tells the share that is done.

    This process compiles them from first to last, and a helper from last to first. Each finds the other's on disk, so
    they meet halfway. The helper then goes on with the `later` routers, which this does not wait for.
    """
    wanted = {"checker", *routers}
    if is_warm(wanted):
        return
    from pipedesk.compiled.compiler import watching_compiler  # the window opens without waiting for numba

    with _lock:
        waiting, told = [router for router in _ROUTERS if router in wanted - _warm], set[int]()

        def tell() -> None:
            done = len(_warm.intersection(waiting))
            if not told and usable_cores() > 1:
                _helper.start([*waiting[:done:-1], *later])
            if done not in told:
                told.add(done)
                on_compiling(done / len(waiting))

        try:
            with watching_compiler(tell):
                for router in waiting:
                    _job(router)()
                    _warm.add(router)
        finally:
            if not later:
                _helper.stop()


def warm_up_the_rest() -> None:
    """For a program that goes on working meanwhile: it compiles in another process, and no run waits for that."""
    helper = _Helper()
    helper.start([router for router in _ROUTERS if router not in _warm])
    helper.wait()
    helper.stop()
    warm_up()


def _job(router: str) -> Callable[[], None]:
    from pipedesk.routing.warm_up_jobs import JOBS  # the window opens without waiting for the routers

    return JOBS[router]
