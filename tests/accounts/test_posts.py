"""Forms sent twice, secrets that are shown once, and text that a refusal must not lose."""

import re
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from datetime import timedelta
from threading import Barrier

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from accounts import factors
from accounts.models import FormAnswer, Token
from accounts.posts import once, store
from accounts.services import set_role
from accounts.tasks import tidy
from compliance.registers.models import Complaint
from tests.desk import PASSWORD
from tests.pricedesk.sending import form_on

COMPLAINT = {"enter-name": "Buyer", "enter-email": "buyer@example.com", "enter-text": "Too low."}
NOTE = "They said <b>no</b>,\r\nand then yes."
SHOWN_NOTE = "They said &lt;b&gt;no&lt;/b&gt;,\nand then yes."


def filled(client, address, having, **typed):
    return form_on(client.get(address), having).fields(typed)


def secrets_on(page):
    return re.findall(r'<code class="secret"[^>]*>(.*?)<|<li><code>(.*?)<', page.text)


def double_click(client, address, fields):
    """The browser drops the first answer, cookies and all."""
    dropped = Client()
    dropped.cookies = deepcopy(client.cookies)
    assert dropped.post(address, fields).status_code == 302
    return client.post(address, fields, follow=True)


def shown_once(client, address, fields):
    page = double_click(client, address, fields)
    shown = ["".join(found) for found in secrets_on(page)]
    assert page.redirect_chain == [(address, 302)] and "no-store" in page["Cache-Control"]
    assert shown and not secrets_on(client.get(address))
    stored = str([*FormAnswer.objects.values_list(), dict(client.session)])
    assert not any(secret in stored for secret in shown)
    return shown


def test_a_double_click_shows_a_new_user_s_password_and_a_reset_one(desk, visit):
    client = visit("admin")
    [password] = shown_once(
        client, "/users/new/", filled(client, "/users/new/", "username", username="ana", reporter="on")
    )
    ana = User.objects.get(username="ana")
    assert ana.check_password(password)
    address = f"/users/{ana.pk}/"
    for _ in range(2):
        [password] = shown_once(
            client, address, filled(client, address, "reset-password", do="reset-password")
        )
        assert User.objects.get(pk=ana.pk).check_password(password)


def test_a_double_click_shows_recovery_codes_that_work_and_a_token(desk, visit):
    client, address = visit("editor"), "/account/second-factor/"
    fields = filled(client, address, "code", password=PASSWORD)
    fields["code"] = f"{totp(bytes.fromhex(client.session['second_factor_key'])):06}"
    codes = shown_once(client, address, fields)
    assert len(codes) == 10 and factors.accepts(desk.users["editor"], codes[0], now=timezone.now())
    codes = shown_once(client, address, filled(client, address, "password", password=PASSWORD))
    assert factors.accepts(desk.users["editor"], codes[0], now=timezone.now())
    [secret] = shown_once(client, "/account/", filled(client, "/account/", "days", name="Robot"))
    assert secret.startswith(Token.objects.get().prefix)


def test_a_secret_is_not_shown_to_someone_else_nor_later_and_is_then_forgotten(desk, visit, monkeypatch):
    client = visit("editor")
    fields = form_on(client.get("/account/"), "days").fields({"name": "Robot"})
    client.post("/account/", fields)
    assert not secrets_on(visit("reporter").get("/account/"))
    later = timezone.now() + store.SHORT_LIFE
    monkeypatch.setattr(timezone, "now", lambda: later)
    page = visit("editor").post("/account/", fields, follow=True)
    assert not secrets_on(page) and once.SENT_TWICE in page.text and Token.objects.count() == 1
    later += once.REMEMBERED
    tidy()
    assert not FormAnswer.objects.exists()


def test_a_visitor_s_complaint_is_made_once_even_from_a_page_that_was_loaded_again(desk, client):
    sent = [
        client.post("/complaints/", filled(client, "/complaints/", "enter-text", **COMPLAINT)) for _ in "12"
    ]
    assert sent[0].url == sent[1].url and Complaint.objects.count() == 1
    assert once.SENT_TWICE in client.get(sent[1].url).text
    other = filled(client, "/complaints/", "enter-text", **COMPLAINT | {"enter-text": "Too high."})
    assert client.post("/complaints/", other).url != sent[0].url


