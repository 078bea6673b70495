"""The scrutiny of held deals, orders and indications."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.cases.api import evidence
from assessments.cases.filters import CaseFilters
from assessments.cases.models import SECONDARY_TESTS, Case, CaseEvent, Decision, Finding
from assessments.cases.services import deciding as case_decisions
from assessments.cases.services import raising as cases
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.common.filters import Filters, IdIs, Is
from assessments.core.screening import HOLD_GROUNDS
from assessments.runs.services.flags import words_for
from assessments.runs.services.outcomes import outcomes_of
from assessments.submissions.api.submissions import read_submission
from ledger.database import snapshot


class DecisionSerializer(fields.ResponseSerializer):
    class Meta:
        model = Decision
        fields = (
            *("id", "submission", "revision", "include", "flags", "reason", "state", "needs_director"),
            *("decided_by", "decided_at", "reviewed_by", "reviewed_at", "review"),
        )


class CaseSerializer(fields.ResponseSerializer):
    source = serializers.CharField(source="submission.source")  # type: ignore[assignment]
    ref = serializers.CharField(source="submission.ref")
    kind = serializers.CharField(source="submission.kind")

    class Meta:
        model = Case
        fields = (
            *("id", "submission", "source", "ref", "kind", "methodology", "day", "region", "market"),
            *("grounds", "state", "level", "major", "decision", "opened_at", "deadline", "closed_at"),
        )


class CaseEventSerializer(fields.ResponseSerializer):
    class Meta:
        model = CaseEvent
        fields = ("id", "kind", "text", "by", "at")


class TestResult(fields.RequestSerializer):
    finding = serializers.ChoiceField(Finding.values)
    note = fields.Note(help_text="Needed for a concern.")


class RecordedTest(TestResult):
    test = serializers.ChoiceField(list(SECONDARY_TESTS))


class CaseFile(serializers.Serializer):
    case = CaseSerializer()
    seal = serializers.CharField(help_text="It stands for the deal, its doubts and its answers.")
    findings = serializers.DictField(
        child=serializers.CharField(), help_text="Why it fails each primary test, as the day was last run."
    )
    decision = DecisionSerializer(allow_null=True)
    tests = RecordedTest(many=True, help_text="Those recorded with the decision.")


class DecisionFilters(Filters):
    submission = IdIs("submission")
    state = Is("state")


class Raising(fields.RequestSerializer):
    submission = fields.Id()
    ground = fields.Code(
        help_text="A primary test, such as `challenged`, or an item of the series' checklist."
    )
    detail = fields.Text()


SecondaryTests = type(
    "SecondaryTests",
    (fields.RequestSerializer,),
    {name: TestResult(help_text=ask) for name, (_, ask) in SECONDARY_TESTS.items()},
)


class Deciding(fields.Reason):
    include = serializers.BooleanField()
    tests = SecondaryTests()
    seal = fields.Code(source="seen", help_text="From the case as you read it.")
    replaces = fields.Id(default=None, allow_null=True, help_text="The standing decision, to change it.")


class Approving(fields.Review):
    decision = fields.Id(help_text="The id of the decision that you read.")
    seal = fields.Code(
        source="seen", default=None, allow_null=True, help_text="From the case as you read it."
    )


def find_case(call: Call, pk: int) -> Case:
    return get_object_or_404(cases.cases_for(call.rights), pk=pk)


@get("cases/", STAFF, gives=CaseSerializer, filters=CaseFilters)
def list_cases(call: Call) -> QuerySet[Case]:
    """Cases in your markets. Each held deal, order or indication opens one."""
    return cases.cases_for(call.rights)


@create("cases/", cases.HANDLERS, takes=Raising, gives=CaseSerializer)
def raise_case(call: Call) -> Case:
    """Hold a deal, order or indication on a doubt that no test caught."""
    return cases.raise_case(read_submission(call, call.body.pop("submission")), **call.body, **call.by)


@get("cases/<int:pk>/", STAFF, gives=CaseFile)
def read_case(call: Call, pk: int) -> dict[str, Any]:
    """One case, with its decision and its seal."""
    with snapshot():
        case = find_case(call, pk)
        tests = getattr(getattr(case.decision, "scrutiny", None), "tests", [])
        outcome = outcomes_of([case.submission]).get(case.submission_id)
        return {
            "case": case,
            "seal": case_decisions.version_token(case),
            "findings": {test: words for test in HOLD_GROUNDS if (words := words_for(outcome, test))},
            "decision": case.decision,
            "tests": tests,
        }


@get("cases/<int:pk>/evidence/", STAFF, gives=evidence.CaseEvidence)
def read_evidence(call: Call, pk: int) -> dict[str, Any]:
    """What the record says on the secondary tests, and what the submission does to prices."""
    return evidence.gathered(call.rights, find_case(call, pk))


@get("cases/<int:pk>/events/", STAFF, gives=CaseEventSerializer, filters=Filters)
def list_case_events(call: Call, pk: int) -> QuerySet[CaseEvent]:
    """A case's story."""
    return find_case(call, pk).events.all()


@post(
    "cases/<int:pk>/major/",
    (*cases.HANDLERS, Role.DIRECTOR, Role.COMPLIANCE),
    takes=fields.Reason,
    gives=CaseSerializer,
)
def mark_major(call: Call, pk: int) -> Case:
    """Mark a case as major, so that a director must approve its decision."""
    return cases.mark_major(find_case(call, pk), **call.body, **call.by)


@post("cases/<int:pk>/decide/", (Role.EDITOR,), takes=Deciding, gives=DecisionSerializer)
def decide_case(call: Call, pk: int) -> Decision:
    """Record the secondary tests, and include or exclude the submission.

    The decision's state is `waiting` where it needs a second approver.
    """
    tests = {name: (test["finding"], test["note"]) for name, test in call.body.pop("tests").items()}
    return case_decisions.decide_case(find_case(call, pk), tests=tests, **call.body, **call.by)


@post("cases/<int:pk>/review/", (Role.EDITOR, Role.DIRECTOR), takes=Approving, gives=DecisionSerializer)
def review_case(call: Call, pk: int) -> Decision:
    """Give or refuse the second approval of someone else's decision."""
    return case_decisions.review_case(find_case(call, pk), **call.body, **call.by)


@get("decisions/", STAFF, gives=DecisionSerializer, filters=DecisionFilters)
def list_decisions(call: Call) -> QuerySet[Decision]:
    """Decisions on held submissions, whatever became of them."""
    return Decision.objects.restrict(call.rights)
