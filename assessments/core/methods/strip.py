"""The mean over a delivery window, each of its days assessed in turn."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby

from assessments.core.entries import Entry
from assessments.core.evaluation import Evaluation
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.methods.close import Orders, close
from assessments.core.methods.working import Working
from assessments.core.numbers import as_decimal, mean, text
from assessments.core.periods import Period
from assessments.core.results import Step, StripDay


def strip(entries: Sequence[Entry], series: Series, window: Period, inputs: Inputs) -> Working:
    no_deal = all(entry.kind != "deal" for entry in entries)
    covering = _covering(entries, window)
    days = {day: close(found, series, spread_applies=no_deal) for day, found in covering.items()}
    if crossed := {day: working for day, working in days.items() if working.crossed}:
        return Working(_by_run(crossed), crossed=True, taken=[e for w in crossed.values() for e in w.taken])
    ranges = {day: (w.low, w.high) for day, w in days.items() if w.low is not None and w.high is not None}
    if series.rules.one_strip_hierarchy:
        ranges = {day: ranges[day] for day in _strongest({day: days[day] for day in ranges}, entries)}
    if not ranges:
        return Working(
            [Step("no-data", "No day of the window has a deal, a two-way market or an indication.")]
        )

    steps, review = [], False
    if len(ranges) < len(days):
        slope, step, review = _slope(series, inputs)
        steps.append(step)
        assessed = dict(ranges)
        for day in days.keys() - assessed.keys():
            nearest = min(assessed, key=lambda other: (abs((other - day).days), other))
            orders = Orders(covering[day])
            carried = [end + slope * (day - nearest).days for end in assessed[nearest]]
            ranges[day] = orders.bound(carried[0]), orders.bound(carried[1])
            why = "No result" if days[day].low is None else "Other days have better data"
            words = f"{why}, so the range of {Period(nearest, nearest).spoken} is carried along the slope"
            if list(ranges[day]) == carried:
                step = Step("carried", f"{words}.")
            else:
                step = Step("carried", f"{words} and moved to the standing order.", orders.levels)
            days[day] = Working([step], origin="carried", taken=orders.binding(*carried))

    low, high = (mean(ends[side] for ends in ranges.values()) for side in (0, 1))
    steps += _by_run(days)
    steps.append(Step("strip", f"The means over {len(days)} days are {text(low)} and {text(high)}."))
    detail = tuple(
        StripDay(
            day=day,
            low=as_decimal(ranges[day][0], series.places),
            high=as_decimal(ranges[day][1], series.places),
            origin=working.origin,
        )
        for day, working in days.items()
    )
    taken = [entry for working in days.values() for entry in working.taken]
    means = [deals for working in days.values() for deals in working.means]
    return Working(steps, low, high, "strip", review=review, days=detail, taken=taken, means=means)


def _covering(entries: Sequence[Entry], window: Period) -> dict[date, list[Entry]]:
    found: list[list[Entry]] = [[] for _ in range(window.length)]
    for entry in entries:
        delivery = entry.submission.delivery or window
        first, last = (delivery.start - window.start).days, (delivery.end - window.start).days
        for covered in found[max(first, 0) : max(last + 1, 0)]:
            covered.append(entry)
    return dict(zip(window.days(), found, strict=True))


def _strongest(days: dict[date, Working], entries: Sequence[Entry]) -> list[date]:
    """Return the priced days that rest on the best kind of data in the window."""
    if dealt := [day for day, working in days.items() if working.means]:
        return dealt
    best = {(order.kind, order.level) for order in Orders(entries).best}
    quoted = [
        day
        for day, working in days.items()
        if working.origin != "indications"
        and (len(working.taken) == 2 or any((order.kind, order.level) in best for order in working.taken))
    ]
    return quoted or list(days)


def _slope(series: Series, inputs: Inputs) -> tuple[Fraction, Step, bool]:
    """The change in value for each day later, from the swap's front two months."""
    if not series.slope_from:
        return Fraction(0), Step("slope", "The series follows no curve, so the slope is 0."), False
    swap, evaluation = inputs.methodology.series[series.slope_from], Evaluation(inputs, series)
    front, second = (evaluation.take(inputs.nth(series, swap, place)) for place in (1, 2))
    if front is None or second is None:
        return Fraction(0), Step("slope", f"The slope is 0: {evaluation.why}."), evaluation.review
    slope = (second - front) / series.slope_days
    words = (
        f"The slope is {text(slope)} a day: the swap's second month less its first, over {series.slope_days}."
    )
    return slope, Step("slope", words, evaluation.read), evaluation.review


def _by_run(days: dict[date, Working]) -> list[Step]:
    """Return each day's steps, listed once for consecutive days that share them."""
    steps = []
    for shared, run in groupby(days, key=lambda day: days[day].steps):
        dates = list(run)
        span = Period(dates[0], dates[-1]).spoken
        steps += [Step(step.rule, f"{span}: {step.text}", step.inputs) for step in shared]
    return steps
