"""The ledger's own tables. Business models import `Recorded` and `RecordedQuerySet` from here."""

from typing import Any, NoReturn

from django.conf import settings
from django.db import models

from ledger import leaves
from ledger.base import GuardedQuerySet, Recorded, RecordedQuerySet, recorded_models
from ledger.errors import WriteRefusedError

__all__ = [
    "Checkpoint",
    "Entry",
    "FileCopy",
    "Recorded",
    "RecordedQuerySet",
    "SigningKey",
    "StoredFile",
    "recorded_models",
]


class LedgerTable(models.Model):
    """A table that the ledger appends to, and that everything else only reads."""

    objects = GuardedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError(f"Only the ledger writes {self._meta.verbose_name_plural}.")

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise WriteRefusedError(f"The ledger's {self._meta.verbose_name_plural} are never deleted.")


class Entry(LedgerTable):
    """One leaf of the Merkle log. It seals the history row whose `history_id` is its index."""

    unsealed_because = "It is the seal: checkpoints sign the tree of entries."

    index = models.BigAutoField(primary_key=True)
    leaf = models.BinaryField(help_text="The exact bytes that were hashed.")
    hashes = models.BinaryField(help_text="The leaf's hash, then those of the subtrees it completes.")
    # Copied out of the leaf for searching, and checked against it by `verify`.
    model = models.CharField(max_length=200)
    row_id = models.BigIntegerField()
    time = models.DateTimeField()
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False
    )

    class Meta:
        ordering = ("index",)
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"entry {self.index}: {self.model} {self.row_id}"

    @property
    def content(self) -> dict[str, Any] | None:
        """What the leaf says; None if it has been damaged."""
        return leaves.decode(bytes(self.leaf))


class Checkpoint(LedgerTable):
    """A signed statement of the tree's root at one size."""

    unsealed_because = "It is signed, and sealing it would outgrow the tree that it signs."

    size = models.BigIntegerField(unique=True)
    root = models.CharField(max_length=64, help_text="In hexadecimal.")
    note = models.TextField(help_text="The C2SP signed note.")
    signed_at = models.DateTimeField()
    row_signature = models.CharField(max_length=128, help_text="Covers the id and time, which a note lacks.")

    class Meta:
        ordering = ("size",)

    def __str__(self) -> str:
        return f"checkpoint at {self.size:,} entries"


class SigningKey(Recorded):
    """The public half of a key that signs checkpoints. The newest is the one in use."""

    immutable = True

    verifier_key = models.TextField(unique=True)
    handover = models.TextField(
        blank=True, default="", help_text="The previous key's last checkpoint, which names this one."
    )

    def __str__(self) -> str:
        return self.verifier_key


class StoredFile(Recorded):
    """A file kept in the desk's folder under its hash, with the name and kind it first came with."""

    immutable = True

    sha256 = models.CharField(max_length=64, unique=True)
    size = models.BigIntegerField()
    name = models.TextField()
    kind = models.CharField(max_length=50)

    def __str__(self) -> str:
        return self.name


class FileCopy(Recorded):
    """A readable copy of a stored file in the desk's folder. The newest of a filename is the one there."""

    immutable = True

    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="copies")
    filename = models.CharField(max_length=200, db_index=True)

    class Meta:
        verbose_name_plural = "file copies"

    def __str__(self) -> str:
        return self.filename
