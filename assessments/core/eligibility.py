"""Whether a submission is within its series' specification. Every reason that applies is given."""

from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fnmatch import fnmatchcase
from fractions import Fraction

from assessments.core.entries import Entry
from assessments.core.facts import Facts, Submission, name_key
from assessments.core.methodology import Clock, Limits, Series
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.schedule import Schedule, days_forward


def describe_limits(limits: Limits, unit: str = "") -> str:
    low, high = (None if end is None else f"{end:,f}" for end in (limits.min, limits.max))
    words = f"{low} to {high}" if low and high else f"at least {low}" if low else f"up to {high}"
    return f"{words} {unit}".strip()


def within(number: Fraction | Decimal, limits: Limits) -> bool:
    return (limits.min is None or number >= limits.min) and (limits.max is None or number <= limits.max)


def _size_fault(entry: Entry, series: Series) -> str | None:
    if series.size is None or (within(entry.volume, series.size) if entry.volume else entry.kind != "deal"):
        return None
    standard = describe_limits(series.size, series.volume_unit)
    if entry.volume is None:
        return f"The deal states no volume; the size is {standard}."
    return f"{text(entry.volume)} {series.volume_unit} is outside the size, {standard}."


def fixed_share(submission: Submission) -> Fraction:
    """The part of the price that is fixed, from 0 to 1."""
    if submission.price is None:
        return Fraction(0)
    return Fraction(submission.fixed_share or 0) / 100 if submission.basis else Fraction(1)


