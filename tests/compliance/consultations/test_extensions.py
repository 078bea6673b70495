from datetime import date, time

import pytest

from accounts.errors import Forbidden, Refused
from accounts.notifications.models import Message
from compliance.consultations.models.consultations import Stage
from compliance.consultations.services import announcing as publishing
from compliance.consultations.services.announcing import advance
from compliance.consultations.services.extensions import extend
from compliance.consultations.services.rules import Proposal
from reports.notices.models import Notice
from tests.compliance.consultations.support import (
    CLOSES,
    EFFECTIVE,
    again,
    announced,
    closed,
    comment,
    decided,
    drafted,
    edit,
)

LATER = date(2019, 8, 10)


def extended(desk, row, closes_on=LATER, by="admin", **more):
    return extend(row, closes_on=closes_on, reason="Many are on holiday.", **more, **desk.by(by))


def test_an_extension_is_a_public_notice_and_the_period_closes_on_the_new_day(desk, client):
    row = extended(desk, announced(desk))
    assert "moves from 22 July 2019 to 10 August 2019" in row.extension.summary
    assert "Many are on holiday." in client.get(f"/notices/{row.extension_id}/").text
    assert "has been extended</a> to 10 August 2019" in client.get(f"/consultations/{row.pk}/").text
    assert closed(desk, row).stage == Stage.OPEN
    assert not comment(desk, row).late
    desk.go_to(date(2019, 8, 11), time(0))
    advance(now=desk.now)
    assert decided(desk, again(row)).version.effective == EFFECTIVE


def test_reopening_makes_late_comments_timely_and_subscribers_get_a_last_call_again(desk):
    row = announced(desk)
    desk.go_to(date(2019, 7, 20))
    advance(now=desk.now)
    assert comment(desk, closed(desk, row)).late
    assert extended(desk, row).stage == Stage.OPEN
    assert not row.comments.get().late
    desk.go_to(date(2019, 8, 8))
    advance(now=desk.now)
    assert Message.objects.filter(subject__startswith="Closing soon").count() == 2


def test_a_worker_that_read_the_old_deadline_does_not_close_an_extended_period(desk):
    stale = announced(desk)
    extended(desk, stale)
    desk.go_to(date(2019, 7, 23))
    publishing._close(stale, now=desk.now)
    assert again(stale).stage == Stage.OPEN


def test_an_effective_date_that_is_put_off_is_announced_and_cannot_be_brought_back(desk, client):
    row = extended(desk, announced(desk), date(2019, 9, 10), effective=date(2019, 10, 1))
    assert row.draft.effective == date(2019, 10, 1) and not Proposal(row).is_amended
    assert "from 1 October 2019, and not from 1 September 2019" in row.extension.summary
    assert client.get(f"/api/v1/consultations/{row.pk}/").json()["proposed_from"] == "2019-10-01"
    desk.go_to(date(2019, 9, 11))
    advance(now=desk.now)
    row = edit(desk, row, "2019-10-01", "2019-09-20")
    assert Proposal(row).obstacles(desk.now) == [
        "It was announced for 1 October 2019, and cannot start earlier."
    ]


def test_an_extension_tells_nothing_of_a_draft_amended_since_the_announcement(desk):
    row = edit(desk, closed(desk, announced(desk)), "2019-09-01", "2019-11-05")
    row = extended(desk, row)
    assert "November" not in row.extension.summary and row.draft.effective == date(2019, 11, 5)


def test_an_extension_must_be_later_leave_time_to_decide_and_follow_an_announcement(desk):
    row = drafted(desk)
    with pytest.raises(Refused, match="at this stage"):
        extended(desk, row)
    row = announced(desk, row)
    for name in ("reporter", "director", "auditor"):
        with pytest.raises(Forbidden):
            extended(desk, row, by=name)
    desk.go_to(date(2019, 7, 30))
    for closes_on, effective, why in (
        (CLOSES, None, "after the present deadline"),
        (date(2019, 7, 29), None, "has not passed"),
        (date(2019, 8, 31), None, "no day to decide"),
        (date.max, None, "no day to decide"),
        (LATER, date(2019, 8, 20), "cannot start earlier"),
    ):
        with pytest.raises(Refused, match=why):
            extended(desk, row, closes_on, effective=effective)
    assert (again(row).closes_on, Notice.objects.count()) == (CLOSES, 1)
