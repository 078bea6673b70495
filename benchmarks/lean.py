"""Work whose whole process is timed, so it imports only what the product itself needs for it."""

from datetime import date, datetime
from time import perf_counter

from assessments.runs.services.running import run_day
from reports.editions.services.publishing import publish_signed


def work_day(methodology: str, day: date, now: datetime) -> float:
    """Assess the day and publish it. Returns the seconds in between, in which staff decided and signed."""
    run_day(methodology, day, now=now)
    began = perf_counter()
    from benchmarks import staff

    signed_at = staff.settle(day)
    waited = perf_counter() - began
    publish_signed(methodology, day, now=signed_at)
    return waited
