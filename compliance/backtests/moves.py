"""Each price that another version would have made, beside the one that it is compared with."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from assessments.core.methodology import Methodology
from assessments.core.results import Assessment, Price

EFFECTS = {
    "same": "Unchanged",
    "moved": "Moved",
    "none": "No price",
    "gained": "A price where there was none",
    "dropped": "Period no longer covered",
    "started": "Series started",
    "ended": "Series ended",
}

# Each series' values, by period.
Prices = Mapping[str, Mapping[str, Decimal | None]]


class Move(NamedTuple):
    day: date
    series: str
    effect: str  # a key of EFFECTS
    unit: str = ""
    period: str = ""
    published: Decimal | None = None
    tested_period: str = ""
    tested: Decimal | None = None
    move: Decimal | None = None
    undecided: bool = False  # it leaves out a held report that no editor was asked about
    baseline: Decimal | None = None  # what the move is from: `published`, or the replaced version's price


def moves(
    used: Methodology, other: Methodology, published: Prices, made: Assessment, base: Assessment | None = None
) -> Iterator[Move]:
    """From `base`, or else from the published prices; `used` made them. Front period first in each series.

    A price that neither version makes is left out.
    """
    tested, based = _by_series(made), _by_series(base) if base else {}
    for code, series in {**other.series, **used.series}.items():
        out, theirs, now = published.get(code, {}), based.get(code, {}), tested.get(code, {})
        was = {label: price.value for label, price in theirs.items()} if base else dict(out)
        # A window or front month that has shifted is still the same price. So is the front of new periods.
        shifted = len(was) == 1 and (len(now) == 1 or (series.is_prompt and was.keys().isdisjoint(now)))
        for label, price in now.items():
            period = next(iter(was), "") if shifted else label if label in was else ""
            before, after = was.pop(period, None), price.value
            comparable = price.unit == series.unit
            if effect := _effect(before, after, comparable) if code in used.series else "started":
                move = after - before if before is not None and after is not None and comparable else None
                held = price.review and not (period in theirs and theirs[period].review)
                yield Move(
                    made.day,
                    code,
                    effect,
                    price.unit,
                    period,
                    out.get(period),
                    label,
                    after,
                    move,
                    held,
                    before,
                )
        for period, before in was.items():
            if before is not None:
                effect = "ended" if code not in other.series else "dropped" if now else "none"
                yield Move(made.day, code, effect, series.unit, period, out.get(period), baseline=before)


def _by_series(made: Assessment) -> dict[str, dict[str, Price]]:
    found: dict[str, dict[str, Price]] = {}
    for price in made.prices:
        found.setdefault(price.series, {})[str(price.period)] = price
    return found


def _effect(before: Decimal | None, after: Decimal | None, comparable: bool) -> str:
    if before is None:
        return "" if after is None else "gained"
    if after is None:
        return "none"
    return "same" if comparable and before == after else "moved"
