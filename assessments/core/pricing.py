"""Makes one price by its series' method, rounding once."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from assessments.core.entries import Entry, Groups
from assessments.core.evaluation import Evaluation
from assessments.core.facts import Judgment, Value
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.methods.average import average
from assessments.core.methods.close import close
from assessments.core.methods.deals import deal_range, vwap
from assessments.core.methods.midpoint import midpoint
from assessments.core.methods.strip import strip
from assessments.core.methods.working import Working, levels, total_volume
from assessments.core.numbers import padded, round_to, text
from assessments.core.periods import Period
from assessments.core.results import Price, Step
from assessments.core.shares import market_data, source_shares

_NO_DATA = Step("no-data", "There is no market data.")


def _missing(series: Series, period: Period, steps: Sequence[Step], review: bool = False) -> Price:
    return Price(series=series.code, period=period, unit=series.unit, review=review, explanation=tuple(steps))


def _blank(series: Series, period: Period, rule: str, words: str, waits_for: tuple[str, ...] = ()) -> Price:
    """A missing price with nothing behind it. A named period's stays the same for days, so it is shared."""
    make = _shared_blank.__wrapped__ if series.is_prompt else _shared_blank
    return make(series.code, period, series.unit, rule, words, waits_for)


@lru_cache(maxsize=4096)
def _shared_blank(
    code: str, period: Period, unit: str, rule: str, words: str, waits_for: tuple[str, ...]
) -> Price:
    return Price(code, period, unit, waits_for=waits_for, explanation=(Step(rule, words),))


def untraded_prices(series: Series, periods: tuple[Period, ...]) -> Mapping[Period, Price]:
    """The prices of a market with nothing on record, as most are when one series' history is run."""
    make = _untraded.__wrapped__ if series.is_prompt else _untraded
    return make(series.code, series.unit, periods)


@lru_cache(maxsize=512)
def _untraded(code: str, unit: str, periods: tuple[Period, ...]) -> Mapping[Period, Price]:
    return {period: Price(code, period, unit, explanation=(_NO_DATA,)) for period in periods}


def _with_value(price: Price, series: Series, level: Fraction, origin: str) -> Price:
    assert series.round_value
    value = round_to(level, series.round_value, series.places)
    step = Step("round", f"Rounded to {series.round_value}, the value is {text(value)}.")
    return price._replace(
        value=value, low=None, high=None, origin=origin, explanation=(*price.explanation, step)
    )


def _with_range(
    price: Price, series: Series, ends: tuple[Fraction, Fraction], origin: str, size: Decimal | None = None
) -> Price:
    assert series.round and series.round_value
    low, high = (round_to(end, size or series.round, series.places) for end in ends)
    value = round_to((Fraction(low) + Fraction(high)) / 2, size or series.round_value, series.places)
    words = f"Rounded to {size or series.round}, the price is {text(low)}"
    step = Step(
        "round", f"{words}." if low == high else f"{words} to {text(high)}, with midpoint {text(value)}."
    )
    return price._replace(
        value=value, low=low, high=high, origin=origin, explanation=(*price.explanation, step)
    )


def assessed_price(
    series: Series, period: Period, entries: Sequence[Entry], inputs: Inputs, groups: Groups
) -> Price:
    """`entries` are the screened submissions that bear on the period, in time order."""
    if not entries and not series.fallbacks:
        return _blank(series, period, _NO_DATA.rule, _NO_DATA.text)
    used = [entry for entry in entries if entry.outcome == "used"]
    held = [entry for entry in entries if entry.outcome == "held"]
    price, working = method_price(series, period, used, inputs)
    if held:
        what = "reports" if series.rules.screens_quotes else "deals"
        step = Step("held", f"Held {what} are out of the price until an editor decides.", levels(held))
        price = price._replace(review=True, explanation=(step, *price.explanation))
    if not used:
        return price
    sharing = used
    if not series.rules.idle_indications_share and all(e.kind != "indication" for e in working.makers):
        sharing = [entry for entry in used if entry.kind != "indication"] or used
    shares, single_source = source_shares(sharing, series, groups)
    return price._replace(
        review=price.review or any(entry.review for entry in used),
        single_source=single_source,
        shares=shares,
        data=market_data(used, series),
    )


def method_price(
    series: Series, period: Period, used: Sequence[Entry], inputs: Inputs
) -> tuple[Price, Working]:
    """The figures that these entries make, and how. It says nothing of their sources."""
    if not used:
        return _fallback(_missing(series, period, [_NO_DATA]), series, inputs), Working([])
    working = _below_minimum(used, series) or _by_method(used, series, period, inputs)
    price = _missing(series, period, working.steps, working.review)._replace(days=working.days)
    if working.low is not None and working.high is not None:
        price = _with_range(price, series, (working.low, working.high), working.origin, working.round)
    return price, working


def _by_method(used: Sequence[Entry], series: Series, period: Period, inputs: Inputs) -> Working:
    if series.curve and series.curve.anchor:
        return midpoint(used, series)
    if series.method == "strip":
        return strip(used, series, period, inputs)
    if series.method == "range":
        return deal_range(used, series)
    if (
        series.method == "vwap"
        and period in inputs.schedule.periods(series, inputs.day)[: series.vwap.periods]
    ):
        return vwap(used, series)
    return close(used, series)


