"""The demo's made-up market raises only the doubts that it stages."""

from datetime import date
from decimal import Decimal

import pytest

from assessments.core.schedule import Schedule
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from pricedesk.demo.curve_market import jump
from pricedesk.demo.levels import MARKET
from pricedesk.demo.trading import Trading, as_csv
from tests.assessments.core.curves.support import TUESDAY, daily, lpg, months, swaps, wander
from tests.assessments.core.support import CATALOGUE, CLOSURES, on, run, value


def schedule(code, day):
    return Schedule(CATALOGUE.in_force(code, day), CLOSURES)


def submitted(rows):
    return read_bytes(as_csv(list(rows)), "demo.csv", CATALOGUE, Layout()).submissions


def doubts(day):
    return [(p.series, str(p.period), check.code) for p in day.assessment.prices for check in p.checks]


@pytest.mark.parametrize("day", [date(2026, 7, 2), date(2026, 12, 18)])
def test_its_swap_months_agree_with_their_quarters_and_years(day):
    open_on = schedule("intl-lpg", day)
    codes = {code for code, series in open_on.methodology.series.items() if series.swap}
    rows = [
        row
        for region in ("europe", "americas")
        for row in Trading(open_on, day, region).trade((), quiet=False)
    ]
    made = run(*submitted(row for row in rows if row["market"] in codes), day=day).assessment.prices
    curves = lpg(*(p.as_value(day) for p in made if p.series in codes and p.value is not None), day=day)
    assert sum(p.origin == "assessed" and p.period.shape != "month" for p in curves.assessment.prices) > 20
    assert doubts(curves) == []


def test_the_staged_jump_moves_one_month_and_not_the_whole_curve():
    day, code = on(TUESDAY), MARKET["curves"]["jumps"]
    spots = [
        row for name in ("propane", "butane") for row in daily(f"{name}-cif-ara-large", wander(30, 500), day)
    ]
    given = [*spots, *swaps("nwe", months("2022-11", [500] * 37))]
    steady = [p for p in lpg(*given).assessment.prices if p.series == code]
    assert {p.value for p in steady} == {Decimal(500)}
    before = [value(code, 500, p.period, "2022-10-31") for p in steady]
    quotes = submitted(jump(schedule("lpg-curves", day), day, {(code, p.period): 500.0 for p in steady}))
    assert doubts(lpg(*given, *before, *quotes)) == [(code, "2023-01", "move")]
