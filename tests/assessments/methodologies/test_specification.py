from dataclasses import fields, replace
from datetime import date, time
from decimal import Decimal

import pytest

from assessments.core.formulas import parse_formula
from assessments.core.methodology import (
    METHODS,
    Calendar,
    Clock,
    Curve,
    Limits,
    Methodology,
    Parameter,
    Quality,
    Report,
    Roll,
    Screening,
    Series,
    Vwap,
)
from assessments.methodologies import builtin_versions
from assessments.methodologies.difference import Change, difference
from assessments.methodologies.method_words import METHOD_WORDS
from assessments.methodologies.roll_words import roll_words
from assessments.methodologies.specification import specification
from reports.pdf.specifications import specification_pdf
from tests.assessments.methodologies.files import GRAIN, loaded, small
from tests.reports.pdf.reading import words

ORIGINAL = loaded(GRAIN)

# A changed value for each field whose present value does not suggest one.
OTHER = {
    "method": "close",
    "section": "paper",
    "region": "south",
    "shape": "half",
    "zone": "UTC",
    "calendars": ("river",),
    "weekday": 1,
    "rules": 1,
    "number": 1,
    "off": ("outlier",),
    "weekend": (4,),
    "steps": ((date(2024, 1, 1), Decimal(9)),),
    "formula": parse_formula("1"),
}


def variants(item, name=""):
    """Copies of a parameter's value, each with one thing changed, and the fields on the way to it."""
    if hasattr(item, "__dataclass_fields__") and not hasattr(item, "tree"):
        for field in fields(item):
            for changed, path in variants(getattr(item, field.name), field.name):
                yield replace(item, **{field.name: changed}), {(type(item), field.name), *path}
    elif name in OTHER and not isinstance(item, dict):
        yield OTHER[name], set()
    elif isinstance(item, dict):
        for key, inner in item.items():
            yield from ((item | {key: changed}, path) for changed, path in variants(inner))
    elif isinstance(item, tuple):
        for index, inner in enumerate(item):
            for changed, path in variants(inner):
                yield (*item[:index], changed, *item[index + 1 :]), path
    elif item is not None:
        yield other(item), set()


def other(item):
    match item:
        case bool():
            return not item
        case int() | Decimal():
            return item + 1
        case str():
            return item + "x"
        case time():
            return item.replace(minute=1)
        case date():
            return item.replace(day=2)
    return OTHER["formula"]


def test_every_parameter_of_the_engine_shows_in_the_specification_and_in_a_comparison():
    kinds = (Methodology, Series, Roll, Screening, Vwap, Clock, Limits, Calendar, Quality, Parameter, Report)
    unseen = {(kind, field.name) for kind in (*kinds, Curve) for field in fields(kind)}
    # The text of the file is not a parameter, and these codes only repeat the key that they are filed under.
    unseen -= {(Methodology, "source"), (Series, "code"), (Calendar, "code")}
    before = specification(ORIGINAL)
    for changed, path in variants(ORIGINAL):
        if path & unseen and specification(changed) != before and difference(ORIGINAL, changed):
            unseen -= path
    assert not unseen, "Describe the field, and give it a value in grain.toml."


def test_every_method_is_explained():
    assert tuple(METHOD_WORDS) == METHODS


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        ("days = [10, 20]", "10-20 days forward, counting calendar days, both ends included."),
        ("days = [0, 0]", "The day itself."),
        ("months = 1", "The current month."),
        ("months = 1, roll_days = [1]", "Next month."),
        ("months = 1, roll_days = [22]", "Through the 21st, the current month; from the 22nd, next month."),
        ("months = 4, offset = -3", "4 months, starting with the 3rd month back."),
        (
            "months = 12, roll_days = [16]",
            "12 months. Through the 15th, the front one is the current month; from the 16th, next month.",
        ),
        (
            "months = 1, roll_business_days = 4",
            "The current month. In the month's last 4 business days, it moves on by one month.",
        ),
        (
            "halves = 1, offset = 2, roll_days = [10, 25]",
            "Through the 9th, the first half of next month; from the 10th, the second half of next month; "
            "from the 25th, the first half of the month after next.",
        ),
        (
            "quarters = 4, roll_month = 2, roll_days = [16]",
            "4 quarters. Through the 15th of a quarter's second month, the front one is the current quarter; "
            "then next quarter.",
        ),
        (
            "years = 1, roll_month = 10, roll_days = [1]",
            "Before 1 October, the current year; then next year.",
        ),
    ],
)
def test_a_roll_is_told_as_an_editor_would_tell_it(periods, expected):
    (roll,) = loaded(small(f"periods = {{ {periods} }}")).series["a"].rolls
    assert roll_words(roll) == expected


