"""The report's pictures and tables."""

import base64
import io
from collections.abc import Mapping, Sequence

from pipedesk.checking.report import broken_in, parties_of
from pipedesk.checking.track_loads import track_loads
from pipedesk.exchange.contents import Contents, Line
from pipedesk.exchange.materials.bill import BASIS, bill_of
from pipedesk.exchange.part_names import size_label
from pipedesk.exchange.picture.captions import Captions
from pipedesk.exchange.picture.scene import draw_scene
from pipedesk.exchange.report.holes import hole_schedule
from pipedesk.exchange.report.isometrics import swatch
from pipedesk.exchange.report.markup import Markup, joined, table, tag, whole
from pipedesk.exchange.runs import elbow_count, outward
from pipedesk.exchange.wording import how_cheap, how_good, listed, size_of
from pipedesk.model.results import metres_of, price_by_flow

_PICTURE = (1600, 960)


def summary(contents: Contents) -> Markup:
    result, lines = contents.result, contents.lines
    figures = {
        "Services planned" if result.plan_only else "Services routed": f"{len(lines):,} of {len(contents.services):,}",
        "Pipe, corner to corner": f"{metres_of(line.route for line in lines):,.1f} m",
        "Cost of the plan" if result.plan_only else "Cost": _amount(contents.report.cost),
    }
    if not result.plan_only and (price := price_by_flow(line.route for line in lines)):
        figures["Price by flow"] = _amount(price)
    figures["Problems"] = f"{len(_problems(contents)):,}"
    if contents.report.findings or contents.report.unrouted:
        gap = "No gap to the best is given while a service is unrouted or breaks a rule"
    elif abs(contents.report.cost - (result.cost or 0)) > 1e-6 * abs(contents.report.cost):
        gap = "The gap to the best is not known: the costs have changed since the run"
    else:
        gap = ". ".join(filter(None, [how_good(result, _amount), how_cheap(result, _amount)]))
        gap = gap or "The gap to the best is not known: this layout comes with no lower bound"
    tiles = (tag("div", tag("b", value), name) for name, value in figures.items())
    return joined([tag("div", *tiles, class_="figures"), tag("p", f"{gap}."), *(tag("p", x) for x in result.notes)])


def pictures(contents: Contents) -> Markup:
    figures = []
    for caption, from_above in (("The layout", False), ("From above", True)):
        routes = [line.route for line in contents.lines]
        picture, tags = draw_scene(contents.project, routes, *_PICTURE, from_above=from_above)
        Captions(picture).tags(tags)
        picture.save(file := io.BytesIO(), "PNG")
        source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
        figures.append(tag("figure", tag("img", src=Markup(source), alt=caption), tag("figcaption", caption)))
    return joined(figures)


def problems(contents: Contents) -> Markup:
    if rows := _problems(contents):
        return table(("Service", "Problem"), rows)
    checked = "plan" if contents.result.plan_only else "route"
    return tag("p", f"None. Every service has a {checked}, and the checker finds no rule broken.")


def _problems(contents: Contents) -> list[tuple[str, str]]:
    rows = [(", ".join(parties_of(finding)), finding.message) for finding in contents.report.findings]
    for name in contents.report.unrouted:
        route = contents.result.route_by_id.get(name)
        rows.append((name, f"Not routed: {((route and route.reason) or 'it has no route').removesuffix('.')}."))
    return rows + [(name, f"Stale: {why.removesuffix('.')}.") for name, why in contents.stale.items()]


def services(contents: Contents, anchors: Mapping[str, str]) -> Markup:
    lines, broken = {line.service.id: line for line in contents.lines}, broken_in(contents.report)
    rows: list[tuple[object, ...]] = []
    all_elbows = 0
    for service in contents.services:
        ends = [end.label for end in contents.project.terminals(service).values()]
        facts = (
            service.system,
            size_of(service, contents.result.route_by_id.get(service.id)),
            listed(ends, 4),
        )
        if not (line := lines.get(service.id)):
            rows.append((service.id, *facts, None, None, None, tag("span", "Not routed", class_="bad")))
            continue
        elbows = elbow_count(service, line.route)
        all_elbows += elbows
        fault = "Stale" if service.id in contents.stale else "Breaks a rule" if service.id in broken else None
        state = "Planned" if contents.result.plan_only else "Locked" if line.route.locked else "Routed"
        name = tag("a", service.id, href=f"#{anchors[service.id]}") if service.id in anchors else service.id
        figures = f"{metres_of([line.route]):,.2f}", elbows, _amount(contents.report.costs[service.id])
        rows.append(
            (
                joined([swatch(line.colour), name]),
                *facts,
                *figures,
                tag("span", fault, class_="bad") if fault else state,
            )
        )
    totals = f"{metres_of(x.route for x in contents.lines):,.2f}", all_elbows, _amount(contents.report.cost)
    headings = "Service", "System", "Size", "Ends", "#Length (m)", "#Elbows", "#Cost", "State"
    return table(headings, rows, ("Total", None, None, None, *totals, None))


