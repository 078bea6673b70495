"""A form that is sent twice is done once, and a page that answers a form is reached by a redirect.

Two POSTs are the same if they have the same sender, address and fields, among which is the page's token.
The first claims a key made from those. A second waits for its answer, and is given that. Only an act that
changed the record is remembered, so a refused form can be sent again. A POST with no token is left alone.
"""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.cache import add_never_cache_headers
from django.utils.crypto import salted_hmac

from accounts.former_access import lost_access
from accounts.posts import markup, store
from accounts.posts.outcome import outcome_of
from accounts.posts.typed_text import show_unsaved
from accounts.rights import Rights
from ledger.disk_full import storage_error
from ledger.models import Entry

REMEMBERED = timedelta(days=2)
SENT_TWICE = "This form was sent twice, and was done once."
STILL_WORKING = "This form was sent before, and has no answer yet. Check the record before you send it again."
WAIT_SECONDS = 60.0

_TIME_TO_FOLLOW = timedelta(minutes=2)


@dataclass(frozen=True)
class _Claim:
    key: str
    last_entry: int


class SendOnceMiddleware:
    """It stands after `AccessMiddleware`, so that only someone who may send a form is given its answer."""

    def __init__(self, get_response: Callable[[HttpRequest], Any]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> Any:
        if stored := store.read_cookie(request, _cookie(request)):
            page = HttpResponse(stored["page"])
            add_never_cache_headers(page)
            page.delete_cookie(_cookie(request))
            return page
        response = self.get_response(request)
        if request.method == "POST" and _cookie(request) in request.COOKIES.keys() - response.cookies.keys():
            # The answer to an earlier form, which the browser never fetched, must not stand for this one's.
            response.delete_cookie(_cookie(request))
        claim = vars(request).get("form_claim")
        return _finish(request, response, claim) if claim else response

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        outcome_of(request).reached_view = True
        if request.method != "POST" or getattr(view, "unguarded", False) or markup.TOKEN not in request.POST:
            return None
        key, until = _key(request), time.monotonic() + WAIT_SECONDS
        try:
            while not (answer := store.read(key)):
                if store.claim(key):
                    vars(request)["form_claim"] = _Claim(key, _last_entry())
                    return None
                if time.monotonic() >= until:
                    messages.warning(request, STILL_WORKING)
                    return _redirect(request, request.get_full_path())
                time.sleep(0.2)
        except DatabaseError as error:
            # On a full disk the act will fail too, and the view says why.
            if storage_error(error):
                return None
            raise
        return _repeat(request, answer)


def _key(request: HttpRequest) -> str:
    not_sent = ("csrfmiddlewaretoken", markup.OTHER_FORM)
    fields = {name: texts for name, texts in request.POST.lists() if not name.startswith(not_sent)}
    sender = request.user.pk
    if sender is None and (sender := request.META.get("CSRF_COOKIE")):
        # No visitor means to send the same words twice, even from a page that was loaded again.
        del fields[markup.TOKEN]
    files = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            digest = hashlib.sha256()
            for chunk in upload.chunks():
                digest.update(chunk)
            upload.seek(0)
            files.append((name, upload.name, digest.hexdigest()))
    sent = json.dumps([sender, request.get_full_path(), fields, files], sort_keys=True)
    return salted_hmac(__name__, sent, algorithm="sha256").hexdigest()


def _finish(request: HttpRequest, response: Any, claim: _Claim) -> Any:
    outcome, page_key = outcome_of(request), ""
    outcome.changed_nothing = outcome.accepted and not _has_recorded(claim)
    if response.status_code == 200 and markup.is_page(response):
        show_unsaved(request, response)
        if page_key := store.keep(request, {"page": response.content.decode(), "entry": claim.last_entry}):
            response = _redirect(request, request.get_full_path(), page_key)
    # A file is not kept, so it must be made again.
    is_file = response.status_code < 300 and not markup.is_page(response)
    if outcome.accepted and not outcome.changed_nothing and not is_file:
        said = [(message.level, str(message)) for message in messages.get_messages(request)]
        _say(request, said)
        location = response.get("Location", request.get_full_path())
        store.fill(claim.key, {"location": location, "page": page_key, "messages": said}, REMEMBERED)
    else:
        store.release(claim.key)
    return response


def _has_recorded(claim: _Claim) -> bool:
    try:
        return _last_entry() != claim.last_entry
    except DatabaseError:
        return True


def _last_entry() -> int:
    return Entry.objects.values_list("index", flat=True).last() or 0


def _repeat(request: HttpRequest, answer: dict[str, Any]) -> HttpResponse:
    outcome_of(request).answered = True
    if (stored := answer["page"] and store.read(answer["page"])) and not _has_lost_access(request, stored):
        return _redirect(request, answer["location"], answer["page"])
    # After a double click, the browser may or may not have the first answer's messages.
    waiting = [(message.level, str(message)) for message in messages.get_messages(request)]
    _say(request, [*waiting, *map(tuple, answer["messages"]), (messages.INFO, SENT_TWICE)])
    return _redirect(request, answer["location"])


def _has_lost_access(request: HttpRequest, stored: dict[str, Any]) -> bool:
    lost = lost_access(Rights(request.user)) if request.user.is_authenticated else None
    return lost is not None and lost.ledger_index > stored["entry"]


def _say(request: HttpRequest, said: list[Any]) -> None:
    for level, words in dict.fromkeys(said):
        messages.add_message(request, level, words)


def _redirect(request: HttpRequest, location: str, page_key: str = "") -> HttpResponse:
    """With a page's key, the next GET of this address shows that page, and a reload the address's own."""
    response = HttpResponseRedirect(location)
    if page_key:
        outcome_of(request).answered = True
        store.set_cookie(response, _cookie(request), page_key, _TIME_TO_FOLLOW)
    return response


def _cookie(request: HttpRequest) -> str:
    return f"answer_{hashlib.sha256(request.path.encode(errors='replace')).hexdigest()[:12]}"
