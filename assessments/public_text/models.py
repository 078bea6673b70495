from django.db import models

from accounts.models import person
from assessments.access.models import INSPECTORS
from ledger.models import Recorded


class NameConfirmation(Recorded):
    """A writer was told that a text names sources, and chose to let it leave the desk."""

    immutable = True
    confided_to = INSPECTORS

    about = models.TextField(help_text="What the text is, and the record that holds it.")
    text = models.TextField()
    names = models.JSONField(help_text="The sources' full names.")
    confirmed_by = person()
    confirmed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"names confirmed in {self.about}"
