from django.db.models import Q

from assessments.cases.models import Case
from assessments.common.filters import (
    Company,
    Filters,
    Happened,
    IdIs,
    Is,
    OfDay,
    OneOf,
    Only,
    Search,
    Where,
    numbered,
)
from assessments.core.screening import GROUNDS


class CaseFilters(OfDay):
    boxes = ("q", "day", "to:To day", "state", "market", "ground", "major:Major only")

    state = OneOf(
        "state",
        Case.State.values,
        method=lambda rows, _, state: rows.active() if state == "active" else rows.filter(state=state),
    )
    region = Is("region")
    market = Is("market")
    submission = IdIs("submission")
    source = Company("submission__source")
    ground = OneOf(
        None, GROUNDS, method=lambda rows, _, ground: rows.filter(grounds__icontains=f'"{ground}"')
    )
    major = Only(~Q(major=""))
    q = Search(
        "submission__ref",
        "market",
        *(f"submission__{side}__name" for side in ("source", "buyer", "seller")),
        also=numbered,
    )


class QueryFilters(Filters):
    boxes = ("q", "state")

    company = Company("party")
    answered = Happened("answered_at")
    state = Where(unanswered=Q(answered_at=None), answered=~Q(answered_at=None))
    q = Search("question", "answer")


class MessageFilters(Filters):
    boxes = ("q", "state")

    state = Where(unread=Q(read_at=None), read=~Q(read_at=None))
    q = Search("subject", "body")
