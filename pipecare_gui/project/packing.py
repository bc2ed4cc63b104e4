"""Results as JSON and raw numbers.

Sentences are stored as they read in each language, so that they still read when a later version words things anew.
"""

import math
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pipecare_gui.core.text import LANGUAGES, Text, as_saved, render
from pipecare_gui.report.stored import STORED

_NUMBERS = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "|b1"}
_LONG_LIST = 50


class Packer:
    """Each value that JSON lacks becomes an object with one key, which names its sort."""

    def __init__(self) -> None:
        self.numbers = bytearray()

    def pack(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, Text):
            return {"text": {"key": value.sort, **{language: render(value, language) for language in LANGUAGES}}}
        if isinstance(value, np.ndarray) and value.dtype.kind in _NUMBERS:
            kind, start = _NUMBERS[value.dtype.kind], len(self.numbers)
            self.numbers += value.astype(kind).tobytes()
            return {"numbers": [kind, start, value.size, *value.shape[1:]]}
        if isinstance(value, dict):
            return {"map": {key: self.pack(each) for key, each in value.items()}}
        if isinstance(value, Path):
            return {"path": str(value)}
        if isinstance(value, bytes):
            return {"utf8": value.decode("utf-8")}
        if is_dataclass(value):
            name = next(name for name, each in STORED.items() if each is type(value))
            return {name: {each.name: self.pack(getattr(value, each.name)) for each in fields(value)}}
        if len(value) > _LONG_LIST and isinstance(value[0], str | Text):
            places: dict[Any, int] = {}
            codes = np.array([places.setdefault(each, len(places)) for each in value])
            return {"coded": [[self.pack(each) for each in places], self.pack(codes)]}
        return [self.pack(each) for each in value]


def unpack(value: Any, numbers: bytes) -> Any:
    """Raises ValueError, TypeError or LookupError where `value` is not what a Packer writes."""
    if isinstance(value, list):
        return [unpack(each, numbers) for each in value]
    if not isinstance(value, dict):
        return value
    ((sort, content),) = value.items()
    match sort:
        case "float":
            return float(content)
        case "text":
            return as_saved(str(content["key"]), {language: str(content[language]) for language in LANGUAGES})
        case "numbers" if content[0] in _NUMBERS.values():
            return np.frombuffer(numbers, content[0], content[2], content[1]).reshape(-1, *content[3:])
        case "map":
            return {key: unpack(each, numbers) for key, each in content.items()}
        case "path":
            return Path(content)
        case "utf8":
            return content.encode("utf-8")
        case "coded":
            distinct, codes = unpack(content, numbers)
            return np.array(distinct, dtype=object)[codes]
    return STORED[sort](**{key: unpack(each, numbers) for key, each in content.items()})
