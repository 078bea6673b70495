"""What holds of every curve, on random quotes."""

import csv
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from assessments.core.assess import assess
from assessments.core.codec import decode, encode
from assessments.core.curves.drafts import months_of
from assessments.core.curves.monitoring import trials
from assessments.core.curves.needs import front_months, spots_needed
from assessments.core.facts import Facts
from assessments.core.needs import outside_series, values_needed
from assessments.core.numbers import mean
from assessments.core.schedule import Schedule
from assessments.core.units import price_factor
from assessments.methodologies.curves import unmet_inputs
from tests.assessments.core.curves.support import NWE, TUESDAY, fronts, months, open_days, swaps
from tests.assessments.core.support import CATALOGUE, CLOSURES, VERSIONS, Market, facts_of, on, shared, value

LPG, COAL = (CATALOGUE.versions(code)[0] for code in ("lpg-curves", "coal-curves"))


def facts_for(rules, day, given):
    facts = facts_of(*given)
    return replace(facts, outside=outside_series(CATALOGUE, rules, day, facts.submissions, CLOSURES))


def random_day(rules, seed):
    """A patchy history, and the day's assessments and quotes, with no regard for arbitrage."""
    chance = Random(seed)
    day = chance.choice(open_days("2023-10-31", 200))
    history, given, schedule = open_days(day, 170)[:: chance.choice([1, 2, 7])], [], Schedule(rules, CLOSURES)
    trend = {each: chance.randrange(-9, 9) for each in (*history, day)}

    def figure(each):
        return 90 + trend[each] + Decimal(chance.randrange(chance.choice([1, 300]))) / 100

    curves = chance.sample([series for series in rules.series.values() if series.curve], 8)
    for code in dict.fromkeys(code for series in curves for code in (series.code, *series.curve.reads)):
        holder, density = CATALOGUE.holder_of(code, day), chance.choice([0.3, 0.9, 1])
        source, timing = holder.series[code], Schedule(holder, CLOSURES)
        for each in trend:
            periods = timing.periods(source, each)
            for period in periods if (day - each).days < 5 else periods[:2]:
                if chance.random() < density and not (source.curve and each == day):
                    given.append(value(code, figure(each), str(period), each))
    for series in curves:
        for period in chance.sample(schedule.periods(series, day), 3):
            market = Market(series.code, None, str(period), str(day))
            given += [market.make(kind, figure(day)) for kind in chance.sample(["deal", "bid", "offer"], 2)]
    return day, facts_for(rules, day, given)


@pytest.mark.parametrize("seed", range(5))
def test_assessed_periods_stand_and_strips_are_their_months_or_are_reported(seed):
    day, facts = random_day(LPG, seed)
    prices = {(price.series, price.period): price for price in assess(LPG, day, facts).prices}
    given = {(row.series, row.period): row.value for row in facts.values if row.day == day}
    for (code, period), price in prices.items():
        series = LPG.series[code]
        if (number := given.get((series.curve.starts_from, period))) is not None:
            unit = CATALOGUE.describe(series.curve.starts_from, day).unit
            assert price.value == Fraction(number) * price_factor(unit, series.unit)
        assert price.explanation and bool(price.origin) == (price.value is not None)
        if period.shape != "month" and price.value is not None:
            parts = [prices[code, month] for month in months_of(period)]
            gap = abs(mean(Fraction(part.value) for part in parts) - Fraction(price.value))
            if price.origin == "months":
                assert gap <= Fraction(series.round) / 2
            elif any(
                part.origin == "solved" and str(period) in part.explanation[-1].inputs for part in parts
            ):
                assert gap == 0
            conflict = any(check.code == "conflict" for check in price.checks)
            assert conflict == (gap > series.curve.tolerance) and (price.review or not conflict)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rules", [LPG, COAL], ids=lambda rules: rules.code)
def test_nothing_later_is_read_and_what_was_read_or_is_said_to_be_needed_is_enough(rules, seed):
    day, facts = random_day(rules, seed)
    made = assess(rules, day, facts)
    later = [replace(row, day=day + timedelta(1), value=Decimal(1)) for row in facts.values if row.day == day]
    assert assess(rules, day, replace(facts, values=[*later, *facts.values[::-1]])) == made
    assert assess(rules, day, decode(Facts, encode(replace(facts, values=made.values_read)))) == made

    def days_of(code, first):
        return [row.day for row in facts.values if row.series == code and row.day >= first]

    schedule = Schedule(rules, CLOSURES)
    since = values_needed(schedule, day, facts.submissions, facts.outside) | spots_needed(rules, day, days_of)
    curves, previous, front = front_months(schedule, day)
    for row in made.values_read:
        assert row.day >= since[row.series]
        assert row.series not in curves or row.day >= previous or row.period in front


@pytest.mark.parametrize("rules", [LPG, COAL], ids=lambda rules: rules.code)
def test_the_series_are_those_listed_and_their_inputs_exist(rules):
    assert unmet_inputs(rules, VERSIONS) == []
    with shared("series.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["methodology"] == rules.code]
    assert {(s.code, s.method, s.unit) for s in rules.series.values()} == {
        (row["code"], row["method"], row["unit"]) for row in rows
    }
    for row in rows:
        if curve := rules.series[row["code"]].curve:
            assert ("starts from" in row["note"]) == bool(curve.starts_from)
            assert (curve.anchor or curve.starts_from) in row["note"]


def test_monitoring_rebuilds_hidden_months_from_the_proxy_and_sets_them_beside_a_flat_line():
    given = [
        *swaps("nwe", months("2022-11", [650, 640, 633])),
        *swaps("fei", months("2022-11", [720, 700, 695])),
    ]
    facts = facts_for(LPG, on(TUESDAY), [*given, *fronts("nwe", 650), *fronts("fei", 720)])
    found = trials(LPG, facts, assess(LPG, on(TUESDAY), facts), keep=2)
    assert [trial[2:] for trial in found if trial.series == NWE] == [(633, 635, 640)]
