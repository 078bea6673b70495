"""Filling a pack."""

from collections import defaultdict
from datetime import date

from django.contrib.auth.models import User
from django.template.loader import render_to_string

from accounts.models import Agency
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import Price, Run
from assessments.runs.services.days import Day
from assessments.signoff.models import Supervisor, SupervisorApproval
from assessments.sources.models.parties import Group, Membership, Party, Suspension
from assessments.submissions.models import Import, Submission, Value
from compliance.evidence.packs import layout
from compliance.evidence.packs.archive import PackWriter
from compliance.evidence.packs.layout import Proven, latest
from compliance.evidence.services.day_records import Records, add_held_judgments, records_of_day, rows_read
from compliance.evidence.services.pack_tables import Tables
from compliance.evidence.services.proofs import proven
from compliance.registers.models import ArchivedNote
from ledger import tree
from ledger.checkpoints import desk_keyring, handovers
from ledger.files import read_file
from ledger.models import Checkpoint, SigningKey, StoredFile
from ledger.notes import claimed_head
from reports.editions.models import Edition
from reports.notices.models import Notice


class Contents:
    """Everything is as it stood at the checkpoint, whatever is recorded while the pack is being made."""

    def __init__(self, writer: PackWriter, checkpoint: Checkpoint, *, originals: bool) -> None:
        self.writer, self.checkpoint, self.originals = writer, checkpoint, originals
        self.indexes: set[int] = set()
        self.prices = 0
        self._standing = Records()
        self._people = dict(User.objects.values_list("pk", "username"))
        self._parties = dict(Party.objects.values_list("pk", "name"))

    def write(self, editions: list[Edition]) -> None:
        """`editions` are in the order of their days."""
        about = {"agency": Agency.objects.get(), "first": editions[0].day, "last": editions[-1].day}
        readme = render_to_string("compliance/evidence/readme.txt", {**about, "originals": self.originals})
        self.writer.add(layout.README, readme.encode())
        self.writer.add(layout.CHECKPOINT, self.checkpoint.note.encode())
        self.writer.add(layout.KEYS, str(desk_keyring()).encode())
        self.writer.add(layout.HANDOVERS, layout.as_json(handovers()))
        submissions = _ever_of(editions[0].day, editions[-1].day)
        for edition in editions:
            self._add_edition(edition, submissions[edition.methodology, edition.day])
        self._add_standing({edition.methodology for edition in editions})
        self.writer.add_manifest()

    def _proven(self, records: Records) -> list[Proven]:
        indexes = [index for index in records.indexes() if index < self.checkpoint.size]
        entries = proven(indexes, self.checkpoint.size)
        self.indexes.update(entry.index for entry in entries)
        return entries

    def _add_edition(self, edition: Edition, submissions: set[int]) -> None:
        code, day, size = edition.methodology, edition.day, self.checkpoint.size
        folder, records = layout.edition_folder(code, day), records_of_day(code, day, submissions)
        sealed = Run.history.filter(id__in=records.ids[Run], id__gte=edition.run_id, history_id__lt=size)
        runs = Run.objects.filter(pk__in=sealed.values("id")).select_related("version", "inputs", "result")
        days, files = [Day(run) for run in runs.order_by("pk")], {folder + layout.REPORT: edition.pdf}
        for made in days:
            files[folder + layout.run_file(made.run.pk, "inputs")] = made.run.inputs
            files[folder + layout.run_file(made.run.pk, "result")] = made.run.result
            self._standing.add(MethodologyVersion, [made.run.version_id])
            add_held_judgments(records, code, day, made.facts.judgments)
        prices, values = rows_read({value for made in days for value in made.facts.values})
        records.add(Price, (price.pk for price in prices))
        records.add(Value, (value.pk for value in values))
        records.add(Import, (value.imported_id for value in values if value.day == day))
        for notice in Notice.objects.filter(pk__in=records.ids.get(Notice, ())).select_related("pdf"):
            files[layout.notice_file(notice.pk)] = notice.pdf
        for model in (Import, ArchivedNote):
            records.add_named(StoredFile, model, "file_id")
        records.add(StoredFile, (stored.pk for stored in files.values()))

        entries = self._proven(records)
        for row in latest(entries, "assessments.import").values() if self.originals else ():
            files[layout.original_file(row)] = StoredFile.objects.get(pk=row["file_id"])
        for row in latest(entries, "compliance.archivednote").values():
            if row["file_id"]:
                files[layout.attached_file(row)] = StoredFile.objects.get(pk=row["file_id"])
        for name, stored in files.items():
            if name not in self.writer.digests:
                self.writer.add(name, read_file(stored))
        self.writer.add_entries(folder + layout.ENTRIES, entries)
        proof = layout.hashes_out(tree.consistency_proof(claimed_head(edition.checkpoint).size, size))
        self.writer.add(
            folder + layout.REPORT_PROOF, layout.as_json({"earlier": edition.checkpoint, "proof": proof})
        )
        tables = Tables(days, entries, self._people, self._parties)
        for name, content in tables.files():
            self.writer.add(folder + name, content)
        self.prices += len(tables.prices)
        for row in (entry.fields for entry in entries if entry.model == "assessments.submission"):
            self._standing.add(Party, (row["source_id"], row["buyer_id"], row["seller_id"]))

    def _add_standing(self, codes: set[str]) -> None:
        """Add the records that belong to no one day: methodologies, companies, supervisors and keys."""
        records = self._standing
        for model in (Membership, Suspension):
            records.add_children(model, "party", Party)
        records.add_named(Group, Membership, "group_id")
        records.add_where(Supervisor, methodology__in=codes)
        records.add_children(SupervisorApproval, "supervisor", Supervisor)
        records.add_where(SigningKey)
        entries = self._proven(records)
        self.writer.add_entries(layout.STANDING, entries)
        for version in latest(entries, "assessments.methodologyversion").values():
            self.writer.add(layout.methodology_file(version), version["source"].encode())


def _ever_of(first: date, last: date) -> dict[tuple[str, date], set[int]]:
    """From history, since an amendment can move a submission to another day."""
    found = defaultdict(set)
    versions = Submission.history.filter(day__range=(first, last)).order_by()
    for methodology, day, pk in versions.values_list("methodology", "day", "id").iterator():
        found[methodology, day].add(pk)
    return found
