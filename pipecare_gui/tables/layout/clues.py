"""What a sheet's headers and titles say, for those that look for its shape."""

from collections.abc import Sequence

from pipecare_gui.tables.common.vocabulary import LAST_RESORT
from pipecare_gui.tables.layout.headers import ranks
from pipecare_gui.tables.layout.shapes import View

# The headers of the columns that are made, in English and in Japanese. Each names its role.
_MADE = {
    "inspected": "調査年度", "year": "年度", "grade": "判定", "breaks": "漏水件数", "specific_capacity": "比湧出量",
    "date": "年月日", "pipe_id": "管路番号", "well_id": "井戸名", "renewed": "改築済", "rank": "ランク",
    "installed": "布設年度", "material": "管種", "diameter_mm": "口径", "length_m": "延長", "use": "用途",
    "what_broke": "漏水箇所",
}  # fmt: skip


def surely_named(parts: Sequence[str]) -> set[str]:
    """The roles that a header names, leaving out those that it only might."""
    found = ranks(tuple(parts))
    return {role for role, rank in found.items() if rank < LAST_RESORT}


def roles_in(view: View) -> set[str]:
    return {
        role for at, header in enumerate(view.headers) if at not in view.used_up for role in surely_named(header.parts)
    }


def made_header(view: View, role: str) -> str:
    """The header for a column that is made for a role, in the language of the others."""
    return role if all(header.isascii() for header in view.headers) else _MADE[role]


def titles(view: View) -> list[str]:
    """The cells above the table, the nearest first."""
    above = view.sheet.cells[: view.header_row + 1][::-1][:12]
    names = {part for header in view.headers for part in header.parts}
    return [
        text for row in above for cell in row if isinstance(cell, str) and (text := cell.strip()) not in names if text
    ]


def surroundings(view: View) -> str:
    """The names of the file and the sheet, the titles and the headers, as one text."""
    return " ".join([view.sheet.title, *titles(view), *view.headers])
