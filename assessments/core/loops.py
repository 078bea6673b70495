"""Settles the day's order of work where floating prices form a loop.

One link of a loop must give way, and its submissions are then `no-reference`. It should be a link that was of
no use anyway, or an ineligible submission would change a price. Only an attempt at the day shows which it is.
"""

from collections.abc import Collection, Mapping, Sequence

from assessments.core.dependencies import assessment_order
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.results import Price

Link = tuple[str, str]  # a market, and a series on which one of its submissions floats


class Plan:
    """`order` has each series after its inputs, and `circular` each market's bases that gave way."""

    def __init__(
        self,
        methodology: Methodology,
        links: Collection[Link],
        in_spec: Collection[Link],
        wanted: Sequence[Link],
    ) -> None:
        self._methodology, self._links, self._in_spec, self._wanted = methodology, links, in_spec, wanted
        # These only grow, so the attempts come to an end.
        self._traded: set[str] = set()  # series with data of their own, which need no fallback
        self._idle: set[Link] = set()  # links that were kept, and valued nothing eligible
        self._useful: set[Link] = set()
        self._priced: set[str] = set()
        self._arrange()

    def revise(self, prices: Mapping[str, Mapping[Period, Price]], useful: Collection[Link]) -> bool:
        """Update the plan from an attempt's prices and the links it used. Return whether to retry."""
        for code, made in prices.items():
            if self._methodology.series[code].fallbacks and all(price.shares for price in made.values()):
                self._traded.add(code)
            if any(price.value is not None for price in made.values()):
                self._priced.add(code)
        before = self.circular
        kept = {(market, basis) for market, basis in self._links if basis not in before.get(market, ())}
        self._idle |= kept.difference(useful)
        self._useful.update(useful)
        self._arrange()
        return self.circular != before

    def _arrange(self) -> None:
        links = sorted(self._links, key=self._rank)
        self.order, self.circular = assessment_order(self._methodology, links, self._traded, self._wanted)

    def _rank(self, link: Link) -> tuple[object, ...]:
        # An idle link to a basis that has since had a price may have failed only for the order.
        idle = link in self._idle and link not in self._useful
        return link not in self._in_spec, idle, idle and link[1] not in self._priced, link
