"""The family and kind of a water main, from what its ledger says of its material and joint."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.tables.common.vocabulary import material_code, meanings, plain, words

# Codes that a variety or a joint may follow with no gap, as in DIPGX, DK and HIVPRR.
_FAMILY_CODE = re.compile(r"^(dcip|dip|hivp|vp|d(?=(?:gx|ns|[akt])$))")


@dataclass(frozen=True)
class Material:
    """What a main is made of. Kinds of one family are related, but differ in leaks, life and seismic class."""

    family: str  # DIP, CIP, VP, ACP, PE, Steel, Stainless or Copper; else the name as `plain` spells it; "" if blank
    variety: str = ""  # HIVP or PVCO of VP; HPPE, which is fused, of PE
    joint: str = ""  # A, T, K, NS, GX or S of DIP; TS, RR or RRL of VP; welded or threaded of Steel

    @property
    def kind(self) -> str:
        """A code such as DIP-K, HIVP or HIVP-RR. It is the family where no more is known."""
        return "-".join(filter(None, (self.variety or self.family, self.joint)))

    @property
    def codes(self) -> tuple[str, ...]:
        """The keys to try in a table by material, the most exact first."""
        jointed = f"{self.family}-{self.joint}" if self.joint else ""
        return tuple(dict.fromkeys(filter(None, (self.kind, jointed, self.variety, self.family))))

    @property
    def is_known(self) -> bool:
        return self.family in meanings("water_materials").values()

    @property
    def first_laid(self) -> int:
        """The first year in which this kind was made; 0 if that is not known."""
        years = _vocabulary()["first_laid"]
        return int(next((years[code] for code in self.codes if code in years), 0))

    @property
    def is_obsolete(self) -> bool:
        return any(code in _vocabulary()["last_laid"] for code in self.codes)

    def could_be_laid(self, year: float) -> bool:
        """Whether this kind was being made in that year."""
        first, last = (
            next((table[code] for code in self.codes if code in table), year)
            for table in (_vocabulary()["first_laid"], _vocabulary()["last_laid"])
        )
        return bool(first <= year <= last)


@lru_cache(maxsize=1 << 12)
def read_material(name: str, joint: str = "") -> Material:
    """The Material of a name such as DIP(K) or 耐衝撃性硬質塩化ビニル管. A joint column outweighs the name."""
    if not plain(name) or plain(name) in words("unknown"):
        return Material("")
    known, family = _vocabulary(), material_code(name)
    if not Material(family).is_known:
        family = _first_named(known["families"], name) or _glued_family(name) or family
    varieties, joints = (known[section].get(family, {}) for section in ("varieties", "joints"))
    return Material(
        family,
        _first_named(varieties, name) or _first_named(varieties, joint),
        _first_named(joints, joint) or _first_named(joints, name),
    )


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((RESOURCES / "vocabulary" / "materials.toml").read_text(encoding="utf-8"))


def _latin_words(text: str) -> list[str]:
    """In lower case, and without accents."""
    return re.findall(r"[a-z]+\d*", re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold())


def _glued_family(name: str) -> str:
    found = _FAMILY_CODE.match("".join(_latin_words(name)[:1]))
    return "" if found is None else "VP" if found[0].endswith("vp") else "DIP"


def _first_named(entries: dict[str, list[str]], text: str) -> str:
    """The first code that has one of its words in the text, or ""."""
    # A size such as 100A leaves no word, and one that follows a word, as in GX75, is dropped too.
    alone = _latin_words(re.sub(r"(?<![A-Za-z\d])\d+[Aa]\b", " ", unicodedata.normalize("NFKC", text)))
    latin = {part for word in alone for each in (word, word.rstrip("0123456789")) for part in _FAMILY_CODE.split(each)}
    for code, spellings in entries.items():
        if any(word.casefold() in latin if word.isascii() else word in plain(text) for word in spellings):
            return code
    return ""
