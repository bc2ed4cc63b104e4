"""The user guide, which is resources/guide/LANGUAGE/*.md. It shows nothing from anywhere else."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from PySide6.QtCore import QRegularExpression, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QImageReader,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QTextEdit, QWidget

from pipecare_gui.analyses.catalogue import PACKAGES
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.text import Text, render
from pipecare_gui.ui.widgets import box, button, label

GUIDE = RESOURCES / "guide"
READING_ORDER = ("start", "data", "request", *PACKAGES, "map", "project", "install")
_PAGE = Qt.ItemDataRole.UserRole
_WIDE = r"[\u3000-\u9fff\uff00-\uffef]"
_LINE_BREAK_IN_JAPANESE = re.compile(rf"^([^#|\n].*{_WIDE})\n *(?={_WIDE})", re.M)


def guide_pages(language: str) -> dict[str, str]:
    """The Markdown of each page, in reading order."""
    files = {path.stem: path for path in sorted((GUIDE / language).glob("*.md"))}
    names = [name for name in READING_ORDER if name in files] + [name for name in files if name not in READING_ORDER]
    return {name: files[name].read_text(encoding="utf-8") for name in names}


def _title(markdown: str) -> str:
    heading = re.search(r"^#+ +(.+)", markdown, re.M)
    return heading[1].strip() if heading else ""


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _matches(document: QTextDocument, wanted: str | QRegularExpression) -> Iterator[QTextCursor]:
    found = document.find(wanted)
    while not found.isNull():
        yield found
        found = document.find(wanted, found)


def _colour_links(block: QTextBlock) -> None:
    """Qt would give them Windows' accent colour, which may be black."""
    look = QTextCharFormat()
    look.setForeground(QColor("#0072b2"))
    look.setFontUnderline(True)
    for part in block.textFormats():
        if part.format.isAnchor():
            cursor = QTextCursor(block)
            cursor.setPosition(block.position() + part.start)
            cursor.setPosition(block.position() + part.start + part.length, QTextCursor.MoveMode.KeepAnchor)
            cursor.mergeCharFormat(look)


def _rule(table: QTextTable) -> None:
    look = table.format().toTableFormat()
    look.setBorder(0)
    look.setCellSpacing(0)
    look.setCellPadding(5)
    look.setTopMargin(6)
    look.setBottomMargin(6)
    table.setFormat(look)
    for row, column in product(range(table.rows()), range(table.columns())):
        cell = table.cellAt(row, column)
        edge = cell.format().toTableCellFormat()
        edge.setBottomBorder(1)
        edge.setBottomBorderStyle(look.BorderStyle.BorderStyle_Solid)
        edge.setBottomBorderBrush(QColor("#b9c6d2"))
        if row == 0:
            edge.setBackground(QColor("#e8f2f9"))
        cell.setFormat(edge)


