"""Each methodology's annual review, which falls due by itself."""

from datetime import date, datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Max, Min

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.notifications.services import retire
from accounts.rights import SYSTEM, Scope, require, require_other, system_user
from accounts.texts import clean_text
from assessments.core.catalogue import Catalogue
from assessments.core.periods import Period
from assessments.methodologies.impact import months_after
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.models import MethodologyVersion
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services.review_figures import review_figures
from compliance.consultations.services.rules import DRAFTERS, version_token
from compliance.consultations.services.waiting import chase, review_waiting
from ledger.recording import act

# A review opens this long before it is due, and one completed that early is that year's.
LEAD = timedelta(days=45)


def last_reviews() -> dict[str, datetime]:
    done = AnnualReview.objects.exclude(approved_at=None).order_by()
    return dict(done.values_list("methodology").annotate(Max("approved_at")))


def due_dates(catalogue: Catalogue) -> dict[str, date]:
    """A year from the last review, or from when the desk began on it; sooner if its own month comes first."""
    adopted = dict(MethodologyVersion.history.order_by().values_list("code").annotate(Min("history_date")))
    found, moments = {}, adopted | last_reviews()
    for code in catalogue.methodologies:
        since = max(moments[code].date(), catalogue.versions(code)[0].effective)
        found[code] = months_after(since, 12)
        if month := catalogue.versions(code)[-1].consultation.review_month:
            ends = (Period.month(since.year + ahead, month).end for ahead in (0, 1))
            found[code] = min([found[code], *(end for end in ends if end > since + LEAD)])
    return found


def open_review(methodology: str, *, actor: User, now: datetime) -> AnnualReview:
    """The system opens it as it falls due. A drafter may at any time, as when a market has changed."""
    catalogue = desk_catalogue()
    if actor.username != SYSTEM:
        require(actor, *DRAFTERS, scope=Scope(methodology))
    rules, last = catalogue.in_force(methodology, now.date()), now.date()
    first = months_after(last, -12) + timedelta(1)
    # A year of records is counted before the ledger's lock is taken.
    figures = review_figures(rules, first, last)
    with act(actor=actor, now=now, reason="Annual review opened"):
        review = AnnualReview.objects.filter(methodology=methodology, approved_at=None).first()
        review = review or AnnualReview.objects.create(
            methodology=methodology,
            due_on=due_dates(catalogue)[methodology],
            opened_at=now,
            first=first,
            last=last,
            figures=figures,
        )
        chase(review_waiting(review), now)
    return review


def open_due_reviews(*, now: datetime) -> None:
    begun = set(AnnualReview.objects.filter(approved_at=None).values_list("methodology", flat=True))
    for code, due in due_dates(desk_catalogue()).items():
        if code not in begun and due - LEAD <= now.date():
            open_review(code, actor=system_user(), now=now)


def _still_open(review: AnnualReview) -> AnnualReview:
    review = AnnualReview.objects.get(pk=review.pk)
    if review.approved_at:
        raise Refused("This review is complete.")
    return review


def findings_token(review: AnnualReview) -> str:
    return version_token(review.findings, review.changes_needed)


def write_findings(
    review: AnnualReview, *, findings: str, changes_needed: bool, seen: str = "", actor: User, now: datetime
) -> AnnualReview:
    """They may be rewritten until a director approves them. `seen` is the edited `findings_token`."""
    with act(actor=actor, now=now, reason="Annual review written"):
        require(actor, *DRAFTERS, scope=Scope(review.methodology))
        review = _still_open(review)
        if seen and findings_token(review) not in (seen, version_token(findings, changes_needed)):
            raise Stale(f"{review.reviewed_by} has since written the findings. Send again to replace them.")
        review.findings, review.changes_needed = clean_text(findings, "the findings"), changes_needed
        review.reviewed_by, review.reviewed_at = actor, now
        review.save()
        chase(review_waiting(review), now)
    return review


def approve_review(review: AnnualReview, *, written_at: datetime, actor: User, now: datetime) -> AnnualReview:
    """`written_at` is the `reviewed_at` of the findings that the director read."""
    with act(actor=actor, now=now, reason="Annual review approved"):
        require(actor, Role.DIRECTOR, scope=Scope(review.methodology))
        review = _still_open(review)
        if review.reviewed_at is None:
            raise Refused("An editor or an admin must write the findings first.")
        writers = AnnualReview.history.filter(id=review.pk).values_list("reviewed_by", flat=True)
        require_other(actor, list(writers), "approve their own review")
        if written_at != review.reviewed_at:
            raise Stale("The findings have changed since you opened them. Read them again.")
        review.approved_by, review.approved_at = actor, now
        review.save()
        retire(f"annual-review:{review.pk}:", now)
    return review
