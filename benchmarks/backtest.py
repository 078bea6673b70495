"""Fills an empty desk with a year of the demo's intl-lpg, for timing `pricedesk backtest`.

    PRICEDESK_HOME=./year python benchmarks/backtest.py
    PRICEDESK_HOME=./year /usr/bin/time -v pricedesk backtest --methodology intl-lpg --against 2012-05

Files are imported, days run and prices sealed by the desk's own services. Sign-offs and reports, which a
back-test never reads, are left out.
"""

from datetime import UTC, date, datetime, time, timedelta

from pricedesk.operations import startup

CODE, FIRST, LAST = "intl-lpg", date(2025, 1, 1), date(2025, 12, 31)


def fill() -> None:
    from accounts.passwords import readable_secret
    from assessments.core.periods import Period
    from assessments.core.schedule import Schedule
    from assessments.core.values import ValueBook
    from assessments.intake.layout import Layout
    from assessments.intake.reader import read_bytes
    from assessments.rulebooks.catalogue import desk_catalogue
    from assessments.rulebooks.services.calendars import closures_around
    from assessments.runs.models import Price
    from assessments.runs.services.prices import record_prices
    from assessments.runs.services.running import run_day
    from assessments.submissions.models import Submission, Value
    from assessments.submissions.services.imports import import_batches
    from ledger.recording import act
    from pricedesk.demo.references import entered_values, price_history
    from pricedesk.demo.trading import Trading, as_csv
    from pricedesk.operations.opening import open_desk, prepare_database

    prepare_database()
    now = datetime.combine(FIRST - timedelta(1), time(), UTC)
    admin = open_desk(agency="Benchmark", admin="admin", password=readable_secret(), now=now, demo=True)
    catalogue, closures = desk_catalogue(), closures_around(FIRST, LAST)
    rules = catalogue.in_force(CODE, FIRST)

    def send(rows: list[dict]) -> None:
        batch = read_bytes(as_csv(rows), "day.csv", catalogue, Layout())
        import_batches([batch], actor=admin, now=now)

    days = [day for day in Period(FIRST, LAST).days() if Schedule(rules, closures).due(day)]
    for day in days:
        now = datetime.combine(day, time(23), UTC)
        send(list(entered_values(Schedule(rules, closures), day, opening=day == days[0])))
        announced = Value.objects.exclude(period="").filter(is_history=False, day__gte=day - timedelta(90))
        schedule = Schedule(rules, closures, ValueBook(row.as_fact() for row in announced))
        if day == days[0]:
            send(list(price_history(schedule, day)))
        send(
            [row for region in rules.regions for row in Trading(schedule, day, region).trade((), quiet=False)]
        )
        with act(actor=admin, now=now, reason="Published"):
            record_prices(run_day(CODE, day, now=now), now)
    print(f"{len(days)} days, {Submission.objects.count():,} submissions, {Price.objects.count():,} prices")


if __name__ == "__main__":
    startup.set_up_django()
    fill()
