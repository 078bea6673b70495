"""What the agency did before its first trading day."""

from datetime import date, timedelta

from accounts.tokens import issue_token
from assessments.core.periods import Period
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.services.policy import current_policy, set_policy
from assessments.submissions.services.imports import import_batches
from compliance.consultations.services.advance_notices import GRACE, give_advance_notices
from pricedesk.demo.levels import level, on_tick
from pricedesk.demo.staff import DemoStaff
from pricedesk.demo.trading import BROKERS


def settle_in(room: DemoStaff) -> None:
    issue_token(room.users["contributor"], "Back office", **room.by("contributor"))
    sooner = {"editor_minutes": current_policy().editor_minutes + 5}
    set_policy(sooner, reason="Editors asked to see open cases sooner.", **room.by("director"))
    _announce_yearly_figures(room)


def _announce_yearly_figures(room: DemoStaff) -> None:
    """Next year's, from a broker who writes dates day first."""
    catalogue, today = desk_catalogue(), room.now.date()
    lines = ["date,series,period,value"]
    for code in catalogue.methodologies:
        for series in catalogue.in_force(code, today).series.values():
            if series.year_starts:
                start = date(today.year + (today.month >= series.year_starts), series.year_starts, 1)
                year = Period(start, start.replace(year=start.year + 1) - timedelta(1))
                lines.append(f"{today:%d/%m/%Y},{series.code},{year},{on_tick(series, level(series, start))}")
    batch = read_bytes("\n".join(lines).encode(), "yearly-figures.csv", catalogue, Layout(date_order="dmy"))
    import_batches([batch], sender=BROKERS[0], **room.by("reporter"))
    room.wait_until(room.now + GRACE)
    give_advance_notices(now=room.by("admin")["now"])
