"""How many alerts honest trading raises.

    python benchmarks/surveillance.py [FIRST_SEED [SEEDS]]

Each seed is a year in each of three markets. No firm in them does anything but trade around a common value.
Prices are made by the `close` method's rule, written out again here so that a year takes under a second.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count
from math import exp, sqrt
from random import Random
from time import process_time
from typing import Any, NamedTuple

from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.patterns.episodes import Episode, place
from compliance.surveillance.patterns.records import Report, Session
from compliance.surveillance.patterns.thresholds import Thresholds
from compliance.surveillance.patterns.weight import worth_weighing


class Market(NamedTuple):
    firms: int
    deals: float  # a day, on average
    quoters: int
    half_spread: float


MARKETS = {
    "liquid": Market(14, 6, 6, 0.003),
    "middling": Market(9, 2, 4, 0.005),
    "thin": Market(6, 0.4, 3, 0.008),
}
YEAR, MINUTES = 2025, 450
DAILY_MOVE, OVERNIGHT_SHARE, DEAL_NOISE = 0.015, 0.5, 0.002
LOTS = {500: 3, 1000: 10, 2000: 42, 3000: 20, 4000: 15, 5000: 10}


class HonestYear:
    def __init__(self, market: Market, seed: str) -> None:
        self.market, self.random, self.ids = market, Random(seed), count(1)
        self.firms = [f"Firm {number}" for number in range(1, market.firms + 1)]
        # Shares fall away by rank, and each firm is more of a buyer or more of a seller.
        self.sizes = [1 / rank**0.8 for rank in range(1, market.firms + 1)]
        buying = [self.random.uniform(0.2, 0.8) for _ in self.firms]
        self.buys = [size * part for size, part in zip(self.sizes, buying, strict=True)]
        self.sells = [size * (1 - part) for size, part in zip(self.sizes, buying, strict=True)]
        self.tells = {firm: self.random.uniform(0.4, 0.95) for firm in self.firms}
        self.amends = {firm: self.random.uniform(0.005, 0.05) for firm in self.firms}
        self.view = {firm: self.random.gauss(0, 0.001) for firm in self.firms}
        self.value, self.nerves = 500.0, 0.0

    def sessions(self, limits: Thresholds) -> list[Session]:
        days = [d for n in range(365) if (d := date(YEAR, 1, 1) + timedelta(n)).weekday() < 5]
        last_three = {d for month in range(1, 13) for d in [x for x in days if x.month == month][-3:]}
        return [with_effects(self._session(day, day in last_three), limits) for day in days]

    def _session(self, day: date, pricing_day: bool) -> Session:
        self.closes = datetime.combine(day, time(16, 30), UTC)
        self.period = f"{day + timedelta(days=20):%Y-%m}"
        self._move()
        reports = [order for firm in self._quoters() for order in self._orders(firm)]
        deals = sum(self.random.random() < self.market.deals / 40 for _ in range(40))
        reports += filter(None, (self._deal() for _ in range(deals)))
        reports.sort(key=lambda report: (report.time, report.id))
        price = price_of(reports)
        prices = {} if price is None else {self.period: price}
        return Session(
            day=day, closes=self.closes, reports=tuple(reports), prices=prices, pricing_day=pricing_day
        )

    def _move(self) -> None:
        """The value minute by minute. Calm and nervous spells last for weeks, and news makes it jump."""
        gauss = self.random.gauss
        self.nerves = 0.95 * self.nerves + gauss(0, 0.1)
        daily = DAILY_MOVE * exp(self.nerves)
        self.path = [self.value * exp(gauss(0, daily * sqrt(OVERNIGHT_SHARE)))]
        step = daily * sqrt((1 - OVERNIGHT_SHARE) / MINUTES)
        for _ in range(MINUTES):
            news = gauss(0, 0.02) if self.random.random() < 0.03 / MINUTES else 0
            self.path.append(self.path[-1] * exp(gauss(0, step) + news))
        self.value = self.path[-1]

    def _quoters(self) -> list[str]:
        return list(dict.fromkeys(self.random.choices(self.firms, self.sizes, k=self.market.quoters + 1)))

    def _minute(self) -> int:
        """A third of the day's business is done in its last half hour."""
        return self.random.randint(MINUTES - 30 if self.random.random() < 1 / 3 else 0, MINUTES)

    def _report(self, minute: int, kind: str, firm: str, off: float, **more: Any) -> Report:
        return Report(
            id=next(self.ids),
            time=self.closes - timedelta(minutes=MINUTES - minute),
            kind=kind,
            source=firm,
            group=firm,
            level=Decimal(round(self.path[minute] * (1 + off) * 4)) / 4,
            period=self.period,
            delivery=self.period,
            **more,
        )

    def _orders(self, firm: str) -> list[Report]:
        """Its owner looks every few minutes, and revises it if the value has moved or to draw an answer."""
        chance, index = self.random.random, self.firms.index(firm)
        kind, side = ("bid", -1) if chance() < self.buys[index] / self.sizes[index] else ("offer", 1)
        away, minute = self.market.half_spread * self.random.uniform(0.7, 2), self._minute()
        steps: list[Report] = []
        quoted_at = 0.0
        while minute <= MINUTES:
            keener = chance() < 0.05
            if keener or abs(self.path[minute] - quoted_at) > self.market.half_spread * quoted_at:
                away, quoted_at = away * (0.8 if keener else 1), self.path[minute]
                steps.append(self._report(minute, kind, firm, side * away + self.view[firm], counted=False))
            minute += self.random.randint(3, 20)
        last, dice = steps.pop(), chance()
        if dice < 0.1 and last.time < self.closes:
            return [*steps, replace(last, withdrawn=last.time + (self.closes - last.time) * chance())]
        gone = self.closes + timedelta(minutes=self.random.uniform(0, 30)) if dice < 0.4 else None
        return [*steps, replace(last, counted=True, withdrawn=gone)]

    def _deal(self) -> Report | None:
        chance = self.random.random
        [buyer] = self.random.choices(self.firms, self.buys)
        [seller] = self.random.choices(
            self.firms, [size * (firm != buyer) for firm, size in zip(self.firms, self.sells, strict=True)]
        )
        told = [firm for firm in self.random.sample([buyer, seller], 2) if chance() < self.tells[firm]]
        told += ["Broker"] * (chance() < 0.3)
        if not told:
            return None
        noise = self.random.gauss(0, DEAL_NOISE * (3 if chance() < 0.05 else 1))
        return self._report(
            self._minute(),
            "deal",
            told[0],
            noise + (self.view[buyer] + self.view[seller]) / 2,
            volume=Decimal(self.random.choices(list(LOTS), list(LOTS.values()))[0]),
            buyer=buyer,
            seller=seller,
            confirmed_by=tuple(told[1:]),
            changed="Amended: volume" if chance() < self.amends.get(told[0], 0.02) else "",
        )


