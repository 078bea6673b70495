"""Sending a file."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "toml": "application/toml; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(content: bytes, filename: str) -> HttpResponse:
    """A PDF opens in the browser, and anything else is saved."""
    ending = filename.rpartition(".")[2]
    disposition = content_disposition_header(ending != "pdf", filename)
    return HttpResponse(content, content_type=_TYPES[ending], headers={"Content-Disposition": disposition})
