"""When each day's report is due out, and which are overdue."""

from datetime import date, datetime, timedelta

from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from reports.editions.models import Edition

# After its last timestamp, where a methodology states no deadline.
_UNSTATED_DEADLINE = timedelta(hours=24)
# A day that is older and still not out is a finding of the nightly audit, and no longer an alarm.
WATCHED_DAYS = 7


def report_deadline(calendar: Schedule, day: date) -> datetime | None:
    """None if no report is due that day."""
    if not (due := [series for series in calendar.due(day) if not series.is_entered]):
        return None
    stated = calendar.methodology.report.deadline
    return stated.on(day) if stated else max(series.closes_at(day) for series in due) + _UNSTATED_DEADLINE


def overdue_reports(now: datetime) -> dict[str, dict[date, datetime]]:
    """For each methodology that has ever had a report: the recent days that are not out, and were due."""
    catalogue, first = desk_catalogue(), now.date() - timedelta(WATCHED_DAYS)
    # The markets furthest east are a day ahead of UTC.
    days = [first + timedelta(ahead) for ahead in range(WATCHED_DAYS + 2)]
    closures, overdue = closures_around(first, days[-1]), dict[str, dict[date, datetime]]()
    for code in catalogue.methodologies:
        issued = Edition.objects.filter(methodology=code).order_by("day").values_list("day", flat=True)
        if began := issued.first():
            overdue[code] = {}
            for day in sorted(set(days) - set(issued.filter(day__gte=first))):
                rules = catalogue.version_on(code, day) if day > began else None
                deadline = rules and report_deadline(Schedule(rules, closures), day)
                if deadline and deadline < now:
                    overdue[code][day] = deadline
    return overdue
