"""What puts a finished point under review: a contradicted strip, a wide range or a large move."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from assessments.core.curves.drafts import Draft, months_of
from assessments.core.curves.feeds import Feeds
from assessments.core.facts import Confirmation
from assessments.core.numbers import mean, round_to, text
from assessments.core.periods import Period
from assessments.core.results import Check, Step

# An analyst can confirm these. A conflict goes only when one of its figures changes.
CONFIRMABLE = ("move", "wide")


def check(draft: Draft, feeds: Feeds, confirmations: Collection[Confirmation]) -> None:
    code, today = draft.series.code, feeds.inputs.day
    previous = feeds.inputs.schedule.previous(draft.series, today)
    for period, price in draft.points.items():
        if price.value is None:
            continue
        found = [_conflict(draft, period), _wide(draft, period)]
        # A judged or given figure is already someone's answer.
        if draft.rules.move_percent is not None and price.origin not in ("judgment", "given"):
            if point := feeds[code].on(previous, period):
                found.append(_move(draft, period, Fraction(point.value)))
            elif assessed := feeds.assessed(draft.series, previous, period):
                found.append(_move(draft, period, assessed[1]))
        for doubt in filter(None, found):
            steps = [Step(doubt.code, doubt.text)]
            answer = Confirmation(series=code, period=period, check=doubt.code, value=draft.value(period))
            if doubt.code in CONFIRMABLE and answer in confirmations:
                steps.append(Step("confirmed", "An analyst has confirmed it."))
            else:
                price = price._replace(review=True, checks=(*price.checks, doubt))
            price = price._replace(explanation=(*price.explanation, *steps))
        draft.points[period] = price


def _conflict(draft: Draft, strip: Period) -> Check | None:
    if draft.rules.anchor or strip.shape == "month" or draft.points[strip].origin == "months":
        return None
    level, tolerance = mean(map(draft.level, months_of(strip))), draft.rules.tolerance
    if abs(level - draft.level(strip)) <= Fraction(tolerance):
        return None
    months = draft.rounded(level)
    words = f"Its months average {text(months)}, over {tolerance} from its {text(draft.value(strip))}."
    return Check("conflict", words, months)


def _wide(draft: Draft, period: Period) -> Check | None:
    price, limit = draft.points[period], draft.rules.wide_percent
    if limit is None or price.origin != "quoted" or price.low is None or price.high is None:
        return None
    low, high = Fraction(price.low), Fraction(price.high)
    if (high - low) * 100 <= abs(low + high) / 2 * Fraction(limit):
        return None
    words = f"The range, {text(price.low)} to {text(price.high)}, is wider than {limit}% of its midpoint."
    return Check("wide", words)


def _move(draft: Draft, period: Period, before: Fraction) -> Check | None:
    assert draft.rules.move_percent is not None
    move, limit = draft.level(period) - before, draft.rules.move_percent
    if abs(move) * 100 <= abs(before) * Fraction(limit):
        return None
    size = f" by {text(round_to(abs(move / before) * 100, Decimal('0.01')))}%" if before else ""
    was = draft.rounded(before)
    return Check("move", f"It {'rose' if move > 0 else 'fell'}{size} from {text(was)}, over {limit}%.", was)