class _Paper(QTextDocument):
    """Its pictures come from the guide's folder alone, scaled here because Qt's own scaling makes text ragged."""

    def __init__(self, folder: Path, view: QTextBrowser) -> None:
        super().__init__(view)
        self._folder, self._view = folder, view

    def picture_file(self, name: str) -> Path | None:
        path = self._folder / name
        return path if re.fullmatch(r"pictures/[\w-]+\.png", name) and path.is_file() else None

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        # A null picture would send Qt to look for the file itself.
        blank = QImage(1, 1, QImage.Format.Format_Mono)
        blank.fill(1)
        return blank

    def fit_pictures(self) -> None:
        room = max(100, self._view.viewport().width() - 2 * round(self.documentMargin()))
        ratio = self._view.devicePixelRatioF()
        for found in list(_matches(self, "\ufffc")):
            look = found.charFormat().toImageFormat()
            if (path := self.picture_file(look.name())) is None:
                found.removeSelectedText()
                continue
            picture = QImageReader(str(path)).read().convertToFormat(QImage.Format.Format_RGB32)
            width = min(room, picture.width())
            scaled = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            self.addResource(QTextDocument.ResourceType.ImageResource, QUrl(look.name()), scaled)
            look.setWidth(width)
            look.setHeight(scaled.height() / ratio)
            found.setCharFormat(look)

    def typeset(self, markdown: str) -> None:
        # Markdown turns a line break into a space, which Japanese does not have.
        joined = 1
        while joined:
            markdown, joined = _LINE_BREAK_IN_JAPANESE.subn(r"\1", markdown)
        features = QTextDocument.MarkdownFeature
        self.setMarkdown(markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        self.setDocumentMargin(20)
        # Nor does Markdown see **bold** that starts or ends with a Japanese bracket.
        for found in list(_matches(self, QRegularExpression(r"\*\*.+?\*\*"))):
            bold = found.charFormat()
            bold.setFontWeight(QFont.Weight.Bold)
            found.insertText(found.selectedText()[2:-2], bold)
        for block in _blocks(self):
            self._space(block)
            _colour_links(block)
        for frame in self.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _rule(frame)
        self.fit_pictures()

    def _space(self, block: QTextBlock) -> None:
        cursor, look = QTextCursor(block), block.blockFormat()
        if look.headingLevel():
            look.setTopMargin(16 if block.position() else 0)
            look.setBottomMargin(6)
            colour = QTextCharFormat()
            colour.setForeground(QColor("#1f3a5f"))
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            cursor.mergeCharFormat(colour)
        elif cursor.currentTable() is None and not look.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            look.setTopMargin(2)
            look.setBottomMargin(3 if block.textList() else 8)
            look.setLineHeight(3, look.LineHeightTypes.LineDistanceHeight.value)
        cursor.setBlockFormat(look)


class _PageView(QTextBrowser):
    def __init__(self, folder: Path) -> None:
        super().__init__(openLinks=False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.paper = _Paper(folder, self)
        self.setDocument(self.paper)
        self.setStyleSheet("QTextBrowser { background: white; font-size: 11pt; }")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.paper.fit_pictures()

    def mark(self, wanted: str) -> None:
        """Highlight every match, and scroll to the next one."""
        marks = []
        for found in _matches(self.paper, wanted):
            mark = QTextEdit.ExtraSelection()
            mark.cursor = found
            mark.format.setBackground(QColor("#ffe680"))
            marks.append(mark)
        self.setExtraSelections(marks)
        if marks and not self.find(wanted):
            self.setTextCursor(marks[0].cursor)


class Guide(QDialog):
    def __init__(self, parent: QWidget, language: str) -> None:
        super().__init__(parent)
        self.language, self.page = language, ""
        self._pages = guide_pages(language)
        self._visited: list[tuple[str, int]] = []
        self.setWindowTitle(self._word("title"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        self.search = QLineEdit(placeholderText=self._word("search"), clearButtonEnabled=True)
        self.search.setAccessibleName(self._word("search"))
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setAccessibleName(self._word("contents"))
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.contents.setSpacing(3)
        self.contents.setStyleSheet("QListWidget::item:selected { background: #0072b2; color: white; }")
        for name, markdown in self._pages.items():
            QListWidgetItem(_title(markdown) or name, self.contents).setData(_PAGE, name)
        self.nothing = label(self._word("nothing_found"), "note")
        self.nothing.hide()
        self.back = button(self._word("back"), "back", self._go_back)
        self.back.setAutoDefault(False)
        self.back.setEnabled(False)
        self.view = _PageView(GUIDE / language)
        side = QWidget()
        side.setFixedWidth(250)
        side.setLayout(box("column", self.search, self.nothing, self.contents, self.back))
        self.setLayout(box("row", side, self.view, margin=8, grow=self.view))
        room = self.screen().availableGeometry()
        self.resize(min(1180, room.width() - 60), min(820, room.height() - 80))

        self.contents.currentItemChanged.connect(lambda item: self.open_page(item.data(_PAGE)) if item else None)
        self.view.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(lambda: self.view.mark(self.search.text().strip()))
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence("Alt+Left"), self, self.back.click)
        if not self._pages:
            self.view.setPlainText(self._word("missing"))

    def _word(self, key: str) -> str:
        return render(Text(f"guide.{key}"), self.language)

    def open_page(self, name: str) -> None:
        """The first page stands in for one that does not exist."""
        name = name if name in self._pages else next(iter(self._pages), "")
        if name == self.page:
            return
        if self.page:
            self._visited.append((self.page, self.view.verticalScrollBar().value()))
        self._show(name)

    def _show(self, name: str) -> None:
        self.page = name
        self.back.setEnabled(bool(self._visited))
        self.contents.setCurrentRow(list(self._pages).index(name))
        self.view.ensurePolished()
        self.view.paper.setDefaultFont(self.view.font())
        self.view.paper.typeset(self._pages[name])
        self.view.moveCursor(QTextCursor.MoveOperation.Start)
        self.view.verticalScrollBar().setValue(0)
        self.view.mark(self.search.text().strip())

    def _go_back(self) -> None:
        name, scrolled = self._visited.pop()
        self._show(name)
        self.view.verticalScrollBar().setValue(scrolled)

    def _follow(self, link: QUrl) -> None:
        name = link.path().removesuffix(".md") or self.page
        if not link.isRelative() or link.host() or name not in self._pages:
            return
        self.open_page(name)
        for block in _blocks(self.view.paper):
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == link.fragment():
                top = self.view.paper.documentLayout().blockBoundingRect(block).top()
                self.view.verticalScrollBar().setValue(round(top))

    def _filter(self, typed: str) -> None:
        wanted = typed.strip().casefold()
        found = [name for name, markdown in self._pages.items() if wanted in markdown.casefold()]
        for row, name in enumerate(self._pages):
            self.contents.setRowHidden(row, name not in found)
        self.nothing.setVisible(not found)
        if found and self.page not in found:
            self.open_page(found[0])
        else:
            self.view.moveCursor(QTextCursor.MoveOperation.Start)
            self.view.mark(typed.strip())


def show_guide(parent: QWidget, language: str, page: str) -> Guide:
    """Open `page` beside the window, in the guide that is already open if its language is right."""
    guide = None
    for each in parent.findChildren(Guide):
        if each.isVisible() and each.language == language:
            guide = each
        else:
            each.close()
    guide = guide or Guide(parent, language)
    guide.search.clear()
    guide.setWindowState(guide.windowState() & ~Qt.WindowState.WindowMinimized)
    guide.show()
    guide.open_page(page)
    guide.view.setFocus()
    guide.raise_()
    guide.activateWindow()
    return guide
