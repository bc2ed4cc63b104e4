"""A Dataset as plain data, for the project file. docs/reading.md describes the format, which is kept for ever."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.geo.crs import named as system_named
from pipecare_gui.tables.dataset import READING, Dataset
from pipecare_gui.tables.formats.grid import Sheet, Source
from pipecare_gui.tables.formats.sheets import read_source
from pipecare_gui.tables.layout.parts import cut
from pipecare_gui.tables.layout.recognise import DOUBTS, DoubtedKey, Layout
from pipecare_gui.tables.layout.roles import Roles
from pipecare_gui.tables.layout.shapes import Added, Fold, Shape
from pipecare_gui.tables.schema import KINDS, REPEATABLE, ROLE_TYPES
from pipecare_gui.tables.table import Edits, Table, read_table
from pipecare_gui.tables.values.ambiguities import options_of

FORMAT = 1
# For each way of adding a column: whether it is made from others, and whether each of those has a label.
_ADDED = {"marks": (True, True), "date": (True, True), "renewed": (True, False), "row": (False, False)}
_ADDED |= {"day": (True, True), "laid": (True, True), **dict.fromkeys(("down", "bore", "kind"), (True, False))}
_LABELLED = ("label", "year")
_T = TypeVar("_T")


def pack(dataset: Dataset) -> tuple[dict[str, Any], dict[str, bytes]]:
    """A description that JSON can hold, and the bytes of each file under the name that the description gives it."""
    files, blobs = [], {}
    for number, source in enumerate(dict.fromkeys(table.source.source for table in dataset.tables), 1):
        tables = [table for table in dataset.tables if table.source.source is source]
        blobs[name := f"source-{number}"] = source.content
        files.append(
            {
                "path": tables[0].source.path.as_posix(),
                "content": name,
                "pasted": source.pasted,
                "update": source.update,
                "edition": source.edition,
                **({"crs": source.crs} if source.crs else {}),
                "tables": [_pack_table(table) for table in tables],
            }
        )
    named = {role: list(headers) for role, headers in dataset.named.items()}
    return {"format": FORMAT, "files": files, "named": named, "materials": dict(dataset.materials)}, blobs


def _pack_table(table: Table) -> dict[str, Any]:
    layout, edits, fold = table.layout, table.edits, table.layout.shape.fold
    return {
        "sheet": table.source.name,
        "corner": list(table.source.corner),
        "size": list(table.source.cells.shape),
        "header_row": layout.header_row,
        "header_rows": layout.shape.depth,
        "fold": fold and _with_lists(asdict(fold)),
        "added": [_with_lists(asdict(each)) for each in layout.shape.added],
        "kind": layout.kind and layout.kind.name,
        "roles": pack_roles(layout.roles),
        "chosen": layout.chosen,
        "linked_to": str(layout.linked_to),
        "answers": pack_answers(layout.answers),
        "doubted": layout.doubted and [list(layout.doubted.columns), layout.doubted.reason],
        "corrections": [[row, column, text] for (row, column), text in sorted(edits.cells.items())],
        "left_out": sorted(edits.left_out),
    }


def _with_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_lists(each) for key, each in value.items()}
    return [_with_lists(each) for each in value] if isinstance(value, tuple) else value


def pack_roles(roles: Roles) -> dict[str, list[int]]:
    return {role: list(columns) for role, columns in roles.items()}


def pack_answers(answers: Mapping[int, Mapping[str, str]]) -> list[list[Any]]:
    return [[column, *answer] for column, own in sorted(answers.items()) for answer in sorted(own.items())]


class DamagedDescription(ValueError):
    pass


@contextmanager
def _checking() -> Iterator[None]:
    """Only round the reading of the description, so that a fault of our own in reading the tables shows as one."""
    try:
        yield
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise DamagedDescription(repr(error)) from None


def unpack(description: Any, blobs: Mapping[str, bytes], progress: Progress = silent) -> Dataset:
    """Raises DamagedDescription, or UserError for a file that cannot be read, if either is damaged."""
    with _checking():
        _require(of_type(int, description["format"]) == FORMAT)
        named = {role: list(texts(headers)) for role, headers in description["named"].items()}
        _require(named.keys() <= ROLE_TYPES.keys())
        materials = unpack_materials(description["materials"])
        tables, files = [], of_type(list, description["files"])
    for index, file in enumerate(files):
        with _checking():
            _require("\0" not in of_type(str, file["path"]))
            path, entries = Path(file["path"]), of_type(list, file["tables"])
            source = Source(
                of_type(bytes, blobs[file["content"]]),
                of_type(bool, file["pasted"]),
                _whole(file["update"]),
                _whole(file["edition"]),
                system_named(of_type(str, file.get("crs", ""))),
            )

        def report(share: float, step: Text, done: int = index) -> None:
            progress((done + READING * share) / len(files), step)

        sheets = {sheet.name: sheet for sheet in read_source(path, source, report)}
        check = partial(report, 1.0, Text("step.checking", file=path.name))
        for entry in entries:
            with _checking():
                part = _part(sheets[entry["sheet"]], entry)
                layout, edits = _layout(entry, part), _edits(entry, part, materials)
            tables.append(read_table(part, layout, check, edits))
    return Dataset(named=named, materials=materials).settled(tables)


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError("damaged description")


def of_type(wanted: type[_T], value: Any) -> _T:
    _require(isinstance(value, wanted) and (wanted is bool or not isinstance(value, bool)))
    return value


def _whole(value: Any, below: int = 1 << 31, least: int = 0) -> int:
    _require(least <= of_type(int, value) < below)
    return int(value)


def texts(values: Any) -> tuple[str, ...]:
    return tuple(of_type(str, each) for each in of_type(list, values))


def _columns(values: Any, width: int, least: int = 0) -> tuple[int, ...]:
    return tuple(_whole(each, width, least) for each in of_type(list, values))


def unpack_materials(entry: Any) -> dict[str, str]:
    return {of_type(str, key): of_type(str, name) for key, name in of_type(dict, entry).items()}


def unpack_roles(entry: Any, kind: str | None, width: int) -> Roles:
    roles = {role: _columns(columns, width) for role, columns in of_type(dict, entry).items()}
    _require(roles.keys() <= set(KINDS[kind].roles if kind is not None else ()))
    _require(all(len(own) == 1 or (own and role in REPEATABLE) for role, own in roles.items()))
    return roles


def unpack_answers(entry: Any, width: int) -> dict[int, dict[str, str]]:
    answers: dict[int, dict[str, str]] = {}
    for column, topic, option in of_type(list, entry):
        _require(option in options_of(topic))
        answers.setdefault(_whole(column, width), {})[topic] = option
    return answers


def _part(sheet: Sheet, entry: Any) -> Sheet:
    (top, left), (height, width) = _columns(entry["corner"], 1 << 31), _columns(entry["size"], 1 << 31, 1)
    _require(top + height <= sheet.cells.shape[0] and left + width <= sheet.cells.shape[1])
    return cut(sheet, top, left, top + height, left + width)


def _layout(entry: Any, part: Sheet) -> Layout:
    height, width = part.cells.shape
    header_row, fold, added = _whole(entry["header_row"], height), None, []
    if (own := entry["fold"]) is not None:
        sets = tuple(_columns(each, width, -1) for each in of_type(list, own["sets"]))
        fold = Fold(
            texts(own["headers"]),
            sets,
            of_type(str, own["year_header"]),
            texts(own["years"]),
            of_type(bool, own["keep_empty"]),
            of_type(bool, own.get("skip_zeros", False)),
        )
        _require(bool(sets) and all(len(each) == len(fold.headers) and max(each) >= 0 for each in sets))
        _require(len(fold.years) in (0, len(sets)))
        width += len(fold.headers) + bool(fold.years) - len({column for each in sets for column in each} - {-1})
    for own in of_type(list, entry["added"]):
        column = Added(
            of_type(str, own["how"]), of_type(str, own["header"]), _columns(own["columns"], width), texts(own["labels"])
        )
        if column.how in _LABELLED:
            _require(not column.columns and len(column.labels) == 1)
        else:
            has_columns, has_labels = _ADDED[column.how]
            _require(bool(column.columns) == has_columns and len(column.labels) == has_labels * len(column.columns))
        _require(column.how != "day" or len(column.columns) == 2)
        added.append(column)
        width += 1
    doubted = None
    if (own := entry.get("doubted")) is not None:
        columns, reason = of_type(list, own)
        _require(reason in DOUBTS and bool(columns))
        doubted = DoubtedKey(_columns(columns, width), reason)
    return Layout(
        header_row,
        None if entry["kind"] is None else KINDS[entry["kind"]],
        unpack_roles(entry["roles"], entry["kind"], width),
        of_type(bool, entry["chosen"]),
        Shape(_whole(entry["header_rows"], header_row + 2, 1), fold, tuple(added)),
        unpack_answers(entry["answers"], width),
        of_type(str, entry["linked_to"]),
        doubted,
    )


def _edits(entry: Any, part: Sheet, materials: Mapping[str, str]) -> Edits:
    (top, left), (height, width) = part.corner, part.cells.shape
    cells = {
        (_whole(row, top + height, top), _whole(column, left + width, left)): of_type(str, text)
        for row, column, text in of_type(list, entry["corrections"])
    }
    return Edits(cells, frozenset(_columns(entry["left_out"], top + height, top)), materials)
