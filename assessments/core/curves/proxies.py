"""Which curves move together, and how far apart their spot markets are."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from assessments.core.curves.drafts import Draft
from assessments.core.curves.feeds import Feeds, earliest, factor_between
from assessments.core.curves.statistics import SCALE, correlation, signed_r2, whole
from assessments.core.facts import Value
from assessments.core.periods import Period
from assessments.core.results import Correlation

# No front month of any earlier day is later than this many months after the day's own month.
FRONT_REACH = 3


class Proxy(NamedTuple):
    code: str
    factor: Fraction  # to the unit of the curve that follows it
    shown: Correlation


class Spread(NamedTuple):
    days: int
    mean: Fraction | None = None  # None with too few days


class _Fronts:
    """A curve's nearest months on each day: its points, and where it has none, its assessments."""

    def __init__(self, draft: Draft, feeds: Feeds) -> None:
        series, today = draft.series, feeds.inputs.day
        since, last = earliest(series, today), Period.month(today.year, today.month + FRONT_REACH).start
        assessments = feeds[draft.rules.starts_from]
        factor = assessments.factor(series) or Fraction(0)
        self._today, self._note = today, feeds.inputs.values.note
        self._changes = dict[tuple[date, date], int | None]()
        # Each value has its weight, which brings both sources to one unit in whole numbers.
        self.days: dict[date, dict[date, tuple[Value, int]]] = {}
        own = (draft.points[month].as_value(today) for month in draft.months if month in draft.own)
        for values, weight in (
            (assessments.between(since, today - timedelta(1)), factor.numerator),
            (feeds[series.code].between(since, today - timedelta(1)), factor.denominator),
            (filter(None, own), factor.denominator),
        ):
            for value in values if weight else ():
                if (month := value.period) and month.start <= last and month.length <= 31:
                    self.days.setdefault(value.day, {})[month.start] = value, weight

    def note(self, day: date) -> None:
        if day < self._today:
            self._note(self.days[day][min(self.days[day])][0])

    def change(self, before: date, day: date) -> int | None:
        """Of the later day's front month, so that a roll is not taken for a move."""
        if (before, day) not in self._changes:
            month, change = min(self.days[day]), None
            if month in self.days[before]:
                (old, old_weight), (new, weight) = self.days[before][month], self.days[day][month]
                change = whole(new.value) * weight - whole(self._note(old).value) * old_weight
            self._changes[before, day] = change
        return self._changes[before, day]


class Proxies:
    """Each curve against every other that has forward data of its own today."""

    def __init__(self, drafts: Mapping[str, Draft], feeds: Feeds) -> None:
        self._feeds, self._day = feeds, feeds.inputs.day
        self._spreads: dict[tuple[str, str], Spread] = {}
        leaders = [draft for draft in drafts.values() if draft.own]
        self._fronts = {code: _Fronts(draft, feeds) for code, draft in drafts.items() if leaders}
        self._noted: dict[str, set[date]] = {code: set() for code in drafts}
        self.correlations: list[Correlation] = []
        self.ranked = {code: self._rank(draft, leaders) for code, draft in drafts.items()}

    def _rank(self, draft: Draft, leaders: Sequence[Draft]) -> list[Proxy]:
        """Best first. On a tie, the curve with the same timestamp, and then the one listed first."""
        found = []
        for other in leaders:
            if other is draft or not (factor := factor_between(other.series, draft.series)):
                continue
            basis, (days, fit) = "front", self._by_front_months(draft, other)
            # A curve with no forward market has no front month to start from, so its spot stands in.
            if fit is None and not (draft.rules.starts_from and draft.own):
                spot_days, fit = self._by_spots(draft, other)
                basis, days = ("spot", spot_days) if fit is not None or spot_days > days else (basis, days)
            shown = correlation(draft.series.code, other.series.code, basis, days, fit)
            if fit is None:
                self.correlations.append(shown)
            else:
                order = basis == "spot", -fit, other.series.clocks != draft.series.clocks
                found.append((order, Proxy(other.series.code, factor, shown)))
        ranked = [proxy for _, proxy in sorted(found, key=lambda item: item[0])]
        self.correlations += [proxy.shown for proxy in ranked]
        return ranked

    def _by_front_months(self, draft: Draft, other: Draft) -> tuple[int, Fraction | None]:
        ours, theirs = self._fronts[draft.series.code], self._fronts[other.series.code]
        days = sorted(ours.days.keys() & theirs.days.keys())[-draft.rules.days :]
        for code in (draft.series.code, other.series.code):
            for day in set(days) - self._noted[code]:
                self._fronts[code].note(day)
            self._noted[code].update(days)
        if len(days) < draft.rules.min_days:
            return len(days), None
        changes = ((ours.change(*step), theirs.change(*step)) for step in pairwise(days))
        both = [(x, y) for x, y in changes if x is not None and y is not None]
        return len(days), signed_r2([x for x, _ in both], [y for _, y in both])

    def _by_spots(self, draft: Draft, other: Draft) -> tuple[int, Fraction | None]:
        most = 0
        for code in filter(None, (draft.rules.moves_with, draft.rules.spot)):
            pairs = self._spots(draft, code, other.rules.moves_with or other.rules.spot)
            most = max(most, len(pairs))
            if len(pairs) >= draft.rules.min_days:
                xs, ys = ([new[side] - old[side] for old, new in pairwise(pairs)] for side in (0, 1))
                if (fit := signed_r2(xs, ys)) is not None:
                    return len(pairs), fit
        return most, None

    def _spots(self, draft: Draft, code: str, other: str) -> list[tuple[int, int]]:
        """The two spot prices on their latest common days."""
        since, one, two = earliest(draft.series, self._day), self._feeds[code], self._feeds[other]
        ours, theirs = one.daily(since), two.daily(since)
        days = sorted(ours.keys() & theirs.keys())[-draft.rules.days :]
        return [(one.whole_on(since, day), two.whole_on(since, day)) for day in days]

    def spread(self, draft: Draft, other: Draft) -> Spread:
        """The mean of the curve's spot price less the other's, in the curve's unit."""
        key = draft.series.code, other.series.code
        if key not in self._spreads:
            ours = self._feeds[draft.rules.spot].factor(draft.series)
            # By way of its own curve, so that the other's spot and months are converted alike.
            theirs = self._feeds[other.rules.spot].factor(other.series)
            between = factor_between(other.series, draft.series)
            self._spreads[key] = Spread(0)
            if ours and theirs and between:
                pairs = self._spots(draft, draft.rules.spot, other.rules.spot)
                total = sum(x for x, _ in pairs) * ours - sum(y for _, y in pairs) * theirs * between
                enough = len(pairs) >= draft.rules.min_days
                self._spreads[key] = Spread(len(pairs), total / (len(pairs) * SCALE) if enough else None)
        return self._spreads[key]
