"""Notifications, on the desk and by email."""

from django.db import models
from django.urls import reverse

from accounts.models import person


class Message(models.Model):
    """For a user, who sees it on the desk and is emailed, or for a bare address."""

    unsealed_because = "It is the delivery queue. What each message is about is on the record."

    key = models.CharField(max_length=120, help_text="The occasion. No one gets two messages for one key.")
    user = person(null=True)
    address = models.CharField(max_length=254, blank=True)
    subject = models.CharField(max_length=200)
    body = models.TextField()
    route = models.CharField(max_length=50, blank=True)
    route_args = models.JSONField(default=list)
    created_at = models.DateTimeField()
    read_at = models.DateTimeField(null=True)
    send_at = models.DateTimeField(null=True, db_index=True, help_text="Empty if there is nothing to send.")
    sent_at = models.DateTimeField(null=True)
    attempts = models.IntegerField(default=0)
    error = models.CharField(max_length=100, blank=True)

    class Meta:
        app_label = "compliance"
        constraints = [
            models.UniqueConstraint(fields=["key", "user"], name="one_message_per_user"),
            models.UniqueConstraint(
                fields=["key", "address"], condition=models.Q(user=None), name="one_message_per_address"
            ),
        ]

    def __str__(self) -> str:
        return self.key

    @property
    def link(self) -> str:
        return reverse(self.route, args=self.route_args) if self.route else ""
