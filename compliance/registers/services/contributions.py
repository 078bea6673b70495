"""Who had a hand in which market on which day, and what roles they then held. Read from the record alone."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import Max, Min, Q

from accounts.models import Grant, Role
from accounts.rights import Scope
from assessments.access.restriction import scopes_of
from assessments.cases.models import Decision
from assessments.core.catalogue import Catalogue
from assessments.curves.models import Confirmation
from assessments.judgments.models import GapClosure, Judgment
from assessments.rulebooks.catalogue import scope_of
from assessments.runs.models import Price, Run
from assessments.signoff.models import Analysis, Commentary, DayClosure, SignOff
from assessments.submissions.models import Amendment, Submission, Value
from compliance.corrections.models import CorrectedRun, Correction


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
WROTE_COMMENTARY = "wrote commentary"
ASKED_FOR_CORRECTION = "asked for a correction"
DECLINED_CORRECTION = "declined a correction"
# What makes someone the author of a price, and so unfit to sign it off.
WRITING = (
    "entered data",
    "amended data",
    ENTERED_VALUE,
    "proposed a judgment",
    "confirmed a move",
    WROTE_COMMENTARY,
)
_ACTS: tuple[tuple[Any, str, str, str, str], ...] = (
    (Submission, "entered data", "market", "entered_by", "received_at"),
    (Amendment, "amended data", "submission__market", "amended_by", "amended_at"),
    (Value, ENTERED_VALUE, "series", "entered_by", "received_at"),
    (Judgment, "proposed a judgment", "series", "proposed_by", "proposed_at"),
    (Judgment, "reviewed a judgment", "series", "reviewed_by", "reviewed_at"),
    (Judgment, "lifted a judgment", "series", "lifted_by", "lifted_at"),
    (Decision, "decided a deal", "submission__market", "decided_by", "decided_at"),
    (Decision, "reviewed a decision", "submission__market", "reviewed_by", "reviewed_at"),
    (Confirmation, "confirmed a move", "series", "confirmed_by", "confirmed_at"),
    (GapClosure, "closed a gap", "series", "closed_by", "closed_at"),
    (Analysis, "wrote an analysis", "series", "written_by", "written_at"),
    (Commentary, WROTE_COMMENTARY, "region", "written_by", "written_at"),
    (SignOff, "signed off", "region", "signed_by", "signed_at"),
)


def contributions(
    catalogue: Catalogue,
    first: date,
    last: date,
    *,
    only: Collection[date] = (),
    during: tuple[datetime, datetime] | None = None,
) -> Iterator[Contribution]:
    """The work on those days' prices: on `only` some of the days, and done `during` a time, if given."""
    places = cache(lambda code: list(dict.fromkeys(scopes_of(catalogue, code))))

    def dated(way: str = "") -> Q:
        return Q(**{f"{way}day__in": only} if only else {f"{way}day__range": (first, last)})

    def timed(at: str) -> Q:
        return Q(**{f"{at}__range": during}) if during else Q()

    for model, did, where, who, at in _ACTS:
        way = "submission__" if where.startswith("submission__") else ""
        rows = model.objects.filter(dated(way))
        if model is Value:
            # Whoever replaces a value takes its row over, so the earlier authors are only in its history.
            rows = Value.history.filter(id__in=rows.filter(is_history=False).values("pk")).order_by()
        rows = rows.filter(timed(at), **{f"{who}__isnull": False})
        groups = rows.values_list(who, f"{way}day", where, *[f"{way}methodology"] * (model is not Value))
        for user, day, place, *code, began, ended, pk in groups.annotate(Min(at), Max(at), Min("id")):
            for scope in [Scope(code[0], place)] if where == "region" else places(place):
                if code in ([], [scope.methodology]):
                    yield Contribution(user, did, scope, day, began, ended, model, pk)
    for row in DayClosure.objects.filter(dated(), timed("closed_at")).order_by("pk"):
        scope, at_once = Scope(row.methodology), (row.closed_at, row.closed_at)
        yield Contribution(row.closed_by_id, "closed a day", scope, row.day, *at_once, DayClosure, row.pk)
    for pk, prices in _corrected(dated()).items():
        for user, did, moment in _steps_of(pk):
            for code, series, day in prices if not during or during[0] <= moment <= during[1] else ():
                for scope in (each for each in places(series) if each.methodology == code):
                    yield Contribution(user, did, scope, day, moment, moment, Correction, pk)


def _corrected(dated: Q) -> dict[int, list[tuple[str, str, date]]]:
    """By correction: the price that it names, and those that it revised."""
    columns = ("methodology", "series", "day")
    named = Correction.objects.filter(dated).values_list("pk", *columns)
    runs = CorrectedRun.objects.filter(run__in=Run.objects.filter(dated).values("pk"))
    revised = Price.objects.filter(run__in=list(runs.values_list("run", flat=True)))
    found: dict[int, list[tuple[str, str, date]]] = {}
    for pk, *price in sorted({*named, *revised.values_list("run__corrected__correction", *columns)}):
        found.setdefault(pk, []).append(tuple(price))
    return found


def _steps_of(correction: int) -> list[tuple[int, str, datetime]]:
    """From its history, since an approval that lapses is overwritten by the next."""
    steps = []
    closings = {
        Correction.State.PUBLISHED: "published a correction",
        Correction.State.DECLINED: DECLINED_CORRECTION,
    }
    for row in Correction.history.filter(id=correction).order_by("history_id"):
        steps.append((row.requested_by_id, ASKED_FOR_CORRECTION, row.requested_at))
        steps.append((row.approved_by_id, "approved a correction", row.approved_at))
        if row.state in closings:
            steps.append((row.closed_by_id, closings[row.state], row.closed_at))
    return [step for step in dict.fromkeys(steps) if all(step)]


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
