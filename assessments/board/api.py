"""A day's prices before publication. They and their explanations are for staff only."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from rest_framework import serializers

from accounts.models import STAFF
from assessments.access.restriction import covered
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Exact, PeriodField, RequestSerializer
from assessments.common.api.routing import get
from assessments.core import results
from assessments.judgments.services.proposals import Proposal, propose_figure
from assessments.runs.api import opened
from assessments.runs.services.days import Day
from assessments.runs.services.prices import changes_on
from assessments.runs.services.whatif import WhatIf
from assessments.signoff.api.days import DAY
from assessments.signoff.services.single_source import price_version_token
from assessments.submissions.api.submissions import Outcome

_PRICE = DAY + "prices/<str:series>/"
_STATUSES = ("ok", "review", "missing")


class PriceFigures(serializers.Serializer):
    low = Exact(allow_null=True)
    high = Exact(allow_null=True)
    value = Exact(allow_null=True)
    status = serializers.ChoiceField(_STATUSES)


class DayPrice(PriceFigures):
    series = serializers.CharField()
    period = serializers.CharField()
    unit = serializers.CharField()
    change = Exact(allow_null=True, help_text="On the series' previous publication.")
    origin = serializers.CharField(help_text="What set it.")
    single_source = serializers.CharField(allow_null=True)
    not_assessed = serializers.CharField(help_text="Why its gap was closed without a price.")


class Step(serializers.Serializer):
    rule = serializers.CharField()
    text = serializers.CharField()
    inputs = serializers.DictField(child=serializers.CharField())


class Share(serializers.Serializer):
    group = serializers.CharField()
    count = Exact()
    percent = Exact()
    volume = Exact()


class Report(Outcome):
    """A submission, as this run treated it."""

    source = serializers.CharField()  # type: ignore[assignment]
    ref = serializers.CharField()
    market = serializers.CharField()
    counts_as = serializers.CharField()
    volume = Exact(allow_null=True)
    working = Step(many=True)


class ExplainedPrice(DayPrice):
    computed = Exact(allow_null=True, help_text="The value that a judgment overrode.")
    explanation = Step(many=True)
    shares = Share(many=True)
    submissions = Report(many=True)
    seal = serializers.CharField(help_text="Send it with a single-source analysis.")


class DealEffect(serializers.Serializer):
    deal = Report()
    included = PriceFigures()
    excluded = PriceFigures()
    difference = Exact(allow_null=True)


class SourceEffect(serializers.Serializer):
    share = Share()
    without = PriceFigures()
    difference = Exact(allow_null=True)


class Effects(serializers.Serializer):
    by_method = PriceFigures(help_text="With any judgment on it set aside.")
    deals = DealEffect(many=True)
    sources = SourceEffect(many=True)


class ProposedFigure(serializers.Serializer):
    low = Exact()
    high = Exact()
    related = serializers.CharField(source="related.code")
    related_change = Exact()
    review = serializers.BooleanField(help_text="The related price has held data, so may yet move.")
    reason = serializers.CharField()


class Narrowing(RequestSerializer):
    region = Code(required=False)
    series = Code(required=False)
    status = serializers.ChoiceField(_STATUSES, required=False)
    single_source = serializers.BooleanField(required=False)


class WhichPeriod(RequestSerializer):
    period = PeriodField(required=False, help_text="Needed where the series has several.")


def listed(day: Day, prices: Iterable[results.Price]) -> list[dict[str, Any]]:
    prices = list(prices)
    changes = changes_on(day, prices=prices)
    return [p._asdict() | {"status": p.status, "change": changes.get((p.series, p.period))} for p in prices]


def _day_of(call: Call, methodology: str, day: date, series: str) -> Day:
    found = opened(call.rights, methodology, day)
    call.rights.require(*STAFF, scope=found.scope(series))
    return found


@get(DAY + "prices/", STAFF, query=Narrowing, gives=[DayPrice])
def list_day_prices(call: Call, methodology: str, day: date) -> list[dict[str, Any]]:
    """Every price due in your markets, as the day was last run."""
    found = opened(call.rights, methodology, day)
    own = covered(call.rights, found.methodology, *STAFF)

    def wanted(price: results.Price) -> bool:
        facts = {"region": found.series(price.series).region, "series": price.series, "status": price.status}
        return call.query.items() <= (facts | {"single_source": bool(price.single_source)}).items()

    return listed(found, (p for p in found.assessment.prices if p.series in own and wanted(p)))


@get(_PRICE, STAFF, query=WhichPeriod, gives=ExplainedPrice)
def explain_price(call: Call, methodology: str, day: date, series: str) -> dict[str, Any]:
    """One price, with the steps that made it and the data behind it."""
    found = _day_of(call, methodology, day, series)
    price, market = found.price(series, call.query.get("period")), found.series(series).data_from or series
    reports = [
        o for o in found.assessment.outcomes if o.market == market and o.period in (price.period, None)
    ]
    if not call.rights.has(*STAFF, scope=found.scope(market)):
        reports = []
    return listed(found, [price])[0] | {"submissions": reports, "seal": price_version_token(price)}


@get(_PRICE + "what-if/", STAFF, query=WhichPeriod, gives=Effects)
def what_if(call: Call, methodology: str, day: date, series: str) -> dict[str, Any]:
    """The price with and without each held submission, and without each source."""
    found = _day_of(call, methodology, day, series)
    price = WhatIf(found, series, call.query.get("period"))
    own = covered(call.rights, found.methodology, *STAFF)
    deals = [effect for effect in price.deal_effects() if effect.deal.market in own]
    return {"by_method": price.by_method(), "deals": deals, "sources": price.source_effects()}


@get(_PRICE + "proposal/", STAFF, query=WhichPeriod, gives=ProposedFigure)
def propose_a_figure(call: Call, methodology: str, day: date, series: str) -> Proposal:
    """A figure to start a judgment from: the last price, moved by the related market."""
    found = _day_of(call, methodology, day, series)
    if (related := found.series(series).related) in found.methodology.series:
        call.rights.require(*STAFF, scope=found.scope(related))
    return propose_figure(found, series, call.query.get("period"))
