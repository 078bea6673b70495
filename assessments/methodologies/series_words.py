"""One series' parameters as labelled lines. Comparing two versions compares these same lines."""

from collections.abc import Iterator, Mapping

from assessments.core.methodology import END_OF_DAY, Clock, Methodology, Series
from assessments.core.units import symbol
from assessments.core.words import MONTHS, WEEKDAYS, counted
from assessments.methodologies.curves import curve_lines
from assessments.methodologies.method_words import METHOD_NAMES
from assessments.methodologies.roll_words import roll_words
from assessments.methodologies.wording import (
    Line,
    amount,
    capital,
    clock_time,
    figure,
    limits,
    lines,
    listed,
    named,
    sentences,
)

Pairs = Iterator[tuple[str, str | None]]


def series_lines(series: Series, methodology: Methodology) -> tuple[Line, ...]:
    """Everything but its name, description, section, region and screening."""
    return lines(
        (
            *_quotation(series),
            *_timing(series, methodology),
            *_eligibility(series, methodology),
            *_basis(series),
            *_making(series),
            *curve_lines(series),
            *_desk(series),
        )
    )


def _quotation(series: Series) -> Pairs:
    yield "Method", METHOD_NAMES[series.method]
    yield "Formula", series.formula.text if series.formula else None
    if series.average_of:
        running = ". The latest price also stands for each publication day left in the period."
        yield "Average of", series.average_of + running * series.running
    yield "Product", capital(series.product)
    against = f", as a differential to {series.differential_to}" if series.differential_to else ""
    yield "Unit", (symbol(series.unit) or capital(series.unit)) + against
    yield "Conversion", f"{figure(series.usg_per_tonne)} US gallons a tonne" if series.usg_per_tonne else None
    if series.round is None or series.round_value is None:
        yield "Rounding", "As entered"
    elif series.round != series.round_value and series.is_assessed:
        yield "Rounding", f"Low and high to {series.round:f}, their midpoint to {series.round_value:f}"
    else:
        yield "Rounding", f"To {series.round_value:f}"


def _clock(clock: Clock) -> str:
    return f"{'the end of the day' if clock.time == END_OF_DAY else clock_time(clock.time)} ({clock.zone})"


def _timing(series: Series, methodology: Methodology) -> Pairs:
    clocks = listed(sorted(map(_clock, series.clocks)))
    yield (
        "Timestamp",
        capital(clocks) if len(series.clocks) == 1 else f"With the last of its inputs: {clocks}",
    )
    yield "Trading opens", clock_time(series.opens) if series.opens else None
    names = {code: calendar.name for code, calendar in methodology.calendars.items()}
    calendars = listed(sorted(named(code, names) for code in series.calendars))
    yield "Calendar", calendars + (", when all are open" if len(series.calendars) > 1 else "")
    yield "Published", None if series.weekday is None else f"Weekly, on {capital(WEEKDAYS[series.weekday])}s"
    if series.periods_of:
        shared = len(series.periods_of) > 1
        yield "Periods", f"Those {'common to' if shared else 'of'} {listed(series.periods_of)}"
    elif series.rolls:
        yield "Periods", "\n".join(map(roll_words, series.rolls))
    elif series.is_assessed:
        yield "Periods", "One price a day, whatever the delivery dates."
    if series.is_entered:
        age = "Until replaced" if series.max_age is None else f"For up to {counted(series.max_age, 'day')}"
        yield "A value holds", "On its own day only" if series.max_age == 0 else age
    if series.front_by_default:
        yield "With no period", "A value is for the front one."
    if series.year_starts:
        month = MONTHS[series.year_starts - 1]
        yield "Year", f"From 1 {month}. A figure entered in the month before waits until then."


def _eligibility(series: Series, methodology: Methodology) -> Pairs:
    if series.data_from:
        yield "Market data", f"That of {series.data_from}, as specified and screened there"
    elif series.is_assessed:
        yield "Delivery", _delivery(series)
        size = limits(series.size, series.volume_unit) if series.size else f"any, in {series.volume_unit}"
        soft = ". A guide only: a deal of another size goes to an editor."
        if series.held_size and not series.soft_size:
            size += f". Another size within {limits(series.held_size, series.volume_unit)} goes to an editor."
        yield "Size", capital(size) + (soft if series.size and series.soft_size else "")
    qualities = [(methodology.qualities[code], ends) for code, ends in sorted(series.specs.items())]
    yield (
        "Qualities",
        "\n".join(f"{quality.name}: {limits(ends, quality.unit)}" for quality, ends in qualities),
    )
    if series.min_fixed_share:
        but = (
            series.floating_allowed_on
            and f", unless priced on {listed(map(_pattern, series.floating_allowed_on), 'or')}"
        )
        yield "Fixed share", f"At least {figure(series.min_fixed_share)}% of the price{but or ''}"
    yield "Count as indications", capital(listed(series.indicative_terms))
    yield "Reporter checks", "\n".join(series.checklist)


