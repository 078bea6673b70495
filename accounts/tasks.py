from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from accounts import limits


@shared_task(name="accounts.tidy")
def tidy() -> None:
    """Forget old request counts and expired sessions."""
    limits.prune(timezone.now())
    SessionStore.clear_expired()
