import argparse

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.errors import Forbidden, Refused
from accounts.models import AccountEvent, Token
from accounts.notifications.services import send_due
from accounts.passwords import is_temporary
from accounts.services import add_user, deactivate_user, set_role
from accounts.tokens import find_token, issue_token
from assessments.access.restriction import source_of
from pricedesk.users import commands as command
from pricedesk.users.services import assign, roles_of
from tests.ledger.tampering import assert_tampering_is_named


def test_an_admin_adds_a_user_whose_markets_and_company_are_checked(desk, visit):
    admin = visit("admin")
    form = {
        "username": "tokyo",
        "reporter": "on",
        "reporter_markets": "small/aisa, cargo*",
        "contributor": "on",
    }
    assert "Did you mean &#x27;small/asia&#x27;" in admin.post("/users/new/", form).text
    form["reporter_markets"] = "small/asia, cargo*"
    assert "Name the company" in admin.post("/users/new/", form).text
    for field in ("username", "email", "company", "reporter_markets"):
        for words in ("a\0b", "x" * 20_000):
            assert admin.post("/users/new/", form | {"company": "Elm", field: words}).context["form"].errors
    assert not User.objects.filter(username="tokyo").exists()

    password = admin.post("/users/new/", form | {"company": "<b>Elm</b>"}).context["password"]
    user = User.objects.get(username="tokyo")
    assert user.check_password(password)
    assert roles_of(user) == {"contributor": [], "reporter": ["small/asia", "cargo*"]}
    assert all(
        "<b>Elm" not in admin.get(path).text for path in ("/users/", f"/users/{user.pk}/", "/users/record/")
    )

    saving = {"do": "save", "seen": admin.get(f"/users/{user.pk}/").context["form"]["seen"].value()}
    admin.post(f"/users/{user.pk}/", saving | {"contributor": "on", "company": "alder"})
    assert "Load it again" in admin.post(f"/users/{user.pk}/", saving | {"reporter": "on"}).text
    assert (roles_of(user), source_of(user).name) == ({"contributor": []}, "Alder")
    secret = admin.post(f"/users/{user.pk}/", {"do": "token", "name": "Feed"}).context["secret"]
    assert secret not in admin.get(f"/users/{user.pk}/").text
    admin.post(f"/users/{user.pk}/", {"do": "deactivate"})
    password = admin.post(f"/users/{user.pk}/", {"do": "reactivate"}).context["password"]
    user.refresh_from_db()
    assert (user.check_password(password), roles_of(user), find_token(secret, desk.now)) == (True, {}, None)


def test_whatever_could_make_an_admin_two_people_is_marked_sealed_and_mailed(desk, visit, mailoutbox):
    admin, editor = desk.users["admin"], desk.users["editor"]
    visit("admin").post(f"/users/{admin.pk}/", {"do": "save", "admin": "on", "director": "on"})
    visit("admin").post(f"/users/{editor.pk}/", {"do": "save", "editor": "on", "email": "a@test.example"})
    send_due(now=timezone.now())
    assert [mail.to[0].partition("@")[0] for mail in mailoutbox] == ["compliance", "compliance", "editor"]
    marked = visit("compliance").get("/users/record/?notable=on").context["page"]
    assert [(event.kind, event.concern) for event in marked[:2]] == [
        ("email", "by someone else"),
        ("role-granted", "given to themselves"),
    ]
    assert visit("admin").post(f"/users/{admin.pk}/", {"do": "reset-factor"}).status_code == 403

    with pytest.raises(Forbidden, match="only they"):
        issue_token(editor, "Borrowed", **desk.by("admin"))
    _, secret = issue_token(desk.users["subscriber"], "Feed", **desk.by("admin"))
    set_role(desk.users["subscriber"], "editor", **desk.by("admin"))
    assert find_token(secret, desk.now) is None
    assert_tampering_is_named(AccountEvent)


def test_only_an_admin_of_all_markets_manages_users_and_the_desk_keeps_one(desk):
    admin = desk.users["admin"]
    desk.users["local"] = add_user(
        "local", roles=["admin"], markets=["small"], password=None, **desk.by("admin")
    )
    with pytest.raises(Forbidden, match="some markets only"):
        set_role(desk.users["local"], "admin", **desk.by("local"))
    for act in (
        lambda: deactivate_user(admin, **desk.by("admin")),
        lambda: assign(admin, {"admin": ["small"]}, **desk.by("admin")),
        lambda: assign(admin, {"editor": []}, **desk.by("admin")),
    ):
        with pytest.raises(Refused, match="needs an admin"):
            act()
    assert roles_of(admin) == {"admin": []}


def test_people_issue_and_revoke_their_own_tokens(desk, visit):
    page = visit("subscriber").post("/account/", {"name": "<i>Feed</i>", "days": "30"})
    token = find_token(page.context["secret"], desk.now)
    assert ("<i>Feed" in page.text, "no-store" in page["Cache-Control"]) == (False, True)
    assert "in use" in visit("subscriber").post("/account/", {"name": "<i>Feed</i>"}).text
    assert visit("editor").post(f"/account/tokens/{token.pk}/revoke/").status_code == 404
    visit("subscriber").post(f"/account/tokens/{token.pk}/revoke/")
    assert Token.objects.get().revoked_by.username == "subscriber"


def test_the_lists_make_no_more_queries_for_more_rows(desk, visit):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert all(
                admin.get(path).status_code == 200 for path in ("/users/", "/users/record/", "/account/")
            )
        return len(made)

    admin = visit("admin")
    issue_token(desk.users["admin"], "First", **desk.by("admin"))
    before = queries()
    for number in range(3):
        add_user(f"user{number}", roles=["editor", "reporter"], password=None, **desk.by("admin"))
        issue_token(desk.users["admin"], f"Token {number}", **desk.by("admin"))
    assert queries() == before
    for path in ("/users/", "/users/record/"):
        assert all("matches" in admin.get(path, {"q": words}).text for words in ("\0", "<b>", "x" * 20_000))


def test_the_command_line_does_the_same(desk, capsys):
    def run(words):
        command.options(parser := argparse.ArgumentParser())
        command.run(parser.parse_args([*words.split(), "--as", "admin"]))
        return capsys.readouterr().out.strip()

    assert run("add feed --role contributor --source Elm").startswith("feed: contributor\nPassword: ")
    assert is_temporary(User.objects.get(username="feed"))
    assert run("grant feed --role subscriber --market small") == "feed: contributor, subscriber (small)"
    assert run("revoke feed --role contributor") == "feed: subscriber (small)"
    token = find_token(run("token feed --label Prices --read-only"), desk.now)
    assert run(f"revoke-token feed {token.prefix}") == f"{token.prefix} is revoked."
    assert run("deactivate feed") == "feed: deactivated"
    assert run("reactivate feed").startswith("feed: no role")
    assert run("second-factor required") == "A second factor is required."
