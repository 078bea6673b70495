from functools import partial

from django import forms

from assessments.common.filters import At, Filters, Is, On, OneOf, Only, Searched

_Month = partial(
    On,
    input_formats=["%Y-%m"],
    widget=forms.DateInput({"type": "month", "placeholder": "2026-01"}),
    error_messages={"invalid": "Write a month as 2026-01."},
)
# The selection applies these, since they decide which revisions count.
_Moment = partial(At, widget=forms.DateTimeInput({"type": "datetime-local"}), method=lambda rows, *_: rows)


class MonthFilters(Searched):
    boxes = ("q", "month", "methodology:Report")

    month = _Month()


class SeriesFilters(Filters):
    boxes, blank = ("start:From", "end:To", "period"), "Front"

    start = _Month()
    end = _Month()


class DownloadFilters(Filters):
    boxes = (
        *("methodology:Report", "series", "start:From", "end:To", "since:Changed since (UTC)"),
        *("known_at:As known at (UTC)", "all_revisions:Also the revisions that were corrected"),
    )
    span = ("start", "end")

    methodology = Is()
    series = Is()
    start = On("day", "gte")
    end = On("day", "lte")
    since = _Moment()
    known_at = _Moment()
    all_revisions = Only()
    format = OneOf(
        None,
        {"csv": "CSV", "xlsx": "XLSX", "json": "JSON", "loader": "Loader layout"},
        empty_label=None,
        method=lambda rows, *_: rows,
    )
