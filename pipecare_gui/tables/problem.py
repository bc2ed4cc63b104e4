"""A cell that something is wrong with, or a row that is not a record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.vocabulary import cell_text
from pipecare_gui.tables.formats.grid import Sheet, address


@dataclass(frozen=True, slots=True)
class Problem:
    sheet: Sheet
    row: int  # from 0, in the sheet as it was shaped
    column: int
    cause: Text  # short, and the same for all problems of one sort, so that they can be counted
    remedy: Text
    left_out: bool

    @property
    def place(self) -> tuple[int, int]:
        return self.sheet.place(self.row, self.column)

    @property
    def cell(self) -> str:
        """Its address in the user's file."""
        return address(*self.place)

    @property
    def value(self) -> str:
        return cell_text(self.sheet.cells[self.row, self.column])


def once_each(problems: Sequence[Problem]) -> list[Problem]:
    """A bad cell that reading passed over, and for which an analysis then left out the row, is one problem.

    Reading's cause is kept, since it says more.
    """
    found: dict[tuple[int, int, int], Problem] = {}
    for each in problems:
        first = found.setdefault(cell := (id(each.sheet), each.row, each.column), each)
        if each.left_out and not first.left_out:
            found[cell] = replace(first, left_out=True)
    return list(found.values())
