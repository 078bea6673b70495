"""Deals, orders and indications."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import STAFF
from assessments.access.restriction import own_company, series_within
from assessments.common.api.call import Call
from assessments.common.api.fields import Exact, Id, Moment, Reason, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import create, get, post
from assessments.common.filters import Filters
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.outcomes import OUTCOMES, came_too_late, for_its_source, outcomes_of
from assessments.submissions.api import rows
from assessments.submissions.filters import SubmissionFilters
from assessments.submissions.models import READERS, Amendment, Submission
from assessments.submissions.services import recording as submissions
from assessments.submissions.services.recording import SENDERS
from assessments.submissions.services.sending import CHALLENGED, record_sent, with_challenge

_THE_DESK = "the desk"


class Finding(serializers.Serializer):
    code = serializers.CharField()
    text = serializers.CharField()


class Outcome(serializers.Serializer):
    """As its day was last run. A source learns only received, superseded or ineligible, and no value."""

    outcome = serializers.ChoiceField([*OUTCOMES, "received"])
    findings = Finding(many=True)
    period = serializers.CharField(allow_null=True, help_text="The assessed period that it falls in.")
    outright = Exact(allow_null=True)


class SubmissionSerializer(ResponseSerializer):
    source = serializers.CharField()  # type: ignore[assignment]
    buyer = serializers.CharField(allow_null=True)
    seller = serializers.CharField(allow_null=True)
    period = serializers.CharField(source="delivery")
    terms = serializers.SerializerMethodField()
    entered_by = serializers.SerializerMethodField()
    outcome = serializers.SerializerMethodField()
    too_late = serializers.SerializerMethodField(help_text="Its day was published without it.")

    class Meta:
        model = Submission
        fields = (
            *("id", "revision", *rows.COLUMNS, "notes", "methodology", "day"),
            *("received_at", "entered_by", "imported", "outcome", "too_late"),
        )

    @classmethod
    def context_for(cls, call: Call, found: Sequence[Submission]) -> dict[str, Any]:
        covered = set(series_within(call.rights, desk_catalogue(), *STAFF))
        # No run has seen one that was stored a moment ago, and reading a run takes longer than storing it.
        skipped = call.status == 201 and not came_too_late(found, {})
        outcomes = {} if skipped else outcomes_of(found)
        # The market is the row's, which an amendment may have moved since the run.
        open_to = {row.pk for row in found if row.market in covered}
        shown = {pk: each if pk in open_to else for_its_source(each) for pk, each in outcomes.items()}
        late = set() if skipped else came_too_late(found, outcomes)
        return {"outcomes": shown, "open_to": open_to, "colleagues": _colleagues(call), "late": late}

    def get_too_late(self, row: Submission) -> bool:
        return row.pk in self.context["late"]

    def get_terms(self, row: Submission) -> str:
        return row.terms if row.pk in self.context["open_to"] else " ".join(_unchallenged(row.terms.split()))

    def get_entered_by(self, row: Submission) -> str:
        is_open = row.pk in self.context["open_to"] or row.entered_by_id in self.context["colleagues"]
        return row.entered_by.username if is_open else _THE_DESK

    @extend_schema_field(Outcome(allow_null=True))
    def get_outcome(self, row: Submission) -> Any:
        outcome = self.context["outcomes"].get(row.pk)
        return outcome and Outcome(outcome).data


class Bulk(RequestSerializer):
    rows = rows.many(rows.SentSubmission)
    dry_run = serializers.BooleanField(default=False)


class Amending(Reason):
    revision = Id(help_text="The revision that you read. If it has moved on, the answer is 409.")
    changes = rows.SubmissionChanges()


class Withdrawing(Reason):
    revision = Id()
    at = Moment(required=False, help_text="By default, now.")


class AmendmentSerializer(ResponseSerializer):
    class Meta:
        model = Amendment
        fields = ("id", "revision", "changes", "reason", "amended_by", "amended_at", "imported")

    @classmethod
    def context_for(cls, call: Call, found: Sequence[Amendment]) -> dict[str, Any]:
        is_staff = bool(found) and _covers(call, found[0].submission)
        return {"is_staff": is_staff, "colleagues": _colleagues(call)}

    def to_representation(self, row: Amendment) -> dict[str, Any]:
        shown = super().to_representation(row)
        if self.context["is_staff"]:
            return shown
        changes = dict(row.changes)
        before, after = map(_unchallenged, changes.pop("terms", ((), ())))
        shown["changes"] = changes | ({"terms": [before, after]} if before != after else {})
        # The desk's reason may be what another source told it.
        is_own = row.amended_by_id in self.context["colleagues"]
        return shown if is_own else shown | {"reason": "", "amended_by": _THE_DESK}


def _covers(call: Call, row: Submission) -> bool:
    return row.market in series_within(call.rights, desk_catalogue(), *STAFF)


def _colleagues(call: Call) -> set[int | None]:
    """The logins of a contributor's own company."""
    if (own := own_company(call.rights)) is None:
        return set()
    return set(own.contacts.exclude(user__grants__role__in=STAFF).values_list("user", flat=True))


