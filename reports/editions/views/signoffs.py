"""Signing a region off, and publishing. The page shows the report itself, so it lives with the report."""

from datetime import date
from functools import partial
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_REPORT, Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt
from accounts.rights import Scope
from assessments.cases.models import Decision
from assessments.common.files import download
from assessments.runs.services.days import Day
from assessments.runs.services.signers import signers_of
from assessments.runs.views import assessed_day, region_day, region_frame, run_again
from assessments.signoff.models import SignOff
from assessments.signoff.services import signing as signoffs
from assessments.signoff.services.commentary import commentary_on
from assessments.signoff.services.open_items import DOUBTS, KINDS, OpenItem, open_items
from reports.editions.models import Edition
from reports.editions.services import publishing
from reports.editions.services.changes_since_review import record_review, since_last_review
from reports.editions.services.daily import draft_report, issued_report
from reports.editions.services.publishing import PUBLISHERS
from reports.revisions.services.late_publication import averages_to_correct


@allow(*STAFF, post=(Role.EDITOR,))
@never_cache
def sign_off(request: DeskRequest, methodology: str, day: date, region: str) -> HttpResponse:
    assessed, now = region_day(request, methodology, day, region), timezone.now()
    if request.method == "POST":
        sign = partial(signoffs.sign_off, methodology, day, region, seen=request.POST.get("seen", ""))
        if not attempt(request, None, sign, f"{assessed.region(region)} is signed off."):
            run_again(assessed)
        return redirect(request.path)

    def shown(scope: Scope) -> bool:
        return scope.region == region

    # Both are read before the report: should the commentary change meanwhile, the page then cannot sign.
    commentary, seal = commentary_on(assessed).get(region), signoffs.version_token(assessed, region)
    edition = Edition.objects.filter(**assessed.key).first()
    report = issued_report(edition, shown) if edition else draft_report(assessed, now, shown)
    signed, items = signoffs.standing_sign_offs(assessed), [] if edition else open_items(assessed, now)
    since = None if edition else since_last_review(assessed, region, request.user)
    # A script's refresh of the progress card accepts anything, and is not a look.
    looks = request.method == "GET" and request.headers.get("Accept") != "*/*"
    if looks and not edition and request.rights.has(Role.EDITOR):
        record_review(assessed, region, commentary, user=request.user, now=now)
    given = SignOff.objects.filter(**assessed.key, region=region).select_related("signed_by")
    context = {
        "report": report,
        "edition": edition,
        "seal": seal,
        "since": since,
        "changed": {change.row for change in since.changes} if since else (),
        "open": _grouped(assessed, [item for item in items if item.region == region]),
        "signed": signed.get(region),
        "voided": None if region in signed else given.order_by("pk").last(),
        "barred": _why_barred(request, assessed, region),
        "progress": [
            (assessed.region(code), closes, signed.get(code), sum(item.region == code for item in items))
            for code, closes in assessed.closes.items()
        ],
        "ready": not edition and not items and signed.keys() >= assessed.closes.keys(),
        "to_correct": edition and averages_to_correct(methodology, day, request.rights),
        "may_read_all": request.rights.has(*STAFF, scope=Scope(methodology)),
        "may_publish": request.rights.has(*PUBLISHERS, scope=Scope(methodology)),
    }
    return render(
        request, "reports/editions/sign_off.html", region_frame(request, assessed, region) | context
    )


def _why_barred(request: DeskRequest, day: Day, region: str) -> str:
    try:
        signoffs.check_signer(day, region, request.user)
    except Forbidden as refusal:
        if able := signers_of(day, region):
            return f"{refusal} It can be signed off by {' or '.join(map(str, able))}."
        return f"{refusal} No supervisor can sign it off: another must be appointed."
    return ""


def _grouped(day: Day, items: list[OpenItem]) -> list[dict[str, Any]]:
    decisions = Decision.objects.filter(pk__in=[item.record for item in items if item.kind == "approval"])
    deals = dict(decisions.values_list("pk", "submission"))
    return [
        {"kind": kind, "title": KINDS[kind], "links": [(i.text, _settled_at(day, i, deals)) for i in group]}
        for kind, group in groupby(items, lambda item: item.kind)
    ]


def _settled_at(day: Day, item: OpenItem, deals: dict[int, int]) -> str:
    code, period = day.run.methodology, urlencode({"period": item.period})
    if item.earlier:
        return reverse("board-day", args=[code, item.earlier])
    if item.record and item.kind in ("held", "approval"):
        return reverse("case-for", args=[item.record if item.kind == "held" else deals[item.record]])
    if item.kind == "unverified":
        return reverse("source", args=[item.record])
    if item.kind == "upstream":
        return reverse("curves-day", args=[code, day.date])
    if item.kind in DOUBTS:
        return f"{reverse('curve-review', args=[code, day.date])}?q={item.series}"
    route = "single-source-price" if item.kind == "analysis" else "price"
    return f"{reverse(route, args=[code, day.date, item.series])}?{period}" if item.series else ""


@allow(post=PUBLISHERS)
@require_POST
def publish(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    assessed = assessed_day(methodology, day)
    if attempt(request, None, partial(publishing.publish, methodology, day), "The report is published."):
        return redirect("edition", methodology, day)
    assessed = run_again(assessed)
    signed = signoffs.standing_sign_offs(assessed)
    unsigned_first = sorted(assessed.closes, key=lambda region: region in signed)
    return (
        redirect("sign-off", methodology, day, unsigned_first[0]) if unsigned_first else redirect("editions")
    )


@allow(*STAFF)
@never_cache
def draft_pdf(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    """Return a draft report of the markets that this person may read. It is not stored."""
    from reports.pdf.daily import render_daily  # slow to import

    assessed = assessed_day(methodology, day)
    if Edition.objects.filter(**assessed.key).exists():
        return redirect("edition-pdf", methodology, day)

    def shown(scope: Scope) -> bool:
        return request.rights.has(*STAFF, scope=scope)

    report = draft_report(assessed, timezone.now(), shown)
    if not report.sections:
        raise Forbidden(NOT_YOUR_REPORT)
    return download(render_daily(report), f"DRAFT-{methodology}-daily-{day}.pdf")
