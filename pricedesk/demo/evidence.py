"""The auditor takes one pack."""

from io import BytesIO

from django.db.models import Count

from compliance.evidence.models import EvidencePack
from compliance.evidence.services.packs import export_pack
from pricedesk.demo.newsroom import Newsroom
from reports.editions.models import Edition


def export_evidence(room: Newsroom) -> None:
    """Of the smallest edition, since the demo must start quickly."""
    if edition := Edition.objects.annotate(size=Count("run__prices")).order_by("size", "day").first():
        export_pack(
            BytesIO(),
            edition.day,
            edition.day,
            methodology=edition.methodology,
            purpose="A sample for the yearly audit",
            channel=EvidencePack.Channel.WEB,
            **room.by("auditor"),
        )
