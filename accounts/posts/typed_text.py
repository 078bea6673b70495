"""Whatever the reason that a form was not accepted, its text is shown on the next page.

So is text that was typed into another form on the same page.
"""

import re
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest, SuspiciousOperation
from django.http import HttpRequest, HttpResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers

from accounts.posts import markup, store
from accounts.posts.outcome import outcome_of

_COOKIE = "typed_text"
_NEVER_SHOWN = re.compile(r"password|^csrfmiddlewaretoken$")
# Where a form does not list its text fields, this tells an id, a digest or a button's value from text.
_NOT_PROSE = re.compile(r"[a-z0-9_:.+-]*")

Typed = list[tuple[str, str]]


class TypedTextMiddleware:
    """It stands before `AccessMiddleware`, so that it also sees a request that fails there."""

    def __init__(self, get_response: Callable[[HttpRequest], Any]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> Any:
        response = self.get_response(request)
        if request.path.startswith("/api/"):
            return response
        if request.method == "POST" and response.status_code in (302, 303):
            response = _carry(request, response)
        if markup.is_page(response):
            if request.method == "POST":
                show_unsaved(request, response)
            elif response.status_code < 500:
                _show_carried(request, response)
            markup.add_hidden_fields(response)
        return response


def show_unsaved(request: HttpRequest, page: HttpResponse) -> None:
    """Add to the answer to a POST whatever was typed and is in none of its fields."""
    _show(page, _unsaved(request))


def _unsaved(request: HttpRequest) -> Typed:
    outcome = outcome_of(request)
    if outcome.answered or hasattr(request, "sensitive_post_parameters"):
        return []
    try:
        # Another site could otherwise put its words on our page.
        if not _is_from_our_page(request) or "discard" in request.POST:
            return []
        sent = [(name, text) for name, texts in request.POST.lists() for text in texts]
    except (BadRequest, MultiPartParserError, SuspiciousOperation, UnreadablePostError):
        return []
    others = [
        (name.removeprefix(markup.OTHER_FORM), text)
        for name, text in sent
        if name.startswith(markup.OTHER_FORM)
    ]
    if outcome.is_done:
        sent = []
    elif markup.TEXT_FIELDS in request.POST:
        names = set(request.POST[markup.TEXT_FIELDS].split())
        sent = [(name, text) for name, text in sent if name in names]
    else:
        sent = [(name, text) for name, text in sent if not _NOT_PROSE.fullmatch(text)]
    return [(name, text) for name, text in sent + others if _plain(text) and not _NEVER_SHOWN.search(name)]


def _is_from_our_page(request: HttpRequest) -> bool:
    origin = request.headers.get("Origin")
    if origin is None or origin in settings.CSRF_TRUSTED_ORIGINS:
        return True
    return origin.partition("://")[2] == request.get_host()


def _carry(request: HttpRequest, redirect: HttpResponse) -> HttpResponse:
    """Take the text along to the page that the redirect leads to."""
    if _COOKIE in request.COOKIES and outcome_of(request).accepted and not getattr(request, "step_owed", ""):
        redirect.delete_cookie(_COOKIE)
    if not (typed := _unsaved(request)) or markup.TOKEN not in request.POST:
        return redirect
    if key := store.keep(request, {"typed": typed, "until_signed_in": not outcome_of(request).reached_view}):
        store.set_cookie(redirect, _COOKIE, key)
        return redirect
    return render(request, "accounts/not_saved.html", {"onward": redirect["Location"]})


def _show_carried(request: HttpRequest, page: HttpResponse) -> None:
    if carried := store.read_cookie(request, _COOKIE):
        _show(page, carried["typed"])
        is_signed_in = request.user.is_authenticated and not getattr(request, "step_owed", "")
        if is_signed_in or not carried["until_signed_in"]:
            page.delete_cookie(_COOKIE)


def _show(page: HttpResponse, typed: Typed) -> None:
    held = {_plain(text).casefold() for text in markup.field_values(page)} if typed else set()
    lost = [
        {"name": name.replace("\0", ""), "label": _label(name), "text": _plain(text)}
        for name, text in typed
        if _plain(text).casefold() not in held
    ]
    if lost:
        markup.add_at_top(page, render_to_string("parts/typed_text.html", {"fields": lost}))
        add_never_cache_headers(page)


def _plain(text: str) -> str:
    return text.replace("\0", "").replace("\r\n", "\n").strip()


def _label(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name).strip().capitalize()
