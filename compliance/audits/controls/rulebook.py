"""Controls on the methodologies, on publishing by them, and on correcting."""

from datetime import timedelta
from typing import Any

from django.db.models import Q

from accounts.models import Role
from assessments.core.schedule import Schedule
from assessments.methodologies.impact import months_after
from assessments.rulebooks.catalogue import methodology_of
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from compliance.audits.controls.window import Checks, Window, examined
from compliance.consultations.models.consultations import Consultation
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services.rules import Proposal
from compliance.corrections.models import Correction
from reports.editions.models import Edition
from reports.editions.services.deadlines import report_deadline


def consultation(window: Window) -> Checks:
    for row in MethodologyVersion.history.filter(
        Q(effective__range=window.days) | Q(history_date__range=window.times),
        code__in=window.catalogue.methodologies,
    ):
        is_first = window.catalogue.versions(row.code)[0].version == row.version
        # Versions that a desk opened with were changed before its record began.
        inherited = not Edition.objects.filter(
            methodology=row.code, published_at__lte=row.history_date
        ).exists()
        consulted = Q(version=row.id)
        if row.replaces_id:  # a decision on an earlier version carried its change into this one
            consulted |= Q(
                version__code=row.code, version__effective__lt=row.effective, ended_at=row.history_date
            )
        if not (is_first or inherited or Consultation.objects.filter(consulted).exists()):
            yield examined(row.instance, row.instance, {"was brought in with no consultation.": True})
    ended = Consultation.objects.filter(
        Q(ended_at__range=window.times) | Q(version__effective__range=window.days)
    )
    for each in ended.exclude(announced_at=None, version=None).select_related(
        "draft__base", "outcome", "version"
    ):
        faults = _comments(each) | (_change(window, each, each.version) if each.version else {})
        yield examined(each, str(each).capitalize(), faults)


def _change(window: Window, row: Consultation, version: MethodologyVersion) -> dict[str, Any]:
    proposal = Proposal(row)
    rules, approvals = proposal.rules, list(row.approvals.select_related("draft"))

    def approved(step: str) -> int:
        given = [each for each in approvals if each.step == step]
        return len(
            {
                each.approved_by_id
                for each in given
                if each.round == max(other.round for other in given)
                and each.approved_by_id != each.draft.saved_by_id
                and window.roles.held(each.approved_by_id, each.approved_at, Role.DIRECTOR)
            }
        )

    faults = {
        "lacked the directors' approvals of its proposal.": approved("proposal") < rules.approvals,
        "put another text into force than the one approved.": proposal.draft.source != version.source,
    }
    if row.short_path:
        return faults | {"took the short path, which was not open to it.": not proposal.may_be_short}
    opened = row.announced_at.date() if row.announced_at else version.effective
    closed = min(row.closes_on or opened, row.ended_at.date() if row.ended_at else opened)
    short = (closed - opened).days < rules.comment_days or version.effective < months_after(
        opened, rules.notice_months
    )
    return faults | {
        "lacked the directors' approvals of its decision.": approved("decision") < rules.text_approvals,
        "was not announced.": not row.announcement_id,
        "gave less notice than its methodology requires.": (
            (version.effective - opened).days < rules.min_notice_days or (short and not row.shortened_because)
        ),
    }


def _comments(row: Consultation) -> dict[str, Any]:
    body = row.outcome.body if row.outcome else []
    printed = {text for block in body for _, text in block.get("pairs", ())}
    comments = list(row.comments.filter(recorded_at__lte=row.ended_at)) if row.ended_at else []
    public = [each for each in comments if not each.confidential]
    private = {each.text for each in comments if each.confidential and not each.withheld_because}
    return {
        "has no published outcome.": not row.outcome,
        "left a comment unanswered.": any(not each.response and not each.late for each in comments),
        "did not publish a comment or its reply.": any({c.text, c.response} - {""} - printed for c in public),
        "published a confidential comment.": (private - {each.text for each in public}) & printed,
    }


def annual_review(window: Window) -> Checks:
    for code, began in window.began.items():
        reviews = AnnualReview.objects.filter(methodology=code).exclude(reviewed_by=None)
        done = [
            row.approved_at.date()
            for row in reviews
            if row.approved_at and row.findings.strip() and row.approved_by_id != row.reviewed_by_id
        ]
        version = MethodologyVersion.objects.filter(code=code).earliest("effective")
        yield from window.kept_up(
            version, f"The review of {code}", done, began, lambda day: months_after(day, 12)
        )


def schedule(window: Window) -> Checks:
    last, issued = window.end.date(), {(row.methodology, row.day): row for row in window.editions}
    closures = closures_around(window.first, last)
    versions = list(MethodologyVersion.objects.order_by("-effective", "-pk"))
    for day in (window.first + timedelta(ahead) for ahead in range((last - window.first).days + 1)):
        for code in (code for code, began in window.began.items() if began <= day):
            version = next(each for each in versions if each.code == code and each.effective <= day)
            deadline = report_deadline(Schedule(methodology_of(version), closures), day)
            edition = issued.get((code, day))
            if deadline and (edition or deadline < window.now):
                late = not edition or edition.published_at > deadline
                faults = {f"was not out by {deadline:%Y-%m-%d %H:%M} UTC.": late}
                yield examined(version if late and not edition else edition, f"{code} for {day}", faults)


def corrections(window: Window) -> Checks:
    published = Correction.objects.filter(state=Correction.State.PUBLISHED)
    for row in published.filter(Q(day__range=window.days) | Q(closed_at__range=window.times)):
        allowed = window.catalogue.in_force(row.methodology, row.day).corrections.grounds
        faults = {
            "had a ground that its methodology does not allow.": row.ground not in allowed,
            "had no second approver.": row.approved_by_id in (None, row.requested_by_id),
            "had no public notice.": not row.notice_id,
        }
        yield examined(row, str(row).capitalize(), faults)
    revised = Price.objects.filter(
        Q(day__range=window.days) | Q(published_at__range=window.times), revision__gt=1
    )
    for price in revised.exclude(run__corrected__correction__in=published):
        yield examined(price, price, {"was revised with no published correction.": True})
