"""The deals that counted, with the confidentiality that the methodology sets."""

import re
from datetime import date
from decimal import Decimal

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import READERS
from assessments.access.restriction import series_within
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Exact, RequestSerializer
from assessments.common.api.routing import PUBLIC, get
from assessments.core.numbers import text
from assessments.rulebooks.catalogue import desk_catalogue
from reports.editions.models import Edition
from reports.editions.views.deals import Line, lines_of, open_days


class BoardDeal(serializers.Serializer):
    market = serializers.CharField(source="code")
    name = serializers.CharField(source="market")
    delivery = serializers.CharField()
    volume = Exact(allow_null=True)
    volume_unit = serializers.CharField()
    price = serializers.SerializerMethodField(help_text="Null for a floating price until it is published.")
    quoted = serializers.CharField(source="price", help_text="As the board shows it.")
    unit = serializers.CharField()
    basis = serializers.CharField()
    buyer = serializers.CharField(help_text="Empty unless the methodology shows counterparties.")
    seller = serializers.CharField()
    live = serializers.BooleanField(source="is_live", help_text="Its day is not yet published.")

    @extend_schema_field(Exact(allow_null=True))
    def get_price(self, line: Line) -> str | None:
        digits = line.price.replace(",", "")
        return text(Decimal(digits)) if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", digits) else None


class BoardFilters(RequestSerializer):
    market = Code(required=False)


@get("deal-board/<str:methodology>/<day:day>/", PUBLIC, query=BoardFilters, gives=[BoardDeal])
def list_board_deals(call: Call, methodology: str, day: date) -> list[Line]:
    """A day's deals, never with who reported them.

    Until the day is published, only staff and subscribers see them.
    """
    if edition := Edition.objects.filter(methodology=methodology, day=day).first():
        lines = list(lines_of(edition.run, None))
    else:
        runs = [run for run in open_days(call.rights) if (run.methodology, run.day) == (methodology, day)]
        markets = set(series_within(call.rights, desk_catalogue(), *READERS))
        lines = [line for run in runs for line in lines_of(run, markets)]
    return [line for line in lines if call.query.get("market", line.code) == line.code]
