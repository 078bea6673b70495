import re
from base64 import b32decode
from datetime import timedelta

from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import factors
from accounts.models import AccountEvent, RecoveryCode
from tests.desk import PASSWORD

KEY = "ab" * 20


def sign_in(client, name="editor", password=PASSWORD, path="/sign-in/", **extra):
    return client.post(path, {"username": name, "password": password}, **extra)


def is_in(client):
    return client.get("/account/").status_code == 200


def code_for(key, ahead=0):
    return f"{totp(key, drift=ahead):06}"


def enrolled(desk):
    return factors.enrol(KEY, code_for(bytes.fromhex(KEY)), **desk.by("editor"))


def test_failures_lock_out_one_name_at_one_address_until_lifted_or_cooled_off(desk, client, visit, settings):
    settings.TRUSTED_PROXIES = 1
    office = {"headers": {"X-Forwarded-For": "192.0.2.99, 192.0.2.1"}}
    statuses = [sign_in(client, password="wrong", **office).status_code for _ in range(6)]
    assert statuses == [200, 200, 200, 200, 429, 429]
    # What the client itself put in the header is not believed.
    assert sign_in(client, headers={"X-Forwarded-For": "192.0.2.50, 192.0.2.1"}).status_code == 429
    assert sign_in(Client(), "reporter", **office).status_code == 302
    assert sign_in(Client(), headers={"X-Forwarded-For": "192.0.2.2"}).status_code == 302
    assert [event.detail for event in AccountEvent.objects.filter(kind="locked")] == ["At 192.0.2.1"]

    assert [user.username for user in visit("admin").get("/users/?state=locked").context["page"]] == [
        "editor"
    ]
    visit("admin").post(f"/users/{desk.users['editor'].pk}/", {"do": "unlock"})
    assert sign_in(Client(), **office).status_code == 302

    assert [sign_in(Client(), "nobody").status_code for _ in range(5)][-1] == 429
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in(Client(), "nobody").status_code == 200
    for name in ("<b>", "a\0b", "x" * 20_000):
        assert sign_in(Client(), name).status_code == 200


def test_a_second_factor_is_set_up_and_then_asked_for(desk, client):
    elsewhere = Client()
    sign_in(elsewhere)
    sign_in(client)
    page = client.get("/account/second-factor/")
    key = b32decode(page.context["key"].replace(" ", ""))
    for wrong in (
        {"code": code_for(key, 9), "password": PASSWORD},
        {"code": code_for(key), "password": "wrong"},
    ):
        assert client.post("/account/second-factor/", wrong).context["form"].errors
    done = client.post("/account/second-factor/", {"code": (used := code_for(key)), "password": PASSWORD})
    codes = done.context["codes"]
    assert (len(codes), "no-store" in done["Cache-Control"]) == (10, True)
    assert codes[0].replace("-", "") not in str(RecoveryCode.objects.values())
    assert (is_in(client), is_in(elsewhere)) == (True, False)

    assert sign_in(elsewhere, path="/sign-in/?next=/account/").url == "/sign-in/code/"
    assert not is_in(elsewhere)
    assert elsewhere.get("/api/v1/me/").status_code == 401
    assert "has been used" in elsewhere.post("/sign-in/code/", {"code": used}).text
    factors.forgive_wrong_codes(desk.users["editor"])
    assert elsewhere.post("/sign-in/code/", {"code": code_for(key, 1)}).url == "/account/"

    for expected in (True, False):
        sign_in(third := Client())
        third.post("/sign-in/code/", {"code": codes[0].upper()})
        assert is_in(third) is expected

    renewed = client.post("/account/second-factor/", {"do": "codes", "password": PASSWORD}).context["codes"]
    assert not factors.accepts(desk.users["editor"], codes[1], now=desk.now)
    assert factors.accepts(desk.users["editor"], renewed[1], now=desk.now)
    client.post("/account/second-factor/", {"do": "remove", "password": PASSWORD})
    assert (TOTPDevice.objects.count(), is_in(client), is_in(elsewhere)) == (0, True, False)


def test_wrong_codes_lock_out_even_someone_who_has_the_password(desk, client):
    codes = enrolled(desk)
    for _ in range(4):
        sign_in(client)
        client.post("/sign-in/code/", {"code": "not-this-code"})
    assert "not-this-code" not in str(AccessAttempt.objects.values())
    assert client.post("/sign-in/code/", {"code": "not-this-code"}).status_code == 429
    assert client.post("/sign-in/code/", {"code": codes[0]}).status_code == 429
    assert not is_in(client)

    # From another address, the pause after wrong codes still holds.
    TOTPDevice.objects.update(throttling_failure_count=12, throttling_failure_timestamp=timezone.now())
    sign_in(other := Client(REMOTE_ADDR="192.0.2.7"))
    assert "too soon" in other.post("/sign-in/code/", {"code": code_for(bytes.fromhex(KEY), 1)}).text
    assert Client().get("/sign-in/code/").url == "/sign-in/"


def test_a_desk_can_require_a_second_factor_on_every_page(desk, visit):
    visit("admin").post("/users/", {"second_factor": "required"})
    client = visit("editor")
    for path in ("/", "/account/", "/account/password/", "/api/v1/docs/"):
        assert client.get(path).url == f"/account/second-factor/?next={path}"
    assert client.post("/account/", {"name": "A way round"}).url.startswith("/account/second-factor/")
    key = b32decode(client.get("/account/second-factor/").context["key"].replace(" ", ""))
    done = client.post(
        "/account/second-factor/?next=//other.example", {"code": code_for(key), "password": PASSWORD}
    )
    assert (done.context["onward"], is_in(client)) == ("/account/", True)
    factors.reset(desk.users["editor"], **desk.by("admin"))
    assert client.get("/account/").url.startswith("/sign-in/")


def test_a_password_that_an_admin_set_ends_sessions_and_must_be_changed(desk, visit):
    sign_in(editor := Client())
    shown = visit("admin").post(f"/users/{desk.users['editor'].pk}/", {"do": "reset-password"})
    [temporary] = re.findall(r'class="secret">(.+?)<', shown.text)
    assert not is_in(editor)
    sign_in(editor, password=temporary)
    assert editor.get("/").url == "/account/password/?next=/"
    assert editor.get("/api/v1/me/").status_code == 403

    def change(new):
        return editor.post(
            "/account/password/", {"password": temporary, "new_password": new, "new_password_again": new}
        )

    assert "too short" in change("short").text
    assert "other than" in change(temporary).text
    assert change("one of my own choosing").status_code == 302
    assert "Temporary password set" in editor.get("/account/").text
    sign_in(again := Client(), password="one of my own choosing")
    assert is_in(again)
