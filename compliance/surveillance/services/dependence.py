"""How far each series has depended on each group, over any period. It reads the index, never a run."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from accounts.models import STAFF
from accounts.rights import Rights
from assessments.core.methodology import Series
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from compliance.surveillance.models import MarketDay

# In the order in which the index holds them.
MEASURES = ("count", "volume")


@dataclass
class Tally:
    """A series' data by group, over one day or many. Groups that reported one deal share it."""

    amounts: dict[str, list[float]] = field(default_factory=dict)
    days: int = 0  # with any data
    single_days: int = 0  # on which a price rested on one group

    def add(self, shares: Mapping[str, Sequence[float]], single_sources: Mapping[str, str]) -> "Tally":
        self.days += bool(shares)
        self.single_days += bool(single_sources)
        for group, (count, volume) in shares.items():
            sums = self.amounts.setdefault(group, [0, 0])
            sums[0] += count
            sums[1] += volume
        return self

    def total(self, by: str) -> float:
        return sum(sums[MEASURES.index(by)] for sums in self.amounts.values())

    def percents(self, by: str) -> dict[str, Decimal]:
        """The largest first. A group with no volume has no share of it."""
        total, place = self.total(by), MEASURES.index(by)
        ranked = sorted(self.amounts.items(), key=lambda item: (-item[1][place], item[0]))
        return {group: Decimal(f"{100 * sums[place] / total:.1f}") for group, sums in ranked if sums[place]}


def assessed_series(rights: Rights) -> dict[str, tuple[str, Series]]:
    """Those that this member of staff may read, each with its methodology's code."""
    return {
        series.code: (version.code, series)
        for version, series in desk_catalogue().every_series()
        if series.is_assessed and rights.has(*STAFF, scope=scope_of(version, series))
    }


def tallies(codes: Iterable[str], first: date, last: date) -> dict[str, Tally]:
    """For each of these series that had data."""
    rows = MarketDay.objects.filter(market__in=list(codes), day__range=(first, last))
    found: dict[str, Tally] = {}
    for code, shares, single_sources in rows.values_list("market", "shares", "single_sources").iterator():
        if shares:
            (found.get(code) or found.setdefault(code, Tally())).add(shares, single_sources)
    return found


def days_of(code: str, first: date, last: date) -> list[tuple[MarketDay, Tally]]:
    """The days with data, the latest first."""
    rows = MarketDay.objects.filter(market=code, day__range=(first, last)).defer("session").order_by("-day")
    return [(row, Tally().add(row.shares, row.single_sources)) for row in rows if row.shares]


def leading_groups(shares: Iterable[Mapping[str, Decimal]], most: int) -> list[str]:
    """A heat map's columns. Squares favour a group that is large somewhere over one small everywhere."""
    weights: Counter[str] = Counter()
    for percents in shares:
        weights.update({group: int(percent**2) for group, percent in percents.items()})
    return sorted(weights, key=lambda group: (-weights[group], group))[:most]
