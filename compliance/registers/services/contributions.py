"""Who had a hand in which market on which day, and what roles they then held. Read from the record alone."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import Max, Min

from accounts.models import Grant, Role
from accounts.rights import Scope
from assessments.access.restriction import scopes_of
from assessments.cases.models import Decision
from assessments.core.catalogue import Catalogue
from assessments.curves.models import Confirmation
from assessments.judgments.models import GapClosure, Judgment
from assessments.rulebooks.catalogue import scope_of
from assessments.signoff.models import Analysis, Commentary, DayClosure, SignOff
from assessments.submissions.models import Amendment, Submission, Value


class Market(NamedTuple):
    scope: Scope
    name: str


def markets_of(catalogue: Catalogue) -> dict[str, Market]:
    """All that a register may name: each methodology, each of its regions, and each series that it prices."""
    found = {}
    for code in catalogue.methodologies:
        for rules in catalogue.versions(code):
            found[code] = Market(Scope(code), rules.name)
            for region, name in rules.regions.items():
                found[f"{code}/{region}"] = Market(Scope(code, region), f"{rules.name}: {name}")
            for series in rules.series.values():
                if not series.is_entered:
                    found[series.code] = Market(scope_of(rules, series), series.name)
    return found


class Contribution(NamedTuple):
    """One person's acts of one sort. `row` is the id of the first of them."""

    user: int
    did: str
    scope: Scope
    day: date
    first_at: datetime
    last_at: datetime
    model: Any
    row: int

    def touches(self, market: Scope) -> bool:
        """A region's sign-off or commentary touches each of its series."""
        return all(
            not (ours and theirs) or ours == theirs for ours, theirs in zip(self.scope, market, strict=True)
        )


ENTERED_VALUE = "entered a value"
# What makes someone the author of a price, and so unfit to sign it off.
WRITING = (
    "entered data",
    "amended data",
    ENTERED_VALUE,
    "proposed a judgment",
    "confirmed a move",
    "wrote commentary",
)
_ACTS: tuple[tuple[Any, str, str, str, str], ...] = (
    (Submission, "entered data", "market", "entered_by", "received_at"),
    (Amendment, "amended data", "submission__market", "amended_by", "amended_at"),
    (Value, ENTERED_VALUE, "series", "entered_by", "received_at"),
    (Judgment, "proposed a judgment", "series", "proposed_by", "proposed_at"),
    (Judgment, "reviewed a judgment", "series", "reviewed_by", "reviewed_at"),
    (Decision, "decided a deal", "submission__market", "decided_by", "decided_at"),
    (Decision, "reviewed a decision", "submission__market", "reviewed_by", "reviewed_at"),
    (Confirmation, "confirmed a move", "series", "confirmed_by", "confirmed_at"),
    (GapClosure, "closed a gap", "series", "closed_by", "closed_at"),
    (Analysis, "wrote an analysis", "series", "written_by", "written_at"),
    (Commentary, "wrote commentary", "region", "written_by", "written_at"),
    (SignOff, "signed off", "region", "signed_by", "signed_at"),
)


def contributions(catalogue: Catalogue, first: date, last: date) -> Iterator[Contribution]:
    places = cache(lambda code: list(dict.fromkeys(scopes_of(catalogue, code))))
    for model, did, where, who, at in _ACTS:
        way = "submission__" if where.startswith("submission__") else ""
        rows = model.objects.filter(**{f"{way}day__range": (first, last), f"{who}__isnull": False})
        if model is Value:
            rows = rows.filter(is_history=False)
        groups = rows.values_list(who, f"{way}day", where, *[f"{way}methodology"] * (model is not Value))
        for user, day, place, *code, began, ended, pk in groups.annotate(Min(at), Max(at), Min("pk")):
            for scope in [Scope(code[0], place)] if where == "region" else places(place):
                if code in ([], [scope.methodology]):
                    yield Contribution(user, did, scope, day, began, ended, model, pk)
    for row in DayClosure.objects.filter(day__range=(first, last)).order_by("pk"):
        scope, at_once = Scope(row.methodology), (row.closed_at, row.closed_at)
        yield Contribution(row.closed_by_id, "closed a day", scope, row.day, *at_once, DayClosure, row.pk)


class Roles:
    """Everyone's roles at any moment, from the history of their grants."""

    def __init__(self) -> None:
        self.users = User.objects.in_bulk()
        self.changes: dict[int, list[tuple[datetime, dict[str, list[str]]]]] = {}
        columns = ("user", "role", "markets", "active", "history_date")
        for user, role, markets, active, at in Grant.history.order_by("history_id").values_list(*columns):
            earlier = self.changes.setdefault(user, [])
            held = {name: its for name, its in (earlier[-1][1] if earlier else {}).items() if name != role}
            earlier.append((at, held | ({role: markets} if active else {})))

    def at(self, user: int | None, moment: datetime) -> dict[str, list[str]]:
        if user is not None and self.users[user].is_superuser:
            return {role: [] for role in Role.values}
        changes = self.changes.get(user or 0, [])
        place = bisect_right(changes, moment, key=lambda change: change[0])
        return changes[place - 1][1] if place else {}

    def since(self, user: int, moment: datetime) -> datetime:
        """When the roles that they then had last changed."""
        return max(at for at, _ in self.changes[user] if at <= moment)

    def held(
        self, user: int | None, moment: datetime | None, *roles: str, scope: Scope | None = None
    ) -> bool:
        then = self.at(user, moment) if moment else {}
        return any(role in then and (not scope or scope.within(then[role])) for role in roles)
