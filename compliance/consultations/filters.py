from django.db.models import Q
from django.utils import timezone

from assessments.common.filters import Filters, IdIs, Is, OneOf, Rows, Search, Where, Whether
from compliance.consultations.models.consultations import Stage
from compliance.consultations.services.wording import STANDINGS, standing


class ProposalFilters(Filters):
    boxes = ("q", "methodology", "stage")

    methodology = Is("methodology")
    stage = OneOf("stage", dict(Stage.choices))
    q = Search("title", "change")


class ConsultationFilters(ProposalFilters):
    stage = OneOf("stage", STANDINGS, method="standing_at")

    def standing_at(self, rows: Rows, _: str, wanted: str) -> Rows:
        return rows.filter(pk__in=[row.pk for row in rows if standing(row, timezone.now()) == wanted])


class CommentFilters(Filters):
    boxes = ("q", "show")

    proposal = IdIs("consultation")
    confidential = Whether("confidential")
    late = Whether("late")
    show = Where(
        unanswered=Q(response=""),
        confidential=Q(confidential=True),
        public=Q(confidential=False),
        late=Q(late=True),
    )
    q = Search("name", "organisation", "text", "response", "receipt")


class AnnualReviewFilters(Filters):
    methodology = Is("methodology")
    show = Is("methodology")
    q = Search("findings")
