"""Everything that the user has opened. A change makes a new Dataset, so a failure loses nothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.tables.linking import link_breaks
from pipecare_gui.tables.networks import NetworkName, ledgers_of
from pipecare_gui.tables.recognise import Layout, NamedColumns, find_columns, recognise
from pipecare_gui.tables.schema import REPEATABLE, ROLE_TYPES
from pipecare_gui.tables.sheets import Sheet, read_file
from pipecare_gui.tables.table import Table, read_table


@dataclass(frozen=True, eq=False)
class Dataset:
    tables: tuple[Table, ...] = ()
    named: NamedColumns = field(default_factory=dict)

    @property
    def paths(self) -> list[Path]:
        return list(dict.fromkeys(table.sheet.path for table in self.tables))

    def of_kind(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]

    def filled(self, kind: str) -> list[Table]:
        """A template's sheets that were left blank do not count."""
        return [table for table in self.of_kind(kind) if table.rows]

    def ledgers(self, network: NetworkName) -> list[Table]:
        return self._ledgers[network]

    @cached_property
    def _ledgers(self) -> dict[NetworkName, list[Table]]:
        filled = [table for table in self.tables if table.rows]
        return {"water": ledgers_of("water", filled), "sewer": ledgers_of("sewer", filled)}

    def naming(self, role: str, headers: Sequence[str]) -> "Dataset":
        """With a role given to more headers. Only the tables that have one of them, and no kind yet, are read again."""
        named = {**self.named, role: [*self.named.get(role, ()), *headers]}
        tables = (
            read_table(table.sheet, recognise(table.sheet, named))
            if table.kind in (None, "pipes")
            and not table.layout.chosen
            and any(find_columns(table.headers, header) for header in headers)
            else table
            for table in self.tables
        )
        return replace(self, tables=tuple(tables), named=named)

    def with_file(self, path: Path, progress: Progress = silent) -> "Dataset":
        """A file that is open already is read again in place of its old copy."""
        step = Text("step.checking", file=path.name)
        sheets = read_file(path, lambda share, text: progress(share / 2, text))
        read = []
        for index, sheet in enumerate(sheets):
            share = (1 + index / len(sheets)) / 2
            read.append(read_table(sheet, recognise(sheet, self.named), partial(progress, share, step)))
        tables = (*self.without_file(path).tables, *read)
        return replace(self, tables=link_breaks(tables, self.named))

    def without_file(self, path: Path) -> "Dataset":
        return replace(self, tables=tuple(each for each in self.tables if each.sheet.path.resolve() != path.resolve()))

    def with_layout(self, sheet: Sheet, change: Callable[[Table], Layout]) -> "Dataset":
        tables = (
            read_table(sheet, replace(change(table), chosen=True)) if table.sheet is sheet else table
            for table in self.tables
        )
        return replace(self, tables=tuple(tables))

    def require_a_table_in_each_file(self) -> None:
        """A file that silently counted for nothing would give a confident answer from half the records."""
        for path in self.paths:
            tables = [table for table in self.tables if table.sheet.path == path]
            if any(table.kind or (table.layout.chosen and not table.layout.kind) for table in tables):
                continue
            near = max(tables, key=lambda table: len(table.layout.roles))
            if near.layout.kind is None:
                raise UserError("error.no_table", file=path.name)
            raise UserError(
                "error.missing_roles", table=near.sheet.title, kind=near.layout.kind.label,
                roles=near.missing_labels(), role=near.missing[0],
            )  # fmt: skip


def load(paths: Iterable[Path], columns: Sequence[tuple[str, str]] = (), progress: Progress = silent) -> Dataset:
    """`columns` pairs a role with a header, for any table that has that header."""
    named: dict[str, list[str]] = {}
    for role, header in columns:
        if role not in ROLE_TYPES:
            raise UserError("error.unknown_role", role=role, roles=list(ROLE_TYPES))
        named.setdefault(role, []).append(header)
    dataset = Dataset(named=named)
    for path in paths:
        dataset = dataset.with_file(path, progress)
    for role, header in columns:
        found = [find_columns(table.headers, header) for table in dataset.tables]
        if not any(found):
            raise UserError(
                "error.unknown_header", header=header, role=role, files=[path.name for path in dataset.paths]
            )
        if role not in REPEATABLE and max(map(len, found)) > 1:
            raise UserError("error.one_column_only", header=header, role=role)
    return dataset
