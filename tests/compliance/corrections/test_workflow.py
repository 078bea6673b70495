"""Who may correct, on what ground, and what the public learn."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from accounts.notifications.services import send_due
from accounts.rights import Rights
from accounts.services import set_role
from assessments.methodologies import builtin_versions
from assessments.runs.models import Price, Run
from assessments.submissions.services.recording import amend
from compliance.corrections.models import Correction
from compliance.corrections.services import publishing as corrections
from compliance.corrections.services.publishing import publish_correction
from compliance.corrections.services.requests import approve_correction, drop_correction, impact_now
from compliance.corrections.services.review import waiting_for
from ledger.files import read_file
from reports.notices.models import Notice
from reports.revisions.services.fixes import Wording
from tests.compliance.corrections.support import (
    NEXT,
    approve,
    ask,
    correct,
    field,
    figure,
    freight,
    hire,
    publish_days,
    revised,
)
from tests.desk import DAY
from tests.reports.pdf.reading import words


def test_the_built_in_methodologies_allow_their_guides_grounds():
    grounds = {(rules.code, len(rules.corrections.grounds)) for rules in builtin_versions()}
    assert grounds >= {("intl-lpg", 4), ("asia-lpg", 1)}


def test_it_takes_three_people_even_among_superusers(desk):
    publish_days(desk)
    for name in ("root", "toor"):
        desk.users[name] = User.objects.create_superuser(name)
    for name in ("subscriber", "contributor", "auditor"):
        with pytest.raises(Forbidden):
            ask(desk, "cargo", figure("405"), by=name)
    correction = ask(desk, "cargo", figure("405"), by="root")
    with pytest.raises(Refused, match="already asks for this"):
        ask(desk, "cargo", figure("405.00"))
    with pytest.raises(Refused, match="must be approved"):
        publish_correction(correction, **desk.by("admin"))
    for name in ("root", "reporter", "admin"):
        with pytest.raises(Forbidden):
            approve(desk, correction, name)
    approve(desk, correction, "toor")
    for name in ("root", "toor", "editor"):
        with pytest.raises(Forbidden):
            publish_correction(correction, **desk.by(name))
    assert not revised()
    publish_correction(correction, **desk.by("admin"))
    with pytest.raises(Refused, match="already published"):
        publish_correction(correction, **desk.by("admin"))
    assert Notice.objects.count() == 1


def test_an_admin_publishes_their_own_request_only_if_approved_and_no_other_admin_could(desk):
    publish_days(desk)
    correction = ask(desk, "japan", figure("441"), by="admin")
    set_role(desk.users["admin"], "director", **desk.by("admin"))
    with pytest.raises(Forbidden, match="second person"):
        approve(desk, correction, "admin")
    with pytest.raises(Refused, match="must be approved"):
        publish_correction(correction, **desk.by("admin"))
    approve(desk, correction, "director")
    hire(desk, "deputy", "admin", [])
    assert not list(waiting_for(Rights(desk.users["admin"])))
    with pytest.raises(Forbidden, match="second person"):
        publish_correction(correction, **desk.by("admin"))
    # The netback, which changes with it, is outside these markets.
    set_role(desk.users["deputy"], "admin", markets=["small/asia"], **desk.by("admin"))
    assert [review.may_publish for review in waiting_for(Rights(desk.users["admin"]))] == [True]
    assert publish_correction(correction, **desk.by("admin")).state == "published"


def test_an_approver_must_cover_every_price_that_changes(desk):
    publish_days(desk)
    hire(desk, "asian", "editor", ["small/asia"])
    with pytest.raises(Forbidden, match="netback"):
        approve(desk, ask(desk, "japan", figure("441")), "asian")


def test_new_information_is_refused_with_the_rule_and_stays_on_record(desk):
    publish_days(desk)
    desk.send("ref,time,source,market,kind,price,volume\nJ9,{day} 16:30,Oak,japan,deal,450,23000")
    desk.send("ref,time,source,market,kind,price\nB1,{day} 10:00,Alder,barge,bid,351", by="contributor")
    desk.send("date,series,value\n{day},freight,75")
    for series, fix, ground in (
        ("cargo", figure("405"), "new-information"),
        ("japan", field(desk, "J9", "price", "451"), "typing"),
        ("barge", field(desk, "B1", "price", "351"), "clerical"),
        ("netback", freight("75"), "typing"),
    ):
        refused = Correction.objects.get(pk=ask(desk, series, fix, ground=ground).pk)
        assert refused.state == "refused"
        assert "“A published price is corrected only for a typing mistake," in refused.refusal
        with pytest.raises(Refused, match="already refused"):
            approve_correction(refused, seen="", **desk.by("editor"))


def test_a_slip_that_the_desk_has_already_amended_by_hand_can_be_corrected(desk):
    publish_days(desk)
    deal = desk.submission("J1")
    amend(deal, replace(deal.as_fact(), price=Decimal(444)), revision=1, reason="Slip", **desk.by("reporter"))
    correct(desk, "japan", field(desk, "J1", "price", "444"))
    assert (revised()["japan", 1], desk.submission("J1").revision) == ("444.00", 2)


def test_an_approval_lapses_when_another_day_or_correction_is_published(desk):
    publish_days(desk)
    correction = ask(desk, "cargo", figure("408"))
    seen = approve(desk, correction).impact
    publish_days(desk, NEXT)
    with pytest.raises(Stale):
        publish_correction(correction, **desk.by("admin"))
    with pytest.raises(Stale):
        approve_correction(correction, seen=seen, **desk.by("editor"))
    approve(desk, correction)
    correct(desk, "cargo", figure("404"), day=NEXT)
    with pytest.raises(Stale):
        publish_correction(correction, **desk.by("admin"))
    publish_correction(approve(desk, correction, "director"), **desk.by("admin"))
    assert revised()["cargo-avg", 2] == "406.00"


def test_a_failure_while_publishing_leaves_nothing(desk, monkeypatch):
    publish_days(desk, DAY, NEXT)
    correction = approve(desk, ask(desk, "cargo", field(desk, "C2", "price", "404")))
    counts = Price.objects.count(), Run.objects.count()
    monkeypatch.setattr(corrections, "issue_notice", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        publish_correction(correction, **desk.by("admin"))
    assert (Price.objects.count(), Run.objects.count()) == counts
    assert (desk.submission("C2").price, Correction.objects.get().state) == (402, "approved")


def test_a_request_is_withdrawn_by_its_author_or_declined_by_another(desk):
    publish_days(desk)
    for name, state in (("reporter", "withdrawn"), ("director", "declined")):
        correction = ask(desk, "cargo", figure("405"))
        with pytest.raises(Forbidden):
            drop_correction(correction, reason="No.", **desk.by("compliance"))
        assert drop_correction(correction, reason="No.", **desk.by(name)).state == state
    assert not Message.objects.filter(subject__contains="needs approval", read_at=None)


def test_each_subscriber_is_mailed_alone_and_nothing_public_names_a_source(desk, client, mailoutbox):
    publish_days(desk)
    hire(desk, "narrow", "subscriber", ["japan"])
    hire(desk, "elsewhere", "subscriber", ["other"])
    correction = approve(desk, ask(desk, "cargo", field(desk, "C2", "price", "404")))
    assert not Notice.objects.exists() and not Message.objects.filter(user__grants__role="subscriber")
    notice = publish_correction(correction, **desk.by("admin")).notice
    send_due(now=desk.now)
    mails = [mail for mail in mailoutbox if mail.subject == notice.title]
    assert [mail.recipients() for mail in mails] == [["subscriber@test.example"], ["narrow@test.example"]]
    (report,) = publish_days(desk, NEXT)
    assert notice.summary in words(read_file(report.pdf))
    for public in (client.get(f"/notices/{notice.pk}/").text, words(read_file(notice.pdf)), mails[0].body):
        assert "from 402.00 to 404.00" in public
        assert not any(secret in public for secret in ("Cedar", "MARKER", "reporter"))
    assert not any("MARKER" in mail.body or "Cedar" in mail.body for mail in mailoutbox)


def test_a_rationale_is_corrected_without_a_new_revision(desk, visit):
    publish_days(desk)
    with pytest.raises(Refused, match="which is a source"):
        ask(desk, "japan", Wording("Set by ELM's deal."))
    correction = approve(desk, ask(desk, "japan", Wording("Set by a <b>late</b> deal at the helm.")))
    assert not impact_now(correction).revisions
    assert "helm" not in visit("subscriber").get(reverse("price", args=("small", DAY, "japan"))).text
    notice = publish_correction(correction, **desk.by("admin")).notice
    assert "It now reads: Set by a <b>late</b> deal" in words(read_file(notice.pdf))
    page = visit("subscriber").get(reverse("price", args=("small", DAY, "japan"))).text
    assert "Set by a &lt;b&gt;late" in page and "Latest deal" not in page
    assert not revised()