def described(methodology):
    sections = specification(methodology).sections
    return {s.code: {line.label: line.text for line in s.lines} for each in sections for s in each.series}


def test_a_series_reads_in_plain_words():
    lines = described(ORIGINAL)["wheat-barge"]
    assert lines["Unit"] == "€/t, as a differential to posted"
    assert lines["Rounding"] == "Low and high to 1, their midpoint to 0.5"
    assert lines["Timestamp"] == "17:00 (Europe/Paris)"
    assert lines["Size"] == "100 to 5,000 t"
    assert lines["Minimum"].startswith("1 deal and 100 t dealt.")


def test_a_series_states_its_screening_only_where_it_is_unusual():
    series = described(ORIGINAL)
    assert "Screening" not in series["wheat-cargo"]
    assert "over 8 €/t from the mean" in series["wheat-barge"]["Screening"]


def test_parameters_show_their_dates_and_stand_ins():
    (topic,) = (topic for topic in specification(ORIGINAL).overview if topic.title == "Parameters")
    assert topic.lines[0].text == "Import duty, % (stand-in): 2, then 3 from 1 March 2024"
    assert "stand-in (1)" in topic.paragraphs[0]


@pytest.mark.parametrize("version", builtin_versions(), ids=lambda each: f"{each.code}@{each.version}")
def test_every_built_in_series_is_described(version):
    assert described(version).keys() == version.series.keys()


def test_the_pdf_holds_every_line_and_is_the_same_each_time():
    pdf = specification_pdf(ORIGINAL, "Smith & <Sons>")
    text = words(pdf)
    assert "Smith & <Sons>" in text
    for lines in described(ORIGINAL).values():
        assert all(" ".join(line.split()) in text for line in lines.values())
    assert pdf == specification_pdf(loaded(GRAIN), "Smith & <Sons>")


def compared(old, new):
    assert old in GRAIN
    return difference(ORIGINAL, loaded(GRAIN.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new"), [("cargo]\n", "cargo]\n# A note\n"), ("size = 5000", "size = 5000.0")]
)
def test_writing_the_same_rules_another_way_is_no_difference(old, new):
    assert not compared(old, new)


def test_a_change_to_a_template_shows_in_each_series_that_it_reaches():
    found = compared("[5, 15]", "[5, 20]")
    assert [series.code for series in found.changed] == ["wheat-cargo", "maize-cargo"]
    (change,) = found.changed[0].changes
    assert (change.label, change.before[:4], change.after[:4]) == ("Periods", "5-15", "5-20")
    assert found.unchanged == len(ORIGINAL.series) - 2


def test_a_renamed_series_ends_and_another_starts():
    found = compared("series.wheat-truck", "series.wheat-lorry")
    assert ([s.code for s in found.started], [s.code for s in found.ended]) == (
        ["wheat-lorry"],
        ["wheat-truck"],
    )


def test_a_changed_parameter_names_the_series_that_it_reaches_through_definitions():
    ((topic, (change,)),) = compared("2024-03-01 = 3", "2024-03-01 = 4").settings
    assert (topic, change.label, change.reaches) == ("Parameters", "duty", ("wheat-landed",))


def test_a_changed_definition_names_the_series_that_price_on_it():
    ((_, (change,)),) = compared("first(wheat-posted, wheat-swap)", "wheat-posted").settings
    assert change.reaches == ("wheat-cargo", "maize-cargo", "wheat-barge", "wheat-index")


def test_renaming_a_region_is_one_change():
    found = compared('"North"', '"Up north"')
    assert (found.changed, found.settings) == ((), (("Regions", (Change("north", "North", "Up north"),)),))


def test_a_new_order_within_a_section_is_a_change():
    found = compared('wheat = "Milling wheat", maize = "Maize"', 'maize = "Maize", wheat = "Milling wheat"')
    assert [topic for topic, _ in found.settings] == ["Order of series"]
