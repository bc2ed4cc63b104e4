"""A sheet read under a layout: its usable rows, typed, and what is wrong with the others."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.geo.layer import Layer
from pipecare_gui.tables.checks.columns import fill_from_spares, manner_of, read_columns
from pipecare_gui.tables.checks.drawing import Loan, drawing_of
from pipecare_gui.tables.checks.faults import Faults
from pipecare_gui.tables.checks.passed_over import passed_over
from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import cell_text, plain
from pipecare_gui.tables.formats.grid import Sheet, column_letters
from pipecare_gui.tables.layout.drawings import SHAPES_OF
from pipecare_gui.tables.layout.headers import Header, rank
from pipecare_gui.tables.layout.recognise import Layout
from pipecare_gui.tables.layout.rows import ADDED_UP, first_filled, other_rows, shares_of_merged
from pipecare_gui.tables.layout.shapes import View, view_of
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.schema import SEPARATE, role_label
from pipecare_gui.tables.values.ambiguities import Ambiguity
from pipecare_gui.tables.values.columns import TypedColumn, read_column
from pipecare_gui.tables.values.geometries import read_shapes
from pipecare_gui.tables.values.units import DEGREES

KEY_JOINER = "-"


@dataclass(frozen=True)
class Edits:
    """The user's changes. Rows and columns are those of their own file, from 0."""

    cells: Mapping[tuple[int, int], str] = field(default_factory=dict)
    left_out: frozenset[int] = frozenset()
    # From a material as `plain` spells it, to the name of the group that it joins, which may be its own.
    materials: Mapping[str, str] = field(default_factory=dict)

    @property
    def apart(self) -> set[str]:
        return {key for key, name in self.materials.items() if plain(name) == key}


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet  # corrected, and in its shape
    layout: Layout
    headers: list[Header]
    source: Sheet  # as it was read
    edits: Edits
    record_rows: NDArray[Any]  # the rows of `sheet` that are records, usable or not
    # A column for each role but the SEPARATE ones, for all the records. The index is the row in `sheet`.
    records: "pd.DataFrame" = field(default_factory=lambda: pd.DataFrame())
    frame: "pd.DataFrame" = field(default_factory=lambda: pd.DataFrame())  # the same for the usable ones
    problems: tuple[Problem, ...] = ()
    set_aside: tuple[Problem, ...] = ()  # rows that are no fault: totals, notes, and those that newer ones replace
    notices: tuple[Text, ...] = ()  # to check
    remarks: tuple[Text, ...] = ()  # on how it was read
    ambiguities: tuple[tuple[int, Ambiguity], ...] = ()  # each with its column
    passed_over: tuple[int, ...] = ()  # the columns with no role that look as if they matter
    imperial: bool = False  # its diameters are in inches
    made: frozenset[int] = frozenset()  # the columns that are not the sheet's own
    derived: frozenset[int] = frozenset()  # of those, the ones whose cells are not the sheet's own either
    whole: "Table | None" = None  # as it was before newer records replaced some of its rows
    layer: Layer | None = None  # the lines or points of its records, by row of `sheet`
    loan: Loan | None = None  # where those lines come from another table

    @property
    def rows(self) -> int:
        return len(self.record_rows)

    @property
    def missing(self) -> tuple[str, ...]:
        roles = [*self.layout.roles, *(["geometry"] if self.loan else [])]
        return self.layout.kind.missing(roles) if self.layout.kind else ()

    @property
    def kind(self) -> str | None:
        """None unless the table has all that its kind needs."""
        return self.layout.kind.name if self.layout.kind and not self.missing else None

    @cached_property
    def by_fiscal_year(self) -> bool:
        for column in (*self.layout.roles.get("date", ()), *self.layout.roles.get("year", ())):
            cells = [plain(cell_text(cell)) for cell in self.sheet.cells[self.record_rows[:50], column]]
            if any(word in plain(self.headers[column]) for word in ("年度", "fiscal")):
                return True
            if 2 * sum(cell.endswith("年度") or cell.startswith("fy") for cell in cells) > len(cells):
                return True
        return False

    def read(self, column: int, rows: NDArray[Any], cell_type: str) -> NDArray[Any]:
        """Any column, at these rows of the sheet."""
        every = (self.whole or self).record_rows
        manner = manner_of(self.sheet, self.layout, column, self.imperial)
        typed = read_column(self.sheet.cells[every, column], cell_type, self.headers[column], manner)
        values = typed.of_records(np.ones(len(every), dtype=bool)).values[np.searchsorted(every, rows)]
        is_material = cell_type == "text" and column in self.layout.roles.get("material", ())
        return _merged(values, self.edits.materials) if is_material else values

    def letters(self, column: int) -> str:
        """Of the user's own column, or "*" for one that was made from others."""
        if column in self.made:
            return "*"
        return column_letters(self.sheet.place(len(self.sheet.cells) - 1, column)[1])

    def column_name(self, column: int) -> Text:
        return Text("remark.column", header=self.headers[column], letter=self.letters(column))

    def km(self, rows: Collection[int] | None = None) -> float:
        """The length of pipe on these rows of the sheet, or on all, as far as it is known."""
        if "length_m" not in self.records:
            return 0.0
        metres = self.records["length_m"]
        return float((metres if rows is None else metres[metres.index.isin(list(rows))]).sum()) / 1000

    def as_read(self, row: int, column: int) -> str:
        """A cell of the user's file, before any correction."""
        return cell_text(self.source.cells[row - self.source.corner[0], column - self.source.corner[1]])

    def can_correct(self, row: int, column: int) -> bool:
        """Whether a cell of `sheet` is one of the user's own, rather than one that was worked out."""
        return column not in self.derived and not (self.whole and row not in self.records.index)

    def read_again(self, layout: Layout | None = None, edits: Edits | None = None) -> "Table":
        layout = layout or self.layout
        same_rows = (layout.header_row, layout.shape.fold) == (self.layout.header_row, self.layout.shape.fold)
        loan = self.loan if same_rows and layout.kind == self.layout.kind and "pipe_id" in layout.roles else None
        return read_table(self.source, layout, edits=edits or self.edits, loan=loan)

    def missing_labels(self) -> list[Text]:
        return [role_label(role) for role in self.missing]


