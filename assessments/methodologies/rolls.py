"""Reads the `periods` key: a window of days, or runs of half-months, months, quarters or years."""

from assessments.core.methodology import Roll
from assessments.methodologies.keys import ROLL_KEYS
from assessments.methodologies.tables import TomlTable, fault

_SHAPES = {"halves": "half", "months": "month", "quarters": "quarter", "years": "year"}
_MONTHS_IN = {"half": 1, "month": 1, "quarter": 3, "year": 12}


def read_rolls(series: TomlTable) -> tuple[Roll, ...]:
    given, path = series.data.get("periods", []), series.key("periods")
    items = given if isinstance(given, list) else [given]
    if not all(isinstance(item, dict) for item in items):
        raise fault(
            path, "expected a table, such as { months = 3 } or { days = [10, 20] }, or a list of them."
        )
    rolls = tuple([_roll(TomlTable(item, path)) for item in items])
    shapes = [roll.shape for roll in rolls]
    if len(set(shapes)) < len(shapes) or ("span" in shapes and len(shapes) > 1):
        raise fault(path, "give each kind of period once, and a window of days alone.")
    return rolls


def most_periods(rolls: tuple[Roll, ...]) -> int:
    """How many periods a series with these rolls can have on one day."""
    return sum(1 if roll.shape == "span" else roll.count + bool(roll.extend_day) for roll in rolls) or 1


def _roll(table: TomlTable) -> Roll:
    table.allow(ROLL_KEYS)
    kinds = [key for key in ("days", *_SHAPES) if key in table]
    if len(kinds) != 1:
        raise fault(
            table.path,
            "give exactly one of days, halves, months, quarters or years, as in { months = 3 }. "
            "For more, write a list: [{ months = 3 }, { quarters = 2 }].",
        )
    if kinds == ["days"]:
        return _window(table)
    shape = _SHAPES[kinds[0]]
    roll = Roll(
        shape=shape,
        count=table.whole(kinds[0], 1, 120) or 1,
        offset=table.whole("offset", -24, 120) or 0,
        roll_days=tuple(sorted(set(table.wholes("roll_days", 1, 31)))),
        roll_month=table.whole("roll_month", 1, _MONTHS_IN[shape]) or 1,
        roll_business_days=table.whole("roll_business_days", 0, 15) or 0,
        extend_day=table.whole("extend_day", 1, 31),
        after_announced=table.text("after_announced"),
    )
    if roll.roll_business_days and (shape != "month" or roll.roll_days):
        raise table.fault("roll_business_days", "it applies to months with no roll_days. Remove it.")
    # A run that moved on more often than its periods pass would jump back at the next month's start.
    if len(roll.roll_days) not in ((1, 2) if shape == "half" else (0, 1)):
        wanted = "one or two days. Write roll_days = [16]" if shape == "half" else "one day at most. Give one"
        raise table.fault("roll_days", f"{kinds[0]} roll on {wanted}.")
    if roll.roll_month > 1 and not roll.roll_days:
        raise table.fault("roll_month", "it has no effect without roll_days. Add roll_days = [1].")
    return roll


def _window(table: TomlTable) -> Roll:
    for key in table:
        if key != "days":
            raise table.fault(key, "a window of days moves on each day by itself. Remove it.")
    return read_window(table, "days")


def read_window(table: TomlTable, key: str) -> Roll:
    ends = table.wholes(key, 0, 366)
    if len(ends) != 2 or ends[0] > ends[1]:
        raise table.fault(key, "give the first and the last day forward, as in [10, 20].")
    return Roll(shape="span", offset=ends[0], count=ends[1] - ends[0] + 1)
