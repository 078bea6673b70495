from datetime import date, time

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from assessments.core.errors import InputError
from assessments.methodologies import builtin_catalogue
from compliance.consultations.models.consultations import Stage
from compliance.consultations.services import comments
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance, announce, publish_decision, withdraw
from compliance.consultations.services.rules import Proposal
from ledger.files import read_file
from ledger.models import Entry
from reports.editions.services.daily import issued_report
from reports.notices.models import Notice
from tests.compliance.consultations import support as s
from tests.reports.pdf.reading import words


def obstacles(desk, row):
    return " ".join(Proposal(s.again(row)).obstacles(desk.now))


def test_a_change_is_announced_reported_decided_and_used_from_its_date(desk):
    desk.trade()
    desk.publish()
    row = s.drafted(desk)
    with pytest.raises(Refused, match="has not been back-tested"):
        consultations.submit(row, **desk.by("editor"))
    s.back_test(desk, row)
    row = s.announced(desk, row)
    text = words(read_file(row.announcement.pdf))
    for part in ("Sellers bear them.", "22 July 2019", "kept confidential", "japan - freight - 5", "-5.00"):
        assert part in text
    assert reverse("consultation", args=[row.pk]) in row.announcement.summary and "INTERNAL" not in text

    editions = []
    for day in (2, 3, 23):
        desk.go_to(date(2019, 7, day))
        desk.trade()
        editions.append(desk.publish())
    row = s.decided(desk, s.closed(desk, row))
    assert [[n.heading.partition(":")[0] for n in issued_report(e).notices] for e in editions] == [
        ["Consultation"],
        ["Open consultation"],
        [],
    ]
    # No sweep runs between the decision and these days, as if the worker were down.
    for day, netback in ((date(2019, 8, 30), 370), (date(2019, 9, 2), 365)):
        desk.go_to(day)
        desk.trade()
        assert desk.run().price("netback").value == netback
    advance(now=desk.now)
    entries, messages = Entry.objects.count(), Message.objects.count()
    advance(now=desk.now)
    assert s.again(row).stage == Stage.IN_FORCE
    assert (Entry.objects.count(), Message.objects.count()) == (entries, messages)
    assert [notice.kind for notice in Notice.objects.order_by("pk")] == ["consultation", "decision", "change"]


def test_the_decision_waits_for_every_response_and_is_never_retroactive(desk):
    row = s.announced(desk)
    desk.go_to(s.CLOSES, time(23, 59, 59))
    assert not s.comment(desk, row).late
    with pytest.raises(Refused, match="open for comment"):
        consultations.propose_decision(row, adopt=True, reasons="Early.", **desk.by("editor"))
    row = s.ready(desk, s.closed(desk, row))
    assert s.comment(desk, row, "Sorry.", confidential=True).late
    for unanswered in row.comments.all():
        with pytest.raises(Refused, match="needs a response"):
            publish_decision(row, **desk.by("editor"))
        comments.respond(unanswered, "Noted.", **desk.by("editor"))
    # In Singapore it is already 1 September.
    desk.go_to(date(2019, 8, 31), time(17))
    with pytest.raises(Refused, match="no version is retroactive"):
        publish_decision(row, **desk.by("editor"))
    assert s.latest() == "2019-01" and Notice.objects.count() == 1
    consultations.send_back(row, reason="Too late.", **desk.by("editor"))
    s.edit(desk, row, "2019-09-01", "2019-10-01")
    row = s.decided(desk, row)
    assert row.version.effective == date(2019, 10, 1)
    assert "Amendments since the announcement" in words(read_file(row.outcome.pdf))
    for act in (
        lambda: s.comment(desk, row, "More."),
        lambda: withdraw(row, reason="No.", **desk.by("chair")),
    ):
        with pytest.raises(Refused):
            act()


def test_two_directors_approve_twice_and_notice_is_never_under_the_minimum(desk):
    s.take_up(desk, more=s.STRICT)
    row = s.drafted(desk, effective=date(2019, 7, 14), closes_on=date(2019, 7, 5))
    assert all(part in obstacles(desk, row) for part in ("under 14 days", "7 days as a rule", "1 month as a"))
    s.describe(desk, row, closes_on=date(2019, 7, 5), shortened_because="The market has moved.")
    assert obstacles(desk, row) == "Notice is never under 14 days, and this gives 13."
    s.edit(desk, row, "2019-07-14", "2019-07-15")
    row = consultations.submit(row, **desk.by("editor"))
    assert consultations.approve(row, round=1, **desk.by("director")).stage == Stage.PROPOSED
    with pytest.raises(Refused, match="another director"):
        consultations.approve(row, round=1, **desk.by("director"))
    with pytest.raises(Refused, match="waiting for approval"):
        announce(row, **desk.by("editor"))
    consultations.approve(row, round=1, **desk.by("chair"))
    assert "The market has moved." in words(read_file(announce(row, **desk.by("editor")).announcement.pdf))

    desk.go_to(date(2019, 7, 6))
    advance(now=desk.now)
    s.edit(desk, row, "freight - 5", "freight - 6")
    assert "needs 14 days of notice" in obstacles(desk, row)
    s.edit(desk, row, "2019-07-15", "2019-07-20")
    consultations.propose_decision(row, adopt=True, reasons="Sound.", **desk.by("editor"))
    consultations.approve(row, round=2, **desk.by("director"))
    with pytest.raises(Refused, match="waiting for approval"):
        publish_decision(row, **desk.by("editor"))
    consultations.approve(row, round=2, **desk.by("chair"))
    assert "with amendments" in publish_decision(row, **desk.by("editor")).outcome.summary
    assert s.latest() == "2019-07"


