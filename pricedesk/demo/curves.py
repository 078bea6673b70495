"""The demo's curves: published for a day or two, with the last day's left open."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from assessments.common.due_days import is_published
from assessments.core.curves.checks import CONFIRMABLE
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.curves.services.review import Seen, confirm_points, review_revisions, revise_points
from assessments.judgments.services.rulings import close_gaps
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from assessments.runs.services.days import Day
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import gaps_in
from assessments.signoff.services.signing import sign_off
from pricedesk.demo import curve_market as market
from pricedesk.demo.staff import DemoStaff
from pricedesk.demo.trading import Row
from reports.editions.services.publishing import publish_signed

Send = Callable[[DemoStaff, str, Iterable[Row], str], None]

# By this long after its last timestamp, the staff have published a report, unless slow answers held it up.
_REPORT_OUT = timedelta(hours=2)
_LOOK_AGAIN = timedelta(minutes=30)
# A demo of up to this many days is meant to be quick, and publishes its curves once.
_SHORT_DEMO = 10


class CurveDesk:
    def __init__(self, room: DemoStaff, calendar: Sequence[date], send: Send) -> None:
        self._room, self._send = room, partial(send, room)
        self._opened, self._days = calendar[0], calendar[-3 if len(calendar) > _SHORT_DEMO else -2 :]
        catalogue, closures, last = desk_catalogue(), closures_around(calendar[-1]), calendar[-1]
        every = {code: Schedule(catalogue.in_force(code, last), closures) for code in catalogue.methodologies}
        self._sets = [
            (schedule, next((every[code] for code in schedule.methodology.reads), None))
            for schedule in every.values()
            if schedule.methodology.has_curves
        ]
        self._imported = False

    def book(self) -> None:
        """Schedule each day's work, for when its markets have closed and its inputs are out."""
        for day in self._days:
            for schedule, read in self._sets:
                if due := schedule.due(day):
                    start = max(series.closes_at(day) for series in due) + timedelta(minutes=2)
                    # On the last day the other report stays open, so there is nothing to wait for.
                    if read and day != self._days[-1]:
                        start = max(series.closes_at(day) for series in due + read.due(day)) + _REPORT_OUT
                    self._room.scheduled.append((start, partial(self._work, schedule, day)))

    def _work(self, schedule: Schedule, day: date) -> None:
        code, room = schedule.methodology.code, self._room
        if day != self._days[-1] and self._awaits_report(schedule, day):
            room.scheduled.append((room.now + _LOOK_AGAIN, partial(self._work, schedule, day)))
            return
        if not self._imported:
            rows = (row for each in self._sets for row in market.history(*each, self._days[0], self._opened))
            self._send("curve-history.csv", rows, "reporter")
            self._imported = True
        if not schedule.methodology.reads:
            self._send(f"{code}-inputs-{day}.csv", market.entered(schedule, day), "reporter")
            quotes = market.anchored_quotes(schedule, day, troubled=day in self._days[-2:])
            self._send(f"{code}-{day}.csv", quotes, "reporter")
        elif day == self._days[-1]:
            issued = (
                Price.objects.filter(methodology=code)
                .order_by("day")
                .values_list("series", "period", "value")
            )
            before = {(series, Period.parse(period)): float(value or 0) for series, period, value in issued}
            self._send(f"{code}-{day}.csv", market.jump(schedule, day, before), "reporter")
        assessed = run_day(code, day, now=room.now)
        if day != self._days[-1]:
            self._publish(assessed)

    def _awaits_report(self, schedule: Schedule, day: date) -> bool:
        read = next(read for each, read in self._sets if each is schedule)
        return bool(read and read.due(day) and not is_published(read.methodology.code, day))

    def _publish(self, day: Day) -> None:
        room, where = self._room, (day.run.methodology, day.date)
        if conflicts := _doubted(day, ("conflict",)):
            reason = "The months are the more actively traded, so the strip takes their mean."
            revised = revise_points(*where, conflicts, reason=reason, **room.by("reporter"))
            review_revisions(*where, {row.pk for row in revised}, agree=True, **room.by("editor"))
            day = run_day(*where, now=room.now)
        if doubts := _doubted(day, CONFIRMABLE):
            reason = "Checked with two brokers after the close. The market is where the curve has it."
            confirm_points(*where, [seen for seen, _ in doubts], reason=reason, **room.by("reporter"))
        if gaps := [(price.series, price.period) for price in gaps_in(day)]:
            close_gaps(*where, gaps, reason="The markets that it follows were closed.", **room.by("editor"))
        for region in day.closes:
            sign_off(*where, region, **room.by("supervisor"))
        publish_signed(*where, now=room.now)


def _doubted(day: Day, kinds: Sequence[str]) -> list[tuple[Seen, Decimal]]:
    """Each such point, and the figure that it is doubted against."""
    return [
        (Seen(price.series, price.period, price.value), check.against or price.value)
        for price in day.assessment.prices
        for check in price.checks
        if check.code in kinds and price.value is not None
    ]
