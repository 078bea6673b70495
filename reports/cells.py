"""Text for spreadsheets."""


def inert(words: str) -> str:
    """Text that a spreadsheet will not run as a formula. Numbers do not pass through here."""
    return f"'{words}" if words.lstrip().startswith(("=", "+", "-", "@")) or words[:1] in ("\t", "\r") else words
