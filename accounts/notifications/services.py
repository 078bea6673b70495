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
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils.encoding import punycode

from accounts.former_access import lost_access
from accounts.jobs.leases import claim_next
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Agency
from accounts.notifications.models import Message
from accounts.rights import Rights

logger = logging.getLogger(__name__)

# The wait after each failure. After the last, the message stays on the desk alone.
RETRY_MINUTES = (1, 2, 5, 15, 30, 60, 120, 240, 480, 960)
# How long a message is left to the worker that took it. It far outlasts a batch.
CLAIM = timedelta(minutes=5)
# A batch is short, since its claims all date from its start.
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
    """The newest first. Those from before a loss of access may tell of what the user can no longer read."""
    messages, lost = Message.objects.filter(user=user).order_by("-pk"), lost_access(Rights(user))
    return messages.filter(created_at__gt=lost.time) if lost else messages


def unread_for(user: User) -> QuerySet[Message]:
    return messages_for(user).filter(read_at=None)


def mark_read(*, up_to: int, actor: User, now: datetime) -> int:
    """`up_to` is the id of the newest that the person saw, so that a later one stays unread."""
    return unread_for(actor).filter(pk__lte=up_to).update(read_at=now)


def retire(prefix: str, now: datetime) -> None:
    """Mark the messages whose keys have this prefix as read, and cancel their unsent mail."""
    done = Message.objects.filter(key__startswith=prefix)
    done.filter(read_at=None).update(read_at=now)
    done.exclude(send_at=None).update(send_at=None)


def send_due(*, now: datetime) -> int:
    """Email what is waiting, and return how many went.

    A message stays due until the server has taken it. So a crash can repeat one, under the same
    Message-ID, but cannot lose it.
    """
    waiting = Message.objects.filter(send_at__lte=now)
    if not waiting.exists():
        return 0
    sent, began, agency, connection = 0, time.monotonic(), Agency.objects.get(), mail.get_connection()
    try:
        for pk, due_at in waiting.order_by("pk").values_list("pk", "send_at")[:_BATCH]:
            connection.open()
            due = waiting.filter(pk=pk)
            if message := claim_next(due, lambda row: {"send_at": now + CLAIM, "attempts": row.attempts + 1}):
                sent += _send(message, agency, connection, due_at, now)
            if time.monotonic() - began > _BATCH_SECONDS:
                break
    except OSError as error:
        # An outage of any length uses up no message's attempts.
        logger.warning("Could not use the mail server; trying again later.", exc_info=True)
        waiting.update(error=type(error).__name__)
    finally:
        _hang_up(connection)
    return sent


def _send(
    message: Message, agency: Agency, connection: BaseEmailBackend, due_at: datetime | None, now: datetime
) -> bool:
    row = Message.objects.filter(pk=message.pk)
    # Unless it has been retired meanwhile.
    claimed = row.filter(send_at=now + CLAIM)
    if message.user and not (message.user.is_active and messages_for(message.user).contains(message)):
        row.update(send_at=None)
        return False
    try:
        connection.send_messages([_email(message, agency)])
    except Exception as error:
        if isinstance(error, SMTPSenderRefused) and error.smtp_code != _TOO_LARGE:
            # The server wants a password, or another sender. It would refuse any message.
            claimed.update(send_at=due_at, attempts=message.attempts - 1)
            raise
        # Only the type is stored: a server's reply could quote the address, which names a source.
        cause, waits = type(error).__name__, RETRY_MINUTES[message.attempts - 1 :]
        if waits:
            logger.warning(
                "Could not send message %s (%s); trying again later.", message.pk, cause, exc_info=True
            )
        else:
            logger.exception("Could not send message %s (%s); giving up.", message.pk, cause)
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
