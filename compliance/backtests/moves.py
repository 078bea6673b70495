"""Each published price beside the one that another version would have made."""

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
    "gained": "A price where none was published",
    "dropped": "Period no longer covered",
    "started": "Series started",
    "ended": "Series ended",
}

# Each series' published values, by period.
Published = Mapping[str, Mapping[str, Decimal | None]]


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


def moves(used: Methodology, other: Methodology, published: Published, made: Assessment) -> Iterator[Move]:
    """Front period first in each series. A price that neither version makes is left out."""
    tested: dict[str, dict[str, Price]] = {}
    for price in made.prices:
        tested.setdefault(price.series, {})[str(price.period)] = price
    for code, series in {**other.series, **used.series}.items():
        was, now = dict(published.get(code, {})), tested.get(code, {})
        # A window or front month that has shifted is still the same price. So is the front of new periods.
        shifted = len(was) == 1 and (len(now) == 1 or (series.is_prompt and was.keys().isdisjoint(now)))
        for label, price in now.items():
            period = next(iter(was), "") if shifted else label if label in was else ""
            before, after = was.pop(period, None), price.value
            comparable = price.unit == series.unit
            if effect := _effect(before, after, comparable) if code in used.series else "started":
                move = after - before if before is not None and after is not None and comparable else None
                yield Move(
                    made.day, code, effect, price.unit, period, before, label, after, move, price.review
                )
        for period, before in was.items():
            if before is not None:
                effect = "ended" if code not in other.series else "dropped" if now else "none"
                yield Move(made.day, code, effect, series.unit, period, before)


def _effect(before: Decimal | None, after: Decimal | None, comparable: bool) -> str:
    if before is None:
        return "" if after is None else "gained"
    if after is None:
        return "none"
    return "same" if comparable and before == after else "moved"
