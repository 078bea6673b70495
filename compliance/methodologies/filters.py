from assessments.common.filters import Dated, IdIs, Is, Search, Whether
from assessments.core.periods import YEARS


class ClosureFilters(Dated):
    boxes, blank = ("q", "year"), "All"

    calendar = Is("calendar")
    closed = Whether("closed")
    year = IdIs("day__year", min_value=YEARS[0], max_value=YEARS[-1])
    q = Search("name", words=100)
