"""The unit of a column of lengths or diameters, where its header gives none or an unlikely one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.vocabulary import header_unit, mentions
from pipecare_gui.tables.values.ambiguities import Ambiguities
from pipecare_gui.tables.values.numbers import METRES

DEGREES = "degrees"
INCHES = ("in", "inch", "inches")
_METRIC = ("mm", "cm", "m", "km")
# A median outside the first two figures suggests another unit, and one outside the last two is taken to be in it.
_USUAL_SIZES = {"m": (1.0, 3000.0, 0.9, 8000.0), "km": (0.0, 150.0, 0.0, 150.0), "mm": (5.0, np.inf, 5.0, np.inf)}
_LIKELY_UNITS = {"m": ("km", "mm"), "km": ("km", "m"), "mm": ("m", "mm")}
# Nominal bores that are usual in one unit and not in the others.
_BORES = {"in": (2, 3, 4, 6, 8, 12, 14, 18, 21, 24, 36), "cm": (7.5, 10, 15, 35, 45)}


def find_unit(sizes: NDArray[Any], wanted: str, header: str, imperial: bool, ambiguities: Ambiguities) -> str:
    """The unit of the bare numbers in a column, or DEGREES. `sizes` are its values as the header alone gives them."""
    stated = header_unit(header)
    if stated and stated not in _METRIC:
        return stated
    median = float(np.median(sizes))
    typical = f"{median * METRES[wanted] / METRES[stated or wanted]:,.6g}"
    if not stated and wanted == "mm" and (sizes <= 72).mean() >= 0.95:
        for unit, bores in _BORES.items():
            if np.isin(sizes, bores).mean() >= 0.4:
                return ambiguities.ask("unit", unit, typical, ("mm", "cm", "in"), sure=unit == "in")
    if not stated and wanted == "m":
        # 0.01 degrees is a kilometre, while 0.01 km would be a short pipe. A GIS never works lengths out in km.
        if np.quantile(sizes, 0.9) < (0.05 if mentions(header, "computed") else 0.01):
            return ambiguities.ask("unit", DEGREES, typical, (DEGREES, "km", "m"))
        if imperial and median >= 1:
            return ambiguities.ask("feet", "ft" if header.isascii() else "m", typical)
    least, most, surely_less, surely_more = _USUAL_SIZES[wanted]
    if least <= median <= most or (stated == "km" == wanted and median < 1000):
        return stated or wanted
    guess = stated or (wanted if surely_less <= median <= surely_more else _LIKELY_UNITS[wanted][median > most])
    return ambiguities.ask("unit", guess, typical, _METRIC)
