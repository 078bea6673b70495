"""Reads the `periods` key: a window of days, or runs of half-months, months, quarters or years."""

from assessments.core.methodology import Roll
from assessments.methodologies.tables import Table, fault

_SHAPES = {"halves": "half", "months": "month", "quarters": "quarter", "years": "year"}
_MONTHS_IN = {"half": 1, "month": 1, "quarter": 3, "year": 12}
_KEYS = ("offset", "roll_days", "roll_month", "roll_business_days", "extend_day", "after_announced")


def read_rolls(series: Table) -> tuple[Roll, ...]:
    given, path = series.data.get("periods", []), series.key("periods")
    rolls = tuple(_roll(Table(item, path)) for item in (given if isinstance(given, list) else [given]))
    shapes = [roll.shape for roll in rolls]
    if len(set(shapes)) < len(shapes) or ("span" in shapes and len(shapes) > 1):
        raise fault(path, "give each kind of period once, and a window of days alone.")
    return rolls


def _roll(table: Table) -> Roll:
    table.allow(("days", *_SHAPES, *_KEYS))
    kinds = [key for key in ("days", *_SHAPES) if key in table]
    if len(kinds) != 1:
        raise fault(
            table.path, "give exactly one of days, halves, months, quarters or years, as in { months = 3 }."
        )
    if kinds == ["days"]:
        ends = table.allow(("days",)).wholes("days", 0, 366)
        if len(ends) != 2 or ends[0] > ends[1]:
            raise table.fault("days", "give the first and the last day forward, as in [10, 20].")
        return Roll(shape="span", offset=ends[0], count=ends[1] - ends[0] + 1)
    shape = _SHAPES[kinds[0]]
    roll = Roll(
        shape=shape,
        count=table.whole(kinds[0], 1, 120) or 1,
        offset=table.whole("offset", -24, 120) or 0,
        roll_days=tuple(sorted(table.wholes("roll_days", 1, 31))),
        roll_month=table.whole("roll_month", 1, _MONTHS_IN[shape]) or 1,
        roll_business_days=table.whole("roll_business_days", 0, 15) or 0,
        extend_day=table.whole("extend_day", 1, 31),
        after_announced=table.text("after_announced"),
    )
    # A run that moved on more often than its periods pass would jump back at the next month's start.
    moves, most = len(roll.roll_days) + bool(roll.roll_business_days), 2 if shape == "half" else 1
    if moves > most or (shape == "half" and not moves):
        wanted = "one or two days, such as [16]" if shape == "half" else "one day at most"
        raise table.fault("roll_days", f"{kinds[0]} roll on {wanted}.")
    if roll.roll_business_days and shape != "month":
        raise table.fault("roll_business_days", "it applies to months only. Use roll_days.")
    return roll
