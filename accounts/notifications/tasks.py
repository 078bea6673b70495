from celery import shared_task
from django.utils import timezone

from accounts.notifications import services as outbox


@shared_task(name="compliance.send_mail")
def send_mail() -> None:
    while outbox.send_due(now=timezone.now()):  # more may have been queued meanwhile
        pass
