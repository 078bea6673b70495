"""What a verification found."""

from collections import Counter
from dataclasses import dataclass, field

# A table that was rewritten whole must not fill the memory, nor crowd out the faults of other tables.
FAULTS_PER_TABLE = 200


@dataclass(frozen=True)
class Fault:
    """`table` is a model's label, such as ledger.storedfile, or else names a table or a checkpoint.

    A fault in history is given under the row that the history is of. No field's value is quoted.
    """

    table: str
    row: int | None
    problem: str

    def __str__(self) -> str:
        return f"{self.table}{'' if self.row is None else f' {self.row}'}: {self.problem}"


@dataclass
class Verification:
    rows: int = 0
    history_rows: int = 0
    entries: int = 0
    # Those that a checkpoint covers. Until one does, an entry is protected only by the guards.
    signed_entries: int = 0
    checkpoints: int = 0
    files: int = 0
    copies: int = 0
    faults: list[Fault] = field(default_factory=list)
    faults_not_listed: int = 0
    _listed: Counter[str] = field(default_factory=Counter, repr=False)

    @property
    def ok(self) -> bool:
        return not self.faults

    def add(self, table: str, row: object, problem: str) -> None:
        if self._listed[table] < FAULTS_PER_TABLE:
            self._listed[table] += 1
            # On SQLite anything can be put in an integer column.
            self.faults.append(Fault(table, row if isinstance(row, int) else None, problem))
        else:
            self.faults_not_listed += 1
