"""How much one group weighs in a market, and in a price."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from statistics import median

from compliance.surveillance.patterns.measures import among, kept
from compliance.surveillance.patterns.records import Evidence, Exhibit, Report, Session, Signal
from compliance.surveillance.patterns.thresholds import LOT_DAYS, LOT_DEALS, Thresholds

_SIDES = {"data": "counted data", "buying": "buying, by volume", "selling": "selling, by volume"}
_ROLES = {"data": "Reported by the group", "buying": "Bought by the group", "selling": "Sold by the group"}


def _holders(report: Report, side: str) -> dict[str, Decimal]:
    """Each group's part in a report. A deal's unnamed side counts in the total, under no name."""
    if side == "data":
        return dict.fromkeys(report.reporters, Decimal(1) / len(report.reporters))
    if report.kind != "deal" or not report.volume:
        return {}
    return {report.buyer if side == "buying" else report.seller: report.volume}


class _Tally:
    def __init__(self, session: Session, side: str) -> None:
        self.session = session
        self.parts = [(r, held) for r in session.reports if r.counted and (held := _holders(r, side))]
        self.amounts: dict[str, Decimal] = {}
        for _, held in self.parts:
            for group, amount in held.items():
                self.amounts[group] = self.amounts.get(group, Decimal(0)) + amount

    def share(self, group: str) -> Decimal:
        return round(100 * self.amounts.get(group, Decimal(0)) / sum(self.amounts.values()), 1)


def concentration(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    """Judged only over a whole window, so that one busy day in a new market is not taken for a month."""
    span = timedelta(limits.concentration_days - 1)
    for side, words in _SIDES.items():
        window: list[_Tally] = []
        for session in (each for each in sessions if each.day >= since - span):
            window = [t for t in (*window, _Tally(session, side)) if t.session.day >= session.day - span]
            count = sum(len(tally.parts) for tally in window)
            if session.day < max(since, sessions[0].day + span) or count < limits.concentration_count:
                continue
            totals: Counter[str] = Counter()
            for tally in window:
                totals.update(tally.amounts)
            for group, amount in totals.items():
                share = round(Decimal(100 * amount) / totals.total(), 1)
                if group and share > limits.concentration_percent:
                    yield Signal(
                        subject=group,
                        key=f"{side} {session.day}",
                        first=window[0].session.day,
                        last=session.day,
                        standing=True,
                        summary=f"{group} accounts for {share}% of the market's {words}, over "
                        f"{limits.concentration_days} days and {count} "
                        f"{'reports' if side == 'data' else 'deals'}.",
                        evidence=_shares(window, group, side),
                    )


def _shares(window: Sequence[_Tally], group: str, side: str) -> Evidence:
    exhibits, left_off = kept([Exhibit(r, _ROLES[side]) for t in window for r, of in t.parts if group in of])
    return Evidence(
        exhibits=exhibits,
        left_off=left_off,
        measure="share",
        line=tuple((tally.session.closes, tally.share(group)) for tally in window if tally.parts),
        line_name="The group's share of each day",
    )


def worth_weighing(session: Session, limits: Thresholds) -> Iterator[tuple[str, set[str]]]:
    """The periods and groups whose effects `influence` needs. Each effect takes a fresh assessment.

    Without a group a price stays among the day's other levels, so a narrow day needs none.
    """
    for period, price in session.prices.items():
        groups = {group for report in session.counted(period) for group in report.reporters}
        if len(groups) > limits.influence_others:
            reach = max(abs(r.level - price) for r in session.counted(period))
            if session.percent(reach, price) > limits.influence_percent:
                yield period, groups


def influence(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    for session in sessions:
        if session.day >= since:
            yield from _left_out(session, limits)
            yield from _small_lots(session, sessions, limits)


def _left_out(session: Session, limits: Thresholds) -> Iterator[Signal]:
    for period, groups in worth_weighing(session, limits):
        price = session.prices[period]
        for group, move in session.effects.get(period, {}).items():
            percent = session.percent(abs(move), price)
            if group in groups and percent > limits.influence_percent:
                own = [Exhibit(r, _ROLES["data"]) for r in session.counted(period) if group in r.reporters]
                yield Signal(
                    subject=group,
                    key=f"left out {session.day} {period}",
                    first=session.day,
                    last=session.day,
                    summary=f"Without the data from {group}, the price would have been {abs(move):,f} "
                    f"{'higher' if move > 0 else 'lower'} ({percent:.1f}%). "
                    f"{len(groups) - 1} other groups had data.",
                    evidence=among(own, [session], period),
                )


def _small_lots(session: Session, sessions: Sequence[Session], limits: Thresholds) -> Iterator[Signal]:
    for period in session.prices:
        deals = sorted((r for r in session.counted(period) if r.kind == "deal"), key=lambda r: r.level)
        if len(deals) < 2:
            continue
        for end, lot, neighbour in (("low", deals[0], deals[1]), ("high", deals[-1], deals[-2])):
            gap = session.percent(abs(lot.level - neighbour.level), neighbour.level)
            if not lot.volume or gap <= limits.lot_gap_percent:
                continue
            recent = (s for s in sessions if 0 <= (session.day - s.day).days < LOT_DAYS)
            volumes = [r.volume for s in recent for r in s.deals if r.counted and r.volume]
            if len(volumes) >= LOT_DEALS and 100 * lot.volume < limits.lot_percent * median(volumes):
                yield Signal(
                    subject=(lot.buyer if end == "high" else lot.seller) or lot.group,
                    key=f"small lot {lot.id}",
                    first=session.day,
                    last=session.day,
                    summary=f"A deal for {lot.volume:,f}, where the median is {median(volumes):,.0f}, "
                    f"set the day's {end} at {lot.level:,f}, {gap:.1f}% beyond any other deal.",
                    evidence=among([Exhibit(lot, "The small lot")], [session], period),
                )
