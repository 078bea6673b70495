"""The Celery app: `celery -A pricedesk worker`, and `celery -A pricedesk beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricedesk.settings")

app = Celery("pricedesk")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Otherwise a task sent from another thread would go to Celery's default broker, and be lost.
app.set_default()
