"""The back-test itself. It holds one day at a time, and takes no lock."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Max, Min

from assessments.core.assess import assess
from assessments.core.errors import InputError
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.results import Assessment
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue, methodology_of
from assessments.runs.models import Price, Run
from assessments.runs.services.gathering import gather
from assessments.runs.services.replay import Reread
from compliance.backtests.inputs import Inputs, backdated
from compliance.backtests.moves import Move, moves


def published_span(
    code: str, first: date | None = None, last: date | None = None
) -> tuple[date, date] | None:
    """The first and last published days within these, if there are any."""
    prices = Price.objects.filter(methodology=code, day__range=(first or date.min, last or date.max))
    days = prices.order_by("day").values_list("day", flat=True)
    start, end = days.first(), days.last()
    return (start, end) if start and end else None


def _confirmed(made: Assessment) -> Assessment:
    """A curve's point in doubt leaves out no deal, so it is taken as it stands."""
    return replace(made, prices=tuple(p._replace(review=False) if p.checks else p for p in made.prices))


class Trial:
    """Iterate over it once, for each day's moves. Raises InputError if nothing was published."""

    def __init__(self, other: Methodology, first: date | None = None, last: date | None = None) -> None:
        self.catalogue, self.code = desk_catalogue(), other.code
        self.catalogue.versions(other.code)
        if not (span := published_span(other.code, first, last)):
            within = f" from {first}" * bool(first) + f" up to {last}" * bool(last)
            raise InputError(f"{other.code} has published nothing{within}, so there is nothing to compare.")
        self.first, self.last = span
        self.other = other
        self._rules = backdated(other, self.catalogue.in_force(other.code, self.last))
        self._inputs = Inputs(self.catalogue, self._rules, *span)
        within_span = {"methodology": other.code, "day__range": span}
        runs = dict(Run.objects.filter(**within_span).order_by().values_list("day").annotate(Max("pk")))
        prices = Price.objects.filter(**within_span).order_by().values_list("day")
        # A day's latest run has its corrections, and its first publication says what was known.
        self._published: dict[date, tuple[int, datetime]] = {
            day: (runs[day], at) for day, at in prices.annotate(Min("published_at"))
        }
        self.days = [day for day in Period(*span).days() if day in self._published or self._only_other(day)]

    def _only_other(self, day: date) -> bool:
        """Whether the other version's calendar opens a day on which the desk was closed."""
        closures = self._inputs.closures
        used = self.catalogue.in_force(self.code, day)
        return bool(Schedule(self._rules, closures).due(day)) and not Schedule(used, closures).due(day)

    def __iter__(self) -> Iterator[list[Move]]:
        known_at = self._published[self.first][1]
        for day in self.days:
            if day in self._published:
                pk, known_at = self._published[day]
                run = Run.objects.select_related("version", "inputs").get(pk=pk)
                used, stored = methodology_of(run.version), Reread(run).facts
            else:
                used, known_at = self.catalogue.in_force(self.code, day), known_at + timedelta(1)
                stored = gather(self.catalogue, used, day)
            made = _confirmed(self._assess(day, used, self._inputs.facts_for(day, used, stored, known_at)))
            self._inputs.values.remember(made)
            yield list(moves(used, self._rules, self._as_published(day), made))

    def _assess(self, day: date, used: Methodology, facts: Facts) -> Assessment:
        """A deal that was excluded for a test which it no longer fails would never have met an editor."""
        made = assess(self._rules, day, facts)
        cleared = {
            outcome.key
            for outcome in made.outcomes
            if outcome.outcome == "excluded"
            and not outcome.findings
            and used.series.get(outcome.market) != self._rules.series[outcome.market]
        }
        standing = [row for row in facts.decisions if row.include or not row.flags or row.key not in cleared]
        if len(standing) == len(facts.decisions):
            return made
        return assess(self._rules, day, replace(facts, decisions=standing))

    def _as_published(self, day: date) -> dict[str, dict[str, Decimal | None]]:
        found: dict[str, dict[str, Decimal | None]] = {}
        prices = Price.objects.filter(methodology=self.code, day=day).order_by("revision", "pk")
        for series, period, value in prices.values_list("series", "period", "value"):
            found.setdefault(series, {})[period] = value
        return found
