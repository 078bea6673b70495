"""The password, then the code. No session is opened until both are right."""

from datetime import timedelta
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_login_failed
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from accounts import factors
from accounts.access import public, too_many_requests
from accounts.errors import Refused
from accounts.forms import CodeForm, SignInForm
from accounts.limits import client_address, seconds_to_wait
from accounts.sessions import open_session

_PENDING = "awaiting_code"
_TIME_FOR_CODE = timedelta(minutes=5)


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    authentication_form = SignInForm

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Hashing is slow, and trying one password on many names would pass the lockout.
        if seconds := seconds_to_wait("sign-in", client_address(request), timezone.now()):
            return too_many_requests(request, seconds)
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        if not factors.device_id(user):
            open_session(self.request, user)
            return redirect(self.get_success_url())
        self.request.session.cycle_key()
        self.request.session[_PENDING] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "until": (timezone.now() + _TIME_FOR_CODE).timestamp(),
            "next": self.get_success_url(),
        }
        return redirect("sign-in-code")


@public
@never_cache
@sensitive_post_parameters()
def code(request: HttpRequest) -> HttpResponse:
    user = _awaiting_code(request)
    if user is None:
        return redirect(settings.LOGIN_URL)
    form = CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            if _accepted(request, user, form.cleaned_data["code"]):
                onward = request.session.pop(_PENDING)["next"]
                open_session(request, user)
                return redirect(onward)
            form.add_error("code", "That code is wrong, or has been used.")
        except Refused as error:
            form.add_error("code", str(error))
    return render(request, "accounts/code.html", {"form": form})


def _awaiting_code(request: HttpRequest) -> User | None:
    pending = request.session.get(_PENDING)
    if not pending or pending["until"] < timezone.now().timestamp():
        return None
    user = User.objects.filter(pk=pending["user"], is_active=True).first()
    return user if user and user.get_session_auth_hash() == pending["password"] else None


def _accepted(request: HttpRequest, user: User, typed: str) -> bool:
    """A wrong code counts to the lockout as a wrong password does. AxesMiddleware then shows its page."""
    credentials = {"username": user.username}
    if not AxesProxyHandler.is_allowed(request, credentials):
        vars(request).update(axes_locked_out=True, axes_credentials=credentials)
        return False
    if factors.accepts(user, typed, now=timezone.now()):
        return True
    user_login_failed.send(__name__, credentials=credentials, request=request)
    return False