def _merged(materials: NDArray[Any], groups: Mapping[str, str]) -> NDArray[Any]:
    if not groups:
        return materials
    codes, distinct = factorize(materials)
    return np.array([groups.get(plain(each), each) for each in distinct], dtype=object)[codes]


def _corrected(sheet: Sheet, edits: Edits) -> Sheet:
    cells = sheet.cells.copy() if edits.cells else sheet.cells
    for (row, column), text in edits.cells.items():
        cells[row - sheet.corner[0], column - sheet.corner[1]] = text.strip()
    corrected = replace(sheet, cells=cells)
    if not edits.cells:
        vars(corrected)["filled"] = sheet.filled
    return corrected


def read_table(
    sheet: Sheet,
    layout: Layout,
    check: Callable[[], None] = lambda: None,
    edits: Edits | None = None,
    loan: Loan | None = None,
) -> Table:
    edits = edits or Edits()
    flat = _corrected(sheet, edits)
    view = view_of(flat, layout.header_row, layout.shape)
    derived = view.implied | set(range(len(view.headers))[len(view.headers) - len(layout.shape.added) :])
    table = Table(
        view.sheet,
        layout,
        view.headers,
        sheet,
        edits,
        view.rows,
        notices=sheet.notices,
        made=view.made,
        derived=derived,
        loan=loan,
    )
    kind = layout.kind
    if kind is None or table.missing:
        return table

    typed, imperial = read_columns(view, kind, layout, check)
    shapes = None
    for column in layout.roles.get("geometry", ()):
        shapes, typed["geometry", column] = read_shapes(view.sheet, view.rows, column, SHAPES_OF[kind.name], check)
    spares, filled_in = fill_from_spares(view, kind, layout, typed, imperial)
    check()
    why = other_rows(view, typed) if sheet.layer is None else np.full(len(view.rows), "", dtype=object)
    is_record = why == ""
    rows = view.rows[is_record]
    typed = {key: column.of_records(is_record) for key, column in typed.items() if key[0] not in SEPARATE}
    drawing = drawing_of(view, layout, rows, typed, shapes and shapes.take(np.flatnonzero(is_record)), loan)
    typed = drawing.typed
    values, shared = _values(view, rows, typed, edits)
    check()
    faults = Faults(view, rows)
    faults.find(kind, drawing.layout, typed, values, edits.left_out)
    asked, unsettled = faults.question(kind, layout, values)
    check()

    ambiguities = (*((column, each) for (_, column), read in typed.items() for each in read.ambiguities), *asked)
    if drawing.layer is not None:
        # The lines have given the lengths.
        ambiguities = tuple((at, each) for at, each in ambiguities if each.taken != DEGREES)
    records = pd.DataFrame({role: pd.Series(each, rows, each.dtype) for role, each in values.items()})
    weighty, others = passed_over(view, kind, {**layout.roles, "": spares})
    table = replace(
        table,
        record_rows=rows,
        records=records,
        frame=records if faults.kept.all() else records[faults.kept],
        problems=faults.listed(),
        set_aside=_set_aside(view, flat, why),
        ambiguities=ambiguities,
        passed_over=(*weighty, *others),
        imperial=imperial,
        layer=drawing.layer,
    )
    notices, remarks = _account(table, weighty, others)
    return replace(
        table,
        notices=(*sheet.notices, *faults.notices, *notices, *_assumptions(sheet, layout, view.headers)),
        remarks=(*_remarks(layout, edits, view.headers), *shared, *drawing.remarks, *filled_in, *unsettled, *remarks),
    )


