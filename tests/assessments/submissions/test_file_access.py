"""A file stays with the company or the desk that sent it, wherever its sender's login goes."""

from functools import partial

import pytest
from django.contrib.auth.models import User
from django.core import mail
from django.test import Client

from accounts.models import Token
from accounts.notifications.services import messages_for, notify, send_due
from accounts.rights import Rights
from accounts.tokens import issue_token
from assessments.intake.layout import Layout
from assessments.submissions.models import Import
from assessments.submissions.services import uploads
from assessments.submissions.services.imports import import_batches
from pricedesk.users.services import assign, take_on

HEADER = "ref,time,source,market,kind,price\n"


def move(desk, name, role, company="", markets=()):
    assign(desk.users[name], {role: markets}, company=company, **desk.by("admin"))


def hire(desk, name, company):
    roles = {"contributor": ()}
    desk.users[name] = take_on(name, roles=roles, password=None, company=company, **desk.by("admin"))


def send(desk, by, source, ref="A", price=350, market="barge"):
    desk.send(f"{HEADER}{ref},{{day}} 10:00,{source},{market},bid,{price}", by=by)
    return Import.objects.last()


def reaches(desk, name, file):
    """Whether the file can be downloaded. The page and the API must agree."""
    client = Client()
    client.force_login(desk.users[name])
    addresses = f"/imports/{file.pk}/original/", f"/api/v1/imports/{file.pk}/file/"
    [answer] = {client.get(address).status_code == 200 for address in addresses}
    return answer


def listed(desk, name):
    return set(Import.objects.restrict(Rights(desk.users[name])))


def test_a_moved_login_leaves_its_files_with_the_old_company(desk):
    first, amended = send(desk, "contributor", "Alder"), send(desk, "contributor", "Alder", price=351)
    hire(desk, "alder", "Alder")
    hire(desk, "birch", "Birch")
    move(desk, "contributor", "contributor", "Birch")
    later = send(desk, "contributor", "Birch")
    for name, own in (("alder", {first, amended}), ("birch", {later}), ("contributor", {later})):
        assert listed(desk, name) == own
        assert {file for file in (first, amended, later) if reaches(desk, name, file)} == own
    move(desk, "contributor", "contributor", "Alder")
    assert listed(desk, "contributor") == {first, amended}


def test_a_reporter_made_a_contributor_loses_the_desk_s_files_even_those_that_seem_the_company_s_own(desk):
    others = send(desk, "reporter", "Birch")
    rows = f"{HEADER}X,{{day}} 10:00,Alder,barge,bid,350\nY,{{day}} 10:00,Birch,barge,bid,351"
    import_batches([desk.batch(rows, Layout(where=(("source", "Alder"),)))], **desk.by("reporter"))
    filtered = Import.objects.last()
    move(desk, "reporter", "contributor", "Alder")
    own = send(desk, "reporter", "Alder", ref="Z")
    for name in ("reporter", "contributor"):
        assert listed(desk, name) == {own}
        assert [reaches(desk, name, file) for file in (others, filtered, own)] == [False, False, True]


def test_a_file_sent_with_a_staff_role_is_the_desk_s(desk):
    assign(desk.users["contributor"], {"contributor": (), "reporter": ()}, **desk.by("admin"))
    file = send(desk, "contributor", "Birch")
    move(desk, "contributor", "contributor")
    assert not reaches(desk, "contributor", file)


def test_a_reporter_keeps_their_files_until_they_lose_a_market(desk):
    move(desk, "reporter", "reporter", markets=["small/europe"])
    file = send(desk, "reporter", "Birch")
    move(desk, "reporter", "editor", markets=["small"])
    assert reaches(desk, "reporter", file)
    move(desk, "reporter", "editor", markets=["small/asia"])
    assert not reaches(desk, "reporter", file) and listed(desk, "reporter") == set()


@pytest.mark.parametrize(
    ("name", "role", "company", "markets", "is_kept"),
    [
        ("reporter", "contributor", "Birch", (), False),
        ("reporter", "reporter", "", ["small/asia"], False),
        ("compliance", "reporter", "", (), False),
        ("contributor", "contributor", "Birch", (), False),
        ("contributor", "subscriber", "", (), False),
        ("reporter", "editor", "", (), True),
        ("contributor", "contributor", "Alder", (), True),
    ],
)
def test_messages_and_waiting_uploads_go_with_the_access(desk, name, role, company, markets, is_kept):
    user = desk.users[name]
    tell = partial(notify, [user], subject="A case", body="")
    tell(key="before", now=desk.now)
    upload = uploads.hold(b"x", "a.csv", "", **desk.by(name))
    move(desk, name, role, company, markets)
    tell(key="after", now=desk.by(name)["now"])
    assert [message.key for message in messages_for(user)] == ["after", "before"][: 1 + is_kept]
    assert bool(uploads.held(upload.token, actor=user)) == is_kept
    send_due(now=desk.now)
    assert sum(message.subject == "A case" for message in mail.outbox) == 1 + is_kept


def test_the_old_company_s_token_does_not_follow_a_login(desk):
    issue_token(desk.users["contributor"], "Alder's back office", **desk.by("admin"))
    move(desk, "contributor", "contributor", "Birch")
    assert Token.objects.get().revoked_at


def test_it_holds_for_files_that_the_first_release_stored(stored_desk):
    desk = stored_desk
    senders = User.objects.filter(pk__in=Import.objects.values("imported_by"))
    files = {user.username: Import.objects.filter(imported_by=user).last() for user in senders}
    assert reaches(desk, "reporter", files["reporter"])
    hire(desk, "newcomer", "Quince")
    for name, file in files.items():
        if name != "admin":
            move(desk, name, "contributor", "Quince")
            assert not reaches(desk, name, file) and not reaches(desk, "newcomer", file)
    assert listed(desk, "newcomer") == listed(desk, "reporter") == set()
