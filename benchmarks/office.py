"""The compliance office's recurring duties, without which years of history would fail their audit."""

from datetime import date, timedelta

from accounts.models import Agency
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.sources.services.credibility import recompute
from assessments.submissions.models import Submission
from benchmarks.market import CODE
from compliance.consultations.services import annual_reviews
from compliance.registers.models import ExternalAudit, SpotCheck
from pricedesk.demo.office import ATTESTED, check_prices, enter, step
from pricedesk.demo.staff import DemoStaff

_CHECK_EVERY = timedelta(days=24)
_RENEW_EVERY = timedelta(days=350)


def keep_up(room: DemoStaff, day: date) -> None:
    """After the day is published."""
    checked = SpotCheck.objects.order_by("pk").values_list("last", flat=True).last()
    traded = Submission.objects.filter(day=day, methodology=CODE).values("market")
    price = Price.objects.filter(day=day, series__in=traded).exclude(value=None).order_by("pk").first()
    if price and (checked is None or day >= checked + _CHECK_EVERY):
        check_prices(room, price)
        recompute(now=room.now)
    if checked is None:
        enter(room, "attestations", "chair")
    audited = ExternalAudit.objects.order_by("pk").values_list("completed_on", flat=True).last()
    if day >= (since := audited or Agency.objects.get().opened_at.date()) + _RENEW_EVERY:
        _renew(room, since, day)
    if annual_reviews.due_dates(desk_catalogue())[CODE] <= day + timedelta(days=14):
        _review(room)


def _renew(room: DemoStaff, since: date, day: date) -> None:
    for name in (*ATTESTED, "chair"):
        enter(room, "attestations", name)
    audit = enter(
        room,
        "external-audits",
        "compliance",
        firm="The agency's auditors",
        first=since,
        last=day - timedelta(1),
        completed_on=day,
        opinion="The controls were suitably designed, and operated as described.",
    )
    step(
        room, "external-audits", audit, "publish", "compliance", published_on=day, published_where="Our site"
    )


def _review(room: DemoStaff) -> None:
    review = annual_reviews.open_review(CODE, **room.by("editor"))
    words = "Each series still reflects how its market trades."
    review = annual_reviews.write_findings(review, findings=words, changes_needed=False, **room.by("editor"))
    assert review.reviewed_at
    annual_reviews.approve_review(review, written_at=review.reviewed_at, **room.by("director"))
