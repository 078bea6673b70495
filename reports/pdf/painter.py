"""Blocks to PDF bytes: the page frame, the outline, metadata, and every call on the canvas."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from reports.pdf import fonts, style, text
from reports.pdf.layout import Block, paginate
from reports.pdf.marks import Anchor, Box, Group, Mark, Reference, Stroke, Text, ending_at, flatten, rule
from reports.pdf.style import BOTTOM, MARGIN, PAGE_HEIGHT, TOP, WIDTH

# Streams stay binary. Armouring them as ASCII is slow, and adds a quarter to their size.
rl_config.useA85 = 0

_LONGEST_LABEL = 200

Placed = list[tuple[float, float, Mark]]


@dataclass(frozen=True, slots=True, kw_only=True)
class PageFrame:
    """What the running header, the footer and the file's properties say."""

    agency: str
    title: str
    dateline: str
    reference: str
    banner: str
    created: datetime | None
    watermark: str = ""
    online_at: str = ""


def paint(blocks: Sequence[Block], frame: PageFrame) -> bytes:
    """The same blocks and frame always give the same bytes. Safe to call from several threads."""
    bodies = paginate(blocks)
    pages = [
        list(flatten(_framed(body, frame, number, len(bodies)), MARGIN))
        for number, body in enumerate(bodies, 1)
    ]
    anchors = [(mark, n) for n, page in enumerate(pages, 1) for *_, mark in page if isinstance(mark, Anchor)]
    targets = {id(anchor): (f"a{index}", number) for index, (anchor, number) in enumerate(anchors)}
    with fonts.LOCK:
        buffer = io.BytesIO()
        canvas = _canvas(buffer, frame)
        outlined = False
        for page in pages:
            for x, y, mark in page:
                if isinstance(mark, Anchor):
                    key, _ = targets[id(mark)]
                    canvas.bookmarkHorizontalAbsolute(key, PAGE_HEIGHT - y + 6)
                    # The outline cannot open on a second-level entry.
                    canvas.addOutlineEntry(
                        _label(mark.title), key, mark.level if outlined else 0, closed=True
                    )
                    outlined = outlined or mark.level == 0
                elif isinstance(mark, Reference):
                    top = PAGE_HEIGHT - y
                    area = (x, top - mark.style.leading, x + mark.width, top)
                    canvas.linkAbsolute("", targets[id(mark.anchor)][0], area)
            _shapes(canvas, page)
            _words(canvas, [(x, y, _numbered(mark, targets)) for x, y, mark in page])
            if frame.watermark:
                _watermark(canvas, frame.watermark)
            canvas.showPage()
        canvas.save()
    return buffer.getvalue()


def _numbered(mark: Mark, targets: dict[int, tuple[str, int]]) -> Mark:
    if not isinstance(mark, Reference):
        return mark
    return ending_at(mark.width, mark.style.baseline, str(targets[id(mark.anchor)][1]), mark.style)


def _label(words: str) -> str:
    return fonts.printable(words[:_LONGEST_LABEL]) or " "


def _canvas(buffer: io.BytesIO, frame: PageFrame) -> Canvas:
    canvas = Canvas(
        buffer,
        pagesize=(style.PAGE_WIDTH, PAGE_HEIGHT),
        invariant=1,
        pageCompression=1,
        # Otherwise each page names Helvetica, which is not embedded. The stubs mistype the argument.
        initialFontName=fonts.load(fonts.REGULAR).fontName,  # type: ignore[arg-type]
        lang="en-GB",
    )
    canvas.setTitle(_label(f"{frame.title}, {frame.dateline}".removesuffix(", ")))
    canvas.setAuthor(_label(frame.agency))
    canvas.setSubject(_label(frame.reference))
    canvas.setCreator("pricedesk")
    if created := frame.created:
        utc = created.astimezone(UTC) if created.tzinfo else created
        canvas.setDateFormatter(lambda *_: f"D:{utc:%Y%m%d%H%M%S}+00'00'")
    return canvas


