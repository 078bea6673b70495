"""Every form is harmless to send twice, keeps its text on any refusal, and is answered with a redirect."""

import html
import re
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from itertools import product

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import resolve
from django.utils import timezone

from accounts.models import Role
from accounts.posts.markup import TOKEN
from ledger.models import Entry
from tests.pricedesk.crawling import is_open, routes
from tests.pricedesk.sending import Control, Form, forms_on
from tests.pricedesk.waiting import FORM_IS_AT, TYPED, WaitingDesk

_PART = re.compile(r"<(?:\w+:)?(\w+)>")
# Routes on which a form that goes through changes no sealed record.
RECORD_NOTHING = {"sign-in", "sign-in-code", "sign-out", "notifications", "upload", "board-day"}
# Open pages that answer a POST as they do a GET, and have no form.
ONLY_READ = {"health", "metrics", "deal-board", "methodologies", "methodology"}
ONLY_READ |= {"methodology-changes", "methodology-pdf", "methodology-toml"}


@dataclass
class Press:
    """One button of one form, as one person finds it. A visitor has no name."""

    person: str | None
    page: str
    form: Form
    button: Control

    @property
    def route(self):
        return resolve(self.form.address.partition("?")[0]).url_name

    @property
    def shape(self):
        """The same for one form on different records."""
        names = {re.split("[ .]", each.name)[0] for each in self.form.controls if each.kind != "hidden"}
        steps = [each.value for each in self.form.controls if each.name in ("action", "step", "do")]
        words = [re.sub(r"[\d ].*", "", each) for each in (*steps, self.button.value)]
        return self.route, self.button.name, *words, *sorted(names)

    def __str__(self):
        return f"{self.person} at {self.page}: {' '.join(self.shape[:6])}"

    def fields(self, mark):
        """The form filled in, with `mark` in each of its free texts."""
        typed = {self.button.name: self.button.value} if self.button.name else {}
        known = TYPED[None] | TYPED.get(self.route, {})
        for each in self.form.controls:
            name = each.name.rpartition("-")[2]
            if each.kind == "hidden" or each.name in typed:
                continue
            if name in known:
                value = known[name]() if callable(known[name]) else known[name]
                value = value.replace("{mark}", mark)
                is_file = each.kind == "file"
                typed[each.name] = SimpleUploadedFile("sent.csv", value.encode()) if is_file else value
            elif each.kind == "textarea":
                typed[each.name] = f"{each.value}\n# Typed as {mark}".strip()
            elif each.kind == "select" and each.required and not each.value:
                typed[each.name] = each.options[-1]
            elif each.kind in ("checkbox", "radio") and each.name not in self.form.fields():
                typed[each.name] = each.value
            elif each.kind == "text" and each.required and not each.value:
                typed[each.name] = f"Typed as {mark}"
        return self.form.fields(typed)

    def send(self, client, mark, **changes):
        return client.post(self.form.address, self.fields(mark) | changes)

    def lost(self, page, mark):
        """The typed texts that are not on this page."""
        texts = [value for value in self.fields(mark).values() if isinstance(value, str) and mark in value]
        if self.button.name == "discard":
            return []
        return [text for text in texts if text.splitlines()[-1] not in html.unescape(page.text)]


def addresses(staged, route, name):
    parts = staged.parts | staged.parts_of.get(name, {})
    values = product(*(parts[part] for part in _PART.findall(route)))
    return [_PART.sub("{}", route).format(*each) for each in values]


def posted_routes(staged):
    """By name, each page's route that takes a POST, and the roles that may send it."""
    found = {}
    for route, pattern in routes():
        roles = [role for role in (None, *Role.values) if is_open(pattern.callback, "POST", role)]
        if not roles or pattern.name in ONLY_READ or route.startswith("/api/"):
            continue
        if None not in roles or Client().post(addresses(staged, route, pattern.name)[0]).status_code != 405:
            found[pattern.name] = route, roles
    return found


def presses(staged, name, route, roles):
    """Every button of every form at this route's addresses. A form that posts elsewhere is found here too."""
    for person in staged.people(name, roles):
        for address in addresses(staged, FORM_IS_AT.get(name, route), name):
            page = staged.client(person).get(address)
            assert page.status_code < 500, address
            yield from (
                Press(person, address, form, each) for form in forms_on(page) for each in form.buttons
            )


@contextmanager
def undone(home):
    """Each form starts from the same desk."""
    files = {
        path: path.read_bytes() for path in home.rglob("*") if path.is_file() and "sqlite" not in path.name
    }
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    for path in home.glob("keys/*"):
        if path not in files:
            path.unlink()
    for path, content in files.items():
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def faults_of(press, client, recorded):
    """Send it from a session that has ended, then twice, then from a page that was loaded before all that."""
    if press.person:
        ended = Client()
        if press.lost(followed(ended, press.send(ended, "ended")), "ended"):
            yield "loses its text when the session has ended"

    before = Entry.objects.count()
    first = press.send(client, "first")
    after = Entry.objects.count()
    second = press.send(client, "first")
    if after > before:
        recorded.add(press.route)
    if "attachment" in first.get("Content-Disposition", ""):
        return
    if Entry.objects.count() > after:
        yield "is recorded twice"
    if (first.status_code, second.status_code) != (302, 302):
        yield f"is answered with {first.status_code} and {second.status_code}"
    page = followed(client, second)
    if page.status_code != 200:
        yield f"leads to {page.status_code}"
    if (after > before or press.route in RECORD_NOTHING) and "What you typed" in page.text:
        yield "went through, but says that it was not saved"
    if after == before and press.route not in RECORD_NOTHING and press.lost(page, "first"):
        yield "loses its text when refused"

    before = Entry.objects.count()
    stale = press.send(client, "stale", **{TOKEN: "another tab"})
    page = followed(client, stale)
    if stale.status_code not in (302, 403, 404) or page.status_code >= 500:
        yield f"from a stale page, is answered with {stale.status_code} and {page.status_code}"
    if Entry.objects.count() == before and press.route not in RECORD_NOTHING and press.lost(page, "stale"):
        yield "from a stale page, loses its text"


def followed(client, response):
    while response.status_code == 302:
        response = client.get(response["Location"])
    return response


def test_every_form_is_done_once_keeps_its_text_and_is_answered_with_a_redirect(desk, settings, monkeypatch):
    def now():
        desk.now += timedelta(milliseconds=1)
        return desk.now

    monkeypatch.setattr(timezone, "now", now)
    staged, faults, found, recorded = WaitingDesk(desk), [], {}, set()
    posted = posted_routes(staged)
    for names in staged.stages(set(posted)):
        for press in [press for name in sorted(names) for press in presses(staged, name, *posted[name])]:
            if found.setdefault(press.shape, press) is press:
                client = staged.client(press.person)
                with undone(settings.PRICEDESK_HOME):
                    faults += [f"{press} {fault}" for fault in faults_of(press, client, recorded)]

    assert faults == []
    # For a new route, put what it acts on in `WaitingDesk`, and what its fields need in `TYPED`.
    without_a_form = posted.keys() - {press.route for press in found.values()}
    never_accepted = posted.keys() - RECORD_NOTHING - recorded
    assert (without_a_form, never_accepted) == (set(), set())
