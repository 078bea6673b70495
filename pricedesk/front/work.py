"""What waits for one person. Nothing is listed that they may not act on."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.urls import reverse

from accounts.access import DeskRequest
from accounts.errors import Forbidden
from accounts.models import Agency, Role
from accounts.rights import Scope
from assessments.board.services.regions import Region, item_url
from assessments.cases.models import Case
from assessments.cases.services.queries import awaiting_answer
from assessments.cases.services.raising import work_for
from assessments.cases.services.states import grounds_in_words
from assessments.common.links import allowed_url
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.core.words import counted, day_and_month
from assessments.curves.services.review import ANALYSTS
from assessments.judgments.services.later_deals import live_judgments
from assessments.runs.models import DayState
from assessments.runs.services.days import Day
from assessments.signoff.models import Supervisor
from assessments.signoff.services.missing_signers import missing_signers
from assessments.signoff.services.open_items import DOUBTS, KINDS, OpenItem
from assessments.signoff.services.signing import check_signer
from assessments.sources.services.contacts import unverified_for
from assessments.sources.services.suspensions import awaiting_director
from compliance.consultations.services.waiting import waiting_for as changes_waiting_for
from compliance.corrections.services.review import waiting_for
from compliance.registers.services.catalogue import waiting_for as entries_waiting_for
from compliance.surveillance.models import Alert
from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.services import alerts
from reports.editions.services.deal_board import UNCHOSEN

# More than this of one sort are one piece of work, not many.
_LISTED = 4


class Task(NamedTuple):
    label: str
    text: str
    url: str
    due: datetime | None = None
    where: str = ""
    tone: str = "warn"


def in_order(tasks: list[Task], now: datetime) -> list[Task]:
    """Each region's day together, the most urgent first, and what has no deadline last."""
    by_time = sorted(tasks, key=lambda task: (not task.due, task.due or now))
    places = list(dict.fromkeys(task.where for task in by_time))
    return sorted(by_time, key=lambda task: places.index(task.where))


def _where(rules: Methodology, region: str, day: date) -> str:
    return f"{rules.name}, {day_and_month(day)}: {rules.regions[region]}"


def day_tasks(request: DeskRequest, day: Day, regions: list[Region], now: datetime) -> Iterator[Task]:
    """Judgments, analyses, gaps and sign-offs. Held deals come by way of their cases."""
    rights, code = request.rights, day.run.methodology
    own = {row.pk for row, _ in live_judgments(day) if row.proposed_by_id == request.user.pk}

    def task(item: OpenItem, tone: str) -> Task:
        due = day.series(item.series).closes_at(day.date)
        where = _where(day.methodology, item.region, day.date)
        return Task(KINDS[item.kind], item.text, item_url(rights, day, item), due, where, tone)

    yield from _earlier_day_tasks(request, day, regions)
    for region in regions:
        where = _where(day.methodology, region.code, day.date)
        for item in region.items:
            editors = item.kind == "analysis" or (
                item.kind in ("judgment", "reopened") and item.record not in own
            )
            if (
                editors
                and not _is_revision(day, item)
                and rights.has(Role.EDITOR, scope=day.scope(item.series))
            ):
                yield task(item, "warn")
        yield from _curve_tasks(request, day, region, own, where)
        gaps = [
            task(item, "bad")
            for item in _gaps_to_work_on(day, region, now)
            if rights.has(Role.REPORTER, Role.EDITOR, scope=day.scope(item.series))
        ]
        if len(gaps) > _LISTED:
            words = f"{len(gaps)} prices are missing. Each needs data, a judgment or closing."
            url = f"{reverse('board-day', args=(code, day.date))}?region={region.code}&show=open"
            gaps = [Task("Gaps", words, url, min(gap.due for gap in gaps if gap.due), where, "bad")]
        yield from gaps
        if _may_sign(request, day, region):
            url = allowed_url(rights, "sign-off", code, day.date, region.code)
            yield Task(
                "Sign-off", "Nothing is open: it is ready for you to sign.", url, region.closes, where, "good"
            )


def _earlier_day_tasks(request: DeskRequest, day: Day, regions: list[Region]) -> Iterator[Task]:
    """Days that nothing else would bring to an editor, since their data came too late to start a run."""
    code = day.run.methodology
    late = {item.earlier: item for region in regions for item in region.items if item.earlier}
    if late and request.rights.has(Role.EDITOR):
        followed = set(DayState.objects.filter(methodology=code).values_list("day", flat=True))
        for earlier in sorted(late.keys() - followed):
            url = reverse("board-day", args=(code, earlier))
            due = max(series.closes_at(earlier) for series in day.methodology.series.values())
            yield Task(KINDS["earlier-day"], late[earlier].text, url, due, day.methodology.name, "bad")


def _is_revision(day: Day, item: OpenItem) -> bool:
    return item.kind == "judgment" and day.series(item.series).curve is not None


