"""Staff's page of the offer to move a methodology to the latest rule set."""

from functools import lru_cache
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_METHODOLOGY, Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt
from accounts.rights import Scope
from assessments.core.rule_sets import LATEST_RULES
from assessments.methodologies.difference import difference
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.consultations.services.rules import DRAFTERS
from compliance.consultations.services.upgrade_offers import offers
from compliance.consultations.services.upgrade_texts import adopt_upgrade
from compliance.consultations.services.upgrades import propose_upgrade

_difference = lru_cache(maxsize=8)(difference)


@allow(*STAFF, post=DRAFTERS)
def upgrade(request: DeskRequest, code: str) -> HttpResponse:
    if code not in desk_catalogue().methodologies:
        raise Http404("There is no such methodology.")
    if not request.rights.has(*STAFF, scope=Scope(code)):
        raise Forbidden(NOT_YOUR_METHODOLOGY)
    if request.method == "POST":
        return _take_up(request, code)
    if not (offer := next((each for each in offers() if each.code == code), None)):
        latest = desk_catalogue().versions(code)[-1]
        messages.info(request, f"Version {latest.version} is on rule set {latest.rules}. Nothing waits.")
        return redirect("methodology", code, latest.version)
    if offer.proposal:
        return redirect("proposal", offer.proposal.pk)
    now, takers = timezone.now(), DRAFTERS if offer.needs_consultation else (Role.ADMIN,)
    draft = offer.draft(now)
    context = {
        "offer": offer,
        "draft": draft,
        "before": offer.base,
        "difference": _difference(offer.base, draft),
        "lacks": offer.upgrade.lacks(),
        "obstacles": offer.obstacles(now),
        "may_take": request.rights.has(*takers, scope=Scope(code)),
    }
    return render(request, "compliance/consultations/upgrade.html", context)


def _take_up(request: DeskRequest, code: str) -> HttpResponse:
    """Act on the offer. Whether that succeeds or not, its page then shows the present state."""
    follows, adopted = request.POST.get("follows", ""), []

    def adopt(**by: Any) -> None:
        adopted.append(adopt_upgrade(code, follows=follows, **by))

    def propose(**by: Any) -> None:
        propose_upgrade(code, follows=follows, **by)

    if "adopt" not in request.POST:
        attempt(request, None, propose, "The proposal is begun, and its back-test is queued.")
    elif attempt(request, None, adopt, f"Rule set {LATEST_RULES} is adopted."):
        return redirect("methodology", code, adopted[0].version)
    return redirect(request.path)
