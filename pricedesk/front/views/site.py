"""The public site's front page, its calendar file and the latest checkpoint."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from accounts.access import public
from assessments.common.files import download
from assessments.rulebooks.catalogue import current_version, desk_catalogue
from assessments.rulebooks.services.calendars import calendars_in
from compliance.consultations.models.consultations import Consultation, Stage
from ledger.checkpoints import latest_checkpoint, verifier_key
from pricedesk.front.publication_calendar import as_icalendar, next_closes
from reports.editions.models import Edition
from reports.notices.models import Notice

_NOTICES = 5


@public
@require_safe
def front(request: HttpRequest) -> HttpResponse:
    catalogue, now = desk_catalogue(), timezone.now()
    notices = Notice.objects.filter(replacement=None).defer("body").order_by("-pk")
    issued = Edition.objects.only("day", "published_at").order_by("day")
    context = {
        "methodologies": [
            {
                "rules": current_version(catalogue, code, now.date()),
                "coming": [rules for rules in catalogue.versions(code)[1:] if rules.effective > now.date()],
                "edition": issued.filter(methodology=code).last(),
            }
            for code in catalogue.methodologies
        ],
        "consultations": Consultation.objects.filter(stage=Stage.OPEN).order_by("closes_on"),
        "notices": notices.exclude(kind=Notice.Kind.CORRECTION)[:_NOTICES],
        "corrections": notices.filter(kind=Notice.Kind.CORRECTION)[:_NOTICES],
        "closes": list(next_closes(catalogue, now)),
        "checkpoint": latest_checkpoint(),
        "today": now.date(),
    }
    return render(request, "front/front.html", context)


@public
@require_safe
def calendar_file(request: HttpRequest) -> HttpResponse:
    catalogue, only = desk_catalogue(), request.GET.get("calendar", "")
    if only and only not in calendars_in(catalogue):
        raise Http404
    return download(as_icalendar(catalogue, only, timezone.now()), f"{only or 'publishing'}-calendar.ics")


@public
@require_safe
def checkpoint(request: HttpRequest) -> HttpResponse:
    return render(
        request, "front/checkpoint.html", {"checkpoint": latest_checkpoint(), "key": verifier_key()}
    )


@public
@require_safe
def checkpoint_text(request: HttpRequest) -> HttpResponse:
    """The signed note and nothing else, as `verify --checkpoint` and a witness read it."""
    if (latest := latest_checkpoint()) is None:
        raise Http404
    return _plain(latest.note)


@public
@require_safe
def key_text(request: HttpRequest) -> HttpResponse:
    return _plain(f"{verifier_key()}\n")


def _plain(words: str) -> HttpResponse:
    return HttpResponse(words, "text/plain; charset=utf-8", headers={"Cache-Control": "no-cache"})
