"""Each pattern fires on its planted case, and not when any one thing falls just short."""

import runpy
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count

import pytest

from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.patterns.episodes import place
from compliance.surveillance.patterns.records import Report, Session
from compliance.surveillance.patterns.thresholds import Thresholds
from tests.conftest import ROOT

START, PERIOD, LIMITS = date(2025, 1, 1), "2025-12", Thresholds()
_ids = count(1)


def report(kind, group, level, before=60, pulled=None, **more):
    """It is made `before` the timestamp, and `pulled` after it, in minutes."""
    fields = {"kind": kind, "source": group, "group": group, "level": Decimal(str(level)), "period": PERIOD}
    return before, pulled, fields | more


def deal(seller, buyer, level=500, before=60, volume=2000, by=None, **more):
    terms = {"seller": seller, "buyer": buyer, "volume": Decimal(volume)}
    return report("deal", by or seller, level, before, **terms, **more)


def day(number, *reports, price=500, **more):
    closes = datetime.combine(START + timedelta(number), time(16, 30), UTC)
    made = [
        Report(
            id=next(_ids),
            time=closes - timedelta(minutes=before),
            withdrawn=None if pulled is None else closes + timedelta(minutes=pulled),
            **fields,
        )
        for before, pulled, fields in sorted(reports, key=lambda each: -each[0])
    ]
    return Session(
        day=closes.date(), closes=closes, reports=tuple(made), prices={PERIOD: Decimal(price)}, **more
    )


def signals(pattern, sessions, limits=LIMITS):
    return list(PATTERNS[pattern].find(sessions, limits, START))


def data_share(own=3, days=30):
    quotes = [report("bid", "A", 499)] * own + [report("offer", "B", 501), report("offer", "C", 501)]
    return [day(n, *quotes) for n in range(days)]


def buying_share(volume=2100):
    return [day(n, deal("B", "A", volume=volume), deal("C", "D")) for n in range(30)]


def selling_share(volume=2100):
    return [day(n, deal("A", "B", volume=volume, by="B"), deal("C", "D")) for n in range(30)]


def left_out(move=-11, others=("B", "C")):
    quotes = [report("bid", group, 489) for group in others]
    return [day(0, report("bid", "A", 500), *quotes, effects={PERIOD: {"A": Decimal(move)}})]


def small_lot(volume=400, level=503, usual=4):
    return [day(0, *[deal("B", "C")] * usual, deal("B", "A", level, volume=volume))]


def direct_trip(later=3, level=500.5, volume=2040, buyer="A", **more):
    return [day(0, deal("A", "B")), day(later, deal("B", buyer, level, volume=volume, **more))]


def trip_through(level=500, before=30):
    return [day(0, deal("A", "B", before=90), deal("B", "C", level), deal("C", "A", before=before))]


def sale_below(level=494, placed=70, bidder="C", pulled=None, then=(), delivery="2025-12-01/2025-12-20"):
    bid = report("bid", bidder, 500, placed, pulled, delivery=delivery)
    return [day(0, bid, *then, deal("A", "B", level, delivery="2025-12-05/2025-12-07"))]


def purchase_above(level=506):
    return [day(0, report("offer", "C", 500, 70), deal("B", "A", level))]


def walk(steps=8, step=1.25, then=()):
    return [day(0, *(report("bid", "A", 500 + n * step, 100 - 10 * n) for n in range(steps + 1)), *then)]


def reversal(level=508, before=5, then=501, later=1):
    return [day(0, deal("B", "C"), deal("B", "A", level, before), price=level), day(later, price=then)]


def pulled_bids(days=3, pulled=2, before=5, level=500):
    return [day(n, report("bid", "B", 499), report("bid", "A", level, before, pulled)) for n in range(days)]


def month_ends(lean=4, usual=0, months=5, noise=0.5):
    def one(n):
        key = n % 10 == 9
        level = 500 + (lean if key else usual) + noise * (n % 3 - 1)
        quotes = [report("bid", group, 500) for group in "BCD"]
        return day(n, report("bid", "A", level), *quotes, pricing_day=key)

    return [one(n) for n in range(10 * months)]


def selective(hidden=496, days=12, noise=0.5, **more):
    def sale(n):
        off = noise * (n % 3 - 1)
        return (
            deal("A", f"B{n}", 500 + off) if n % 2 else deal("A", f"B{n}", hidden + off, by="Broker", **more)
        )

    return [day(n, sale(n), report("bid", "C", 499), report("offer", "D", 501)) for n in range(days)]


def cancelled(changed=4, deals=20, counted=True):
    late = {"changed": "Withdrawn", "counted": counted}
    return [day(n, deal("A", "B", **late if n >= deals - changed else {})) for n in range(deals)]


