"""What shows only over many days of one source's reporting."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from statistics import fmean, median

from compliance.surveillance.patterns.measures import (
    Seen,
    contrast,
    going_level,
    kept,
    lean_of,
    leans,
    windows,
)
from compliance.surveillance.patterns.records import Evidence, Exhibit, Session, Signal
from compliance.surveillance.patterns.thresholds import Thresholds

_PRICING, _ORDINARY = "On a pricing day", "On another day"
_OWN, _UNREPORTED = "Reported by the group", "Reported only by others"
_CHANGED, _STOOD = "Changed after publication", "Unchanged"


def pricing_day_bias(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    """A bid is set against others' bids, and so on: a buyer's data is not low merely for being bids."""
    seen: dict[str, list[Seen]] = {}
    for session in sessions:
        for period in session.prices:
            counted = session.counted(period)
            for kind, group in dict.fromkeys((report.kind, report.group) for report in counted):
                alike = [report for report in counted if report.kind == kind]
                if others := [report.level for report in alike if group not in report.reporters]:
                    role, level = _PRICING if session.pricing_day else _ORDINARY, median(others)
                    seen.setdefault(group, []).extend(
                        Seen(session.day, Exhibit(r, role, lean_of(session, r, level)))
                        for r in alike
                        if r.group == group
                    )
    for group, own in seen.items():
        for window in windows(own, limits.bias_days, since):
            if window[-1].exhibit.role != _PRICING:
                continue
            pricing, ordinary = _daily(window, _PRICING), _daily(window, _ORDINARY)
            if min(len(pricing), len(ordinary)) < limits.bias_count:
                continue
            if (found := contrast(pricing, ordinary)).exceeds(limits.bias_percent, limits.bias_errors):
                words = (
                    f"Against others' data, that from {group} averaged {found.one:+.2f}% on "
                    f"{len(pricing)} month ends and index-setting days, and {found.other:+.2f}% on "
                    f"{len(ordinary)} other days."
                )
                yield _standing(group, "lean", window, words, leans(window, _PRICING))


def _daily(window: Sequence[Seen], role: str) -> list[float]:
    """One figure a day, since a day's reports are not independent of each other."""
    days = groupby((each for each in window if each.exhibit.role == role), key=lambda each: each.day)
    return [fmean(float(each.exhibit.lean or 0) for each in of_day) for _, of_day in days]


def selective_reporting(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    """Purchases and sales are judged apart, or high sales and low purchases would cancel out."""
    seen: dict[tuple[str, str], list[Seen]] = {}
    for session in sessions:
        for period in session.prices:
            counted = session.counted(period)
            deals = [report for report in counted if report.kind == "deal"]
            for group in sorted({side for deal in deals for side in (deal.buyer, deal.seller) if side}):
                level = going_level(r for r in counted if group not in (r.buyer, r.seller, *r.reporters))
                for deal in deals:
                    if level is not None and group in (deal.buyer, deal.seller):
                        role = _OWN if group in deal.reporters else _UNREPORTED
                        seen.setdefault((group, "purchases" if group == deal.buyer else "sales"), []).append(
                            Seen(session.day, Exhibit(deal, role, lean_of(session, deal, level)))
                        )
    for (group, side), own in seen.items():
        for window in windows(own, limits.selective_days, since):
            told, untold = (
                [float(each.exhibit.lean or 0) for each in window if each.exhibit.role == role]
                for role in (_OWN, _UNREPORTED)
            )
            if min(len(told), len(untold)) < limits.selective_count:
                continue
            if (found := contrast(told, untold)).exceeds(limits.selective_percent, limits.selective_errors):
                words = (
                    f"Against the rest of the market, the {len(told)} {side} that {group} reported averaged "
                    f"{found.one:+.2f}%, and the {len(untold)} that only others reported {found.other:+.2f}%."
                )
                yield _standing(group, side, window, words, leans(window, _OWN))


def cancellations(sessions: Sequence[Session], limits: Thresholds, since: date) -> Iterator[Signal]:
    seen: dict[str, list[Seen]] = {}
    for session in sessions:
        for deal in (report for report in session.deals if report.counted):
            exhibit = Exhibit(deal, _CHANGED if deal.changed else _STOOD)
            seen.setdefault(deal.group, []).append(Seen(session.day, exhibit))
    for group, own in seen.items():
        # A deal may be changed long after its day, so windows that ended before `since` are judged again.
        for window in windows(own, limits.cancel_days, min(since, own[-1].day)):
            changed = sum(each.exhibit.role == _CHANGED for each in window)
            if changed >= limits.cancel_count and 100 * changed >= limits.cancel_percent * len(window):
                words = (
                    f"Of {len(window)} counted deals from {group}, {changed} were amended or cancelled "
                    "after their price was published."
                )
                shown, left_off = kept(sorted((e.exhibit for e in window), key=lambda e: e.role != _CHANGED))
                yield _standing(group, "changed", window, words, Evidence(exhibits=shown, left_off=left_off))


def _standing(group: str, name: str, window: Sequence[Seen], summary: str, evidence: Evidence) -> Signal:
    first, last = window[0].day, window[-1].day
    return Signal(
        subject=group,
        key=f"{name} {last}",
        first=first,
        last=last,
        standing=True,
        summary=summary,
        evidence=evidence,
    )
