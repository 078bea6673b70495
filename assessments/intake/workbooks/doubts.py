"""The questions that only a workbook raises. Each is asked only if the cell in doubt is read."""

from assessments.core.errors import InputError
from assessments.intake.questions import CELL_UNITS, FORMULA_ZEROS
from assessments.intake.workbooks.figures import DummyResult, FigureWithUnit


def explained(fault: InputError, cell: str) -> InputError:
    """A cell's fault, with the option that settles it if the workbook's way of storing it is the cause."""
    if isinstance(cell, DummyResult):
        return FORMULA_ZEROS.ask(
            "This formula was saved with 0 or nothing as its result, by a program that does not calculate. "
            "Recalculate the workbook in a spreadsheet and save it again. Or is the saved result right?"
        )
    if isinstance(cell, FigureWithUnit):
        return CELL_UNITS.ask(f"{fault} The unit comes from the cell's format. Is the format a mistake?")
    return fault
