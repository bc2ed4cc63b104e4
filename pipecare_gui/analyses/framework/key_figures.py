"""Making the key figures of a Report."""

import math
from collections.abc import Mapping
from typing import Any

from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import KeyFigure

# A number, or its value with the low and high ends of its range. None is not known.
Estimate = float | Mapping[str, Any] | None


def _parts(estimate: Estimate) -> tuple[float, float, float]:
    parts = (
        [estimate[each] for each in ("value", "low", "high")]
        if isinstance(estimate, Mapping)
        else [estimate, None, None]
    )
    value, low, high = (math.nan if each is None else float(each) for each in parts)
    return value, low, high


def key_figure(key: str, estimate: Estimate, **about: Any) -> KeyFigure:
    """A figure to compare from year to year, labelled by changes.KEY in the catalogue.

    `about` are the label's parameters, such as the year or the group. They also tell figures of one key apart.
    """
    names = {name: Text("group.all") if (name, each) == ("group", "all") else each for name, each in about.items()}
    return KeyFigure("/".join([key, *map(str, about.values())]), Text(f"changes.{key}", **names), *_parts(estimate))


def headline(label: Text, estimate: Estimate, unit: Words, note: Words = "", decimals: int | None = None) -> KeyFigure:
    """A figure that opens a page in large type."""
    return KeyFigure(label.key, label, *_parts(estimate), unit=unit, note=note, decimals=decimals)
