"""A table's lengths beside those of its lines."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.values.ambiguities import Ambiguities
from pipecare_gui.tables.values.columns import BLANK, GOOD, TypedColumn

# A length disagrees with its line if it is this many times longer or shorter, and differs by this many metres.
_MAX_RATIO, _MAX_METRES = 1.25, 10.0
# A column is questioned if its typical length is off by this share, or if its disagreements add up to this share.
_MAX_SHARE = 0.04
# Lengths whose ratios to their lines vary less than this were computed from them.
_COMPUTED = 0.01
# How much longer Web Mercator is between Okinawa and northern Europe.
_MERCATOR = (1.08, 2.2)
_FROM_A_GIS = re.compile(r"shape|st_?length")
_FEW_ROWS = 3


@dataclass(frozen=True)
class Lengths:
    column: TypedColumn
    remarks: tuple[Text, ...] = ()


def settle_lengths(
    given: TypedColumn | None, drawn: NDArray[Any], in_metres: bool, header: str, ambiguities: Ambiguities
) -> Lengths:
    """The lines' lengths `drawn` fill in the blanks, and replace a column that was computed in the wrong units.

    `in_metres` is False where the lines' coordinate system is not known, so that they may be the ones that are wrong.
    """
    drawn = np.where(drawn > 0, np.maximum(np.round(drawn, 2), 0.01), np.nan)
    if given is None:
        measured = TypedColumn(drawn, np.where(drawn > 0, GOOD, BLANK).astype(np.int8))
        return Lengths(measured, (Text("gis.lengths_drawn", count=int((drawn > 0).sum())),))
    both, remarks = (given.values > 0) & (drawn > 0), list[Text]()
    replaced = np.zeros(len(drawn), dtype=bool)
    if both.any():
        ours, theirs = given.values[both], drawn[both]
        longer = theirs >= np.median(theirs)
        ratio = float(np.median(ours[longer] / theirs[longer]))
        computed = both.sum() >= _FEW_ROWS and np.median(np.abs(ours / theirs / ratio - 1)[longer]) < _COMPUTED
        off = (np.maximum(ours / theirs, theirs / ours) > _MAX_RATIO) & (np.abs(ours - theirs) > _MAX_METRES)
        worst = int(np.abs(ours - theirs).argmax())
        scaled = abs(ratio - 1) > _MAX_SHARE
        if scaled or np.abs(ours - theirs)[off].sum() > _MAX_SHARE * theirs.sum():
            trusted = in_metres or _MERCATOR[0] < ratio < _MERCATOR[1] or _FROM_A_GIS.search(plain(header))
            shown = int(np.argsort(theirs)[len(theirs) // 2]) if scaled else worst
            guess = "from_lines" if scaled and computed and trusted else "from_column"
            if ambiguities.ask("length", guess, f"{ours[shown]:,.4g} / {theirs[shown]:,.4g} m") == "from_lines":
                replaced, given = drawn > 0, replace(given, ambiguities=())
                if scaled and computed:
                    given = replace(given, values=np.round(given.values / ratio, 2))
            elif scaled and computed:
                drawn = np.round(drawn * ratio, 2)
        elif off.any():
            remarks.append(
                Text("gis.lengths_differ", count=int(off.sum()), header=header, given=ours[worst], drawn=theirs[worst])
            )
    filled = (given.states != GOOD) & (drawn > 0)
    if filled.any() and not (given.values > 0).any():
        # A column in degrees has nothing left to ask about.
        given = replace(given, ambiguities=())
    if filled.any() and not replaced.any():
        remarks.append(Text("gis.lengths_drawn", count=int(filled.sum())))
    column = TypedColumn(
        np.where(filled | replaced, drawn, given.values),
        np.where(filled, GOOD, given.states).astype(np.int8),
        (*given.ambiguities, *ambiguities.raised),
    )
    return Lengths(column, tuple(remarks))
