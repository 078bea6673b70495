from assessments.common.filters import Filters, On, Search


class ChangeFilters(Filters):
    boxes = ("q", "day")

    day = On("history_date__date")
    q = Search("history_change_reason", "history_user__username")
