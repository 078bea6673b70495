from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.core.catalogue import Catalogue
from assessments.core.precedents import DealHistory
from assessments.core.schedule import Schedule
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around, set_closure
from assessments.runs.models import DealSummary
from assessments.runs.services.gathering import gather
from assessments.submissions.models import Submission
from tests.desk import DAY, small_methodology

HEADER = "ref,time,source,market,kind,price,volume,buyer,seller\n"
# From beyond the volume test's reach up to the day before.
DAYS = [day for day in (DAY - timedelta(n) for n in range(130, 0, -3)) if day.weekday() < 5]
LAST = DAYS[-1]


def deal(ref, day, volume=1000, buyer="Elm", seller="Fir"):
    return f"{ref},{day} 12:00,{buyer},barge,deal,350,{volume},{buyer},{seller}\n"


@pytest.fixture
def dealt(desk):
    earlier = [deal(f"E{n}", day, 1000 + n) for n, day in enumerate(DAYS)]
    rare = deal("O1", DAYS[0], buyer="Oak") + deal("O2", LAST, 1200, buyer="Ash")
    today = deal("T1", DAY, buyer="Oak", seller="Yew") + deal("T2", DAY, buyer="Ash")
    desk.send(HEADER + "".join(earlier) + rare + today)
    return desk


def on_desk(keep=True):
    catalogue = desk_catalogue()
    return gather(catalogue, catalogue.in_force("small", DAY), DAY, keep=keep).precedents


def from_every_deal(rules=None):
    schedule = Schedule(rules or small_methodology(), closures_around(DAY))
    history = DealHistory(schedule, Submission.objects.as_facts())
    return history.precedents(DAY, Submission.objects.filter(day=DAY).as_facts())


def test_summaries_say_what_every_deal_would(dealt):
    [made] = on_desk()
    assert (made.established, made.seen) == (True, ("ash", "fir", "oak"))
    assert (made,) == on_desk() == from_every_deal()


def test_a_market_may_look_further_back_than_the_summaries_go(dealt):
    source = small_methodology().source.replace(
        'name = "Barge"', 'name = "Barge"\nscreening.volume_days = 85'
    )
    rules = parse_methodology(source, "further.toml")
    assert on_desk() != gather(Catalogue([rules]), rules, DAY).precedents == from_every_deal(rules)


def test_a_day_is_summarised_once_and_only_for_a_run(dealt):
    on_desk(keep=False)
    assert not DealSummary.objects.exists()
    dealt.run()
    assert DealSummary.objects.filter(day=LAST).exists()
    with CaptureQueriesContext(connection) as queries:
        on_desk()
    assert all(query["sql"].startswith("SELECT") for query in queries)


@pytest.mark.parametrize("change", ["late deal", "amendment", "closure"])
def test_a_change_to_an_earlier_day_outdates_its_summary(dealt, change):
    before = on_desk()
    if change == "closure":
        set_closure(desk_catalogue(), "england", LAST, closed=True, reason="Strike", **dealt.by("admin"))
    else:
        dealt.send(HEADER + deal("O2" if change == "amendment" else "O3", LAST, buyer="Ash", seller="Yew"))
    assert before != on_desk() == from_every_deal()


def test_a_summary_that_was_tampered_with_is_made_again(dealt):
    before, other = on_desk(), DealSummary.objects.exclude(day=LAST).latest("day")
    DealSummary.objects.filter(day=LAST).update(signed=other.signed)
    assert on_desk() == before
    assert DealSummary.objects.get(day=LAST).signed != other.signed