def _curve_tasks(request: DeskRequest, day: Day, region: Region, own: set[int], where: str) -> Iterator[Task]:
    """A curve's points come by the dozen and are answered together, so each kind is one piece of work."""
    counts = Counter(
        item.kind
        for item in region.items
        if (item.kind in DOUBTS and request.rights.has(*ANALYSTS, scope=day.scope(item.series)))
        or (
            _is_revision(day, item)
            and item.record not in own
            and request.rights.has(Role.EDITOR, scope=day.scope(item.series))
        )
    )
    for kind, count in counts.items():
        wanted = {"conflict": "to resolve", "judgment": "revised, for you to agree"}
        words = f"{counted(count, 'point')} on the curves {wanted.get(kind, 'to confirm or revise')}."
        yield Task(
            KINDS[kind],
            words,
            reverse("curve-review", args=(day.run.methodology, day.date)),
            region.closes,
            where,
        )


def _gaps_to_work_on(day: Day, region: Region, now: datetime) -> list[OpenItem]:
    """A gap is not work while its market is open, or while a held deal or a judgment may yet fill it."""
    busy = {(item.series, item.period) for item in region.items if item.kind != "gap"}
    return [
        item
        for item in region.items
        if item.kind == "gap"
        and (item.series, item.period) not in busy
        and (region.closed or day.series(item.series).closes_at(day.date) <= now)
    ]


def _may_sign(request: DeskRequest, day: Day, region: Region) -> bool:
    if region.blocked or region.signed:
        return False
    try:
        check_signer(day, region.code, request.user)
    except Forbidden:
        return False
    return True


def case_tasks(request: DeskRequest, catalogue: Catalogue, now: datetime) -> Iterator[Task]:
    for work in work_for(request.rights, now):
        case, deal = work.case, work.case.submission
        grounds = grounds_in_words(case.grounds).lower()
        yield Task(
            KINDS["approval"] if case.state == Case.State.WAITING else f"Held {deal.kind}",
            f"{work.task}: {work.market}, {deal.ref} from {deal.source} ({grounds}).",
            allowed_url(request.rights, "case", case.pk),
            case.deadline,
            _where(catalogue.in_force(case.methodology, case.day), case.region, case.day),
            "bad" if case.major else "warn",
        )


def query_tasks(request: DeskRequest) -> Iterator[Task]:
    """The desk's questions to a contributor's company."""
    if request.rights.has(Role.CONTRIBUTOR):
        for query in awaiting_answer(request.user):
            yield Task("Query", query.question, allowed_url(request.rights, "query", query.pk), query.due_at)


def standing_tasks(request: DeskRequest, now: datetime) -> Iterator[Task]:
    """Yield the tasks that belong to no particular day."""
    rights, user = request.rights, request.user
    nominated = Supervisor.objects.filter(appointed_at=None, ended_at=None).exclude(
        approvals__approved_by=user
    )
    for row in nominated.exclude(user=user).exclude(nominated_by=user).select_related("user", "nominated_by"):
        if rights.has(Role.DIRECTOR, scope=Scope(row.methodology)):
            words = f"{row.nominated_by} has nominated {row.user} as a supervisor of {row.methodology}."
            yield Task("Nomination", words, allowed_url(rights, "supervisors"))
    for words in missing_signers(rights):
        yield Task("Supervisors", words, allowed_url(rights, "supervisors"), tone="bad")
    for asked in awaiting_director(rights):
        words = f"{asked.requested_by} asks to {'suspend' if asked.end else 'remove'} {asked.party}."
        yield Task("Suspension", words, allowed_url(rights, "source", asked.party_id))
    if rights.manages_users and Agency.objects.filter(deal_board="").exists():
        yield Task("Deal board", UNCHOSEN, reverse("deal-board"))
    unverified = list(unverified_for(rights, now))
    if len(unverified) > _LISTED:
        words = f"{len(unverified)} sources have no contact verified by a call."
        yield Task("Verification", words, allowed_url(rights, "sources"), tone="")
    else:
        for party in unverified:
            words = f"{party} has no contact verified by a call."
            yield Task("Verification", words, allowed_url(rights, "source", party.pk), tone="")


def correction_tasks(request: DeskRequest) -> Iterator[Task]:
    for review in waiting_for(request.rights):
        asked, step = review.correction, "approve" if review.may_approve else "publish"
        about = f"{asked.series} for {day_and_month(asked.day)}"
        words = f"Correction {asked.pk}, of {about}, is yours to {step}."
        yield Task("Correction", words, reverse("correction", args=[asked.pk]))


def consultation_tasks(request: DeskRequest) -> Iterator[Task]:
    for item in changes_waiting_for(request.rights):
        yield Task(item.label, item.words, reverse(item.route, args=[item.pk]), item.due, "Methodologies")


def register_tasks(request: DeskRequest, now: datetime) -> Iterator[Task]:
    for item in entries_waiting_for(request.rights, now):
        yield Task(item.label, item.words, item.url, item.due, "Registers")


def alert_tasks(request: DeskRequest) -> Iterator[Task]:
    own = Alert.objects.restrict(request.rights, *alerts.HANDLERS)
    waiting = own.filter(closed_at=None).order_by("due_at", "pk")
    first = list(waiting[: _LISTED + 1])
    if len(first) > _LISTED:
        words = f"{waiting.count()} alerts are open."
        yield Task("Alerts", words, f"{reverse('alerts')}?state=open", first[0].due_at, "Surveillance")
        return
    for alert in first:
        words = f"Review alert {alert.pk}: {PATTERNS[alert.pattern].name.lower()} in {alert.market}."
        yield Task("Alert", words, reverse("alert", args=[alert.pk]), alert.due_at, "Surveillance")
