"""What voids a sign-off, and who is told."""

from dataclasses import replace

import pytest

from accounts.notifications.models import Message
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.signing import standing_sign_offs
from assessments.submissions.services.recording import amend
from reports.editions.services.publishing import publish
from tests.assessments.signoff.support import barge_bid, send, url


@pytest.fixture
def signed(desk):
    desk.trade()
    desk.tidy()
    desk.sign()
    return desk


def told():
    unread = Message.objects.filter(key__startswith="sign-off:", read_at=None)
    return [(message.user.username, message.subject, message.link) for message in unread]


def comment(desk):
    write_commentary("small", desk.day, "europe", text="Quiet.", **desk.by("reporter"))


@pytest.mark.parametrize("change", [lambda desk: barge_bid(desk, 351), comment], ids=["data", "commentary"])
def test_the_supervisor_is_told_once_that_a_sign_off_is_void(signed, change):
    assert told() == []
    change(signed)
    expected = [("supervisor", "Your sign-off of Europe is void", url(signed, "sign-off", "europe"))]
    assert told() == expected
    barge_bid(signed, 352)
    assert told() == expected
    signed.sign("europe")
    assert told() == []


def test_what_is_timed_after_the_close_or_only_comments_voids_nothing(signed):
    send(signed, "L1,{day} 16:45,Oak,barge,bid,300,,,,,", "L2,{day} 16:31,Oak,swap,deal,300,1000,,,Oak,Elm")
    send(signed, "L1,{day} 16:50,Oak,barge,bid,310,,,,,")
    row = signed.submission("C1")
    remarked = replace(row.as_fact(), comment="Recap seen.", channel="phone")
    amend(row, remarked, revision=1, reason="Recap.", **signed.by("contributor"))
    assert (set(standing_sign_offs(signed.run())), told()) == ({"asia", "europe"}, [])
    assert publish("small", signed.day, **signed.by("editor")).run == signed.run().run


def test_a_late_bid_that_is_retimed_to_before_the_close_voids_it(signed):
    send(signed, "L1,{day} 16:45,Oak,barge,bid,300,,,,,")
    assert set(standing_sign_offs(send(signed, "L1,{day} 16:30,Oak,barge,bid,300,,,,,"))) == {"asia"}
