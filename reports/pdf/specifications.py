"""A methodology's specification as a PDF."""

from assessments.core.methodology import Methodology
from assessments.core.words import long_date
from assessments.methodologies.specification import Line, specification
from reports.pdf.document import render_document
from reports.pdf.values import Content, Document, Heading, KeyValues, Paragraph

# A shorter one is read straight through.
_SERIES_FOR_CONTENTS = 10


def specification_pdf(methodology: Methodology, agency: str = "", online_at: str = "") -> bytes:
    """The same methodology always gives the same bytes."""
    found = specification(methodology)
    blocks: list[Content] = []
    for topic in found.overview:
        blocks += [Heading(topic.title), *map(Paragraph, topic.paragraphs)]
        blocks += [_key_values(topic.lines)] if topic.lines else []
    for section in found.sections:
        blocks.append(Heading(section.title))
        for series in section.series:
            known_as = (Line("Code", series.code), Line("Description", series.description))
            blocks += [Heading(series.name, 2), _key_values((*known_as, *series.lines))]
    return render_document(
        Document(
            agency=agency,
            title=found.name,
            subtitle=f"Methodology and specifications, in force from {long_date(found.effective)}",
            reference=f"{found.code}, version {found.version}",
            contents=len(methodology.series) >= _SERIES_FOR_CONTENTS,
            blocks=tuple(blocks),
            online_at=online_at,
        )
    )


def _key_values(lines: tuple[Line, ...]) -> KeyValues:
    return KeyValues(tuple((line.label, line.text) for line in lines if line.text))
