"""The checks in Prometheus's format. They are read from the desk, so every web process gives the same."""

from collections.abc import Iterable
from dataclasses import dataclass

from prometheus_client import generate_latest
from prometheus_client.core import Metric

from pricedesk.operations.monitoring.status import Check, Reading

METRICS = {
    "check_ok": "1 if the check passes.",
    "late_reports": "Recent days whose report is past its deadline and not out.",
    "late_report_seconds": "How far the oldest of them is past its deadline.",
    "queue_length": "Pieces of work that are due and not finished.",
    "queue_age_seconds": "How long the oldest of them has been due.",
    "heartbeat_timestamp_seconds": "When beat last sent a task, or a worker finished one. 0 for never.",
    "verification_timestamp_seconds": "When the record was last verified. 0 for never.",
    "verification_ok": "1 if it was then intact.",
    "backup_timestamp_seconds": "When the last backup began. 0 for never.",
    "backup_ok": "1 if it was whole.",
    "checkpoint_timestamp_seconds": "When the latest checkpoint was signed.",
    "ledger_entries": "Entries in the ledger.",
    "ledger_signed_entries": "Entries that a checkpoint covers.",
    "folder_free_bytes": "Room on the disk that holds the desk's folder.",
}


@dataclass
class _Collector:
    checks: list[Check]

    def collect(self) -> Iterable[Metric]:
        gauges = {name: Metric(f"pricedesk_{name}", words, "gauge") for name, words in METRICS.items()}
        for check in self.checks:
            for name, value, labels in (
                Reading("check_ok", check.ok, {"check": check.name}),
                *check.readings,
            ):
                gauges[name].add_sample(gauges[name].name, labels, value)
        return [gauge for gauge in gauges.values() if gauge.samples]


def exposition(checks: list[Check]) -> bytes:
    return generate_latest(_Collector(checks))
