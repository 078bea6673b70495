from celery import shared_task
from django.utils import timezone

from accounts.jobs.aside import aside
from accounts.notifications import services as outbox


@shared_task(name="compliance.send_mail")
def send_mail() -> None:
    aside(lambda: outbox.send_due(now=timezone.now()))  # a mail server can be slow
