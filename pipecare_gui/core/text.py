"""Wording that is put into a language only when it is shown.

The catalogue is resources/translations/*.toml, with both languages side by side. Templates use `str.format`, plus:

    {count:n}               a rounded figure with thousands separators
    {year:era}              a year by its Japanese era, as 令和9
    {count:|main|mains}     the singular or the plural
    {parts:sentences}       a list of sentences, as one paragraph
    ⟦ (records_to)⟧         words that only the command line shows, such as a setting's key

A parameter may itself be a Text, or a list, which is joined in the language's own way.
"""

import locale
import math
import os
import re
import string
import sys
import tomllib
from functools import cache
from typing import Any

from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.years import era_name

LANGUAGES = ("ja", "en")
_AS_SAVED = "common.as_saved"
_FOR_THE_CONSOLE = re.compile("⟦(.*?)⟧")


class Text:
    """A catalogue key with its parameters."""

    __slots__ = ("key", "params")

    def __init__(self, key: str, /, **params: Any) -> None:
        self.key = key
        self.params = params

    def __repr__(self) -> str:
        return f"Text({self.key!r}, {self.params!r})"

    @property
    def sort(self) -> str:
        """The key that it was worded from, also once it has been saved."""
        return str(self.params["key"]) if self.key == _AS_SAVED else self.key


def as_saved(key: str, wording: dict[str, str]) -> Text:
    """A Text that has been put into each language already."""
    return Text(_AS_SAVED, key=key, **wording)


# A plain str is the user's own text, and is never translated.
Words = Text | str


@cache
def catalogue() -> dict[str, dict[str, str]]:
    entries: dict[str, dict[str, str]] = {}
    for path in sorted((RESOURCES / "translations").glob("*.toml")):
        for section, keys in tomllib.loads(path.read_text(encoding="utf-8")).items():
            entries.update({f"{section}.{key}": wording for key, wording in keys.items()})
    return entries


def figure(value: float) -> str:
    """An estimate as text: whole from 10 up and two significant digits below, since it is never more exact."""
    if abs(value) >= 10 or value == int(value):
        return f"{value:,.0f}"
    decimals = min(6, 1 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f}"


class _Formatter(string.Formatter):
    def __init__(self, language: str, console: bool) -> None:
        self.language, self.console = language, console

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text):
            return render(value, self.language, self.console)
        if isinstance(value, list | tuple):
            separator = format_spec or catalogue()["common.separator"][self.language]
            if format_spec == "sentences":
                separator = "" if self.language == "ja" else " "
            return separator.join(self.format_field(item, "") for item in value)
        if format_spec == "n":
            return figure(value)
        if format_spec == "era":
            return era_name(int(value))
        if format_spec.startswith("|"):
            _, one, many = format_spec.split("|")
            return one if figure(value) == "1" else many
        return format(value, format_spec)


def render(words: Words, language: str, console: bool = False) -> str:
    if isinstance(words, str):
        return words
    template = catalogue()[words.key][language]
    if "⟦" in template:
        template = _FOR_THE_CONSOLE.sub(r"\1" if console else "", template)
    return _Formatter(language, console).vformat(template, (), words.params)


def system_language() -> str:
    if sys.platform == "win32":
        import ctypes

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    else:
        name = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    return "ja" if name.lower().startswith("ja") else "en"
