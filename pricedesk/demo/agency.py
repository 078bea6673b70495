"""Sets up the made-up agency and runs its trading days."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta

from django.contrib.auth.models import User

from accounts.models import Role
from accounts.services import add_user
from assessments.core.catalogue import Catalogue
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.methodologies import builtin_versions
from assessments.methodologies.calendars import closures_for
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.services.running import run_day
from assessments.runs.services.unpublished_days import is_publication_day
from assessments.signoff.services.day_closures import close_day
from assessments.signoff.services.supervisors import approve_nomination, nominate
from assessments.sources.services.credibility import recompute
from assessments.sources.services.parties import link_contributor
from assessments.submissions.models import Value
from assessments.submissions.services.imports import import_batches
from ledger.checkpoints import sign_checkpoint
from pricedesk.demo.alerts import StagedTrading, survey
from pricedesk.demo.casework import start_cases
from pricedesk.demo.consultations import consult
from pricedesk.demo.corrections import correct_prices
from pricedesk.demo.curves import CurveDesk
from pricedesk.demo.levels import MARKET
from pricedesk.demo.office import export_evidence, open_office, work_office
from pricedesk.demo.references import entered_values, price_history
from pricedesk.demo.settling import settle
from pricedesk.demo.settling_in import settle_in
from pricedesk.demo.sources import review_sources, vet_sources
from pricedesk.demo.staff import DemoStaff
from pricedesk.demo.trading import PUSH, TRADERS, Row, Trading, as_csv
from pricedesk.operations.opening import open_desk
from reports.editions.services.publishing import publish_due

# Some acts take two editors, or two directors.
LOGINS = {role.value: role.value for role in Role} | {"supervisor": "editor", "chair": "director"}

# These take turns on earlier days. The push has a day of its own.
_TROUBLES = [trouble for trouble in MARKET["troubles"] if trouble != PUSH]
# Time for the last day's staff to have done their share before the real clock takes over.
_SETTLING = timedelta(minutes=30)
_SCORED_DAYS = 60


def build_demo(
    days: int, password: str, *, now: datetime, progress: Callable[[int, int, date], None] | None = None
) -> None:
    """The last day is the latest on which every market has closed. It is left open, with work to do."""
    calendar = trading_days(Catalogue(v for v in builtin_versions() if not v.has_curves), days, now)
    room = hire(password, datetime.combine(calendar[0] - timedelta(1), time(9), UTC))
    members = MARKET["group"]["members"]
    send(room, "parties.csv", ({"name": name, "group": MARKET["group"]["name"]} for name in members), "admin")
    vet_sources(room)
    open_office(room)
    settle_in(room)
    _close_an_earlier_day(room, calendar[0])
    CurveDesk(room, calendar, send).book()
    pushed = _day_of_push(calendar[:-1])
    for number, day in enumerate(calendar, 1):
        if progress:
            progress(number, days, day)
        if number == days:
            correct_prices(room)
        _trade(room, day, opening=number == 1, left=days - number, pushed=day == pushed)
        consult(room, day, calendar)
        work_office(room, day, calendar)
        if days - number < _SCORED_DAYS:
            recompute(now=room.now)
    review_sources(room, calendar[-1])
    survey(room, calendar[-1])
    export_evidence(room)
    sign_checkpoint(now=room.now)


def trading_days(catalogue: Catalogue, count: int, now: datetime) -> list[date]:
    """Recent publication days, ending with one on which every headline market was open and has closed."""
    days: list[date] = []
    versions = catalogue.every_version()
    closures, day = closures_for(versions, now.date() - timedelta(2 * count + 30), now.date()), now.date()
    while len(days) < count:
        schedules = [Schedule(catalogue.in_force(code, day), closures) for code in catalogue.methodologies]
        due = [series for schedule in schedules for series in schedule.due(day)]
        headlines = {code for schedule in schedules for code in schedule.methodology.report.headlines}
        complete = headlines <= {series.code for series in due}
        if due and (days or (complete and max(series.closes_at(day) for series in due) + _SETTLING <= now)):
            days.append(day)
        day -= timedelta(1)
    return days[::-1]


def hire(password: str, now: datetime) -> DemoStaff:
    admin = open_desk(
        agency="Example Price Agency",
        origin="demo.example/prices",
        admin="admin",
        password=password,
        now=now,
        demo=True,
    )
    users: dict[str, User] = {"admin": admin}
    for name, role in LOGINS.items():
        if name not in users:
            users[name] = add_user(
                name, roles=[role], password=None, email=f"{name}@demo.example", actor=admin, now=now
            )
    # Hashing is slow by design, and the logins share one password.
    User.objects.filter(username__in=users).update(password=admin.password)
    link_contributor(users["contributor"], TRADERS[0], actor=admin, now=now)
    for code in desk_catalogue().methodologies:
        for name in ("editor", "supervisor"):
            nominee = nominate(code, users[name], actor=admin, now=now)
            for director in ("director", "chair"):
                approve_nomination(nominee, actor=users[director], now=now)
    return DemoStaff(users, now)


def _close_an_earlier_day(room: DemoStaff, first: date) -> None:
    catalogue = desk_catalogue()
    code = next(code for code in catalogue.methodologies if not catalogue.in_force(code, first).has_curves)
    days = (first - timedelta(back) for back in range(3, 30))
    day = next(day for day in days if is_publication_day(code, day))
    close_day(code, day, reason="The desk had not yet opened.", **room.by("supervisor"))


def _day_of_push(published: list[date]) -> date | None:
    """The latest on which its market is open."""
    catalogue, market = desk_catalogue(), MARKET["troubles"][PUSH]["market"]
    for day in reversed(published):
        version = catalogue.holder_of(market, day)
        if version and Schedule(version, closures_around(day)).is_due(version.series[market], day):
            return day
    return None


def _trade(room: DemoStaff, day: date, *, opening: bool, left: int, pushed: bool) -> None:
    """`left` days follow this one. On early days regions are settled together, which takes fewer runs."""
    last, waiting = not left, dict[str, list[str]]()
    catalogue, closures = desk_catalogue(), closures_around(day)
    versions = [v for code in catalogue.methodologies if not (v := catalogue.in_force(code, day)).has_curves]
    room.wait_until(datetime.combine(day, time(1), UTC))
    values = [row for v in versions for row in entered_values(Schedule(v, closures), day, opening=opening)]
    send(
        room,
        f"values-{day}.csv",
        {(r["series"], r["date"], r["period"]): r for r in values}.values(),
        "reporter",
    )
    announced = ValueBook(row.as_fact() for row in Value.objects.exclude(period="").filter(is_history=False))
    schedules = [Schedule(version, closures, announced) for version in versions]
    if opening:
        send(
            room,
            "history.csv",
            [row for schedule in schedules for row in price_history(schedule, day)],
            "admin",
        )

    closes: dict[tuple[int, str], datetime] = {}
    for index, schedule in enumerate(schedules):
        for series in schedule.due(day):
            moment = series.closes_at(day)
            closes[index, series.region] = max(closes.get((index, series.region), moment), moment)
    # The days nearest the end are eventful, and so is every other one of those well before them.
    eventful = left < 2 or (left > 4 and left % 2 == 1)
    troubles = _TROUBLES if last else [_TROUBLES[day.toordinal() % len(_TROUBLES)]] * eventful
    troubles = [*troubles, PUSH] if last or pushed else troubles
    for place, (index, region) in enumerate(sorted(closes, key=closes.__getitem__)):
        schedule, code = schedules[index], versions[index].code
        trading = StagedTrading if last and not place else Trading
        rows = trading(schedule, day, region).trade(troubles, quiet=eventful)
        room.wait_until(closes[index, region] + timedelta(minutes=1))
        send(
            room,
            f"back-office-{region}-{day}.csv",
            [r for r in rows if r["source"] == TRADERS[0]],
            "contributor",
        )
        send(room, f"{code}-{region}-{day}.csv", [r for r in rows if r["source"] != TRADERS[0]], "reporter")
        if last and place:
            run_day(code, day, now=room.now)
            start_cases(room, code, day, region)
            continue
        waiting.setdefault(code, []).append(region)
        if left < 2 or len(waiting[code]) == sum(other == index for other, _ in closes):
            settle(room, code, day, waiting.pop(code))
            publish_due(now=room.now)


def send(room: DemoStaff, name: str, rows: Iterable[Row], user: str) -> None:
    """As a file, so that it takes the same way in as any other."""
    if rows := list(rows):
        import_batches([read_bytes(as_csv(rows), name, desk_catalogue(), Layout())], **room.by(user))
