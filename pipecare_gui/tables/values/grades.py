"""Grades, however they are typed, and those that are not on the column's scale."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

from pipecare_gui.tables.common.vocabulary import plain, words

ROMAN = "ⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩ"
SOUND = "劣化なし"
# Between the labels of a row that has a mark in more than one column.
SEVERAL = " + "
_TYPED = dict(zip(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"], ROMAN, strict=True))
_LIKE_AN_I = str.maketrans("l|ιі", "iiii")
_SCALE_NAME = re.compile(r"^(?:緊急度|健全度|判定|ランク|grade|class|rank)[\s:]*(?=[\dA-Z(]{1,4}\)?$)", re.IGNORECASE)
_WITH_MEANING = re.compile(r"([IVX]{1,4}|\d)\s*[(:][^\x00-\x7f]+\)?")
_RARE, _RARE_URGENCY, _USUAL = 0.02, 0.05, 0.8


def grade_label(text: str) -> str:
    """Ⅲ for III, ｉｉｉ, lll and 緊急度Ⅲ; 3 for ３ and 3.0."""
    if SEVERAL in text:
        raise ValueError(text)
    text = _SCALE_NAME.sub("", " ".join(unicodedata.normalize("NFKC", text).split()))
    if found := _WITH_MEANING.fullmatch(text) or re.fullmatch(r"\((\w{1,4})\)", text):
        text = found[1]
    # A capital L is a grade of its own, as in L, M, H.
    key = plain(text) if "L" in text else plain(text).translate(_LIKE_AN_I)
    return _TYPED.get(key, re.sub(r"^(\d+)\.0+$", r"\1", text))


def family(label: str) -> str:
    if len(label) == 1 and label in ROMAN:
        return "roman"
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", label):
        return "number"
    if re.fullmatch("[A-Za-z]{1,2}[0-9+-]?", label):
        return "letter"
    return "sound" if plain(label) in words("sound") else "word"


def is_grade(text: str) -> bool:
    """Whether it is a grade whatever its header."""
    return SEVERAL not in text and (family(grade_label(text)) in ("roman", "sound") or plain(text) in words("grades"))


def settle(counts: Mapping[str, int], header: str) -> dict[str, str | None]:
    """One spelling for each label of a column, and None for a rare one that is off its scale."""
    families, total = Counter[str](), sum(counts.values())
    for label, count in counts.items():
        families[family(label)] += count
    usual = max(("roman", "number", "letter"), key=lambda name: families[name])
    has_scale = families[usual] > 0 and families[usual] + families["sound"] >= _USUAL * total
    romans = usual == "roman" and families[usual] > 0
    sound = [label for label in counts if family(label) == "sound"]
    commonest = {plain(label): label for label in sorted(counts, key=lambda label: counts[label])}
    numbers = [float(label) for label in counts if family(label) == "number" and counts[label] > _RARE * total]

    def settled(label: str) -> str | None:
        rare, kind = counts[label] <= max(1, _RARE * total), family(label)
        if kind == "sound":
            return SOUND if romans or len(set(map(plain, sound))) > 1 else commonest[plain(label)]
        if romans and kind == "number" and label in ("1", "2", "3", "4", "5"):
            label, kind = ROMAN[int(label) - 1], "roman"
        if kind == "roman" and ("緊急度" in plain(header) or SOUND in counts):
            # 緊急度 stops at Ⅲ, though some towns write Ⅳ where others write 劣化なし.
            few = counts.get(label, 1) <= max(1, _RARE_URGENCY * total)
            beyond = ROMAN.index(label) >= (3 if sound else 4) and counts.get("Ⅳ", 0) <= max(1, _RARE * total)
            return None if few and beyond else label
        if has_scale and rare and kind != usual and plain(label) not in words("grades"):
            return None
        if has_scale and rare and kind == "number" and numbers and float(label) > max(2 * max(numbers), 8):
            return None
        return commonest.get(plain(label), label)

    return {label: settled(label) for label in counts}
