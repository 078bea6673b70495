"""Text for spreadsheets."""


def inert(words: str) -> str:
    """Text that a spreadsheet will not run as a formula. Numbers do not pass through here."""
    # The csv module may leave a carriage return unquoted, and what follows it would then start a row.
    words = words.replace("\r\n", "\n").replace("\r", "\n")
    runs = words.lstrip().startswith(("=", "+", "-", "@")) or words.startswith(("\t", "\n"))
    return f"'{words}" if runs else words
