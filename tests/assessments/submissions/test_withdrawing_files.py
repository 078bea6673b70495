import pytest

from assessments.submissions.models import Submission
from tests.assessments.submissions.test_import import run  # noqa: F401

HEADER = "ref,time,source,market,kind,price,Status\n"
DONE = HEADER + "B1,2019-07-01 10:00,Birch,barge,deal,350,Done\n"
BARE = HEADER + "B1,,Birch,,,,Cancelled\n"


@pytest.mark.parametrize(
    ("later", "options"),
    [
        (DONE.replace("Done", "CXL"), ()),
        (DONE.replace("Done", "Cancelled"), ("--where", "Status=Done")),
        (BARE, ()),
    ],
)
def test_a_later_file_withdraws_a_deal_and_is_harmless_to_repeat(desk, run, later, options):  # noqa: F811
    run(deals=DONE)
    assert "0 new, 1 amended" in run(*options, later=later)
    stored = desk.submission("B1")
    assert (stored.withdrawn, stored.price, stored.revision) == (stored.time, 350, 2)
    assert "0 new, 0 amended, 1 unchanged" in run(*options, later=later)


def test_a_contributor_cannot_withdraw_or_find_another_s_deal(desk, run):  # noqa: F811
    unknown = run(later=BARE, user="contributor")
    assert "nothing to withdraw: 'B1'" in unknown
    run(deals=DONE)
    assert run(later=BARE, user="contributor") == unknown
    assert desk.submission("B1").withdrawn is None


def test_a_file_with_no_refs_adds_nothing_when_it_is_sent_again_in_another_order(desk, run):  # noqa: F811
    header, rows = "Time,Market,Bid,Offer\n", ["2019-07-01 10:00,barge,1,2\n", "2019-07-01 11:00,barge,3,4\n"]
    assert "4 new" in run("--source", "Birch", quotes=header + "".join(rows))
    assert "0 new, 0 amended, 4 unchanged" in run("--source", "Birch", quotes=header + "".join(rows[::-1]))
    assert Submission.objects.count() == 4


def test_an_answer_is_remembered_for_its_source(desk, run):  # noqa: F811
    pending = DONE.replace("Done", "Pending")
    assert "--answer status:Pending=withdraw" in run("--source", "Birch", deals=pending, status=2)
    run("--source", "Birch", "--answer", "status:Pending=read", deals=pending)
    assert "1 new" in run("--source", "Birch", deals=pending.replace("B1", "B2"))
