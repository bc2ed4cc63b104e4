import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from pipecare_gui.core.text import LANGUAGES
from pipecare_gui.ui.shell import help as viewer
from pipecare_gui.ui.shell.help import guide_pages, show_guide

PAGES = {
    "start": "# Getting started\n\nSee [sewers](grades.md).\n\n![The window](pictures/1-data.png)\n",
    "grades": "# Sewers\n\n" + "A span wears.\n\n" * 80 + "## Risk line\n\nText.\n\n" + "More.\n\n" * 80,
    "breaks": "# 事故\n次に**「実行」**を\n押して\nください。\n\n![gone](pictures/none.png)![out](../secret.png)\n",
}


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch):
    picture = QImage(1366, 720, QImage.Format.Format_RGB32)
    picture.fill(Qt.GlobalColor.red)
    for language in LANGUAGES:
        (tmp_path / language / "pictures").mkdir(parents=True)
        picture.save(str(tmp_path / language / "pictures" / "1-data.png"))
        for name, markdown in PAGES.items():
            (tmp_path / language / f"{name}.md").write_text(markdown, encoding="utf-8")
    picture.save(str(tmp_path / "secret.png"))
    monkeypatch.setattr(viewer, "GUIDE", tmp_path)
    made = QWidget()
    qtbot.addWidget(made)
    return made


def listed(guide):
    rows = [guide.contents.item(row) for row in range(guide.contents.count())]
    return [row.text() for row in rows if not row.isHidden()]


def test_it_opens_at_the_page_asked_for_with_the_contents_in_reading_order(window):
    guide = show_guide(window, "en", "grades")
    assert listed(guide) == ["Getting started", "事故", "Sewers"]
    assert guide.contents.currentItem().text() == "Sewers"
    assert guide.view.toPlainText().startswith("Sewers")
    assert show_guide(window, "en", "no such page") is guide
    assert guide.page == "start"


def test_another_language_replaces_the_open_guide(window):
    english = show_guide(window, "en", "start")
    japanese = show_guide(window, "ja", "start")
    assert (english.isVisible(), japanese.isVisible()) == (False, True)
    assert japanese.windowTitle() == "PipeCare 使い方ガイド"


def test_links_lead_to_pages_and_headings_and_back(window):
    guide = show_guide(window, "en", "start")
    assert [guide.view.paper.find(word).charFormat().fontUnderline() for word in ("See", "sewers")] == [False, True]
    guide.view.anchorClicked.emit(QUrl("grades.md#risk-line"))
    assert guide.view.cursorForPosition(guide.view.viewport().rect().topLeft()).blockNumber() in (80, 81)
    guide.back.click()
    assert (guide.page, guide.back.isEnabled()) == ("start", False)


@pytest.mark.parametrize("link", ["https://localhost/grades.md", "file:grades.md", "../ja/grades.md"])
def test_other_links_are_not_followed(window, link):
    guide = show_guide(window, "en", "start")
    guide.view.anchorClicked.emit(QUrl(link))
    assert guide.page == "start"


@pytest.mark.parametrize("width", [700, 1100])
def test_pictures_fit_the_width(window, qtbot, width):
    guide = show_guide(window, "en", "start")
    guide.resize(width, 700)
    qtbot.wait(20)
    shown = guide.view.viewport().grab().toImage()
    red = max(sum(shown.pixel(x, y) == 0xFFFF0000 for x in range(shown.width())) for y in range(100, 300, 20))
    assert red == pytest.approx(shown.width() - 40, abs=2)
    assert guide.view.horizontalScrollBar().maximum() == 0


def test_japanese_is_set_without_stray_marks_or_missing_pictures(window):
    assert show_guide(window, "ja", "breaks").view.toPlainText().strip() == "事故\n次に「実行」を押してください。"


def test_search_narrows_the_contents_and_marks_the_words(window, qtbot):
    guide = show_guide(window, "en", "start")
    qtbot.keyClicks(guide.search, "RISK line")
    assert (listed(guide), guide.page, len(guide.view.extraSelections())) == (["Sewers"], "grades", 1)
    qtbot.keyClick(guide.search, Qt.Key.Key_Return)
    assert guide.isVisible()
    qtbot.keyClicks(guide.search, "zzz")
    assert guide.nothing.isVisible()


def test_a_missing_guide_says_so(window, monkeypatch, tmp_path):
    monkeypatch.setattr(viewer, "GUIDE", tmp_path / "gone")
    assert "Install PipeCare again" in show_guide(window, "en", "start").view.toPlainText()


def test_the_real_guide_has_the_same_pages_in_each_language_and_links_only_to_pages():
    assert list(guide_pages("ja")) == list(guide_pages("en"))
    for language in LANGUAGES:
        for name, markdown in guide_pages(language).items():
            assert markdown.startswith("# "), name
            assert set(re.findall(r"\]\(([\w-]+)\.md", markdown)) <= set(viewer.READING_ORDER), name
            pictures = re.findall(r"\]\((pictures/[^)]+)\)", markdown)
            assert all((viewer.GUIDE / language / each).is_file() for each in pictures), name
