"""Everything that the user has opened. A change makes a new Dataset, so a failure loses nothing."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.tables.formats.gis.shapefile import main_file
from pipecare_gui.tables.formats.grid import Sheet, Source
from pipecare_gui.tables.formats.sheets import read_bytes, read_source
from pipecare_gui.tables.joins.evidence import vetted
from pipecare_gui.tables.joins.lending import lend, sort_layers
from pipecare_gui.tables.joins.linking import link
from pipecare_gui.tables.joins.networks import NetworkName, ledgers_of
from pipecare_gui.tables.joins.review import Review, count_materials, review
from pipecare_gui.tables.joins.summaries import find_summaries
from pipecare_gui.tables.joins.updates import carried_over, without_replaced
from pipecare_gui.tables.layout.headers import NamedColumns, find_columns
from pipecare_gui.tables.layout.parts import parts_of
from pipecare_gui.tables.layout.recognise import Layout, recognise
from pipecare_gui.tables.saved_layouts import SavedLayout, lay_out, saved_layouts_of
from pipecare_gui.tables.schema import REPEATABLE, ROLE_TYPES
from pipecare_gui.tables.table import Edits, Table, read_table

# The share of the time for opening a file that goes to reading its cells.
READING = 0.8


@dataclass(frozen=True, eq=False)
class Dataset:
    tables: tuple[Table, ...] = ()
    named: NamedColumns = field(default_factory=dict)
    materials: Mapping[str, str] = field(default_factory=dict)  # the user's merges, as in Edits
    crs: str = ""  # the coordinate system of files that are opened and state none

    @property
    def paths(self) -> list[Path]:
        return list(dict.fromkeys(table.sheet.path for table in self.tables))

    def of_kind(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]

    def filled(self, kind: str) -> list[Table]:
        """A template's sheets that were left blank do not count, and nor does a summary of a ledger."""
        return [table for table in self.of_kind(kind) if table.rows and table not in self.summaries]

    def ledgers(self, network: NetworkName) -> list[Table]:
        return self._ledgers[network]

    @cached_property
    def summaries(self) -> dict[Table, Table]:
        """The tables of lengths that are not used, each with the ledger that already has its pipes."""
        return find_summaries(self.tables)

    @cached_property
    def _ledgers(self) -> dict[NetworkName, list[Table]]:
        filled = [table for table in self.tables if table.rows and table not in self.summaries]
        return {"water": ledgers_of("water", filled), "sewer": ledgers_of("sewer", filled)}

    @cached_property
    def reviews(self) -> dict[Table, Review]:
        return review(self.tables, self._ledgers) | {
            each: Review((), 0, sums_up=of.sheet.title) for each, of in self.summaries.items()
        }

    @cached_property
    def spellings(self) -> dict[NetworkName, Counter[str]]:
        """How many rows have each spelling of a material."""
        sewers = [each for each in self.tables if each.kind in ("inspections", "grade_pairs")]
        sewers += [each for each in self.ledgers("sewer") if each not in self.ledgers("water")]
        mains = [each for each in self.tables if each not in sewers]
        return {"water": count_materials(mains), "sewer": count_materials(sewers)}

    def settled(self, tables: Iterable[Table]) -> "Dataset":
        """With these tables. What the Data tab shows is worked out now, so that the window need not wait for it."""
        whole = lend([each.whole or each for each in tables])
        dataset = replace(self, tables=without_replaced(vetted(whole, self.named)))
        _ = dataset.reviews, dataset.spellings
        return dataset

    def naming(self, role: str, headers: Sequence[str]) -> "Dataset":
        """With a role given to more headers. Only the tables that have one of them, and no kind yet, are read again."""
        named = {**self.named, role: [*self.named.get(role, ()), *headers]}
        tables = [
            table.read_again(replace(recognise(table.source, named), answers=table.layout.answers))
            if table.kind in (None, "pipes")
            and not table.layout.chosen
            and any(find_columns(table.headers, header) for header in headers)
            else table
            for table in self.tables
        ]
        return replace(self, tables=without_replaced(tables), named=named)

    def with_file(
        self, path: Path, progress: Progress = silent, saved_layouts: Sequence[SavedLayout] = ()
    ) -> "Dataset":
        """A file that is open already is read again in place of its latest copy."""
        return self._linked(self._with_file(path, progress, saved_layouts))

    def with_pasted(
        self, text: str, name: str, progress: Progress = silent, saved_layouts: Sequence[SavedLayout] = ()
    ) -> "Dataset":
        """Cells copied from Excel, with their headers. `name` is numbered, and stands for the file."""
        taken = {path.name for path in self.paths}
        path = Path(next(each for count in range(1, len(taken) + 2) if (each := f"{name} {count}") not in taken))
        source = Source(text.encode("utf-8-sig", errors="replace"), pasted=True, update=self._update)
        return self._linked([*self._whole, *self._read(path, source, progress, saved_layouts)])

    def with_update(self, paths: Sequence[Path], progress: Progress = silent) -> "Dataset":
        """With a later year's files, whose rows replace the same records in the files that are there."""
        dataset, update = replace(self, tables=tuple(self._whole)), self._update + 1
        for path in dict.fromkeys(map(main_file, paths)):
            content = read_bytes(path)
            if any(table.sheet.source.content == content for table in dataset.tables):
                continue
            editions = [each.sheet.source.edition for each in dataset.tables if each.sheet.path.name == path.name]
            source = Source(content, update=update, edition=max(editions, default=0) + 1, crs=self.crs)
            dataset = replace(
                dataset, tables=(*dataset.tables, *dataset._read(path, source, progress, (), self._whole))
            )
        return self._linked(dataset.tables)

    def without_source(self, source: Source) -> "Dataset":
        return self.settled(table for table in self.tables if table.sheet.source is not source)

    def with_layout(self, source: Sheet, change: Callable[[Table], Layout]) -> "Dataset":
        """Other sheets that were read in the same way follow suit, such as the files of twelve wards."""
        before = next((table for table in self._whole if table.source is source), None)
        if before is None:
            return self
        after = before.read_again(change(before))
        kind, saved_layouts = after.layout.kind, saved_layouts_of([after])

        def changed(table: Table) -> Table:
            own = table.layout
            alike = (table.headers, own.kind, own.roles) == (before.headers, before.layout.kind, before.layout.roles)
            if (
                table is before
                or not alike
                or kind is None
                or (own.kind is None and (own.chosen or table.sheet.hidden))
            ):
                return after if table is before else table
            if after.headers != before.headers:
                return table.read_again(lay_out(table.source, {}, saved_layouts, alone=False))
            return table.read_again(replace(after.layout, header_row=own.header_row, shape=own.shape))

        return self.settled(map(changed, self._whole))

    def with_edits(self, source: Sheet, change: Callable[[Edits], Edits]) -> "Dataset":
        return self.settled(
            each.read_again(edits=change(each.edits)) if each.source is source else each for each in self._whole
        )

    def with_materials(self, materials: Mapping[str, str]) -> "Dataset":
        def merged(table: Table) -> Table:
            edits = replace(table.edits, materials=materials)
            return table.read_again(edits=edits) if "material" in table.records else replace(table, edits=edits)

        return replace(self, materials=materials).settled(map(merged, self._whole))

    def require_a_table_in_each_file(self) -> None:
        """A file that silently counted for nothing would give a confident answer from half the records."""
        for source in dict.fromkeys(table.sheet.source for table in self.tables):
            tables = [table for table in self.tables if table.sheet.source is source]
            if any(table.kind or (table.layout.chosen and not table.layout.kind) for table in tables):
                continue
            near = max(tables, key=lambda table: len(table.layout.roles))
            if near.layout.kind is None:
                raise UserError("error.no_table", file=near.sheet.path.name)
            raise UserError(
                "error.missing_roles", table=near.sheet.title, kind=near.layout.kind.label,
                roles=near.missing_labels(), role=near.missing[0],
            )  # fmt: skip

    @property
    def _whole(self) -> list[Table]:
        return [table.whole or table for table in self.tables]

    @property
    def _update(self) -> int:
        return max((table.sheet.source.update for table in self.tables), default=0)

    def _linked(self, tables: Sequence[Table]) -> "Dataset":
        return self.settled(_joined(tables, self.named))

    def _with_file(self, path: Path, progress: Progress, saved_layouts: Sequence[SavedLayout]) -> list[Table]:
        content = read_bytes(path := main_file(path))
        copies = [each.sheet.source for each in self.tables if each.sheet.path.resolve() == path.resolve()]
        source = replace(copies[-1], content=content) if copies else Source(content, update=self._update, crs=self.crs)
        old = [table for table in self._whole if table.sheet.source in copies[-1:]]
        return [
            *(each for each in self._whole if each not in old),
            *self._read(path, source, progress, saved_layouts, old),
        ]

    def _read(
        self,
        path: Path,
        source: Source,
        progress: Progress,
        saved_layouts: Sequence[SavedLayout],
        earlier: Sequence[Table] = (),
    ) -> list[Table]:
        """The choices made for the open tables are made again, and so are the corrections to `earlier` copies."""
        step = Text("step.checking", file=path.name)
        sheets = read_source(path, source, lambda share, text: progress(READING * share, text))
        saved_layouts, tables, edits = (
            [*saved_layouts, *saved_layouts_of(self._whole)],
            [],
            Edits(materials=self.materials),
        )
        for index, sheet in enumerate(sheets):
            check = partial(progress, READING + (1 - READING) * index / len(sheets), step)
            for part in parts_of(sheet):
                check()
                table = read_table(part, lay_out(part, self.named, saved_layouts, len(sheets) == 1), check, edits)
                kept = carried_over(earlier, table)
                tables.append(table.read_again(edits=kept) if kept.cells or kept.left_out else table)
        progress(1.0, step)
        return tables


