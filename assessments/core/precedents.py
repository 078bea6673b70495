"""What a market's earlier deals say of today's: who usually deals there, and in what size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import median

from assessments.core.eligibility import Specification
from assessments.core.entries import Entry
from assessments.core.facts import Precedent, Submission, name_key
from assessments.core.matching import merge
from assessments.core.methodology import Methodology, Series
from assessments.core.numbers import as_decimal
from assessments.core.schedule import Schedule


def is_screened(submission: Submission, methodology: Methodology) -> bool:
    series = methodology.series.get(submission.market)
    return series is not None and (submission.kind == "deal" or series.rules.screens_quotes)


@dataclass(frozen=True, slots=True)
class Dealing:
    """All that a precedent needs of a market's day that had an eligible deal."""

    market: str
    day: date
    volumes: tuple[Decimal, ...]
    names: tuple[str, ...]


@dataclass
class _Record:
    volumes: dict[date, list[Decimal]] = field(default_factory=dict)  # by day with an eligible deal
    first_seen: dict[str, date] = field(default_factory=dict)


class DealHistory:
    """Only deals that met the specification on their day count, and a confirmed deal counts once.

    `earlier` has the schedules of the methodology's earlier versions, by which their days are judged.
    """

    def __init__(
        self, schedule: Schedule, submissions: Iterable[Submission], earlier: Iterable[Schedule] = ()
    ) -> None:
        self._schedule = schedule
        self._versions = sorted([*earlier, schedule], key=lambda each: each.methodology.effective)
        self._unread: dict[str, dict[date, list[Submission]]] = {}
        self._records: dict[str, _Record] = {}
        self._file(submissions)

    def learn(self, submissions: Iterable[Submission], until: date) -> None:
        """Add more days' deals. For days before `until`, keep only what a precedent needs."""
        self._file(submissions)
        for market in self._unread:
            self._record(self._schedule.methodology.series[market], until)

    def recall(self, dealings: Iterable[Dealing]) -> None:
        """Load the stored summaries of earlier days, in place of their deals."""
        for dealing in dealings:
            record = self._records.setdefault(dealing.market, _Record())
            record.volumes.setdefault(dealing.day, []).extend(dealing.volumes)
            for name in dealing.names:
                if record.first_seen.setdefault(name, dealing.day) > dealing.day:
                    record.first_seen[name] = dealing.day

    def summarise(self) -> list[Dealing]:
        """Summarise the deals that no precedent has read yet."""
        return [dealing for market in self._unread for dealing in self._dealings(market, date.max)]

    def _file(self, submissions: Iterable[Submission]) -> None:
        for deal in submissions:
            if deal.kind == "deal" and (series := self._schedule.methodology.series.get(deal.market)):
                self._unread.setdefault(deal.market, {}).setdefault(series.day_of(deal.time), []).append(deal)

    def precedents(self, day: date, submissions: Iterable[Submission]) -> tuple[Precedent, ...]:
        """One for each market in which these, the day's submissions, have one that is screened."""
        names: dict[str, set[str]] = {}
        for submission in submissions:
            if is_screened(submission, self._schedule.methodology):
                pair = name_key(submission.buyer), name_key(submission.seller)
                names.setdefault(submission.market, set()).update(filter(None, pair))
        series = self._schedule.methodology.series
        return tuple(self._precedent(series[market], day, names[market]) for market in sorted(names))

    def _precedent(self, series: Series, day: date, names: set[str]) -> Precedent:
        record, limits = self._record(series, day), series.screening
        since = self._schedule.previous(series, day, limits.volume_days)
        days = [earlier for earlier in record.volumes if earlier < day]
        volumes = [volume for earlier in days if earlier >= since for volume in record.volumes[earlier]]
        enough = len(volumes) >= limits.volume_min_deals
        return Precedent(
            market=series.code,
            established=len(days) >= limits.newcomer_days,
            seen=tuple(sorted(name for name in names if record.first_seen.get(name, day) < day)),
            median_volume=as_decimal(Fraction(median(volumes))) if enough else None,
        )

    def _record(self, series: Series, until: date) -> _Record:
        """The market's record, brought up to the day before."""
        self.recall(self._dealings(series.code, until))
        return self._records.setdefault(series.code, _Record())

    def _dealings(self, market: str, until: date) -> Iterator[Dealing]:
        unread = self._unread.get(market, {})
        for day in sorted(day for day in unread if day < until):
            if deals := self._eligible(market, day, unread.pop(day)):
                volumes = tuple(as_decimal(deal.volume) for deal in deals if deal.volume)
                names = {name for deal in deals for name in (deal.submission.buyer, deal.submission.seller)}
                yield Dealing(market, day, volumes, tuple(sorted(set(map(name_key, names)))))

    def _eligible(self, market: str, day: date, reports: list[Submission]) -> list[Entry]:
        begun = [each for each in self._versions if each.methodology.effective <= day]
        schedule = begun[-1] if begun else self._versions[0]
        series = schedule.methodology.series.get(market)
        if series is None or not series.takes_submissions:
            return []
        specification = Specification(series, day, schedule)
        entries = sorted((Entry.of(report, series) for report in reports), key=lambda entry: entry.order)
        for entry in entries:
            specification.check(entry)
            # Reports are matched on their quoted terms, since that day's references are not to hand.
            entry.outright = Fraction(entry.submission.price or 0) + Fraction(entry.submission.premium or 0)
        return merge([entry for entry in entries if entry.kind == "deal" and not entry.findings], series)
