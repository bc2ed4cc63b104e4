"""Cleanings that a log tells of in words: in its column of events, or among its remarks."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from pipecare_gui.tables.common.vocabulary import plain, words
from pipecare_gui.tables.values.dates import date_or_none

BEFORE, AFTER = -1, 1
SIDES = {BEFORE: re.compile("前|before|^pre"), AFTER: re.compile("後|after|^post")}
_CLEANING = (
    "洗浄|洗井|清掃|浚渫|さらえ|改修|更生|再生|薬品|ブラッシ|スワビ|clean|rehab|regenerat|redevelop|acid|jetting|brush"
)
_NOT_DONE = re.compile("予定|計画|中止|未実施|見送|なし|無し|せず|不要|planned|cancel|^no|without")
_TEST = re.compile("試験|測定|点検|test|inspect|measur")

# A remark may be about anything, so it must say more than an event need.
_IN_A_REMARK = re.compile(
    "洗浄|洗井|浚渫|さらえ|ブラッシ|スワビ|井戸?内?の?(?:清掃|改修|更生|再生)|"
    "clean|rehab|regenerat|redevelop|jetting|acidi[sz]"
)
_ONLY_WISHED = re.compile(
    "予定|計画|中止|未実施|未洗浄|見送|延期|なし|無し|せず|ない|要|検討|推奨|見積|望ま|すべき|来年|次回|次年|"
    r"\b(?:no|not|without|due|needs?|needed|should|next|to be)\b|"
    "plan|cancel|postpon|requir|recommend|consider|schedul|quot"
)
_OTHER_THING = re.compile(
    "(?:ポンプ|流量計|水位計|計器|センサー?|ろ過[機池器]?|濾過[機池器]?|ろ材|配水池|着水井|タンク|水槽|配管|導水管|揚水管|逆)"
    r"[のを]?(?:分解)?洗浄|(?:pump|meter|sensor|probe|filter|tank|pipe|site)s? (?:was |were )?clean|"
    r"clean\w* (?:of )?(?:the )?(?:pump|meter|sensor|probe|filter|tank|pipe|site)|clean (?:water|sample)"
)
_SIDE_OF_A_REMARK = {BEFORE: re.compile("[浄井渫]直?前|before|pre-?clean"), AFTER: re.compile("後|after|post-?clean")}
_CLAUSES = re.compile(r"[、。,;\n]|\.\s")
_DATE = re.compile(
    r"(?:(?:[shr]|昭和|平成|令和)\s?(?:\d{1,2}|元)|(?:19|20)\d\d)(?:年度?|[./-](?=\d))(?:\d{1,2}[月./-]?){0,2}日?"
)
_NUMBERED = re.compile(r"(?:第|no\.?\s?|well\s?)(\d+)(?![\d回段])|(\d+)号")


def read_event(text: str) -> tuple[bool, int]:
    """Whether the words tell of a cleaning, and on which side of it a test in the same row was made."""
    key = plain(text)
    if key in words("yes"):
        return True, 0
    if not re.search(_CLEANING, key) or _NOT_DONE.search(key):
        return False, 0
    side = next((side for side, pattern in SIDES.items() if pattern.search(key)), 0 if _TEST.search(key) else AFTER)
    return side != BEFORE, side


@dataclass(frozen=True)
class Remark:
    """One that tells of a cleaning."""

    side: int  # of a test in the same row; 0 where it does not say
    date: int | None  # yyyymmdd, where it gives one
    wells: frozenset[str]  # that it names


def read_remark(text: str, wells: Collection[str]) -> Remark | None:
    """`wells` are the names in the log."""
    whole = unicodedata.normalize("NFKC", text).lower()
    for clause in _CLAUSES.split(whole):
        done = re.sub("(?:異常|問題)(?:なし|無し)", "", _OTHER_THING.sub("", clause))
        if _IN_A_REMARK.search(done) and not _ONLY_WISHED.search(done):
            side = next((side for side, pattern in _SIDE_OF_A_REMARK.items() if pattern.search(done)), 0)
            when = _DATE.search(done)
            return Remark(side, date_or_none(when[0].upper().rstrip("./-")) if when else None, _named(whole, wells))
    return None


def _named(text: str, wells: Collection[str]) -> frozenset[str]:
    """By its whole name, or by its number, as 2号 for 第2水源."""
    numbers = {int(first or second) for first, second in _NUMBERED.findall(text)}

    def is_named(well: str) -> bool:
        own = re.findall(r"\d+", plain(well))
        return int(own[0]) in numbers if len(own) == 1 else not plain(well).isascii() and plain(well) in plain(text)

    return frozenset(filter(is_named, wells))