def _pattern(basis: str) -> str:
    stem = basis.removesuffix("*")
    return basis if stem in ("", basis) else f"a basis that starts with {stem}"


def _delivery(series: Series) -> str:
    inside = "Wholly inside the period."
    if window := series.delivery_days:
        last = window.offset + window.count - 1
        inside = (
            f"Wholly inside {window.offset}-{last} days forward. The period names the month of its basis."
        )
    elif series.by_proxy:
        inside = f"Exactly one of the months{', quarters or years' * series.rules.quoted_curve_strips}."
    elif series.swap:
        inside = "A swap: exactly one of the periods."
    elif series.min_days_inside:
        inside = f"At least {counted(series.min_days_inside, 'day')} inside the period."
    return sentences(
        series.rolls and inside,
        series.min_bid_days and f"A bid spans at least {counted(series.min_bid_days, 'day')}.",
        series.max_offer_days and f"An offer spans at most {counted(series.max_offer_days, 'day')}.",
    )


def _less(differentials: Mapping[str, str]) -> str:
    return "\n".join(f"{name}, less {code}" for name, code in sorted(differentials.items()))


def _basis(series: Series) -> Pairs:
    yield "Terms", listed(series.incoterms, "or")
    yield "Other terms", _less(series.incoterm_differentials)
    yield "Ports", ", ".join(series.ports)
    yield "Other ports", _less(series.port_differentials)
    yield "Pricing bases", "\n".join(f"{name} = {formula}" for name, formula in sorted(series.bases.items()))
    yield "Priced on itself", series.own_swap and f"Valued on {series.own_swap}"


def _making(series: Series) -> Pairs:
    vwap = series.vwap
    yield (
        "Weighted mean",
        sentences(
            vwap.periods and f"For the first {counted(vwap.periods, 'period')}; later ones take the close.",
            vwap.opens and f"Only deals from {clock_time(vwap.opens)} count.",
            vwap.min_size and f"Each must be of {amount(vwap.min_size, series.volume_unit)} or more.",
            vwap.round and f"The mean is rounded to {vwap.round:f}.",
        ),
    )
    yield (
        "Bids and offers",
        sentences(
            series.orders_only and "They alone make the price.",
            series.orders_after_deal and "Only those placed after the latest deal can move it.",
        ),
    )
    if series.default_spread:
        spread = amount(series.default_spread, series.unit)
        wider = "leaves a wider range as it is" if series.keep_wide_spread else "caps a wider range"
        yield "Default spread", f"{spread}. With no deal, it completes a lone bid or offer and {wider}."
    if series.slope_from:
        yield (
            "Slope",
            f"The second period of {series.slope_from} less its first, over {series.slope_days} days",
        )
    elif series.method == "strip":
        yield "Slope", "Flat"
    yield "With no data", "\nor else ".join(formula.text for formula in series.fallbacks)
    least = [counted(series.min_deals, "deal")] if series.min_deals else []
    if series.min_volume:
        least.append(f"{amount(series.min_volume, series.volume_unit)} dealt")
    if least:
        yield "Minimum", f"{listed(least)}. With less, the price needs a judgment."
    elif series.no_minimum:
        yield "Minimum", f"None. {series.no_minimum}"


def _desk(series: Series) -> Pairs:
    yield (
        "Judgment",
        sentences(
            series.related and f"A figure is proposed from the change in {series.related}.",
            series.judgment_bases and f"It may be a percentage of {listed(series.judgment_bases, 'or')}.",
            series.judgment_holds and "Once agreed, it holds for the rest of the period.",
        ),
    )
    yield (
        "Publication",
        sentences(
            series.settles_derivatives and "Settles derivatives.",
            series.single_source_analysis and "A single-source price needs an editor's written analysis.",
            series.verified_sources and "Each source is verified before sign-off.",
            series.show_counterparties and "Deal tables name the counterparties.",
            series.optional and "Optional: the day can be published without it.",
        ),
    )
