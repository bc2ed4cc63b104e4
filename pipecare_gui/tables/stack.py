"""Tables of one kind as one frame that still knows the cell behind each value."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.layout.headers import find_columns
from pipecare_gui.tables.layout.wide import sheet_label
from pipecare_gui.tables.schema import KINDS, ROLE_TYPES, TEXT_TYPES
from pipecare_gui.tables.table import Problem, Table

# Stands for the name of each row's sheet or file, where no column is called so.
SHEET = "sheet"


class Stack:
    """Has a column for every role of its kind. Rows leave only through `leave_out`, so each is accounted for."""

    def __init__(self, kind: str, tables: Sequence[Table]) -> None:
        self.tables = tables
        self.problems = [problem for table in tables for problem in table.problems]
        columns = {
            "table": np.repeat(np.arange(len(tables)), [len(table.frame) for table in tables]),
            "row": np.concatenate([table.frame.index.to_numpy(dtype=np.int64) for table in tables]),
        }
        for role in KINDS[kind].roles:
            blank = np.array("", dtype=object) if ROLE_TYPES[role] in TEXT_TYPES else np.array(np.nan)
            parts = [table.frame.get(role, np.full(len(table.frame), blank)) for table in tables]
            columns[role] = np.concatenate(parts)
        self._columns = columns
        self._ledger: Stack | None = None
        # For each row that was added to another of its table: the table, its row, and that other row.
        self.absorbed = np.empty((0, 3), dtype=np.int64)

    def __len__(self) -> int:
        return len(self["row"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __setitem__(self, name: str, values: NDArray[Any]) -> None:
        self._columns[name] = values

    @property
    def title(self) -> list[str]:
        return [table.sheet.title for table in self.tables]

    def in_tables_named(self, test: Callable[[str], bool]) -> NDArray[np.bool_]:
        """Marks the rows of the sheets or files whose names pass, unless all do."""
        names = (sheet_label(table.sheet.name, table.sheet.path.stem) for table in self.tables)
        passed = np.array(
            [test(name) and not table.layout.chosen for name, table in zip(names, self.tables, strict=True)]
        )
        return np.asarray((passed & ~passed.all())[self["table"]])

    def has(self, role: str) -> bool:
        own = any(role in table.layout.roles or role in table.records for table in self.tables)
        return own or (self._ledger is not None and self._ledger.has(role))

    def join(self, ledger: "Stack", places: NDArray[Any]) -> None:
        """What a row lacks is from now on taken from its place in the ledger (-1 for none), which must not change."""
        self._ledger, self["place"] = ledger, places
        for role in ROLE_TYPES.keys() & self._columns.keys() & ledger._columns.keys():
            self[role] = self._filled(self[role], ledger[role])

    def _filled(self, own: NDArray[Any], theirs: NDArray[Any]) -> NDArray[Any]:
        lacking = (own == "" if own.dtype == object else np.isnan(own)) & (self["place"] >= 0)
        filled = own.copy()
        filled[lacking] = theirs[self["place"][lacking]]
        return filled

    def text(self, name: str) -> NDArray[Any] | None:
        """A role's or a header's column as text, or several joined by +; None if no table has it."""
        if (values := self.read(name, "text")) is not None or "+" not in name:
            return values
        parts = [self.read(part, "text") for part in name.split("+")]
        found = [part for part in parts if part is not None]
        return reduce(lambda left, right: left + " / " + right, found) if len(found) == len(parts) else None

    def read(self, name: str, cell_type: str) -> NDArray[Any] | None:
        """A role's or a header's column as any type of cell, or "raw" as it is written; None if no table has it."""
        is_text = cell_type in (*TEXT_TYPES, "raw")
        values, found = np.full(len(self), "" if is_text else np.nan, dtype=object if is_text else float), False
        for index, table in enumerate(self.tables):
            if columns := _columns_of(table, name):
                own, found = self["table"] == index, True
                values[own] = table.read(columns[0], self["row"][own], cell_type)
        if not found and name == SHEET and is_text and (self._ledger is None or len(self.tables) > 1):
            labels = [sheet_label(table.sheet.name, table.sheet.path.stem) for table in self.tables]
            return np.array(labels, dtype=object)[self["table"]]
        if self._ledger is not None and (theirs := self._ledger.read(name, cell_type)) is not None:
            return self._filled(values, theirs)
        return values if found else None

    def headers(self, role: str) -> list[str]:
        own = [table.headers[at] for table in self.tables for at in table.layout.roles.get(role, ())]
        return list(dict.fromkeys(own))

    def stacks(self) -> list["Stack"]:
        """Itself, and the ledger that it is joined to."""
        return [self] if self._ledger is None else [self, self._ledger]

    def repeats(self, *roles: str) -> NDArray[Any]:
        """Marks rows that an earlier table holds too. Equal rows within one table are separate events."""
        frame = pd.DataFrame({name: self[name] for name in ("table", *roles)})
        frame["nth"] = frame.groupby(list(frame.columns), dropna=False).cumcount()
        return frame.drop(columns="table").duplicated().to_numpy()

    def leave_out(self, marked: NDArray[Any], role: str, cause: str) -> None:
        """`role`, or a header, is the cell to point at. `cause` is a key of both the causes and the remedies."""
        if marked.any():
            self.note(marked, role, cause, left_out=True)
            self.drop(marked)

    def drop(self, marked: NDArray[Any]) -> None:
        """Removes rows with no problem listed, for those that live on in another row."""
        self._columns = {name: values[~marked] for name, values in self._columns.items()}

    def add_copies(self, marked: NDArray[Any]) -> None:
        """Adds a copy of each marked row at the end, for a row that stands for two things."""
        self._columns = {name: np.concatenate([values, values[marked]]) for name, values in self._columns.items()}

    def note(self, marked: NDArray[Any], role: str, cause: str, left_out: bool = False) -> None:
        """List a cell of each marked row as not used."""
        columns = [(_columns_of(table, role) or table.layout.roles.get("pipe_id", (0,)))[0] for table in self.tables]
        why, remedy = Text(f"cause.{cause}"), Text(f"remedy.{cause}")
        for index, row in zip(self["table"][marked], self["row"][marked], strict=True):
            self.problems.append(Problem(self.tables[index].sheet, int(row), columns[index], why, remedy, left_out))


def _columns_of(table: Table, name: str) -> tuple[int, ...]:
    found = find_columns(table.headers, name)
    return table.layout.roles.get(name.strip()) or (found if len(found) == 1 else ())
