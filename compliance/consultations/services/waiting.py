"""Whom each consultation, annual review and offer waits for: the first page's list, and the reminders."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from accounts.models import Role
from accounts.notifications.models import Message
from accounts.notifications.services import notify, retire
from accounts.rights import Rights, Scope
from assessments.access.services import holders_of
from assessments.common.site_address import site_address
from assessments.core.rule_sets import LATEST_RULES
from assessments.core.words import counted
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.consultations.models.consultations import UNDECIDED, Consultation, Stage
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services.rules import DRAFTERS
from compliance.consultations.services.upgrade_offers import offers

# Reminders come weekly, and daily once it is this near its date or past it.
_URGENT = timedelta(days=3)
_TOLD_OF_UPGRADES = (Role.ADMIN, Role.COMPLIANCE)


class Waiting(NamedTuple):
    label: str
    words: str
    methodology: str
    roles: tuple[str, ...]
    route: str
    pk: int | str
    since: datetime
    due: datetime | None = None
    but: tuple[int | None, ...] = ()  # users who may not do it, or already have
    chased: bool = True


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def waiting_on(row: Consultation) -> Waiting | None:
    assert row.draft
    due = _start_of(row.draft.effective - timedelta(1))

    def waits(words: str, roles: tuple[str, ...] = DRAFTERS) -> Waiting:
        text = f"{row.title}: {words}"
        return Waiting("Consultation", text, row.methodology, roles, "proposal", row.pk, row.stage_since, due)

    unanswered = row.comments.filter(response="").count() if row.announced_at else 0
    respond = f"respond to {counted(unanswered, 'comment')}"
    match row.stage:
        case Stage.DRAFTING if row.returned_because:
            return waits("it was sent back.")._replace(due=None)
        case Stage.DRAFTING:
            return waits("finish the proposal.")._replace(due=None, chased=False)
        case Stage.PROPOSED | Stage.DECIDING:
            given = row.approvals.filter(round=row.round).values_list("approved_by", flat=True)
            what = "proposal" if row.stage == Stage.PROPOSED else "decision and the final text"
            return waits(f"approve the {what}.", (Role.DIRECTOR,))._replace(but=(*row.authors, *given))
        case Stage.APPROVED if not (row.short_path or site_address()):
            return waits("set PRICEDESK_URL, so that it can be announced.", (Role.ADMIN,))
        case Stage.OPEN if unanswered:
            return waits(f"{respond}.")._replace(chased=False)
        case Stage.CLOSED:
            return waits(f"{respond}, and propose a decision." if unanswered else "propose a decision.")
        case Stage.READY:
            return waits(f"{respond}, and publish the decision." if unanswered else "publish the decision.")
    return None


def review_waiting(review: AnnualReview) -> Waiting:
    written = review.reviewed_at is not None
    return Waiting(
        "Annual review",
        f"{'Approve' if written else 'Write'} the annual review of {review.methodology}.",
        review.methodology,
        (Role.DIRECTOR,) if written else DRAFTERS,
        "annual-review",
        review.pk,
        review.reviewed_at or review.opened_at,
        _start_of(review.due_on + timedelta(1)),
        (review.reviewed_by_id,),
    )


def all_waiting() -> Iterator[Waiting]:
    rows = Consultation.objects.filter(stage__in=UNDECIDED).select_related("draft").defer("draft__source")
    yield from filter(None, map(waiting_on, rows.order_by("pk")))
    reviews = AnnualReview.objects.filter(approved_at=None, methodology__in=desk_catalogue().methodologies)
    yield from map(review_waiting, reviews.defer("figures"))


def waiting_for(rights: Rights) -> Iterator[Waiting]:
    for item in all_waiting() if rights.has(*DRAFTERS, Role.DIRECTOR) else ():
        if rights.has(*item.roles, scope=Scope(item.methodology)) and rights.user.pk not in item.but:
            yield item
    for offer in offers() if rights.has(*_TOLD_OF_UPGRADES) else ():
        if rights.has(*_TOLD_OF_UPGRADES, scope=Scope(offer.code)) and offer.waits:
            code, since = offer.code, _start_of(offer.base.effective)
            yield Waiting("Rule set", offer.summary, code, _TOLD_OF_UPGRADES, "upgrade", code, since)


def tell_of_upgrades(*, now: datetime) -> None:
    """Each person is told once of each methodology's offer. Word of one that no longer waits is retired."""
    waiting = {f"upgrade:{LATEST_RULES}:{offer.code}:": offer for offer in offers() if offer.waits}
    sent = Message.objects.filter(key__startswith="upgrade:")
    live = sent.exclude(read_at__isnull=False, send_at=None).exclude(key__in=waiting)
    for key in set(live.values_list("key", flat=True)):
        retire(key, now)
    for key, offer in waiting.items():
        told = set(sent.filter(key=key).values_list("user", flat=True))
        notify(
            [user for user in holders_of(*_TOLD_OF_UPGRADES, scope=Scope(offer.code)) if user.pk not in told],
            key=key,
            subject=f"Rule set {LATEST_RULES} is on offer for {offer.code}",
            body=f"{offer.summary} {offer.words.rationale}",
            route="upgrade",
            args=[offer.code],
            now=now,
        )


def chase(item: Waiting, now: datetime) -> None:
    """Harmless to repeat: after downtime there is one reminder, not one for each that was missed."""
    urgent = item.due is not None and abs(item.due - now) <= _URGENT
    turn = f"{now.date()}" if urgent else (now - item.since).days // 7
    key = f"{item.route}:{item.pk}:{item.since.timestamp():.6f}:{turn}"
    if item.chased and not Message.objects.filter(key=key).exists():
        retire(f"{item.route}:{item.pk}:", now)
        notify(
            [u for u in holders_of(*item.roles, scope=Scope(item.methodology)) if u.pk not in item.but],
            key=key,
            subject=f"{item.label}, {item.methodology}: waiting for you",
            body=item.words,
            route=item.route,
            args=[item.pk],
            now=now,
        )


def remind(consultation: Consultation, now: datetime) -> None:
    """Withdraw the reminders for the last stage, and notify whoever acts next."""
    retire(f"proposal:{consultation.pk}:", now)
    if item := waiting_on(consultation):
        chase(item, now)
