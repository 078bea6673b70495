from django.db.models import Q

from assessments.cases.models import Case
from assessments.common import filters
from assessments.core.screening import HOLD_GROUNDS


class CaseFilters(filters.OfDay):
    boxes = ("q", "day", "to:To day", "state", "market", "ground", "major:Major only")

    state = filters.OneOf(
        "state",
        Case.State.values,
        method=lambda rows, _, state: rows.active() if state == "active" else rows.filter(state=state),
    )
    region = filters.Is("region")
    market = filters.Is("market")
    submission = filters.IdIs("submission")
    source = filters.Company("submission__source")
    ground = filters.OneOf(
        None, HOLD_GROUNDS, method=lambda rows, _, ground: rows.filter(grounds__icontains=f'"{ground}"')
    )
    major = filters.Only(~Q(major=""))
    q = filters.Search(
        "submission__ref",
        "market",
        *(f"submission__{side}__name" for side in ("source", "buyer", "seller")),
        also=filters.numbered,
    )


class QueryFilters(filters.Filters):
    boxes = ("q", "state")

    company = filters.Company("party")
    answered = filters.Happened("answered_at")
    state = filters.Where(unanswered=Q(answered_at=None), answered=~Q(answered_at=None))
    q = filters.Search("question", "answer")


class MessageFilters(filters.Filters):
    boxes = ("q", "state")

    state = filters.Where(unread=Q(read_at=None), read=~Q(read_at=None))
    q = filters.Search("subject", "body")
