"""A mutated file is either refused in plain words, or can be described, compared and assessed."""

import json
import os
import random
import tomllib
from copy import deepcopy
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest

from assessments.core.catalogue import Catalogue
from assessments.core.facts import KINDS, Facts, Submission, Value
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.core.sequence import assess_days
from assessments.methodologies import keys
from assessments.methodologies.calendars import closures_for
from assessments.methodologies.difference import difference
from assessments.methodologies.plain_text import difference_text, specification_text
from assessments.methodologies.specification import specification
from assessments.methodologies.tables import MethodologyError
from assessments.methodologies.unused import unused
from tests.assessments.methodologies.files import GRAIN, loaded

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "100"))
DATA = tomllib.loads(GRAIN)
ORIGINAL = loaded(GRAIN)
KEYS = [*keys.KEYS, *keys.STRUCTURE_KEYS, *keys.ROLL_KEYS]
NUMBERS = [-24, -1, 0, 1, 2, 3, 12, 15, 28, 31, 100, 120, 250, 366, 3660, 10**15 - 1, 1e-8, 0.3]
WORDS = [
    *ORIGINAL.series,
    *("close", "strip", "vwap", "range", "average", "formula", "announced", "reference"),
    *("", " ", "{x}", "24:00", "00:00", "Pacific/Kiritimati", "all", "saturday", "rate", "eur/bl"),
    *("wheat-cargo / 0", "shift(month_end_mean(wheat-truck, 23), -120)", "nth(wheat-spread, 3)"),
]
ODD = [True, False, [], {}, [[]], [{}], {"x": {}}, date(1900, 1, 1), date(2199, 12, 1), time(1), float("inf")]


def toml(item):
    if isinstance(item, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(inner)}" for key, inner in item.items()) + "}"
    if isinstance(item, list):
        return "[" + ", ".join(map(toml, item)) + "]"
    return json.dumps(item) if isinstance(item, str | bool) else str(item)


def written(data):
    return "\n".join(f"{key} = {toml(item)}" for key, item in data.items())


def places(holder):
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


def mutate(data, chance):
    holder, key = chance.choice(list(places(data)))
    roll = chance.random()
    if roll < 0.15:
        del holder[key]
    elif roll < 0.5:
        # A setting that is right for one series, given to another.
        giver, taker = (chance.choice([*DATA["series"], "wheat-swap"]) for _ in "ab")
        name = chance.choice(list(DATA["series"][giver]))
        if isinstance(data.get("series"), dict) and isinstance(data["series"].get(taker), dict):
            data["series"][taker][name] = deepcopy(DATA["series"][giver][name])
    elif roll < 0.9 and isinstance(holder[key], str | int | float):
        holder[key] = chance.choice(WORDS if isinstance(holder[key], str) else NUMBERS)
    else:
        key = chance.choice([key, chance.choice(KEYS)]) if isinstance(holder, dict) else key
        holder[key] = deepcopy(chance.choice(ODD + NUMBERS + WORDS))


def trading(methodology, days, chance):
    closures = closures_for([methodology], days[0], days[-1])
    schedule, submissions, values = Schedule(methodology, closures), [], []
    for day in days:
        for series in methodology.series.values():
            periods = schedule.periods(series, day)
            if series.is_entered or chance.random() < 0.1:
                ahead = Period.month(day.year, day.month + chance.randrange(5))
                period = chance.choice([None, ahead, *periods]) if series.has_one_period else periods[0]
                values.append(Value(day=day, series=series.code, value=Decimal(day.day - 1), period=period))
            for number in range(5 * series.takes_submissions):
                basis = chance.choice(["", "", "", *series.bases, chance.choice(list(methodology.series))])
                submission = Submission(
                    ref=f"{series.code} {day} {number}",
                    time=datetime.combine(day, time(chance.choice([0, 16, 16]), number), series.zone),
                    source=chance.choice("ABC"),
                    market=series.code,
                    kind=chance.choice(["deal", *KINDS]),
                    price=Decimal(chance.choice([200, 201, 202, 0])),
                    volume=chance.choice([None, Decimal(5000), Decimal(5000)]),
                    delivery=chance.choice(periods[:2]),
                    port=chance.choice(["", "", "Dunkirk"]),
                    basis=basis,
                    fixed_share=Decimal(50) if basis else None,
                )
                submissions.append(submission)
    return Facts(submissions=submissions, values=values, closures=closures)


def survives(source, chance):
    """False if the file is refused."""
    try:
        methodology = loaded(source)
    except MethodologyError as error:
        assert all(line.startswith("own.toml: ") and line[-1] in ".?" for line in error.faults)
        return False
    assert all(note.endswith("uses it.") for note in unused(methodology))
    assert methodology.name in specification_text(specification(methodology))
    assert difference_text(difference(ORIGINAL, methodology))
    first = methodology.effective + timedelta(chance.randrange(400))
    days = [first + timedelta(step) for step in range(2)]
    facts = trading(methodology, days, chance)
    assessments = list(assess_days(Catalogue([methodology]), methodology.code, days, facts))
    assert sum(len(assessment.outcomes) for assessment in assessments) == len(facts.submissions)
    return True


@pytest.mark.parametrize("seed", range(3))
def test_a_file_that_loads_can_always_be_assessed(seed):
    chance, passed = random.Random(seed), 0
    for _ in range(ROUNDS):
        data = deepcopy(DATA)
        for _ in range(chance.choice([1, 1, 2, 3])):
            mutate(data, chance)
        passed += survives(written(data), chance)
    assert ROUNDS / 10 < passed < ROUNDS


def test_a_table_holding_an_empty_list_is_refused_in_place_of_any_value():
    data = deepcopy(DATA)
    for holder, key in list(places(data)):
        kept, holder[key] = holder[key], {"?": [[]]}
        assert not survives(written(data), random.Random(0)), key
        holder[key] = kept


def test_a_file_with_characters_lost_or_added_never_ends_in_a_traceback():
    chance, refused = random.Random(0), 0
    for _ in range(ROUNDS):
        at = chance.randrange(len(GRAIN))
        source = GRAIN[:at] + chance.choice(["", *"\"'[]{}=.,\n\\#-é0"]) + GRAIN[at + chance.randrange(3) :]
        refused += not survives(source, chance)
    assert refused > ROUNDS / 2
