"""The users, and the record of what was done to their accounts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from accounts import factors, lockout
from accounts.access import DeskRequest, allow
from accounts.errors import Forbidden
from accounts.forms import TokenForm
from accounts.models import OVERSEERS, STAFF, AccountEvent, Role
from accounts.pages import attempt, page_of
from accounts.passwords import readable_secret, reset_password
from accounts.rights import Rights
from accounts.services import reactivate_user
from accounts.views.account import about, try_issuing
from assessments.access.restriction import source_of
from assessments.signoff.services.missing_signers import departure_warnings
from assessments.sources.models.parties import Party
from pricedesk.users import services
from pricedesk.users.filters import EventFilters, UserFilters
from pricedesk.users.forms import AccessForm, NewUserForm

overseen = allow(*OVERSEERS, post=(Role.ADMIN,))


@overseen
def users(request: DeskRequest) -> HttpResponse:
    if request.method == "POST":
        if (wish := request.POST.get("second_factor")) in ("required", "optional"):
            service = partial(factors.set_required, wish == "required")
            attempt(request, None, service, f"A second factor is now {wish}.")
        return redirect("users")
    filters = UserFilters(request.GET, services.people().order_by("-is_active", "username"))
    page, locked = page_of(request, filters.qs), lockout.locked_names(timezone.now())
    context = {"filters": filters, "page": page, "locked": locked, "keeper": request.rights.manages_users}
    return render(request, "accounts/users.html", context)


@allow(*OVERSEERS)
def record(request: DeskRequest) -> HttpResponse:
    rows = AccountEvent.objects.select_related("user", "done_by").order_by("-pk")
    filters = EventFilters(request.GET, rows)
    return render(request, "accounts/record.html", {"filters": filters, "page": page_of(request, filters.qs)})


@allow(Role.ADMIN, post=(Role.ADMIN,))
@never_cache
def new_user(request: DeskRequest) -> HttpResponse:
    form, password = NewUserForm(request.POST if request.method == "POST" else None), readable_secret()

    def add(**by: Any) -> None:
        typed = {name: form.cleaned_data[name] for name in ("username", "email", "company")}
        services.take_on(**typed, roles=form.roles(), password=password, temporary=True, **by)

    if attempt(request, form, add):
        return _show_password(request, User.objects.get(username=form.cleaned_data["username"]), password)
    return render(request, "accounts/user_new.html", {"form": form} | _suggestions())


@overseen
@never_cache
def user(request: DeskRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(services.people(), pk=pk)
    do = request.POST.get("do", "")
    form = AccessForm(
        request.POST if do == "save" else None, initial=_as_it_stands(person) | {"seen": person.version}
    )
    token_form = TokenForm(request.POST if do == "token" else None)

    def save(**by: Any) -> None:
        typed = {name: form.cleaned_data[name] for name in ("email", "company", "seen")}
        _warn(request, services.change_access(person, form.roles(), **typed, **by))

    if attempt(request, form, save, "Saved."):
        return redirect("user", pk)
    if request.method == "POST" and do not in ("save", "token"):
        return _press(request, person, do)
    secret = try_issuing(request, token_form, person)
    keeper = request.rights.manages_users
    context = {
        "person": person,
        "form": form,
        "token_form": TokenForm() if secret else token_form,
        "secret": secret,
        "keeper": keeper,
        "may_revoke": keeper,
        "departure": departure_warnings(person) if keeper else [],
        "may_issue": keeper and person.is_active and not Rights(person).has(*STAFF),
        "locked": person.username in lockout.locked_names(timezone.now()),
    }
    return render(request, "accounts/user.html", about(request, person) | _suggestions() | context)


def _press(request: DeskRequest, person: User, button: str) -> HttpResponse:
    if person == request.user and button in ("reset-password", "reset-factor"):
        raise Forbidden("Change your own on your account page, which asks for your password.")
    acts: dict[str, tuple[Callable[..., Any], str]] = {
        "unlock": (lockout.unlock, "may sign in again"),
        "reset-factor": (factors.reset, "has no second factor now"),
        "deactivate": (lambda user, **by: _warn(request, services.deactivate(user, **by)), "is deactivated"),
    }
    if button in acts:
        attempt(request, None, partial(acts[button][0], person), f"{person} {acts[button][1]}.")
    elif button in ("reset-password", "reactivate"):
        service, password = reactivate_user if button == "reactivate" else reset_password, readable_secret()
        if attempt(request, None, partial(service, person, password)):
            return _show_password(request, person, password)
    return redirect("user", person.pk)


def _warn(request: DeskRequest, warnings: list[str]) -> None:
    for words in warnings:
        messages.warning(request, words)


def _show_password(request: DeskRequest, person: User, password: str) -> HttpResponse:
    context = {"person": person, "password": password, "has_roles": bool(services.roles_of(person))}
    return render(request, "accounts/user_password.html", context)


def _as_it_stands(person: User) -> dict[str, Any]:
    roles = services.roles_of(person)
    company = source_of(person) if Role.CONTRIBUTOR in roles else None
    return {
        "email": person.email,
        "company": company.name if company else "",
        **dict.fromkeys(roles, True),
        **{f"{role}_markets": " ".join(markets) for role, markets in roles.items()},
    }


def _suggestions() -> dict[str, Any]:
    return {
        "markets": services.market_names(services.series_scopes()),
        "companies": Party.objects.order_by("key").values_list("name", flat=True)[:2000],
    }
