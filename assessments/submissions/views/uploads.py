"""Uploading a file: choose it, see what it would do, then confirm."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import Refused
from accounts.models import Role
from accounts.pages import attempt
from accounts.rights import Rights
from assessments.common.changes import Changes
from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.core.facts import name_key
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.intake.problems import LISTED, IntakeError, Problem, listing, shortened
from assessments.intake.reader import read_bytes
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.far_prices import far_prices
from assessments.signoff.services.amendments import amendment_warnings
from assessments.signoff.services.missing_signers import entry_warnings
from assessments.sources.models.parties import Party
from assessments.sources.services.parties import KEEPERS, by_name
from assessments.submissions.forms.uploads import LayoutForm, UploadForm, lasting_answers
from assessments.submissions.services import imports, uploads
from assessments.submissions.services.senders import read_from, senders_that_fit
from assessments.submissions.views.wording import described, difference_lines

UPLOADERS = (*KEEPERS, Role.CONTRIBUTOR)
_NEW_SHOWN = 20
_FAR_SHOWN = 10


def _companies(request: DeskRequest) -> list[str]:
    names = Party.objects.order_by("key").values_list("name", flat=True)
    return list(names) if request.rights.has(*KEEPERS) else []


def _waiting(request: DeskRequest) -> list[uploads.Upload]:
    """The files that were sent with this one, and whose turn is still to come."""
    tokens = request.GET.getlist("then")[: uploads.KEPT_EACH]
    return [held for token in tokens if (held := uploads.held(token, actor=request.user))]


def _first_of(files: list[uploads.Upload], otherwise: str = "imports") -> str:
    if not files:
        return reverse(otherwise)
    return reverse(
        "upload-preview", args=[files[0].token], query={"then": [held.token for held in files[1:]]}
    )


@allow(*UPLOADERS, post=UPLOADERS)
def upload(request: DeskRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if not request.rights.has(*KEEPERS):
        del form.fields["sender"]
    kept = []

    def hold(*, actor: User, now: datetime) -> None:
        sender, options = form.cleaned_data.get("sender", ""), {}
        if faulty := uploads.held(request.POST.get("replaces", ""), actor=actor):
            options = {name: request.POST.get(name, "") for name in LayoutForm.base_fields}
            options["answer"] = lasting_answers(options["answer"])
            faulty.discard()
        for file in form.cleaned_data["file"]:
            kept.append(uploads.hold(file.read(), file.name, sender, options, actor=actor, now=now))

    if form.is_bound and attempt(request, form, hold):
        url = _first_of([*kept, *_waiting(request)])
        # The script that shows progress would follow a redirect, and have the file read twice.
        return (
            HttpResponse(status=204, headers={"Location": url})
            if "scripted" in request.POST
            else redirect(url)
        )
    context = {"form": form, "companies": _companies(request), "notes": entry_warnings(request.user)}
    return render(request, "assessments/submissions/upload.html", context)


def _options(request: DeskRequest, held: uploads.Upload) -> LayoutForm:
    """What was typed; or the sender's saved layout, at first and when another sender is named."""
    is_keeper = request.rights.has(*KEEPERS)
    if request.method == "POST":
        form = LayoutForm(request.POST, may_name_sender=is_keeper)
        if "remedy" in request.POST and form.is_valid():
            return form.with_options(request.POST["remedy"])
        if not (form.is_valid() and is_keeper) or "confirm" in request.POST:
            return form
        sender = form.cleaned_data["sender"]
        if name_key(sender) == name_key(form.cleaned_data["layout_of"]) or not imports.saved_layout(sender):
            return form
    elif held.options:
        return LayoutForm(held.options, may_name_sender=is_keeper)
    else:
        sender = imports.sender_of(request.user, held.sender if is_keeper else "", Layout())
    return LayoutForm(LayoutForm.showing(imports.saved_layout(sender), sender), may_name_sender=is_keeper)


