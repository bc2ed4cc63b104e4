"""Excel's formats, through calamine: xlsx, xlsm, xlsb and xls."""

import io
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats import archive, xls_prescan, xlsx_prescan
from pipecare_gui.tables.formats.grid import Advance, Sheet, make_grid, require_size, stray_notice
from pipecare_gui.tables.formats.markup import require_few_sheets
from pipecare_gui.tables.formats.xlsx_prescan import SheetScan

# The shares of the time that go to the prescan, and then of a sheet's time that go to calamine.
_SURVEYING, _PARSING = 0.2, 0.7
_USUAL_BYTES_A_SECOND = 40e6


def holds(content: bytes) -> bool:
    return content.startswith((archive.MARK, xls_prescan.MARK))


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    if content.startswith(xls_prescan.MARK):
        found = xls_prescan.prescan(content, path.name)
    else:
        found = xlsx_prescan.prescan(content, path.name, lambda share: advance(_SURVEYING * share))

    def waiting(call: Callable[[], Any], size: int, report: Advance) -> Any:
        """calamine cannot be interrupted, so it runs beside this thread, which Cancel can then leave."""
        outcome: Future[Any] = Future()

        def work() -> None:
            try:
                outcome.set_result(call())
            except BaseException as error:  # A damaged file can make calamine panic, which is not an Exception.
                outcome.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        start = time.monotonic()
        while not wait([outcome], timeout=0.1).done:
            report(1 - math.exp((start - time.monotonic()) * _USUAL_BYTES_A_SECOND / max(size, 1)))
        if error := outcome.exception():
            raise UserError("error.password" if isinstance(error, PasswordError) else "error.damaged", file=path.name)
        return outcome.result()

    def read_sheet(name: str, hidden: bool, own: SheetScan, start: float, share: float) -> Sheet:
        def report(done: float) -> None:
            advance(start + share * done)

        sheet = waiting(lambda: book.get_sheet_by_name(name), own.size, lambda done: report(_PARSING * done))
        cells = _cells(sheet, own, path.name, lambda done: report(_PARSING + (1 - _PARSING) * done))
        return Sheet(
            path, name, cells, hidden,
            notices=(stray_notice(path.name, name, *own.stray),) if own.stray else (),
            merged=np.array(sheet.merged_cell_ranges or [], dtype=np.int64).reshape(-1, 4),
            from_1904=found.from_1904,
        )  # fmt: skip

    book = waiting(lambda: CalamineWorkbook.from_filelike(io.BytesIO(found.content)), 0, lambda _: advance(_SURVEYING))
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    require_few_sheets(len(entries), path.name)
    is_xls = content.startswith(xls_prescan.MARK)
    scans = [found.sheets.get(str(at) if is_xls else entry.name, SheetScan()) for at, entry in enumerate(entries)]
    sheets, start, total = [], _SURVEYING, sum(own.size + 1 for own in scans)
    for entry, own in zip(entries, scans, strict=True):
        share = (1 - _SURVEYING) * (own.size + 1) / total
        sheets.append(read_sheet(entry.name, entry.visible != SheetVisibleEnum.Visible, own, start, share))
        start += share
    return sheets


def _cells(sheet: CalamineSheet, own: SheetScan, file: str, advance: Advance) -> Any:
    if sheet.start is None or sheet.end is None:
        return np.empty((0, 0), dtype=object)
    height, margin = sheet.end[0] + 1, [""] * sheet.start[1]
    require_size(height, sheet.end[1] + 1, file)
    try:
        # calamine gives the empty rows above a table, but not the empty columns to its left.
        rows = (margin + row for row in sheet.iter_rows()) if margin else sheet.iter_rows()
        cells = make_grid(rows, file, lambda done: advance(done / height))
    except (ValueError, OverflowError):
        raise UserError("error.damaged", file=file) from None
    faults = {place: text for place, text in own.faults.items() if 0 <= place[0] < height and place[1] >= 0}
    if (wider := max((column + 1 for _, column in faults), default=0) - cells.shape[1]) > 0:
        require_size(height, cells.shape[1] + wider, file)
        cells = np.hstack([cells, np.full((len(cells), wider), "", dtype=object)])
    for place, text in faults.items():
        cells[place] = text
    return cells
