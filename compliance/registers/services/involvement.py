"""Who had a hand in a price: in its own day, its inputs, a judgment that it carries, or a correction."""

from collections.abc import Collection
from datetime import UTC, date, datetime
from typing import NamedTuple

from accounts.rights import Scope
from assessments.access.models import Recusal
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.runs.services.price_inputs import SeriesDay, inputs_behind
from compliance.corrections.models import Correction
from compliance.registers.services.contributions import (
    WROTE_COMMENTARY,
    Contribution,
    contributions,
    markets_of,
)

_ALWAYS = datetime(9000, 1, 1, tzinfo=UTC)


class Involvement(NamedTuple):
    """The work behind some prices, and the markets in which it lies."""

    work: list[Contribution]
    scopes: set[Scope]

    def of(self, user: int | None, at: datetime = _ALWAYS, corrections_until: datetime | None = None) -> str:
        """What this person had done by that moment, or by now, in words. Empty if they were independent."""
        for work in self.work:
            until = corrections_until if corrections_until and work.model is Correction else at
            if work.user == user and work.first_at <= until:
                return f"{work.did} in {work.scope} for {work.day}"
        recusals = Recusal.objects.filter(user=user, entered_at__lte=at).exclude(lifted_at__lte=at)
        for market in recusals.order_by("pk").values_list("market", flat=True):
            if any(scope.within([market]) for scope in self.scopes):
                return f"is recused from {market}"
        return ""


def involvement(market: str, days: Collection[date]) -> Involvement:
    """For a market's prices on those days. With no market, for every price."""
    catalogue = desk_catalogue()
    named = markets_of(catalogue).get(market)
    known = {(scope_of(v, s), s.is_entered) for v, s in catalogue.every_series()}
    asked = {scope.series for scope, _ in known if not named or scope.within([market])}
    prices = {SeriesDay(code, day) for code in asked for day in days}
    # With neither a market nor a day, there is no one price to follow back.
    behind = inputs_behind(catalogue, prices) if named or len(days) == 1 else prices
    places: dict[str, list[tuple[Scope, bool]]] = {}
    for scope, is_entered in known:
        places.setdefault(scope.series, []).append((scope, is_entered))
    covered: set[tuple[Scope, date]] = set()
    for code, day in behind:
        for scope, is_entered in places.get(code, ()):
            covered.add((scope, day))
            # Signing a region off, or closing a day, is work on its prices but not on an entered value.
            if not is_entered:
                covered |= {(scope._replace(series=""), day), (Scope(scope.methodology), day)}

    def counts(work: Contribution) -> bool:
        if work.day in days and (not named or work.touches(named.scope)):
            return True
        return work.did != WROTE_COMMENTARY and (work.scope, work.day) in covered

    read = sorted({*days, *(each.day for each in behind)})
    found = filter(counts, contributions(catalogue, read[0], read[-1], only=read))
    return Involvement(sorted(found, key=lambda work: work.first_at), {scope for scope, _ in covered})