def _account(table: Table, weighty: list[int], others: list[int]) -> tuple[list[Text], list[Text]]:
    """The notices and the remarks on what was guessed, doubted or passed over."""
    title, headers, layout = table.sheet.title, table.headers, table.layout
    notices = [each.notice(title, headers[at]) for at, each in table.ambiguities if each.is_open]
    remarks = [
        outcome for at, each in table.ambiguities if not each.is_open and (outcome := each.outcome(title, headers[at]))
    ]
    if (doubted := layout.doubted) and doubted.reason != "route":
        key = [headers[at] for at in doubted.columns]
        why = Text(f"join.{doubted.reason}")
        if "pipe_id" in layout.roles:
            notices.append(Text("notice.joined_anyway", table=title, header=key, why=why))
        elif doubted.reason == "own_number":
            remarks.append(Text("remark.own_number", header=key))
        else:
            notices.append(Text("notice.not_joined", table=title, header=key, why=why))
    for role in ("installed", "date", "material", "status", "address", "what_broke") if not layout.chosen else ():
        for at in layout.roles.get(role, ()):
            if at not in table.made and rank(role, headers[at]) is None:
                remarks.append(Text("remark.by_values", header=headers[at], role=role_label(role)))
    if weighty:
        notices.append(Text("notice.columns_unused", table=title, columns=[table.column_name(at) for at in weighty]))
    if others:
        remarks.append(Text("remark.columns_unused", columns=[table.column_name(at) for at in others]))
    return notices, remarks


def _values(
    view: View, rows: NDArray[Any], typed: Mapping[tuple[str, int], TypedColumn], edits: Edits
) -> tuple[dict[str, NDArray[Any]], list[Text]]:
    values: dict[str, NDArray[Any]] = {}
    for (role, _), read in typed.items():
        if role in values:
            # A branch number is often blank.
            values[role] = np.where(read.values == "", values[role], values[role] + KEY_JOINER + read.values)
        else:
            values[role] = read.values
    if "material" in values:
        values["material"] = _merged(values["material"], edits.materials)
    remarks = []
    for role, column in typed:
        if role in ADDED_UP and view.merges is not None:
            of_a_pipe = role in ("length_m", "pipe_count")
            pipes = values.get("pipe_id", view.sheet.true_rows(rows)) if of_a_pipe else rows
            shares = shares_of_merged(view, rows, column, pipes, whole=role in ("breaks", "defect_count"))
            values[role] = np.round(values[role] * shares) if role == "pipe_count" else values[role] * shares
            if count := int((shares < 1).sum()):
                remarks.append(Text("remark.shared", header=view.headers[column], count=count))
    return values, remarks


def _set_aside(view: View, flat: Sheet, why: NDArray[Any]) -> tuple[Problem, ...]:
    none, causes = Text("remedy.none"), {each: Text(f"cause.{each}") for each in {*why, "header_row"} if each}
    # A folded row of totals is still one row of the user's.
    places = dict(zip(view.sheet.true_rows(view.rows[why != ""]).tolist(), np.flatnonzero(why != ""), strict=True))
    found = [
        Problem(view.sheet, int(view.rows[at]), first_filled(view.sheet, view.rows[at]), causes[why[at]], none, True)
        for at in places.values()
    ]
    found += [
        Problem(flat, row, first_filled(flat, row), causes["header_row"], none, True) for row in view.repeated.tolist()
    ]
    return tuple(sorted(found, key=lambda each: each.place))


def _assumptions(sheet: Sheet, layout: Layout, headers: list[Header]) -> list[Text]:
    key = [headers[at] for at in layout.roles.get("pipe_id", ())]
    linked = [Text("notice.linked", ledger=layout.linked_to, records=key)] if layout.linked_to and key else []
    # A year from a file's name or a title may be that of the report, rather than that of the survey.
    return linked + [
        Text("notice.year_assumed", table=sheet.title, year=added.labels[0], header=added.header)
        for added in layout.shape.added
        if added.how == "year"
        and added.labels[0]
        and not layout.chosen
        and plain(added.labels[0]) not in plain(sheet.name)
    ]


def _remarks(layout: Layout, edits: Edits, headers: list[Header]) -> list[Text]:
    fold = layout.shape.fold
    remarks = [Text("remark.folded", count=len(fold.sets))] if fold else []
    remarks += [
        Text(f"remark.{added.how}", header=added.header, labels=list(added.labels)) for added in layout.shape.added
    ]
    if len(key := layout.roles.get("pipe_id", ())) > 1:
        remarks.append(Text("remark.key", headers=[headers[at] for at in key]))
    return remarks + ([Text("remark.corrected", count=len(edits.cells))] if edits.cells else [])
