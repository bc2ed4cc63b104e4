"""The look of the window, and small parts that every tab uses."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QFrame, QLabel, QLayout, QPushButton, QScrollArea, QWidget

STYLE = """
QTabWidget#main > QTabBar::tab { padding: 7px 20px; font-size: 11pt; }
QTabWidget#main > QTabBar::tab:selected { color: #0b5d91; }
QTabWidget#questions > QTabBar::tab { padding: 4px 16px; margin: 4px 0 4px 8px; border: 1px solid #b9c6d2; }
QTabWidget#questions > QTabBar::tab { border-radius: 11px; background: white; }
QTabWidget#questions > QTabBar::tab:selected { background: #1f3a5f; color: white; }
QTableView#grid::item { padding: 0 4px; }
QTableView#grid::item:selected { background: #0072b2; color: white; }
QToolBar { spacing: 4px; padding: 3px; border: 0; }
QScrollArea, QWidget#page { background: white; }
QLabel[look="title"] { font-size: 13pt; font-weight: bold; color: #1f3a5f; }
QLabel[look="heading"] { font-weight: bold; color: #1f3a5f; padding-top: 4px; }
QLabel[look="answer"] { font-size: 11pt; background: #e8f2f9; padding: 6px 8px; border-left: 4px solid #0072b2; }
QLabel[look="warning"] { background: #fff4d6; padding: 5px 8px; border-left: 4px solid #d58a00; }
QLabel[look="note"] { color: #555555; }
QPushButton { padding: 5px 14px; }
QPushButton[look="link"] { color: #0b5d91; border: 0; padding: 2px 0; text-align: left; }
QPushButton[look="link"]:hover, QPushButton[look="link"]:focus { text-decoration: underline; }
QPushButton#to_cautions { color: #222222; background: #fff4d6; border: 1px solid #d58a00; padding: 1px 8px; }
QPushButton[look="primary"] { background: #0072b2; color: white; font-weight: bold; }
QPushButton[look="primary"] { border: 2px solid #0072b2; border-radius: 3px; }
QPushButton[look="primary"]:hover { background: #005c91; }
QPushButton[look="primary"]:focus { border-color: #0a2540; }
QPushButton[look="primary"]:disabled { background: #d5dbe1; border-color: #d5dbe1; color: #6b747d; }
QFrame#drop { border: 2px dashed #9fb3c4; border-radius: 8px; background: white; }
"""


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
    made = QPushButton(text)
    made.setObjectName(name)
    made.setProperty("look", "primary" if primary else "")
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
    made = QWidget()
    made.setObjectName("page")
    made.setLayout(layout)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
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
