"""One group's arbitrary reports are added to honest days. No `ok` price may break the promise."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from assessments.core.assess import assess
from assessments.core.facts import KINDS, Membership
from assessments.core.influence.proof import broken_promises
from assessments.core.periods import Period
from tests.assessments.core.support import MONDAY, Market, decision, facts_of, on, own, value

WINDOW = "periods = { days = [10, 20] }"
MONTHS = "periods = { months = 2 }"
KINDS_OF_SERIES = {
    "close": MONTHS,
    "close after the deal": f"{MONTHS}\norders_after_deal = true\nswap = true",
    "close with a minimum": f"{MONTHS}\nmin_deals = 2",
    "differential": f"{MONTHS}\nscreening.outlier_amount = 10",
    "orders alone": f"{MONTHS}\norders_only = true",
    "strip": f'{WINDOW}\nmethod = "strip"',
    "strip with a spread": f'{WINDOW}\nmethod = "strip"\ndefault_spread = 6\norders_after_deal = true',
    "vwap": f'{MONTHS}\nmethod = "vwap"\nswap = true',
    "range": f'{MONTHS}\nmethod = "range"\nconfirmed_by = "names-or-second-source"',
    "vwap of a range": f'{MONTHS}\nmethod = "range"\n[series.mean]\nmethod = "vwap"\ndata_from = "gas"',
}
HONEST = ("Alder", "Birch", "Cedar", "Damson", "Fir", "Gum")
PUSHERS = ("Elm", "Elm Shipping")
GROUP = [Membership(name=name, group="Elm Group") for name in PUSHERS]
PREVIOUS = Decimal(400)
DAYS = 120


def deliveries(rules):
    if rules.series["gas"].is_prompt:
        return [Period.parse(f"2019-07-{a}/2019-07-{b}") for a, b in ((11, 21), (11, 13), (13, 17), (18, 21))]
    return [Period.parse(month) for month in ("2019-07", "2019-07", "2019-07", "2019-08")]


def honest_day(chance, gas, dates):
    rows, width = [], chance.choice((2, 6, 14))
    kinds = kinds_in(gas)
    for _ in range(chance.choice((0, 1, 2, 3, 5, 8, 12))):
        kind, (source, other) = chance.choice(kinds), chance.sample(HONEST, 2)
        price = 400 + chance.randint(-width, width) + {"bid": -width, "offer": width}.get(kind, 0)
        sides = dict(zip(chance.sample(("buyer", "seller"), 2), (source, other), strict=True))
        fields = {
            "source": source,
            "volume": chance.choice((1000, 1000, 2000, 4500)),
            "delivery": chance.choice(dates),
        }
        rows.append(gas.make(kind, price, at(chance), **fields, **(sides if kind == "deal" else {})))
    return rows


def kinds_in(gas):
    return ("bid", "offer") if gas.catalogue.describe("gas", on(MONDAY)).orders_only else ("deal", *KINDS)


def at(chance):
    return f"{chance.randint(14, 15)}:{chance.choice((0, 20, 59)):02}"


def pushes(chance, gas, dates, honest):
    """Far prices, floods, odd sizes, others' names, and copies of others' reports."""
    rows, aim = [], chance.choice((300, 370, 388, 393, 400, 407, 412, 425, 500, 4000, -5))
    for _ in range(chance.choice((1, 1, 1, 2, 3, 6, 14))):
        row = gas.make(
            chance.choice(kinds_in(gas)),
            chance.choice((aim, aim, aim + 1, 400)),
            at(chance),
            source=chance.choice(PUSHERS),
            volume=chance.choice((1000, 1000, 1000, 4900, 200, 1, 90000)),
            delivery=chance.choice(dates),
            buyer=chance.choice((*HONEST, *PUSHERS, "", "")),
            seller=chance.choice((*HONEST, *PUSHERS, "", "")),
            terms=chance.choice(((),) * 9 + (("contingent",), ("heard",))),
        )
        if honest and chance.random() < 0.25:
            copied = chance.choice(honest)
            row = replace(
                copied,
                ref=row.ref,
                source=row.source,
                time=copied.time + timedelta(minutes=chance.choice((-90, 1))),
            )
        rows.append(row)
    return rows


def setting(kind, *, off=False):
    series = KINDS_OF_SERIES[kind] + ('\nscreening.off = "influence"' if off else "")
    series = (
        series.replace("\n[series.mean]", '\nscreening.off = "influence"\n[series.mean]') if off else series
    )
    catalogue = own(f"[series.gas]\n{series}", rules=2)["catalogue"]
    return catalogue.in_force("own", on(MONDAY)), Market("gas", catalogue=catalogue)


def history(chance, rules):
    return [value(code, PREVIOUS, day="2019-06-28") for code in rules.series] * (chance.random() < 0.7)


@pytest.mark.parametrize("kind", KINDS_OF_SERIES)
def test_no_ok_price_is_further_from_the_honest_one_than_promised(kind):
    """The honest price is worked out by a methodology that has no influence test at all."""
    (rules, gas), (plain, _), seen = setting(kind), setting(kind, off=True), Counter()
    for seed in range(DAYS):
        chance = Random(f"{kind} {seed}")
        honest, past = honest_day(chance, gas, deliveries(rules)), history(chance, rules)
        added = pushes(chance, gas, deliveries(rules), honest)
        pushed = assess(rules, on(MONDAY), facts_of(*honest, *added, *past, *GROUP))
        others = assess(plain, on(MONDAY), facts_of(*honest, *past))
        seen.update(reason for outcome in pushed.outcomes for reason in outcome.reasons)
        for price, fair in zip(pushed.prices, others.prices, strict=True):
            if price.status != "ok":
                continue
            seen["ok"] += 1
            near, far = (10, 10) if kind == "differential" else (abs(fair.value or 0) / 50, PREVIOUS / 20)
            if fair.value is None:
                assert not past or abs(price.value - PREVIOUS) <= far, seed
            elif abs(price.value - fair.value) > near:
                standing = [o for o in others.outcomes if o.outcome == "used" and o.period == price.period]
                bid = max(o.outright for o in standing if o.counts_as == "bid")
                assert bid <= price.value <= min(o.outright for o in standing if o.counts_as == "offer"), seed
    assert min(seen["ok"], seen["influence"]) >= 5, seen


@pytest.mark.parametrize("kind", KINDS_OF_SERIES)
def test_however_an_editor_decides_the_short_cuts_miss_no_group(kind):
    """Each day is decided at random until nothing is held, then reworked for every group."""
    (rules, gas), checked = setting(kind), 0
    for seed in range(DAYS // 2):
        chance = Random(f"decided {kind} {seed}")
        rows = honest_day(chance, gas, deliveries(rules)) + honest_day(chance, gas, deliveries(rules))
        rows += pushes(chance, gas, deliveries(rules), rows)
        by_key, decided, past = {row.key: row for row in rows}, {}, history(chance, rules)
        for _ in range(2 * len(rows) + 1):
            facts = facts_of(*rows, *past, *GROUP, *decided.values())
            day = assess(rules, on(MONDAY), facts)
            for price, faults in broken_promises(rules, facts, day):
                assert price.status != "ok" or not faults, (seed, faults)
                checked += price.status == "ok"
            if not (held := [outcome for outcome in day.outcomes if outcome.outcome == "held"]):
                break
            for each in chance.sample(held, (len(held) + 1) // 2):
                decided[each.key] = decision(by_key[each.key], *each.reasons, include=chance.random() < 0.5)
        assert not held, "Decisions must bring the holds to an end."
    assert checked >= 25
