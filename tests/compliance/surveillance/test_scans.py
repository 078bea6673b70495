from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from assessments.core.codec import decode
from assessments.runs.models import Price, Run
from assessments.submissions.services.recording import amend, withdraw
from compliance.surveillance.models import Alert, MarketDay, Occurrence, Scan
from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.patterns.records import Session
from compliance.surveillance.services import index, scans
from compliance.surveillance.services.alerts import add_note, close_alert
from compliance.surveillance.services.settings import set_thresholds
from tests.compliance.surveillance.staging import HEADER, TRIP, watch
from tests.desk import DAY


def told(name):
    return list(Message.objects.filter(user__username=name, route="alert").values_list("subject", flat=True))


def test_the_nights_scan_raises_one_alert_for_an_episode_and_changes_no_price(desk, alert):
    assert (alert.pattern, alert.market, alert.subject) == ("round-trip", "barge", "<b>Birch, Alder")
    assert alert.due_at - alert.raised_at == timedelta(14)
    assert told("compliance") == [f"Alert {alert.pk} is open"] and told("editor") == []

    scans.watch(clock=lambda: desk.now)
    assert Scan.objects.count() == 1 and Run.objects.count() == 1

    desk.send(TRIP.replace("T1", "T3").replace("T2", "T4"))
    desk.run()
    watch(desk)
    MarketDay.objects.all().delete()
    watch(desk)
    assert [(scan.raised, scan.failed) for scan in Scan.objects.order_by("pk")] == [(1, []), (0, []), (0, [])]
    assert Occurrence.objects.count() == 2 and Alert.objects.get().last_day == DAY + timedelta(1)
    with pytest.raises(Stale, match="seen again"):
        close_alert(alert, conclusion="ordinary", reasons="Seen.", seen=1, **desk.by("compliance"))

    desk.go_to(DAY + timedelta(20))
    watch(desk)
    watch(desk)
    assert told("director") == [f"Alert {alert.pk} is overdue"]


def test_only_compliance_closes_an_alert_and_explained_needs_an_explanation(desk, alert):
    for name in ("editor", "director", "auditor"):
        with pytest.raises(Forbidden):
            close_alert(alert, conclusion="ordinary", reasons="Seen.", **desk.by(name))
        with pytest.raises(Forbidden):
            add_note(alert, kind="note", text="Seen.", **desk.by(name))
    with pytest.raises(Refused, match="explanation first"):
        close_alert(alert, conclusion="explained", reasons="Seen.", **desk.by("compliance"))
    with pytest.raises(Refused, match="company and person"):
        add_note(alert, kind="explanation", text="A customer cancelled.", **desk.by("compliance"))
    close_alert(alert, conclusion="referred", reasons="No answer.", **desk.by("compliance"))
    assert told("director") == [f"Alert {alert.pk} is referred to you"]
    with pytest.raises(Stale, match="already closed"):
        close_alert(alert, conclusion="ordinary", reasons="Seen.", **desk.by("compliance"))
    watch(desk)
    assert Alert.objects.count() == 1


def test_amended_orders_real_assessments_and_late_cancellations_reach_the_patterns(desk):
    changes = {"walk_revisions": 2, "cancel_count": 1, "influence_percent": Decimal("1.5")}
    set_thresholds(changes, reason="A small desk.", **desk.by("compliance"))
    desk.trade()
    for minute, price in enumerate((340, 345, 353)):
        desk.send(f"{HEADER}\nW,{{day}} 12:0{minute},Gum,barge,bid,{price},,,")
    desk.send(f"{HEADER}\nB1,{{day}} 10:00,Alder,barge,bid,330,,,")
    desk.publish()
    published = list(Price.objects.values_list("value"))
    withdraw(desk.submission("C1"), revision=1, reason="Called off.", **desk.by("reporter"))
    remarked = desk.submission("C2")
    amend(
        remarked,
        replace(remarked.as_fact(), comment="Fine."),
        revision=1,
        reason="Note.",
        **desk.by("reporter"),
    )
    watch(desk)
    found = {(each.alert.pattern, each.alert.subject): each.summary for each in Occurrence.objects.all()}
    assert set(found) == {("walking", "Gum"), ("influence", "Gum"), ("cancellations", "Alder")}
    assert "raised its bid 2 times in a row, from 340.00 to 353.00" in found["walking", "Gum"]
    assert "11.50 lower" in found["influence", "Gum"]
    assert list(Price.objects.values_list("value")) == published


