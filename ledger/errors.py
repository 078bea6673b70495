"""Errors whose messages are fit to show a user. They name fields, never the values in them."""


class RecordError(Exception):
    """The record cannot do what was asked."""


class WriteRefusedError(RecordError):
    """The write would get round the ledger, or change what may not be changed."""


class UnsealableValueError(RecordError, ValueError):
    """A value that the databases could not both give back as it was given."""


class DamagedRecordError(RecordError):
    """A row, a file or the log is no longer what was sealed."""


class StorageError(RecordError):
    """The disk is full, or will not take a file. The same act can succeed once that is mended."""


class SigningKeyError(RecordError):
    """The desk's signing key is missing, unreadable or already made."""


class NoteError(RecordError, ValueError):
    """A checkpoint or key is malformed, or its signature does not hold."""
