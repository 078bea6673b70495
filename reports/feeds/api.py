"""What subscribers' systems take: changes, files, monthly averages and pro-rating."""

from datetime import date
from typing import Any

from django.http import HttpResponseBase
from rest_framework import serializers

from accounts.models import READERS
from assessments.access.services import find_series
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, DayField, Exact, Moment, PeriodField, RequestSerializer
from assessments.common.api.routing import get
from assessments.common.files import media_types, stream
from assessments.core.periods import FIRST_DAY, LAST_DAY
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price, PriceQuerySet
from reports.editions.api.published import PriceSerializer, read_edition
from reports.feeds.services import selection as feeds
from reports.feeds.services.averages import Average, monthly_averages
from reports.feeds.services.exports import FORMATS, export
from reports.feeds.services.prorating import Strip, strips_of

_LOOKUPS = {"methodology": "methodology", "series": "series", "from_day": "day__gte", "to_day": "day__lte"}


class Days(RequestSerializer):
    from_day = DayField(required=False)
    to_day = DayField(required=False)


class Wanted(Days):
    methodology = Code(required=False)
    series = Code(required=False)
    since = Moment(required=False, help_text="Start with the first price published at this time or later.")
    cursor = serializers.IntegerField(required=False, min_value=0, help_text="Go on from an earlier answer.")

    def validate(self, asked: dict[str, Any]) -> dict[str, Any]:
        if "since" in asked and "cursor" in asked:
            raise serializers.ValidationError("Give since to start and cursor to go on, but not both.")
        return asked


class Poll(Wanted):
    limit = serializers.IntegerField(min_value=1, max_value=5000, default=1000)


class FileWanted(Wanted):
    format = serializers.ChoiceField(list(FORMATS), default="csv")
    known_at = Moment(required=False, help_text="The prices as they stood at this time.")
    revisions = serializers.ChoiceField(("latest", "all"), default="latest")


class Feed(serializers.Serializer):
    results = PriceSerializer(many=True)
    cursor = serializers.IntegerField(help_text="Store it with the results, and send it next time.")
    more = serializers.BooleanField(help_text="More are waiting, so ask again at once.")


class Months(Days):
    period = PeriodField(required=False, help_text="Of a curve. By default, each day's front period.")


class MonthlyAverage(serializers.Serializer):
    methodology = serializers.CharField()
    series = serializers.CharField(source="series.code")
    month = serializers.CharField()
    period = serializers.CharField(allow_null=True)
    unit = serializers.CharField(source="series.unit")
    low = Exact(allow_null=True)
    high = Exact(allow_null=True)
    value = Exact()
    total = Exact(help_text="The sum of the values counted.")
    days = serializers.ListField(child=serializers.DateField(), help_text="Those counted.")
    missing = serializers.ListField(
        child=serializers.DateField(), help_text="Publication days with no price."
    )
    imported = serializers.IntegerField(help_text="How many of the days come from imported history.")
    corrected = serializers.BooleanField()
    complete = serializers.BooleanField(help_text="Whether the month's last publication day has passed.")


class DeliveryDay(serializers.Serializer):
    day = serializers.DateField()
    low = Exact()
    high = Exact()
    origin = serializers.CharField()


class ProRating(serializers.Serializer):
    price = PriceSerializer()
    origin = serializers.CharField(help_text="What set the price.")
    days = DeliveryDay(many=True)
    mean_low = Exact(allow_null=True)
    mean_high = Exact(allow_null=True)


def _prices(call: Call) -> PriceQuerySet:
    """A misspelt code is refused: an empty answer would pass for a quiet market."""
    catalogue, asked = desk_catalogue(), call.query
    if "methodology" in asked:
        catalogue.versions(asked["methodology"])
    if "series" in asked:
        catalogue.describe(asked["series"], date.max)
    wanted = {lookup: asked[name] for name, lookup in _LOOKUPS.items() if name in asked}
    return Price.objects.restrict(call.rights, *READERS).filter(**wanted)


@get("feed/", READERS, query=Poll, gives=Feed)
def poll_prices(call: Call) -> feeds.Changes:
    """What has been published or corrected since you last asked.

    Every revision comes once, in the ledger's order. Start with `since`, or with nothing for the whole
    record; then send each answer's `cursor` with the same filters. No row is missed or repeated, whatever
    is published meanwhile.
    """
    return feeds.changes(
        _prices(call), call.query.get("cursor", call.query.get("since")), call.query["limit"]
    )


@get("export/", READERS, query=FileWanted, gives=media_types(FORMATS.values()))
def export_prices(call: Call) -> HttpResponseBase:
    """Published prices as one file, of any size.

    `loader` is the CSV layout that existing loaders read. The `Next-Cursor` header says where to go on from.
    """
    asked = call.query
    prices, cursor = feeds.select(
        _prices(call),
        since=asked.get("cursor", asked.get("since")),
        known_at=asked.get("known_at"),
        all_revisions=asked["revisions"] == "all",
    )
    response = stream(export(prices, asked["format"]), f"prices.{FORMATS[asked['format']]}")
    response["Next-Cursor"] = cursor
    return response


@get("averages/<str:series>/", READERS, query=Months, gives=[MonthlyAverage])
def list_averages(call: Call, series: str) -> list[Average]:
    """A series' monthly averages, from current revisions.

    Each month that the days touch is counted whole.
    """
    asked, (rules, found) = call.query, find_series(call.rights, series)
    first, last = asked.get("from_day", FIRST_DAY), asked.get("to_day", LAST_DAY)
    return monthly_averages(desk_catalogue(), rules.code, [found], first, last, asked.get("period"))


@get("editions/<str:methodology>/<day:day>/pro-rating/", READERS, gives=[ProRating])
def list_pro_rating(call: Call, methodology: str, day: date) -> list[Strip]:
    """Each strip price of a report, with every day of its delivery window."""
    return strips_of(read_edition(call, methodology, day), call.rights)
