"""The outbox. A message is queued in the transaction that gives rise to it, and a sweep emails it."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.core import mail
from django.db.models import F, QuerySet
from django.template.loader import render_to_string

from accounts.models import Agency
from assessments.services.queue import hurry
from compliance.models import Message

logger = logging.getLogger(__name__)

# The wait after each failure. After the last, the message stays on the desk alone.
RETRY_MINUTES = (1, 2, 5, 15, 30, 60, 120, 240, 480, 960)
_BATCH = 200


def notify(
    recipients: Iterable[User | str],
    *,
    key: str,
    subject: str,
    body: str,
    route: str = "",
    args: Sequence[int | str] = (),
    now: datetime,
) -> None:
    """Tell users, or bare addresses, once for each `key`. `route` and `args` name the page to open.

    A subject line passes through other people's servers and logs: put no source's name or price in it.
    """
    messages = []
    for recipient in recipients:
        user, address = (None, recipient) if isinstance(recipient, str) else (recipient, recipient.email)
        messages.append(
            Message(
                key=key,
                user=user,
                address=address,
                subject=" ".join(subject.split())[:200],
                body=body,
                route=route,
                route_args=list(args),
                created_at=now,
                send_at=now if address else None,
            )
        )
    if messages:
        Message.objects.bulk_create(messages, ignore_conflicts=True)
        hurry("compliance.send_mail")


def messages_for(user: User) -> QuerySet[Message]:
    """The newest first."""
    return Message.objects.filter(user=user).order_by("-pk")


def unread_for(user: User) -> QuerySet[Message]:
    return messages_for(user).filter(read_at=None)


def mark_read(*, up_to: int, actor: User, now: datetime) -> int:
    """`up_to` is the id of the newest that the person saw, so that a later one stays unread."""
    return unread_for(actor).filter(pk__lte=up_to).update(read_at=now)


def retire(prefix: str, now: datetime) -> None:
    """What the messages with such keys asked for is done: take them off the desk, and send no more."""
    done = Message.objects.filter(key__startswith=prefix)
    done.filter(read_at=None).update(read_at=now)
    done.exclude(send_at=None).update(send_at=None)


def send_due(*, now: datetime) -> int:
    """Email what is waiting, and return how many went."""
    waiting = Message.objects.filter(send_at__lte=now)
    due = list(waiting.select_related("user").order_by("pk")[:_BATCH])
    if not due:
        return 0
    sent, agency, connection = 0, Agency.objects.get(), mail.get_connection()
    try:
        connection.open()
    except OSError as error:
        # Nothing is claimed, so an outage of any length uses up no message's attempts.
        logger.warning("Could not reach the mail server (%s); trying again later.", type(error).__name__)
        waiting.update(error=type(error).__name__)
        return 0
    try:
        for message in due:
            # Claimed before it is sent: of two workers only one wins, and a crash cannot repeat it.
            claimed = waiting.filter(pk=message.pk).update(send_at=None, attempts=F("attempts") + 1)
            if claimed and (message.user is None or message.user.is_active):
                sent += _send(message, agency, connection, now)
    finally:
        with suppress(OSError):
            connection.close()
    return sent


def _send(message: Message, agency: Agency, connection: object, now: datetime) -> bool:
    row = Message.objects.filter(pk=message.pk)
    try:
        link = message.link and settings.PRICEDESK_URL + message.link
        body = render_to_string(
            "compliance/mail/message.txt", {"message": message, "agency": agency, "link": link}
        )
        headers = {"Auto-Submitted": "auto-generated"}
        mail.EmailMessage(
            message.subject, body, to=[message.address], headers=headers, connection=connection
        ).send()
    except Exception as error:
        # Only the type: a server's reply could quote the address, which names a source.
        logger.warning("Could not send message %s (%s).", message.pk, type(error).__name__)
        waits = RETRY_MINUTES[message.attempts :]
        row.update(error=type(error).__name__, send_at=now + timedelta(minutes=waits[0]) if waits else None)
        return False
    row.update(sent_at=now, error="")
    return True
