"""The pages of every register: the index, a list, a new entry, and one entry with its next steps."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_ALLOWED, Forbidden
from accounts.models import STAFF
from accounts.pages import attempt, page_of
from assessments.common.actions import Actions
from assessments.history.services import may_read_changes
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.registers.filters import filters_of
from compliance.registers.forms import StepForm
from compliance.registers.models import Accusing
from compliance.registers.services import entries
from compliance.registers.services.catalogue import REGISTERS, is_open_to
from compliance.registers.services.complaints import COMPLAINTS, PRICE_QUERIES
from compliance.registers.services.contributions import Market, markets_of
from compliance.registers.services.kinds import WORKERS, Register
from compliance.registers.services.values import kind_of
from compliance.registers.views.asked_about import asked_about
from ledger.errors import RecordError
from ledger.files import read_file

_PAGES = {"submission": "submission", "case": "case", "correction": "correction", "audit": "audit"}
_NOT_FACTS = ("id", "state", "filename", "link")


class Cell(NamedTuple):
    label: str
    kind: str
    value: Any
    link: str = ""


def _register(request: DeskRequest, code: str) -> Register:
    if code not in REGISTERS:
        raise Http404
    if not is_open_to(REGISTERS[code], request.rights):
        raise Forbidden(NOT_ALLOWED)
    return REGISTERS[code]


def _may_enter(request: DeskRequest, register: Register) -> bool:
    return bool(register.opening and request.rights.has(*register.opening.roles))


def _cell(register: Register, row: Any, field: Any, markets: dict[str, Market]) -> Cell:
    kind, label, link = kind_of(field), field.verbose_name, ""
    value = getattr(row, field.name if kind == "person" else field.attname)
    if value and kind == "record":
        label, value = field.name, f"{field.name.capitalize()} {value}"
        route, before = (
            (_PAGES[field.name], []) if field.name in _PAGES else ("register-entry", ["complaints"])
        )
        link = reverse(route, args=[*before, getattr(row, field.attname)])
    elif value and kind == "file":
        value, link = row.filename, reverse("register-file", args=[register.code, row.pk])
    elif field.name == "record":
        link = row.link
    elif kind == "market" and value in markets:
        value = markets[value].name
    elif kind == "choice":
        value = dict(field.choices).get(value, value)
    return Cell(label, kind, "Yes" if value is True else value, link)


def _is_pending(register: Register, state: str) -> bool:
    return any(step.waits and state in step.after for step in register.steps)


@allow(*STAFF)
def index(request: DeskRequest) -> HttpResponse:
    def lines() -> Iterator[tuple[Register, int, int, bool]]:
        for register in REGISTERS.values():
            if is_open_to(register, request.rights):
                counts = dict(
                    entries.readable(register, request.rights).values_list("state").annotate(Count("pk"))
                )
                pending = sum(count for state, count in counts.items() if _is_pending(register, state))
                yield register, sum(counts.values()), pending, _may_enter(request, register)

    return render(request, "compliance/registers/index.html", {"lines": list(lines())})


@allow(*STAFF)
def listing(request: DeskRequest, code: str) -> HttpResponse:
    register = _register(request, code)
    filters = filters_of(register)(request.GET, entries.readable(register, request.rights))
    page, markets = page_of(request, filters.qs.order_by("-pk")), markets_of(desk_catalogue())
    fields = [register.model._meta.get_field(name) for name in register.columns]
    context = {
        "register": register,
        "filters": filters,
        "page": page,
        "headings": [field.verbose_name for field in fields],
        "timed": any(step.waits for step in register.steps),
        "rows": [
            (
                row,
                [_cell(register, row, f, markets) for f in fields],
                register.due(row),
                _is_pending(register, row.state),
            )
            for row in page
        ],
        "today": timezone.now().date(),
        "may_enter": _may_enter(request, register),
        "about": filters.value("submission") if "submission" in register.filters else None,
    }
    return render(request, "compliance/registers/list.html", context)


@allow(*WORKERS, post=WORKERS)
def new(request: DeskRequest, code: str) -> HttpResponse:
    register = _register(request, code)
    if not (register.opening and _may_enter(request, register)):
        raise Forbidden(NOT_ALLOWED)
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    initial = {"size": 20, "submission": request.GET.get("submission", "").replace("\0", "")[:10]}
    form, made = StepForm(register, register.opening, *sent, actor=request.user, initial=initial), []
    if attempt(
        request,
        form,
        lambda **by: made.append(entries.enter(register, **form.arguments(), **by)),
        f"{register.opening.done}.",
    ):
        return redirect("register-entry", code, made[0].pk)
    return render(request, "compliance/registers/new.html", {"register": register, "form": form})


@allow(*STAFF, post=WORKERS)
def entry(request: DeskRequest, code: str, pk: int) -> HttpResponse:
    register, actions, rights = _register(request, code), Actions(request), request.rights
    row, forms = get_object_or_404(entries.readable(register, rights), pk=pk), []
    for step in entries.open_steps(register, row, rights):
        initial = (
            {} if step.child else {name: getattr(row, name) for name in step.takes if name.endswith("_on")}
        )
        form = StepForm(register, step, actions.data(step.name), row=row, actor=request.user, initial=initial)
        forms.append(
            (step, actions.offer(form, partial(entries.take_step, register, pk, step.name), f"{step.done}."))
        )
    markets, hidden = markets_of(desk_catalogue()), (*_NOT_FACTS, *register.hidden_from(row, rights))
    cells = [_cell(register, row, field, markets) for field in register.shown if field.name not in hidden]
    tables = [
        (
            table,
            [
                (link, list(zip(table.header, line, strict=True)))
                for line, link in zip(table.rows, table.links or [""] * len(table.rows), strict=True)
            ],
        )
        for table in register.tables(row, rights)
    ]
    context = {
        "register": register,
        "row": row,
        "pending": _is_pending(register, row.state),
        "due": register.due(row),
        "today": timezone.now().date(),
        "facts": [cell for cell in cells if cell.value and cell.kind != "prose"],
        "texts": [cell for cell in cells if cell.value and cell.kind == "prose"],
        "tables": tables,
        "about": code in (COMPLAINTS.code, PRICE_QUERIES.code) and asked_about(row),
        "kept_from": isinstance(row, Accusing) and entries.accused_in(row),
        "forms": [(step, form, bool(step.waits)) for step, form in forms],
        "barred": entries.why_barred(register, row, rights),
        "history": entries.history_of(row),
        "changes": may_read_changes(rights, row) and reverse("changes", args=[row._meta.label_lower, pk]),
    }
    return actions.respond("compliance/registers/entry.html", context)


@allow(*STAFF)
def file(request: DeskRequest, code: str, pk: int) -> HttpResponse:
    row = get_object_or_404(entries.readable(_register(request, code), request.rights), pk=pk)
    try:
        return attachment(row)
    except RecordError as error:
        messages.error(request, str(error))
        return redirect("register-entry", code, pk)


def attachment(row: Any) -> HttpResponse:
    """Always saved and never shown, since anyone may have written it."""
    if not getattr(row, "file", None):
        raise Http404
    headers = {"Content-Disposition": content_disposition_header(True, row.filename)}
    return HttpResponse(read_file(row.file), content_type="application/octet-stream", headers=headers)
