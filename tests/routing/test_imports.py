import subprocess
import sys

ROUTE_PLAIN_PIPES = """
import sys, pipedesk
from pipedesk.model.bundled import samples
from pipedesk.routing import warm_up
warm_up({"plain", "flow"})
assert pipedesk.route(pipedesk.load(samples()["pump-room"])).cost
print(*sys.modules)
"""


def test_plain_pipes_are_routed_without_the_slow_parts_of_scipy():
    loaded = subprocess.check_output([sys.executable, "-c", ROUTE_PLAIN_PIPES], text=True).split()
    assert "pipedesk.routing.multicommodity.spots" in loaded
    assert not {"scipy.spatial", "scipy.sparse"} & set(loaded)
