"""The demo's made-up market raises only the doubts that it stages."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from assessments.core.schedule import Schedule
from assessments.core.sequence import assess_days
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from benchmarks.holds import reference_facts
from pricedesk.demo.curve_market import jump
from pricedesk.demo.levels import MARKET
from pricedesk.demo.trading import PUSH, Trading, as_csv
from tests.assessments.core.curves.support import TUESDAY, daily, lpg, months, swaps, wander
from tests.assessments.core.support import CATALOGUE, CLOSURES, Day, decision, on, run, value
from tests.released import released_catalogue


def schedule(code, day):
    return Schedule(CATALOGUE.in_force(code, day), CLOSURES)


def submitted(rows):
    return read_bytes(as_csv(list(rows)), "demo.csv", CATALOGUE, Layout()).submissions


def doubts(day):
    return [(p.series, str(p.period), check.code) for p in day.assessment.prices for check in p.checks]


def staged(trouble, day):
    """The submissions in the trouble's market, on a day that has that trouble alone."""
    market = MARKET["troubles"][trouble]["market"]
    version = CATALOGUE.holder_of(market, day)
    rows = Trading(schedule(version.code, day), day, version.series[market].region).trade(
        [trouble], quiet=False
    )
    return submitted(row for row in rows if row["market"] == market)


def assessed(submissions, day, catalogue=CATALOGUE, decisions=()):
    code = catalogue.holder_of(submissions[0].market, day).code
    facts = replace(reference_facts(catalogue, code, [day]), submissions=submissions, decisions=decisions)
    return Day(next(assess_days(catalogue, code, [day], facts)))


SOME_DAYS = [date(2026, 1, 30), date(2026, 4, 15), date(2026, 7, 2), date(2026, 12, 18)]


@pytest.mark.parametrize("day", SOME_DAYS, ids=str)
def test_the_released_text_lets_the_staged_push_through_and_todays_holds_it(day):
    *honest, offer, deal = reports = staged(PUSH, day)
    fair = assessed(honest, day).price(deal.market).value
    released = assessed(reports, day, released_catalogue())
    assert (released.status(deal.market), released.fates(offer, deal)) == ("ok", ["used", "used"])
    assert released.price(deal.market).value > fair * Decimal("1.03")

    now = assessed(reports, day)
    assert (now.status(deal.market), now.fate(deal)) == ("review", "held influence")
    decided = assessed(reports, day, decisions=[decision(deal, "influence", include=False)])
    assert (decided.status(deal.market), decided.price(deal.market).value) == ("ok", fair)


@pytest.mark.parametrize("day", SOME_DAYS[1:3], ids=str)
@pytest.mark.parametrize("trouble", MARKET["troubles"])
def test_each_staged_trouble_is_held_for_its_flag(trouble, day):
    outcomes = assessed(staged(trouble, day), day).assessment.outcomes
    flags = {flag for outcome in outcomes if outcome.outcome == "held" for flag in outcome.reasons}
    assert MARKET["troubles"][trouble].get("flag", trouble) in flags


def test_brent_has_three_forward_months_each_a_little_cheaper():
    values = reference_facts(CATALOGUE, "intl-lpg", [date(2026, 7, 2)]).values
    prices = run(*values, day="2026-07-02").assessment.prices
    months = {str(p.period): p.value for p in prices if p.series == "crude-brent-futures"}
    assert list(months) == ["2026-09", "2026-10", "2026-11"]
    assert months["2026-09"] > months["2026-10"] > months["2026-11"]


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
