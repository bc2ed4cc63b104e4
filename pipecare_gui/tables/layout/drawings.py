"""What the shapes in a table say about its kind."""

from collections.abc import Collection

from pipecare_gui.geo.shapes import LINE, POINT, POLYGON
from pipecare_gui.tables.common.vocabulary import mentions
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.values.geometries import kind_in, own_column

# The shapes that each kind of table can use.
SHAPES_OF = {
    "pipes": (LINE,),
    "inspections": (LINE,),
    "breaks": (POINT,),
    "pipe_lines": (LINE,),
    "other_pipes": (LINE,),
    "backdrop": (LINE, POLYGON),
}
_WIDEST_SEARCHED = 200


def shape_column(view: View) -> tuple[int, int] | None:
    """The column that holds shapes, whatever its header, and their kind."""
    own = own_column(view.sheet)
    columns = range(min(len(view.headers), _WIDEST_SEARCHED)) if own is None else [own]
    return next(((at, kind) for at in columns if (kind := kind_in(view.sheet, view.rows, at))), None)


def layer_name(sheet: Sheet) -> str:
    return sheet.name or sheet.path.stem


def names_service_pipes(sheet: Sheet) -> bool:
    return mentions(layer_name(sheet), "service_pipe") and not mentions(layer_name(sheet), "main")


def drawn_only(view: View, roles: Collection[str]) -> str | None:
    """The kind of a table whose shapes or name show that it is no ledger. `roles` are those it would have as one."""
    found, name = shape_column(view), layer_name(view.sheet)
    if found is None or found[1] == POINT:
        return None
    of_pipes = "material" in roles or "diameter_mm" in roles or mentions(name, "pipe_layer")
    if found[1] == POLYGON or (mentions(name, "backdrop_layer") and not of_pipes):
        return "backdrop"
    # Disused mains that have their years of removal are part of the ledger's history.
    disused = mentions(name, "out_of_service") and not ("removed" in roles and "installed" in roles)
    return "other_pipes" if names_service_pipes(view.sheet) or disused else None
