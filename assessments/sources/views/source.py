"""One company, and one person at it."""

from datetime import date
from functools import partial
from typing import Any

from django.db.models import Max
from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from assessments.access.services import market_names
from assessments.cases.forms import ReviewForm
from assessments.cases.services.raising import cases_for
from assessments.cases.services.states import grounds_in_words
from assessments.common.actions import Actions
from assessments.core import facts
from assessments.sources.forms import (
    BusinessForm,
    ContactChangeForm,
    ContactForm,
    GroupForm,
    LiftChangeForm,
    LiftForm,
    ShortNamesForm,
    SuspensionForm,
    VerifyForm,
    WithdrawalForm,
)
from assessments.sources.models.parties import Contact, Party, Suspension
from assessments.sources.services import contacts as sources
from assessments.sources.services import suspensions
from assessments.sources.services.credibility import history_of
from assessments.sources.services.parties import KEEPERS, record_memberships, set_short_names
from assessments.sources.views.sources import note_form

_LATEST = 8


@allow(*STAFF, post=(*KEEPERS, Role.DIRECTOR))
def source(request: DeskRequest, pk: int) -> HttpResponse:
    rights, actions, now, names = request.rights, Actions(request), timezone.now(), market_names()
    party = get_object_or_404(sources.companies(now), pk=pk)
    people = ("requested_by", "approved_by", "declined_by", "lifted_by")
    directs, history = suspensions.directs(rights, party), history_of(party)
    context = {
        "party": party,
        "forms": _forms(actions, party, now.date()),
        "suspensions": [
            (row, *_next_step(actions, row, now.date(), directs))
            for row in party.suspensions.select_related(*people).order_by("-pk")
        ],
        "credibility": history[-1] if history else None,
        "lines": {"Credibility": [(row.day, row.score) for row in history]},
        "contacts": party.contacts.annotate(verified_at=Max("verifications__verified_at"))
        .select_related("user")
        .order_by("-active", "-designated", "pk"),
        "memberships": sorted(party.memberships.select_related("group"), key=lambda m: m.start or date.min),
        "notes": [(n, names.get(n.market)) for n in sources.notes_for(rights).filter(party=party)[:_LATEST]],
        "cases": [
            (case, names.get(case.market), grounds_in_words(case.grounds))
            for case in cases_for(rights).filter(submission__source=party).order_by("-pk")[:_LATEST]
        ],
    }
    return actions.respond("assessments/sources/source.html", context)


def _forms(actions: Actions, party: Party, today: date) -> dict[str, Any]:
    rights, data = actions.request.rights, actions.data
    forms = {"note": note_form(actions, party)}

    def join(*, reason: str, group: str, start: date | None, end: date | None, **by: Any) -> None:
        row = facts.Membership(name=party.name, group=group, start=start, end=end)
        record_memberships([row], reason=reason, **by)

    if rights.has(*KEEPERS):
        business = BusinessForm(data("business"), initial={"business": party.business})
        forms["business"] = actions.offer(business, partial(sources.set_business, party), "Saved.")
        short = ShortNamesForm(data("short-names"), initial={"short_names": party.short_names})
        forms["short_names"] = actions.offer(short, partial(set_short_names, party), "Saved.")
        forms["group"] = actions.offer(GroupForm(data("group"), prefix="group"), join, "Group recorded.")
        person = ContactForm(data("contact"), prefix="contact")
        forms["contact"] = actions.offer(person, partial(sources.save_contact, party), "Contact added.")
    if rights.has(*suspensions.REQUESTERS):
        form = SuspensionForm(data("suspend"), prefix="suspend", initial={"start": today})
        ask = partial(suspensions.request_suspension, party)
        forms["suspend"] = actions.offer(form, ask, "The request waits for a director.")
    return forms


def _next_step(actions: Actions, row: Suspension, today: date, directs: bool) -> tuple[Any, str, str]:
    """This person's form for it, if any, with the form's title and its button."""
    name, request = f"{row.state}-{row.pk}", actions.request
    form: Form
    if row.state == "waiting" and row.requested_by_id == request.user.pk:
        form = WithdrawalForm(actions.data(f"withdraw-{row.pk}"), prefix=f"withdraw-{row.pk}")
        withdraw = partial(suspensions.withdraw_suspension, row)
        return actions.offer(form, withdraw, "Withdrawn."), "Withdraw the request", "Withdraw it"
    if directs and row.state == "waiting":
        form, review = (
            ReviewForm(actions.data(name), prefix=name),
            partial(suspensions.review_suspension, row),
        )
        return actions.offer(form, review, "Your ruling is recorded."), "", "Record your ruling"
    if directs and row.state == "approved" and (row.end or today) >= today:
        form, lift = LiftForm(actions.data(name), prefix=name), partial(suspensions.lift_suspension, row)
        return actions.offer(form, lift, "Lifted."), "Lift it", "Lift it"
    if directs and suspensions.lift_is_ahead(row, today):
        shown = dict.fromkeys(("start", "seen"), row.lifted_from)
        form = LiftChangeForm(actions.data(name), prefix=name, initial=shown)
        actions.offer(form, partial(suspensions.change_lift, row), "The lift is changed.")
        # A refused form is drawn beside the lift as it now stands, so it can be sent again.
        form.data = {**dict(form.data.items()), f"{name}-seen": row.lifted_from}
        return form, "Change or cancel the lift", "Save"
    return None, "", ""


@allow(*STAFF, post=KEEPERS)
def contact(request: DeskRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(Contact.objects.select_related("party", "user"), pk=pk)
    actions = Actions(request)
    context: dict[str, Any] = {
        "contact": person,
        "calls": person.verifications.select_related("verified_by").order_by("-pk"),
    }
    if request.rights.has(*KEEPERS):
        initial = {name: getattr(person, name, None) for name in ContactChangeForm.base_fields}
        form = ContactChangeForm(
            actions.data("change"), initial=initial | {"seen": sources.version_of(person)}
        )
        context["change"] = actions.offer(form, partial(sources.save_contact, person.party, person), "Saved.")
        if person.active:
            call = VerifyForm(actions.data("verify"), prefix="verify")
            context["verify"] = actions.offer(call, partial(sources.verify_contact, person), "Call recorded.")
    return actions.respond("assessments/sources/contact.html", context)
