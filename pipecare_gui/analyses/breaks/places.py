"""Routes and districts: their names in the ledger, and finding those names in a repair book."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from pipecare_gui.analyses.common.groups import district_codes
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.design import MAX_CLASSES
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain, words
from pipecare_gui.tables.stack import Stack

# Text beyond this many characters is no longer an address.
_LONGEST_ADDRESS = 120
_NO_NAME = frozenset(["0", "その他", "other"])
_LOT = re.compile(r"\d+(?![\d丁条区号]).*|(?:地内|地先|付近).*")
_HOUSE = re.compile(r"^\d[\w/-]*,?\s+")
_ROAD_WORDS = {
    "street": "st", "avenue": "ave", "road": "rd", "drive": "dr", "crescent": "cres", "boulevard": "blvd",
    "court": "ct", "crt": "ct", "place": "pl", "lane": "ln", "north": "n", "south": "s", "east": "e", "west": "w",
}  # fmt: skip
_LOCAL_ROAD = re.compile(r"^[市町村区]道|号?線$|号$")
_DISTRICT_WORDS = re.compile(r"^(?:大字|字)|地区$")
_CHOME = {f"{kanji}丁目": f"{digit}丁目" for digit, kanji in enumerate("一二三四五六七八九", 1)}


def name_places(mains: Stack) -> None:
    """Gives the ledger `route` and `district` columns of names, which are "" where it has none.

    With no column of districts they come from the addresses, and a street in an address stands for a missing route.
    """
    areas = [mains.text(header) for header in finest_area(mains)]
    located = _each(mains["address"], _without_number)
    is_street = bool(len(located)) and all(map(str.isascii, set(located)))
    nothing = np.full(len(mains), "", dtype=object)
    mains["district"] = _each(areas[0] if areas and areas[0] is not None else nothing if is_street else located, _named)
    mains["route"] = _each(located if is_street and not mains.has("route") else mains["route"], _named)


def finest_area(mains: Stack) -> list[str]:
    """The header of the column that divides the town most finely, if there is one.

    Ways of dividing a town overlap, and in back-tests several together ranked worse than one.
    """
    columns = {header: mains.text(header) for header in mains.headers("area")}
    sizes = {header: district_codes(names).max() for header, names in columns.items() if names is not None}
    return sorted(sizes, key=lambda header: (sizes[header] >= MAX_CLASSES, -sizes[header]))[:1]


def route_codes(mains: Stack) -> Array | None:
    """Codes from 0, with a main that has no route as one of its own. None where no two mains share a route."""
    codes = district_codes(mains["route"])
    codes[codes < 0] = codes.max() + 1 + np.arange(np.count_nonzero(codes < 0))
    return codes if codes.max() + 1 < len(codes) else None


def match_routes(breaks: Stack, mains: Stack) -> tuple[Array, Array]:
    """The route of each main and of each break, as codes from 0; -1 for none that the ledger has.

    A route whose mains were all left out, as abandoned ones are, still has a code.
    """
    listed = [table.frame["route"].to_numpy() for table in mains.tables if "route" in table.frame]
    names = np.concatenate([mains["route"], *(_each(factorize(each)[1], _named) for each in listed)])
    of_names, of_breaks = _match(names, [breaks["route"], breaks["address"], breaks["remarks"]], _loose_route)
    return of_names[: len(mains)], of_breaks


def match_districts(breaks: Stack, mains: Stack) -> tuple[Array, Array]:
    """The same for districts, by whichever of the ledger's ways of dividing the town the book names most often."""
    texts = [each for each in map(breaks.text, breaks.headers("area")) if each is not None]
    texts += [_each(breaks["address"], _without_number), breaks["address"]]
    ways = [mains["district"], *(each for each in map(mains.text, mains.headers("area")) if each is not None)]
    matches = [_match(_each(names, _named), texts, _loose_district) for names in ways]
    return max(matches, key=lambda match: np.count_nonzero(match[1] >= 0))


def _match(names: Array, columns: Iterable[Array], loose: Callable[[str], str]) -> tuple[Array, Array]:
    """A break takes its name from the first of `columns` that is one of the ledger's `names`, or holds one."""
    codes = district_codes(names)
    exact = {plain(name): code for name, code in dict(zip(names.tolist(), codes.tolist(), strict=True)).items() if name}
    alike: dict[str, int] = {}
    for name, code in dict(zip(names.tolist(), codes.tolist(), strict=True)).items():
        if name and (key := loose(name)):
            alike[key] = code if alike.get(key, code) == code else -1
    # A bare number or a single character would be found in addresses that have nothing to do with it.
    inside = {
        key + ending: code
        for key, code in (alike | exact).items()
        if code >= 0 and len(key) > 1 and not key.isdigit()
        for ending in (("号", "線") if key not in exact and _like_a_lot(key) else ("",))
    }
    lengths = sorted({len(key) for key in inside}, reverse=True)

    def find(text: str, is_a_name: bool) -> int:
        may_be_short = is_a_name or not _like_a_lot(plain(text))
        code = exact.get(plain(text), alike.get(loose(text), -1) if may_be_short else -1) if text else -1
        for spelling in (plain(text), loose(text)) if text and code < 0 else ():
            if (code := _last_inside(spelling[:_LONGEST_ADDRESS], inside, lengths)) >= 0:
                break
        return code

    found = None
    for column in columns:
        own = _each(column, partial(find, is_a_name=found is None)) if exact else np.full(len(column), -1)
        found = own if found is None else np.where(found < 0, own, found)
    assert found is not None
    return codes, found.astype(np.int64)


def _like_a_lot(key: str) -> bool:
    """本町52 is short for the route 本町52号線, but in an address it is lot 52 of 本町."""
    return key[-1:].isdigit() and not key.isascii()


def _last_inside(text: str, names: dict[str, int], lengths: list[int]) -> int:
    """The code of the name that ends last, since an address starts with the town's own name; of those, the longest."""
    for end in range(len(text), 1, -1):
        for start in (end - length for length in lengths if length <= end):
            splits_number = text[max(start - 1, 0) : start + 1].isdigit() and start > 0
            splits_number |= end < len(text) and text[end - 1 : end + 1].isdigit()
            if text[start:end] in names and not splits_number:
                return names[text[start:end]]
    return -1


def _each(values: Array, change: Callable[[str], object]) -> Array:
    codes, distinct = factorize(values)
    return np.array([change(each) for each in distinct], dtype=object)[codes]


def _named(name: str) -> str:
    return "" if plain(name) in words("unknown") | _NO_NAME else name


def _without_number(address: str) -> str:
    """大字宮下 of 大字宮下344番地先, and King St of 12 King St."""
    text = unicodedata.normalize("NFKC", address).strip()
    return _HOUSE.sub("", text).split(",")[0] if text.isascii() else _LOT.sub("", text).strip()


def _loose_route(name: str) -> str:
    """Without 村道 and 号線, and with Street as St."""
    if name.isascii():
        return "".join(_ROAD_WORDS.get(word, word) for word in re.findall(r"\w+", name.casefold()))
    return _LOCAL_ROAD.sub("", plain(name)).removeprefix("第")


def _loose_district(name: str) -> str:
    text = _DISTRICT_WORDS.sub("", plain(name)).replace("ヶ", "ケ")
    for kanji, digit in _CHOME.items():
        text = text.replace(kanji, digit)
    return text
