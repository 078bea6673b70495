"""A random sample that anyone can draw again from its seed."""

from datetime import date, datetime
from hashlib import sha256
from heapq import nsmallest

from assessments.core.results import CURVE_ORIGINS
from assessments.runs.models import Price

# What follows from other prices by rule would crowd out what a supervisor had to weigh.
_NOT_ASSESSED = (
    "",
    "formula",
    "average",
    "entered",
    "given",
    *(CURVE_ORIGINS.keys() - {"assessed", "quoted"}),
)


def draw(first: date, last: date, size: int, seed: str, at: datetime) -> tuple[list[int], int]:
    """The ids of the assessed prices whose SHA-256 of "seed:id" is lowest, and how many there were in all."""
    published = Price.objects.filter(day__range=(first, last), revision=1, published_at__lt=at)
    ids = list(published.exclude(origin__in=_NOT_ASSESSED).values_list("pk", flat=True))
    return sorted(nsmallest(size, ids, key=lambda pk: sha256(f"{seed}:{pk}".encode()).digest())), len(ids)