def test_the_built_in_asian_rules_are_those_of_its_guide():
    rules = builtin_catalogue().versions("asia-lpg")[-1].consultation
    assert (rules.approvals, rules.text_approvals, rules.notice_months, rules.min_notice_days) == (
        2,
        2,
        1,
        14,
    )
    assert rules.short_path and not builtin_catalogue().versions("intl-lpg")[-1].consultation.short_path


def test_the_short_path_is_decided_by_the_difference_and_not_by_the_editor(desk):
    assert "small has none" in obstacles(desk, s.drafted(desk, s.RENAME, short_path=True))
    s.take_up(desk, more=s.STRICT)
    for change in (
        s.NETBACK,
        ("weight = 1", "weight = { value = 1, from = { 2020-01-01 = 2 } }"),
        ("approvals = 2", "approvals = 1"),
        ('timestamp = "17:00"', 'timestamp = "17:01"'),
    ):
        assert "cannot take the short path" in obstacles(desk, s.drafted(desk, change, short_path=True))
    row = s.announced(desk, s.drafted(desk, s.RENAME, effective=date(2019, 7, 3), short_path=True))
    assert (row.stage, row.approvals.count(), s.latest()) == (Stage.DECIDED, 2, "2019-07")
    assert "It affects no price." in row.outcome.summary


def test_no_one_approves_their_own_work_or_what_has_changed_since_they_read_it(desk):
    desk.users["root"] = User.objects.create_superuser("root")
    row = s.drafted(desk)
    consultations.save_draft(row, row.draft.source + "# Tidied\n", after=2, **desk.by("root"))
    with pytest.raises(Stale):
        consultations.save_draft(row, row.draft.source, after=2, **desk.by("editor"))
    for source, error in (("code = ", InputError), (row.draft.source.replace('"small"', '"big"'), Refused)):
        with pytest.raises(error):
            consultations.save_draft(row, source, **desk.by("editor"))
    consultations.submit(row, **desk.by("editor"))
    with pytest.raises(Refused, match="at this stage"):
        s.edit(desk, row, "- 5", "- 50")
    for name in ("root", "editor", "admin"):
        with pytest.raises(Forbidden):
            consultations.approve(row, round=1, **desk.by(name))
    consultations.send_back(row, reason="Say more.", **desk.by("director"))
    consultations.submit(row, **desk.by("editor"))
    with pytest.raises(Stale):
        consultations.approve(row, round=1, **desk.by("director"))


def test_after_downtime_the_comment_period_is_kept_whole_or_the_proposal_goes_back(desk):
    rows = [s.drafted(desk, effective=day) for day in (s.EFFECTIVE, date(2019, 8, 1))]
    rows.append(s.drafted(desk, opens_on=date(2019, 7, 20), closes_on=date(2019, 8, 15)))
    for row in rows:
        s.approved(desk, consultations.submit(row, **desk.by("editor")))
    desk.go_to(date(2019, 7, 6))
    advance(now=desk.now)
    late, squeezed, waiting = map(s.again, rows)
    assert (late.stage, late.opens_on, late.closes_on) == (Stage.OPEN, desk.day, date(2019, 7, 27))
    assert squeezed.stage == Stage.DRAFTING and "1 month as a rule" in squeezed.returned_because
    assert waiting.stage == Stage.APPROVED
    for day in (25, 26, 28, 28):
        desk.go_to(date(2019, 7, day))
        advance(now=desk.now)
    subjects = list(Message.objects.values_list("user__username", "subject"))
    assert subjects.count(("subscriber", "Closing soon: Port costs in the netback")) == 1
    asked = Message.objects.get(user__username="editor", key__startswith=f"proposal:{late.pk}:")
    assert "propose a decision" in asked.body


def test_a_draft_that_another_decision_has_overtaken_cannot_undo_it_unseen(desk):
    first, second = s.announced(desk), s.announced(desk, s.drafted(desk, s.RENAME, date(2019, 10, 1)))
    s.decided(desk, s.closed(desk, first))
    with pytest.raises(Refused, match="has been decided since"):
        s.ready(desk, second)
    assert s.decided(desk, second, adopt=False).stage == Stage.REJECTED and s.latest() == "2019-09"


def test_a_withdrawal_is_public_only_if_the_proposal_was(desk):
    assert withdraw(s.drafted(desk), reason="No need.", **desk.by("editor")).outcome is None
    row = s.announced(desk)
    said = s.comment(desk, row, "A poor idea.")
    with pytest.raises(Forbidden):
        withdraw(row, reason="Opposed.", **desk.by("editor"))
    with pytest.raises(Refused, match="needs a response"):
        withdraw(row, reason="Opposed.", **desk.by("director"))
    comments.respond(said, "We agree.", **desk.by("director"))
    text = words(read_file(withdraw(row, reason="Opposed.", **desk.by("director")).outcome.pdf))
    assert "is withdrawn" in text and "A poor idea." in text and s.latest() == "2019-01"
