from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from accounts import limits
from accounts.posts import store


@shared_task(name="accounts.tidy")
def tidy() -> None:
    """Forget old request counts, answers to forms and expired sessions."""
    limits.prune(timezone.now())
    store.prune(timezone.now())
    SessionStore.clear_expired()
