"""Prose documents: specifications, notices and the like."""

from reports.pdf import charts, formats, prose, style, tables
from reports.pdf.layout import Strip
from reports.pdf.painter import Furniture, paint
from reports.pdf.values import Block, Chart, Document, Heading, KeyValues, Paragraph, Table

_CHART_HEIGHT = 190.0
# A list of up to this many items is not split across pages.
_SHORT_LIST = 16


def render_document(document: Document) -> bytes:
    """Return the document as an A4 PDF. The same document always gives the same bytes.

    Raises ValueError for a table with a row that is not as long as its header.
    """
    body: list[Strip] = []
    heading = ""
    for block in document.blocks:
        if isinstance(block, Heading):
            heading = block.text
        body += _strips(block, heading)
    if body:
        body[0].space = max(body[0].space, 14)
    issued = document.issued_at
    small_print = f"Issued {formats.moment(issued)}" if issued else ""
    top = prose.masthead(document.agency, document.title, document.subtitle, small_print, document.banner)
    if document.contents:
        top += prose.contents_in_columns(body)
    furniture = Furniture(
        agency=document.agency,
        title=document.title,
        dateline=formats.long_date(issued) if issued else "",
        reference=document.reference,
        banner=document.banner,
        created=issued,
    )
    return paint(top + body, furniture)


def _strips(block: Block, heading: str) -> list[Strip]:
    match block:
        case Heading():
            return prose.heading(block.text) if block.level == 1 else prose.subheading(block.text)
        case Paragraph():
            return prose.paragraph(block.text)
        case KeyValues():
            return tables.key_values(block.items, heading, together=len(block.items) <= _SHORT_LIST)
        case Table():
            return _table(block, heading)
        case Chart():
            strip = charts.chart(block, style.WIDTH, _CHART_HEIGHT)
            strip.space = 12
            return [strip]


def _table(block: Table, heading: str) -> list[Strip]:
    for number, row in enumerate(block.rows, 1):
        if len(row) != len(block.header):
            raise ValueError(f"Row {number} has {len(row)} cells, but the header has {len(block.header)}.")
    if not block.header:
        return []
    columns = [
        tables.Column(title, right=True) if index in block.numeric else tables.Column(title, share=1)
        for index, title in enumerate(block.header)
    ]
    strips = tables.table(columns, [tables.Row(row) for row in block.rows], title=heading)
    if strips:
        strips[0].space = 6
    return strips
