"""A run's inputs and result, kept as compressed canonical JSON."""

import gzip
import json
from functools import lru_cache
from typing import Any

from assessments.core.codec import canonical
from assessments.core.facts import Facts
from assessments.core.results import Assessment
from assessments.core.snapshots import marked, opened
from assessments.runs.models import Run
from ledger.files import read_file, store_file
from ledger.models import StoredFile


def store_snapshot(data: Any, name: str) -> StoredFile:
    return store_file(
        gzip.compress(canonical(marked(data)), compresslevel=3, mtime=0), name=f"{name}.json.gz", kind="run"
    )


def read_snapshot(stored: StoredFile) -> Any:
    return json.loads(gzip.decompress(read_file(stored)))


def facts_of(run: Run) -> Facts:
    return _decoded(Facts, run.inputs)


def assessment_of(run: Run) -> Assessment:
    return _decoded(Assessment, run.result)


def remember(stored: StoredFile, record: Facts | Assessment) -> None:
    """Cache a snapshot's content, so that it need not be read back."""
    _slot(stored.sha256)[:] = [record]


@lru_cache(maxsize=16)
def _slot(sha256: str) -> list[Any]:
    return []


def _decoded(kind: Any, stored: StoredFile) -> Any:
    slot = _slot(stored.sha256)
    if not slot:
        slot.append(opened(kind, read_snapshot(stored)))
    return slot[0]
