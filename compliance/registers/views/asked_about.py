"""From a complaint or a price query to the pages of the price that it is about."""

from datetime import date
from typing import Any

from django.urls import reverse

from accounts.rights import Scope
from assessments.common.due_days import is_published
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.registers.services.contributions import markets_of


def asked_about(row: Any) -> dict[str, Any]:
    """The market's name and, once the day is published, its pages. Empty if the entry names no market."""
    market, day = markets_of(desk_catalogue()).get(getattr(row, "market", "")), getattr(row, "day", None)
    if not market:
        return {}
    if day and is_published(market.scope.methodology, day):
        return {"name": market.name} | _pages(market.scope, day)
    return {"name": market.name}


def _pages(scope: Scope, day: date) -> dict[str, str]:
    if not scope.series:
        return {"board": reverse("board-day", args=[scope.methodology, day])}
    where = [scope.methodology, day, scope.series]
    return {"price": reverse("price", args=where), "trail": reverse("price-trail", args=where)}
