"""Periods and their rolls, as an editor would state them."""

from assessments.core.methodology import Roll
from assessments.core.words import MONTHS, counted
from assessments.methodologies.wording import capital, ordinal, sentences

_PLACES = ("first", "second", "third")


def roll_words(roll: Roll) -> str:
    if roll.shape == "span":
        return _window(roll.offset, roll.offset + roll.count - 1)
    noun = "half-month" if roll.shape == "half" else roll.shape
    last_days = counted(roll.roll_business_days, "business day")
    return sentences(
        _run(roll, noun),
        roll.roll_business_days and f"In the month's last {last_days}, it moves on by one month.",
        roll.after_announced and _passed_over(roll, noun),
        roll.extend_day
        and f"From the {ordinal(roll.extend_day)} one more {noun} is added at the far end"
        + (", unless the front one has been passed over." if roll.after_announced else "."),
    )


def _window(first: int, last: int) -> str:
    if first == last:
        return f"{counted(first, 'day')} forward." if first else "The day itself."
    return f"{first}-{last} days forward, counting calendar days, both ends included."


def _run(roll: Roll, noun: str) -> str:
    # A roll on a period's first day has always happened already.
    days = [day for day in roll.roll_days if day > 1 or roll.roll_month > 1]
    first = roll.offset + len(roll.roll_days) - len(days)
    fronts = [_period(roll.shape, first + moves) for moves in range(len(days) + 1)]
    if not days:
        return (
            f"{capital(fronts[0])}."
            if roll.count == 1
            else f"{roll.count} {noun}s, starting with {fronts[0]}."
        )
    stretches = [f"Through {_day(roll, days[0] - 1)}" if days[0] > 1 else f"Before {_day(roll, 1)}"]
    stretches += [f"from {_day(roll, day)}" if roll.shape in ("half", "month") else "then" for day in days]
    if roll.count > 1:
        fronts = [f"the front one is {fronts[0]}", *fronts[1:]]
    parts = "; ".join(f"{when}, {front}" for when, front in zip(stretches, fronts, strict=True))
    return sentences(roll.count > 1 and f"{roll.count} {noun}s.", f"{parts.replace('then,', 'then')}.")


def _day(roll: Roll, day: int) -> str:
    if roll.shape == "year":
        return f"{day} {MONTHS[roll.roll_month - 1]}"
    if roll.shape == "quarter":
        return f"the {ordinal(day)} of a quarter's {_PLACES[roll.roll_month - 1]} month"
    return f"the {ordinal(day)}"


def _period(shape: str, offset: int) -> str:
    if shape == "half":
        return f"the {_PLACES[offset % 2]} half of {_period('month', offset // 2)}"
    near = {-1: f"last {shape}", 0: f"the current {shape}", 1: f"next {shape}", 2: f"the {shape} after next"}
    return near.get(offset) or f"the {ordinal(abs(offset))} {shape} {'ahead' if offset > 0 else 'back'}"


def _passed_over(roll: Roll, noun: str) -> str:
    if roll.shape in ("quarter", "year"):
        when = f"most of its months have begun or have {roll.after_announced} announced"
    else:
        begun = "it has" if roll.shape == "month" else "its month has"
        when = f"{begun} begun or {roll.after_announced} is announced for it"
    return f"A {noun} is passed over once {when}."