def _below_minimum(used: Sequence[Entry], series: Series) -> Working | None:
    deals = [entry for entry in used if entry.kind == "deal"]
    if series.min_deals and len(deals) < series.min_deals:
        needed = "a deal" if series.min_deals == 1 else f"{series.min_deals} deals"
        words = f"The series needs {needed} and has {len(deals)}"
    elif series.min_volume and (volume := total_volume(deals)) < series.min_volume:
        words = f"The series needs deals of {series.min_volume} {series.volume_unit} and has {text(volume)}"
    else:
        return None
    return Working([Step("minimum", f"{words}, so it needs a judgment.", levels(deals))])


def _fallback(price: Price, series: Series, inputs: Inputs) -> Price:
    for formula in series.fallbacks:
        evaluation = Evaluation(inputs, series)
        level = evaluation.value(formula, None if series.is_prompt else price.period)
        words = f"cannot be used: {evaluation.why}" if level is None else f"gives {text(level)}"
        step = Step("fallback", f"The fallback {formula} {words}.", evaluation.read)
        price = price._replace(
            review=price.review or evaluation.review, explanation=(*price.explanation, step)
        )
        if level is not None:
            return _with_value(price, series, level, "fallback")
    return price


def calculated_price(series: Series, period: Period, inputs: Inputs) -> Price:
    evaluation = Evaluation(inputs, series)
    if series.formula:
        level = evaluation.value(series.formula, None if series.is_prompt else period)
        if level is None:
            steps = [Step("missing-input", f"It cannot be worked out: {evaluation.why}.", evaluation.read)]
        else:
            steps = [Step("formula", f"{series.formula} = {text(level)}", evaluation.read)]
    else:
        level, steps = average(series, inputs, evaluation)
    if level is not None:
        return _with_value(_missing(series, period, steps, evaluation.review), series, level, series.method)
    waits_for = tuple(dict.fromkeys(gap.series for gap in evaluation.gaps))
    closed = [gap.series for gap in evaluation.gaps if gap.not_assessed]
    if not (closed or evaluation.read or evaluation.review):
        return _blank(series, period, steps[0].rule, steps[0].text, waits_for)
    reason = f"{inputs.methodology.series[closed[0]].name} was not assessed." if closed else ""
    return _missing(series, period, steps, evaluation.review)._replace(
        not_assessed=reason, waits_for=waits_for
    )


def entered_price(series: Series, period: Period, inputs: Inputs) -> Price:
    if value := inputs.given(series, inputs.day, period):
        return with_given(_missing(series, period, ()), series, value)
    age = "" if series.max_age is None else f" in the last {series.max_age} days"
    return _blank(series, period, "no-value", f"No value has been entered{age}.")


def with_given(price: Price, series: Series, given: Value) -> Price:
    """A value on record keeps the digits that it came with."""
    value, low, high = (
        None if number is None else padded(number, series.places)
        for number in (given.value, given.low, given.high)
    )
    if series.is_entered:
        origin, words = "entered", f"The value of {given.day} is {text(given.value)}."
    else:
        origin, words = "given", f"A value given for the day, {text(given.value)}, replaces the computed one."
    held = [step for step in price.explanation if step.rule == "held"]
    return price._replace(
        value=value,
        low=low,
        high=high,
        origin=origin,
        review=given.review or bool(held),
        days=(),
        not_assessed="",
        waits_for=(),
        explanation=(*held, Step(origin, words)),
    )


def with_judgment(price: Price, series: Series, judgment: Judgment, inputs: Inputs) -> Price:
    """The computed figure is kept beside the judged one."""
    evaluation = Evaluation(inputs, series)
    if judgment.basis and judgment.percent is not None:
        basis = evaluation.take(inputs.read(series, judgment.basis, None))
        if basis is None:
            step = Step("judgment", f"The judgment cannot be applied: {evaluation.why}.")
            return price._replace(
                value=None,
                low=None,
                high=None,
                origin="",
                computed=price.value,
                review=price.review or evaluation.review,
                explanation=(*price.explanation, step),
            )
        low = high = basis * Fraction(judgment.percent) / 100
        figure = f"{judgment.percent}% of {judgment.basis}"
    else:
        assert judgment.low is not None and judgment.high is not None
        low, high = Fraction(judgment.low), Fraction(judgment.high)
        figure = text(low) if low == high else f"{text(low)} to {text(high)}"
    step = Step("judgment", f"Judged at {figure}, by {judgment.metric}: {judgment.reason}", evaluation.read)
    price = price._replace(
        judgment=judgment,
        computed=price.value,
        review=price.review or evaluation.review,
        not_assessed="",
        waits_for=(),
        explanation=(*price.explanation, step),
    )
    if series.is_assessed:
        return _with_range(price, series, (low, high), "judgment")
    return _with_value(price, series, (low + high) / 2, "judgment")
