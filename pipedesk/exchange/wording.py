"""Words and numbers for summaries and captions."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence

from pipedesk.model import Result, Route, Service
from pipedesk.model.results import gap_above, price_by_flow

_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}

COST_TERMS = {
    "length": "Length",
    "elbow": "Elbows",
    "headroom": "Headroom",
    "vertical": "Rises",
    "preference": "Preferred",
    "hole": "Holes",
    "terminal_elbow": "Near ends",
    "avoid": "Avoided",
}
"""Titles by the key of each weight: the seven terms of Blanco et al., and the zones to avoid."""


def plain(text: str) -> str:
    """One line, with whatever would steer a terminal or reorder the text spelled out, as in `\\x1b`."""

    def steers(character: str) -> bool:
        kind = unicodedata.category(character)
        return kind in ("Cc", "Cs", "Zl", "Zp") or unicodedata.bidirectional(character) in _REORDERING

    return "".join(ascii(character)[1:-1] if steers(character) else character for character in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def first_few(items: Sequence[str], most: int) -> list[str]:
    return list(items) if len(items) <= most else [*items[: most - 1], f"and {len(items) - most + 1:,} more"]


def listed(names: Iterable[str], most: int = 8) -> str:
    return ", ".join(first_few(list(names), most))


def size_of(service: Service, route: Route | None) -> str:
    """Such as `DN50`, `60 mm` or `DN25-DN80`. Nothing where the size is still to follow from the flows."""
    given = (link.outside_diameter or service.outside_diameter for link in service.all_links)
    diameters = {run.diameter for run in route.runs} if route and route.runs else set(filter(None, given))
    ends = (min(diameters), max(diameters)) if diameters else ()
    names = (size.name_with(mm) if (size := service.size_at(mm)) else f"{mm:.4g} mm" for mm in ends)
    return "-".join(dict.fromkeys(names))


def how_good(result: Result, amount: Callable[[float], str]) -> str | None:
    """How far the cost can be from the best, where a lower bound says and all is routed. `amount` spells the bound."""
    cost, bound = result.cost, result.lower_bound
    if not cost or bound is None or bound <= 0 or not all(route.routed for route in result.services):
        return None
    if cost <= bound:
        return "Proved the best plan" if result.plan_only else "Proved the best on the lines searched"
    return f"At most {gap_above(cost, bound)} above the best (lower bound {amount(bound)})"


def how_cheap(result: Result, amount: Callable[[float], str]) -> str | None:
    """The same for the price of the services that are sized by flow."""
    price, bound = price_by_flow(result.services), result.price_bound
    if not price or not bound or not all(route.routed for route in result.services):
        return None
    if price <= bound:
        return "Proved the lowest price"
    return f"At most {gap_above(price, bound)} above the lowest price (lower bound {amount(bound)})"