class Specification:
    """One series' specification on one day."""

    def __init__(
        self, series: Series, day: date, schedule: Schedule, suspended: Collection[str] = ()
    ) -> None:
        self.series = series
        self.day = day
        self.due = schedule.is_due(series, day)
        self.periods = schedule.periods(series, day)
        self._months_only = series.by_proxy and not series.rules.quoted_curve_strips
        if self._months_only:
            self.periods = tuple(period for period in self.periods if period.shape == "month")
        self.window = series.delivery_days and days_forward(series.delivery_days, day)
        self.closes = schedule.closes(series, day)
        self._opens = {
            opens: schedule.instant(Clock(series.clocks[0].zone, opens), day)
            for opens in (series.opens, series.vwap.opens)
            if opens
        }
        self.suspended = suspended
        self.qualities = schedule.methodology.qualities
        self._aliases = {alias: name for name, quality in self.qualities.items() for alias in quality.aliases}
        self._weighted = set(self.periods[: series.vwap.periods] if series.method == "vwap" else ())

    def check(self, entry: Entry) -> None:
        """Place the entry in its period, and flag each way in which it is ineligible."""
        entry.period = self._period(entry)
        weighted = entry.kind == "deal" and entry.period in self._weighted
        faults = (
            ("time", self._time(entry, weighted)),
            ("size", self._size(entry, weighted)),
            ("dates", None if entry.period else self._dates(entry)),
            ("date-range", self._date_range(entry)),
            ("fixed-share", self._fixed_share(entry.submission)),
            ("specification", self._qualities(entry)),
            ("withdrawn", self._withdrawn(entry.submission)),
            ("fleeting", self._fleeting(entry)),
            ("term", "It is a term contract." if "term" in entry.submission.terms else None),
            ("source", "Its source is suspended." if entry.company in self.suspended else None),
        )
        for code, fault in faults:
            if fault:
                entry.flag(code, fault)

    def _period(self, entry: Entry) -> Period | None:
        series, delivery = self.series, entry.submission.delivery
        if not series.rolls:
            return self.periods[0]
        if delivery is None:
            return None
        if self.window:
            return self.periods[0] if self.window.contains(delivery) else None
        if delivery in self.periods and not series.is_prompt:
            return self.periods[self.periods.index(delivery)]
        if series.swap:
            return None
        if series.min_days_inside:
            fitting = [p for p in self.periods if p.shared_days(delivery) >= series.min_days_inside]
        else:
            fitting = [p for p in self.periods if p.contains(delivery)]
        return min(fitting, key=lambda period: period.length, default=None)

    def _dates(self, entry: Entry) -> str:
        delivery, inside = entry.submission.delivery, self.series.min_days_inside
        assessed = self.window or ", ".join(map(str, self.periods))
        if delivery is None:
            return f"It states no delivery; the day's assessment is for {assessed}."
        if self._months_only:
            return f"The curve takes quotes for single months from {self.periods[0]} to {self.periods[-1]}."
        if self.series.swap:
            return f"{delivery} is not assessed today."
        if inside:
            return f"Delivery {delivery} needs {inside} or more of its days inside {assessed}."
        return f"Delivery {delivery} is not wholly inside {assessed}."

    def _time(self, entry: Entry, weighted: bool) -> str | None:
        series = self.series
        if not self.due:
            return f"The series is not assessed on {self.day}."
        opens = (weighted and series.vwap.opens) or series.opens
        if entry.time > self.closes and not series.whole_day:
            return f"{self._local(entry.time)} is after the timestamp, {self._local(self.closes)}."
        if opens and entry.time < self._opens[opens]:
            return f"{self._local(entry.time)} is before the window opens at {opens:%H:%M}."
        return None

    def _local(self, moment: datetime) -> str:
        local = moment.astimezone(self.series.zone)
        return f"{local:%H:%M:%S}" if local.second else f"{local:%H:%M}"

    def _size(self, entry: Entry, weighted: bool) -> str | None:
        series, least = self.series, self.series.vwap.min_size
        if weighted and entry.volume is None:
            return "The deal states no volume to weight it by."
        if weighted and least and entry.volume is not None and entry.volume < least:
            return f"{text(entry.volume)} {series.volume_unit} is under the minimum of {least:,f}."
        fault, wider = _size_fault(entry, series), series.held_size
        if fault and (series.soft_size or (wider and entry.volume and within(entry.volume, wider))):
            entry.odd_size = fault
            return None
        return fault

    def _date_range(self, entry: Entry) -> str | None:
        delivery = entry.submission.delivery
        least = self.series.min_bid_days
        most = self.series.max_offer_days
        if delivery and entry.kind == "bid" and least and delivery.length < least:
            return f"A bid must span {least} days or more; this spans {delivery.length}."
        if delivery and entry.kind == "offer" and most and delivery.length > most:
            return f"An offer may span {most} days at most; this spans {delivery.length}."
        return None

    def _fixed_share(self, submission: Submission) -> str | None:
        least = self.series.min_fixed_share
        if least is None or (share := fixed_share(submission) * 100) >= least:
            return None
        if any(fnmatchcase(submission.basis, allowed) for allowed in self.series.floating_allowed_on):
            return None
        return f"{text(share)}% of the price is fixed; the series needs {least}%."

    def _qualities(self, entry: Entry) -> str | None:
        limits = self.series.specs
        stated = [(self._quality(name), number) for name, number in entry.submission.specs]
        entry.unchecked = tuple(name for name in limits if all(name != given for given, _ in stated))
        return " ".join(
            f"{self.qualities[name].name} is {number}; the limit is "
            f"{describe_limits(limits[name], self.qualities[name].unit)}."
            for name, number in stated
            if name in limits and not within(number, limits[name])
        )

    def _quality(self, name: str) -> str:
        name = name.lower().replace("_", "-")
        return self._aliases.get(name, name)

    def _withdrawn(self, submission: Submission) -> str | None:
        if submission.withdrawn and submission.withdrawn.astimezone(UTC) <= self.closes:
            return f"It was withdrawn at {self._local(submission.withdrawn)}."
        return None

    def _fleeting(self, entry: Entry) -> str | None:
        submission, minutes = entry.submission, self.series.screening.fleeting_minutes
        is_order = submission.kind in ("bid", "offer")
        if not (submission.withdrawn and is_order and self.series.rules.drops_fleeting_orders):
            return None
        if submission.withdrawn.astimezone(UTC) - entry.time > timedelta(minutes=minutes):
            return None
        return f"It was withdrawn within {minutes} minute{'s' * (minutes != 1)} of being placed."


def day_entries(schedule: Schedule, day: date, facts: Facts) -> dict[str, list[Entry]]:
    """The day's submissions by market and in time order, each checked against its specification."""
    reported: dict[str, list[Submission]] = {}
    for submission in facts.submissions:
        reported.setdefault(submission.market, []).append(submission)
    suspended = {name_key(name) for name in facts.suspended}
    markets = {}
    for code, submissions in reported.items():
        series = schedule.methodology.series.get(code)
        if series is None or not series.takes_submissions:
            continue
        begins, ends = schedule.hours(series, day)
        every = (Entry.of(submission, series) for submission in submissions)
        if entries := sorted((e for e in every if begins <= e.time < ends), key=lambda entry: entry.order):
            markets[code], specification = entries, Specification(series, day, schedule, suspended)
            for entry in entries:
                specification.check(entry)
                if entry.findings:
                    entry.outcome = "ineligible"
    return markets
