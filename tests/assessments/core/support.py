"""Short ways to write a day's facts, and to read what came of them."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from itertools import count
from pathlib import Path

import pytest

from assessments.core import facts as records
from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts, Submission, Value
from assessments.core.periods import Period
from assessments.core.results import Assessment
from assessments.core.sequence import assess_days
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.calendars import closures_for
from assessments.methodologies.loading import parse_methodology

ROOT = Path(__file__).parents[3]
CATALOGUE = builtin_catalogue()
VERSIONS = [version for code in ("intl-lpg", "asia-lpg") for version in CATALOGUE.versions(code)]
CLOSURES = closures_for(VERSIONS, date(2012, 1, 1), date(2028, 12, 31))
MONDAY = "2019-07-01"
# For a test of what rule set 2 changed. test_rule_set_2.py has its counterpart.
on_set_1 = pytest.mark.usefixtures("released_texts")

_NUMBERS = ("price", "volume", "premium", "percent", "fixed_share", "low", "high")
_LISTS = {
    Submission: "submissions",
    Value: "values",
    records.Membership: "memberships",
    records.Decision: "decisions",
    records.Challenge: "challenges",
    records.Judgment: "judgments",
    records.NotAssessed: "not_assessed",
}
_serial = count(1)


def shared(name):
    """A file kept beside the checkout, which is not ours to commit."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not beside this checkout")
    return path


def on(day):
    return date.fromisoformat(str(day))


def days(first, last):
    return list(Period(on(first), on(last)).days())


def typed(fields):
    """Numbers as decimals and labels as periods."""
    for name, item in fields.items():
        if item is not None and name in _NUMBERS:
            fields[name] = Decimal(str(item))
        elif isinstance(item, str) and name in ("delivery", "period", "basis_period"):
            fields[name] = Period.parse(item)
    return fields


def value(series, number, period=None, day=MONDAY, **fields):
    return Value(day=on(day), series=series, value=Decimal(str(number)), **typed(fields | {"period": period}))


def judgment(series, period, **fields):
    fields = typed(fields | {"period": period})
    return records.Judgment(series=series, metric="relative value", reason="A test.", **fields)


def decision(submission, *flags, include=True):
    return records.Decision(source=submission.source, ref=submission.ref, include=include, flags=flags)


@dataclass(frozen=True)
class Market:
    """Makes submissions that are eligible unless told otherwise, each from a company of its own."""

    code: str
    volume: object = None
    delivery: object = None
    day: str = MONDAY
    catalogue: Catalogue = CATALOGUE

    def but(self, **changes):
        return replace(self, **changes)

    def at(self, clock):
        if "T" in clock:
            return datetime.fromisoformat(clock)
        zone = self.catalogue.describe(self.code, on(self.day)).zone
        return datetime.combine(on(self.day), time.fromisoformat(clock), zone)

    def make(self, kind, price=None, at="12:00", **fields):
        number = next(_serial)
        usual = {"ref": f"R{number:06}", "source": f"Company {number}", "price": price}
        usual |= {"volume": self.volume, "delivery": self.delivery}
        if "withdrawn" in fields:
            fields["withdrawn"] = self.at(fields["withdrawn"])
        if "specs" in fields:
            fields["specs"] = tuple((name, Decimal(str(n))) for name, n in sorted(fields["specs"].items()))
        return Submission(time=self.at(at), market=self.code, kind=kind, **typed(usual | fields))

    def deal(self, price=None, at="12:00", **fields):
        return self.make("deal", price, at, **fields)

    def bid(self, price=None, at="12:00", **fields):
        return self.make("bid", price, at, **fields)

    def offer(self, price=None, at="12:00", **fields):
        return self.make("offer", price, at, **fields)

    def indication(self, price=None, at="12:00", **fields):
        return self.make("indication", price, at, **fields)


BARGE = Market("propane-fob-ara-barge", 1000, "2019-07-04/2019-07-08")
CARGO = Market("propane-cif-ara-large", 20500, "2019-07-12/2019-07-16")
SWAP = Market("propane-nwe-swap", 2000, "2019-07")
JAPAN = Market("propane-japan-cfr", 23000, "2019-08-H1")
JAPAN_CP = Market("propane-japan-cp-cfr", 22000, "2019-08-H1")
BELVIEU = Market("propane-mb-enterprise", 10000, "2019-07")
ASIA_JAPAN = Market("asia-propane-cfr-japan", 23000, "2019-08-H1")


@dataclass(frozen=True)
class Day:
    assessment: Assessment

    def price(self, series, period=None):
        return self.assessment.price(getattr(series, "code", series), period and Period.parse(period))

    def value(self, series, period=None):
        found = self.price(series, period).value
        return None if found is None else format(found, "f")

    def range(self, series, period=None):
        price = self.price(series, period)
        return f"{price.low} {price.high} {price.value}"

    def status(self, series, period=None):
        return self.price(series, period).status

    def why(self, series, period=None):
        return " ".join(step.text for step in self.price(series, period).explanation)

    def periods(self, series):
        return [str(price.period) for price in self.assessment.prices if price.series == series]

    def outcome(self, submission):
        return next(outcome for outcome in self.assessment.outcomes if outcome.key == submission.key)

    def fate(self, submission):
        """As in "used" or "held outlier volume"."""
        outcome = self.outcome(submission)
        return " ".join((outcome.outcome, *outcome.reasons))

    def fates(self, *submissions):
        return [self.fate(submission) for submission in submissions]


def facts_of(*given, **fields):
    lists = {name: [record for record in given if type(record) is kind] for kind, name in _LISTS.items()}
    assert sum(map(len, lists.values())) == len(given)
    return Facts(**{"closures": CLOSURES} | lists | fields)


def run_days(first, last, *given, code="intl-lpg", catalogue=None, **fields):
    found = assess_days(catalogue or CATALOGUE, code, days(first, last), facts_of(*given, **fields))
    return {str(assessment.day): Day(assessment) for assessment in found}


def run(*given, day=MONDAY, **options):
    return run_days(day, day, *given, **options)[str(day)]


def fate(submission, *others, **options):
    return run(submission, *others, **options).fate(submission)


@cache
def own(series, effective="2019-01-01", rules=1):
    """Options for `run` that put a small methodology in force, given its series as TOML."""
    source = f"""
        code = "own"
        version = "1"
        name = "Own"
        effective = {effective}
        rules = {rules}
        rationale = "A test."
        rounding = {{ "usd/t" = 0.01 }}

        [defaults]
        name = "A series"
        unit = "usd/t"
        method = "close"
        zone = "Europe/London"
        timestamp = "16:30"
        calendar = "england"
        no_minimum = "A test."
        {series}
    """
    return {"code": "own", "catalogue": Catalogue([parse_methodology(source, "own.toml"), *VERSIONS])}
