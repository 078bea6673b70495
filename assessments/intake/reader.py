"""Files, uploads and rows, read into batches of records. Every function raises IntakeError, and only that."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.intake import indicative, last_checks, limits, options
from assessments.intake.batch import Batch, Progress
from assessments.intake.binding import Binding, bind
from assessments.intake.conventions import Conventions
from assessments.intake.formats import sheets_of
from assessments.intake.layout import Layout
from assessments.intake.parties import PartyMaker
from assessments.intake.problems import IntakeError, Problem, quoted, remedies_of
from assessments.intake.records import records_sheet
from assessments.intake.refs import settle_refs
from assessments.intake.rows import Maker, RowReader
from assessments.intake.sections import tables_to_read
from assessments.intake.submissions import SubmissionMaker
from assessments.intake.table_finder import TableFinder
from assessments.intake.tables import InputTable
from assessments.intake.values import ValueMaker

_NONE = Layout()


class _Opened(NamedTuple):
    name: str
    content: bytes
    table: InputTable


def read_bytes(
    content: bytes, name: str, catalogue: Catalogue, layout: Layout, progress: Progress | None = None
) -> Batch:
    """Options that do not fit the file are left out, and named in the batch's warnings."""
    return _read(
        [(name, partial(_open_bytes, content, name, catalogue))], catalogue, _NONE, layout, progress
    )[0]


def read_rows(rows: Sequence[Mapping[str, Any]], catalogue: Catalogue, layout: Layout) -> Batch:
    """For forms and the API. Rows are numbered from 1, and the batch has no name or content."""

    def open_rows(layout: Layout) -> _Opened:
        return _Opened("", b"", TableFinder(layout, catalogue, from_file=False).find([records_sheet(rows)]))

    return _read([("", open_rows)], catalogue, _NONE, layout, None)[0]


def read_paths(
    paths: Sequence[Path | str],
    catalogue: Catalogue,
    layout: Layout,
    progress: Progress | None = None,
    saved: Layout = _NONE,
) -> list[Batch]:
    """One command line's files. Each option of `layout` must fit one of them; those of `saved` need not."""
    return _read(
        [(str(path), partial(_open_path, path, catalogue)) for path in paths],
        catalogue,
        layout,
        saved,
        progress,
    )


def _open_path(path: Path | str, catalogue: Catalogue, layout: Layout) -> _Opened:
    try:
        if Path(path).stat().st_size > limits.MAX_BYTES:
            raise InputError(limits.TOO_LARGE)
        with Path(path).open("rb") as file:
            content = file.read(limits.MAX_BYTES + 1)  # A pipe has no size to check.
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    return _open_bytes(content, str(path), catalogue, layout)


def _open_bytes(content: bytes, name: str, catalogue: Catalogue, layout: Layout) -> _Opened:
    return _Opened(name, content, TableFinder(layout, catalogue).find(sheets_of(content, layout)))


def _read(
    files: list[tuple[str, Callable[[Layout], _Opened]]],
    catalogue: Catalogue,
    required: Layout,
    optional: Layout,
    progress: Progress | None,
) -> list[Batch]:
    problems: list[Problem] = []
    with _gathering(problems, ""):
        layout = options.checked(required.over(optional), catalogue)
    if problems:
        raise IntakeError(problems)
    opened = []
    for name, open_file in files:
        with _gathering(problems, name):
            opened.append(open_file(layout))
    tables = [each.table for each in opened]
    shares = options.share(layout, tables)
    unused = options.unused(layout, shares)
    if not problems and (refused := options.refused(unused, required, shares)):
        raise IntakeError(
            [
                Problem(
                    file=files[0][0] if len(files) == 1 else "", expected=options.why_unused(refused, tables)
                )
            ]
        )

    batches, before, total = [], 0, sum(table.sheet.size for table in tables)
    for each, share in zip(opened, shares, strict=True):
        with _gathering(problems, each.name):
            report = partial(_report, progress, before, total) if progress else None
            batches.append(_batch(each, share, catalogue, len(files) == 1, report))
        before += each.table.sheet.size
    if progress:
        progress(total, total)
    if problems:
        order = {name: at for at, (name, _) in enumerate(files)}
        raise IntakeError(sorted(problems, key=lambda problem: order[problem.file]))
    if unused and batches:
        batches[0].warnings.append(f"Not applied, as it does not fit: {unused}.")
    return batches


def _report(progress: Progress, before: int, total: int, done: int, _: int) -> None:
    progress(before + done, total)


def _batch(
    opened: _Opened, layout: Layout, catalogue: Catalogue, alone: bool, progress: Progress | None
) -> Batch:
    first, sheet = opened.table, opened.table.sheet
    batch = Batch(name=opened.name, content=opened.content, kind=first.kind, layout=layout)
    batch.remarks += [f"Sheet: {quoted(sheet.name)}."] if sheet.name else []
    batch.remarks += sheet.remarks
    batch.warnings += sheet.warnings
    readers, problems = [], list[Problem]()
    with _gathering(problems, opened.name):
        for table, its_layout in tables_to_read(first, layout, TableFinder(layout, catalogue)):
            readers.append(_read_table(bind(table, its_layout, catalogue), batch, catalogue, alone, progress))
            problems += readers[-1].problems
    if problems or (problems := last_checks.doubts(readers, first.titles, catalogue)):
        raise IntakeError(problems)
    # A mistyped --where would otherwise read as a day with no deals.
    if not any(each.matched for each in readers) and (message := readers[0].selection.why_nothing_matched()):
        raise InputError(message)
    if readers[1:]:
        batch.remarks.append(f"Read {len(readers)} tables.")
    if first.kind == "submissions" and first.from_file:
        settle_refs(batch)
        indicative.heed(batch, first.titles, [aside for each in readers for aside in each.asides])
    if not batch.rows and not batch.withdrawals:
        batch.warnings.append("There is a header, but no row to read.")
    batch.remarks, batch.warnings = list(dict.fromkeys(batch.remarks)), list(dict.fromkeys(batch.warnings))
    return batch


def _read_table(
    binding: Binding, batch: Batch, catalogue: Catalogue, alone: bool, progress: Progress | None
) -> RowReader:
    conventions, known = Conventions(binding, alone), set(batch.columns)
    maker: Maker
    if batch.kind == "parties":
        maker = PartyMaker(conventions)
    elif batch.kind == "values":
        maker = ValueMaker(binding, conventions, catalogue, batch)
    else:
        maker = SubmissionMaker(binding, conventions, catalogue)
    reader = RowReader(binding, maker, batch)
    reader.read(progress)
    batch.columns += [column for column in binding.columns() if column not in known]
    batch.remarks += conventions.remarks.values()
    batch.warnings += [*binding.near_misses(), *conventions.warnings.values()]
    return reader


@contextmanager
def _gathering(problems: list[Problem], name: str) -> Iterator[None]:
    """Turns a refusal into problems, so that the next file is still read."""
    try:
        yield
    except IntakeError as error:
        problems += error.problems
    except InputError as error:
        row = getattr(error, "row", None) or None
        problems.append(Problem(file=name, row=row, expected=str(error), remedies=remedies_of(error)))
    except MemoryError:
        problems.append(Problem(file=name, expected=limits.TOO_MANY_CELLS))
