"""Orders that move without trading, and what happens around the timestamp."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise

from compliance.surveillance.patterns.measures import Seen, among, going_level, price_for, windows
from compliance.surveillance.patterns.records import Evidence, Exhibit, Report, Session, Signal
from compliance.surveillance.patterns.thresholds import Thresholds

# A long weekend. After more, the market has had other news.
_NEXT_DAY = timedelta(days=5)


def walking(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    for session in (each for each in sessions if each.day >= since):
        orders: dict[tuple[str, str, str, str], list[Report]] = {}
        for order in (report for report in session.reports if report.is_order):
            steps = orders.setdefault((order.group, order.kind, order.period, order.delivery), [])
            if not steps or steps[-1].level != order.level:
                steps.append(order)
        for steps in orders.values():
            for _, run in groupby(pairwise(steps), key=lambda pair: pair[1].level > pair[0].level):
                moves = list(run)
                if len(moves) >= limits.walk_revisions:
                    yield from _walk(session, [moves[0][0], *(after for _, after in moves)], limits)


def _walk(session: Session, steps: list[Report], limits: Thresholds) -> Iterator[Signal]:
    start, end = steps[0], steps[-1]
    move = end.level - start.level
    deals = [deal for deal in session.deals if deal.period == end.period and deal.time >= start.time]
    dealt = any(end.group in ((d.buyer, d.seller) if d.buyer or d.seller else d.reporters) for d in deals)
    # An order that only trailed others' deals was following the market.
    led = any(d.time <= end.time and (d.level - end.level) * move >= 0 for d in deals)
    percent = session.percent(abs(move), start.level)
    if percent >= limits.walk_percent and not dealt and not led:
        yield Signal(
            subject=end.group,
            key=f"{start.id} {session.day}",
            first=session.day,
            last=session.day,
            summary=f"{end.group} {'raised' if move > 0 else 'lowered'} its {end.kind} {len(steps) - 1} "
            f"times in a row, from {start.level:,f} to {end.level:,f} ({percent:.1f}%), "
            "and no deal of its own followed.",
            evidence=among([Exhibit(step, "The order") for step in steps], [session], end.period),
        )


def close_reversal(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    for session, following in pairwise(sessions):
        if following.day >= since and following.day - session.day <= _NEXT_DAY:
            for period in session.prices:
                yield from _reversal(session, following, period, limits)
    pulled: dict[str, list[Seen]] = {}
    for session in sessions:
        for order in _pulled(session, limits):
            pulled.setdefault(order.group, []).append(Seen(session.day, Exhibit(order, "Pulled order")))
    for group, seen in pulled.items():
        for window in windows(seen, limits.pull_days, since):
            if (days := len({each.day for each in window})) >= limits.pull_count:
                yield Signal(
                    subject=group,
                    key=f"pulled {window[-1].day}",
                    first=window[0].day,
                    last=window[-1].day,
                    standing=True,
                    summary=f"On {days} days, {group} placed the best order in the last "
                    f"{limits.close_minutes} minutes and withdrew it within {limits.pull_minutes} minutes "
                    "after the timestamp.",
                    evidence=Evidence(exhibits=tuple(each.exhibit for each in window)),
                )


def _reversal(session: Session, following: Session, period: str, limits: Thresholds) -> Iterator[Signal]:
    opens, price = session.closes - timedelta(minutes=limits.close_minutes), session.prices[period]
    late = [report for report in session.counted(period) if report.time >= opens]
    early = [
        r for r in session.reports if r.period == period and r.time < opens and (r.counted or r.is_order)
    ]
    # The market as it last stood: its latest deal, and each source's latest orders.
    latest = {(r.kind, r.kind != "deal" and r.source): r for r in early}
    before = going_level(r for r in latest.values() if not (r.withdrawn and r.withdrawn < opens))
    after = price_for(following, period)
    if not late or before is None or after is None or price == before:
        return
    move = price - before
    percent, undone = session.percent(abs(move), before), 100 * (price - after) / move
    movers = [report for report in late if (report.level - before) * move > 0]
    if movers and percent >= limits.close_percent and undone >= limits.reversal_percent:
        mover = min(movers, key=lambda report: abs(report.level - price))
        yield Signal(
            subject=(mover.buyer if move > 0 else mover.seller) or mover.group,
            key=f"reversal {session.day} {period}",
            first=session.day,
            last=following.day,
            summary=f"The market stood at {before:,f} until the last {limits.close_minutes} minutes, "
            f"was assessed at {price:,f} ({percent:.1f}% {'higher' if move > 0 else 'lower'}), "
            f"and next day at {after:,f}.",
            evidence=among([Exhibit(r, "In the last minutes") for r in movers], [session, following], period),
        )


def _pulled(session: Session, limits: Thresholds) -> Iterator[Report]:
    opens = session.closes - timedelta(minutes=limits.close_minutes)
    until = session.closes + timedelta(minutes=limits.pull_minutes)
    for order in session.reports:
        # One that stood at the timestamp, but too briefly to count, was the same attempt.
        stood = order.counted or order.fleeting
        if order.is_order and stood and order.time >= opens and order.withdrawn:
            levels = [r.level for r in (order, *session.counted(order.period)) if r.kind == order.kind]
            if order.withdrawn <= until and order.level == (max if order.kind == "bid" else min)(levels):
                yield order
