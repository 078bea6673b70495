"""Every key that a methodology file may hold. docs/methodologies.md describes each."""

from collections.abc import Iterable
from dataclasses import fields

from assessments.core.methodology import (
    ASSESSED,
    CALCULATED,
    ENTERED,
    METHODS,
    TRADED,
    ChangeRules,
    Curve,
    Screening,
    Vwap,
)


def _words(words: str) -> tuple[str, ...]:
    return tuple(words.split())


FILE_KEYS = _words("""code version name effective rationale rules regions sections report rounding calendars
    consultation qualities parameters definitions lists defaults templates series reads corrections""")
CALENDAR_KEYS = ("name", "weekend", "holidays", "closed")
QUALITY_KEYS = ("name", "unit", "aliases")
PARAMETER_KEYS = ("description", "value", "from")
REPORT_KEYS = ("title", "headlines", "charts", "deadline")
CORRECTION_KEYS = ("grounds", "rule")
CONSULTATION_KEYS = tuple(field.name for field in fields(ChangeRules))
STRUCTURE_KEYS = ("like", "each", "only")
ROLL_KEYS = _words("""days halves months quarters years offset roll_days roll_month roll_business_days
    extend_day after_announced""")
SCREENING_KEYS = tuple(field.name for field in fields(Screening))
# These mean nothing under rule set 1.
SET_2_KEYS = ("own_swap", "confirmed_by")
SET_2_SCREENING_KEYS = _words("""influence_percent expected_percent influence_amount small_volume_percent
    mismatch_minutes fleeting_minutes""")
CURVE_KEYS = tuple(field.name for field in fields(Curve))
PROXY_KEYS = ("starts_from", "announced", "moves_with", "tolerance", "remainder", "repeat_months")
ANCHOR_KEYS = ("anchor", "anchor_spot", "min_r2")
VWAP_KEYS = tuple(field.name for field in fields(Vwap))

# These say which submissions count and at what value, so a series with `data_from` has no use for them.
MARKET_KEYS = _words("""volume_unit opens swap size size_tolerance held_size_tolerance soft_size delivery_days
    min_days_inside min_bid_days max_offer_days min_fixed_share floating_allowed_on specs indicative_terms
    checklist ports port_differentials incoterms incoterm_differentials bases differential_to own_swap
    confirmed_by""")

_KEYS_BY_METHODS: dict[tuple[str, ...], tuple[str, ...]] = {
    METHODS: _words("""name method unit section region description product usg_per_tonne calendar weekday
        periods optional"""),
    ASSESSED + ENTERED: ("zone", "timestamp"),
    ASSESSED + CALCULATED: _words("""round round_value judgment_bases judgment_holds related
        settles_derivatives"""),
    ASSESSED: MARKET_KEYS
    + _words("""screening min_deals min_volume no_minimum single_source_analysis verified_sources
        show_counterparties"""),
    # A curve's quotes are always for exactly one period, and its model stands in for the rest.
    TRADED: _words("""swap delivery_days min_days_inside orders_after_deal orders_only default_spread
        keep_wide_spread data_from fallbacks own_swap"""),
    ("curve",): ("curve",),
    ("strip",): ("slope_from", "slope_days"),
    ("vwap",): ("vwap",),
    ("formula",): ("formula", "periods_of"),
    ("average",): ("average_of", "running"),
    ENTERED: ("max_age", "year_starts", "front_by_default"),
}
# A series' keys, each with the methods to which it applies.
KEYS = {key: methods for methods, keys in _KEYS_BY_METHODS.items() for key in keys}


def _advice(keys: Iterable[str], words: str) -> dict[str, str]:
    return {key: words.replace("KEY", key) for key in keys}


# For a key that is known, but not where it was written.
MISPLACED_IN_SERIES = (
    _advice(FILE_KEYS, "It belongs at the top of the file, above the first [table].")
    | _advice(ROLL_KEYS, "Write periods = { KEY = ... }.")
    | _advice(SCREENING_KEYS, "Write screening.KEY.")
    | _advice(VWAP_KEYS, "Write vwap.KEY.")
    | _advice(set(CURVE_KEYS) - set(ROLL_KEYS), "Write curve.KEY.")
    | _advice(STRUCTURE_KEYS, "It belongs directly under a [series.CODE].")
    | _advice(("currency",), 'Write it in the unit, as in unit = "eur/t".')
    | _advice(("time", "close"), "Did you mean 'timestamp'?")
)
MISPLACED_IN_FILE = _advice(KEYS, "It belongs under [defaults] or a [series.CODE].")
