"""Matching the ids of one table to those of another."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.tables.vocabulary import plain

_NUMBER = re.compile(r"0*(\d+)(?:\.0+)?")
_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_DASHES = str.maketrans("‐‑–—―−ー", "-------")


def id_keys(ids: Iterable[str]) -> NDArray[Any]:
    """Ids without differences of width or spacing."""
    return np.array([each if each.isascii() and " " not in each else _narrow(each) for each in ids], dtype=object)


def _narrow(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split())


def _loose(key: str) -> str:
    found = _NUMBER.fullmatch(key)
    return found[1] if found else _ZEROS.sub("", plain(key).translate(_DASHES).lstrip("'"))


def match_keys(keys: NDArray[Any], known: NDArray[Any]) -> NDArray[Any]:
    """Each key as `known` spells it.

    Excel drops leading zeros, so 7 finds 007, 3-7 finds 03-007, and m7 finds M7, if that is the one candidate.
    """
    strays = ~pd.Index(keys).isin(known)
    if not strays.any():
        return keys
    candidates: dict[str, str | None] = {}
    for key in pd.unique(known):
        loose = _loose(key)
        candidates[loose] = None if loose in candidates else key
    matched = keys.copy()
    matched[strays] = [candidates.get(_loose(key)) or key for key in keys[strays]]
    return matched
