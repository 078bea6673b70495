"""One's own account: password, second factor and tokens."""

from base64 import b32encode
from functools import partial
from textwrap import wrap
from typing import Any
from urllib.parse import quote, urlencode

import segno
from axes.models import AccessLog
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from django_otp.util import random_hex

from accounts import factors, sessions
from accounts.access import DeskRequest, allow
from accounts.forms import ConfirmForm, EnrolForm, PasswordForm, TokenForm
from accounts.limits import last_uses
from accounts.models import AccountEvent, Agency, Grant, Role, Token
from accounts.pages import attempt, page_of
from accounts.passwords import change_password
from accounts.tokens import issue_token, revoke_token
from ledger.recording import act

everyone = allow(*Role.values, post=tuple(Role.values))

_KEY = "second_factor_key"


def about(request: DeskRequest, user: User) -> dict[str, Any]:
    """Return the page context that an account's owner and an admin share."""
    tokens = list(Token.objects.filter(user=user).select_related("issued_by").order_by("-pk"))
    used, now = last_uses(token.pk for token in tokens), timezone.now()
    events = AccountEvent.objects.filter(user=user).select_related("user", "done_by").order_by("-pk")
    rows = [{"token": token, "state": token.state(now), "used": used.get(token.pk)} for token in tokens]
    return {
        "grants": Grant.objects.filter(user=user, active=True).order_by("role"),
        "has_factor": bool(factors.device_id(user)),
        "codes_left": factors.codes_left(user),
        # Every token in use fits; those that ended long ago are in the record below.
        "tokens": sorted(rows, key=lambda row: row["state"] != "live")[:25],
        "sign_ins": AccessLog.objects.filter(username=user.username).order_by("-attempt_time")[:5],
        "page": page_of(request, events),
    }


def try_issuing(request: DeskRequest, form: TokenForm, user: User) -> str:
    """The new token's secret, or nothing if it was refused."""
    issued = []
    attempt(request, form, lambda **by: issued.append(issue_token(user, **form.cleaned_data, **by)))
    return issued[0][1] if issued else ""


@everyone
@never_cache
def account(request: DeskRequest) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = try_issuing(request, form, request.user)
    context = {"form": TokenForm() if secret else form, "secret": secret, "may_revoke": True}
    return render(request, "accounts/account.html", about(request, request.user) | context)


@everyone
@require_POST
def revoke(request: DeskRequest, pk: int) -> HttpResponse:
    tokens = Token.objects.all()
    token = get_object_or_404(
        tokens if request.rights.has(Role.ADMIN) else tokens.filter(user=request.user), pk=pk
    )
    attempt(request, None, partial(revoke_token, token), f"{token.prefix} is revoked.")
    return redirect(_onward(request))


@everyone
@never_cache
@sensitive_post_parameters()
def password(request: DeskRequest) -> HttpResponse:
    form = PasswordForm(request)
    done = "Your password is changed, and your other sessions have ended."
    if attempt(request, form, lambda **by: change_password(form.cleaned_data["new_password"], **by), done):
        update_session_auth_hash(request, request.user)
        request.session[sessions.TEMPORARY] = False
        return redirect(_onward(request))
    return render(request, "accounts/password.html", {"form": form})


@everyone
@never_cache
@sensitive_post_parameters()
def second_factor(request: DeskRequest) -> HttpResponse:
    return _manage(request) if factors.device_id(request.user) else _enrol(request)


def _enrol(request: DeskRequest) -> HttpResponse:
    key, form, codes = request.session.setdefault(_KEY, random_hex(20)), EnrolForm(request), []

    def enrol(**by: Any) -> None:
        # Saved together, or a second click would find a factor that its session lacks, and be signed out.
        with act(**by, reason="Second factor set up"):
            codes.extend(factors.enrol(key, form.cleaned_data["code"], **by))
            del request.session[_KEY]
            request.session[sessions.FACTOR] = factors.device_id(request.user)
            request.session.save()

    if attempt(request, form, enrol):
        return render(request, "accounts/recovery_codes.html", {"codes": codes, "onward": _onward(request)})
    secret = b32encode(bytes.fromhex(key)).decode()
    issuer = str(Agency.objects.get()).replace(":", "")[:40]
    label = quote(f"{issuer}:{request.user.username}")
    address = f"otpauth://totp/{label}?{urlencode({'secret': secret, 'issuer': issuer}, quote_via=quote)}"
    picture = segno.make(address).svg_data_uri(scale=4, light="white")
    context = {"form": form, "picture": picture, "key": " ".join(wrap(secret, 4))}
    return render(request, "accounts/enrol.html", context)


def _manage(request: DeskRequest) -> HttpResponse:
    form, codes = ConfirmForm(request), []
    if request.POST.get("do") == "remove":
        if attempt(request, form, factors.remove_own, "Your second factor is removed."):
            request.session[sessions.FACTOR] = None
            return redirect("account")
    elif attempt(request, form, lambda **by: codes.extend(factors.renew_recovery_codes(**by))):
        return render(request, "accounts/recovery_codes.html", {"codes": codes, "onward": _onward(request)})
    context = {"form": form, "codes_left": factors.codes_left(request.user)}
    return render(request, "accounts/second_factor.html", context)


def _onward(request: DeskRequest) -> str:
    asked = request.GET.get("next", "")
    is_ours = asked.startswith("/") and asked.isprintable() and url_has_allowed_host_and_scheme(asked, None)
    return asked if is_ours else reverse("account")
