"""Reference values, announced prices and imported history."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from accounts.errors import Refused
from accounts.models import STAFF
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import get, post
from assessments.submissions.api import rows
from assessments.submissions.filters import ValueFilters
from assessments.submissions.models import Value
from assessments.submissions.services import values
from assessments.submissions.services.tenfold_values import TenfoldValues


class ValueSerializer(ResponseSerializer):
    class Meta:
        model = Value
        fields = (
            *("id", "series", "day", "period", "value", "low", "high", "is_history", "provider"),
            *("entered_by", "received_at", "imported"),
        )


class Values(RequestSerializer):
    provider = Code(help_text="Where they came from.")
    rows = rows.many(rows.SentValue)
    dry_run = serializers.BooleanField(default=False)
    confirmed = serializers.BooleanField(
        default=False,
        help_text="Store values that differ from the last by a factor of about 10 or 100.",
    )


@get("values/", STAFF, gives=ValueSerializer, filters=ValueFilters)
def list_values(call: Call) -> QuerySet[Value]:
    """Reference values, announced prices and imported history."""
    return Value.objects.restrict(call.rights)


@post("values/", values.ENTERERS, takes=Values, gives=rows.Stored)
def enter_values(call: Call) -> dict[str, Any]:
    """Enter values, all or none.

    Another value for the same series, date and period replaces the first, which stays in its history.
    """
    batch, dry_run = rows.read(call, call.body["rows"], "values"), call.body["dry_run"]
    confirmed = call.body["confirmed"]
    try:
        if dry_run:
            changes = values.plan_values(batch.values, actor=call.user)
            values.query_values(changes, confirmed=confirmed)
        else:
            changes = values.record_values(
                batch.values, provider=call.body["provider"], confirmed=confirmed, **call.by
            )
    except TenfoldValues as error:
        raise Refused(f'{error.message} Send "confirmed": true.', error.items) from None
    return rows.receipt(batch, changes, dry_run)