@pytest.mark.django_db(transaction=True)
def test_of_requests_that_come_at_once_one_acts_and_all_get_its_answer(desk, visit):
    client, together = visit("admin"), Barrier(4)
    address = f"/users/{desk.users['editor'].pk}/"
    fields = filled(client, address, "reset-password", do="reset-password")

    def send(_):
        own = Client()
        own.cookies = deepcopy(client.cookies)
        together.wait()
        try:
            return secrets_on(own.post(address, fields, follow=True))[0][0]
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        [password] = set(pool.map(send, range(4)))
    assert User.objects.get(username="editor").check_password(password)


def note_form(desk, client):
    desk.trade()
    return filled(client, "/sources/1/", "note-text", **{"note-text": NOTE})


def test_a_refused_form_can_be_sent_again_and_a_lost_right_keeps_its_text(desk, visit):
    client = visit("reporter")
    fields = note_form(desk, client)
    set_role(desk.users["reporter"], "reporter", active=False, **desk.by("admin"))
    page = client.post("/sources/1/", fields)
    assert page.status_code == 403 and SHOWN_NOTE in page.text
    set_role(desk.users["reporter"], "reporter", **desk.by("admin"))
    page = client.post("/sources/1/", fields, follow=True)
    assert "and then yes" in page.text and "What you typed" not in page.text


def test_text_outlasts_an_ended_session_and_the_signing_in_that_follows(desk, visit):
    client = visit("reporter")
    fields = note_form(desk, client)
    client.logout()
    page = client.post("/sources/1/", fields, follow=True)
    assert "Sign in" in page.text and SHOWN_NOTE in page.text
    address, signing_in = page.redirect_chain[-1][0], form_on(page, "username")
    page = client.post(
        address, signing_in.fields({"username": "reporter", "password": "Not this one"}), follow=True
    )
    assert "do not match" in page.text and "Not this one" not in page.text
    client.post(address, signing_in.fields({"username": "reporter", "password": PASSWORD}))
    assert SHOWN_NOTE not in client.get("/", headers={"X-Requested-With": "fetch"}).text
    assert SHOWN_NOTE in client.get("/sources/1/").text
    assert SHOWN_NOTE not in client.get("/sources/1/").text


def test_a_failed_csrf_check_keeps_our_own_pages_text_but_no_password(desk):
    client = Client(enforce_csrf_checks=True)
    client.force_login(desk.users["reporter"])
    fields = note_form(desk, client) | {"csrfmiddlewaretoken": "old"}
    page = client.post("/sources/1/", fields, headers={"Origin": "http://testserver"})
    assert page.status_code == 403 and SHOWN_NOTE in page.text
    assert (
        SHOWN_NOTE not in client.post("/sources/1/", fields, headers={"Origin": "http://other.example"}).text
    )
    typed = dict.fromkeys(("password", "new_password", "new_password_again"), "My Secret Words")
    for fields in (typed, filled(client, "/account/password/", "password", **typed)):
        page = client.post("/account/password/", fields | {"csrfmiddlewaretoken": "old"})
        assert page.status_code == 403 and "Secret Words" not in page.text


def test_text_outlasts_a_fault_of_ours_and_a_first_request_that_never_ended(desk, visit, monkeypatch):
    client = visit("reporter")
    client.raise_request_exception, fields = False, note_form(desk, client)
    with monkeypatch.context() as broken:
        broken.setattr("accounts.pages.timezone", None)
        # As if its process had died, the claim is left.
        broken.setattr(store, "release", lambda key: None)
        page = client.post("/sources/1/", fields)
    assert page.status_code == 500 and SHOWN_NOTE in page.text
    monkeypatch.setattr(once, "WAIT_SECONDS", 0)
    page = client.post("/sources/1/", fields, follow=True)
    assert once.STILL_WORKING in page.text and SHOWN_NOTE in page.text
    later = timezone.now() + store.SHORT_LIFE + timedelta(seconds=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "What you typed" not in client.post("/sources/1/", fields, follow=True).text