def _joined(tables: Sequence[Table], named: NamedColumns) -> tuple[Table, ...]:
    """With their id columns chosen, and with the lines that layers lend by those ids."""
    linked = link(tables, named)
    lent = lend(sort_layers(linked))
    return linked if lent == list(linked) else tuple(lend(link(lent, named)))


def load(
    paths: Iterable[Path], columns: Sequence[tuple[str, str]] = (), progress: Progress = silent, crs: str = ""
) -> Dataset:
    """`columns` pairs a role with a header, for any table that has that header."""
    named: dict[str, list[str]] = {}
    for role, header in columns:
        if role not in ROLE_TYPES:
            raise UserError("error.unknown_role", role=role, roles=list(ROLE_TYPES))
        named.setdefault(role, []).append(header)
    dataset = Dataset(named=named, crs=crs)
    for path in dict.fromkeys(map(main_file, paths)):
        dataset = replace(dataset, tables=tuple(dataset._with_file(path, progress, ())))
    for role, header in columns:
        found = [find_columns(table.headers, header) for table in dataset.tables]
        if not any(found):
            raise UserError(
                "error.unknown_header", header=header, role=role, files=[path.name for path in dataset.paths]
            )
        if role not in REPEATABLE and max(map(len, found)) > 1:
            raise UserError("error.one_column_only", header=header, role=role)
    return replace(dataset, tables=tuple(vetted(_joined(dataset.tables, named), named)))
