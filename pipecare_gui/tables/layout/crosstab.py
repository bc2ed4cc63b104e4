"""A table of lengths with its years, materials, diameters or uses across the top."""

import re
import unicodedata

import numpy as np

from pipecare_gui.tables.common.vocabulary import cell_text, header_key, header_unit, mentions, plain, words
from pipecare_gui.tables.layout.clues import made_header, roles_in, surely_named, surroundings, titles
from pipecare_gui.tables.layout.headers import Header, is_unit, rank
from pipecare_gui.tables.layout.shapes import Fold, View
from pipecare_gui.tables.values.columns import may_say_total
from pipecare_gui.tables.values.dates import date_or_none
from pipecare_gui.tables.values.materials import read_material
from pipecare_gui.tables.values.numbers import BORES, parse_number, split_bore

_USE = re.compile(r"(?:延長)?(導水管|送水管|配水[本支]?管)(?:延長)?")
_UNIT_IN_A_TITLE = re.compile(r"(?:単位\s*:?\s*|\(|\bin )(km|m|ft)\b")
# With no word for length about, a usual figure above this is no count of breaks.
_MAX_COUNT = 60


def find_lengths_across(view: View) -> Fold | None:
    """The fold that gives each length a row of its own, with what its header says in a column."""
    around = surroundings(view)
    if mentions(around, "break_list") or roles_in(view) & {"grade", "well_id", "inspected", "defect_column", "breaks"}:
        return None
    labels = [_label(header) for header in view.headers]
    for role in ("installed", "material", "diameter_mm", "use"):
        own = [at for at, (named, _) in enumerate(labels) if named == role]
        if len(own) < 2:
            continue
        # A column of the unknown, or of "others", stands among them or at either end.
        own += [at for at in range(max(own[0] - 1, 1), min(own[-1] + 3, len(labels))) if labels[at][0] == "other"]
        fixed = [header for at, header in enumerate(view.headers) if at not in own and not may_say_total(header)]
        dated = role == "installed" or any(rank("installed", header) is not None for header in fixed)
        twice = any(surely_named(header.parts) & {role, "length_m"} for header in fixed)
        if dated and not twice and _holds_lengths(view, own, around):
            own.sort()
            names = tuple(labels[at][1] for at in own)
            return Fold(
                (_length_header(view, own),), tuple((at,) for at in own), made_header(view, role), names, False, True
            )
    return None


def _label(header: Header) -> tuple[str, str]:
    """The role whose value a header is, and that value."""
    if found := _USE.fullmatch(header_key(header)):
        return "use", found[1]
    parts = [
        text
        for part in header.parts
        if not is_unit(part) and (text := re.sub(r"\((?:k?m|ft)\)", "", unicodedata.normalize("NFKC", part)).strip())
        if not surely_named((text,)) and not mentions(text, "of_length")
    ]
    text = " ".join(parts)
    if not parts or any(map(may_say_total, parts)):
        return "", ""
    if len(parts) == 1 and date_or_none(text):
        return "installed", text
    bore, rest = split_bore(text)
    if read_material(rest).is_known or mentions(rest, "sewer_material"):
        return "material", f"{parts[0]} φ{parts[-1]}" if parts[-1].isdecimal() else text
    if (bore and not rest) or (text.isdecimal() and int(text) in BORES):
        return "diameter_mm", bore or text
    return ("other" if plain(parts[0]) in words("unknown") | words("others") else ""), text


def _holds_lengths(view: View, columns: list[int], around: str) -> bool:
    figures, unread = [], 0
    for cell in view.sample(columns, 200).flat:
        try:
            figures += [parse_number(cell)[0]] if cell != "" else []
        except ValueError:
            unread += plain(cell_text(cell)) not in words("unknown")
    sizes = np.array([each for each in figures if each])
    if not len(sizes) or 10 * unread > len(figures):
        return False
    return mentions(around, "of_length") or bool(np.median(sizes) > _MAX_COUNT or (sizes % 1 > 0).mean() > 0.3)


def _length_header(view: View, columns: list[int]) -> str:
    texts = (unicodedata.normalize("NFKC", text).casefold() for text in titles(view))
    stated = [
        header_unit(view.headers[columns[0]]),
        *(found[1] for text in texts if (found := _UNIT_IN_A_TITLE.search(text))),
    ]
    unit, name = next(filter(None, stated), None), made_header(view, "length_m").removesuffix("_m")
    return f"{name} ({unit})" if unit else name
