"""The desk's address, for texts that outlive the request: notices and PDFs."""

import os

from django.conf import settings

from accounts.models import Agency

_WHEN_UNSET = "http://localhost:8000"


def site_address() -> str:
    """Empty if no one has set PRICEDESK_URL. A demo is read on its own machine, so it needs none."""
    is_set = settings.PRICEDESK_URL != _WHEN_UNSET or os.environ.get("PRICEDESK_URL")
    return settings.PRICEDESK_URL if is_set or Agency.objects.filter(is_demo=True).exists() else ""


def page_address(path: str) -> str:
    """Empty if the desk has no address."""
    return (site := site_address()) and site + path
