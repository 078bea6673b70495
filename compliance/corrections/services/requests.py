"""Asking for a correction and approving it. `compliance.corrections.services.publishing` publishes one."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import Role
from accounts.notifications.services import notify, retire
from accounts.rights import Rights, Scope, require, require_other
from accounts.texts import clean_text
from assessments.access.services import holders_of, require_unrecused
from assessments.core.codec import encode
from assessments.core.numbers import PLACES, WHOLE_DIGITS, within_limits
from assessments.core.periods import Period
from assessments.public_text.services import check_names
from assessments.rulebooks.catalogue import methodology_of, scope_of
from assessments.runs.models import Price
from compliance.corrections.models import GROUNDS, Correction
from compliance.corrections.services.rules import refusal_elsewhere, refusal_of
from ledger.recording import act
from reports.revisions.services import fixes
from reports.revisions.services.late_publication import REQUESTERS
from reports.revisions.services.mistyped import FIELDS
from reports.revisions.services.reassessing import Impact, impact_of, target_of

APPROVERS = (Role.EDITOR, Role.DIRECTOR)
MAX_RATIONALE = 2_000

State, Kind = Correction.State, Correction.Kind


def published_price(methodology: str, day: date, series: str, period: Period | None = None) -> Price:
    """Its latest revision. The period may be left out where the series has only one."""
    rows = list(
        Price.objects.current().filter(methodology=methodology, day=day, series=series).order_by("pk")
    )
    found = [row for row in rows if period in (None, Period.parse(row.period))]
    if not rows:
        raise Refused(f"{methodology} has published no such price for {day}.")
    if len(found) != 1:
        raise Refused(f"Give one of the periods of {series}: {', '.join(row.period for row in rows)}.")
    return found[0]


def scope_of_price(price: Price) -> Scope:
    rules = methodology_of(price.run.version)
    return scope_of(rules, rules.series[price.series])


def request_correction(
    price: Price, *, ground: str, fix: fixes.Fix, reason: str, actor: User, now: datetime
) -> Correction:
    """One that the methodology's rule forbids is returned in the state `refused`, so that it stays on record.

    A fix that cannot be applied, or changes nothing, raises Refused and leaves no record.
    """
    with act(actor=actor, now=now, reason=f"Asked to correct {price}"):
        rights, target = Rights(actor), target_of(price)
        rights.require(*REQUESTERS, scope=scope_of_price(price))
        if isinstance(fix, fixes.MistypedField):
            _require_market(rights, target, fix)
        if ground not in GROUNDS:
            raise Refused(f"The ground is one of: {', '.join(GROUNDS)}.")
        asked = {name: getattr(price, name) for name in ("methodology", "day", "series", "period")}
        asked |= {"ground": ground, **_columns(fix)}
        correction = Correction(
            **asked,
            price=published_price(price.methodology, price.day, price.series, target.price.period),
            reason=clean_text(reason, "a reason"),
            state=State.REQUESTED,
            requested_by=actor,
            requested_at=now,
        )
        fix = fix_of(correction)
        correction.refusal = refusal_of(target, ground, fix) or refusal_elsewhere(
            impact_of(price, fix), ground
        )
        if correction.refusal:
            correction.state, correction.closed_at = State.REFUSED, now
        else:
            _check_new(correction)
            correction.was = _as_it_was(target, fix)
        correction.save()
        if correction.is_open:
            _tell(correction, "needs approval", APPROVERS, {actor.pk}, now)
    return correction


def _require_market(rights: Rights, target: fixes.Target, fix: fixes.MistypedField) -> None:
    market = fix.submission.market
    scope = target.day.scope(market) if market in target.day.methodology.series else None
    if scope is None or not rights.has(*REQUESTERS, scope=scope):
        raise Forbidden("That submission is not in one of your markets of this methodology.")


def _columns(fix: fixes.Fix) -> dict[str, Any]:
    match fix:
        case fixes.Figure():
            return {"kind": Kind.FIGURE, **_numbers(value=fix.value, low=fix.low, high=fix.high)}
        case fixes.MistypedValue():
            numbers = _numbers(value=fix.value, low=fix.low, high=fix.high)
            return {"kind": Kind.VALUE, "entered": fix.entered, **numbers}
        case fixes.MistypedField() if fix.field in FIELDS:
            text = clean_text(fix.text, "what it should have said", limit=200)
            return {"kind": Kind.SUBMISSION, "submission": fix.submission, "field": fix.field, "text": text}
        case fixes.LateDay():
            return {"kind": Kind.LATE_DAY, "text": str(fix.day)}
        case fixes.Wording():
            return {"kind": Kind.RATIONALE, "text": clean_text(fix.text, "a rationale", limit=MAX_RATIONALE)}
    raise Refused(f"The fields that can be corrected are: {', '.join(FIELDS)}.")


def _numbers(**numbers: Decimal | None) -> dict[str, Decimal | None]:
    for number in filter(None, numbers.values()):
        if not within_limits(number):
            raise Refused(
                f"A number may have up to {WHOLE_DIGITS} digits before the point and {PLACES} after."
            )
    return numbers


def fix_of(correction: Correction) -> fixes.Fix:
    if correction.submission:
        return fixes.MistypedField(correction.submission, correction.field, correction.text)
    if correction.entered and correction.value is not None:
        return fixes.MistypedValue(correction.entered, correction.value, correction.low, correction.high)
    if correction.kind == Kind.RATIONALE:
        return fixes.Wording(correction.text)
    if correction.kind == Kind.LATE_DAY:
        return fixes.LateDay(date.fromisoformat(correction.text))
    return fixes.Figure(correction.value, correction.low, correction.high)


def _check_new(correction: Correction) -> None:
    if correction.kind == Kind.RATIONALE:
        check_names(correction.text, "the rationale", about=str(correction.price))
    same = {name: getattr(correction, name) for name in ("methodology", "day", "series", "period")}
    for other in Correction.objects.filter(**same, state__in=Correction.OPEN):
        if fix_of(other) == fix_of(correction):
            raise Refused(f"Correction {other.pk} already asks for this.")


def _as_it_was(target: fixes.Target, fix: fixes.Fix) -> str:
    if isinstance(fix, fixes.MistypedField):
        return str(encode(fix.as_read(target.day)).get(fix.field, ""))
    return encode(fix.as_read(target.day))["value"] if isinstance(fix, fixes.MistypedValue) else ""


def impact_now(correction: Correction) -> Impact:
    """What an open correction would do if it were published now. Raises Refused if it no longer can be."""
    impact = impact_of(correction.price, fix_of(correction))
    if refusal := refusal_elsewhere(impact, correction.ground):
        raise Refused(refusal)
    return impact


def _scopes(impact: Impact) -> list[Scope]:
    named = impact.target.day.scope(impact.target.price.series)
    return list(dict.fromkeys([named, *(row.scope for row in impact.revisions)]))


def require_throughout(actor: User, roles: tuple[str, ...], impact: Impact) -> None:
    """Require the roles in every market that the correction changes."""
    rights = Rights(actor)
    scopes = _scopes(impact)
    for scope in scopes:
        rights.require(*roles, scope=scope)
    require_unrecused(actor, scopes)


def still_open(correction: Correction) -> Correction:
    """Reload the correction for an act that would change it. Raises if it is closed."""
    current = Correction.objects.get(pk=correction.pk)
    if not current.is_open:
        raise Refused(f"Correction {current.pk} is already {current.state}.")
    return current


def approve_correction(correction: Correction, *, seen: str, actor: User, now: datetime) -> Correction:
    """`seen` is the digest of the impact that the approver was shown. If that changes, approve it again."""
    with act(actor=actor, now=now, reason=f"Approved {correction}"):
        require(actor, *APPROVERS, scope=scope_of_price(correction.price))
        current = still_open(correction)
        require_other(actor, [current.requested_by_id], "approve a correction that they asked for")
        impact = impact_now(current)
        require_throughout(actor, APPROVERS, impact)
        if seen != impact.digest:
            raise Stale("What this correction would change is no longer what you saw. Look at it again.")
        if current.impact != impact.digest:
            current.state, current.impact = State.APPROVED, impact.digest
            current.approved_by, current.approved_at = actor, now
            current.save()
            _tell(current, "is ready to publish", (Role.ADMIN,), barred_from_publishing(current, impact), now)
    return current


def drop_correction(correction: Correction, *, reason: str, actor: User, now: datetime) -> Correction:
    """Whoever asked for it withdraws it; anyone who could approve or publish it declines it."""
    with act(actor=actor, now=now, reason=f"Closed {correction} unpublished"):
        own = actor.pk == correction.requested_by_id
        require(
            actor, *(REQUESTERS if own else (*APPROVERS, Role.ADMIN)), scope=scope_of_price(correction.price)
        )
        current = still_open(correction)
        current.state = State.WITHDRAWN if own else State.DECLINED
        current.closing, current.closed_by, current.closed_at = clean_text(reason, "a reason"), actor, now
        current.save()
        tell_requester(current, now)
    return current


def barred_from_publishing(correction: Correction, impact: Impact) -> set[int | None]:
    """Whoever asked for it or has approved it, even where that approval has lapsed.

    No one is barred on a desk with no other admin to publish it: asking and approving took two people.
    """
    involved = {correction.requested_by_id, *correction.history.values_list("approved_by", flat=True)}
    others = (Rights(user) for user in holders_of(Role.ADMIN) if user.pk not in involved)
    scopes = _scopes(impact)
    able = any(all(rights.has(Role.ADMIN, scope=scope) for scope in scopes) for rights in others)
    return involved if able else set()


def tell_requester(correction: Correction, now: datetime) -> None:
    """Notify the requester that the correction is closed."""
    others = [] if correction.closed_by == correction.requested_by else [correction.requested_by]
    _send(correction, f"was {correction.state}", others, now)


def _tell(
    correction: Correction, news: str, roles: tuple[str, ...], barred: set[int | None], now: datetime
) -> None:
    able = holders_of(*roles, scope=scope_of_price(correction.price))
    _send(correction, news, [user for user in able if user.pk not in barred], now)


def _send(correction: Correction, news: str, users: list[User], now: datetime) -> None:
    """Mail leaves the desk, so it says nothing of the price or the reason."""
    retire(f"correction:{correction.pk}:", now)
    subject = f"Correction {correction.pk} {news}"
    key = f"correction:{correction.pk}:{correction.history.count()}"
    notify(
        users, key=key, subject=subject, body=f"{subject}.", route="correction", args=[correction.pk], now=now
    )


def corrected_rationale(methodology: str, day: date, series: str, period: Period) -> Correction | None:
    """The latest published correction of the price's rationale. Only its `text` and notice are public."""
    found = Correction.objects.filter(
        methodology=methodology,
        day=day,
        series=series,
        period=str(period),
        kind=Kind.RATIONALE,
        state=State.PUBLISHED,
    )
    return found.order_by("notice").last()
