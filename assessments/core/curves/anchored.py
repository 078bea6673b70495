"""A curve whose every period stands alone: without quotes, it moves with an anchor or with its own spot."""

from datetime import date
from fractions import Fraction
from functools import cached_property

from assessments.core.curves.drafts import Draft
from assessments.core.curves.feeds import Feeds
from assessments.core.curves.spots import Spot, Spots
from assessments.core.curves.statistics import correlation, signed_r2
from assessments.core.facts import Value
from assessments.core.numbers import mean, text
from assessments.core.periods import Period
from assessments.core.results import Step


class Anchored:
    def __init__(self, draft: Draft, feeds: Feeds) -> None:
        self._draft, self._today, rules = draft, feeds.inputs.day, draft.rules
        self._previous = feeds.inputs.schedule.previous(draft.series, self._today)
        self._own, self._anchor = feeds[draft.series.code], feeds[rules.anchor]
        self._factor = self._anchor.factor(draft.series) or Fraction(0)
        spots = Spots(draft, feeds)
        self._spots, self._pairs = (spots.on(self._previous), spots.on(self._today)), spots.pairs
        enough = len(self._pairs) >= rules.min_days
        fit = signed_r2([x for x, _ in self._pairs], [y for _, y in self._pairs]) if enough else None
        self._strict = draft.series.rules.strict_anchor
        self._is_opposed = self._strict and fit is not None and fit < 0
        self._is_close = fit is not None and abs(fit) > Fraction(rules.min_r2) and not self._is_opposed
        self._known = feeds.inputs.schedule.periods(draft.series, self._previous)
        self.shown = correlation(draft.series.code, rules.anchor, "levels", len(self._pairs), fit)

    @cached_property
    def _test(self) -> Step:
        rules, shown = self._draft.rules, self.shown
        pair = f"{rules.spot} and {rules.anchor_spot}"
        if shown.days < rules.min_days:
            return Step("r2", f"r² needs {rules.min_days} common days of {pair}, and they have {shown.days}.")
        if shown.r2 is None:
            return Step("r2", f"There is no r²: one of {pair} has not moved in {shown.days} days.")
        if self._is_opposed:
            return Step("r2", f"{pair} have moved against each other over {shown.days} days.")
        verdict = "above" if self._is_close else "not above"
        words = f"r² between {pair} is {text(shown.r2)} over {shown.days} days, {verdict} {rules.min_r2}."
        return Step("r2", words, {"r2": text(shown.r2), "days": str(shown.days)})

    @cached_property
    def _spread(self) -> Fraction:
        return mean(own - anchor for own, anchor in self._pairs)

    def fill(self) -> None:
        draft = self._draft
        for period in draft.points:
            # Read for quoted periods too, so that the run holds what is needed to test the model on them.
            before = self._own.on(self._previous, period)
            then, now = (self._anchor_on(day, period) for day in (self._previous, self._today))
            crossed = any(step.rule == "crossed" for step in draft.points[period].explanation)
            if draft.is_open(period) and not crossed and (before or not self._join(period)):
                draft.explain(period, self._test)
                self._model(period, before, then, now if self._factor else None)

    def _anchor_on(self, day: date, period: Period) -> Value | None:
        found = self._anchor.on(day, period)
        return None if found and self._strict and found.day != day else found

    def _join(self, month: Period) -> bool:
        """Price a month that is new to the curve from the one before it, if that can be done."""
        draft, earlier = self._draft, Period.month(month.start.year, month.start.month - 1)
        is_new = draft.series.rules.joins_months and month.shape == "month" and month not in self._known
        if not (is_new and earlier in draft.points and not draft.is_open(earlier)):
            return False
        level, words = draft.level(earlier), f"It is new to the curve, so it takes {earlier}"
        read, review = {str(earlier): text(draft.value(earlier))}, draft.points[earlier].review
        near, far = (self._anchor_on(self._today, period) for period in (earlier, month))
        if near and far and self._factor:
            spread = (Fraction(far.value) - Fraction(near.value)) * self._factor
            level, words = level + spread, f"{words} plus the spread in {far.series}, {text(spread)}"
            read, review = read | _named(near, far), review or near.review or far.review
        draft.fill(month, draft.rounded(level), "joined", f"{words}.", read, review)
        return True

    def _model(self, period: Period, before: Value | None, then: Value | None, now: Value | None) -> None:
        if self._is_close and now and before and then:
            change = (Fraction(now.value) - Fraction(then.value)) * self._factor
            words = f"The price of {self._previous} plus the change in {now.series}, {text(change)}."
            self._set(period, Fraction(before.value) + change, "anchor", words, before, then, now)
        elif self._is_close and now and not before:
            words = f"With no previous price, {now.series} plus the mean spot spread, {text(self._spread)}."
            self._set(period, Fraction(now.value) * self._factor + self._spread, "anchor", words, now)
        else:
            if self._is_close:
                day = self._previous if now else self._today
                words = f"{self._anchor.code} has no value for {period} on {day}."
                self._draft.explain(period, Step("no-anchor", words))
            self._by_spot(period, before, *self._spots)

    def _by_spot(self, period: Period, before: Value | None, then: Spot, now: Spot) -> None:
        draft, spot = self._draft, self._draft.rules.spot
        if before is None or now.level is None or not then.level:
            lacks = [each.words for each in (then, now) if each.level is None]
            lacks += [f"{spot} was 0 on {self._previous}, which gives no rate of change"] * (then.level == 0)
            lacks += [f"it has no price for {self._previous}"] * (before is None)
            anchor = f"a value of {self._anchor.code}" if self._is_close else "a close anchor"
            words = f"It needs a quote, a deal or {anchor}. It cannot follow its spot: {'; '.join(lacks)}."
            draft.explain(period, Step("missing-input", words))
            return
        words = f"The price of {self._previous} times the change in {spot}. {then.words} {now.words}"
        read = _named(before) | {
            f"{spot} on {self._previous}": text(then.level),
            f"{spot} on {self._today}": text(now.level),
        }
        value = draft.rounded(Fraction(before.value) * now.level / then.level)
        review = before.review or then.review or now.review
        draft.fill(period, value, "spot-change", " ".join(words.split()), read, review)

    def _set(self, period: Period, level: Fraction, origin: str, words: str, *read: Value) -> None:
        review = any(value.review for value in read)
        self._draft.fill(period, self._draft.rounded(level), origin, words, _named(*read), review)


def _named(*values: Value) -> dict[str, str]:
    return {f"{value.series} {value.period} on {value.day}": text(value.value) for value in values}
