"""The daily report's first page."""

from collections.abc import Sequence
from typing import TypeVar

from assessments.common.statements import Article
from assessments.core.words import full_date
from reports.pdf import charts, formats, prices, prose, style, text
from reports.pdf.layout import Block, beside, height, stacked
from reports.pdf.marks import Box, Mark, Text, ending_at
from reports.pdf.style import BOTTOM, FIRST_TOP, GUTTER, TALLEST, WIDTH
from reports.pdf.values import Chart, DailyReport, PriceRow

T = TypeVar("T")

_TILE_GAP = 6.0
_TILE_INSET = 8.0
_CHART_SPACE = 14.0
_CHART_LEAST, _CHART_MOST = 124.0, 175.0
_SIDEBAR = 150.0
_COLUMN = WIDTH - _SIDEBAR - 1.5 * GUTTER


def front(report: DailyReport, rest: Sequence[Block]) -> list[Block]:
    """`rest` is the remainder of the report, for the contents."""
    small_print = formats.joined(
        f"{'Drafted' if report.draft else 'Published'} {formats.moment(report.published_at)}",
        f"Methodology: {report.methodology_name}, version {report.methodology_version}",
    )
    top = prose.masthead(report.agency, report.title, full_date(report.day), small_print, report.banner)
    top += _headlines(report.headlines)
    words = _articles("Commentary", report.commentary) + _articles("Notices", report.notices)
    foot = _with_contents(words, rest)

    # Charts take the room that is left, and those that would push the contents off the page follow it.
    pairs = _chunks(report.charts, 2)
    room = BOTTOM - FIRST_TOP - height(top) - 1
    count = min(len(pairs), max(0, int((room - height(foot[:1])) // (_CHART_LEAST + _CHART_SPACE))))
    tall = min(_CHART_MOST, max(_CHART_LEAST, (room - height(foot)) / (count or 1) - _CHART_SPACE))
    rows = [_charts(pair, tall) for pair in pairs]
    return top + rows[:count] + foot + rows[count:]


def _chunks(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _headlines(rows: Sequence[PriceRow]) -> list[Block]:
    across = 3 if len(rows) in (1, 2, 3, 5, 6, 9) else 4
    width = (WIDTH + _TILE_GAP) / across - _TILE_GAP
    blocks: list[Block] = []
    for band in _chunks(rows, across):
        names = [text.shorten(row.name, style.CELL_STRONG, width - 2 * _TILE_INSET, 3) for row in band]
        lines = max(map(len, names))
        tiles = [_tile(row, name, lines, width) for row, name in zip(band, names, strict=True)]
        blocks.append(beside(tiles, width + _TILE_GAP, space=_TILE_GAP if blocks else 12))
    return blocks


def _tile(row: PriceRow, name: Sequence[str], name_lines: int, width: float) -> Block:
    room = width - 2 * _TILE_INSET
    font = style.CELL_STRONG
    below_name = 6 + name_lines * font.leading
    baseline = below_name + style.FIGURE.baseline
    tall = below_name + style.FIGURE.leading + style.NOTE.leading + 4
    figure = prices.NOT_ASSESSED if row.not_assessed else formats.number(row.value)
    change = "" if row.not_assessed else formats.signed(row.change)
    change_font = text.fitted(change, style.SUBHEADING.coloured(prices.change_colour(row.change)), room / 2)
    figure_font = text.fitted(figure, style.FIGURE, room - text.width(change, change_font) - 4)
    details = formats.joined(row.unit, row.period, f"{prices.JUDGMENT} judgment" if row.judgment else "")
    marks: list[Mark] = [
        Box(0, 0, width, tall, style.TINT),
        *(Text(_TILE_INSET, 6 + i * font.leading + font.baseline, line, font) for i, line in enumerate(name)),
        Text(_TILE_INSET, baseline, figure, figure_font),
        ending_at(width - _TILE_INSET, baseline, change, change_font),
        Text(_TILE_INSET, tall - 7, text.shorten(details, style.NOTE, room)[0], style.NOTE),
    ]
    return Block(tall, marks)


def _charts(pair: Sequence[Chart], tall: float) -> Block:
    gutter = 1.5 * GUTTER
    width = (WIDTH + gutter) / len(pair) - gutter
    key_rows = max(charts.rows_in_key(one, width) for one in pair)
    return beside([charts.chart(one, width, tall, key_rows) for one in pair], width + gutter, _CHART_SPACE)


def _articles(title: str, articles: Sequence[Article]) -> list[Block]:
    blocks: list[Block] = []
    for article in articles:
        blocks += prose.subheading(article.heading, _COLUMN)
        for index, words in enumerate(article.paragraphs):
            blocks += prose.paragraph(words, width=_COLUMN, space=1 if article.heading and not index else 5)
    if not blocks:
        return []
    blocks[0].space = 5
    blocks[-1].keep = False
    return prose.heading(title, _COLUMN) + blocks


def _with_contents(words: list[Block], rest: Sequence[Block]) -> list[Block]:
    """The contents beside the opening of `words`, or across the page when there are none."""
    sidebar = stacked(prose.contents_heading(_SIDEBAR) + prose.contents([*words, *rest], _SIDEBAR))
    if words and sidebar.height <= TALLEST:
        count = 1
        while count < len(words) and (height(words[:count]) < sidebar.height or words[count - 1].keep):
            if height(words[:count]) > TALLEST:
                break
            count += 1
        return [beside([stacked(words[:count]), sidebar], WIDTH - _SIDEBAR), *words[count:]]
    blocks = prose.contents_in_columns([*words, *rest])
    return [stacked(blocks), *words] if height(blocks) <= TALLEST else blocks + words