def test_a_group_whose_order_only_shows_up_a_held_deal_has_no_influence(desk):
    desk.send(f"""{HEADER}
A,{{day}} 10:00,Alder,barge,bid,340,,,
B,{{day}} 10:00,Birch,barge,offer,352,,,
C,{{day}} 11:00,Cedar,barge,deal,350,1000,Cedar,Elm
D,{{day}} 15:00,Damson,barge,deal,361,1000,Damson,Fir""")
    assert desk.run().outcomes["damson", "D"].outcome == "held"
    watch(desk)
    assert Scan.objects.get().failed == [] and not Alert.objects.filter(subject="Birch").exists()


def test_the_index_knows_groups_confirmations_and_pricing_days(desk):
    desk.send("name,group\nAlder,Wood\nAsh,Wood", by="admin")
    desk.send(
        f"{HEADER}\nA,{{day}} 10:00,Ash,barge,deal,350,1000,Ash,Birch\n"
        "B,{day} 10:05,Birch,barge,deal,350,1000,Ash,Birch"
    )
    desk.run()
    for day in (date(2019, 8, 29), date(2019, 8, 30)):
        desk.go_to(day)
        desk.run()
    assert index.catch_up() == [] and index.unread_runs() == []
    rows = MarketDay.objects.filter(market="barge").order_by("day")
    sessions = [decode(Session, row.session) for row in rows]
    assert [session.pricing_day for session in sessions] == [False, False, True]
    [deal] = sessions[0].reports
    assert (deal.source, deal.reporters, deal.buyer) == ("Ash", ("Wood", "Birch"), "Wood")
    assert rows[0].shares == {"Wood": [0.5, 500], "Birch": [0.5, 500]}


@pytest.mark.usefixtures("server_log")
def test_a_scan_holds_no_lock_while_it_computes_and_outlives_a_lost_worker_and_a_fault(
    desk, monkeypatch, caplog
):
    desk.send(TRIP)
    desk.run()
    scan, depth, depths = (
        scans.request_scan(DAY, DAY, **desk.by("director")),
        len(connection.atomic_blocks),
        [],
    )
    assert scans.request_scan(DAY, DAY, **desk.by("director")) == scan

    source = "Alder"  # a traceback quotes the line that raised

    def find(sessions, *_):
        depths.append(len(connection.atomic_blocks))
        if len(depths) == 1:
            raise SystemExit
        if not sessions[0].reports:
            raise ValueError(source)
        return ()

    monkeypatch.setitem(PATTERNS, "concentration", PATTERNS["concentration"]._replace(find=find))
    with pytest.raises(SystemExit):
        scans.watch(clock=lambda: desk.now)
    scans.watch(clock=lambda: desk.now + timedelta(minutes=59))
    assert len(depths) == 1
    scans.watch(clock=lambda: desk.now + timedelta(hours=1))
    scan.refresh_from_db()
    assert (scan.raised, scan.failed) == (1, ["cargo", "japan", "swap"])
    assert set(depths) == {depth} and "Alder" not in caplog.text
    assert "in find" in caplog.text and "ValueError (its message is withheld)" in caplog.text


def test_bad_thresholds_and_periods_are_refused(desk):
    for changes, words in (
        ({"trip_days": Decimal("1.5")}, "whole number from 0 to 30"),
        ({"walk_percent": Decimal("NaN")}, "out of range"),
        ({"nothing": 1}, "no such"),
        ({"trip_days": 3}, "Nothing was changed"),
    ):
        with pytest.raises(Refused, match=words):
            set_thresholds(changes, reason="Why.", **desk.by("compliance"))
    with pytest.raises(Stale):
        set_thresholds({"trip_days": 4}, reason="Why.", seen=7, **desk.by("compliance"))
    with pytest.raises(Forbidden):
        set_thresholds({"trip_days": 4}, reason="Why.", **desk.by("editor"))
    with pytest.raises(Forbidden):
        scans.request_scan(DAY, DAY, **desk.by("auditor"))
    for last, words in ((DAY - timedelta(1), "ends before"), (DAY, "No day")):
        with pytest.raises(Refused, match=words):
            scans.request_scan(DAY, last, **desk.by("compliance"))
