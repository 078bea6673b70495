"""Issuing a public notice: a page, a PDF, a line in the next daily report, and an email to subscribers."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.contrib.auth.models import User

from accounts.models import Agency, Grant, Role
from accounts.notifications.services import notify
from accounts.rights import Scope
from accounts.texts import clean_text
from assessments.common.site_address import page_address
from assessments.common.statements import Article
from assessments.rulebooks.catalogue import methodology_of, scope_of
from assessments.rulebooks.models import MethodologyVersion
from ledger.files import store_file
from ledger.recording import current_act
from reports.editions.models import Edition
from reports.notices.models import Notice
from reports.pdf.values import Document, Heading, KeyValues, Paragraph, Table

PlainBlock = Heading | Paragraph | KeyValues | Table


def issue_notice(
    kind: Notice.Kind,
    methodology: str,
    *,
    title: str,
    summary: str,
    blocks: Sequence[PlainBlock] = (),
    page: str = "/notices/",
    replaces: Notice | None = None,
) -> Notice:
    """Issue it in the open act, whose service has checked the right. All of it is public at once.

    The summary opens the page and the PDF, and is all that the daily report and the email carry.
    The PDF sends its reader to `page` for text that it cannot print.
    No report or email carries one that replaces another.
    """
    from reports.pdf.document import render_document  # slow to import, and most processes never need it

    now, agency = current_act().now, Agency.objects.get()
    title = " ".join(clean_text(title, "a title", limit=300).split())
    summary = clean_text(summary, "a summary")
    document = Document(
        agency=agency.name,
        title=title,
        subtitle=f"Public notice: {Notice.Kind(kind).label.lower()}",
        reference=methodology,
        banner="Demo: made-up companies and prices" if agency.is_demo else "",
        issued_at=now,
        blocks=(Paragraph(summary), *blocks),
        online_at=page_address(page),
    )
    notice = Notice.objects.create(
        kind=kind,
        methodology=methodology,
        title=title,
        summary=summary,
        body=plain_blocks(blocks),
        pdf=store_file(render_document(document), name=f"{methodology}-notice.pdf", kind="notice"),
        report_number=0 if replaces else Edition.objects.filter(methodology=methodology).count() + 1,
        issued_at=now,
        replaces=replaces,
    )
    notify(
        [] if replaces else subscribers_of(methodology),
        key=f"notice:{notice.pk}",
        subject=title,
        body=summary,
        route="notice",
        args=[notice.pk],
        now=now,
    )
    return notice


def subscribers_of(methodology: str) -> list[User]:
    """Those who take any part of it."""
    versions = map(methodology_of, MethodologyVersion.objects.filter(code=methodology))
    scopes = {Scope(methodology), *(scope_of(rules, s) for rules in versions for s in rules.series.values())}
    grants = Grant.objects.filter(role=Role.SUBSCRIBER, active=True, user__is_active=True).order_by("pk")
    return [g.user for g in grants.select_related("user") if any(scope.within(g.markets) for scope in scopes)]


def notices_in_report(methodology: str, day: date) -> tuple[Article, ...]:
    """Those that the day's report carried or, until it is issued, those that the next one will."""
    editions = Edition.objects.filter(methodology=methodology)
    if issued := editions.filter(day=day).values_list("pk", flat=True).first():
        editions = editions.filter(pk__lt=issued)
    carried = Notice.objects.filter(methodology=methodology, report_number=editions.count() + 1)
    return tuple(
        Article(heading=title, paragraphs=(*summary.split("\n\n"), f"Notice {pk} has the full text."))
        for pk, title, summary in carried.order_by("pk").values_list("pk", "title", "summary")
    )


def plain_blocks(blocks: Iterable[PlainBlock]) -> list[dict[str, Any]]:
    """As the record keeps them, and as `reports/notices/notice_body.html` draws them."""
    return [_plain(block) for block in blocks]


def _plain(block: PlainBlock) -> dict[str, Any]:
    match block:
        case Heading():
            return {"kind": "heading", "text": block.text, "level": block.level}
        case Paragraph():
            return {"kind": "paragraph", "text": block.text}
        case KeyValues():
            return {"kind": "facts", "pairs": [list(pair) for pair in block.items]}
        case Table():
            rows = [list(row) for row in block.rows]
            return {"kind": "table", "header": list(block.header), "rows": rows, "numeric": [*block.numeric]}
    raise TypeError(f"A notice cannot hold a {type(block).__name__}.")


def blocks_of(notice: Notice) -> list[PlainBlock]:
    """The reverse of `plain_blocks`."""
    return [_block(plain) for plain in notice.body]


def _block(plain: dict[str, Any]) -> PlainBlock:
    match plain["kind"]:
        case "heading":
            return Heading(plain["text"], plain["level"])
        case "paragraph":
            return Paragraph(plain["text"])
        case "facts":
            return KeyValues(tuple((label, text) for label, text in plain["pairs"]))
    return Table(tuple(plain["header"]), tuple(map(tuple, plain["rows"])), tuple(plain["numeric"]))
