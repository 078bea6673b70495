"""How many prices rule set 2 holds in honest trading that the released texts let through.

    python -m benchmarks.holds [--days N] [--until DATE] [--brokers-report] [--examples N]

The demo's trading, with none of its troubles, goes through the pure engine under both. No editor decides
anything, so a hold can recur day after day, and `review` lingers in averages, as neither would on a desk.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from random import Random

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.core.facts import Facts, Membership, Submission, Value
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.results import Assessment, Outcome
from assessments.core.schedule import Schedule
from assessments.core.sequence import assess_days
from assessments.core.values import ValueBook
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.calendars import closures_for
from pricedesk.demo.levels import MARKET
from pricedesk.demo.references import entered_values, price_history
from pricedesk.demo.trading import Row, Trading, as_csv
from tests.released import released_catalogue

CODES = ("intl-lpg", "asia-lpg")

PriceKey = tuple[str, Period | None]


class BrokeredTrading(Trading):
    """A broker may be a deal's only source even where the methodology asks for a counterparty's word."""

    def _parties(self, series: Series) -> tuple[str, str, str]:
        return super()._parties(replace(series, confirmed_by=""))


def submitted(rows: list[Row], catalogue: Catalogue) -> list[Submission]:
    return list(read_bytes(as_csv(rows), "demo.csv", catalogue, Layout()).submissions) if rows else []


def reference_facts(catalogue: Catalogue, code: str, days: list[date]) -> Facts:
    """All but the trading that the demo gives a desk for these days."""
    versions = catalogue.every_version()
    closures = closures_for(versions, days[0] - timedelta(120), days[-1])
    rows: list[Row] = []
    for day in days:
        schedule, opening = Schedule(catalogue.in_force(code, day), closures), day == days[0]
        rows += entered_values(schedule, day, opening=opening)
        rows += price_history(schedule, day) if opening else ()
    once = {(row["series"], row["date"], row["period"]): row for row in rows}
    values = read_bytes(as_csv(list(once.values())), "values.csv", catalogue, Layout()).values
    group = MARKET["group"]
    members = [Membership(name=name, group=group["name"]) for name in group["members"]]
    return Facts(values=values, memberships=members, closures=closures)


def honest_trading(
    catalogue: Catalogue, code: str, days: list[date], facts: Facts, trading: type[Trading]
) -> Iterator[Submission]:
    announced = ValueBook(value for value in facts.values if _is_announced(value, catalogue))
    for day in days:
        schedule = Schedule(catalogue.in_force(code, day), facts.closures, announced)
        for region in dict.fromkeys(series.region for series in schedule.due(day)):
            yield from submitted(trading(schedule, day, region).trade((), quiet=False), catalogue)


def _is_announced(value: Value, catalogue: Catalogue) -> bool:
    return catalogue.describe(value.series, value.day).method == "announced"


@dataclass
class Tally:
    """Counts of prices: one for each series, period and day."""

    days: set[date] = field(default_factory=set)
    prices: int = 0  # those with a value under either text
    traded: int = 0  # those with eligible market data of their own
    dealt: int = 0  # those with a deal among it
    held_before: int = 0
    held_now: int = 0
    gained: int = 0
    gained_dealt: int = 0
    inherited: int = 0  # newly under review, with nothing of their own held
    periods: set[PriceKey] = field(default_factory=set)  # a hold that no one decides recurs each day
    by_flag: Counter[str] = field(default_factory=Counter)
    by_series: Counter[str] = field(default_factory=Counter)
    examples: list[str] = field(default_factory=list)

    def add(self, before: Assessment, now: Assessment, catalogue: Catalogue) -> None:
        known = catalogue.in_force(now.methodology, now.day).series
        earlier = {(price.series, price.period): price for price in before.prices}
        data_before, data_now = _market_data(before), _market_data(now)
        for price in now.prices:
            was = earlier.get((price.series, price.period))
            key = known[price.series].data_from or price.series, price.period
            own = data_now.get(key, [])
            held = [outcome for outcome in own if outcome.outcome == "held"]
            was_held = any(outcome.outcome == "held" for outcome in data_before.get(key, ()))
            dealt = any(outcome.counts_as == "deal" for outcome in own)
            self.days.add(now.day)
            self.prices += price.value is not None or bool(was and was.value is not None)
            self.traded += bool(own)
            self.dealt += dealt
            self.held_before += was_held
            self.held_now += bool(held)
            if held and not was_held:
                self.gained += 1
                self.gained_dealt += dealt
                self.by_flag.update({flag for outcome in held for flag in outcome.reasons})
                self.periods.add((price.series, price.period))
                self.by_series[price.series] += 1
                why = held[0].findings[0].text
                self.examples.append(f"{now.day} {price.series} {price.period}, {held[0].ref}: {why}")
            elif price.review and not held and not (was and was.review):
                self.inherited += 1


def _market_data(assessment: Assessment) -> dict[PriceKey, list[Outcome]]:
    found: dict[PriceKey, list[Outcome]] = {}
    for outcome in assessment.outcomes:
        if outcome.outcome != "ineligible":
            found.setdefault((outcome.market, outcome.period), []).append(outcome)
    return found


def measure(until: date, span: int, trading: type[Trading] = Trading) -> Tally:
    """Over the publication days among `span` calendar days. Both texts get the very same submissions."""
    released, current, tally = released_catalogue(), builtin_catalogue(), Tally()
    dates = list(Period(until - timedelta(span - 1), until).days())
    for code in CODES:
        closures = closures_for(current.versions(code), dates[0], until)
        days = [day for day in dates if Schedule(current.in_force(code, day), closures).due(day)]
        if not days:
            continue
        old, new = (reference_facts(catalogue, code, days) for catalogue in (released, current))
        submissions = list(honest_trading(current, code, days, new, trading))
        for before, now in zip(
            assess_days(released, code, days, replace(old, submissions=submissions)),
            assess_days(current, code, days, replace(new, submissions=submissions)),
            strict=True,
        ):
            tally.add(before, now, current)
    return tally


def _rate(count: int, among: int) -> str:
    return f"{count:,} of {among:,}" + (f" ({count / among:.2%}, 1 in {among / count:,.0f})" if count else "")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.holds", description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=365, metavar="N", help="calendar days")
    parser.add_argument("--until", type=date.fromisoformat, default=date(2025, 12, 31), metavar="DATE")
    parser.add_argument("--brokers-report", action="store_true", help=BrokeredTrading.__doc__)
    parser.add_argument("--examples", type=int, default=0, metavar="N", help="print this many of the holds")
    chosen = parser.parse_args()
    if chosen.days < 1:
        parser.error("--days must be at least 1.")
    try:
        tally = measure(chosen.until, chosen.days, BrokeredTrading if chosen.brokers_report else Trading)
    except InputError as error:
        parser.error(str(error))
    print(f"{len(tally.days)} publication days of {' and '.join(CODES)}, up to {chosen.until}.")
    print(f"Prices made from market data that gain a hold: {_rate(tally.gained, tally.traded)}")
    for flag, count in tally.by_flag.most_common():
        print(f"  {flag}: {count:,}")
    print(f"Different series and periods among them: {len(tally.periods):,}")
    print(f"Prices with a deal that gain a hold: {_rate(tally.gained_dealt, tally.dealt)}")
    print(f"With a hold: {tally.held_before:,} under the released texts, {tally.held_now:,} under today's")
    print(f"All prices that gain `review` only from another: {_rate(tally.inherited, tally.prices)}")
    print(f"All prices that gain either: {_rate(tally.gained + tally.inherited, tally.prices)}")
    for series, count in tally.by_series.most_common(8):
        print(f"  {count:,} holds in {series}")
    for example in Random(0).sample(tally.examples, max(0, min(chosen.examples, len(tally.examples)))):
        print(example)


if __name__ == "__main__":
    main()