@allow(*UPLOADERS, post=UPLOADERS)
def preview(request: DeskRequest, token: str) -> HttpResponse:
    held, waiting = uploads.held(token, actor=request.user), _waiting(request)
    if held is None:
        messages.info(request, "That file is no longer waiting. If it is not listed here, upload it again.")
        return redirect(_first_of(waiting))
    if "discard" in request.POST:
        held.discard()
        return redirect(_first_of(waiting, "upload"))
    form, catalogue = _options(request, held), desk_catalogue()
    context = {"held": held, "waiting": waiting, "form": form, "companies": _companies(request)}
    if not form.is_valid():
        return render(request, "assessments/submissions/preview.html", context)
    content, named = held.content(), form.cleaned_data.get("sender", "")
    try:
        # Without the layout: a source that it sets is not one whose saved layout was shown.
        sender = imports.sender_of(request.user, named, Layout())
        context |= {"sender": sender, "saved": str(imports.saved_layout(sender))}
        [batch] = read_from(
            sender, lambda each: [read_bytes(content, held.name, catalogue, each)], form.layout
        )
        if "confirm" in request.POST and _confirm(request, form, batch, sender):
            held.discard()
            return redirect(_first_of(waiting))
        changes = imports.preview(batch, actor=request.user, now=timezone.now())
        context |= _plan(batch, changes, catalogue, request.rights)
    except IntakeError as error:
        if "faults" in request.POST:
            headers = {"Content-Disposition": 'attachment; filename="faults.txt"'}
            return HttpResponse(
                "".join(f"{p}\n" for p in error.problems), "text/plain; charset=utf-8", headers=headers
            )
        # Faults of the whole file come first, with those that an option settles.
        problems = sorted(error.problems, key=lambda problem: not problem.remedies and bool(problem.row))
        context |= {
            "problems": list(_with_buttons(problems[:LISTED])),
            "faults": len(problems),
            "mended": UploadForm()["file"].as_widget(attrs={"autofocus": False}),
        }
        if request.rights.has(*KEEPERS) and not named:
            context["fitting"] = senders_that_fit(content, catalogue, Layout())
    except (Refused, InputError) as error:
        context["refusal"] = str(error)
    return render(request, "assessments/submissions/preview.html", context)


def _with_buttons(problems: list[Problem]) -> Iterator[tuple[Problem, list[tuple[str, str]]]]:
    """Each button's label and options. One that settles many rows is offered at the first."""
    offered: set[Layout] = set()
    for problem in problems:
        remedies = [remedy for remedy in problem.remedies if remedy.options not in offered]
        offered.update(remedy.options for remedy in remedies)
        yield problem, [(label, json.dumps(options.to_json())) for label, options in remedies]


def _confirm(request: DeskRequest, form: LayoutForm, batch: Batch, sender: str) -> bool:
    def store(*, actor: User, now: datetime) -> None:
        [changes] = imports.import_batches(
            [batch],
            sender=sender,
            remember=form.cleaned_data["remember"],
            replacing=form.layout,
            previewed=[request.POST["confirm"]],
            actor=actor,
            now=now,
        )
        messages.success(request, f"{batch.name}: {changes}.")

    return attempt(request, None, store)


def _plan(batch: Batch, changes: Changes[Any, Any], catalogue: Catalogue, rights: Rights) -> dict[str, Any]:
    new, staff = changes.new[:_NEW_SHOWN], rights.has(*KEEPERS)
    warnings = [*batch.warnings, *changes.warnings]
    if batch.kind == "submissions":
        warnings += amendment_warnings(rights, changes.amended)
        new = [described(row, catalogue.describe(row.market, row.time.date())) for row in new]
        # A contributor is not told which companies the desk knows.
        names = {
            name for row in changes.new for name in (row.source, row.buyer, row.seller) if name and staff
        }
        unknown = sorted(party.name for party in by_name(Party, names, create=False).values() if not party.pk)
        if unknown:
            warnings.append(f"New to the desk, so check their spelling: {listing(unknown)}.")
        far = far_prices([*changes.new, *(row for _, row in changes.amended)], rights, catalogue)
        warnings += [
            f"Far from the market: {shortened(row.ref)} from {row.source}. {words}"
            for row, words in far[:_FAR_SHOWN]
        ]
        if far[_FAR_SHOWN:]:
            warnings.append(f"Far from the market: {len(far) - _FAR_SHOWN:,} more.")
    return {
        "batch": batch,
        "changes": changes,
        "warnings": warnings,
        "new": new,
        "amended": [(name, difference_lines(changed, staff=staff)) for name, changed in changes.described],
    }
