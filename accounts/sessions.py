"""What a session must have done before it counts."""

from django.contrib.auth import login, logout
from django.contrib.auth.models import User
from django.http import HttpRequest

from accounts import factors, passwords

# The second factor that the session was opened with, and whether its password is one that an admin set.
FACTOR, TEMPORARY = "second_factor", "temporary_password"


def open_session(request: HttpRequest, user: User) -> None:
    """Call it once the password, and the code if the user has a second factor, have been checked."""
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session[FACTOR] = factors.device_id(user)
    request.session[TEMPORARY] = passwords.is_temporary(user)


def step_owed(request: HttpRequest) -> str:
    """Return the route of the sign-in step that this session must still complete, if any.

    A session ends here if its user's second factor has been set up, removed or reset from elsewhere.
    """
    if not isinstance(request.user, User):
        return ""
    device = factors.device_id(request.user)
    # The stored session is read again, since another request of its own may have just set the factor up.
    if device != request.session.get(FACTOR) and device != _stored_factor(request):
        logout(request)
    elif request.session.get(TEMPORARY):
        return "password"
    elif not device and factors.is_required():
        return "second-factor"
    return ""


def _stored_factor(request: HttpRequest) -> int | None:
    return type(request.session)(request.session.session_key).get(FACTOR, request.session.get(FACTOR))
