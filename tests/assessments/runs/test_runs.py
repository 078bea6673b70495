from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest

from accounts.errors import Refused
from assessments.cases.models import Flag
from assessments.core.errors import InputError
from assessments.core.facts import Facts
from assessments.core.results import Assessment
from assessments.core.snapshots import opened
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import set_closure
from assessments.runs import tasks
from assessments.runs.models import DayState, Run
from assessments.runs.services.days import latest_day
from assessments.runs.services.prices import changes_on
from assessments.runs.services.running import run_day
from assessments.runs.services.snapshots import read_snapshot
from assessments.runs.services.sweeps import assess_due, mark_timestamps
from tests.desk import DAY

NEXT = DAY + timedelta(1)
BARGES = "ref,time,source,market,kind,price,volume,buyer,seller\n"


def value(day, series):
    return day.assessment.price(series).value


def sweep(now):
    mark_timestamps(now=now)
    return [day for _, day in assess_due(now=now)]


def test_a_run_stores_what_it_read_and_what_it_made(desk):
    desk.send("date,series,value\n2019-01-02,freight,30\n2019-07-02,freight,199")
    desk.trade()
    made = desk.run()
    stored = latest_day("small", DAY)
    stored.facts = opened(Facts, read_snapshot(stored.run.inputs))
    assert opened(Assessment, read_snapshot(stored.run.result)) == made.assessment
    assert [value(stored, code) for code in ("cargo", "barge", "netback")] == [402, 352, 370]
    assert {row.ref for row in stored.facts.submissions} == {"C1", "C2", "B1", "B2", "J1"}
    assert [(row.series, row.value) for row in stored.facts.values] == [("freight", 70)]
    assert (
        stored.facts.instants["Europe/London 2019-07-01 16:30:00"].isoformat() == "2019-07-01T15:30:00+00:00"
    )
    assert read_snapshot(stored.run.inputs)["snapshot"] == 2
    assert date(2019, 8, 26) in stored.facts.closures["england"]
    assert (stored.run.version.version, stored.run.engine) == ("2019-01", "1")


def test_a_day_is_stored_again_only_when_something_it_reads_has_changed(desk):
    desk.trade()
    first = desk.run().run
    desk.send("date,series,value\n2019-01-02,freight,1")
    assert desk.run().run == first
    desk.send("date,series,value\n{day},freight,71")
    second = desk.run().run
    assert second != first
    assert second.region_digests["asia"] == first.region_digests["asia"]
    assert second.region_digests["europe"] != first.region_digests["europe"]


def test_a_run_sees_new_data_even_if_the_work_queue_was_lost(desk):
    desk.trade()
    desk.run()
    desk.send("date,series,value\n{day},freight,40")
    DayState.objects.update(due_since=None)
    assert value(desk.run(), "netback") == 400


def test_a_closed_day_and_a_day_before_any_version_are_refused_and_store_nothing(desk):
    with pytest.raises(Refused, match="2019-07-06 is not a publication day"):
        run_day("small", date(2019, 7, 6), now=desk.now)
    with pytest.raises(InputError, match="no version in force on 2018-12-31"):
        run_day("small", date(2018, 12, 31), now=desk.now)
    assert not Run.objects.exists()
    assert not DayState.objects.exists()


def test_flags_follow_the_screening(desk):
    desk.send("name,group\nElm,Elm Group\nElm Shipping,Elm Group")
    desk.send(BARGES + "D1,{day} 12:00,Elm,barge,deal,350,900,Elm,ELM  shipping")
    desk.run()
    assert list(Flag.objects.values_list("test", "cleared_at")) == [("affiliate", None)]
    desk.send("name,group,to\nElm Shipping,Elm Group,2019-06-30")
    assert desk.run().assessment.price("barge").status == "ok"
    assert Flag.objects.get().cleared_at == desk.now


