"""Deals that undo one another, and deals done at a worse price than was there to be had."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from compliance.surveillance.patterns.measures import among
from compliance.surveillance.patterns.records import Exhibit, Report, Session, Signal
from compliance.surveillance.patterns.thresholds import Thresholds

Leg = tuple[Session, Report]


def round_trip(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    """Each deal is a leg of one trip at most, and a direct trip is preferred to one through a third group."""
    legs = [(s, deal) for s in sessions for deal in s.deals if deal.buyer and deal.seller and deal.volume]
    # Dealing within a group is for the affiliate test.
    legs = [leg for leg in legs if leg[1].buyer != leg[1].seller]
    sales: dict[tuple[str, str], list[Leg]] = {}
    for session, deal in legs:
        sales.setdefault((deal.seller, deal.delivery), []).append((session, deal))
    spent: set[int] = set()

    def onward(trip: list[Leg]) -> Iterator[Leg]:
        """The last buyer's later sales on like terms."""
        last, until = trip[-1][1], trip[0][0].day + timedelta(limits.trip_days)
        sold = sales.get((last.buyer, last.delivery), [])
        start = bisect_right(sold, (last.time, last.id), key=lambda leg: (leg[1].time, leg[1].id))
        for leg in sold[start : bisect_right(sold, until, key=lambda leg: leg[0].day)]:
            if leg[1].id not in spent and all(_alike(earlier, leg[1], limits) for earlier in trip):
                yield leg

    for opening in legs:
        if opening[1].id in spent:
            continue
        direct = [[opening, leg] for leg in onward([opening])]
        longer = ([*trip, leg] for trip in direct for leg in onward(trip))
        closed = (
            trip for trips in (direct, longer) for trip in trips if trip[-1][1].buyer == opening[1].seller
        )
        if trip := next(closed, None):
            spent.update(deal.id for _, deal in trip)
            if trip[-1][0].day >= since:
                yield _trip(trip, sessions)


def _alike(leg: Leg, other: Report, limits: Thresholds) -> bool:
    session, deal = leg
    volume, other_volume = deal.volume or Decimal(0), other.volume or Decimal(0)
    return (
        100 * abs(volume - other_volume) <= limits.trip_volume_percent * volume
        and session.percent(abs(deal.level - other.level), deal.level) <= limits.trip_price_percent
    )


def _trip(trip: list[Leg], sessions: Sequence[Session]) -> Signal:
    deals, first, last = [deal for _, deal in trip], trip[0][0].day, trip[-1][0].day
    out, back, days = deals[0], deals[-1], (last - first).days
    way = f" through {back.seller}" if len(deals) > 2 else ""
    when = "the same day" if not days else "a day later" if days == 1 else f"{days} days later"
    return Signal(
        subject=", ".join(sorted(deal.seller for deal in deals)),
        key=" ".join(str(deal.id) for deal in deals),
        first=first,
        last=last,
        summary=f"{out.seller} sold {out.volume:,f} to {out.buyer} at {out.level:,f}, and bought "
        f"{back.volume:,f} back{way} at {back.level:,f} {when}, for the same delivery.",
        evidence=among(
            [Exhibit(deal, "A leg of the trip") for deal in deals],
            [session for session in sessions if first <= session.day <= last],
            out.period,
        ),
    )


def trading_through(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    for session in (each for each in sessions if each.day >= since):
        book: dict[tuple[str, str, str], Report] = {}
        deals = set(session.deals)
        for report in session.reports:
            if report.is_order:
                book[report.source, report.kind, report.delivery] = report
            elif report in deals:
                passed = [(_passed_by(session, report, order, limits), order) for order in book.values()]
                gap, order = max(passed, key=lambda pair: pair[0], default=(Decimal(0), report))
                if gap > limits.through_percent:
                    yield _through(session, report, order, gap)
                book = {place: order for place, order in book.items() if not _fills(report, order)}


def _fills(deal: Report, order: Report) -> bool:
    return order.period == deal.period and order.group == (deal.buyer if order.kind == "bid" else deal.seller)


def _passed_by(session: Session, deal: Report, order: Report, limits: Thresholds) -> Decimal:
    """How much better the order was, in per cent, if the deal could have been done with it."""
    age = (deal.time - order.time) / timedelta(minutes=1)
    available = (
        limits.through_least_minutes <= age <= limits.through_most_minutes
        and not (order.withdrawn and order.withdrawn <= deal.time)
        and order.group not in (deal.buyer, deal.seller)
        and order.period == deal.period
        and _covers(order.delivery, deal.delivery)
    )
    better = order.level - deal.level if order.kind == "bid" else deal.level - order.level
    return session.percent(better, order.level) if available else Decimal(0)


def _covers(wide: str, narrow: str) -> bool:
    """A range of dates is written as two ISO dates, which compare as text."""
    if "/" in wide and "/" in narrow:
        return wide[:10] <= narrow[:10] and narrow[11:] <= wide[11:]
    return True


def _through(session: Session, deal: Report, order: Report, gap: Decimal) -> Signal:
    sale = order.kind == "bid"
    named = deal.seller if sale else deal.buyer
    done = f"{named} {'sold' if sale else 'bought'}" if named else f"{deal.group} reported a deal"
    return Signal(
        subject=named or deal.group,
        key=str(deal.id),
        first=session.day,
        last=session.day,
        summary=f"{done} at {deal.level:,f}, {gap:.1f}% {'below a bid' if sale else 'above an offer'} of "
        f"{order.level:,f} that had stood for {(deal.time - order.time) // timedelta(minutes=1)} minutes.",
        evidence=among(
            [Exhibit(deal, "The deal"), Exhibit(order, "The standing order")], [session], deal.period
        ),
    )
