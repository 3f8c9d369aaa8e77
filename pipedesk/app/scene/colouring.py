"""The colour of each pipe, by service, by system or by size, and the key that explains it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pipedesk.app.layout import Layout
from pipedesk.app.text import size_name
from pipedesk.app.theme import Theme
from pipedesk.exchange.colours import service_colour
from pipedesk.model import Route, Service

COLOUR_BY = ("service", "system", "size")
NEUTRAL = "#8b95a3"
"""For a service with no system, or with no size yet."""


@dataclass(frozen=True)
class Colouring:
    by: str
    services: Mapping[str, str]
    key: Mapping[str, str]
    """The colour of each name in the legend."""
    sizes: Mapping[float, str] = field(default_factory=dict)
    """By diameter. Empty unless the colours go by size."""

    def of(self, service: str, diameter: float = 0.0) -> str:
        """Neutral for a service that the scene has yet to show."""
        return self.sizes.get(diameter) or self.services.get(service, NEUTRAL)


def colouring(layout: Layout, by: str, theme: Theme) -> Colouring:
    if by == "system":
        return _by_system(layout, theme)
    if by == "size":
        return _by_size(layout, theme)
    own = {name: theme.pipe(each.colour) for name, each in layout.services.items()}
    return Colouring(by, own, own)


def _by_system(layout: Layout, theme: Theme) -> Colouring:
    """In the order that the systems first appear, so that a new one leaves the others their colours."""
    systems = {name: (each.service.system or "").strip() for name, each in layout.services.items()}
    key = _key(filter(None, systems.values()), theme)
    services = {name: key.get(system, NEUTRAL) for name, system in systems.items()}
    return Colouring("system", services, key if all(systems.values()) else {**key, "(No system)": NEUTRAL})


def _by_size(layout: Layout, theme: Theme) -> Colouring:
    """A service's own colour is that of its largest pipe."""
    diameters = {
        name: _diameters(each.service, layout.routes_on_show.get(name)) for name, each in layout.services.items()
    }
    named = {mm: size_name(mm, layout.services[name].service) for name, own in diameters.items() for mm in own}
    names = dict(sorted(named.items(), reverse=True))
    key = _key(names.values(), theme)
    sizes = {diameter: key[name] for diameter, name in names.items()}
    services = {name: sizes[max(own)] if own else NEUTRAL for name, own in diameters.items()}
    return Colouring("size", services, key if all(diameters.values()) else {**key, "By flow": NEUTRAL}, sizes)


def _key(names: Iterable[str], theme: Theme) -> dict[str, str]:
    return {name: theme.pipe(service_colour(number)) for number, name in enumerate(dict.fromkeys(names))}


def _diameters(service: Service, route: Route | None) -> set[float]:
    if route:
        return {run.diameter for run in route.runs}
    given = (link.outside_diameter or service.outside_diameter for link in service.all_links)
    return set(filter(None, given))