def flows(contents: Contents, sized: Sequence[Line]) -> Markup:
    """A table for each service that is sized by flow."""
    headings = "From", "To", "#Flow (m³/h)", "#Bore (mm)", "#Size", "#Velocity (m/s)", "#Length (m)", "#Price"
    parts = []
    for line in sized:
        labels = {name: each.label for name, each in contents.project.terminals(line.service).items()}
        rows = [
            (
                *(labels.get(node, node) for node in (far, near)),
                _figure(run.flow, 2),
                _figure(run.bore, 1),
                size_label(run.diameter, line.service),
                _figure(run.velocity, 2),
                _figure(run.length / 1000, 2),
                _figure(run.whole_price, 0),
            )
            for near, far, run in outward(line.service, line.route)
        ]
        total = "Total", *[None] * 5, _figure(metres_of([line.route]), 2), _figure(price_by_flow([line.route]), 0)
        parts += [tag("h3", swatch(line.colour), line.service.id), table(headings, rows, total)]
    note = "Each run is listed towards its sink. The bore is what the flow needs, and the size the next that holds it."
    return joined([*parts, tag("p", note, class_="muted")])


def track_fill(contents: Contents) -> Markup:
    tracks = contents.project.tracks
    loads = track_loads(contents.project, (line.route for line in contents.lines if line.service.domain == "tracks"))
    rows = []
    for edge in sorted(tracks.edges, key=lambda each: -loads[each.id].share):
        if (load := loads[edge.id]).pipes:
            bar = tag("i", class_="over" if load.is_over else None, style=f"width:{min(100 * load.share, 100):.0f}%")
            size = f"{whole(edge.width)} × {whole(edge.height)}"
            figures = f"{tracks.length(edge) / 1000:,.2f}", load.pipes, f"{load.fill:,.0f}", f"{load.room:,.0f}"
            rows.append((edge.id, size, *figures, load.percent, tag("span", bar, class_="bar")))
    headings = "Track", "#Section", "#Length (m)", "#Pipes", "#Fill (mm²)", "#Capacity (mm²)", "#Full", ""
    note = f"Each where it is fullest. Empty, and not listed: {len(loads) - len(rows):,} of {len(loads):,}."
    return joined([table(headings, rows) if rows else None, tag("p", note, class_="muted")])


def holes(contents: Contents) -> Markup:
    rows = [
        (
            each.hole.id,
            ", ".join(each.obstacles) or "Nothing",
            *map(whole, each.hole.centre),
            " × ".join(map(whole, each.hole.size)),
            ", ".join(f"{service} ({size})" for service, size in each.pipes) or "None",
        )
        for each in hole_schedule(contents.project, contents.lines)
    ]
    return table(("Hole", "Cut in", "#Centre X", "#Y", "#Z", "#Size along X, Y, Z", "Pipes"), rows)


def materials(contents: Contents) -> Markup:
    bill = bill_of(contents.lines)
    rows = [
        (x.code, x.description, x.quantity, x.length and f"{x.length / 1000:,.2f}", x.mass and f"{x.mass:,.1f}")
        for x in bill.entries
    ]
    total = "Total", None, None, f"{bill.length / 1000:,.2f}", f"{bill.mass:,.1f}"
    headings = "Code", "Description", "#Quantity", "#Length (m)", "#Mass (kg)"
    return joined([table(headings, rows, total), tag("p", BASIS, class_="muted")])


def _figure(value: float | None, decimals: int) -> str | None:
    return None if value is None else f"{value:,.{decimals}f}"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
