"""How much is read, and the words in which more is refused."""

from assessments.core.numbers import PLACES, WHOLE_DIGITS

MAX_BYTES = 100 * 1024 * 1024
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384  # a spreadsheet's own limit
MAX_TEXT = 20_000
HEAD_ROWS = 50  # how far down a header is looked for

TOO_LARGE = "The file is over the limit of 100 MB. Split it."
TOO_LARGE_UNPACKED = "Unpacked, the file is over the limit of 100 MB. Split it."
TOO_MANY_ROWS = f"The file is over the limit of {MAX_ROWS:,} rows. Split it."
TOO_MANY_COLUMNS = f"The file is over the limit of {MAX_COLUMNS:,} columns."
TOO_MANY_CELLS = (
    f"The sheet spans more cells than can be read within the limits of {MAX_ROWS:,} rows and 100 MB "
    "unpacked. Delete any stray cell far from the table, or save the table as CSV."
)
TOO_LONG = f"Expected text within the limit of {MAX_TEXT:,} characters."
TOO_MANY_DIGITS = (
    f"Expected a number within the limit of {WHOLE_DIGITS} digits before the point and {PLACES} after."
)
