"""Surveillance: its alerts, scans and thresholds."""

from dataclasses import asdict
from functools import partial

from django.core.paginator import Paginator
from django.db.models import Count, F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.pages import page_of
from assessments.access.services import market_choices, market_names
from assessments.common.actions import Actions
from assessments.core.codec import decode
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.services.policy import SETTERS, may_set_policy
from assessments.submissions.models import Submission
from compliance.surveillance.filters import AlertFilters, ScanFilters
from compliance.surveillance.forms import ClosingForm, NoteForm, ScanForm, ThresholdsForm
from compliance.surveillance.models import READERS, Alert, Scan
from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.patterns.measures import OTHERS
from compliance.surveillance.patterns.records import Evidence
from compliance.surveillance.patterns.thresholds import PARAMETERS
from compliance.surveillance.services.alerts import HANDLERS, add_note, close_alert
from compliance.surveillance.services.scans import ASKERS, request_scan
from compliance.surveillance.services.settings import set_thresholds, standing_row, thresholds_in

# Each has a chart and a table.
_OCCURRENCES = 5
_RELATED = 8


@allow(*READERS)
def alerts(request: DeskRequest) -> HttpResponse:
    rows, names, now = Alert.objects.restrict(request.rights, *READERS), market_names(), timezone.now()
    filters = AlertFilters(request.GET, rows, market=market_choices(request.rights, *READERS))
    counted = filters.qs.annotate(times=Count("occurrences"))
    page = page_of(request, counted.order_by(F("closed_at").desc(nulls_first=True), "due_at", "pk"))
    context = {
        "filters": filters,
        "page": page,
        "rows": [(row, PATTERNS[row.pattern].name, names.get(row.market, row.market)) for row in page],
        "scan": Scan.objects.exclude(finished_at=None).order_by("finished_at").last(),
        "now": now,
    }
    return render(request, "compliance/surveillance/alerts/list.html", context)


@allow(*READERS, post=HANDLERS)
def alert(request: DeskRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Alert.objects.restrict(request.rights, *READERS), pk=pk)
    actions = Actions(request)
    occurrences = Paginator(found.occurrences.order_by("-last_day", "-pk"), _OCCURRENCES)
    page, note_form, closing_form = occurrences.get_page(request.GET.get("page")), None, None
    if request.rights.has(*HANDLERS, scope=found.scope):
        note_form = actions.offer(NoteForm(actions.data("note")), partial(add_note, found), "It is recorded.")
        if not found.closed_at:
            closing = ClosingForm(actions.data("close"))
            closing_form = actions.offer(closing, partial(close_alert, found), "The alert is closed.")
    shown = [(row, decode(Evidence, row.evidence)) for row in page]
    ids = {exhibit.report.id for _, evidence in shown for exhibit in evidence.exhibits}
    refs = dict(Submission.objects.filter(pk__in=ids).values_list("pk", "ref"))
    related = (
        Alert.objects.restrict(request.rights, *READERS)
        .filter(subject=found.subject)
        .exclude(pk=pk)
        .order_by("-pk")
    )
    context = {
        "alert": found,
        "pattern": PATTERNS[found.pattern],
        "series": desk_catalogue().describe(found.market, found.last_day),
        "page": page,
        "occurrences": [
            {
                "row": row,
                "evidence": evidence,
                "own": [(e, refs[e.report.id]) for e in evidence.exhibits if e.role != OTHERS],
                "others": [(e, refs[e.report.id]) for e in evidence.exhibits if e.role == OTHERS],
                "thresholds": [
                    (r.label, row.thresholds[n]) for n, r in PARAMETERS.items() if n in row.thresholds
                ],
            }
            for row, evidence in shown
        ],
        "notes": found.notes.select_related("written_by").order_by("pk"),
        "related": [(other, PATTERNS[other.pattern].name) for other in related[:_RELATED]],
        "note_form": note_form,
        "closing_form": closing_form,
        "now": timezone.now(),
    }
    return actions.respond("compliance/surveillance/alerts/alert.html", context)


@allow(*READERS, post=ASKERS)
def scans(request: DeskRequest) -> HttpResponse:
    actions, form = Actions(request), None
    filters = ScanFilters(request.GET, Scan.objects.select_related("asked_by"))
    if may_set_policy(request.rights):
        asked = ScanForm(actions.data("scan"), timezone.now().date())
        form = actions.offer(asked, request_scan, "The scan will begin shortly.")
    context = {"filters": filters, "form": form, "page": page_of(request, filters.qs.order_by("-pk"))}
    return actions.respond("compliance/surveillance/alerts/scans.html", context)


@allow(*READERS, post=SETTERS)
def thresholds(request: DeskRequest) -> HttpResponse:
    actions, row, may_set = Actions(request), standing_row(), may_set_policy(request.rights)
    figures = asdict(thresholds_in(row))
    form = ThresholdsForm(actions.data("set"), figures | {"seen": row.pk if row else 0})
    if may_set:
        actions.offer(form, set_thresholds, "The thresholds are changed. The next scan will use them.")
    headings = {code: (each.name, each.looks_for) for code, each in PATTERNS.items()} | {"": ("Alerts", "")}
    parts = [
        (*heading, [(form[name], figures[name]) for name, rule in PARAMETERS.items() if rule.pattern == code])
        for code, heading in headings.items()
    ]
    context = {"form": form, "row": row, "parts": parts, "may_set": may_set}
    return actions.respond("compliance/surveillance/alerts/thresholds.html", context)
