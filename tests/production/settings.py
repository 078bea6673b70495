"""The product's settings, with beat's intervals shortened and no rate limits."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

from pricedesk.settings import *  # noqa: F403
from pricedesk.settings import CELERY_BEAT_SCHEDULE

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
RATE_LIMITS = {}

_seconds = float(os.environ.get("TEST_SWEEP_SECONDS", 2))
for _entry in CELERY_BEAT_SCHEDULE.values():
    _entry["schedule"] = _seconds if _entry["schedule"] <= 30 else 2 * _seconds

# For what takes weeks. See `LiveDesk.skip_to`.
if _ahead := os.environ.get("TEST_DAYS_AHEAD_FILE"):
    timezone.now = lambda: datetime.now(UTC) + timedelta(int(Path(_ahead).read_text()))

if os.environ.get("TEST_DELIVER_TWICE"):
    from kombu import Producer

    def _twice(*arguments, publish=Producer.publish, **options):
        publish(*arguments, **options)
        return publish(*arguments, **options)

    Producer.publish = _twice
