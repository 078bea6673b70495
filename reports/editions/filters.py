from django.db.models import Q

from assessments.common.filters import OfDay, On, Search
from assessments.rulebooks.filters import methodology_named


class EditionFilters(OfDay):
    boxes, blank = ("q", "methodology:Report", "first:From", "last:To"), "All"

    first = On("day", "gte")
    last = On("day", "lte")
    q = Search(also=lambda word: methodology_named(word) | Q(day__contains=word), words=100)
