"""The grades of a survey, and which way they run."""

import re
import tomllib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pipecare_gui.analyses.common.surveys.wording import URGENCY_DIGITS
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.defects.urgency import URGENCIES
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain, words

MAX_GRADES = 10
SOUND = "sound"
URGENCY = (SOUND, "iii", "ii", "i")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
# A scale must account for this share of the cells. A label with fewer than STRAY_SHARE may be a slip.
_COVERS, _STRAY_SHARE = 0.8, 0.03
# The trend with age, in standard errors: enough to go on, and enough to be sure.
_LIKELY, _SURE = 1.6, 3.0


@dataclass(frozen=True)
class Scale:
    names: tuple[str, ...]  # best first
    places: Mapping[str, int]  # of each key on the scale
    basis: str  # "given", "labels", "trend" or "ages"
    trend: float = 0.0  # how surely grades worsen with time in this order, in standard errors

    @property
    def is_urgency(self) -> bool:
        keys = tuple(map(key_of, self.names))
        return keys in (URGENCY, URGENCY[1:]) or self.basis == "urgency"

    @property
    def is_doubtful(self) -> bool:
        return self.trend < (_SURE if self.basis in ("trend", "ages") else -_SURE)

    def read(self, cells: Array) -> Array:
        """The place of each cell; -1 if it is blank or not on the scale."""
        codes, labels = factorize(cells)
        return np.array([self.places.get(key_of(label), -1) for label in labels], dtype=np.int64)[codes]

    def reversed(self) -> "Scale":
        places = {key: len(self.names) - 1 - place for key, place in self.places.items()}
        return Scale(self.names[::-1], places, "given", -self.trend)

    def action_grade(self, typed: str | None) -> int:
        if typed is None:
            return len(self.names) - 1 - self.is_urgency
        place = self.places.get(key_of(typed), 0)
        if place == 0:
            raise UserError("error.grades_action", value=typed, grades=list(self.names[1:]))
        return place


@cache
def _vocabulary() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((RESOURCES / "vocabulary" / "grades.toml").read_text(encoding="utf-8"))


@cache
def _words(name: str) -> tuple[str, ...]:
    return tuple(map(plain, _vocabulary()["words"][name]))


def key_of(label: str) -> str:
    """The same for every spelling of a grade: Ⅲ, III and 緊急度Ⅲ; 2 and 2.0; 劣化なし and 異常なし."""
    key, filler = plain(label), "|".join(_words("filler"))
    if key in words("sound") or key in _words("sound"):
        return SOUND
    key = re.sub(rf"^(?:{filler}):?(?=.)|(?<=.)(?:{filler})$", "", key)
    return re.sub(r"^0*(\d+?)(?:\.0+)?$", r"\1", key)


Trend = Callable[[Scale], float]


def find_scale(
    cells: Array, headers: Sequence[str], trend: Trend, given: Sequence[str] | None, table: list[str]
) -> Scale:
    """By the user's list, else by known labels, else by the trend with age. Failing all, the user is asked."""
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    codes, labels = factorize(cells)
    for count, label in sorted(zip(-np.bincount(codes), labels, strict=True)):
        if label:
            spellings.setdefault(key_of(label), label)
            counts[key_of(label)] -= int(count)
    seen = list(spellings.values())[: MAX_GRADES + 2]
    if not counts:
        raise UserError("error.grades_blank", table=table)
    if given:
        listed = _given(given)
        if _share(counts, listed.places) < 0.5:
            raise UserError("error.grades_unmatched", given=list(given), table=table, seen=seen)
        return replace(listed, trend=trend(listed))

    in_header = any(word in plain(header) for header in headers for word in _words("urgency"))
    for known in (_urgency(counts, spellings, in_header, trend), _in_words(counts, spellings)):
        if known:
            return replace(known, trend=trend(known))
    scale = _in_symbols(counts, spellings, trend) or _by_age(counts, spellings, trend)
    if scale is None or len(scale.names) > MAX_GRADES:
        raise UserError("error.grades_too_many", table=table, count=len(counts), most=MAX_GRADES, seen=seen)
    if len(scale.names) < 2:
        raise UserError("error.grades_only_one", table=table, grade=seen[0])
    if scale.trend < _LIKELY:
        raise UserError("error.grades_order", table=table, seen=list(scale.names), example=",".join(scale.names))
    return scale


def _share(counts: Counter[str], keys: Mapping[str, object] | Sequence[str]) -> float:
    return sum(counts[key] for key in keys) / counts.total()


def _given(names: Sequence[str]) -> Scale:
    places = {key_of(name): place for place, name in enumerate(names)}
    if not 2 <= len(names) <= MAX_GRADES or len(places) < len(names):
        raise UserError("error.grades_list", given=list(names), most=MAX_GRADES)
    return Scale(tuple(names), places, "given")


