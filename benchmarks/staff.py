"""The steps of a day, taken through the real services by the demo's staff. Each runs on the desk itself."""

from datetime import UTC, date, datetime, time, timedelta

from django.contrib.auth.models import User

from assessments.judgments.services.rulings import close_gaps
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import gaps_in
from assessments.signoff.services.signing import sign_off
from assessments.signoff.services.single_source import awaiting_analysis, record_analysis
from assessments.submissions.models import Value
from benchmarks import market
from benchmarks.market import CODE
from pricedesk.demo.agency import send
from pricedesk.demo.casework import settle_cases
from pricedesk.demo.references import entered_values, price_history
from pricedesk.demo.staff import DemoStaff
from reports.editions.services.publishing import publish_signed


def closes(day: date) -> dict[str, datetime]:
    """When each region's last market does, the earliest first."""
    moments = sorted((series.closes_at(day), series.region) for series in market.calendar_on(day).due(day))
    return dict(sorted({region: moment for moment, region in moments}.items(), key=lambda item: item[1]))


def after_close(day: date, minutes: int = 2) -> datetime:
    return max(closes(day).values()) + timedelta(minutes=minutes)


def staff_at(now: datetime) -> DemoStaff:
    return DemoStaff({user.username: user for user in User.objects.all()}, now)


def enter_values(day: date) -> None:
    """The day's reference values. On a desk's first day, also those from before it."""
    room, schedule = staff_at(datetime.combine(day, time(1), UTC)), market.schedule_on(day)
    opening = not Value.objects.exists()
    send(room, f"values-{day}.csv", entered_values(schedule, day, opening=opening), "reporter")
    if opening:
        send(room, "history.csv", price_history(schedule, day), "admin")


def receive(day: date, count: int, *, trouble: bool = False) -> None:
    """Import the day's values and `count` submissions. Nothing is assessed."""
    enter_values(day)
    room, rows = staff_at(datetime.combine(day, time(2), UTC)), market.trading(day, count, trouble=trouble)
    for region, moment in closes(day).items():
        room.wait_until(moment)
        send(room, f"{CODE}-{region}-{day}.csv", rows.get(region, ()), "reporter")


def assess(day: date) -> None:
    run_day(CODE, day, now=after_close(day))


def settle(day: date) -> datetime:
    """Assess the day, deal with all that is open, and sign every region off. Returns when that was done."""
    room = staff_at(after_close(day))
    for region in run_day(CODE, day, now=room.now).closes:
        settle_cases(room, CODE, day, region)
    if gaps := [(price.series, price.period) for price in gaps_in(run_day(CODE, day, now=room.now))]:
        close_gaps(CODE, day, gaps, reason="No market data.", **room.by("editor"))
    assessed = run_day(CODE, day, now=room.now)
    for price in awaiting_analysis(assessed):
        words = "Two other participants, asked after the close, put the market in the same range."
        record_analysis(CODE, day, price.series, price.period, text=words, **room.by("editor"))
    for region in assessed.closes:
        sign_off(CODE, day, region, **room.by("supervisor"))
    return room.by("supervisor")["now"]


def publish(day: date, now: datetime) -> None:
    publish_signed(CODE, day, now=now)
