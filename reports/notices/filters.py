from assessments.common.filters import At, Filters, Is, OneOf, Search
from reports.notices.models import Notice


class NoticeFilters(Filters):
    boxes = ("q", "kind", "methodology")

    methodology = Is("methodology")
    kind = OneOf("kind", dict(Notice.Kind.choices))
    since = At("issued_at", "gte")
    q = Search("title", "summary")
