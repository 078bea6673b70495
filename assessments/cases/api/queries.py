"""Questions to a deal's source or counterparties, and their answers."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.cases.api.cases import find_case
from assessments.cases.filters import QueryFilters
from assessments.cases.models import Channel, Query
from assessments.cases.services import queries
from assessments.cases.services.raising import HANDLERS
from assessments.common.api.call import Call
from assessments.common.api.fields import Id, Moment, RequestSerializer, ResponseSerializer, Text, named
from assessments.common.api.routing import create, get, post
from assessments.sources.models.parties import Contact, Party

_READERS = (*STAFF, Role.CONTRIBUTOR)


class QuerySerializer(ResponseSerializer):
    company = serializers.CharField(source="party")
    case = serializers.SerializerMethodField(help_text="For staff only.")
    submission = serializers.SerializerMethodField(help_text="For staff, and the company that reported it.")

    due = serializers.BooleanField(source="is_due", help_text="Whether the desk still waits for an answer.")

    class Meta:
        model = Query
        fields = (
            *("id", "case", "submission", "company", "contact", "escalates", "question", "asked_by"),
            *("asked_at", "due", "due_at", "answer", "channel", "answered_at", "answer_entered_by"),
        )

    @classmethod
    def context_for(cls, call: Call, rows: Sequence[Query]) -> dict[str, Any]:
        return {"covered": {row.pk for row in rows if call.rights.has(*STAFF, scope=row.case.scope)}}

    def get_case(self, row: Query) -> int | None:
        return row.case_id if row.pk in self.context["covered"] else None

    def get_submission(self, row: Query) -> int | None:
        deal = row.case.submission
        return deal.pk if row.pk in self.context["covered"] or deal.source_id == row.party_id else None


class Asking(RequestSerializer):
    question = Text()
    party = Id(default=None, allow_null=True, help_text="The buyer or seller. By default, the source.")
    contact = Id(default=None, allow_null=True, help_text="By default, the designated contact.")
    escalates = Id(default=None, allow_null=True, help_text="An earlier query, to go higher in the company.")


class Answering(RequestSerializer):
    text = Text()
    channel = serializers.ChoiceField(Channel.values, default="phone", help_text="Staff say how it came.")
    at = Moment(default=None, allow_null=True, help_text="Staff may say when it came.")


@get("queries/", _READERS, gives=QuerySerializer, filters=QueryFilters)
def list_queries(call: Call) -> QuerySet[Query]:
    """Queries in your markets, or those put to your own company."""
    return queries.with_due(Query.objects.restrict(call.rights)).select_related("party", "case__submission")


@get("queries/<int:pk>/", _READERS, gives=QuerySerializer)
def read_query(call: Call, pk: int) -> Query:
    """One query."""
    return get_object_or_404(list_queries(call), pk=pk)


@post("queries/<int:pk>/answer/", (*HANDLERS, Role.CONTRIBUTOR), takes=Answering, gives=QuerySerializer)
def answer_query(call: Call, pk: int) -> Query:
    """Answer a query, or type in the answer that you heard."""
    return queries.answer(read_query(call, pk), **call.body, **call.by)


@get("cases/<int:pk>/queries/", STAFF, gives=QuerySerializer, filters=QueryFilters)
def list_case_queries(call: Call, pk: int) -> QuerySet[Query]:
    """One case's queries."""
    return list_queries(call).filter(case=find_case(call, pk))


@create("cases/<int:pk>/queries/", HANDLERS, takes=Asking, gives=QuerySerializer)
def ask_query(call: Call, pk: int) -> Query:
    """Query the source or a counterparty, or escalate within its company."""
    case = find_case(call, pk)
    return queries.ask(
        case,
        question=call.body["question"],
        party=named(Party.objects.all(), call.body, "party"),
        contact=named(Contact.objects.all(), call.body, "contact"),
        escalates=named(case.queries.all(), call.body, "escalates"),
        **call.by,
    )
