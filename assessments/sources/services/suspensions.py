"""Suspending or removing a source, which takes a director."""

from datetime import date, datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Exists, Max, Min, OuterRef, Q

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import Role
from accounts.notifications.services import notify, retire
from accounts.rights import Rights, require, require_other
from accounts.texts import clean_text
from assessments.access.services import holders_of, market_scopes
from assessments.common.due_days import is_published, mark_open_days_due
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from assessments.sources.models.parties import Party, Suspension
from assessments.submissions.models import Submission
from ledger.recording import act

REQUESTERS = (Role.REPORTER, Role.EDITOR, Role.COMPLIANCE, Role.DIRECTOR)


def directs(rights: Rights, party: Party) -> bool:
    """A suspension holds in every market, so its director must cover all that the source reports in."""
    if not rights.markets.get(Role.DIRECTOR):
        return rights.has(Role.DIRECTOR)
    scopes, markets = market_scopes(), party.submissions.values_list("market", flat=True).distinct()
    return all(rights.has(Role.DIRECTOR, scope=scopes.get(market)) for market in markets)


def awaiting_director(rights: Rights) -> list[Suspension]:
    """The requests that this person may approve, the oldest first."""
    if not rights.has(Role.DIRECTOR):
        return []
    waiting = Suspension.objects.waiting().select_related("party", "requested_by").order_by("pk")
    return [row for row in waiting if row.requested_by_id != rights.user.pk and directs(rights, row.party)]


def request_suspension(
    party: Party, *, start: date, end: date | None, reason: str, actor: User, now: datetime
) -> Suspension:
    """With no end it is a removal. Nothing changes until a director approves."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require(actor, *REQUESTERS)
        if end and end < start:
            raise Refused("It cannot end before it starts.")
        _check_unpublished(party, start)
        live = party.suspensions.filter(Q(end=None) | Q(end__gte=start), declined_by=None, lifted_from=None)
        if (
            clash := live.filter(approved_by=None).first()
            or live.filter(Q(end=None) | Q(end__gte=end or date.max), start__lte=start).first()
        ):
            raise Refused(f"A {clash.kind} of {party} from {clash.start} is already {clash.state}.")
        row = Suspension.objects.create(
            party=party, start=start, end=end, reason=reason, requested_by=actor, requested_at=now
        )
        able = [user for user in holders_of(Role.DIRECTOR) if user != actor and directs(Rights(user), party)]
        _tell(able, row, "asked", "needs your approval", now)
    return row


def review_suspension(
    suspension: Suspension, *, approve: bool, note: str = "", actor: User, now: datetime
) -> Suspension:
    """It holds for every report not yet published. It starts later only if a day's reports are all out."""
    note = clean_text(note, "a reason", required=not approve)
    with act(actor=actor, now=now, reason=note or "Suspension approved"):
        row = _for_director(suspension, actor)
        require_other(actor, [row.requested_by_id], "review their own request")
        if row.state != "waiting":
            raise Stale(f"This {row.kind} is already {row.state}.")
        if approve:
            start = _first_open_day(row.party, row.start)
            if row.end and row.end < start:
                raise Refused("All its days have been published meanwhile. Decline it.")
            if start != row.start:
                moved = f"It starts on {start}, not {row.start}: every earlier report was already published."
                row.start, note = start, f"{note} {moved}".strip()
            row.approved_by = actor
            mark_open_days_due(now)
        else:
            row.declined_by = actor
        row.reviewed_at, row.review = now, note
        row.save()
        retire(f"suspension:{row.pk}:", now)
        _tell([row.requested_by], row, "reviewed", f"was {row.state}", now)
    return row


