"""Tables of one kind as one frame that still knows the cell behind each value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.recognise import find_columns
from pipecare_gui.tables.schema import KINDS, ROLE_TYPES
from pipecare_gui.tables.table import Problem, Table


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
            blank = np.array("", dtype=object) if ROLE_TYPES[role] in ("id", "text") else np.array(np.nan)
            parts = [table.frame.get(role, np.full(len(table.frame), blank)) for table in tables]
            columns[role] = np.concatenate(parts)
        self._columns = columns

    def __len__(self) -> int:
        return len(self["row"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def __setitem__(self, name: str, values: NDArray[Any]) -> None:
        self._columns[name] = values

    @property
    def title(self) -> list[str]:
        return [table.sheet.title for table in self.tables]

    def has(self, role: str) -> bool:
        return any(role in table.layout.roles for table in self.tables)

    def text(self, name: str) -> NDArray[Any] | None:
        """A role's or a header's column as text; None if no table has it."""
        values, found = np.full(len(self), "", dtype=object), False
        for index, table in enumerate(self.tables):
            if columns := table.layout.roles.get(name) or find_columns(table.headers, name):
                own, found = self["table"] == index, True
                values[own] = table.text(columns[0], self["row"][own])
                for column in columns[1:]:
                    values[own] += " / " + table.text(column, self["row"][own])
        return values if found else None

    def headers(self, role: str) -> list[str]:
        return list(
            dict.fromkeys(table.headers[at] for table in self.tables for at in table.layout.roles.get(role, ()))
        )

    def repeats(self, *roles: str) -> NDArray[Any]:
        """Marks rows that an earlier table holds too. Equal rows within one table are separate events."""
        frame = pd.DataFrame({name: self[name] for name in ("table", *roles)})
        frame["nth"] = frame.groupby(list(frame.columns), dropna=False).cumcount()
        return frame.drop(columns="table").duplicated().to_numpy()

    def leave_out(self, marked: NDArray[Any], role: str, cause: str) -> None:
        """`role` is the cell to point at. `cause` is a key of both the causes and the remedies."""
        why, remedy = Text(f"cause.{cause}"), Text(f"remedy.{cause}")
        for index, row in zip(self["table"][marked], self["row"][marked], strict=True):
            table = self.tables[index]
            self.problems.append(
                Problem(table.sheet, int(row), table.layout.roles.get(role, (0,))[0], why, remedy, True)
            )
        self._columns = {name: values[~marked] for name, values in self._columns.items()}
