import csv
import io
import json
from datetime import date, timedelta
from decimal import Decimal

import pytest

from accounts.errors import Refused
from assessments.cases.services.decisions import decide, review_decision
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.runs.models import Price
from compliance.backtests.running import Trial
from compliance.backtests.summary import Tally
from compliance.consultations.models.consultations import Backtest, BacktestProgress
from compliance.consultations.services import backtests
from ledger.models import Entry
from tests.compliance.consultations import support as s
from tests.conftest import run_command
from tests.desk import DAY

NEXT = date(2019, 7, 2)


def under(*changes, more=""):
    """Each price that differs, by day of the month and series."""
    moves = (move for day in Trial(s.variant(*changes, more=more)) for move in day)
    return {(m.day.day, m.series): (m.effect, m.move) for m in moves if m.effect != "same"}


def two_days(desk):
    desk.trade()
    desk.publish()
    desk.go_to(NEXT)
    desk.trade()
    desk.send(
        """
        ref,time,source,market,kind,price,volume,start,end,buyer,seller
        C3,{day} 16:00,Elm,cargo,deal,404,12000,{start},{end},Elm,Fir
        """
    )
    desk.publish()


def test_moves_feed_later_days_and_nothing_is_written(desk):
    two_days(desk)
    desk.go_to(date(2019, 7, 3))
    desk.trade()
    entries = Entry.objects.count()
    assert under() == {}
    assert under(("min = 10000", "min = 15000")) == {
        (2, "cargo"): ("moved", Decimal(-2)),
        (2, "cargo-avg"): ("moved", Decimal(-1)),
    }
    # The first day's 402 rounds to 400, and the second day's average reads that, not the published 402.
    rounded = under(('name = "Cargo"', 'name = "Cargo"\nround = 5'))
    assert (rounded[1, "cargo"], rounded[2, "cargo-avg"]) == (("moved", -2), ("moved", Decimal("-0.5")))
    assert Entry.objects.count() == entries


def test_it_shows_days_with_no_price_and_series_started_and_ended(desk):
    two_days(desk)
    rules = s.variant(("max = 25000", "max = 15000"), ("series.netback", "series.margin"))
    tally = Tally(trial := Trial(rules))
    for moves in trial:
        tally.add(moves)
    effects = {effect.code: effect for effect in tally.summary().effects}
    assert effects["cargo"].none_on == (DAY,)
    assert [(effects[c].change, effects[c].prices) for c in ("margin", "netback")] == [
        ("started", 2),
        ("ended", 2),
    ]


def test_a_future_version_is_tested_with_the_figures_that_it_brings_in(desk):
    two_days(desk)
    changes = ("2019-01-01", "2030-01-01"), ('"japan - freight"', '"japan - freight - fee"')
    found = under(*changes, more="[parameters]\nfee = { from = { 2030-01-01 = 3 } }")
    assert found == {(day, "netback"): ("moved", -3) for day in (1, 2)}


def test_rulings_stand_where_they_still_apply_and_hindsight_stays_out(desk):
    desk.trade()
    desk.send(
        """
        ref,time,source,market,kind,price,volume,start,end,buyer,seller
        C9,{day} 16:00,Elm,cargo,deal,460,20000,{start},{end},Elm,Fir
        """
    )
    desk.run()
    decision = decide(desk.submission("C9"), include=False, reason="Out of line.", **desk.by("editor"))
    if decision.state == "waiting":
        review_decision(decision, approve=True, **desk.by("director"))
    figures = {"low": Decimal(360), "high": Decimal(360), "metric": "relative-value", "reason": "Firmer."}
    judgment = propose_judgment("small", DAY, "barge", None, **figures, **desk.by("reporter"))
    review_judgment(judgment, agree=True, **desk.by("editor"))
    desk.publish()
    desk.send("date,series,value\n{day},freight,99")
    desk.send("ref,time,source,market,kind,price\nL1,{day} 16:30,Fir,japan,deal,441")
    assert under() == under(("min = 10000", "min = 9000")) == {}
    unscreened = under(('name = "Cargo"', 'name = "Cargo"\nscreening.off = "all"'))
    assert unscreened[1, "cargo"] == ("moved", 58) and (1, "barge") not in unscreened


def test_a_task_runs_it_once_reports_progress_and_takes_over_from_a_dead_worker(desk):
    row = s.drafted(desk)
    with pytest.raises(Refused, match="published nothing"):
        backtests.request_backtest(row, **desk.by("editor"))
    two_days(desk)
    prices = Price.objects.count()
    backtests.request_backtest(row, **desk.by("editor"))
    with pytest.raises(Refused, match="still running"):
        backtests.request_backtest(row, **desk.by("editor"))
    BacktestProgress.objects.update(alive_at=desk.now, attempts=1)
    backtests.run_waiting(clock=lambda: desk.now)
    assert Backtest.objects.get().finished_at is None
    seen = set()

    def clock():
        seen.update(BacktestProgress.objects.values_list("done", "total"))
        desk.now += timedelta(minutes=4)
        return desk.now

    backtests.run_waiting(clock=clock)
    done = Backtest.objects.get()
    assert {(1, 2), (2, 2)} <= seen and not BacktestProgress.objects.exists()
    assert [(e.code, e.mean) for e in backtests.summary_of(done).effects] == [("netback", -5)]
    assert b"netback,moved,usd/t,2019-07-02/2019-07-02,370.00" in backtests.rows_of(done)
    assert Price.objects.count() == prices


def test_on_the_demo_the_2012_version_moves_the_far_east_index(built_demo):
    def backtest(against, *more, status=0):
        return run_command(
            built_demo, "backtest", "--methodology", "intl-lpg", "--against", against, *more, status=status
        )

    days = [json.loads(line) for line in backtest("2012-05", "--format", "json").stdout.splitlines()]
    index = [price for day in days for price in day["prices"] if price["series"] == "propane-fei"]
    assert len(index) == len(days) and any(price["effect"] == "moved" for price in index)
    assert all(Decimal(p["tested"]) - Decimal(p["published"]) == Decimal(p["move"]) for p in index)
    # The demo has a correction, which the version in force reproduces too.
    same = csv.DictReader(io.StringIO(backtest("2019-06", "--format", "csv").stdout))
    assert {row["effect"] for row in same} == {"same"}
    assert "2012-05, 2019-06" in backtest("2013", status=2).stderr