def test_published_prices_feed_later_days_and_imported_history_never_replaces_them(desk):
    desk.send("date,series,value\n2019-06-28,cargo,390\n{day},cargo,111", by="admin")
    desk.trade()
    assert [value(desk.run(), code) for code in ("cargo", "cargo-avg", "index")] == [402, 402, 320]
    assert changes_on(desk.run())["cargo", desk.run().price("cargo").period] == 12
    desk.publish()
    desk.go_to(NEXT)
    desk.send("""
        ref,time,source,market,kind,price,volume,start,end
        N1,{day} 15:00,Alder,cargo,deal,405,20000,{start},{end}
    """)
    assert value(desk.run(), "cargo-avg") == Decimal("403.50")


def test_data_that_arrives_after_publication_changes_nothing(desk):
    desk.trade()
    published = desk.publish().run
    desk.send(BARGES + "D9,{day} 16:00,Elm,barge,deal,353,900,Elm,Fir")
    assert desk.run().run == published
    assert not DayState.objects.exists()


def test_the_desk_remembers_who_deals_in_a_market_and_in_what_size(desk):
    days = [day for day in (date(2019, 1, 2) + timedelta(n) for n in range(30)) if day.weekday() < 5]
    old = "".join(f"O{n},{day} 12:00,Oak,barge,deal,350,1000,Oak,Pine\n" for n, day in enumerate(days))
    recent = "".join(f"R{n},2019-06-{n} 12:00,Elm,barge,deal,350,100,Elm,Fir\n" for n in range(24, 29))
    today = "T1,{day} 12:00,Elm,barge,deal,350,500,Elm,Oak\nT2,{day} 13:00,Elm,barge,deal,350,501,Elm,Yew"
    desk.send(BARGES + old + recent + today)
    outcomes = {outcome.ref: outcome.reasons for outcome in desk.run().assessment.outcomes}
    assert outcomes == {"T1": [], "T2": ["unusual", "volume"]}
    desk.send(BARGES + recent.replace(",100,Elm,Fir", ",200,Elm,Yew"))
    assert [outcome.reasons for outcome in desk.run().assessment.outcomes] == [[], []]


def test_each_timestamp_starts_a_run_once(desk):
    sweep(datetime(2019, 7, 1, 8, 59, tzinfo=UTC))
    assert latest_day("small", DAY) is None
    singapore, london = datetime(2019, 7, 1, 9, tzinfo=UTC), datetime(2019, 7, 1, 15, 30, tzinfo=UTC)
    assert sweep(singapore) == [DAY]
    assert sweep(london - timedelta(seconds=1)) == []
    assert sweep(london) == [DAY]
    assert sweep(london + timedelta(minutes=5)) == []


def test_the_sweep_catches_up_after_downtime_and_skips_closed_days(desk):
    assert sweep(datetime(2019, 7, 2, 8, tzinfo=UTC)) == [date(2019, 6, 28), DAY]


def test_new_data_makes_its_day_due_but_old_data_is_only_history(desk, django_capture_on_commit_callbacks):
    desk.send(BARGES + "H1,2019-05-01 12:00,Elm,barge,deal,350,900,Elm,Fir")
    assert assess_due(now=desk.now) == []
    with django_capture_on_commit_callbacks() as after_commit:
        desk.trade()
    assert after_commit
    tasks.assess_due()
    assert value(latest_day("small", DAY), "cargo") == 402
    assert assess_due(now=desk.now) == []


def test_a_closure_takes_the_day_out_until_it_is_reopened(desk):
    desk.go_to(NEXT, time(8))
    with pytest.raises(Refused, match="role of admin"):
        set_closure(desk_catalogue(), "england", NEXT, closed=True, reason="Strike", **desk.by("editor"))
    set_closure(desk_catalogue(), "england", NEXT, closed=True, reason="Strike", **desk.by("admin"))
    with pytest.raises(Refused, match="not a publication day"):
        desk.run()
    closure = set_closure(
        desk_catalogue(), "england", NEXT, closed=False, reason="Called off", **desk.by("admin")
    )
    assert desk.run().assessment.prices
    assert [row.history_change_reason for row in closure.history.all()] == ["Called off", "Strike"]


def test_a_published_day_cannot_be_closed(desk):
    desk.trade()
    desk.publish()
    with pytest.raises(Refused, match="already published"):
        set_closure(desk_catalogue(), "england", DAY, closed=True, reason="Oops", **desk.by("admin"))
