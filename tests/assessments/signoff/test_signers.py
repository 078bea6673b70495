"""Supervisors are told the truth about who can still sign, and the last of them is kept free to."""

from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.errors import Refused
from accounts.notifications.models import Message
from accounts.rights import Rights
from assessments.core.periods import Period
from assessments.curves.services.review import Seen, confirm_points
from assessments.judgments.services.rulings import propose_judgment
from assessments.runs.services.signers import signer_warnings, signers_of
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.missing_signers import entry_warnings, missing_signers
from assessments.signoff.services.supervisors import approve_nomination, nominate
from assessments.submissions.models import Submission
from pricedesk.users.services import assign, deactivate
from tests.assessments.curves.conftest import USUAL, forward  # noqa: F401
from tests.assessments.signoff.support import barge_bid, hire, said, url
from tests.compliance.audits.support import enter
from tests.desk import DAY

LAST = "only supervisor who can still sign off Europe"


def comment(desk, name, region="europe"):
    return write_commentary("small", DAY, region, text="Firm.", **desk.by(name))


def missing(desk, name="director"):
    return list(missing_signers(Rights(desk.users[name])))


def test_the_warning_names_who_else_can_sign_and_the_last_one_is_refused(desk, visit):
    desk.trade()
    desk.run()
    page = url(desk, "commentary", "europe")
    assert "another supervisor must sign off Europe: editor." in said(visit("supervisor").get(page))
    assert "supervisor must sign" not in said(visit("reporter").get(page))
    barge_bid(desk, 351, by="editor")
    assert LAST in said(visit("supervisor").get(page))
    refused = said(visit("supervisor").post(page, {"text": "Barges firmed."}))
    assert (LAST in refused, "Barges firmed." in refused) == (True, True)
    assert "must sign it off: supervisor." in said(visit("editor").get(page))
    assert comment(desk, "editor")
    assert comment(desk, "supervisor", "asia")
    assert signers_of(desk.run(), "europe") == [desk.users["supervisor"]]


@pytest.mark.parametrize("how", ["recused", "other region"])
def test_a_supervisor_who_cannot_sign_the_region_is_not_counted_on(desk, how):
    desk.trade()
    if how == "recused":
        enter(desk, "recusals", "editor", user="editor", market="barge", reason="Shares.")
    else:
        assign(desk.users["editor"], {"editor": ["small/asia"]}, **desk.by("admin"))
    assert LAST in signer_warnings(desk.run(), ["europe"], desk.users["supervisor"])[0]
    with pytest.raises(Refused, match=LAST):
        comment(desk, "supervisor")


def test_data_is_never_refused_but_a_region_with_no_signer_is_reported(desk, visit):
    desk.trade()
    barge_bid(desk, 351, by="editor")
    assert (LAST in entry_warnings(desk.users["supervisor"])[1], missing(desk)) == (True, [])
    assert entry_warnings(desk.users["reporter"]) == []
    withdrawing = reverse("submission-withdraw", args=[Submission.objects.latest("pk").pk])
    assert LAST in visit("supervisor").get(withdrawing).text
    barge_bid(desk, 352, by="supervisor")
    [words] = missing(desk)
    assert words.startswith("No supervisor of Small LPG can sign off Europe for 1 Jul")
    assert words in said(visit("admin").get(reverse("supervisors")))
    nominee = nominate("small", hire(desk, "junior", "editor"), **desk.by("admin"))
    for director in ("director", "chair"):
        approve_nomination(nominee, **desk.by(director))
    assert missing(desk) == []


@pytest.mark.parametrize("leave", [deactivate, lambda user, **by: assign(user, {"reporter": []}, **by)])
def test_admins_and_directors_are_told_when_a_supervisor_is_lost(desk, leave):
    assert leave(desk.users["compliance"], **desk.by("admin")) == []
    [words] = leave(desk.users["editor"], **desk.by("admin"))
    assert words == "Without editor, Small LPG has 1 supervisor, and cannot be signed off until it has 2."
    told = Message.objects.filter(body=words).values_list("user__username", flat=True)
    assert set(told) == {"admin", "director", "chair"}
    assert "has 1 supervisor" in missing(desk)[0]


def test_only_editors_who_can_be_nominated_are_offered(desk, visit):
    page = reverse("supervisors")
    assert "Every editor is already nominated" in said(visit("admin").get(page))
    junior, other = hire(desk, "junior", "editor"), hire(desk, "grain", "editor", "grain")
    [form] = visit("admin").get(page).context["forms"]
    assert [pk for pk, _ in form.fields["user"].widget.choices if pk] == [junior.pk]
    refused = visit("admin").post(page, {"methodology": "small", "user": other.pk})
    assert "must be an editor of small" in said(refused)


def test_confirming_a_curve_point_warns_and_cannot_bar_the_last_supervisor(desk, visit, forward):  # noqa: F811
    forward.next_day(440, 442, *USUAL[2:])
    july, august = (
        Seen("gas", Period.month(2019, month), Decimal(value)) for month, value in ((7, 440), (8, 442))
    )
    page = forward.url("review/")
    assert "another supervisor must sign off" in said(visit("editor").get(page))
    confirm_points(*forward.where, [july], reason="Real.", **desk.by("editor"))
    assert "only supervisor who can still sign" in said(visit("supervisor").get(page))
    with pytest.raises(Refused, match="only supervisor"):
        confirm_points(*forward.where, [august], reason="Real.", **desk.by("supervisor"))


def test_a_judgment_that_waits_already_counts_against_its_proposer(desk):
    desk.trade()
    figures = {"low": Decimal(350), "high": Decimal(355), "metric": "bids-and-offers", "reason": "Thin."}
    propose_judgment("small", DAY, "barge", **figures, **desk.by("editor"))
    with pytest.raises(Refused, match=LAST):
        comment(desk, "supervisor")
    with pytest.raises(Refused, match=LAST):
        propose_judgment("small", DAY, "cargo", **figures, **desk.by("supervisor"))


def test_the_users_page_warns_before_and_after_a_supervisor_is_deactivated(desk, visit):
    page, words = (
        reverse("user", args=[desk.users["editor"].pk]),
        "Without editor, Small LPG has 1 supervisor",
    )
    assert words in said(visit("admin").get(page))
    assert words in visit("admin").post(page, {"do": "deactivate"}, follow=True).text
    assert "cannot be signed off until it has 2" in said(visit("director").get("/"))
