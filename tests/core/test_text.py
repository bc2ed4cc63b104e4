import re
import string
import tomllib
from collections import Counter

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.text import LANGUAGES, Text, catalogue, figure, render


def parameters(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


def test_every_key_is_in_both_languages_once():
    keys = Counter(
        f"{section}.{key}"
        for path in (RESOURCES / "translations").glob("*.toml")
        for section, own in tomllib.loads(path.read_text(encoding="utf-8")).items()
        for key in own
    )
    assert [key for key, count in keys.items() if count > 1] == []
    assert [key for key, wording in catalogue().items() if set(wording) != set(LANGUAGES)] == []


def test_both_languages_take_the_same_parameters():
    differ = [key for key, each in catalogue().items() if parameters(each["ja"]) != parameters(each["en"])]
    # Large sums are counted in millions in one language, and in 万 and 億 in the other.
    of_programme = (f"programme_finding.{key}" for key in ("overdue", "overdue_spread", "needs_action"))
    plural_only = ["gis.unread_in_zip", *of_programme, "wells_headline.wells"]
    assert [key for key in differ if not key.startswith("money.")] == ["common.as_saved", *plural_only]
    # English needs the count only to choose its verb or its plural.
    for each in map(catalogue().get, plural_only):
        assert parameters(each["en"]) == parameters(each["ja"]) | {"count"}


def test_no_japanese_entry_is_an_english_sentence():
    def english(text):
        return text.isascii() and re.search(r"[a-z]{3,} [a-z]{3,}", re.sub(r"\{.*?\}", "", text))

    assert [key for key, each in catalogue().items() if english(each["ja"])] == []


def test_every_key_written_in_the_code_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in (RESOURCES.parent / "pipecare_gui").rglob("*.py"))
    named = set(re.findall(r'\b(?:Text|UserError|word)\(\s*"(\w+\.\w+)"', source))
    assert len(named) > 200
    assert named - set(catalogue()) == set()


@pytest.mark.parametrize("name", ANALYSES)
def test_every_setting_has_its_words(name):
    for setting in ANALYSES[name].settings:
        for words in (setting.label, setting.help, *map(setting.describe, setting.choices)):
            assert render(words, "ja")


def test_a_users_braces_stay_as_they_are():
    assert render(Text("window.saved", file="{0} {file!r}"), "en") == "Saved: {0} {file!r}"


def test_a_settings_key_is_named_on_the_console_only():
    message = Text("error.window_order")
    assert "records (records_from) is" in render(message, "en", console=True)
    assert "records is after" in render(message, "en")
    assert render(Text("window.saved", file="⟦a⟧"), "en") == "Saved: ⟦a⟧"


def test_figures_are_no_more_exact_than_an_estimate():
    assert [figure(each) for each in (0, 0.01234, 3.46, 14.4, 12345.6)] == ["0", "0.012", "3.5", "14", "12,346"]
