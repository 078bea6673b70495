"""Seeded, untidy days for the released texts.

digests.txt is the release's own answer to each. Later code must never write it. It came from this, with a
checkout of the release first on the path:

    PYTHONPATH=RELEASE python tests/released/random_days.py 60 > tests/released/digests.txt
"""

import sys
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from assessments.core.codec import digest, encode
from assessments.core.facts import KINDS, Challenge, Decision, Facts, Membership, Submission, Value
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.core.sequence import assess_days
from assessments.methodologies.calendars import closures_for

COMPANIES = ("Alder", "Birch", "Cedar", "Damson", "Elm", "Elm Shipping")
GROUPS = [Membership(name=name, group="Elm Group") for name in COMPANIES[-2:]]
TERMS = ("contingent", "challenged", "unusual", "term", "package", "swap", "barter", "tender", "end-user")
FLAGS = ("affiliate", "duplicate", "mismatch", *TERMS[:3], "outlier", "outside-range", "volume")


def assessed(catalogue, seed):
    """Three days in a row under one of the versions, each day's prices feeding the next."""
    chance = Random(seed)
    versions = [each for code in sorted(catalogue.methodologies) for each in catalogue.versions(code)]
    rules = versions[seed % len(versions)]
    first = max(rules.effective, date(2013, 1, 1)) + timedelta(chance.randrange(40, 1500))
    days = list(Period(first, first + timedelta(2)).days())
    closures = closures_for(versions, first, days[-1])
    schedule = Schedule(rules, closures)
    markets = [series for series in rules.series.values() if series.takes_submissions]
    special = [
        s for s in markets if s.differential_to or s.method in ("strip", "vwap", "range") or s.fallbacks
    ]
    chosen = chance.sample(markets, 4) + chance.sample(special, min(4, len(special)))
    rows = []
    for day in days:
        for series in chosen:
            for _ in range(chance.choice((0, 1, 2, 4, 8, 14))):
                rows.append(_submission(chance, schedule, series, day, rows))
    facts = Facts(
        submissions=rows,
        values=list(_values(chance, catalogue, rules, closures, days)),
        memberships=GROUPS,
        decisions=[
            Decision(
                source=row.source,
                ref=row.ref,
                include=chance.random() < 0.7,
                flags=tuple(chance.sample(FLAGS, 6)),
            )
            for row in chance.sample(rows, len(rows) // 10)
        ],
        challenges=[
            Challenge(source=row.source, ref=row.ref, flag=chance.choice(FLAGS))
            for row in chance.sample(rows, len(rows) // 30)
        ],
        closures=closures,
    )
    return list(assess_days(catalogue, rules.code, days, facts))


def _level(chance):
    return Decimal(chance.choice((400, 400, 401, 402, 398, 410, 440, 350))) + Decimal(chance.randrange(3)) / 4


def _submission(chance, schedule, series, day, earlier):
    periods = schedule.periods(series, day)
    delivery = chance.choice((*periods[:2], periods[0], periods[-1]))
    if not series.swap and chance.random() < 0.6:
        start = delivery.start + timedelta(chance.randrange(-1, delivery.length))
        delivery = Period(start, start + timedelta(chance.choice((2, 4, 4))))
    size = (series.size and (series.size.max or series.size.min)) or Decimal(2000)
    time = series.closes_at(day) - timedelta(minutes=chance.choice((-1, 0, 1, 5, 10, 14, 45, 200)))
    fields = {
        "kind": chance.choice(("deal", *KINDS)),
        "price": _level(chance),
        "volume": chance.choice((size, size, size, size, size, size * 6, size / 20, size + size / 10, None)),
        "delivery": delivery,
        "buyer": chance.choice((*COMPANIES, "")),
        "seller": chance.choice((*COMPANIES, "")),
    }
    if earlier and earlier[-1].market == series.code and chance.random() < 0.3:
        fields = {
            name: own if chance.random() < 0.15 else getattr(earlier[-1], name)
            for name, own in fields.items()
        }
        fields["price"] = fields["price"] or _level(chance)
    if chance.random() < 0.2:
        fields |= {
            "basis": chance.choice(
                (series.code, series.slope_from or series.related or series.code, *series.bases)
            ),
            "basis_period": chance.choice(
                (None, Period.month_of(day), Period.month(day.year, day.month + 1))
            ),
            "premium": Decimal(chance.randrange(-9, 30)),
        } | chance.choice(({"price": None}, {"fixed_share": Decimal(50)}))
    oddity = (
        {"terms": (chance.choice(TERMS),)},
        {"firm": False},
        {"withdrawn": time + timedelta(minutes=chance.choice((1, 2, 30)))},
        {"port": chance.choice(("Nowhere", *series.ports, *series.port_differentials))},
    )
    fields |= chance.choice((*oddity, *[{}] * 12))
    source = chance.choice((*COMPANIES, fields["buyer"] or "Rowan", fields["seller"] or "Rowan"))
    return Submission(ref=f"R{len(earlier)}", time=time, source=source, market=series.code, **fields)


def _values(chance, catalogue, rules, closures, days):
    """Most entered values and swaps; and for curves, a month of what they follow."""
    for version in (rules, *(catalogue.in_force(code, days[0]) for code in rules.reads)):
        schedule = Schedule(version, closures)
        read = {code for series in rules.series.values() if series.curve for code in series.curve.reads}
        for series in version.series.values():
            followed = series.code in read
            if not (followed or (version is rules and (series.is_entered or series.swap or series.curve))):
                continue
            back = 32 if followed and series.has_one_period else 4
            slope = chance.choice((1, 1, -1))
            for day in Period(
                days[0] - timedelta(back), days[0] - timedelta(1) if series.curve else days[-1]
            ).days():
                for period in schedule.periods(series, day)[: 3 if chance.random() < 0.7 else 0]:
                    value = 400 + slope * (day - days[0]).days + Decimal(chance.randrange(4)) / 4
                    yield Value(day=day, series=series.code, period=period, value=value)


def answer(catalogue, seed):
    """Of every price, outcome and explanation."""
    return digest([encode(day) for day in assessed(catalogue, seed)])[:16]


if __name__ == "__main__":
    from assessments.methodologies import builtin_catalogue

    print("\n".join(answer(builtin_catalogue(), seed) for seed in range(int(sys.argv[1]))))
