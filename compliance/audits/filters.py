from django.db.models import Q

from assessments.common.filters import Covers, Filters, Happened, Search, Where

_FAILED, _WAITING = Q(statuses__icontains='"fail"'), Q(finished_at=None)


class AuditFilters(Filters):
    boxes = ("q", "result", "day:Covers the day")

    finished = Happened("finished_at")
    result = Where(failed=_FAILED, clean=~_FAILED & ~_WAITING, waiting=_WAITING)
    day = Covers("first", "last")
    q = Search("requested_by__username")
