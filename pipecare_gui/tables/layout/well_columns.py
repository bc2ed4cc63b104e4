"""A log with its wells, or the steps of its tests, side by side: a column, or a set of columns, for each."""

import re
import unicodedata

from pipecare_gui.tables.common.vocabulary import mentions, plain
from pipecare_gui.tables.layout.clues import made_header, surely_named, titles
from pipecare_gui.tables.layout.headers import Header, is_unit
from pipecare_gui.tables.layout.shapes import Fold, View
from pipecare_gui.tables.values.dates import years_in

_MEASURES = {"rate", "specific_capacity", "drawdown", "static_level", "pumping_level"}
_OF_A_WELL = {*_MEASURES, "date", "event", "cleaned", "cost", "remarks"}
_STEP = re.compile(r"第?\d+段階?目?|(?:step|stage)[ _]?\d+", re.IGNORECASE)
_WELL_NAME = re.compile(
    r"[^\s_(・:]+?(?:水源[地井]?|号井戸?|井戸|取水井|号(?!井))"
    r"|\b(?:well|borehole|bore|bh|no\.?|w)[ #-]?(?:\d+[a-z]?|[a-z])(?![a-z\d])",
    re.IGNORECASE,
)


def find_wells_across(view: View) -> Fold | None:
    """The fold that gives each well's or each step's readings rows of their own."""
    splits = [_split(header) for header in view.headers]
    if sum(bool(_STEP.search(header)) for header in view.headers) > 1 and not any(name for name, _ in splits):
        return _fold(
            [_without(_STEP, header) for header in view.headers], "step" if view.headers[0].isascii() else "段階"
        )
    if any(not name and "well_id" in surely_named(stem) for name, stem in splits):
        return None
    if not any(name and surely_named(stem) & _MEASURES for name, stem in splits):
        # Under nothing but the wells' names, the title says what was measured.
        said = next(
            (text for text in (*titles(view), view.sheet.name) if "specific_capacity" in surely_named((text,))), ""
        )
        unit = re.search(r"\([^()]*/[^()]*\)", unicodedata.normalize("NFKC", said))
        measure = (made_header(view, "specific_capacity") + (unit[0] if unit else ""),)
        splits = [(name, measure if name and said and all(map(is_unit, stem)) else stem) for name, stem in splits]
    return _fold(splits, made_header(view, "well_id"))


def _fold(splits: list[tuple[str, tuple[str, ...]]], label_header: str) -> Fold | None:
    wells: dict[str, dict[str, int]] = {}
    stems: dict[str, tuple[str, ...]] = {}
    for column, (name, stem) in enumerate(splits):
        if name and stem:
            stems.setdefault(key := plain("".join(stem)), stem)
            wells.setdefault(name, {}).setdefault(key, column)
    measured = {key for key, stem in stems.items() if surely_named(stem) & _MEASURES}
    wells = {name: own for name, own in wells.items() if own.keys() & measured}
    if not any(sum(key in own for own in wells.values()) > 1 for key in measured):
        return None
    keys = [key for key in stems if any(key in own for own in wells.values())]
    sets = tuple(tuple(own.get(key, -1) for key in keys) for own in wells.values())
    return Fold(tuple("\n".join(stems[key]) for key in keys), sets, label_header, tuple(wells))


def _without(name: re.Pattern[str], header: Header) -> tuple[str, tuple[str, ...]]:
    """What the pattern finds in a header, or "", and the rest of it."""
    parts = [unicodedata.normalize("NFKC", part) for part in header.parts]
    for at, part in enumerate(parts):
        if found := name.search(part):
            rest = re.sub(r"\(\s*\)|^[\s_:・-]+|[\s_:・-]+$", "", part.replace(found[0], "", 1))
            return found[0], tuple(filter(None, [*parts[:at], rest, *parts[at + 1 :]]))
    return "", header.parts


def _split(header: Header) -> tuple[str, tuple[str, ...]]:
    """The name of a well in a header, or "", and the rest of it."""
    if (found := _without(_WELL_NAME, header))[0]:
        return found
    parts = [unicodedata.normalize("NFKC", part) for part in header.parts]
    # Any name will do in a row of its own, unless it is of a time or a step.
    others = [part for part in parts if not is_unit(part) and not surely_named((part,)) & _OF_A_WELL]
    stem = tuple(part for part in parts if part not in others)
    if len(others) == 1 and stem and not years_in(others[0]) and not mentions(others[0], "not_a_well"):
        return others[0], stem
    return "", header.parts
