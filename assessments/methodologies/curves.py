"""Reads and words a series' `curve` table."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from assessments.core.curves.feeds import factor_between
from assessments.core.methodology import Curve, Methodology, Roll, Series
from assessments.core.words import counted
from assessments.methodologies.keys import ANCHOR_KEYS, CURVE_KEYS, PROXY_KEYS
from assessments.methodologies.tables import TomlTable, check_code
from assessments.methodologies.wording import amount, figure, listed, sentences

_SERIES = ("starts_from", "announced", "spot", "moves_with", "anchor", "anchor_spot")
_COUNTS = {"days": (3, 1000), "min_days": (3, 1000), "lookback": (7, 3660), "repeat_months": (0, 120)}
_PROXY_LOOKBACK = 140


def read_curve(series: TomlTable, rolls: tuple[Roll, ...]) -> Curve:
    table = series.table("curve").allow(CURVE_KEYS)
    anchored = bool(table.text("anchor"))
    for key in PROXY_KEYS if anchored else ANCHOR_KEYS:
        if key in table and key != "anchor":
            raise table.fault(
                key, f"it has no effect {'with' if anchored else 'without'} an anchor. Remove it."
            )
    if anchored:
        table.require(spot='"a-series"', anchor_spot='"another-series"')
    shapes = [roll.shape for roll in rolls]
    if shapes != ["month"] and not (anchored and shapes and {"month", "quarter", "year"}.issuperset(shapes)):
        wanted = (
            "months, quarters or years" if anchored else "months alone, and adds their quarters and years"
        )
        raise series.fault("periods", f"this curve takes {wanted}. Write periods = {{ months = 36 }}.")

    found: dict[str, Any] = {
        key: check_code(table.text(key), table.key(key)) for key in _SERIES if table.text(key)
    }
    found |= {key: table.whole(key, *bounds) for key, bounds in _COUNTS.items() if key in table}
    found |= {
        key: table.number(key, positive=True) for key in ("move_percent", "wide_percent") if key in table
    }
    for key, most in (("tolerance", None), ("min_r2", 1)):
        if (number := table.number(key)) is not None:
            if number < 0 or (most and number > most):
                raise table.fault(key, f"{number} is out of range. Give {'0 to 1' if most else '0 or more'}.")
            found[key] = number
    if remainder := table.choice("remainder", ("first", "last")):
        found["remainder"] = remainder
    found.setdefault("lookback", None if anchored else _PROXY_LOOKBACK)
    curve = Curve(**found)
    if curve.min_days > curve.days:
        raise table.fault(
            "min_days", f"it is more than days, {curve.days}, so it could never be met. Lower it."
        )
    return curve


def misfits(series: Series, known: Mapping[str, Series]) -> Iterator[str]:
    """What is wrong with those of the curve's inputs that are known."""
    for key in _SERIES if series.curve else ():
        if not (other := known.get(getattr(series.curve, key))):
            continue
        if not factor_between(other, series):
            yield f"{key}: {other.code} does not convert to {series.unit}. Name a series that does."
        elif key in ("starts_from", "anchor") and other.has_one_period:
            yield f"{key}: {other.code} has one period a day. Name a series that has several."
        elif key == "announced" and (other.method != "announced" or other.is_prompt):
            yield f"{key}: {other.code} is not announced by the month. Name a series that is."


def unmet_inputs(methodology: Methodology, known: Iterable[Methodology]) -> list[str]:
    """What is wrong with the inputs that its curves take from other methodologies."""
    read = [version for version in known if version.code in methodology.reads]
    if lacking := [code for code in methodology.reads if all(version.code != code for version in read)]:
        return [f"It reads {code}, which is not a known methodology." for code in lacking]
    others = {code: series for version in read for code, series in version.series.items()}
    faults = []
    for series in methodology.series.values():
        named = (
            (*series.curve.reads, *(roll.after_announced for roll in series.rolls)) if series.curve else ()
        )
        faults += [
            f"{series.code} reads {code}, which is not a series of {listed(methodology.reads, 'or')}."
            for code in named
            if code and code not in methodology.series and code not in others
        ]
        faults += [f"{series.code}, {words}" for words in misfits(series, others)]
    return faults


def curve_lines(series: Series) -> Iterator[tuple[str, str | None]]:
    if not (curve := series.curve):
        return
    days = f"the last {curve.days} common days, given {curve.min_days}"
    if curve.lookback:
        days += f" within {counted(curve.lookback, 'day')}"
    yield "Spot price", curve.spot
    if curve.anchor:
        yield "Anchor", f"{curve.anchor}, whose spot price is {curve.anchor_spot}"
        yield "Anchor test", f"r² between the two spot prices is above {figure(curve.min_r2)} over {days}."
    else:
        yield "Starts from", curve.starts_from
        yield "Once announced, a month is", curve.announced
        yield "Moves with", curve.moves_with
        yield "Proxy", f"The curve whose front month's daily changes correlate best over {days}."
        yield (
            "Quarters and years",
            f"All that its months make up. The {curve.remainder} open month takes the rounding remainder. "
            f"One over {amount(curve.tolerance, series.unit)} from the mean of its months is a conflict.",
        )
        repeats = f"Its own last {counted(curve.repeat_months, 'month')}, repeated."
        yield "With no proxy", repeats if curve.repeat_months else "No price."
    yield (
        "An analyst confirms",
        sentences(
            curve.move_percent and f"A move of over {figure(curve.move_percent)}% on the day before.",
            curve.wide_percent and f"A range wider than {figure(curve.wide_percent)}% of its midpoint.",
        ),
    )
