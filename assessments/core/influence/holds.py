"""The influence test: the last, since it needs the price that the other tests leave."""

from decimal import Decimal
from fractions import Fraction

from assessments.core.entries import Entry
from assessments.core.influence.limits import Limit, Subject
from assessments.core.influence.suspects import makers, underpinners
from assessments.core.markets import MOST_TURNS, ScreenedMarket, Trial


def hold_for_influence(market: ScreenedMarket) -> None:
    """Every group is tested against the same market, before any is held."""
    holds: list[tuple[Entry, Subject, str]] = []
    for subjects in _subjects(market).values():
        without: ScreenedMarket | None = None
        for subject, trial, limit in subjects:
            if limit is None:
                without = without or market.without(subject.is_open)
                limit = subject.limit(subject.trial_in(without))
            if limit and trial.value is not None and limit.is_passed_by(trial.value):
                words = subject.describe(trial.value, limit)
                moved = _pushing(subject, trial, limit) or _underpinning(subject, trial.value)
                holds += [(entry, subject, words) for entry in moved]
    for entry, subject, words in holds:
        market.hold(entry, subject.period)
        entry.flag("influence", words)
    if holds:
        market.settle()


def _subjects(market: ScreenedMarket) -> dict[str, list[tuple[Subject, Trial, Limit | None]]]:
    """By group, the prices to test. Each has its limit, if that needs no second screening."""
    found: dict[str, list[tuple[Subject, Trial, Limit | None]]] = {}
    groups = market.setting.groups
    undecided = {groups.of(entry.company) for entry in market.entries if not entry.decided}
    for series in (reader for reader in market.readers if reader.limits_influence):
        for period, entries in market.periods.items():
            assert period
            if (trial := market.trial(series, period)).value is None:
                continue
            under_review = any(entry.outcome == "held" for entry in entries)
            entangled = set() if under_review else underpinners(market, series, period, trial)
            for group in sorted((makers(market, series, trial) | entangled) & undecided):
                subject, limit = Subject(market, series, period, group), None
                if under_review or (group not in entangled and _leaves_no_trace(subject)):
                    matters, limit = _by_the_rest(subject, trial)
                    if not matters:
                        continue
                found.setdefault(group, []).append((subject, trial, limit))
    return found


def _leaves_no_trace(subject: Subject) -> bool:
    """Whether removing the group's reports would change the outcome of no other order in the period."""
    for entry in subject.market.periods[subject.period]:
        if entry.doubts or (entry.see and subject.is_open(entry.see) and not subject.is_open(entry)):
            return False
    return True


def _by_the_rest(subject: Subject, trial: Trial) -> tuple[bool, Limit | None]:
    """Whether the group matters with the others' outcomes as they are; and its limit, if that is settled.

    This is also the rule while a price waits for an editor. What is held then stays out of the others' price,
    or the honest deal that shows up an outlier would be held for keeping it out. The test runs again after
    each decision, so nothing escapes it. A group that makes the price alone gets no such benefit: its reports
    may be why the others' are held.
    """
    own = {entry for entry in trial.used if all(map(subject.is_open, entry.reports))}
    others = subject.market.trial(subject.series, subject.period, own)
    if others.value is None and own.issuperset(trial.working.makers):
        return True, None
    limit = subject.limit(others)
    return bool(limit and limit.is_passed_by(trial.value)), limit if others.value is None else None


def _pushing(subject: Subject, trial: Trial, limit: Limit) -> list[Entry]:
    """The group's reports that make the price, and any that take their place, until it is in bounds."""
    assert trial.value is not None
    upwards = trial.value > limit.level
    held: dict[Entry, None] = {}
    for turn in range(MOST_TURNS + 1):
        pool = trial.used if turn == MOST_TURNS else trial.working.makers
        own = [entry for entry in pool if any(map(subject.is_open, entry.reports))]
        pulling = [e for e in own if e.level != limit.level and (e.level > limit.level) == upwards]
        far = [entry for entry in pulling if abs(entry.level - limit.level) > limit.allowed]
        held |= dict.fromkeys(far or pulling or own)
        trial = subject.market.trial(subject.series, subject.period, held)
        if not (own and limit.is_passed_by(trial.value)):
            break
        upwards = Fraction(trial.value or 0) > limit.level
    return list(held)


def _underpinning(subject: Subject, value: Decimal) -> list[Entry]:
    """Reports that moved the price through others': by filling an order, say, or by widening the range."""
    market = subject.market
    own = [entry for entry in market.entries if subject.is_open(entry)]
    if 1 < len(own) <= MOST_TURNS:
        own = [e for e in own if subject.trial_in(market.without({e}.__contains__)).value != value] or own
    # A confirming report is decided with its deal.
    return list(dict.fromkeys(e.see if e.see and e.outcome == "merged" else e for e in own))
