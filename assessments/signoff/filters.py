from django.db.models import Q

from assessments.common.filters import Filters, Happened, Is, Search, Where
from assessments.rulebooks.filters import methodology_named


class SupervisorFilters(Filters):
    boxes, blank = ("q", "standing"), "Current"

    methodology = Is("methodology")
    user = Is("user__username")
    appointed = Happened("appointed_at")
    ended = Happened("ended_at")
    standing = Where(
        nominated=Q(ended_at=None, appointed_at=None),
        appointed=Q(ended_at=None, appointed_at__isnull=False),
        ended=Q(ended_at__isnull=False),
    )
    q = Search("user__username", also=methodology_named, words=100)
