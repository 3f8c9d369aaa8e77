"""A sheet for each spool of a service: its sketch, and the points and legs that the sketch numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pipedesk.exchange.contents import Line
from pipedesk.exchange.materials.bill import Cut, bill_of
from pipedesk.exchange.part_names import name_of, size_label
from pipedesk.exchange.report.layout import lay_out
from pipedesk.exchange.report.markup import Markup, joined, table, tag, whole
from pipedesk.exchange.report.sketch import Sketch, steps_of
from pipedesk.exchange.report.spools import Spool, Spools
from pipedesk.exchange.wording import size_of
from pipedesk.geometry.centre_line import Joint, Leg, centre_line
from pipedesk.geometry.parts import Reducer, fitting_at, reducers_on
from pipedesk.model import Service


def sheets_of(line: Line, anchor: str, warning: str | None) -> Iterator[Markup]:
    service, centre = line.service, centre_line(line.service, line.route)
    spools, cuts = Spools(centre), _cuts_by_leg(centre.legs, bill_of([line]).cuts)
    names = {node.id: node.nozzle or node.id for node in service.nodes if node.is_terminal or node.regions}
    for spool, layout in zip(spools.sheets, lay_out(spools.sheets), strict=True):
        thickest = max(spoke.leg.pipe.insulation for spoke in spool.spokes)
        facts = (
            service.system,
            size_of(service, line.route),
            f"insulation {thickest:g} mm" if thickest else None,
            f"sheet {spool.number} of {len(spools.sheets)}",
        )
        yield tag(
            "article",
            tag("h3", swatch(line.colour), service.id, tag("small", " · ".join(filter(None, facts)))),
            tag("p", warning, class_="bad") if warning else None,
            Sketch(spools, spool, layout, names, service).svg(f"Isometric sketch of {service.id}"),
            tag("p", "Not to scale. Dimensions are in mm, from centre to centre.", class_="muted"),
            tag("div", _points(spools, spool, names, service), _legs(spools, spool, cuts, service), class_="pair"),
            class_="sheet",
            id=anchor if spool.number == 1 else None,
        )


def swatch(colour: str) -> Markup:
    return tag("i", class_="swatch", style=f"background:{colour}")


def _points(spools: Spools, spool: Spool, names: Mapping[str, str], service: Service) -> Markup:
    rows = [(spools.number_of[x], _what_is_at(x, names, service), *map(whole, x.at)) for x in spool.joints]
    return table(("#Point", "Part", "#X", "#Y", "#Z"), rows)


def _what_is_at(joint: Joint, names: Mapping[str, str], service: Service) -> str:
    fitting = fitting_at(joint)
    reducers = Counter(
        name_of(x, service).description for spoke in joint.spokes for x in reducers_on(spoke) if isinstance(x, Reducer)
    )
    words = [names[node] for node in joint.nodes if node in names]
    words += [name_of(fitting, service).description] if fitting else []
    words += ["Valve, schematic"] if joint.valves and not joint.has_valve_body else []
    words += [name if number == 1 else f"{number} × {name}" for name, number in reducers.items()]
    return "; ".join(words).replace(" deg", "°") or "Weld"


def _legs(spools: Spools, spool: Spool, cuts: Mapping[Leg, Sequence[Cut]], service: Service) -> Markup:
    rows = []
    for spoke in spool.spokes:
        steps = {axis: step for axis, step in zip("XYZ", steps_of(spoke).tolist(), strict=True) if step}
        runs = (
            f"{'+' if x > 0 else '−'}{axis}" + (f"\xa0{whole(abs(x))}" if len(steps) > 1 else "")
            for axis, x in steps.items()
        )
        pieces = cuts.get(spoke.leg, ())
        rows.append(
            (
                f"{spools.number_of[spoke.joint]}\N{EN DASH}{spools.number_of[spoke.far_end.joint]}",
                size_label(spoke.leg.pipe.diameter, service),
                " ".join(runs),
                whole(spoke.leg.length),
                _stacked([str(cut.number) for cut in pieces]),
                _stacked([whole(cut.length) for cut in pieces] or ["none"]),
            )
        )
    return table(("#Leg", "#Size", "Runs", "#Centres", "#Piece", "#Cut"), rows)


def _stacked(lines: Sequence[str]) -> Markup:
    return joined(tag("div", line) for line in lines)


def _cuts_by_leg(legs: Sequence[Leg], cuts: Sequence[Cut]) -> Mapping[Leg, Sequence[Cut]]:
    """The pieces have the numbers that they have in the cut list."""
    found = defaultdict(list)
    ends = np.reshape([[end.at for end in leg.ends] for leg in legs], (-1, 2, 3))
    lengths = np.array([leg.length for leg in legs])
    for cut in cuts:
        middle = np.add(cut.start, cut.end) / 2
        detours = np.linalg.norm(ends - middle, axis=2).sum(axis=1) - lengths
        found[legs[detours.argmin()]].append(cut)
    return found