# The pattern, the planted case, whom it concerns, and its near misses.
PLANTED = [
    ("concentration", data_share, "A", [{"own": 2}, {"days": 29}]),
    ("concentration", buying_share, "A B", [{"volume": 2000}]),
    ("concentration", selling_share, "A B", [{"volume": 2000}]),
    ("influence", left_out, "A", [{"move": -10}, {"others": "B"}]),
    ("influence", small_lot, "A", [{"volume": 500}, {"level": 502.5}, {"usual": 3}]),
    (
        "round-trip",
        direct_trip,
        "A, B",
        [{"later": 4}, {"level": 500.75}, {"volume": 2050}, {"buyer": "C"}, {"delivery": "2026-01"}],
    ),
    ("round-trip", trip_through, "A, B, C", [{"level": 501}, {"before": 75}]),
    (
        "trading-through",
        sale_below,
        "A",
        [
            *({"level": 495}, {"placed": 64}, {"placed": 91}, {"bidder": "B"}, {"pulled": -61}),
            {"delivery": "2025-12-06/2025-12-20"},
            {"then": [deal("D", "C", before=65)]},
            {"then": [report("bid", "C", 493, 65, delivery="2025-12-01/2025-12-20")]},
        ],
    ),
    ("trading-through", purchase_above, "A", [{"level": 505}]),
    (
        "walking",
        walk,
        "A",
        [
            *({"steps": 7, "step": 2}, {"step": 1.2}, {"then": [deal("B", "A", 505, 5)]}),
            *({"then": [report("bid", "A", 499, 55)]}, {"then": [deal("B", "C", 511, 50)]}),
        ],
    ),
    ("close-reversal", reversal, "A", [{"level": 507}, {"before": 11}, {"then": 503}, {"later": 6}]),
    ("close-reversal", pulled_bids, "A", [{"days": 2}, {"pulled": 3}, {"before": 11}, {"level": 498}]),
    ("pricing-day-bias", month_ends, "A", [{"lean": 2}, {"usual": 4}, {"months": 4}, {"noise": 6}]),
    (
        "selective-reporting",
        selective,
        "A",
        [{"hidden": 498}, {"days": 11}, {"noise": 5}, {"confirmed_by": ("A",)}],
    ),
    ("cancellations", cancelled, "A", [{"changed": 3, "deals": 5}, {"deals": 21}, {"counted": False}]),
]


def test_every_pattern_has_a_planted_case():
    assert {case[0] for case in PLANTED} == set(PATTERNS)


@pytest.mark.parametrize(("pattern", "plant", "subjects"), [case[:3] for case in PLANTED])
def test_a_pattern_fires_on_its_planted_case_with_evidence(pattern, plant, subjects):
    found = signals(pattern, plant())
    assert " ".join(sorted({signal.subject for signal in found})) == subjects
    assert all(signal.evidence.exhibits and signal.first <= signal.last for signal in found)


@pytest.mark.parametrize(
    ("pattern", "plant", "miss"), [(case[0], case[1], miss) for case in PLANTED for miss in case[3]]
)
def test_a_pattern_does_not_fire_on_a_near_miss(pattern, plant, miss):
    assert signals(pattern, plant(**miss)) == []


def test_a_threshold_moves_the_line():
    assert signals("round-trip", direct_trip(later=4), Thresholds(trip_days=4))


def test_a_differential_near_zero_is_judged_on_its_scale():
    session = day(0, report("bid", "C", 0, 70), deal("A", "B", -1), price=0)
    assert signals("trading-through", [replace(session, scale=Decimal(200))]) == []
    assert signals("trading-through", [replace(session, scale=Decimal(50))])
    assert not any(signals(pattern, [session]) for pattern in PATTERNS)


def test_a_standing_figure_is_one_episode_until_long_after_it_was_closed():
    found, episodes = signals("concentration", data_share(days=130)), []
    assert len(found) == 101
    assert len(list(place(found, episodes, LIMITS))) == 4 and len(episodes) == 1
    assert list(place(found, episodes, LIMITS)) == []

    episodes, raised = [], []
    for episode, signal in place(found, episodes, LIMITS):
        episode.closed = True
        raised.append((signal.last - START).days)
    assert raised == [29, 120]


def test_an_event_joins_a_recent_open_alert_but_never_a_closed_one():
    days = [day(n, report("offer", "C", 500, 70), deal("B", "A", 506)) for n in (0, 10, 21, 22)]
    found, episodes = signals("trading-through", days), []
    list(place(found[:3], episodes, LIMITS))
    episodes[-1].closed = True
    list(place(found, episodes, LIMITS))
    assert [len(episode.sightings) for episode in episodes] == [2, 1, 1]


def test_a_year_of_honest_trading_raises_few_alerts():
    honest = runpy.run_path(str(ROOT / "benchmarks" / "surveillance.py"))
    sessions = honest["HonestYear"](honest["MARKETS"]["middling"], "2000").sessions(LIMITS)
    assert sum(len(session.reports) for session in sessions) > 2000
    assert honest["alerts_in"](sessions, LIMITS).total() <= 10
