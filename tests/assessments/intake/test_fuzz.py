"""Seeded, so that a failure can be repeated. A parser may answer or raise InputError, and nothing else."""

import random
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.core.errors import InputError
from assessments.core.formulas import parse_formula
from assessments.core.numbers import places_of
from assessments.intake.dates import parse_stamp
from assessments.intake.numbers import parse_amount
from assessments.intake.periods import nearest, parse_period
from assessments.intake.pricing import parse_pricing
from assessments.intake.problems import IntakeError
from tests.assessments.intake.desk import DEAL, as_csv, read

NOISE = [
    *"0123456789 .,-+/:()%$€'eETZ−²٣\0\n\"=;_",
    "00",
    "99",
    "9999",
    "0000",
    "nan",
    "inf",
    "1e9",
    "Feb",
    "kt",
]
RICH = DEAL | {
    "volume": "20.5kt",
    "unit": "$/t",
    "period": "1H Aug",
    "basis": "Aug CP -3",
    "fixed_share": "50",
    "specs": "olefins=18",
    "withdrawn": "01/07/2019 4pm CET",
    "terms": "swap",
}


def point(digits, either_way):
    return "point"


def day_first(days):
    return "dmy"


def number(text):
    found = parse_amount(text, point).number
    return found.is_finite() and abs(found) < 10**15 and places_of(found) <= 8


def stamp(text):
    found = parse_stamp(text, day_first)
    return 1900 <= found.day.year < 2200 if found.day else found.clock is not None


def period(text):
    found = nearest(parse_period(text, day_first), date(2019, 7, 1))
    return found.start <= found.end


def pricing(text):
    found = parse_pricing(text, {"cp": "CP", "naphtha": "naphtha"}, point, day_first)
    return found is None or found.basis in ("CP", "naphtha")


def formula(text):
    return parse_formula(str(parse_formula(text))).tree == parse_formula(text).tree


SEEDS = {
    number: ["1,250.50", "($4.50)", "23kt", "4.005e+02", "0.30000000000000004", "1 250-"],
    stamp: [
        "2019-07-01T16:00:00+01:00",
        "1/7/19 4:05 pm BST",
        "15-Jul-19",
        "1960M01",
        "43647.5",
        "20190701T1600",
    ],
    period: [
        "1H Aug 2019",
        "Q4 19",
        "Cal 20",
        "2019-07-11/2019-07-21",
        "28 Feb-2 Mar",
        "2019-08-H1",
        "11-21 Jul",
    ],
    pricing: ["CP+5", "Aug CP -3", "68% of naphtha + $2/t", "CP (Q4 19) less 3"],
    formula: ["0.65 * a-b + (c - 2) / min(d, 3)", "shift(nth(a, 2), -1)", "-(-(1.5))"],
}


def mutated(chance, text):
    for _ in range(chance.randint(1, 3)):
        at = chance.randint(0, len(text))
        text = text[:at] + chance.choice(["", *NOISE]) + text[at + chance.choice((0, 0, 1, 2)) :]
    return text


@pytest.mark.parametrize("parser", SEEDS, ids=lambda parser: parser.__name__)
def test_a_parser_gives_a_sound_answer_or_a_clear_error(parser):
    chance, answered = random.Random(1), 0
    for _ in range(5000):
        text = mutated(chance, chance.choice(SEEDS[parser]))
        try:
            assert parser(text), text
            answered += 1
        except InputError as error:
            assert str(error).endswith((".", "?")), text
    assert 100 < answered < 4900


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (as_csv([list(RICH), list(RICH.values())]), {"zone": "CET", "date_order": "dmy"}),
        ("date;series;period;value;low;high\n13.07.2019;swap;Aug19;1,5;1;2\n", {}),
        ("Title\nday,rate ($/gal)\n13/01/2020,0.441\n14/01/2020,NA\n", {"series": "gulf"}),
        ('{"rows": [{"name": "A", "group": null, "to": "2019-07"}]}', {}),
    ],
    ids=["submissions", "values", "table", "json"],
)
def test_a_mangled_file_is_read_or_refused_in_printable_words(text, options):
    chance, accepted = random.Random(2), 0
    for _ in range(400):
        try:
            accepted += bool(read(mutated(chance, text), **options).rows)
        except IntakeError as error:
            assert all(line and line.isprintable() for line in str(error).split("\n"))
    assert accepted


@settings(derandomize=True, database=None, deadline=None)
@given(st.decimals(-(10**14), 10**14, places=2), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_written_in_any_locale_comes_back(number: Decimal, marks: str):
    text = f"{number:,f}".translate(str.maketrans(",.", marks))
    assert parse_amount(text, lambda *_: "point" if marks[1] == "." else "comma").number == number


@settings(derandomize=True, database=None, deadline=None)
@given(
    st.datetimes(datetime(1950, 1, 1), datetime(2049, 12, 31)),
    st.sampled_from(["%Y-%m-%d %H:%M:%S", "%d/%m/%y %I:%M:%S %p", "%a %d-%b-%Y %H:%M:%S", "%B %d, %Y %X"]),
)
def test_a_time_written_in_any_form_comes_back(moment: datetime, form: str):
    found = parse_stamp(moment.strftime(form), day_first)
    assert datetime.combine(found.day, found.clock) == moment.replace(microsecond=0)
