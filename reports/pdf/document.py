"""Prose documents: specifications, notices and the like."""

from assessments.core.words import long_date
from reports.pdf import charts, formats, prose, style, tables
from reports.pdf.layout import Block
from reports.pdf.painter import PageFrame, paint
from reports.pdf.values import Chart, Content, Document, Heading, KeyValues, Paragraph, Table

_CHART_HEIGHT = 190.0
# A list of up to this many items is not split across pages.
_SHORT_LIST = 16


def render_document(document: Document) -> bytes:
    """Return the document as an A4 PDF. The same document always gives the same bytes.

    Raises ValueError for a table with a row that is not as long as its header.
    """
    body: list[Block] = []
    heading = ""
    for item in document.blocks:
        if isinstance(item, Heading):
            heading = item.text
        body += _blocks(item, heading)
    if body:
        body[0].space = max(body[0].space, 14)
    issued = document.issued_at
    small_print = f"Issued {formats.moment(issued)}" if issued else ""
    top = prose.masthead(document.agency, document.title, document.subtitle, small_print, document.banner)
    if document.contents:
        top += prose.contents_in_columns(body)
    frame = PageFrame(
        agency=document.agency,
        title=document.title,
        dateline=long_date(issued) if issued else "",
        reference=document.reference,
        banner=document.banner,
        created=issued,
        online_at=document.online_at,
    )
    return paint(top + body, frame)


def _blocks(item: Content, heading: str) -> list[Block]:
    match item:
        case Heading():
            return prose.heading(item.text) if item.level == 1 else prose.subheading(item.text)
        case Paragraph():
            return prose.paragraph(item.text)
        case KeyValues():
            return tables.key_values(item.items, heading, together=len(item.items) <= _SHORT_LIST)
        case Table():
            return _table(item, heading)
        case Chart():
            block = charts.chart(item, style.WIDTH, _CHART_HEIGHT)
            block.space = 12
            return [block]


def _table(item: Table, heading: str) -> list[Block]:
    for number, row in enumerate(item.rows, 1):
        if len(row) != len(item.header):
            raise ValueError(f"Row {number} has {len(row)} cells, but the header has {len(item.header)}.")
    if not item.header:
        return []
    columns = [
        tables.Column(title, right=True) if index in item.numeric else tables.Column(title, share=1)
        for index, title in enumerate(item.header)
    ]
    blocks = tables.table(columns, [tables.Row(row) for row in item.rows], title=heading)
    if blocks:
        blocks[0].space = 6
    return blocks
