"""The names of the usual defects, and the other words that a survey writes."""

import tomllib
from functools import cache

from pipecare_gui.core.paths import RESOURCES


@cache
def defect_vocabulary() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((RESOURCES / "vocabulary" / "defects.toml").read_text(encoding="utf-8"))


def usual_defects() -> list[str]:
    return list(defect_vocabulary()["names"])
