"""Sense checks: cells that can be read, but cannot be right."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A length this long, and this many times the table's median, is taken to be in millimetres.
_LONGEST_METRES, _TIMES_THE_MEDIAN = 7500.0, 200.0


def senseless(values: Mapping[str, NDArray[Any]]) -> Iterator[tuple[NDArray[Any], str, str]]:
    """The rows that fail each check, the role to point at, and the key of the cause."""
    years = {
        role: values[role] // 10_000 for role in ("installed", "inspected", "date", "year", "cleaned") if role in values
    }
    if "installed" in years and "inspected" in years:
        yield years["installed"] > years["inspected"], "installed", "laid_after_inspected"
    for role, year in years.items():
        yield year > date.today().year, role, "laid_in_future" if role == "installed" else "in_future"
    if "length_m" in values and (known := values["length_m"][~np.isnan(values["length_m"])]).size:
        longest = max(_LONGEST_METRES, _TIMES_THE_MEDIAN * float(np.median(known)))
        yield values["length_m"] > longest, "length_m", "other_unit"
