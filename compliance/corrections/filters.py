from assessments.common.filters import OfPrice, OneOf, Search
from compliance.corrections.models import Correction


class CorrectionFilters(OfPrice):
    state = OneOf(
        "state",
        Correction.State.values,
        method=lambda rows, _, state: rows.filter(state__in=Correction.OPEN if state == "open" else [state]),
    )
    q = Search("series", "reason")
