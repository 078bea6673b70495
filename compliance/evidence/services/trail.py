"""What lay behind one price at one moment."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from django.db.models import Q

from assessments.common.changes import in_batches
from assessments.core import facts, results
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import Price, Run
from assessments.runs.services.days import Day
from assessments.runs.services.prices import issued_run
from assessments.signoff.models import Commentary, SignOff
from assessments.submissions.models import Submission, Value
from compliance.evidence.services.day_records import Records, add_held_judgments, records_of_day, rows_read
from compliance.evidence.services.lineage import Lineage
from ledger.models import Recorded

Row = TypeVar("Row", bound=Recorded)


class Input(NamedTuple):
    """An entered value or a price from another day or methodology, and the row that it came from."""

    name: str
    value: facts.Value
    price: Price | None
    entered: Value | None


class Datum(NamedTuple):
    fact: facts.Submission
    outcome: results.Outcome
    row: Submission | None
    time: datetime  # in the market's zone


def day_at(methodology: str, day: date, at: datetime | None) -> Day | None:
    """The day's last run up to a moment."""
    runs = Run.objects.filter(methodology=methodology, day=day).select_related("version", "inputs", "result")
    run = (runs.filter(made_at__lte=at) if at else runs).order_by("pk").last()
    return Day(run) if run else None


@dataclass
class Trail:
    """`final` is the price as the day's last run has it, and `then` as it stood at the moment `at`."""

    final: Lineage
    then: Lineage | None
    at: datetime | None

    @cached_property
    def _lineages(self) -> list[Lineage]:
        return [self.final, *filter(None, [self.then])]

    @cached_property
    def _submissions(self) -> dict[tuple[str, str], Submission]:
        """Every one in the markets behind the price, since an amendment may have moved it in or out."""
        markets = {outcome.market for lineage in self._lineages for outcome in lineage.outcomes.values()}
        markets |= {code for lineage in self._lineages for code, _ in lineage.prices}
        rows = Submission.objects.filter(**self.final.day.key, market__in=markets)
        found = {row.key: row for row in rows.select_related("source", "entered_by")}
        moved = {key for lineage in self._lineages for key in lineage.outcomes} - found.keys()
        for batch in in_batches(moved, 200):
            sources, refs = zip(*batch, strict=True)
            rows = Submission.objects.filter(source__key__in=sources, ref__in=refs)
            found |= {row.key: row for row in rows.select_related("source", "entered_by") if row.key in moved}
        return found

    @cached_property
    def records(self) -> Records:
        """All that ever bore on the price, whatever the moment."""
        day, among = self.final.day, Q(pk__in=[])
        keys = {key for lineage in self._lineages for key in lineage.prices}
        for code in {code for code, _ in keys}:
            among |= Q(series=code, period__in=[str(period) for own, period in keys if own == code])
        behind = {key for lineage in self._lineages for key in lineage.outcomes}
        records = records_of_day(
            day.run.methodology,
            day.date,
            (row.pk for key, row in self._submissions.items() if key in behind),
            prices=among,
            regions={day.series(code).region for code, _ in keys},
        )
        judgments = [price.judgment for price in self.final.prices.values() if price.judgment]
        add_held_judgments(records, day.run.methodology, day.date, judgments)
        prices, entered = self._read
        records.add(Price, (row.pk for row in prices))
        records.add(Value, (row.pk for row in entered))
        records.add(MethodologyVersion, [day.run.version_id])
        return records

    @cached_property
    def _read(self) -> tuple[list[Price], list[Value]]:
        return rows_read({value for lineage in self._lineages for value in lineage.values})

    def as_then(self, model: type[Row], *related: str) -> list[Any]:
        """The history rows of its records of one kind, each as it stood at the moment."""
        found: dict[int, Any] = {}
        for batch in in_batches(self.records.ids.get(model, ())):
            rows = model.history.filter(id__in=batch).select_related(*related or ["history_user"])
            rows = rows.filter(history_date__lte=self.at) if self.at else rows
            found |= {row.id: row for row in rows.order_by("history_id")}
        return [found[pk] for pk in sorted(found)]

    def data(self) -> list[Datum]:
        if self.then is None:
            return []
        day, found = self.then.day, []
        reported = {row.key: row for row in day.facts.submissions}
        for key, outcome in self.then.outcomes.items():
            time = reported[key].time.astimezone(day.series(outcome.market).zone)
            found.append(Datum(reported[key], outcome, self._submissions.get(key), time))
        return found

    def inputs(self) -> list[Input]:
        if self.then is None:
            return []
        prices, entered = self._read
        known = (row for row in prices if row.run_id != self.then.day.run.pk)
        issued = {
            (r.series, r.day, r.period): r for r in known if r.published_at <= self.then.day.run.made_at
        }
        given = {(row.series, row.day, row.period): row for row in entered}
        found = []
        for value in sorted(self.then.values, key=lambda value: (value.series, value.day)):
            key = (value.series, value.day, str(value.period or ""))
            series = self.then.day.methodology.series.get(value.series)
            price = None if series and series.is_entered else issued.get(key)
            found.append(Input(series.name if series else value.series, value, price, given.get(key)))
        return found


class Region(NamedTuple):
    code: str
    name: str
    prices: list[results.Price]
    outcomes: Counter[str]

    @property
    def missing(self) -> int:
        return sum(price.value is None for price in self.prices)

    @property
    def submissions(self) -> int:
        return self.outcomes.total()


def regions_of(day: Day, readable: set[str]) -> list[Region]:
    """The whole board of a run, as far as the reader may see it."""
    regions = {code: Region(code, day.methodology.regions[code], [], Counter()) for code in day.closes}
    for price in day.assessment.prices:
        series = day.series(price.series)
        if series.code in readable and (price.value is not None or not series.optional):
            regions[series.region].prices.append(price)
    for outcome in day.assessment.outcomes:
        if outcome.market in readable and (region := regions.get(day.series(outcome.market).region)):
            region.outcomes[outcome.outcome] += 1
    return [region for region in regions.values() if region.prices]


def signed_at(day: Day, at: datetime | None) -> dict[str, SignOff]:
    """The sign-offs that stood at a moment, by region. `day` is the last run up to it."""
    signed, written = SignOff.objects.filter(**day.key), Commentary.objects.filter(**day.key)
    if at:
        signed, written = signed.filter(signed_at__lte=at), written.filter(written_at__lte=at)
    # Those on which the day was published stand through its corrections.
    issued = issued_run(day)
    last = min(day.run.pk, issued or day.run.pk)
    runs = list(Run.objects.filter(**day.key, pk__lte=last).values_list("pk", "region_digests"))
    commentary = dict(written.order_by("pk").values_list("region", "pk"))
    return {
        row.region: row
        for row in signed.select_related("signed_by").order_by("pk")
        if all(digests.get(row.region) == row.digest for pk, digests in runs if pk >= row.run_id)
        and row.commentary_id == commentary.get(row.region)
    }