def _framed(body: list[Mark], frame: PageFrame, number: int, count: int) -> list[Mark]:
    note, strong = style.NOTE, style.NOTE._replace(face=fonts.BOLD, colour=style.NAVY)
    header: list[Mark] = []
    if number > 1:
        title = text.shorten(frame.title, strong, WIDTH * 0.45)[0]
        agency = text.shorten(frame.agency, note, WIDTH * 0.33)[0]
        header = [
            Text(0, -4, title, strong),
            Text(text.width(title, strong) + 8, -4, agency, note),
            ending_at(WIDTH, -4, frame.dateline, note),
            rule(0, WIDTH, style.RULE),
        ]
    banner = text.shorten(frame.banner, style.BANNER, WIDTH * 0.48)[0]
    banner_left = WIDTH - 75 - text.width(banner, style.BANNER)
    footer: list[Mark] = [
        rule(0, WIDTH, style.RULE),
        Text(0, 11, text.shorten(frame.reference, note, banner_left - 10)[0], note),
        Text(banner_left, 11, banner, style.BANNER),
        ending_at(WIDTH, 11, f"Page {number} of {count}", note),
    ]
    page: list[Mark] = [Group(0, TOP - 14, header), *body, Group(0, BOTTOM + 12, footer)]
    if any(isinstance(mark, Text) and fonts.has_mark(mark.line) for *_, mark in flatten(page)):
        page.append(_where_to_read(frame.online_at))
    return page


def _where_to_read(address: str) -> Text:
    where = f"at {address}" if address else "on the agency's website"
    line = fonts.printable(f"Square brackets mark text that this PDF cannot print. Read it in full {where}")
    return Text(0, BOTTOM + 9, line, text.fitted(line, style.BANNER, WIDTH))


def _watermark(canvas: Canvas, word: str) -> None:
    canvas.saveState()
    canvas.translate(style.PAGE_WIDTH / 2, PAGE_HEIGHT / 2)
    canvas.rotate(50)
    canvas.setFillColorRGB(*_rgb(style.DOWN), alpha=0.1)
    canvas.setFont(fonts.load(fonts.BOLD).fontName, 160)
    canvas.drawCentredString(0, -55, word)
    canvas.restoreState()


def _rgb(colour: int) -> tuple[float, float, float]:
    return (colour >> 16) / 255, (colour >> 8 & 255) / 255, (colour & 255) / 255


def _shapes(canvas: Canvas, page: Placed) -> None:
    canvas.setLineJoin(1)
    pen = None
    for x, y, mark in page:
        if isinstance(mark, Box):
            canvas.setFillColorRGB(*_rgb(mark.colour))
            canvas.rect(x + mark.x, PAGE_HEIGHT - y - mark.y, mark.width, -mark.height, stroke=0, fill=1)
        elif isinstance(mark, Stroke):
            first, *others = [(x + dx, PAGE_HEIGHT - y - dy) for dx, dy in mark.points]
            if not others:
                canvas.setFillColorRGB(*_rgb(mark.colour))
                canvas.circle(*first, 1.5 * mark.weight, stroke=0, fill=1)
                continue
            if pen != (mark.colour, mark.weight):
                pen = mark.colour, mark.weight
                canvas.setStrokeColorRGB(*_rgb(mark.colour))
                canvas.setLineWidth(mark.weight)
            path = canvas.beginPath()
            path.moveTo(*first)
            for point in others:
                path.lineTo(*point)
            canvas.drawPath(path)


def _words(canvas: Canvas, page: Placed) -> None:
    """One text object for the page, whose font and colour are set only when they change."""
    writer = canvas.beginText()
    font = colour = None
    for x, y, mark in page:
        if not isinstance(mark, Text) or not mark.line:
            continue
        writer.setTextOrigin(x + mark.x, PAGE_HEIGHT - y - mark.y)
        if colour != mark.style.colour:
            colour = mark.style.colour
            writer.setFillColorRGB(*_rgb(colour))
        for face, piece in fonts.runs(mark.line, mark.style.face):
            if font != (face, mark.style.size):
                font = fonts.load(face).fontName, mark.style.size
                writer.setFont(*font)
            writer.textOut(piece)
    canvas.drawText(writer)