def withdraw_suspension(suspension: Suspension, *, reason: str, actor: User, now: datetime) -> Suspension:
    """By whoever asked for it, while it waits. It is stored as declined by that person."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require(actor, *REQUESTERS)
        row = Suspension.objects.get(pk=suspension.pk)
        if row.requested_by_id != actor.pk:
            raise Forbidden(f"Only {row.requested_by} may withdraw this request. A director can decline it.")
        if row.state != "waiting":
            raise Stale(f"This {row.kind} is already {row.state}.")
        row.declined_by, row.reviewed_at, row.review = actor, now, reason
        row.save()
        retire(f"suspension:{row.pk}:", now)
    return row


def lift_suspension(
    suspension: Suspension, *, reason: str, start: date | None = None, actor: User, now: datetime
) -> Suspension:
    """The source's data counts again from `start`: by default today, or tomorrow if today's are all out."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        row = _for_director(suspension, actor)
        if row.state != "approved":
            raise Stale(f"Only an approved {row.kind} can be lifted, and this one is {row.state}.")
        _lift(row, start or _first_open_day(row.party, now.date()), reason, actor, now)
    return row


def change_lift(
    suspension: Suspension,
    *,
    start: date | None,
    reason: str,
    seen: date | None = None,
    actor: User,
    now: datetime,
) -> Suspension:
    """Move a lift that has not begun, or with no `start` cancel it. `seen` is its day as it was shown."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        row = _for_director(suspension, actor)
        if not lift_is_ahead(row, now.date()):
            raise Stale(f"This {row.kind} has no lift that is still to begin. Ask for a new {row.kind}.")
        if seen not in (None, row.lifted_from):
            raise Stale(f"{row.lifted_by} has moved the lift to {row.lifted_from} since you looked.")
        if start is None:
            row.lifted_from, row.lifted_by, row.lifted_at, row.lifted_because = None, None, None, ""
            row.save()
            mark_open_days_due(now)
        elif start != row.lifted_from:
            _lift(row, start, reason, actor, now)
    return row


def lift_is_ahead(row: Suspension, today: date) -> bool:
    # A market that is ahead of UTC may already have published tomorrow's report.
    return bool(
        row.lifted_from and row.lifted_from > today and not _last_published(row.party, row.lifted_from)
    )


def _lift(row: Suspension, start: date, reason: str, actor: User, now: datetime) -> None:
    if row.end and row.end < start:
        raise Refused(f"It ends on {row.end} in any case.")
    _check_unpublished(row.party, start)
    row.lifted_from, row.lifted_by, row.lifted_at, row.lifted_because = start, actor, now, reason
    row.save()
    mark_open_days_due(now)


def _for_director(suspension: Suspension, actor: User) -> Suspension:
    require(actor, Role.DIRECTOR)
    row = Suspension.objects.select_related("party", "requested_by").get(pk=suspension.pk)
    if not directs(Rights(actor), row.party):
        raise Forbidden(f"{actor} does not cover every market that this source reports in.")
    return row


def _last_published(party: Party, since: date) -> date | None:
    prices = Price.objects.filter(methodology=OuterRef("methodology"), day=OuterRef("day"))
    reports = Submission.objects.filter(Exists(prices), source=party, day__gte=since)
    return reports.aggregate(last=Max("day"))["last"]


def _first_open_day(party: Party, start: date) -> date:
    """`start`, unless it falls among days that have the source's data and whose reports are all out."""
    if (published := _last_published(party, start)) is None:
        return start
    first = max(start, party.submissions.aggregate(day=Min("day"))["day"])
    found = next(filter(_awaits_report, Period(first, published).days()), published + timedelta(1))
    return start if found == first else found


def _awaits_report(day: date) -> bool:
    catalogue, closures = desk_catalogue(), closures_around(day)
    versions = filter(None, (catalogue.version_on(code, day) for code in catalogue.methodologies))
    return any(Schedule(rules, closures).due(day) and not is_published(rules.code, day) for rules in versions)


def _check_unpublished(party: Party, start: date) -> None:
    if (first := _first_open_day(party, start)) != start:
        raise Refused(f"Every report before {first} is already published. Start on that day or later.")


def _tell(people: list[User], row: Suspension, key: str, news: str, now: datetime) -> None:
    notify(
        people,
        key=f"suspension:{row.pk}:{key}",
        subject=f"The {row.kind} of a source {news}",
        body=f"Request {row.pk}, by {row.requested_by}, to run from {row.start}.",
        route="source",
        args=[row.party_id],
        now=now,
    )
