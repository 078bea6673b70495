"""Reading a PDF back, as a subscriber's tools would."""

import io

from pypdf import PdfReader


def opened(pdf):
    return PdfReader(io.BytesIO(pdf), strict=True)


def pages(pdf):
    return [page.extract_text() for page in opened(pdf).pages]


def words(pdf):
    """All the text, with each run of white space as one space."""
    return " ".join(" ".join(pages(pdf)).split())


def fonts(pdf):
    found = (font for page in opened(pdf).pages for font in page["/Resources"]["/Font"].values())
    return {font["/BaseFont"]: font for font in (reference.get_object() for reference in found)}
