"""Checking one edition of a pack: its files against their entries, and its prices against the engine."""

import gzip
import io
import json
import zlib
from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from hashlib import sha256
from typing import Any

from assessments.core.assess import assess
from assessments.core.facts import Facts
from assessments.core.results import Assessment
from assessments.core.snapshots import as_run, opened
from assessments.methodologies.loading import parse_sealed
from compliance.evidence.packs import layout
from compliance.evidence.packs.archive import MAX_FILE, PackReader, UnreadableError
from compliance.evidence.packs.layout import Proven, latest
from compliance.evidence.packs.verdict import Verdict
from ledger.notes import TreeHead, claimed_head

Fields = dict[str, Any]

_FIGURES = ("price", "volume", "premium", "percent", "fixed_share")
_parsed = lru_cache(maxsize=8)(parse_sealed)


class EditionCheck:
    """`entries` and `standing` have been proven to be in the ledger."""

    def __init__(
        self, pack: PackReader, verdict: Verdict, folder: str, entries: list[Proven], standing: list[Proven]
    ) -> None:
        self.pack, self.verdict, self.folder, self.entries = pack, verdict, folder, entries
        self.versions = latest(standing, "assessments.methodologyversion")
        self.stored = latest(entries, "ledger.storedfile")

    def run(self, head: TreeHead) -> int:
        """Returns how many prices the edition has, counting each revision."""
        editions, prices = self._own("reports.edition"), self._own("assessments.price")
        if not editions:
            raise UnreadableError(f"{self.folder}{layout.ENTRIES} lacks the entry of its edition.")
        edition, runs = editions[0], {run["id"]: run for run in self._own("assessments.run")}
        self._check_files(edition, head)
        later = [pk for pk in runs if pk > edition["run_id"]]
        for pk in sorted({edition["run_id"], *later, *(price["run_id"] for price in prices)}):
            with self.verdict.reading(f"{self.folder} run {pk}"):
                if pk not in runs:
                    raise UnreadableError(f"{self.folder}{layout.ENTRIES} lacks the entry of run {pk}.")
                facts = opened(Facts, self._snapshot(runs[pk], "inputs"))
                self._recompute(runs[pk], facts, [price for price in prices if price["run_id"] <= pk])
                # A correction's run starts from the run before it, not from the record.
                if pk == edition["run_id"]:
                    self._check_submissions(runs[pk], facts)
        return len(prices)

    def _own(self, model: str, before: int | None = None) -> list[Fields]:
        rows = latest(self.entries, model, before).values()
        return [row for row in rows if layout.edition_folder(row["methodology"], row["day"]) == self.folder]

    def _fault(self, words: str) -> None:
        self.verdict.fault(f"{self.folder}: {words}")

    def _file(self, name: str, stored: int) -> bytes:
        content = self.pack.read(name)
        if stored not in self.stored:
            raise UnreadableError(f"{self.folder}{layout.ENTRIES} lacks the entry that seals {name}.")
        if sha256(content).hexdigest() != self.stored[stored]["sha256"]:
            raise UnreadableError(f"{name} is not the file that the ledger sealed.")
        return content

    def _check_files(self, edition: Fields, head: TreeHead) -> None:
        files = {self.folder + layout.REPORT: edition["pdf_id"]}
        for pk, notice in latest(self.entries, "compliance.notice").items():
            files[layout.notice_file(pk)] = notice["pdf_id"]
        for imported in latest(self.entries, "assessments.import").values():
            if (name := layout.original_file(imported)) in self.pack.members:
                files[name] = imported["file_id"]
        for note in latest(self.entries, "compliance.archivednote").values():
            if note["file_id"]:
                files[layout.attached_file(note)] = note["file_id"]
        for name, stored in files.items():
            with self.verdict.reading(name):
                self._file(name, stored)
        with self.verdict.reading(name := self.folder + layout.REPORT_PROOF):
            printed = claimed_head(edition["checkpoint"])
            if layout.extends(head, printed, json.loads(self.pack.read(name))["proof"]):
                self.verdict.heads.append(printed)
            else:
                self.verdict.fault(
                    f"{name}: the ledger does not extend the checkpoint that the report prints."
                )

    def _snapshot(self, run: Fields, part: str) -> Any:
        name = self.folder + layout.run_file(run["id"], part)
        packed = self._file(name, run[f"{part}_id"])
        room = min(MAX_FILE, (64 << 20) + 100 * len(packed))
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(room + 1)
        except (OSError, EOFError, zlib.error):
            raise UnreadableError(f"{name} is damaged, and cannot be unpacked.") from None
        if len(content) > room:
            raise UnreadableError(f"{name} would unpack to over {room >> 20:,} MB, so it was not read.")
        return json.loads(content)

    def _recompute(self, run: Fields, facts: Facts, prices: list[Fields]) -> None:
        """Each run must give the whole day as it then stood."""
        if (version := self.versions.get(run["version_id"])) is None:
            raise UnreadableError(f"{layout.STANDING} lacks the methodology of run {run['id']}.")
        name = layout.methodology_file(version)
        with self.verdict.reading(name):
            if self.pack.read(name) != version["source"].encode():
                self.verdict.fault(f"{name} is not the methodology that the ledger sealed.")
        rules, day = _parsed(version["source"], name), date.fromisoformat(run["day"])
        stored = opened(Assessment, self._snapshot(run, "result"))
        again = assess(rules, day, as_run(rules, day, facts, stored.outcomes))
        made = {(price.series, str(price.period)): price for price in again.prices}
        standing = {(p["series"], p["period"]): p for p in sorted(prices, key=lambda p: p["revision"])}
        for key, price in standing.items():
            for part in ("low", "high", "value", "unit"):
                was, found = price[part], getattr(made.get(key), part, None)
                if (was if part == "unit" else _number(was)) != found:
                    self._fault(f"{' '.join(key)} has {part} {was} but recomputes to {found}.")
        for key, due in made.items():
            if key not in standing and (due.value is not None or not rules.series[due.series].optional):
                self._fault(f"the price of {' '.join(key)} recomputes, but its entry is missing.")
        if [(o.key, o.outcome) for o in stored.outcomes] != [(o.key, o.outcome) for o in again.outcomes]:
            self._fault(f"the outcomes of run {run['id']}'s submissions do not recompute.")

    def _check_submissions(self, run: Fields, facts: Facts) -> None:
        """The run must have read the day's submissions as the ledger then had them: no more and no fewer."""
        index = next(e.index for e in self.entries if e.fields is run)
        sealed = Counter(
            (
                *(row["ref"], row["market"], row["kind"], datetime.fromisoformat(row["time"])),
                *(_number(row[name]) for name in _FIGURES),
            )
            for row in self._own("assessments.submission", before=index)
        )
        read = Counter(
            (row.ref, row.market, row.kind, row.time, *(getattr(row, name) for name in _FIGURES))
            for row in facts.submissions
        )
        for ref, market, kind, *_ in read - sealed:
            self._fault(f"run {run['id']} read {kind} {ref} in {market}, but no entry matches it.")
        for ref, market, kind, *_ in sealed - read:
            self._fault(f"run {run['id']} did not read {kind} {ref} in {market} as its entry has it.")


def _number(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)
