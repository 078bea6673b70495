"""The outbox. A message is queued in the transaction that gives rise to it, and a sweep emails it."""

import logging
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from email.utils import format_datetime, parseaddr
from hashlib import sha256
from smtplib import SMTPSenderRefused

from django.conf import settings
from django.contrib.auth.models import User
from django.core import mail
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F, QuerySet
from django.template.loader import render_to_string
from django.utils.encoding import punycode

from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Agency
from accounts.notifications.models import Message

logger = logging.getLogger(__name__)

# The wait after each failure. After the last, the message stays on the desk alone.
RETRY_MINUTES = (1, 2, 5, 15, 30, 60, 120, 240, 480, 960)
# How long a message is left to the worker that took it. It far outlasts a batch.
CLAIM = timedelta(minutes=5)
# The rest wait for the next sweep, so that a slow server holds up no other work.
_BATCH, _BATCH_SECONDS = 200, 20
_TOO_LARGE = 552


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
        enqueue_on_commit("compliance.send_mail")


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
    """Email what is waiting, and return how many went.

    A message stays due until the server has taken it. So a crash can repeat one, under the same
    Message-ID, but cannot lose it.
    """
    waiting = Message.objects.filter(send_at__lte=now)
    due = list(waiting.select_related("user").order_by("pk")[:_BATCH])
    if not due:
        return 0
    sent, began, agency, connection = 0, time.monotonic(), Agency.objects.get(), mail.get_connection()
    try:
        for message in due:
            connection.open()
            # Of two workers only one wins. If it dies, the claim lapses and another sends.
            if waiting.filter(pk=message.pk, attempts=message.attempts).update(
                send_at=now + CLAIM, attempts=F("attempts") + 1
            ):
                sent += _send(message, agency, connection, now)
            if time.monotonic() - began > _BATCH_SECONDS:
                break
    except OSError as error:
        # An outage of any length uses up no message's attempts.
        logger.warning("Could not use the mail server (%s); trying again later.", type(error).__name__)
        waiting.update(error=type(error).__name__)
    finally:
        _hang_up(connection)
    return sent


def _send(message: Message, agency: Agency, connection: BaseEmailBackend, now: datetime) -> bool:
    row = Message.objects.filter(pk=message.pk)
    # Unless it has been retired meanwhile.
    claimed = row.filter(send_at=now + CLAIM)
    if message.user and not message.user.is_active:
        row.update(send_at=None)
        return False
    try:
        connection.send_messages([_email(message, agency)])
    except Exception as error:
        if isinstance(error, SMTPSenderRefused) and error.smtp_code != _TOO_LARGE:
            # The server wants a password, or another sender. It would refuse any message.
            claimed.update(send_at=message.send_at, attempts=message.attempts)
            raise
        # Only the type: a server's reply could quote the address, which names a source.
        cause, waits = type(error).__name__, RETRY_MINUTES[message.attempts :]
        if waits:
            logger.warning("Could not send message %s (%s); trying again later.", message.pk, cause)
        else:
            logger.error("Could not send message %s (%s); giving up.", message.pk, cause)
        claimed.update(error=cause, send_at=now + timedelta(minutes=waits[0]) if waits else None)
        # It may be broken, and would then fail every message after this one.
        _hang_up(connection)
        return False
    row.update(send_at=None, sent_at=now, error="")
    return True


def _email(message: Message, agency: Agency) -> mail.EmailMessage:
    link = message.link and settings.PRICEDESK_URL + message.link
    context = {"message": message, "agency": agency, "link": link}
    # With the time, since a restored desk uses ids again.
    name = sha256(f"{agency.opened_at} {message.pk} {message.created_at}".encode()).hexdigest()[:32]
    domain = punycode(parseaddr(settings.DEFAULT_FROM_EMAIL)[1].partition("@")[2] or "localhost")
    headers = {
        "Message-ID": f"<{name}@{domain}>",
        "Date": format_datetime(message.created_at),
        "Auto-Submitted": "auto-generated",
    }
    body = render_to_string("accounts/notifications/message.txt", context)
    return mail.EmailMessage(message.subject, body, to=[message.address], headers=headers)


def _hang_up(connection: BaseEmailBackend) -> None:
    with suppress(OSError):
        connection.close()
