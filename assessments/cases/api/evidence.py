"""A case's evidence, cut to the markets that its reader covers."""

from typing import Any

from django.http import Http404
from rest_framework import serializers

from accounts.models import STAFF
from accounts.rights import Rights
from assessments.access.restriction import series_within
from assessments.cases.models import Case
from assessments.cases.services.evidence import Evidence
from assessments.common.api.fields import Exact
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.days import latest_day
from assessments.sources.services.policy import current_policy

_DEALS = ("linked", "other_reports", "offsetting")


def _ids(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), help_text=help_text)


class Move(serializers.Serializer):
    series = serializers.CharField(source="series.code")
    period = serializers.CharField()
    without = Exact(allow_null=True)
    with_deal = Exact(allow_null=True)
    change = Exact(allow_null=True)


class CaseEvidence(serializers.Serializer):
    summaries = serializers.DictField(child=serializers.CharField(), help_text="A line for each test.")
    moves = Move(many=True)
    linked = _ids("Nearby deals between the two sides.")
    other_reports = _ids(
        "The day's other reports of a deal between them; for an order, other groups' reports."
    )
    offsetting = _ids(
        "Deals that could take the cargo back to the seller; for an order, its group's other reports."
    )
    notes = _ids("Contact notes on the parties.")


def gathered(rights: Rights, case: Case) -> dict[str, Any]:
    if (day := latest_day(case.methodology, case.day)) is None:
        raise Http404
    found, covered = Evidence(case, day, current_policy()), series_within(rights, desk_catalogue(), *STAFF)
    return {
        "summaries": found.summaries(),
        "moves": [move for move in found.moves if move.series.code in covered],
        "notes": [note.pk for note in found.notes],
        **{name: [deal.pk for deal in getattr(found, name) if deal.market in covered] for name in _DEALS},
    }