def _unchallenged(terms: Iterable[str]) -> list[str]:
    """A challenge says that another participant has spoken, so a source is not shown it."""
    return [term for term in terms if term != CHALLENGED]


@get("submissions/", READERS, gives=SubmissionSerializer, filters=SubmissionFilters)
def list_submissions(call: Call) -> QuerySet[Submission]:
    """Submissions in your markets, or your own company's."""
    return Submission.objects.restrict(call.rights).with_parties()


@create("submissions/", SENDERS, takes=rows.SentSubmission, gives=SubmissionSerializer, statuses=(201, 200))
def submit(call: Call) -> Submission:
    """Submit one deal, order or indication.

    The keys are the columns of a file. A known source and ref is an amendment if it differs (200).
    Sending anything that was sent before changes nothing, so it is always safe to retry.
    """
    [row] = rows.read(call, [call.body], "submissions").submissions
    call.status = 201 if record_sent([row], **call.by).new else 200
    stored = Submission.objects.with_parties().select_related("entered_by")
    return stored.get(source__key=row.key[0], ref=row.ref)


@post("submissions/bulk/", SENDERS, takes=Bulk, gives=rows.Stored)
def submit_many(call: Call) -> dict[str, Any]:
    """Submit many, all or none.

    Each row is treated as it would be alone. Every bad row is reported.
    """
    batch, dry_run = rows.read(call, call.body["rows"], "submissions"), call.body["dry_run"]
    return rows.receipt(batch, record_sent(batch.submissions, dry_run=dry_run, **call.by), dry_run)


@get("submissions/<int:pk>/", READERS, gives=SubmissionSerializer)
def read_submission(call: Call, pk: int) -> Submission:
    """One submission, and what became of it."""
    return get_object_or_404(list_submissions(call), pk=pk)


@get("submissions/<int:pk>/amendments/", READERS, gives=AmendmentSerializer, filters=Filters)
def list_amendments(call: Call, pk: int) -> QuerySet[Amendment]:
    """A submission's amendments, with each field before and after."""
    return read_submission(call, pk).amendments.all()


@post("submissions/<int:pk>/amend/", SENDERS, takes=Amending, gives=SubmissionSerializer)
def amend_submission(call: Call, pk: int) -> Submission:
    """Amend a submission.

    Give only what changes. Null clears a field.
    """
    known, changes = read_submission(call, pk), call.body.pop("changes")
    [row] = rows.read(call, [rows.amended(known, changes)], "submissions").submissions
    row = replace(row if _covers(call, known) else with_challenge(known, row), notes=known.as_fact().notes)
    return submissions.amend(known, row, **call.body, **call.by)


@post("submissions/<int:pk>/withdraw/", SENDERS, takes=Withdrawing, gives=SubmissionSerializer)
def withdraw_submission(call: Call, pk: int) -> Submission:
    """Withdraw a submission.

    It stays on record, and still counts if it was withdrawn after the timestamp.
    """
    return submissions.withdraw(read_submission(call, pk), **call.body, **call.by)
