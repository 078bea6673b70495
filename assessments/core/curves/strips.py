"""Quarters and years: a priced one fixes the mean of its months, and any other is that mean."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from assessments.core.curves.drafts import Draft, months_of
from assessments.core.curves.feeds import Feeds, earliest
from assessments.core.curves.proxies import Proxies
from assessments.core.facts import Value
from assessments.core.numbers import as_decimal, mean, text
from assessments.core.periods import Period
from assessments.core.results import Step


class _Shape(NamedTuple):
    """Levels for the open months. Only their differences matter."""

    levels: Sequence[Fraction]
    words: str
    label: str = ""
    review: bool = False


def solve_strips(drafts: Mapping[str, Draft], proxies: Proxies, feeds: Feeds) -> None:
    """In each strip the curves with the fewest open months go first, and may then shape the others."""
    strips = {strip for draft in drafts.values() for strip in draft.strips if not draft.is_open(strip)}
    for strip in sorted(strips, key=lambda strip: (strip.shape == "year", strip)):
        turns: dict[int, list[tuple[Draft, list[Period]]]] = {}
        for draft in drafts.values():
            priced = strip in draft.points and not draft.is_open(strip)
            if priced and (months := [month for month in months_of(strip) if draft.is_open(month)]):
                turns.setdefault(len(months), []).append((draft, months))
        for _, turn in sorted(turns.items()):
            shapes = [_shape(draft, months, drafts, proxies, feeds) for draft, months in turn]
            for (draft, months), shape in zip(turn, shapes, strict=True):
                _solve(draft, strip, months, shape)


def _shape(
    draft: Draft, months: Sequence[Period], drafts: Mapping[str, Draft], proxies: Proxies, feeds: Feeds
) -> _Shape:
    if len(months) == 1:
        return _Shape([Fraction(0)], "")
    for proxy in proxies.ranked[draft.series.code]:
        other = drafts[proxy.code]
        if other.own.issuperset(months):
            return _Shape(
                [other.level(month) * proxy.factor for month in months],
                f", shaped by {proxy.code} (correlation {proxy.shown.r})",
                proxy.code,
                any(other.points[month].review for month in months),
            )
    return _earlier_shape(draft, months, feeds) or _Shape([Fraction(0)] * len(months), ", flat")


def _earlier_shape(draft: Draft, months: Sequence[Period], feeds: Feeds) -> _Shape | None:
    """From the days on which all of the months were assessed, or else from the previous curve."""
    series, today, feed = draft.series, feeds.inputs.day, feeds[draft.rules.starts_from]
    factor, wanted = feed.factor(series), set(months)
    by_day: dict[date, dict[Period | None, Value]] = {}
    for value in feed.between(earliest(series, today), today - timedelta(1)):
        if value.period in wanted:
            by_day.setdefault(value.day, {})[value.period] = value
    days = [found for found in by_day.values() if len(found) == len(months)][-draft.rules.days :]
    if days and factor:
        levels = [mean(Fraction(feed.note(day[month]).value) for day in days) * factor for month in months]
        when = "one earlier day" if len(days) == 1 else f"{len(days)} earlier days"
        return _Shape(levels, f", shaped as they were assessed on {when}", f"earlier {feed.code}")
    previous = feeds.inputs.schedule.previous(series, today)
    points = [found for month in months if (found := feeds[series.code].on(previous, month))]
    if len(points) == len(months) and len({point.value for point in points}) > 1:
        return _Shape([Fraction(point.value) for point in points], f", shaped as on {previous}", "previous")
    return None


def _solve(draft: Draft, strip: Period, months: Sequence[Period], shape: _Shape) -> None:
    fixed = [month for month in months_of(strip) if month not in months]
    left = draft.level(strip) * (len(fixed) + len(months)) - sum(map(draft.level, fixed))
    shift = (left - sum(shape.levels)) / len(months)
    values = [draft.rounded(level + shift) for level in shape.levels]
    taker = 0 if draft.rules.remainder == "first" else len(months) - 1
    remainder = left - sum(map(Fraction, values))
    values[taker] = as_decimal(Fraction(values[taker]) + remainder, draft.series.places)

    review = shape.review or any(draft.points[period].review for period in (strip, *fixed))
    read = {str(period): text(draft.value(period)) for period in (strip, *fixed)}
    count = "its one open month" if len(months) == 1 else f"its {len(months)} open months"
    words = f"{strip} at {read[str(strip)]} leaves {text(left)} for {count}{shape.words}."
    for place, month in enumerate(months):
        rounding = " This month takes the rounding remainder." if remainder and place == taker else ""
        shaped = {f"{shape.label} {month}": text(shape.levels[place])} if shape.label else {}
        draft.fill(month, values[place], "solved", words + rounding, read | shaped, review)
    if strip in draft.own:
        draft.own.update(months)


def average_strips(draft: Draft) -> None:
    for strip in filter(draft.is_open, draft.strips):
        months = months_of(strip)
        review = any(draft.points[month].review for month in months)
        if lacking := [str(month) for month in months if draft.is_open(month)]:
            words = f"It is the mean of its months, and needs {', '.join(lacking)}."
            draft.explain(strip, Step("missing-input", words))
        else:
            level = mean(map(draft.level, months))
            read = {str(month): text(draft.value(month)) for month in months}
            words = f"The mean of its months is {text(level)}."
            draft.fill(strip, draft.rounded(level), "months", words, read, review)
