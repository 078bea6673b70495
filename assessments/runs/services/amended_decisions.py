"""What an amendment does to decisions. It runs in the act that assesses the day, before it is gathered."""

from collections.abc import Iterator
from datetime import date, datetime

from assessments.cases.models import Case, Decision, Flag
from assessments.common.changes import differences
from assessments.common.models import LIVE, State, supersede
from assessments.core.facts import PRICED_FIELDS, name_key
from assessments.core.screening import AMENDED
from assessments.runs.services.days import Day
from assessments.submissions.models import Submission
from ledger.recording import current_act

_PRICE_TERMS = ("price", "premium", "percent", "delivery")


def void_amended_decisions(methodology: str, day: date, latest: Day | None, now: datetime) -> None:
    """An amendment to a priced field voids a decision. What was excluded is then held, and so stays out.

    `latest` is the day as it was last run.
    """
    of_today = Decision.objects.filter(submission__methodology=methodology, submission__day=day)
    void = list(of_today.filter(state__in=LIVE).amended_since().select_related("submission").order_by("pk"))
    supersede(void)
    for decision in void:
        if not decision.include:
            words = f"It was amended after {decision.decided_by} decided to exclude it."
            _hold(decision.submission, words, now)
    if latest and Case.objects.filter(**latest.key, state=Case.State.EXCLUDED).exists():
        for report in _reports_of_amended_deals(latest):
            _hold(report, "It is one report of an excluded deal, and a report of that deal was amended.", now)
    for report, first in _sent_again(methodology, day):
        _hold(report, f"It repeats {first.ref}, which was excluded and then withdrawn.", now)


def _sent_again(methodology: str, day: date) -> Iterator[tuple[Submission, Submission]]:
    """Each report that came after an exclusion and repeats what was then withdrawn, with that original.

    Withdrawing a report and sending it under a new ref is an amendment in all but name.
    """
    of_today = Submission.objects.filter(methodology=methodology, day=day)
    withdrawn = of_today.filter(flags__test=AMENDED).exclude(withdrawn=None)
    for first in withdrawn.order_by("pk"):
        decision = first.decisions.exclude(state=State.DECLINED).order_by("pk").last()
        if decision and not decision.include:
            later = of_today.filter(pk__gt=first.pk, received_at__gte=decision.decided_at, withdrawn=None)
            for report in later.filter(market=first.market, kind=first.kind).order_by("pk"):
                if _repeats(report, first) and not Decision.objects.standing().filter(submission=report):
                    yield report, first


def _repeats(report: Submission, first: Submission) -> bool:
    """The same source or the same two sides, with the same price or the same time."""
    sides = (first.buyer_id, first.seller_id)
    same_sides = all(sides) and sides == (report.buyer_id, report.seller_id)
    same_price = all(getattr(report, name) == getattr(first, name) for name in _PRICE_TERMS)
    return (report.source_id == first.source_id or same_sides) and (same_price or report.time == first.time)


def _reports_of_amended_deals(latest: Day) -> Iterator[Submission]:
    """Once one report differs, the others no longer confirm it, and would each count as a new deal."""
    deals: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for outcome in latest.assessment.outcomes:
        if outcome.outcome == "merged" and outcome.see:
            first = (name_key(outcome.see[0]), outcome.see[1])
            if latest.outcomes[first].outcome == "excluded":
                deals.setdefault(first, [first]).append(outcome.key)
    before = {row.key: row for row in latest.facts.submissions} if deals else {}
    for keys in deals.values():
        rows = [Submission.objects.with_parties().get(source__key=source, ref=ref) for source, ref in keys]
        if any(differences(before[row.key], row.as_fact()).keys() & PRICED_FIELDS for row in rows):
            yield from (row for row in rows if not Decision.objects.standing().filter(submission=row))


def _hold(report: Submission, detail: str, now: datetime) -> None:
    """A flag that has a raiser is gathered as a challenge, and no run clears it."""
    if not report.flags.filter(test=AMENDED).exists():
        system = current_act().actor
        Flag.objects.create(submission=report, test=AMENDED, detail=detail, raised_at=now, raised_by=system)
