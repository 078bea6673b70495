"""What lies behind one price, with links to the records. All of it is for staff only."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.urls import reverse

from accounts.rights import Rights
from assessments.board.services.rationale import pricing_basis
from assessments.common.links import allowed_url, price_url
from assessments.common.templatetags.charts import Mark
from assessments.core import facts
from assessments.core.errors import InputError
from assessments.core.periods import Period
from assessments.core.results import Outcome, Price, Step
from assessments.core.words import day_and_month
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.submissions.models import Submission

_MOST_MARKS = 400


@dataclass
class Datum:
    """A submission as the run read it, and what became of it."""

    fact: facts.Submission
    outcome: Outcome
    pk: int | None
    time: datetime  # in the market's zone
    basis: str
    unchecked: list[str]
    withdrawn_late: bool

    @property
    def has_case(self) -> bool:
        return bool(self.outcome.findings) and self.outcome.outcome in ("held", "excluded", "used")

    @property
    def clock(self) -> str:
        return f"{self.time:%H:%M}"


class Evidence:
    """`readable` are the series whose pages the person may open."""

    def __init__(self, day: Day, price: Price, rights: Rights, readable: set[str]) -> None:
        self.day, self.price, self.rights, self.readable = day, price, rights, readable
        self.series = day.series(price.series)
        self.market = day.series(self.series.data_from or self.series.code)

    @cached_property
    def data(self) -> list[Datum]:
        """In time order. What falls in no assessed period is shown with each of the market's prices."""
        if self.market.code not in self.readable:
            return []
        day, market, qualities = self.day, self.market, self.day.methodology.qualities
        stored = Submission.objects.filter(**day.key, market=market.code)
        rows = stored.values_list("source__key", "ref", "pk", "withdrawn")
        ids = {(source, ref): pk for source, ref, pk, _ in rows}
        # From the record, since a withdrawal that comes after publication is in no run.
        withdrawn = {(source, ref) for source, ref, _, when in rows if when}
        reported = {row.key: row for row in day.facts.submissions if row.market == market.code}
        return [
            Datum(
                fact=(fact := reported[outcome.key]),
                outcome=outcome,
                pk=ids.get(outcome.key),
                time=fact.time.astimezone(market.zone),
                basis=pricing_basis(fact, market),
                unchecked=[qualities[code].name if code in qualities else code for code in outcome.unchecked],
                withdrawn_late=outcome.key in withdrawn and outcome.outcome != "ineligible",
            )
            for outcome in day.assessment.outcomes
            if outcome.market == market.code and outcome.period in (None, self.price.period)
        ]

    def influence_holds(self) -> list[str]:
        """What the price is with and without each group whose reports are held for moving it."""
        period = self.price.period
        held = (
            o for o in self.day.assessment.outcomes if o.outcome == "held" and o.market == self.market.code
        )
        found = (
            finding.text
            for outcome in (held if self.market.code in self.readable else ())
            for finding in outcome.findings
            # A report for one period may be held for what it does to another's price, which its words name.
            if finding.code == "influence" and (outcome.period == period or period.spoken in finding.text)
        )
        return list(dict.fromkeys(found))

    def url_of(self, datum: Datum) -> str:
        return allowed_url(self.rights, "submission", datum.pk) if datum.pk else ""

    def marks(self) -> list[Mark]:
        """Return the chart's marks. In a very busy market, keep those with a case and the latest others."""
        ranked = sorted(self.data, key=lambda datum: (datum.has_case, datum.time))
        return [
            Mark(
                datum.time,
                outcome.outright,
                outcome.counts_as,
                outcome.outcome,
                f"{datum.clock} {outcome.counts_as} at {outcome.outright:,f}: "
                f"{outcome.ref} from {outcome.source}, {outcome.outcome}",
                self.url_of(datum),
            )
            for datum in ranked[-_MOST_MARKS:]
            if (outcome := datum.outcome).outright is not None
        ]

    def steps(self) -> list[tuple[Step, list[tuple[str, str, str]]]]:
        """The explanation, and each input's name, figure and page."""
        return [
            (step, [(*self._input(label), figure) for label, figure in step.inputs.items()])
            for step in self.price.explanation
        ]

    @cached_property
    def _by_label(self) -> dict[str, Datum]:
        return {f"{datum.fact.ref} ({datum.fact.source})": datum for datum in self.data}

    @cached_property
    def _days_run(self) -> set[date]:
        runs = Run.objects.filter(methodology=self.day.run.methodology, day__lte=self.day.date)
        return set(runs.order_by("-day").values_list("day", flat=True).distinct()[:100])

    def _input(self, label: str) -> tuple[str, str]:
        """The engine labels a submission "REF (SOURCE)", and a price "CODE [PERIOD] [on DAY]"."""
        if datum := self._by_label.get(label):
            return label, self.url_of(datum)
        subject, _, dated = label.partition(" on ")
        code, _, named = subject.partition(" ")
        series = self.day.methodology.series.get(code)
        if series is None:
            return label, ""
        try:
            period = Period.parse(named) if named else None
            day = date.fromisoformat(dated) if dated else self.day.date
        except (InputError, ValueError):
            return label, ""
        name = ", ".join(
            filter(None, (series.name, period.spoken if period else "", dated and day_and_month(day)))
        )
        if code not in self.readable:
            return name, ""
        if day in self._days_run if dated else self.day.assessment.price(code, period):
            return name, price_url(self.day.run.methodology, day, series, period)
        return name, f"{reverse('series', args=[code])}?end={day}"

    def waits_for(self) -> list[tuple[str, str]]:
        """The names and pages of the missing prices that it is made from."""
        return [self._input(code) for code in self.price.waits_for]
