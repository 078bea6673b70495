"""What a file can leave in doubt, and the answers that `--answer QUESTION=ANSWER` gives."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, replace

from assessments.core.errors import InputError, suggest
from assessments.intake.dates import parse_stamp
from assessments.intake.layout import Layout
from assessments.intake.problems import Remedy, Unsettled, listing, quoted

QUESTIONS: dict[str, "Question"] = {}


@dataclass(frozen=True)
class Question:
    """One that is asked about several things names each after a colon, as in `status:CXL=skip`."""

    name: str
    answers: Mapping[str, str]  # each answer, and the label of its button
    remembered: bool = True  # False if the answer is about one file, and not about its sender's habits

    def __post_init__(self) -> None:
        QUESTIONS[self.name] = self

    def answer(self, layout: Layout, about: str = "") -> str:
        """The answer given, or else nothing."""
        key = self._key(about).casefold()
        return next((given.casefold() for asked, given in layout.answer if asked.casefold() == key), "")

    def ask(self, doubt: str, about: str = "") -> Unsettled:
        """The refusal to raise: the doubt, and each option that would settle it."""
        key = self._key(about)
        choices = " or ".join(f"--answer {shlex.quote(f'{key}={answer}')}" for answer in self.answers)
        remedies = [Remedy(label, self.options(answer, about)) for answer, label in self.answers.items()]
        return Unsettled(f"{doubt} Give {choices}.", remedies)

    def require(self, layout: Layout, doubt: str, about: str = "") -> str:
        """The answer given. Raises the question if there is none."""
        if not (answer := self.answer(layout, about)):
            raise self.ask(doubt, about)
        return answer

    def options(self, answer: str, about: str = "") -> Layout:
        return Layout(answer=((self._key(about), answer),))

    def _key(self, about: str) -> str:
        # An option is split at its first equals sign, and a form's box at line ends.
        about = " ".join(about.replace("=", " ").split())
        return f"{self.name}:{about}" if about else self.name


STATUS = Question("status", {"withdraw": "Such rows are called off", "read": "Such rows stand"})
HEADING = Question("heading", {"withdraw": "The rows below it are called off", "ignore": "They stand"})
NOTE = Question("note", {"ignore": "It changes nothing"})
STRUCK_ROWS = Question("struck-rows", {"withdraw": "Such rows are called off", "read": "Such rows stand"})
HIDDEN_ROWS = Question(
    "hidden-rows", {"skip": "Leave them out", "read": "Read them", "withdraw": "They are called off"}
)
REPEATED_REFS = Question(
    "repeated-refs",
    {"separate": "Each row counts", "last": "The last row stands", "first": "The first row stands"},
)
NEGATIVE_VOLUMES = Question("negative-volumes", {"sales": "A minus marks a sale"})
NUMBERED_MONTHS = Question(
    "numbered-months",
    {"next": "M1 is the next month", "current": "M1 is the current month", "june": "M is June's code"},
)
INDICATIVE = Question(
    "indicative",
    {
        "quotes": "Bids and offers are not firm",
        "all": "Deals are indications too",
        "none": "It changes nothing",
    },
)
UNIT_COLUMN = Question(
    "unit-column", {"price": "It is the price's unit", "volume": "It is the volume's unit"}
)
TITLE_UNITS = Question("title-units", {"ignore": "Ignore the units in titles and footnotes"})
COLUMN = Question("column", {"skip": "Leave the column out"})
OTHER_TABLES = Question("other-tables", {"skip": "Leave such tables out"})
SIDE_BY_SIDE = Question("side-by-side", {"own-dates": "Each table has its own dates"})
TABLE = Question("table", {"read": "Read it"}, remembered=False)
LAST_ROW = Question("last-row", {"whole": "The row is whole"}, remembered=False)
FORMULA_ZEROS = Question("formula-zeros", {"real": "The saved results are right"}, remembered=False)
TENFOLD_VALUES = Question("tenfold-values", {"real": "I have checked these values"}, remembered=False)
CELL_UNITS = Question("cell-units", {"ignore": "Ignore the units in cells' formats"})


def check_answers(layout: Layout) -> None:
    given: dict[str, str] = {}
    for asked, answer in layout.answer:
        question = _question(asked)
        if not question:
            hint = suggest(asked.partition(":")[0].casefold(), QUESTIONS)
            raise InputError(f"--answer: there is no question {quoted(asked)}.{hint}")
        if answer.casefold() not in question.answers:
            raise InputError(
                f"--answer: {question.name} takes {listing(question.answers)}, not {quoted(answer)}."
            )
        if given.setdefault(asked.casefold(), answer.casefold()) != answer.casefold():
            raise InputError(f"--answer: {quoted(asked)} is answered twice. Give one answer.")


def lasting(layout: Layout) -> Layout:
    """The options that are worth saving for a sender: not those that are about one file."""
    kept = tuple(pair for pair in layout.answer if (question := _question(pair[0])) and question.remembered)
    # Tomorrow's file must not take today's date. A time of day alone may well be the same each day.
    undated = tuple(pair for pair in layout.set if not _dates_the_file(*pair))
    return replace(layout, repeated_hour="", answer=kept, set=undated)


def _dates_the_file(field: str, value: str) -> bool:
    if field.casefold() not in ("time", "date", "withdrawn"):
        return False
    try:
        return parse_stamp(value, lambda days: next(iter(days))).day is not None
    except InputError:
        return False


def _question(asked: str) -> Question | None:
    return QUESTIONS.get(asked.partition(":")[0].strip().casefold())
