"""Files to grids of cells. A source file is only ever read."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.tables import delimited

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    name: str  # empty for a text file
    cells: NDArray[Any]  # objects by row and column, from A1; a blank is ""
    hidden: bool = False
    delimiter: str = ""
    notices: tuple[Text, ...] = ()

    @property
    def title(self) -> str:
        return f"{self.path.name} [{self.name}]" if self.name else self.path.name


def read_file(path: Path, progress: Progress = silent) -> list[Sheet]:
    """The content decides how a file is read, whatever its name says."""
    step = Text("step.reading", file=path.name)
    progress(0.0, step)
    try:
        if path.is_dir():
            raise UserError("error.is_folder", file=str(path))
        content = path.read_bytes()
    except FileNotFoundError:
        raise UserError("error.no_file", file=str(path)) from None
    except OSError:
        raise UserError("error.cannot_read", file=str(path)) from None

    if content.startswith((_ZIP, _OLE)):
        sheets = _workbook(path, content, progress, step)
    else:
        text, notices = delimited.decode(content, path.name)
        rows, delimiter = delimited.split(text, path.name, lambda share: progress(share, step))
        sheets = [Sheet(path, "", _grid(rows), delimiter=delimiter, notices=notices)]
    sheets = [sheet for sheet in sheets if any(cell_is_filled(cell) for cell in sheet.cells.flat)]
    if not sheets:
        raise UserError("error.empty_file", file=path.name)
    return sheets


def cell_is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _workbook(path: Path, content: bytes, progress: Progress, step: Text) -> list[Sheet]:
    def guarded(read: Any) -> Any:
        try:
            return read()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A damaged file can make the Rust reader panic, which is not an Exception.
            locked = isinstance(error, PasswordError) or _ENCRYPTED in content
            raise UserError("error.password" if locked else "error.damaged", file=path.name) from None

    book = guarded(lambda: CalamineWorkbook.from_filelike(io.BytesIO(content)))
    sheets = []
    for index, entry in enumerate(book.sheets_metadata):
        progress(index / len(book.sheets_metadata), step)
        if entry.typ == SheetTypeEnum.WorkSheet:
            rows = guarded(lambda name=entry.name: book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            sheets.append(Sheet(path, entry.name, _grid(rows), hidden=entry.visible != SheetVisibleEnum.Visible))
    return sheets


def _grid(rows: list[list[Any]]) -> NDArray[Any]:
    cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for index, row in enumerate(rows):
        cells[index, : len(row)] = row
    return cells
