"""The back-test itself. It holds one day at a time, and takes no lock."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Max, Min

from assessments.core.assess import assess
from assessments.core.catalogue import Catalogue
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
from compliance.backtests.inputs import Inputs, backdated, backdated_pair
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


class _Rerun:
    """One version run over the published days, in order."""

    def __init__(self, catalogue: Catalogue, rules: Methodology, first: date, last: date) -> None:
        self.rules, self.inputs = rules, Inputs(catalogue, rules, first, last)

    def opens(self, day: date, used: Methodology) -> bool:
        """Whether its calendar opens a day on which the desk was closed."""
        closures = self.inputs.closures
        return bool(Schedule(self.rules, closures).due(day)) and not Schedule(used, closures).due(day)

    def on(self, day: date, used: Methodology, stored: Facts, known_at: datetime) -> Assessment:
        made = _confirmed(self._assess(day, used, self.inputs.facts_for(day, used, stored, known_at)))
        self.inputs.values.remember(made)
        return made

    def _assess(self, day: date, used: Methodology, facts: Facts) -> Assessment:
        """A deal that was excluded for a test which it no longer fails would never have met an editor."""
        made = assess(self.rules, day, facts)
        cleared = {
            outcome.key
            for outcome in made.outcomes
            if outcome.outcome == "excluded"
            and not outcome.findings
            and used.series.get(outcome.market) != self.rules.series[outcome.market]
        }
        standing = [row for row in facts.decisions if row.include or not row.flags or row.key not in cleared]
        if len(standing) == len(facts.decisions):
            return made
        return assess(self.rules, day, replace(facts, decisions=standing))


class Trial:
    """Iterate over it once, for each day's moves. Raises InputError if nothing was published.

    Moves are from `base`. By default that is the version which `other` replaces, if it starts after these
    days. One that starts earlier is compared with the published prices.
    """

    def __init__(
        self,
        other: Methodology,
        first: date | None = None,
        last: date | None = None,
        base: Methodology | None = None,
    ) -> None:
        self.catalogue, self.code = desk_catalogue(), other.code
        versions = self.catalogue.versions(other.code)
        if not (span := published_span(other.code, first, last)):
            within = f" from {first}" * bool(first) + f" up to {last}" * bool(last)
            raise InputError(f"{other.code} has published nothing{within}, so there is nothing to compare.")
        self.first, self.last = span
        if not base and other.effective > self.last:
            base = [v for v in versions if v.effective <= other.effective and v.source != other.source][-1]
        self.other, self.base = other, base
        within_span = {"methodology": other.code, "day__range": span}
        runs = dict(Run.objects.filter(**within_span).order_by().values_list("day").annotate(Max("pk")))
        prices = Price.objects.filter(**within_span).order_by().values_list("day")
        # A day's latest run has its corrections, and its first publication says what was known.
        self._published: dict[date, tuple[int, datetime]] = {
            day: (runs[day], at) for day, at in prices.annotate(Min("published_at"))
        }
        current = self.catalogue.in_force(other.code, self.last)
        before, after = backdated_pair(base, other, current) if base else (None, backdated(other, current))
        self._tested = _Rerun(self.catalogue, after, *span)
        self._baseline = _Rerun(self.catalogue, before, *span) if before and self._differs(before) else None
        self.days = [day for day in Period(*span).days() if day in self._published or self._opened(day)]

    def _differs(self, base: Methodology) -> bool:
        """Whether it could give other prices than those published. If not, it need not be run."""
        for day in self._published:
            used = self.catalogue.in_force(self.code, day)
            if used.version != base.version:
                return True
            if any(each.on(day) != used.parameters[code].on(day) for code, each in base.parameters.items()):
                return True
        return False

    def _opened(self, day: date) -> bool:
        used = self.catalogue.in_force(self.code, day)
        return any(rerun.opens(day, used) for rerun in (self._tested, self._baseline) if rerun)

    def __iter__(self) -> Iterator[list[Move]]:
        known_at, baseline = self._published[self.first][1], self._baseline
        for day in self.days:
            if day in self._published:
                pk, known_at = self._published[day]
                run = Run.objects.select_related("version", "inputs").get(pk=pk)
                used, stored = methodology_of(run.version), Reread(run).facts
            else:
                used, known_at = self.catalogue.in_force(self.code, day), known_at + timedelta(1)
                stored = gather(self.catalogue, used, day)
            made = self._tested.on(day, used, stored, known_at)
            base = baseline.on(day, used, stored, known_at) if baseline else None
            rules = baseline.rules if baseline else used
            yield list(moves(rules, self._tested.rules, self._as_published(day), made, base))

    def _as_published(self, day: date) -> dict[str, dict[str, Decimal | None]]:
        found: dict[str, dict[str, Decimal | None]] = {}
        prices = Price.objects.filter(methodology=self.code, day=day).order_by("revision", "pk")
        for series, period, value in prices.values_list("series", "period", "value"):
            found.setdefault(series, {})[period] = value
        return found
