"""Times `pricedesk calc` on made-up trading days, and on years of price history.

    python -m benchmarks.calc [--rows 2000] [--repeats 3] [--history FILE]

Each figure is the least processor time of a whole command, start-up included, so that other work on the
machine counts for little. The ratios compare runs made moments apart. Needs a Unix, for `os.wait4`.
"""

import argparse
import csv
import random
import tempfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path

from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.methodologies import builtin_catalogue
from benchmarks.processes import PRICEDESK, Cost, run

METHODOLOGY, DAY = "intl-lpg", date(2019, 7, 1)
YEARS = Period(date(2020, 1, 2), date(2024, 8, 30))
COLUMNS = ("ref", "time", "source", "market", "kind", "price", "volume", "start", "end", "buyer", "seller")


def measure(arguments: Sequence[object], repeats: int, methodology: str = METHODOLOGY) -> Cost:
    costs = (run([*PRICEDESK, "calc", *arguments, "--methodology", methodology]) for _ in range(repeats))
    return min(costs, key=lambda cost: cost.processor)


def submissions(markets: Sequence[Series], schedule: Schedule, count: int) -> Iterator[Sequence[object]]:
    """Nearly all eligible, since an ineligible row is cheap. One deal in fifty is an outlier."""
    chance = random.Random(1)
    companies = [f"Company {number}" for number in range(max(20, count // 10))]
    for number in range(count):
        series = markets[number % len(markets)]
        kind = chance.choice(("deal", "deal", "bid", "offer", "indication"))
        cents = 40_000 + chance.randrange(-150, 150) + {"bid": -300, "offer": 300}.get(kind, 0)
        cents += 9_000 * (kind == "deal" and chance.random() < 0.02)
        delivery = chance.choice(schedule.periods(series, DAY)[:2])
        if series.is_prompt and delivery.length > 5:
            start = delivery.start + timedelta(chance.randrange(delivery.length - 4))
            delivery = Period(start, start + timedelta(4))
        volume = (series.size and (series.size.min or series.size.max)) or chance.randrange(2000, 5000)
        time = datetime.combine(DAY, series.clocks[0].time) - timedelta(seconds=chance.randrange(900))
        source, other = chance.sample(companies, 2)
        parties = (source, other) if kind == "deal" else ("", "")
        price = f"{cents // 100}.{cents % 100:02}"
        yield number, time, source, series.code, kind, price, volume, delivery.start, delivery.end, *parties


def write(path: Path, header: Sequence[str], rows: Iterator[Sequence[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def time_days(folder: Path, markets: list[Series], schedule: Schedule, rows: int, repeats: int) -> None:
    shapes = {"all markets": markets} | {
        f"one {method} market": [next(series for series in markets if series.method == method)]
        for method in ("strip", "close", "vwap")
    }
    print(f"{'One day, as JSON':20}{rows:>12,} rows{10 * rows:>16,} rows   ratio")
    for name, chosen in shapes.items():
        small, large = (
            measure(
                (write(folder / "day.csv", COLUMNS, made), "--date", DAY, "--format", "json"),
                repeats,
            )
            for made in (submissions(chosen, schedule, count) for count in (rows, 10 * rows))
        )
        costs = "".join(f"{cost.processor:8.2f} s{cost.megabytes:5.0f} MB   " for cost in (small, large))
        print(f"{name:19}{costs}{large.processor / small.processor:5.1f}")


def time_history(path: Path, series: Series, repeats: int) -> None:
    print(f"\nEach day of {YEARS}, from one series' history")
    for form in ("table", "json", "csv"):
        layout = ("--series", series.code, "--unit", "usd/usg")
        cost = measure((path, *layout, "--date", YEARS.start, "--to", YEARS.end, "--format", form), repeats)
        print(f"{form:19}{cost.processor:8.2f} s{cost.megabytes:5.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time pricedesk calc.")
    parser.add_argument("--rows", type=int, default=2000, help="submissions in the smaller day")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--history", type=Path, help="dates and prices in $/USG; made up if not given")
    options = parser.parse_args()
    methodology = builtin_catalogue().in_force(METHODOLOGY, DAY)
    schedule = Schedule(methodology, {})
    markets = [series for series in schedule.due(DAY) if series.takes_submissions]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        time_days(folder, markets, schedule, options.rows, options.repeats)
        made_up = ((day, f"0.{500 + day.toordinal() % 97}") for day in YEARS.days() if day.weekday() < 5)
        history = options.history or write(folder / "history.csv", ("date", "price"), made_up)
        time_history(history, next(series for series in markets if series.method == "range"), options.repeats)


if __name__ == "__main__":
    main()
