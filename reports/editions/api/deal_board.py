"""The deals that counted, with the confidentiality that the methodology sets."""

import re
from datetime import date
from decimal import Decimal

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import NotAuthenticated

from accounts.errors import Forbidden
from accounts.models import Agency, Role
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Exact, RequestSerializer
from assessments.common.api.routing import PUBLIC, get, post
from assessments.core.numbers import text
from reports.editions.models import Edition
from reports.editions.services.deal_board import Board, Line, set_audience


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
    corrected = serializers.BooleanField(help_text="A correction has changed it since the report.")
    withdrawn = serializers.BooleanField(help_text="It was withdrawn after the close, and so still counted.")

    @extend_schema_field(Exact(allow_null=True))
    def get_price(self, line: Line) -> str | None:
        digits = line.price.replace(",", "")
        return text(Decimal(digits)) if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", digits) else None


class BoardFilters(RequestSerializer):
    market = Code(required=False)


class BoardAudience(RequestSerializer):
    audience = serializers.ChoiceField(Agency.Audience.values)


@post("deal-board/audience/", (Role.ADMIN,), takes=BoardAudience, gives=BoardAudience)
def set_board_audience(call: Call) -> dict[str, str]:
    """Choose who may see the deals of published days."""
    return {"audience": set_audience(**call.body, **call.by).deal_board}


@get("deal-board/<str:methodology>/<day:day>/", PUBLIC, query=BoardFilters, gives=[BoardDeal])
def list_board_deals(call: Call, methodology: str, day: date) -> list[Line]:
    """A day's deals, never with who reported them.

    Until the day is published, only staff and subscribers see them. After it, others do only if the desk's
    board is open to anyone.
    """
    try:
        board = Board(call.rights)
    except Forbidden:
        if call.request.user.is_authenticated:
            raise
        raise NotAuthenticated from None
    if edition := Edition.objects.filter(methodology=methodology, day=day).first():
        lines = list(board.published(edition))
    else:
        runs = [run for run in board.open_days() if (run.methodology, run.day) == (methodology, day)]
        lines = [line for run in runs for line in board.provisional(run)]
    return [line for line in lines if call.query.get("market", line.code) == line.code]
