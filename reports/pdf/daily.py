"""The daily report."""

from assessments.core.words import long_date
from reports.pdf import evidence, prices
from reports.pdf.front import front
from reports.pdf.painter import Furniture, paint
from reports.pdf.record import record
from reports.pdf.values import DailyReport

# The tables follow on from the front matter only where it leaves a third of a page empty.
_ROOM_FOR_TABLES = 240.0


def render_daily(report: DailyReport) -> bytes:
    """Return the report as an A4 PDF. The same report always gives the same bytes."""
    body = [
        *prices.regions(report.sections),
        *evidence.not_assessed(report.not_assessed),
        *evidence.deals(report.deals),
        *evidence.exclusions(report.exclusions),
        *evidence.rationales(report.rationales),
        *evidence.promise(report.promise),
        *record(report),
    ]
    body[0].needs = _ROOM_FOR_TABLES
    furniture = Furniture(
        agency=report.agency,
        title=report.title,
        dateline=long_date(report.day),
        reference=f"Methodology {report.methodology_code}, version {report.methodology_version}",
        banner=report.banner,
        created=report.published_at,
        watermark="DRAFT" if report.draft else "",
        online_at=report.online_at,
    )
    return paint(front(report, body) + body, furniture)
