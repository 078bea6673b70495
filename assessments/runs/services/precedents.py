"""What the record's earlier deals say of a day's."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import product
from statistics import median_low

from django.core.signing import BadSignature, Signer
from django.db.models import Count, Sum

from assessments.common.changes import in_batches
from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.codec import decode, digest, encode
from assessments.core.facts import name_key
from assessments.core.methodology import Methodology
from assessments.core.precedents import DealHistory, Dealing, is_screened
from assessments.core.results import ENGINE_VERSION
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.rulebooks.models import Closure, MethodologyVersion
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import DealSummary
from assessments.submissions.models import Submission, Value
from ledger.marks import latest_mark

_DAYS_AT_A_TIME = 20


def precedents(
    catalogue: Catalogue,
    methodology: Methodology,
    day: date,
    today: Sequence[facts.Submission],
    *,
    keep: bool,
) -> tuple[facts.Precedent, ...]:
    """From each market's recent days, and older deals only where they could change a test.

    With `keep`, the days that had to be summarised are stored for the next run.
    """
    screened = [row for row in today if is_screened(row, methodology)]
    if not screened:
        return ()
    past = _Past(catalogue, methodology, day)
    history = past.history(())
    history.recall(past.recent(keep))
    for market in sorted({row.market for row in screened}):
        past.look_further(history, market, [row for row in screened if row.market == market])
    return history.precedents(day, screened)


@lru_cache(maxsize=256)
def _opened(signed: str, salt: str) -> list[Dealing]:
    return [decode(Dealing, each) for each in Signer(salt=salt).unsign_object(signed)]


class _Past:
    """The days before a given one. The recent ones go back as far as most markets' volume tests look."""

    def __init__(self, catalogue: Catalogue, methodology: Methodology, day: date) -> None:
        self._methodology, self._day = methodology, day
        versions = [v for v in catalogue.versions(methodology.code) if v.effective < methodology.effective]
        versions.append(methodology)
        rolls = {roll for version in versions for series in version.series.values() for roll in series.rolls}
        announced = Value.objects.filter(series__in={roll.after_announced for roll in rolls}, day__lt=day)
        self._announced = [row.as_fact() for row in announced.order_by("pk")]
        closures, book = closures_around(day), ValueBook(self._announced)
        *self._earlier, self._schedule = (Schedule(version, closures, book) for version in versions)
        markets = [series for series in methodology.series.values() if series.takes_submissions]
        alike = {(s.calendars, s.weekday, s.screening.volume_days): s for s in markets}
        starts = {key: self._schedule.previous(s, day, s.screening.volume_days) for key, s in alike.items()}
        self._starts = {s.code: starts[s.calendars, s.weekday, s.screening.volume_days] for s in markets}
        self._since = median_low(self._starts.values())

    def history(self, deals: Collection[facts.Submission]) -> DealHistory:
        return DealHistory(self._schedule, deals, self._earlier)

    def recent(self, keep: bool) -> Iterator[Dealing]:
        """A summary is signed over all that it rests on, so a stale one fails just as a forged one does."""
        code, days = self._methodology.code, {"day__gte": self._since, "day__lt": self._day}
        deals = Submission.objects.filter(kind="deal", market__in=list(self._starts))
        stored = dict(DealSummary.objects.filter(methodology=code, **days).values_list("day", "signed"))
        rules = [
            ENGINE_VERSION,
            code,
            self._methodology.version,
            latest_mark(Closure, MethodologyVersion).hex(),
        ]
        states = deals.filter(**days).values_list("day").annotate(Count("pk"), Sum("pk"), Sum("revision"))
        for day, *state in states.order_by("day"):
            announced = [(v.series, str(v.period)) for v in self._announced if v.day <= day]
            salt = digest([rules, str(day), list(map(int, state)), announced])
            try:
                dealings = _opened(stored.get(day, ""), salt)
            except BadSignature:
                dealings = self.history(deals.filter(day=day).as_facts()).summarise()
                if keep:
                    signed = Signer(salt=salt).sign_object(list(map(encode, dealings)), compress=True)
                    DealSummary.objects.update_or_create(
                        methodology=code, day=day, defaults={"signed": signed}
                    )
            yield from dealings

    def look_further(self, history: DealHistory, market: str, today: Sequence[facts.Submission]) -> None:
        """Add a market's older deals: as far as its own tests look, and those of companies that seem new."""
        [found], reached = history.precedents(self._day, today), self._since
        deals = Submission.objects.filter(market=market, kind="deal")
        start = self._starts.get(market, reached)
        if start < reached or not found.established:
            days = deals.filter(day__lt=reached).order_by("-day").values_list("day", flat=True).distinct()
            for batch in in_batches(days, _DAYS_AT_A_TIME):
                if found.established and batch[0] < start:
                    break
                history.learn(deals.filter(day__gte=batch[-1], day__lt=reached).as_facts(), self._day)
                [found], reached = history.precedents(self._day, today), batch[-1]
        names = {name_key(name) for row in today for name in (row.buyer, row.seller)}
        ids = set[int]()
        for key, side in product(names - {"", *found.seen}, ("buyer", "seller")):
            # Asked for the kind and day too, SQLite would walk the market's whole history.
            rows = Submission.objects.filter(market=market, **{f"{side}__key": key})
            dealt = rows.values_list("pk", "kind", "day")
            ids.update(pk for pk, kind, day in dealt if kind == "deal" and day < reached)
        for some in in_batches(sorted(ids)):
            history.learn(Submission.objects.filter(pk__in=some).as_facts(), self._day)
