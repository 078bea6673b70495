"""Rows that their sender has called off: by a flag, a status, a word, a heading or a strike-through.

Where the meaning is plain, the row is a withdrawal. Otherwise the reader asks.
"""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

from assessments.intake.binding import Binding
from assessments.intake.cells import folded, is_blank, is_no, is_yes
from assessments.intake.columns import find_columns
from assessments.intake.headers import header_key
from assessments.intake.looks import column
from assessments.intake.problems import Unsettled, quoted, shortened
from assessments.intake.questions import HEADING, HIDDEN_ROWS, NOTE, STATUS, STRUCK_ROWS

WITHDRAW, SKIP = "withdraw", "skip"
ONLY_WITHDRAW = "only withdraw"  # the row is not read, but still calls off any other with its ref

_MAY_BE_OFF = "This may mean that the row is called off."
_PLAIN_WORD = (
    "cancel(?:l?ed|lation)?|cxl'?d?|cxled|canx|cncl'?d?|void(?:ed)?|bust(?:ed)?|deleted?|withdrawn"
    "|annulled|rescinded|revoked|called ?off|storn(?:o|iert)|annul[ée]e?|anulad[oa]|cancelad[oa]"
    "|annullat[oa]|geannuleerd"
)
_ROW = "(?:deal|trade|order|bid|offer|transaction|quote)"
_PLAIN = re.compile(
    rf"\W*(?:(?:this )?{_ROW}[ _])?(?:was |is |has been )?(?:{_PLAIN_WORD})(?:[ _]{_ROW})?"
    r"(?: by (?:the )?\w+| (?:at|on) [-0-9:/. ]+|\W+(?:(?:entered |booked )?in )?error|\W+duplicate)?[^\w?]*"
)
_DOUBTFUL = re.compile(
    rf"(?<![^\W_])(?:{_PLAIN_WORD}|cancels|cancellations|canc|cxd|voids|deletion|withdr[ae]wa?l?s?|revers(?:ed|als?)"
    "|supers[ec]ded|rejected|retracted|nullified|torn up|unwound|scratched|pulled|aborted"
    "|fell through|not done|no deal"
    r"|mis-?trade|scratch (?:that|this)|(?:subs|subjects) (?:have )?failed|failed (?:on )?sub(?:s|jects)"
    rf"|(?:test|dummy|broken) {_ROW}|{_ROW} (?:was |is )?(?:broken|off|terminated|killed)"
    r"|do not (?:use|count|publish)|ignore|disregard|in error|erroneous|duplicate|invalid)(?![^\W_])"
    "|取消|キャンセル|作废|отмен|аннулир"
)
_HARMLESS = re.compile(
    r"\b(?:not|never|no|non|excl\.?|exclud\w+|without)[- ](?:been |yet )?(?:cancel|void|bust|delet|withdr)\w*"
    r"|\bcancell?ation (?:clause|fee|polic|option|right|term)\w*"
    r"|\b(?:cancel|void|bust|delet|withdr)\w* \w+ (?:are |is )?(?:excluded|omitted|not (?:shown|included))"
    r"|\bgood[- ](?:'?till?|until)[- ]cancel\w*|\breceived (?:this \w+ )?in error\b[^.]*"
)
_STANDING_WORDS = (
    "done ok okay new add added insert active live open valid validated good firm final normal regular "
    "original confirmed conf verified approved accepted agreed booked executed filled traded dealt "
    "matched cleared settled complete completed concluded closed delivered invoiced paid published "
    "reported submitted amend amended amendment correct corrected correction modify modified registered "
    "update updated revised working hit lifted buy sell bought sold "
    "bestätigt ausgeführt confirmé confirmée exécuté confirmado confirmada ejecutado ejecutada "
    "confermato eseguito bevestigd "
)
_STANDS = re.compile(rf"(?:{_ROW} )?(?:{'|'.join(_STANDING_WORDS.split())}|{_ROW})")
_FLAG_HEADER = re.compile(
    rf"(?:is|was)?{_ROW}?(?:is)?(?:{_PLAIN_WORD})(?:{_ROW}|flag|ind|indicator|yn|yesno|status)?"
)
_DOUBTFUL_FLAG_HEADER = re.compile("(?:is)?(?:excluded?|error|removed|inactive|test)(?:trade|flag)?")
_STANDING_FLAG_HEADER = re.compile(
    "(?:is)?(?:active|valid|live|confirmed|included?|notcancell?ed)(?:flag|yn)?"
)
_STATUS_HEADER = re.compile(
    f"(?:.*status|statut|estado|{_ROW}?(?:action|lifecycle(?:event)?))(?:code)?|{_ROW}state|exectype"
)
_MAYBE_STATUS_HEADER = re.compile("state|event(?:type)?")
_CODE_HEADER = re.compile(f"{_ROW}?(?:flags?|ind|indicator|cond|condition|mark|marker)")
_CODES = ("c", "d", "v", "w", "x", "can", "cx", "del")
# Under these, it may be the invoice or some other deal that was cancelled.
_OTHER_SUBJECT = re.compile(
    "invoice|payment|settle|deliver|cargo|credit|clearing|confirm|vessel|nominat|prev|prior|old|orig|relat|link|hedge"
)

