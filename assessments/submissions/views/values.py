"""Reference values and announced prices: the day's sheet, and the list."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from hashlib import sha256

from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import attempt, long_page_of
from assessments.access.restriction import series_within
from assessments.common.filters import Days
from assessments.core import facts
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.signoff.services.missing_signers import entry_warnings
from assessments.submissions.filters import ValueFilters
from assessments.submissions.forms.values import SheetForm
from assessments.submissions.models import Value
from assessments.submissions.services.due_values import STATES, DueValue, values_due
from assessments.submissions.services.listing import by_day, valued_series
from assessments.submissions.services.tenfold_values import TenfoldValues
from assessments.submissions.services.values import ENTERERS, enter_values
from ledger.models import Entry

# A move this large is more often a slipped finger than the market.
_JUMP = Decimal("0.25")
_CHARTED = 400


@allow(*STAFF, post=ENTERERS)
def sheet(request: DeskRequest) -> HttpResponse:
    catalogue, picker, today = desk_catalogue(), Days(request.GET), timezone.now().date()
    day = picker.value("day") or today
    seen = Entry.objects.values_list("index", flat=True).last() or 0
    readable = set(series_within(request.rights, catalogue, *STAFF))
    due = [line for line in values_due(catalogue, day) if line.series.code in readable]
    form = SheetForm(request.POST if request.method == "POST" else None, due, day, catalogue, seen)
    to_confirm: list[str] = []

    def save(*, actor: User, now: datetime) -> None:
        confirmed = request.POST.get("confirmed") == _fingerprint(form)
        try:
            changes = enter_values(
                form.sheet, seen=form.cleaned_data["seen"], confirmed=confirmed, actor=actor, now=now
            )
        except TenfoldValues:
            to_confirm.append(_fingerprint(form))
            raise
        messages.success(request, f"Saved: {changes}.")
        for warning in (
            *changes.warnings,
            *_jumps([*changes.new, *(row for _, row in changes.amended)], due),
        ):
            messages.warning(request, warning)

    # A day that cannot be read must not fall back on today when saving.
    if form.is_bound and picker.is_valid() and attempt(request, form, save):
        return redirect(f"{request.path}?day={day}")
    states = Counter(line.state for line in due)
    typed = Value.objects.filter(imported=None, series__in=readable)
    context = {
        "form": form,
        "to_confirm": to_confirm,
        "day": day,
        "notes": entry_warnings(request.user),
        "day_errors": picker.errors.get("day"),
        "before": day - timedelta(1),
        "after": day + timedelta(1) if day <= today else None,
        "states": [(state, states[state]) for state in STATES if states[state]],
        "writable": set(series_within(request.rights, catalogue, *ENTERERS)),
        "entered": {line.series.code: line.series.name for line in due},
        "providers": sorted(set(typed.order_by("-pk").values_list("provider", flat=True)[:500])),
    }
    return render(request, "assessments/submissions/sheet.html", context)


def _fingerprint(form: SheetForm) -> str:
    """A confirmation covers the figures that were queried: change one, and the sheet is checked again."""
    typed = sorted(f"{row.key} {row.value}" for rows in form.sheet.values() for row in rows)
    return sha256(repr(typed).encode()).hexdigest()


def _jumps(rows: Sequence[facts.Value], due: Sequence[DueValue]) -> list[str]:
    before = {line.series.code: (line.series.name, line.latest.value) for line in due if line.latest}
    return [
        f"Check {name}: {row.value:,f} is far from the last value, {last:,f}."
        for row in rows
        for name, last in filter(None, [before.get(row.series)])
        if abs(row.value - last) > abs(last) * _JUMP
    ]


@allow(*STAFF)
def values(request: DeskRequest) -> HttpResponse:
    catalogue = desk_catalogue()
    rows: QuerySet[Value] = Value.objects.restrict(request.rights)
    filters = ValueFilters(request.GET, rows, series=[(code, code) for code in valued_series(request.rights)])
    rows = by_day(filters.qs, filters.days()).order_by("-day", "series", "period")
    page = long_page_of(request, rows.select_related("entered_by"), filters.qs)
    lines = [(row, catalogue.describe(row.series, row.day)) for row in page]
    context = {"filters": filters, "page": page, "lines": lines}
    if filters.value("series") and lines:
        # Of a day's several periods, the nearest comes last and so is the one drawn.
        points = list(rows.values_list("day", "value")[:_CHARTED])[::-1]
        context["chart"] = {lines[0][1].name: points}
    return render(request, "assessments/submissions/values.html", context)
