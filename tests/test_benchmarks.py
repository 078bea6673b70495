import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest
from django.db import connection

from assessments.core.sequence import assess_days
from assessments.methodologies import builtin_catalogue
from benchmarks import holds, market
from benchmarks.figures import Figure, side_by_side, table
from benchmarks.targets import NAMES
from pricedesk.demo.trading import PUSH, Trading
from tests.conftest import ROOT
from tests.desk import DAY


def test_a_target_is_judged_on_the_ratio_or_with_no_baseline_on_the_figure():
    figures = [
        Figure("Slow", 3.2, "s", 1.0, "a check", ("at most", 3)),
        Figure("Lean", 120.4, "MB", target=("under", 300)),
    ]
    assert table(("SQLite", figure) for figure in figures).splitlines()[2:] == [
        "| Slow | SQLite | 3.20 s | 1.00 s, a check | 3.20 | at most 3 | **no** |",
        "| Lean | SQLite | 120 MB |  |  | under 300 MB | yes |",
    ]


def test_trials_take_turns_and_each_gives_its_median():
    clock = iter([1, 2, 3, 4, 50, 60])
    assert side_by_side([lambda: next(clock), lambda: -next(clock)], 3) == [4, -3]


def test_made_up_trading_has_the_count_asked_for_and_is_the_same_each_time():
    rows = market.submissions(DAY, 700)
    assert len({row["ref"] for row in rows}) == 700
    assert rows == market.submissions(DAY, 700)


def test_none_of_a_busy_days_trading_is_held():
    catalogue, day = builtin_catalogue(), date(2026, 7, 15)
    submissions = holds.submitted(market.submissions(day, 2000), catalogue)
    facts = replace(holds.reference_facts(catalogue, market.CODE, [day]), submissions=submissions)
    (assessment,) = assess_days(catalogue, market.CODE, [day], facts)
    assert len(assessment.outcomes) == 2000
    assert [outcome.ref for outcome in assessment.outcomes if outcome.outcome == "held"] == []


def test_under_one_honestly_traded_price_in_fifty_gains_a_hold():
    tally = holds.measure(date(2025, 10, 10), 19)
    assert len(tally.days) == 15
    assert 3000 < tally.traded < tally.prices
    assert tally.gained * 50 < tally.traded


def test_the_count_of_holds_finds_a_push():
    class Pushed(Trading):
        def trade(self, troubles, *, quiet):
            return super().trade([PUSH, "unusual"], quiet=quiet)

    honest, pushed = (holds.measure(date(2025, 10, 8), 1, trading) for trading in (Trading, Pushed))
    assert (honest.gained, honest.inherited) == (0, 0)
    # The released texts hold the unusual deal too, so that hold is not gained.
    assert (pushed.gained, pushed.by_flag, pushed.held_before) == (1, {"influence": 1}, 1)


@pytest.mark.slow
def test_every_target_is_measured_at_the_smallest_scale_and_passes_its_checks():
    command = [sys.executable, "-m", "benchmarks", "--scale", "small", "--database", connection.vendor]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stderr[-3000:]
    assert done.stderr.count("Measuring ") == len(NAMES)
    assert "| Submissions acknowledged and stored |" in done.stdout
