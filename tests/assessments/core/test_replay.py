"""A run can be stored, and made again from no more than it read."""

import json
from dataclasses import replace
from datetime import timedelta
from functools import cache

import pytest

from assessments.core import codec
from assessments.core.assess import assess
from assessments.core.facts import Challenge, Facts, Membership, NotAssessed
from assessments.core.needs import outside_series, values_needed
from assessments.core.periods import Period
from assessments.core.precedents import DealHistory
from assessments.core.results import Assessment
from assessments.core.schedule import Schedule
from tests.assessments.core.support import (
    BARGE,
    CARGO,
    CATALOGUE,
    CLOSURES,
    JAPAN,
    MONDAY,
    VERSIONS,
    Market,
    decision,
    facts_of,
    judgment,
    on,
    value,
)

# Month ends, year ends, the days after holidays, and the first day of a version.
DAYS = [
    ("intl-lpg", "2013-04-02"),
    ("intl-lpg", "2013-08-09"),
    ("intl-lpg", "2019-06-03"),
    ("intl-lpg", "2020-01-31"),
    ("asia-lpg", "2020-05-07"),
]
BASES = (
    "CP",
    "propane-fei-swap",
    "propane-mb-enterprise",
    "mix-daf-ukraine",
    "asia-propane-cp-swap",
    "naphtha-cif-nwe",
)


@cache
def long_history(code, day):
    """Floating deals on the day, and values of the front periods of every series since long before it."""
    day = on(day)
    methodology = CATALOGUE.in_force(code, day)
    values = {}
    for version in VERSIONS:
        schedule = Schedule(version, CLOSURES)
        for series in version.series.values():
            for back in (400, *range(45 if series.code.endswith(("-large", "-cp-fob")) else 12, 0, -1)):
                earlier = day - timedelta(back)
                # Reference values are sparse, so that some are read at the limit of their age.
                if not series.is_entered or back in (400, 10, 5):
                    for period in [None] if series.is_prompt else schedule.periods(series, earlier)[:3]:
                        made = value(series.code, 400 + back, period, day=earlier)
                        values[made.key] = made
    own = Schedule(methodology, CLOSURES)
    submissions = [
        Market(series.code, day=day).indication(basis=basis, delivery=own.periods(series, day)[0])
        for series in methodology.series.values()
        if series.takes_submissions and series.bases and not series.differential_to
        for basis in BASES
    ]
    outside = outside_series(CATALOGUE, methodology, day, submissions, CLOSURES)
    facts = facts_of(*values.values(), *submissions, outside=outside)
    return methodology, facts, assess(methodology, day, facts)


@pytest.mark.parametrize(("code", "day"), DAYS)
def test_assessing_from_only_the_values_read_gives_the_same_result(code, day):
    methodology, facts, full = long_history(code, day)
    assert 0 < len(full.values_read) < len(facts.values) / 4
    assert assess(methodology, on(day), replace(facts, values=full.values_read)) == full


@pytest.mark.parametrize(("code", "day"), DAYS)
def test_values_needed_omits_nothing_that_full_history_would_have_used(code, day):
    methodology, facts, full = long_history(code, day)
    since = values_needed(Schedule(methodology, CLOSURES), on(day), facts.submissions, facts.outside)
    assert any(read.day < on(day) - timedelta(4) for read in full.values_read)
    assert [read for read in full.values_read if read.day < since.get(read.series, on(day))] == []


def stored(record):
    return json.loads(codec.canonical(codec.encode(record)))


def test_facts_and_their_assessment_come_back_from_json_exactly():
    methodology, day = CATALOGUE.in_force("intl-lpg", on(MONDAY)), on(MONDAY)
    held = CARGO.deal("400.10", buyer="Łódź Gaz", seller="東京", specs={"propane": 96}, terms=("unusual",))
    submissions = (
        held,
        CARGO.bid(399, withdrawn="17:00", notes=(("Desk", "a\nb"),)),
        JAPAN.deal(basis="asia-propane-cp-swap", basis_period="2019-08", premium="-0.50"),
    )
    facts = facts_of(
        *submissions,
        value("asia-propane-cp-swap", "380.0", "2019-08", day="2019-06-28", low=379, high=381, review=True),
        Membership(name="Elm", group="Wood", start=day),
        decision(held, "unusual"),
        Challenge(source="Elm", ref="1"),
        judgment(BARGE.code, "2019-07-03/2019-07-11", low=1, high=2),
        NotAssessed(series="propane-nwe-swap", period=Period.parse("2019-Q3"), reason="None."),
        outside=outside_series(CATALOGUE, methodology, day, submissions, CLOSURES),
        precedents=DealHistory(Schedule(methodology, CLOSURES), ()).precedents(day, submissions),
        suspended=("Fir",),
    )
    assessment = assess(methodology, day, facts)
    again = codec.decode(Facts, stored(facts))
    assert again.submissions == submissions
    assert stored(again) == stored(facts)
    assert stored(assess(methodology, day, again)) == stored(assessment)
    assert codec.decode(Assessment, stored(assessment)) == assessment


def test_a_digest_tells_apart_the_digits_given_and_ignores_fields_at_their_defaults():
    plain = value("a", "1.0")
    assert codec.encode(plain) == {"day": MONDAY, "series": "a", "value": "1.0"}
    assert codec.digest(codec.encode(plain)) != codec.digest(codec.encode(value("a", "1.00")))


@pytest.mark.parametrize("label", ["2019-08", "2020-02-H2", "2019-Q4", "2020", "2019-07-01/2019-07-31"])
def test_a_period_keeps_the_way_it_was_written(label):
    assert str(codec.decode(Period, stored(Period.parse(label)))) == label


def test_facts_have_the_same_digest_once_stored_and_read_back():
    gathered = Facts(judgments=[], values=[value("a", "1.0")])
    assert codec.encode(codec.decode(Facts, stored(gathered))) == codec.encode(gathered) != {}
    assert "judgments" not in codec.encode(gathered)