def _urgency(counts: Counter[str], spellings: dict[str, str], in_header: bool, trend: Trend) -> Scale | None:
    """Ⅰ, Ⅱ and Ⅲ alone are not enough: on other scales Ⅰ is the best. Digits must not go against the trend."""
    places = {key: place for place, key in enumerate(URGENCY)}
    labelled = _share(counts, places) >= _COVERS and (in_header or (SOUND in counts and counts["iv"] <= 1))
    places |= URGENCY_DIGITS if in_header else {}
    own = {places[key]: spellings[key] for key in reversed(spellings) if key in places}
    scale = Scale(tuple(own.get(at, name) for at, name in enumerate(URGENCIES)), places, "urgency")
    if labelled or (in_header and _share(counts, places) >= 1 - _STRAY_SHARE and trend(scale) >= _LIKELY):
        return scale
    return None


def _in_words(counts: Counter[str], spellings: dict[str, str]) -> Scale | None:
    bare = {key: key_of(re.sub(r"^(\d+|[ivx]+(?![a-z]))\W*|(段階)?\W*$", "", key)) for key in counts}
    fitting = []
    for names in _vocabulary()["scales"].values():
        keys = [key_of(name) for name in names]
        places = {key: keys.index(word) for key, word in bare.items() if word in keys}
        own = {places[key]: spellings[key] for key in reversed(spellings) if key in places}
        shown = tuple(own.get(at, name) for at, name in enumerate(names))
        scale = Scale(shown, {word: at for at, word in enumerate(keys)} | places, "labels")
        fitting.append((_share(counts, places), -len(names), scale))
    share, _, scale = max(fitting, key=lambda each: each[:2])
    return scale if share >= 1 - _STRAY_SHARE else None


def _in_symbols(counts: Counter[str], spellings: dict[str, str], trend: Trend) -> Scale | None:
    """Numbers, Roman numerals or letters. A grade that is skipped between two others is kept on the scale."""
    series = [
        ([str(number) for number in range(101)], [str(number) for number in range(101)]),
        (list(_ROMAN), list("ⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩ")),
        (list("abcdefghij"), list("ABCDEFGHIJ")),
    ]
    keys, names = max(series, key=lambda each: _share(counts, each[0]))
    used = [at for at, key in enumerate(keys) if key in counts]
    if not used or _share(counts, [SOUND, *keys]) < _COVERS:
        return None
    # A rare code far from the rest, such as 99, is not a grade.
    for end, neighbour in ((-1, -2), (0, 1)):
        while (
            len(used) > 2 and abs(used[end] - used[neighbour]) > 2 and _share(counts, [keys[used[end]]]) < _STRAY_SHARE
        ):
            used.pop(end)
    if used[-1] - used[0] < MAX_GRADES:
        used = list(range(used[0], used[-1] + 1))

    def in_order(order: list[int], sound: list[str]) -> Scale:
        shown = (*(spellings[key] for key in sound), *(spellings.get(keys[at], names[at]) for at in order))
        return Scale(shown, {key: at for at, key in enumerate([*sound, *(keys[at] for at in order)])}, "trend")

    rising = trend(in_order(used, []))
    scale = in_order(used if rising >= 0 else used[::-1], [SOUND] if SOUND in counts else [])
    return replace(scale, trend=abs(rising) if len(used) > 1 else trend(scale))


def _by_age(counts: Counter[str], spellings: dict[str, str], trend: Trend) -> Scale | None:
    """Words that are not known: those on older spans are taken to be worse."""
    if len(counts) > MAX_GRADES:
        return None

    def lateness(key: str) -> float:
        against_the_rest = Scale(("", ""), dict.fromkeys(counts, 0) | {key: 1}, "ages")
        share = _share(counts, [key])
        return trend(against_the_rest) * ((1 - share) / share) ** 0.5

    keys = sorted(counts, key=lateness)
    scale = Scale(tuple(spellings[key] for key in keys), {key: at for at, key in enumerate(keys)}, "ages")
    # The order was chosen to fit the ages, so some trend comes by chance.
    return replace(scale, trend=trend(scale) - len(keys) ** 0.5)


def trend_in(cells: Array, ages: Array, before: Array, after: Array) -> Trend:
    """From the grades against age, and from the direction in which spans moved between two inspections."""

    def trend(scale: Scale) -> float:
        grade, scores = scale.read(cells), []
        known = (grade >= 0) & np.isfinite(ages)
        if known.sum() > 2 and np.ptp(grade[known]) > 0 and np.ptp(ages[known]) > 0:
            scores.append(np.corrcoef(grade[known], ages[known])[0, 1] * np.sqrt(known.sum() - 1))
        first, second = scale.read(before), scale.read(after)
        if (moves := np.sign(second - first)[(first >= 0) & (second >= 0)]).any():
            scores.append(moves.sum() / np.sqrt(np.count_nonzero(moves)))
        return float(max(scores, key=abs, default=0.0))

    return trend
