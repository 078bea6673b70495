"""The rule sets that a methodology may choose. A released set never changes: a new rule goes in a new set."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class RuleSet:
    """Which steps run. docs/prices.md describes each, and `screening.TESTS` has each set's tests of deals."""

    number: int
    indicative_order_terms: tuple[str, ...] = ()  # an order on these terms counts as an indication
    drops_fleeting_orders: bool = False
    revalues_bases: bool = False  # its own price, a month that has rolled off, or another month's CP
    infers_sides: bool = False  # a blank buyer or seller may be the report's own source
    fills_orders: bool = False
    screens_quotes: bool = False
    tests_influence: bool = False
    idle_indications_share: bool = True  # in a price that they did not make
    one_strip_hierarchy: bool = False
    quoted_curve_strips: bool = False
    strict_anchor: bool = False
    joins_months: bool = False  # a month that is new to an anchored curve starts from the one before


RULE_SETS = {
    1: RuleSet(number=1),
    2: RuleSet(
        number=2,
        indicative_order_terms=("contingent",),
        drops_fleeting_orders=True,
        revalues_bases=True,
        infers_sides=True,
        fills_orders=True,
        screens_quotes=True,
        tests_influence=True,
        idle_indications_share=False,
        one_strip_hierarchy=True,
        quoted_curve_strips=True,
        strict_anchor=True,
        joins_months=True,
    ),
}
LATEST_RULES = max(RULE_SETS)
