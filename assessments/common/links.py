"""Addresses of pages, for those who may open them."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.urls import NoReverseMatch, resolve, reverse

from accounts.rights import Rights
from assessments.core.methodology import Series
from assessments.core.periods import Period


def allowed_url(rights: Rights, name: str, *args: Any) -> str:
    """Empty if the person's roles do not open the page."""
    try:
        url = reverse(name, args=args)
    except NoReverseMatch:
        return ""
    access = getattr(resolve(url).func, "access", ((), ()))
    return url if access is None or rights.has(*access[0]) else ""


def price_url(methodology: str, day: date, series: Series, period: Period | None = None) -> str:
    return reverse("price", args=(methodology, day, series.code)) + period_query(series, period)


def period_query(series: Series, period: Period | None) -> str:
    return f"?{urlencode({'period': str(period)})}" if period and not series.is_prompt else ""
