"""How far each series has depended on each group."""

from datetime import date
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError

from accounts.models import STAFF
from assessments.common.api.call import Call
from assessments.common.api.fields import DayField, Exact, RequestSerializer
from assessments.common.api.routing import get
from compliance.surveillance.services.dependence import Tally, assessed_series, days_of, tallies
from compliance.surveillance.services.index import unread_runs


class DependencePeriod(RequestSerializer):
    from_day = DayField()
    to_day = DayField()


class _Shares(serializers.Serializer):
    by_count = serializers.DictField(child=Exact(), help_text="Each group's percentage, the largest first.")
    by_volume = serializers.DictField(child=Exact())


class SeriesShares(_Shares):
    series = serializers.CharField()
    days = serializers.IntegerField(help_text="With market data.")
    single_source_days = serializers.IntegerField()


class DayShares(_Shares):
    day = serializers.DateField()
    single_sources = serializers.DictField(child=serializers.CharField(), help_text="By period.")


class _Indexed(serializers.Serializer):
    unread_runs = serializers.IntegerField(help_text="Recent runs that these figures do not yet include.")


class Dependence(_Indexed):
    results = SeriesShares(many=True)


class SeriesDependence(_Indexed):
    results = DayShares(many=True)


def _period(call: Call) -> tuple[date, date]:
    if call.query["from_day"] > call.query["to_day"]:
        raise ValidationError({"to_day": ["The period ends before it begins."]})
    return call.query["from_day"], call.query["to_day"]


def _shares(tally: Tally) -> dict[str, Any]:
    return {"by_count": tally.percents("count"), "by_volume": tally.percents("volume")}


@get("dependence/", STAFF, query=DependencePeriod, gives=Dependence)
def get_dependence(call: Call) -> dict[str, Any]:
    """Each group's share of each series' data over a period."""
    results = [
        {"series": code, "days": tally.days, "single_source_days": tally.single_days} | _shares(tally)
        for code, tally in sorted(tallies(assessed_series(call.rights), *_period(call)).items())
    ]
    return {"results": results, "unread_runs": len(unread_runs(*_period(call)))}


@get("dependence/<slug:code>/", STAFF, query=DependencePeriod, gives=SeriesDependence)
def get_series_dependence(call: Call, code: str) -> dict[str, Any]:
    """Each group's share of one series' data, day by day."""
    if code not in assessed_series(call.rights):
        raise NotFound("No such series is assessed in your markets.")
    results = [
        {"day": row.day, "single_sources": row.single_sources} | _shares(tally)
        for row, tally in days_of(code, *_period(call))
    ]
    return {"results": results, "unread_runs": len(unread_runs(*_period(call)))}