def price_of(reports: Sequence[Report]) -> Decimal | None:
    """The latest deal, kept within the best bid and offer; or else their middle."""
    bids, offers, deals = (
        [r.level for r in reports if r.counted and r.kind == k] for k in ("bid", "offer", "deal")
    )
    if deals:
        return min([max([deals[-1], *bids]), *offers])
    return (max(bids) + min(offers)) / 2 if bids and offers else None


def with_effects(session: Session, limits: Thresholds) -> Session:
    effects: dict[str, dict[str, Decimal]] = {}
    for period, groups in worth_weighing(session, limits):
        for group in sorted(groups):
            without = price_of([report for report in session.reports if report.reporters != (group,)])
            if without is not None:
                effects.setdefault(period, {})[group] = without - session.prices[period]
    return replace(session, effects=effects)


def alerts_in(sessions: Sequence[Session], limits: Thresholds) -> Counter[str]:
    """Each alert is taken to be closed at once, which gives the most: none is open for the next to join."""
    raised: Counter[str] = Counter()
    for code, pattern in PATTERNS.items():
        episodes: list[Episode] = []
        for episode, _ in place(pattern.find(sessions, limits, sessions[0].day), episodes, limits):
            episode.closed = True
        raised[code] = len(episodes)
    return raised


def main(first: int = 1000, seeds: int = 30) -> None:
    limits, found, reports, spent = Thresholds(), {name: Counter[str]() for name in MARKETS}, 0, 0.0
    for seed in range(first, first + seeds):
        for name, market in MARKETS.items():
            sessions = HonestYear(market, f"{name} {seed}").sessions(limits)
            began = process_time()
            found[name] += alerts_in(sessions, limits)
            spent += process_time() - began
            reports += sum(len(session.reports) for session in sessions)
    print(f"Alerts a year in one market, over seeds {first} to {first + seeds - 1}\n")
    print(
        f"| Pattern | {' | '.join(name.capitalize() for name in MARKETS)} |\n|{' --- |' * (len(MARKETS) + 1)}"
    )
    for code in PATTERNS:
        print(f"| `{code}` | {' | '.join(f'{each[code] / seeds:.2f}' for each in found.values())} |")
    print(f"| All | {' | '.join(f'{each.total() / seeds:.2f}' for each in found.values())} |")
    print(
        f"\n{reports:,} reports; the patterns took {spent / seeds / len(MARKETS):.2f} s for a market's year."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
