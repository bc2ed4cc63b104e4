"""The units of a well log, as written in a cell or else in its header."""

import re
import unicodedata
from dataclasses import dataclass

from pipecare_gui.core.text import Text

_VOLUMES = {
    "m³": (1.0, "m3|m\\^3|立方メートル|立米|トン|t|kl|cbm"),
    "L": (0.001, "l|リットル|lit(?:re|er)s?"),
    "gal": (0.003785411784, "gal(?:lons?)?"),
    "m²": (1.0, "m2"),
}
_TIMES = {"day": (1, "日|d"), "hour": (24, "時|h"), "minute": (1440, "分|min"), "second": (86_400, "秒|s")}
_SHORT = {"gpm": "gal/min", "gpd": "gal/d", "lps": "l/s", "lpm": "l/min", "cmd": "m3/d", "cmh": "m3/h"}
_LENGTHS = {"mm": 0.001, "cm": 0.01, "ft": 0.3048, "feet": 0.3048, "m": 1.0}
_MULTIPLES = {"百万": 1e6, "万": 1e4, "千": 1e3, "million": 1e6, "thousand": 1e3}


@dataclass(frozen=True)
class Unit:
    """Of specific capacity."""

    volume: str
    time: str
    length: str

    @property
    def size(self) -> float:
        """In m³ a day for each metre."""
        return _VOLUMES[self.volume][0] * _TIMES[self.time][0] / _LENGTHS[self.length]

    @property
    def rate_size(self) -> float:
        """Of the pumping rate that goes with it, in m³ a day."""
        return self.size * _LENGTHS[self.length]

    @property
    def rate_label(self) -> Text:
        return Text("wells_unit.area", volume=self.volume, time=Text(f"wells_unit.{self.time}"))

    @property
    def label(self) -> Text:
        key = "wells_unit.area" if self.volume == "m²" else "wells_unit.capacity"
        return Text(key, volume=self.volume, time=Text(f"wells_unit.{self.time}"), length=self.length)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("_", " ")
    return re.sub("|".join(_SHORT), lambda found: _SHORT[found[0]], text)


def capacity_unit(*texts: str, length: str | None = None) -> Unit | None:
    """From the first text that names a flow. `length` is that of the levels, for a pumping rate."""
    for text in map(_plain, texts):
        for volume, (_, volumes) in _VOLUMES.items():
            for time, (_, times) in _TIMES.items():
                if re.search(rf"(?<![a-z])(?:{volumes})\s*(?:/|毎|per| )\s*\(?(?:m\s*[/・·*]\s*)?(?:{times})", text):
                    return Unit(volume, time, length or ("ft" if re.search("ft|foot", text) else "m"))
    return None


def is_volume(header: str) -> bool:
    """Whether it gives m³ in all, or for a month, and so no rate."""
    return capacity_unit(header) is None and bool(re.search(r"m3|m\^3|立方メートル|立米|月", _plain(header)))


def length_unit(*texts: str) -> str:
    found = (re.search(r"(?<![a-z])(mm|cm|ft|feet|m)(?![a-z\d])", _plain(text)) for text in texts)
    return next((each[1].replace("feet", "ft") for each in found if each), "m")


def metres(*texts: str) -> float:
    return _LENGTHS[length_unit(*texts)]


def money_multiple(*texts: str) -> float:
    """1,000 for 千円. A cell that says 円 is in yen, whatever its header."""
    for text in map(_plain, texts):
        if found := re.search("|".join([*_MULTIPLES, "円"]), text):
            return _MULTIPLES.get(found[0], 1.0)
    return 1.0
