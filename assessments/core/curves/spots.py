"""A market's spot price beside its anchor's."""

from datetime import date
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from assessments.core.curves.drafts import Draft
from assessments.core.curves.feeds import Feeds, earliest
from assessments.core.facts import Value
from assessments.core.numbers import text

# A spot price is weekly if its latest values are typically this many days apart, or more.
_WEEKLY_GAP = 5
_LATEST = 6


class Spot(NamedTuple):
    """In the curve's unit. With no level, `words` says what is lacking."""

    level: Fraction | None
    words: str = ""
    review: bool = False


class Spots:
    def __init__(self, draft: Draft, feeds: Feeds) -> None:
        self._rules, self._since = draft.rules, earliest(draft.series, feeds.inputs.day)
        self._own, self._anchor = feeds[draft.rules.spot], feeds[draft.rules.anchor_spot]
        self._factor = self._own.factor(draft.series) or Fraction(0)
        self._anchor_factor = self._anchor.factor(draft.series) or Fraction(0)

    def on(self, day: date) -> Spot:
        """The day's own value, or the latest one moved by the anchor's rate of change since."""
        latest, code = self._own.spot(day), self._own.code
        if latest is None or not self._factor:
            return Spot(None, f"{code} has no value for {day}")
        level = Fraction(latest.value) * self._factor
        if latest.day == day:
            return Spot(level, "", latest.review)
        then, now = self._anchor.spot(latest.day), self._anchor.spot(day)
        given = f"{code} for {day} is its {text(latest.value)} of {latest.day}"
        if then is None or now is None:
            return Spot(level, f"{given}, since {self._anchor.code} has no change to move it by.")
        if not then.value:
            return Spot(None, f"{self._anchor.code} was 0 on {latest.day}, so {code} cannot be made daily")
        words = f"{given}, times the anchor's {text(now.value)} / {text(then.value)}."
        return Spot(level * Fraction(now.value) / Fraction(then.value), words, latest.review or now.review)

    @cached_property
    def pairs(self) -> list[tuple[Fraction, Fraction]]:
        """The spot and the anchor's on their latest common days. A weekly spot is first made daily."""
        own, anchor = self._own.daily(self._since), self._anchor.daily(self._since)
        if not (own and self._factor and self._anchor_factor):
            return []
        weekly = self._is_weekly([own[day] for day in sorted(own)[-_LATEST:]])
        found: list[tuple[Fraction, Fraction]] = []
        for day in sorted(anchor, reverse=True):
            if (weekly or day in own) and (level := self.on(day).level) is not None:
                found.append((level, Fraction(self._anchor.note(anchor[day]).value) * self._anchor_factor))
                if len(found) == self._rules.days:
                    break
        return found

    def _is_weekly(self, latest: list[Value]) -> bool:
        days = [self._own.note(value).day for value in latest]
        gaps = [(later - day).days for day, later in pairwise(days)]
        return not gaps or median_low(gaps) >= _WEEKLY_GAP
