"""Finds the prices that are far from the market before they are saved. It writes nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from accounts.rights import Rights
from assessments.common.due_days import is_published
from assessments.core.assess import assess
from assessments.core.catalogue import Catalogue
from assessments.core.eligibility import day_entries
from assessments.core.entries import Entry
from assessments.core.facts import Submission
from assessments.core.influence.limits import allowance
from assessments.core.inputs import Inputs
from assessments.core.methodology import Methodology, Series
from assessments.core.numbers import as_decimal, round_to
from assessments.core.outright import value_outright
from assessments.core.screening import outlier_limit
from assessments.core.units import symbol
from assessments.core.values import ValueBook
from assessments.core.words import short_date
from assessments.rulebooks.catalogue import scope_of
from assessments.runs.services.gathering import gather
from assessments.runs.services.prices import PREVIOUS_WITHIN, History
from assessments.runs.services.whatif import needed_for
from assessments.submissions.services.recording import ENTERERS

# Each day is assessed afresh, so a file of history is checked only for its latest.
MOST_DAYS = 3


class FarPrice(NamedTuple):
    row: Submission
    words: str  # they give an unpublished price


def far_prices(rows: Sequence[Submission], rights: Rights, catalogue: Catalogue) -> list[FarPrice]:
    """Of those in markets where this person is on the staff, for days that are not yet published.

    A contributor's are never checked: by trying figures, they could find the day's price from the warning.
    """
    days: dict[tuple[date, str], list[Submission]] = {}
    for row in rows if rights.has(*ENTERERS) else ():
        day = catalogue.describe(row.market, row.time.date()).day_of(row.time)
        rules = catalogue.holder_of(row.market, day)
        if rules and rights.has(*ENTERERS, scope=scope_of(rules, rules.series[row.market])):
            days.setdefault((day, rules.code), []).append(row)
    return [
        far
        for day, code in sorted(days)[-MOST_DAYS:]
        if not is_published(code, day)
        for far in _far_on(catalogue, catalogue.in_force(code, day), day, days[day, code])
    ]


def _far_on(
    catalogue: Catalogue, rules: Methodology, day: date, rows: list[Submission]
) -> Iterator[FarPrice]:
    facts, markets = gather(catalogue, rules, day, unsaved=rows), {row.market for row in rows}
    # What is being amended must not be measured against its own earlier figure.
    replaced = {row.key for row in rows}
    others = [row for row in facts.submissions if row.key not in replaced]
    needed = needed_for(rules, [*others, *rows], markets)
    inputs = Inputs(rules, day, facts, ValueBook(facts.values))
    so_far = assess(needed, day, replace(facts, submissions=others)).prices
    for code in needed.series:
        inputs.prices[code] = {price.period: price for price in so_far if price.series == code}
    history = History(rules.code, markets, day - PREVIOUS_WITHIN, day - timedelta(1))
    for code, entries in day_entries(inputs.schedule, day, replace(facts, submissions=rows)).items():
        for entry in entries:
            value_outright(entry, rules.series[code], inputs)
            if entry.outright is not None and (
                words := _distance(entry, rules.series[code], inputs, history)
            ):
                yield FarPrice(entry.submission, words)


def _distance(entry: Entry, series: Series, inputs: Inputs, history: History) -> str:
    """Empty within the limit, or with no price to compare. One in no period takes the front."""
    period = entry.period or inputs.schedule.periods(series, inputs.day)[0]
    price = inputs.prices[series.code].get(period)
    if price and price.value is not None:
        market, level = "the day's price so far", price.value
        limit = outlier_limit(series, Fraction(level))
    elif points := history.line(series, period) or history.line(series):
        last = points[-1]
        market, level = f"the price of {short_date(last.day)}", last.value
        period, limit = last.period or period, outlier_limit(series, Fraction(level))
        if series.limits_influence:
            limit = allowance(series, Fraction(level), series.screening.expected_percent)
    else:
        return ""
    if abs(gap := entry.level - Fraction(level)) <= limit:
        return ""

    def shown(number: Fraction) -> str:
        step = series.round_value
        return f"{round_to(number, step, series.places) if step else as_decimal(number):,f}"

    unit, named = symbol(series.unit), "" if series.has_one_period else f" for {period.spoken}"
    valued = (
        f"It comes to {shown(entry.level)} {unit}, which" if entry.working else f"{shown(entry.level)} {unit}"
    )
    return (
        f"{valued} is {shown(abs(gap))} {'above' if gap > 0 else 'below'} {market}{named}, {level:,f}. "
        f"The limit is {shown(limit)} either way."
    )
