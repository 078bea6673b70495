"""The part of a worker that takes messages from the broker."""

from typing import Any

from celery.worker.consumer import Consumer


class ReconnectingConsumer(Consumer):
    def on_connection_error_after_connected(self: Any, exc: Exception) -> None:
        """Drop the unacknowledged messages. A periodic sweep does their work.

        Celery closes a lost connection twice. The second time, kombu would try to put those messages back
        on Redis through a transport that it has dropped, and its AttributeError would end the worker.
        """
        # Not `default_channel`, which would connect again.
        if channel := self.connection._default_channel:
            channel.do_restore = False
        super().on_connection_error_after_connected(exc)
