from datetime import timedelta

from django.test import Client

from accounts import factors
from accounts.models import Token
from accounts.services import set_role
from accounts.tokens import issue_token
from assessments.sources.api import sources
from ledger.models import Entry

ME = "/api/v1/me/"


def bearing(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def test_a_token_is_kept_only_as_a_hash_and_ends_when_revoked_or_expired(api, desk):
    office = api("contributor")
    assert office.get("me/")["company"] == "Alder"
    kept = (
        b"".join(map(bytes, Entry.objects.values_list("leaf", flat=True)))
        + str(Token.objects.values()).encode()
    )
    assert office.secret[12:].encode() not in kept
    assert office.token.digest not in str(api("auditor").all(f"changes/accounts.token/{office.token.pk}/"))
    [listed] = office.all("tokens/")
    assert (listed["state"], bool(listed["last_used"])) == ("live", True)
    office.post("tokens/", {"name": "Another"}, 403)
    api("editor").post(f"tokens/{listed['id']}/revoke/", status=404)
    api("auditor").post(f"tokens/{listed['id']}/revoke/", status=403)
    assert api("admin").post(f"tokens/{listed['id']}/revoke/")["revoked_by"] == "admin"
    assert office.get("me/", 401)["code"] == "unauthenticated"

    _, secret = issue_token(desk.users["reporter"], "Brief", days=1, read_only=True, **desk.by("reporter"))
    assert bearing(secret).get(ME).status_code == 200
    assert "read only" in bearing(secret).post("/api/v1/sources/").json()["error"]["message"]
    desk.now += timedelta(days=1)
    assert bearing(secret).get(ME).status_code == 401


def test_a_token_has_its_owners_roles_as_they_now_stand(api, desk):
    api("reporter").get("cases/")
    set_role(desk.users["reporter"], "reporter", active=False, **desk.by("admin"))
    assert api("reporter").get("cases/", 403)["code"] == "forbidden"


def test_a_session_needs_its_csrf_token_and_any_second_factor_that_the_desk_requires(api, desk, visit):
    issued = visit("editor").post("/api/v1/tokens/", {"name": "Mine"}, content_type="application/json")
    assert bearing(issued.json()["secret"]).get(ME).json()["username"] == "editor"
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(desk.users["editor"])
    assert browser.get(ME).status_code == 200
    assert (
        "CSRF"
        in browser.post("/api/v1/sources/", {}, content_type="application/json").json()["error"]["message"]
    )
    api("admin").post("second-factor/", {"required": True})
    assert factors.is_required()
    assert "second factor" in browser.get(ME).json()["error"]["message"]
    assert api("editor").get("me/")["username"] == "editor"


def test_an_admin_manages_users_and_each_act_is_on_record(api):
    admin = api("admin")
    roles = [{"role": "reporter", "markets": ["small/aisa"]}]
    refusal = admin.post("users/", {"username": "tokyo", "roles": roles}, 422)
    assert "small/asia" in refusal["details"][0]["message"]
    added = admin.post("users/", {"username": "tokyo", "roles": [{"role": "reporter"}]}, 201)
    at = f"users/{added['user']['id']}/"
    access = {"roles": [{"role": "contributor"}], "company": "Elm", "email": "e@test.example"}
    changed = admin.post(at, access | {"version": added["user"]["version"]})
    admin.post(at, access | {"version": added["user"]["version"]}, 409)
    assert (changed["roles"], changed["company"]) == ([{"role": "contributor", "markets": []}], "Elm")
    assert admin.post(at + "reset-password/")["password"] != added["password"]
    admin.post(at + "unlock/")
    admin.post(at + "reset-second-factor/", status=422)
    admin.post(f"users/{admin.get('me/')['id']}/reset-password/", status=403)
    assert not admin.post(at + "deactivate/")["is_active"]
    assert admin.post(at + "reactivate/")["user"]["roles"] == []
    kinds = {
        event["kind"] for event in api("compliance").all("account-events/", user="tokyo", done_by="admin")
    }
    assert kinds >= {
        "added",
        "role-granted",
        "company",
        "email",
        "password-set",
        "deactivated",
        "reactivated",
    }


def test_every_error_has_one_shape_and_a_fault_of_ours_tells_nothing(api, client, monkeypatch, settings):
    reporter = api("reporter")
    bodies = ("{", "[]", "null", b"\xff\xfe\xfd", "[" * 100_000, '{"name": 1, "name": 2}', '{"\\ud800": 1}')
    for body in (*bodies, {"name": "\0"}, {"name": "x" * 20_000}, {"name": {"a": 1}}):
        assert reporter.post("sources/", body, 400)["code"] == "invalid"
    assert reporter.upload("sources/", 415, name="A form")["code"] == "unsupported-media-type"
    assert reporter.post("runs/", status=405)["code"] == "method-not-allowed"
    for path in (
        "nothing/",
        "sources",
        f"sources/{10**30}/",
        "days/%00/2019-07-01/",
        "days/small/2019-02-31/",
    ):
        assert reporter.get(path, 404)["code"] == "not-found"
    assert client.get(ME, headers={"Accept": "text/html"})["WWW-Authenticate"] == "Bearer"

    monkeypatch.setattr(sources, "pool_for", lambda *_: {}["Alder bid 400"])
    reporter.client.raise_request_exception = False
    assert "Alder" not in str(reporter.get("pool/", 500))

    settings.RATE_LIMITS = {"api": 2}
    assert [reporter.client.get(ME).status_code for _ in range(2)] == [200, 200]
    assert reporter.get("me/", 429)["code"] == "too-many-requests"
    assert 0 < int(reporter.client.get(ME)["Retry-After"]) <= 60
    api("editor").get("me/")
