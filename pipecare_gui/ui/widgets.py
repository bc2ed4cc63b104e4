"""Labels, buttons, cards and layouts in the window's style."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QFrame, QLabel, QLayout, QPushButton, QScrollArea, QWidget

# Between cards, and round a page, in pixels.
GAP, PAGE_MARGIN = 10, 14


class _Paragraph(QLabel):
    """Remembers its heights. Each layout asks for them again, and setting the text takes most of the time to draw."""

    def __init__(self) -> None:
        super().__init__()
        self._heights: dict[int, int] = {}

    def setText(self, text: str) -> None:
        self._heights.clear()
        super().setText(text)

    def changeEvent(self, event: QEvent) -> None:
        self._heights.clear()
        super().changeEvent(event)

    def heightForWidth(self, width: int) -> int:
        if width not in self._heights:
            self.ensurePolished()
            self._heights[width] = super().heightForWidth(width)
        return self._heights[width]


def label(text: str = "", look: str = "", wrap: bool = True) -> QLabel:
    """Never rich text, since it may quote the user's cells."""
    made = _Paragraph() if wrap else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("look", look)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def button(text: str, name: str, pressed: Callable[[], object], primary: bool = False) -> QPushButton:
    """An outlined button, or a filled one for the main action of a page. Enter presses it when it has the focus."""
    made = QPushButton(text)
    made.setObjectName(name)
    made.setProperty("look", "primary" if primary else "")
    made.setAutoDefault(True)
    made.clicked.connect(lambda: pressed())
    return made


def link(text: str, name: str, pressed: Callable[[], object]) -> QPushButton:
    made = button(text, name, pressed)
    made.setProperty("look", "link")
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    return made


def tip(text: str) -> str:
    """A tooltip that wraps, and shows any markup in `text` as it is."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>"


class DropDown(QComboBox):
    def __init__(self, name: str, description: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setAccessibleName(description)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(20)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the page past a drop-down must not change a setting."""
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 40)
        super().showPopup()


def box(direction: str, *items: QWidget | QLayout | None, margin: int = 0, grow: object = None) -> QBoxLayout:
    """A "row" or a "column". None is a stretch, and `grow` is the item that takes the spare room."""
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight if direction == "row" else QBoxLayout.Direction.TopToBottom)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, int(item is grow))
        else:
            layout.addWidget(item, int(item is grow))
    return layout


def add_shown(layout: QBoxLayout, widget: QWidget, stretch: int = 0) -> None:
    """Qt would show it only in a later turn."""
    layout.addWidget(widget, stretch)
    widget.show()


def page(layout: QLayout) -> QWidget:
    """A widget that holds a layout, and shows whatever is behind it."""
    made = QWidget()
    made.setObjectName("part")
    made.setLayout(layout)
    return made


def card(title: str, *items: QWidget | QLayout | None, grow: object = None) -> QFrame:
    """A white panel with its items in a column, under the title if there is one."""
    made = QFrame()
    made.setObjectName("card")
    layout = box("column", *([label(title, "heading")] if title else []), *items, grow=grow)
    layout.setContentsMargins(13, 8, 13, 8)
    layout.setSpacing(4)
    made.setLayout(layout)
    return made


def sheet(*items: QWidget | QLayout | None, grow: object = None) -> QBoxLayout:
    """The column that a whole page is laid out in, with the margins and gaps that all pages share."""
    layout = box("column", *items, grow=grow)
    layout.setContentsMargins(PAGE_MARGIN, GAP, PAGE_MARGIN, 2)
    layout.setSpacing(GAP)
    return layout


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    return area


def notice_page(title: str, text: str, *buttons: QPushButton) -> QWidget:
    """What an empty tab shows."""
    labels = label(title, "title"), label(text)
    for each in labels:
        each.setAlignment(Qt.AlignmentFlag.AlignCenter)
    layout = box("column", None, *labels, box("row", None, *buttons, None), None, margin=24)
    layout.setSpacing(16)
    return page(layout)


class Slot(QWidget):
    """Holds one widget at a time."""

    def __init__(self) -> None:
        super().__init__()
        self._layout = box("column")
        self.setLayout(self._layout)
        self.content: QWidget | None = None

    def fill(self, content: QWidget) -> None:
        if self.content is not None:
            self._layout.removeWidget(self.content)
            self.content.hide()
            self.content.deleteLater()
        self.content = content
        add_shown(self._layout, content)