# These hold names, in which a word such as Void means nothing.
_NAME_HEADER = re.compile("(?:vessel|ship|trader|broker|customer|client|counterparty|company)(?:name)?")


def says_called_off(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(folded(cell[:200])))


def may_be_a_time(cell: str) -> bool:
    return len(cell) > 3 and bool(re.search("[0-9]", cell))


def _raises_doubt(text: str) -> bool:
    text = folded(text)
    return bool(_DOUBTFUL.search(text) and _DOUBTFUL.search(_HARMLESS.sub("", text)))


def _is_a_name(cell: str) -> bool:
    """As Void Star is, but not Birch (void), Birch VOID or Birch Cancelled."""
    is_title = cell.istitle() and cell.replace(" ", "").isalpha() and not says_called_off(cell)
    return is_title and not _raises_doubt(re.sub(r"\b(?:Void|Bust)\b", "", cell))


class Doubt(Exception):
    """A question about one cell, or about a whole row if `at` is None."""

    def __init__(self, question: Unsettled, at: int | None = None) -> None:
        self.question, self.at = question, at


class CalledOff:
    def __init__(self, binding: Binding) -> None:
        self.binding, self.layout, self.table = binding, binding.layout, binding.table
        self.struck, self.hidden = self.table.sheet.struck, self.table.sheet.hidden
        self.comments = self.table.sheet.comments
        self.under_heading = False
        names = ("comment", "channel", "port", "withdrawn", "kind") if self.table.from_file else ()
        own = {binding.places[name]: name for name in names if name in binding.places}
        if "kind" in binding.places and not any(map(_raises_doubt, self._words(binding.places["kind"]))):
            # Rare, and not worth a look at every row. Further down, such a kind is refused.
            own.pop(binding.places["kind"], None)
        self.columns = [
            (at, lru_cache(maxsize=20_000)(self._test(at, own.get(at, "")))) for at in (*binding.spare, *own)
        ]
        self.is_needed = bool(self.columns or self.struck or self.hidden or self.comments)

    def fate(self, row: int, cells: list[str]) -> str:
        """WITHDRAW, SKIP, or nothing for a row that stands. Raises Doubt."""
        doubt = None
        for at, test in self.columns:
            if at < len(cells) and (cell := cells[at]) and (found := test(cell)):
                if found is True:
                    return WITHDRAW
                doubt = doubt or Doubt(found, at)
        if row in self.comments and (found := self._comment(self.comments[row])):
            if found is True:
                return WITHDRAW
            doubt = doubt or Doubt(found)
        if self.under_heading or (row in self.struck and self._is_struck_out(row, cells)):
            return WITHDRAW
        if row in self.hidden and (answer := self._hidden_answer()) != "read":
            return answer
        if doubt:
            raise doubt
        return ""

    def columns_that_say_so(self, cells: list[str]) -> set[int]:
        return {at for at, test in self.columns if at < len(cells) and cells[at] and test(cells[at]) is True}

    def heed(self, text: str) -> None:
        """Takes in a title, a heading or a footnote. Raises Doubt."""
        self.under_heading = False
        if not _raises_doubt(text):
            return
        about = shortened(text, 200)
        if len(text.split()) > 4 or re.search("[0-9]", text):
            if not NOTE.answer(self.layout, about):
                doubt = f"{quoted(text)} may call off a row. If it does, mark that row in a Status column."
                raise Doubt(NOTE.ask(doubt, about))
        elif not (answer := HEADING.answer(self.layout, about)):
            raise Doubt(HEADING.ask(f"{quoted(text)} may call off the rows below it.", about))
        else:
            self.under_heading = answer == WITHDRAW
            self.is_needed = True

    def _words(self, at: int) -> set[str]:
        return set(column(self.table.sample, at))

    def _test(self, at: int, field: str) -> Callable[[str], bool | Unsettled]:
        """How a column's cells are judged: True if called off, or else the question to ask."""
        header = self.table.last_headers[at] if at < len(self.table.headings) else ""
        key = header_key(header)
        if field == "withdrawn":
            return lambda cell: not may_be_a_time(cell) and self._flag(header, True, cell)
        if _STANDING_FLAG_HEADER.fullmatch(key):
            return lambda cell: self._asked(f"{header} {cell}") if is_no(cell) else self._note(False, cell)
        spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", header)
        if _FLAG_HEADER.fullmatch(key) or _DOUBTFUL_FLAG_HEADER.fullmatch(key) or _raises_doubt(spaced):
            return partial(self._flag, header, bool(_FLAG_HEADER.fullmatch(key)))
        if _NAME_HEADER.fullmatch(key):
            return lambda cell: not _is_a_name(cell) and self._note(not _OTHER_SUBJECT.search(key), cell)
        if _CODE_HEADER.fullmatch(key):
            return lambda cell: self._asked(cell) if cell.lower() in _CODES else self._note(True, cell)
        is_status = (_STATUS_HEADER.fullmatch(key) and not _OTHER_SUBJECT.search(key)) or (
            _MAYBE_STATUS_HEADER.fullmatch(key)
            and any(_STANDS.fullmatch(folded(cell)) for cell in self._words(at))
        )
        is_chosen = any(at in find_columns(self.table.headings, name) for name, _ in self.layout.where)
        # A value's status says how firm it is, in too many words to list.
        if is_status and not is_chosen and self.table.kind == "submissions" and self.table.from_file:
            return self._status
        return partial(self._note, not _OTHER_SUBJECT.search(key))

    def _flag(self, header: str, is_plain: bool, cell: str) -> bool | Unsettled:
        if is_blank(cell) or is_no(cell) or cell.lower() == "none" or _STANDS.fullmatch(folded(cell)):
            return False
        # Each reason or time is another, so the question is then about the whole column.
        about = f"{header} {cell}" if is_plain and not may_be_a_time(cell) else f"any {header}"
        return self._asked(about, is_plain and (is_yes(cell) or says_called_off(cell)))

    def _status(self, cell: str) -> bool | Unsettled:
        text = _HARMLESS.sub("ok", folded(cell))
        if is_blank(cell) or (_STANDS.fullmatch(text) and not STATUS.answer(self.layout, cell)):
            return False
        return self._asked(cell, says_called_off(cell))

    def _note(self, is_about_the_row: bool, cell: str) -> bool | Unsettled:
        if cell[-1].isdigit() and cell[0].isdigit() and len(cell) < 12:
            return False
        return _raises_doubt(cell) and self._asked(cell, is_about_the_row and says_called_off(cell))

    def _comment(self, text: str) -> bool | Unsettled:
        """Never plain, as it may be about its own cell alone."""
        doubt = f"The comment {quoted(text)} on a cell may mean that the row is called off."
        return _raises_doubt(text) and self._asked(text, doubt=doubt)

    def _asked(self, about: str, is_plain: bool = False, doubt: str = _MAY_BE_OFF) -> bool | Unsettled:
        about = shortened(about, 200)
        if answer := STATUS.answer(self.layout, about):
            return answer == WITHDRAW
        return is_plain or STATUS.ask(doubt, about)

    def _is_struck_out(self, row: int, cells: list[str]) -> bool:
        struck = self.struck[row]
        read = [*self.binding.places.values(), *self.binding.columns_across]
        filled = {at for at in read if at < len(cells) and cells[at]}
        if struck.isdisjoint(at for at, cell in enumerate(cells) if cell):
            return False  # They are of the table beside this one.
        answer = STRUCK_ROWS.answer(self.layout)
        if not answer and not filled <= struck:
            raise Doubt(
                STRUCK_ROWS.ask("Part of the row is struck through, so it may be called off."), min(struck)
            )
        return answer != "read"

    def _hidden_answer(self) -> str:
        if answer := HIDDEN_ROWS.answer(self.layout):
            return answer
        raise Doubt(self._hidden_question)

    @cached_property
    def _hidden_question(self) -> Unsettled:
        rows = listed_rows(sorted(row for row in self.hidden if row > self.table.after))
        return HIDDEN_ROWS.ask(f"What is hidden or filtered out may not be meant to count: {rows}.")


def listed_rows(rows: list[int]) -> str:
    more = f" and {len(rows) - 10:,} more" if rows[10:] else ""
    return f"{'rows' if rows[1:] else 'row'} {', '.join(map(str, rows[:10]))}{more}"
