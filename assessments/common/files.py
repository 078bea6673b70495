"""Sending a file."""

from collections.abc import Iterable

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from assessments.common.sheets import WRITERS, Sheet

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "toml": "application/toml; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def media_types(endings: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_TYPES[ending].partition(";")[0] for ending in endings))


def download(content: bytes, filename: str) -> HttpResponse:
    """A PDF opens in the browser, and anything else is saved."""
    ending = filename.rpartition(".")[2]
    disposition = content_disposition_header(ending != "pdf", filename)
    return HttpResponse(content, content_type=_TYPES[ending], headers={"Content-Disposition": disposition})


def stream(pieces: Iterable[bytes], filename: str) -> StreamingHttpResponse:
    """Return a streamed download, for a file of any size."""
    headers = {"Content-Disposition": content_disposition_header(True, filename)}
    return StreamingHttpResponse(pieces, _TYPES[filename.rpartition(".")[2]], headers=headers)


def send_sheet(sheet: Sheet, name: str, form: str) -> HttpResponse:
    if form not in WRITERS:
        raise Http404("It comes as csv, xlsx or json.")
    return download(b"".join(WRITERS[form](sheet)), f"{name}.{form}")
