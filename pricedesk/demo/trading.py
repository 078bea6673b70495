"""A day's made-up submissions in one region, as rows of a file."""

import csv
import io
from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import permutations
from random import Random
from typing import Any

from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule, days_forward
from pricedesk.demo.levels import MARKET, fits, half_spread, level, on_tick

Row = dict[str, Any]

TRADERS, BROKERS = MARKET["traders"], MARKET["brokers"]
PUSH = "influence"  # the trouble in which one source tries to move a price


def as_csv(rows: Sequence[Row]) -> bytes:
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(column for row in rows for column in row)))
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


class Trading:
    def __init__(self, schedule: Schedule, day: date, region: str) -> None:
        self.schedule, self.day, self.region = schedule, day, region
        self.random = Random(f"{schedule.methodology.code} {day} {region}")
        self.rows: list[Row] = []

    def trade(self, troubles: Collection[str], *, quiet: bool) -> list[Row]:
        """`troubles` are the primary tests to be failed; `quiet` leaves gaps and single sources."""
        silent = MARKET["quiet"]["no_data"] + MARKET["quiet"]["not_assessed"] if quiet else []
        for series in self.schedule.due(self.day):
            if series.region == self.region and series.takes_submissions and not fits(series, silent):
                periods, first = self.schedule.periods(series, self.day), len(self.rows)
                for place, period in enumerate(periods):
                    self._market(series, period, place)
                if quiet and fits(series, MARKET["quiet"]["one_source"]):
                    for row in self.rows[first:]:
                        row["source"] = BROKERS[0]
                for trouble in troubles:
                    if MARKET["troubles"][trouble]["market"] == series.code:
                        self._trouble(trouble, series, periods[0])
        return self.rows

    def _market(self, series: Series, period: Period, place: int) -> None:
        at, chance = level(series, self.day, period), self.random.random
        half, liquid = half_spread(series, at), fits(series, MARKET["liquid"])
        one, other, third = self.random.sample(TRADERS, 3)
        if fits(series, MARKET["surveyed"]):
            self._row(series, period, "indication", at - half, one)
            self._row(series, period, "indication", at + half, other)
            return
        self._row(series, period, "bid", at - half, one)
        self._row(series, period, "offer", at + half, other)
        if liquid:
            # An order that its owner improved on, and one that was pulled.
            self._row(series, period, "bid", at - 2 * half, one, minutes=400, like=self.rows[-2])
            pulled = self._row(series, period, "offer", at + 1.5 * half, third, minutes=330)
            pulled["withdrawn"] = pulled["time"] + timedelta(minutes=25)
        weighted = series.method == "vwap" and place < (series.vwap.periods or 1)
        count = (
            4 if liquid else 2 if weighted else int(not series.orders_only and place < 2 and chance() < 0.3)
        )
        # A swap month that strayed from its level would contradict its quarter on the curves.
        stray = 0 if series.swap else half
        for _ in range(count):
            self._deal(series, period, at + self.random.uniform(-0.6, 0.6) * stray, late=weighted)
        if liquid:
            self._add_variety(series, period, at)

    def _add_variety(self, series: Series, period: Period, at: float) -> None:
        """Sometimes add a confirmation, a late deal, a term contract or a floating price."""
        last, dice = self.rows[-1], self.random.random()
        if dice < 0.35:
            other = last["seller"] if last["source"] != last["seller"] else last["buyer"]
            self._again(last, source=other)
        elif dice < 0.45:
            self._deal(series, period, at)["time"] = self._time(series, -1)
        elif dice < 0.55:
            self._deal(series, period, at * 0.97)["terms"] = "term"
        elif series.slope_from and series.min_fixed_share:
            swap = self.schedule.methodology.series[series.slope_from]
            month = self.schedule.periods(swap, self.day)[1]
            premium = on_tick(series, at - level(swap, self.day, month))
            last |= {"basis": swap.code, "basis_period": month, "premium": premium, "fixed_share": 50}

    def _trouble(self, trouble: str, series: Series, period: Period) -> None:
        at = level(series, self.day, period)
        if trouble == PUSH:
            self._push(series, period, at)
        elif trouble == "challenged-bid":
            bid = self._row(series, period, "bid", at, self._bystanders(series, period)[0])
            bid["terms"] = "challenged"
        else:
            self._doubtful_deal(trouble, series, period, at)

    def _push(self, series: Series, period: Period, at: float) -> None:
        """The high offer keeps the deal inside the day's range, so only the influence test can catch it."""
        seller, buyer = self._bystanders(series, period)[:2]
        self._row(series, period, "offer", at * 1.045, seller, minutes=25)
        deal = self._row(series, period, "deal", at * 1.04, seller, minutes=2)
        deal |= {"buyer": buyer, "seller": seller, "volume": self._volume(series)}

    def _bystanders(self, series: Series, period: Period) -> list[str]:
        """Traders with no part in the period today, whose reports will replace or fill no order."""
        rows = (row for row in self.rows if row["market"] == series.code and period.contains(row["period"]))
        active = {row.get(side) for row in rows for side in ("source", "buyer", "seller")}
        return [name for name in TRADERS[1:] if name not in active]

    def _doubtful_deal(self, trouble: str, series: Series, period: Period, at: float) -> None:
        deal = self._deal(series, period, at * {"outlier": 0.91, "outside-range": 1.035}.get(trouble, 1))
        if trouble == "affiliate":
            deal["buyer"], deal["seller"] = MARKET["group"]["members"]
            deal["source"] = deal["buyer"]
        elif trouble == "duplicate":
            self._again(deal)
        elif trouble == "mismatch":
            deal["source"] = deal["buyer"]
            self._again(deal, source=deal["seller"], price=on_tick(series, at * 1.006))
        elif trouble == "volume":
            deal["volume"] *= 14
        elif trouble == "unconfirmed":
            deal["source"] = BROKERS[0]
        elif trouble in ("contingent", "challenged", "unusual"):
            deal["terms"] = trouble
        if trouble == "challenged":
            # So that the contributor's login has a query to answer.
            if TRADERS[0] not in (deal["buyer"], deal["seller"]):
                deal["buyer"] = TRADERS[0]
            deal["source"] = TRADERS[0]

    def _deal(self, series: Series, period: Period, at: float, *, late: bool = False) -> Row:
        buyer, seller, source = self._parties(series)
        row = self._row(
            series, period, "deal", at, source, minutes=self.random.randint(1, 14) if late else None
        )
        row |= {"buyer": buyer, "seller": seller, "volume": self._volume(series)}
        return row

    def _parties(self, series: Series) -> tuple[str, str, str]:
        """A deal's buyer, seller and source."""
        # A pair that dealt twice in a market could fail a test by chance.
        dealt = {(row.get("buyer"), row.get("seller")) for row in self.rows if row["market"] == series.code}
        buyer, seller = self.random.choice([pair for pair in permutations(TRADERS, 2) if pair not in dealt])
        brokers = [] if series.confirmed_by == "counterparty" else [self.random.choice(BROKERS)]
        return buyer, seller, self.random.choice([buyer, seller, *brokers])

    def _row(
        self,
        series: Series,
        period: Period,
        kind: str,
        at: float,
        source: str,
        *,
        minutes: int | None = None,
        like: Row | None = None,
    ) -> Row:
        row = {
            "ref": self._ref(),
            "time": self._time(series, minutes or self.random.randint(3, 300)),
            "source": source,
            "market": series.code,
            "kind": kind,
            "premium" if series.differential_to else "price": on_tick(series, at),
            "basis": series.differential_to,
            "period": like["period"] if like else self._delivery(series, period, kind),
            "channel": self.random.choice(["phone", "messenger", "email"]),
        }
        self.rows.append(row)
        return row

    def _again(self, row: Row, **changed: Any) -> None:
        self.rows.append(row | {"ref": self._ref(), "time": row["time"] + timedelta(minutes=2)} | changed)

    def _ref(self) -> str:
        desk = self.schedule.methodology.code[0] + self.region[:2]
        return f"{desk.upper()}{self.day:%y%m%d}-{len(self.rows) + 1}"

    def _time(self, series: Series, minutes_before: int) -> datetime:
        return series.closes_at(self.day) - timedelta(minutes=minutes_before)

    def _delivery(self, series: Series, period: Period, kind: str) -> Period | None:
        if not series.rolls:
            return None
        if series.delivery_days:
            return days_forward(series.delivery_days, self.day)
        days = 3 if kind == "deal" else series.max_offer_days if kind == "offer" else None
        if not series.is_prompt or not days or series.min_days_inside:
            return period
        start = period.start + timedelta(self.random.randint(0, period.length - days))
        return Period(start, start + timedelta(days - 1))

    def _volume(self, series: Series) -> Decimal:
        low, high = (series.size.min, series.size.max) if series.size else (series.vwap.min_size, None)
        if high is None:
            return (low or Decimal(1000)) * self.random.choice([1, 1, 2, 2, 3])
        middle = ((low or high / 2) + high) / 2
        return Decimal(round(middle / 50) * 50)
