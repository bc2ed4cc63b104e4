"""Matching the ids of one table to those of another."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.common.lookup import factorize, places_in
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.values.identifiers import as_typed

_NUMBER = re.compile(r"0*(\d+)(?:\.0+)?")
_GROUPED = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.0+)?")
_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_DASHES = str.maketrans("‐‑–—―−ー", "-------")


def id_keys(ids: Iterable[str]) -> NDArray[Any]:
    """Ids without differences of width or spacing."""
    keys = ids.tolist() if isinstance(ids, np.ndarray | pd.Series) else list(ids)
    if not (joined := "".join(keys)).isascii() or " " in joined:
        keys = [each if each.isascii() and " " not in each else _narrow(each) for each in keys]
    return np.fromiter(keys, object, len(keys))


def _narrow(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split())


def _loose(key: str) -> str:
    found = _NUMBER.fullmatch(key.replace(",", "") if _GROUPED.fullmatch(key) else key)
    return found[1] if found else as_typed(key) or _ZEROS.sub("", plain(key).translate(_DASHES).lstrip("'"))


def match_places(keys: NDArray[Any], known: NDArray[Any]) -> NDArray[np.intp]:
    """Where each key first comes in `known`, or -1.

    Excel drops leading zeros, so 7 finds 007, 3-7 finds 03-007, and m7 finds M7, if that is the one candidate.
    So too 1,032 and 1032.0 find 1032, and 3月7日 finds 3-7.
    """
    places = np.where(keys == "", -1, places_in(keys, known))
    if (strays := (places < 0) & (keys != "")).any():
        candidates: dict[str, int] = {}
        for at, key in enumerate(known.tolist()):
            first = candidates.setdefault(loose := _loose(key), at)
            if not key or (first >= 0 and known[first] != key):
                candidates[loose] = -1
        codes, distinct = factorize(keys[strays])
        places[strays] = np.array([candidates.get(_loose(key), -1) for key in distinct])[codes]
    return places


def match_keys(keys: NDArray[Any], known: NDArray[Any]) -> NDArray[Any]:
    """Each key as `known` spells it."""
    places, matched = match_places(keys, known), keys.copy()
    matched[places >= 0] = known[places[places >= 0]]
    return matched


def share_joined(keys: NDArray[Any], known: NDArray[Any]) -> float:
    """Of the keys that are not blank, the share that `known` has."""
    keys = keys[keys != ""]
    return float((match_places(keys, known) >= 0).mean()) if len(keys) else 0.0
