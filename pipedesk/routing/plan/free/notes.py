"""Tells how the pipes of a free service compare with its plan."""

from pipedesk.model import Route, Service
from pipedesk.model.results import metres_of, price_by_flow
from pipedesk.routing.plan.free.plan import FreePlan


def plan_notes(service: Service, plan: FreePlan, laid: Route) -> list[str]:
    """`laid` is sized. Its cost is by length and elbows, so a price by flow has to be told here."""
    if not (laid.routed and plan.route.cost):
        return []
    as_laid = price_by_flow([laid]) if service.sizing else 1000 * metres_of([laid])
    more = 100 * (as_laid / plan.route.cost - 1)
    if service.sizing:
        beyond = f", {max(more, 0.01):.2f}% more than its plan" if more > 1e-4 else ", as planned"
        return [f"At its prices by flow, {service.id} comes to {as_laid:,.2f}{beyond if more > -1e-4 else ''}."]
    if more < 0.05:
        return []
    return [f"{service.id} is {more:.1f}% longer than its plan, to hold its fittings and keep its distances."]
