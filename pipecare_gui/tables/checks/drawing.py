"""The shapes of a table's records, from wherever it has them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.geo.layer import Layer
from pipecare_gui.tables.checks.lengths import settle_lengths
from pipecare_gui.tables.layout.recognise import Layout
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.values.ambiguities import Ambiguities
from pipecare_gui.tables.values.columns import TypedColumn
from pipecare_gui.tables.values.geometries import points_at


@dataclass(frozen=True, eq=False)
class Loan:
    """Lines that other tables lend to a ledger by id."""

    layer: Layer  # by row of the ledger's sheet
    whole: NDArray[Any]  # by row: it is the only one of its id, so that the line is as long as it is
    lenders: tuple[str, ...]  # their titles


@dataclass(frozen=True)
class Drawing:
    layer: Layer | None  # by row of the sheet
    typed: dict[tuple[str, int], TypedColumn]  # with the lengths that the lines give
    layout: Layout  # in which a length that has no column points at the shape or the id
    remarks: tuple[Text, ...] = ()


def drawing_of(
    view: View,
    layout: Layout,
    rows: NDArray[Any],
    typed: Mapping[tuple[str, int], TypedColumn],
    own: Layer | None,
    loan: Loan | None,
) -> Drawing:
    """`typed` and `own`, the shapes in the table's own column, are by record. `rows` are those of the records."""
    typed, roles, remarks = dict(typed), layout.roles, list[Text]()
    if own is None and "x" in roles and "y" in roles:
        x, y = (typed[role, roles[role][0]].values for role in "xy")
        own = points_at(x, y, view.sheet.source.crs)
    if own is not None:
        layer, drawn = own.spread(rows, len(view.sheet.cells)), own.metres.lengths()
    elif loan is not None:
        layer, drawn = loan.layer, np.where(loan.whole, loan.layer.metres.lengths(), np.nan)[rows]
        found = int(layer.shapes.present[rows].sum())
        remarks.append(
            Text("gis.lent" if found else "gis.not_lent", count=found, rows=len(rows), layers=list(loan.lenders))
        )
    else:
        return Drawing(None, typed, layout)
    if layout.kind is not None and "length_m" in layout.kind.roles:
        column = (roles.get("length_m") or roles.get("geometry") or roles["pipe_id"])[0]
        given, asked = typed.get(("length_m", column)), Ambiguities(layout.answers.get(column, {}))
        lengths = settle_lengths(given, drawn, bool(layer.crs), view.headers[column], asked)
        typed["length_m", column], remarks = lengths.column, [*remarks, *lengths.remarks]
        layout = replace(layout, roles={**roles, "length_m": (column,)})
    return Drawing(layer, typed, layout, tuple(remarks))
