"""The daily report, and its last part: the sign-offs and the checkpoint."""

from assessments.core.words import long_date
from reports.pdf import evidence, fonts, formats, prices, prose, style, tables, text
from reports.pdf.front import front
from reports.pdf.layout import Block, kept
from reports.pdf.painter import PageFrame, paint
from reports.pdf.style import WIDTH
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
    frame = PageFrame(
        agency=report.agency,
        title=report.title,
        dateline=long_date(report.day),
        reference=f"Methodology {report.methodology_code}, version {report.methodology_version}",
        banner=report.banner,
        created=report.published_at,
        watermark="DRAFT" if report.draft else "",
        online_at=report.online_at,
    )
    return paint(front(report, body) + body, frame)


_INSET = 7.0
_SMALLEST = 4.0
_DRAFT = "This is a draft. Its prices may change, no checkpoint seals them, and it must not leave the agency."
_EXPLANATION = (
    "This signed note fixes the agency's audit log as it stood at publication. Keep it: with the verifier "
    "key, it shows whether any earlier record is changed afterwards, even by the agency. When copying it, "
    "keep the empty line above the signature."
)


def record(report: DailyReport) -> list[Block]:
    name = formats.joined(report.methodology_name, f"({report.methodology_code})", by=" ")
    facts = [
        ("Methodology", f"{name}, version {report.methodology_version}"),
        *((f"Signed off: {one.region}", formats.moment(one.at)) for one in report.sign_offs),
        ("Drafted" if report.draft else "Published", formats.moment(report.published_at)),
    ]
    if report.draft:
        return [*prose.heading("Sign-off"), *kept(tables.key_values(facts)), *prose.paragraph(_DRAFT)]
    return [
        *prose.heading("Sign-off and checkpoint"),
        *kept(tables.key_values(facts)),
        *prose.subheading("Checkpoint", outline=False),
        *kept(prose.paragraph(_EXPLANATION, style.NOTE, space=1)),
        *kept(_verbatim(report.checkpoint)),
        *prose.subheading("Verifier key", outline=False),
        *_verbatim(report.verifier_key),
    ]


def _verbatim(words: str) -> list[Block]:
    """A wrapped signature does not verify once copied, so the type shrinks until the longest line fits."""
    room = WIDTH - 2 * _INSET
    lines = words.removesuffix("\n").split("\n")
    size = min(text.fitted(fonts.printable(line), style.CODE, room).size for line in lines)
    font = style.CODE._replace(size=max(size, _SMALLEST))
    blocks = prose.panel(prose.paragraph("\n".join(lines), font, room, space=0), style.TINT, 5, _INSET)
    blocks[0].space = 4
    return blocks
