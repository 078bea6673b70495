"""Paragraphs, headings, the masthead and the contents."""

from collections.abc import Sequence

from reports.pdf import style, text
from reports.pdf.layout import Block, beside, holds_on, kept
from reports.pdf.marks import Anchor, Box, Group, Reference, Text, flatten, rule
from reports.pdf.style import WIDTH, Style

_INSET = 16.0


def paragraph(words: str, font: Style = style.BODY, width: float = WIDTH, space: float = 5) -> list[Block]:
    """One block to a line, and none for no words."""
    lines = text.wrap(words, font, width) if words else []
    return [
        Block(
            font.leading,
            [Text(0, font.baseline, line, font)],
            space=0 if index else space,
            keep=holds_on(index, len(lines)),
        )
        for index, line in enumerate(lines)
    ]


def heading(title: str, width: float = WIDTH, note: str = "") -> list[Block]:
    """A main heading, which the outline and the contents list."""
    blocks = paragraph(title or " ", style.HEADING, width, space=18)
    blocks[0].marks.append(Anchor(title, 0))
    blocks.append(Block(3, [rule(2, width, style.ACCENT, 1)]))
    return kept(blocks + paragraph(note, style.NOTE, width, space=4))


def subheading(title: str, width: float = WIDTH, *, outline: bool = True) -> list[Block]:
    blocks = paragraph(title, style.SUBHEADING, width, space=9)
    if blocks and outline:
        blocks[0].marks.append(Anchor(title, 1))
    return kept(blocks)


def panel(blocks: Sequence[Block], colour: int, padding: float, inset: float) -> list[Block]:
    """The blocks on a coloured ground, which runs on over a page break."""
    grounded: list[Block] = []
    for block in (Block(padding, keep=True), *kept(blocks), Block(padding)):
        tall = block.space + block.height
        # Each box reaches into the one above, or viewers show seams between them.
        overlap = 1 if grounded else 0
        ground = Box(0, -overlap, WIDTH, tall + overlap, colour)
        grounded.append(Block(tall, [ground, Group(inset, block.space, block.marks)], keep=block.keep))
    return grounded


def masthead(agency: str, title: str, subtitle: str, small_print: str, banner: str) -> list[Block]:
    room = WIDTH - 2 * _INSET
    lines = [
        *paragraph(agency, style.AGENCY, room, space=0),
        *paragraph(title, style.TITLE, room, space=0),
        *paragraph(subtitle, style.SUBTITLE, room, space=1),
        *paragraph(small_print, style.NOTE.coloured(style.PALE), room, space=5),
    ]
    blocks = [*panel(lines, style.NAVY, 12, _INSET), Block(3, [Box(0, 0, WIDTH, 3, style.ACCENT)])]
    if banner:
        blocks += panel(paragraph(banner, style.BANNER, room, space=0), style.WARNING_TINT, 3, _INSET)
    return blocks


def contents(blocks: Sequence[Block], width: float) -> list[Block]:
    """A linked line for each main heading among the blocks."""
    font = style.BODY._replace(size=8, leading=14)
    entries = []
    for _, _, mark in flatten(mark for block in blocks for mark in block.marks):
        if isinstance(mark, Anchor) and mark.level == 0:
            title = Text(0, font.baseline, text.shorten(mark.title, font, width - 20)[0], font)
            underline = rule(font.leading, width, style.HAIRLINE)
            entries.append(Block(font.leading, [title, Reference(mark, width, font), underline]))
    return entries


def contents_heading(width: float) -> list[Block]:
    """Looks like a main heading, but is not itself listed."""
    title = paragraph("Contents", style.HEADING, width, space=18)
    return kept([*title, Block(5, [rule(2, width, style.ACCENT, 1)])])


def contents_in_columns(blocks: Sequence[Block]) -> list[Block]:
    """The contents across the whole page, to be read down and then across."""
    gutter = 1.5 * style.GUTTER
    width = (WIDTH - gutter) / 2
    entries = contents(blocks, width)
    half = -(-len(entries) // 2)
    rows = [beside(entries[index::half], width + gutter) for index in range(half)]
    return contents_heading(WIDTH) + rows if rows else []
