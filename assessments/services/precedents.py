"""What the record's earlier deals say of a day's."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import product

from django.core.signing import BadSignature, Signer
from django.db.models import Count, Sum

from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.codec import decode, digest, encode
from assessments.core.facts import name_key
from assessments.core.methodology import Methodology
from assessments.core.precedents import DealHistory, Dealing
from assessments.core.results import ENGINE_VERSION
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.models import Closure, DealSummary, MethodologyVersion, Submission, Value
from assessments.services.calendars import closures_around
from assessments.services.changes import in_batches
from ledger.marks import latest_mark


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
    deals = [row for row in today if row.kind == "deal" and row.market in methodology.series]
    if not deals:
        return ()
    past = _Past(catalogue, methodology, day)
    history = past.history(())
    history.recall(past.recent(keep))
    found = history.precedents(day, deals)
    if older := list(past.older(found, deals)):
        history.learn(older, day)
        return history.precedents(day, deals)
    return found


class _Past:
    """The days before one. The recent ones go back as far as any volume test looks."""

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
        reaches = {(s.calendars, s.weekday, s.screening.volume_days): s for s in markets}.values()
        self._since = min(self._schedule.previous(s, day, s.screening.volume_days) for s in reaches)
        self._markets = [series.code for series in markets]

    def history(self, deals: Collection[facts.Submission]) -> DealHistory:
        return DealHistory(self._schedule, deals, self._earlier)

    def recent(self, keep: bool) -> Iterator[Dealing]:
        """A summary is signed over all that it rests on, so a stale one fails just as a forged one does."""
        code, days = self._methodology.code, {"day__gte": self._since, "day__lt": self._day}
        deals = Submission.objects.filter(kind="deal", market__in=self._markets)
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
            signer = Signer(salt=digest([rules, str(day), list(map(int, state)), announced]))
            try:
                dealings = [decode(Dealing, each) for each in signer.unsign_object(stored.get(day, ""))]
            except BadSignature:
                dealings = self.history(deals.filter(day=day).as_facts()).summarise()
                if keep:
                    signed = signer.sign_object(list(map(encode, dealings)), compress=True)
                    DealSummary.objects.update_or_create(
                        methodology=code, day=day, defaults={"signed": signed}
                    )
            yield from dealings

    def older(
        self, found: Sequence[facts.Precedent], today: Sequence[facts.Submission]
    ) -> Iterator[facts.Submission]:
        """All the deals of markets that seem new, and elsewhere those of companies that seem new."""
        deals = Submission.objects.filter(kind="deal", day__lt=self._since)
        yield from deals.filter(market__in=[p.market for p in found if not p.established]).as_facts()
        seen = {precedent.market: {"", *precedent.seen} for precedent in found if precedent.established}
        unseen = {
            (name_key(name), row.market)
            for row in today
            for name in (row.buyer, row.seller)
            if row.market in seen and name_key(name) not in seen[row.market]
        }
        ids = set[int]()
        for (key, market), side in product(unseen, ("buyer", "seller")):
            # Asked for the kind and day too, SQLite would walk the market's whole history.
            rows = Submission.objects.filter(market=market, **{f"{side}__key": key})
            found_in = rows.values_list("pk", "kind", "day")
            ids.update(pk for pk, kind, day in found_in if kind == "deal" and day < self._since)
        for batch in in_batches(sorted(ids)):
            yield from Submission.objects.filter(pk__in=batch).as_facts()
