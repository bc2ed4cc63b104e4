"""Labels, buttons, cards and layouts in the window's style."""

import html
from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)
from shiboken6 import delete

from pipecare_gui.ui.style import MUTED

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


class _Caption(QLabel):
    def sizeHint(self) -> QSize:
        return self.fontMetrics().size(0, self.text()) + QSize(4, 0)


def side_caption(text: str) -> QLabel:
    """The words to the left of a field. They take one line where there is room, and wrap where there is not."""
    made = _Caption(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    made.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    made.setMinimumWidth(min(made.sizeHint().width(), made.sizeHint().width() // 2 + 30))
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


def fold_label(text: str, is_open: bool) -> str:
    """For a link that unfolds. Japanese fonts may lack the small triangle that points right."""
    return f"{text} {'▾' if is_open else '›'}"


def tip(text: str) -> str:
    """A tooltip that wraps, and shows any markup in `text` as it is."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>"


def toggle(text: str, text_when_on: str, name: str) -> QPushButton:
    """A link that is on or off, and says what pressing it would do."""
    made = link(text, name, lambda: None)
    made.setCheckable(True)
    made.toggled.connect(lambda on: made.setText(text_when_on if on else text))
    return made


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

    def paintEvent(self, event: QPaintEvent) -> None:
        """A style sheet takes the arrow away with the frame."""
        super().paintEvent(event)
        if self.isEnabled():
            tip = QPointF(self.width() - 11, self.height() / 2 + 3)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(MUTED))
                painter.drawPolygon([tip, tip + QPointF(-4, -5), tip + QPointF(4, -5)])


class TitleChoice(DropDown):
    """The title of a card, which is also the choice of what the card shows. With one choice, it is only a title."""

    def __init__(self, name: str, description: str) -> None:
        super().__init__(name, description)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMinimumWidth(150)

    def offer(self, titles: Sequence[str]) -> None:
        self.clear()
        self.addItems(titles)
        self.setEnabled(len(titles) > 1)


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


class Card(QFrame):
    """A white panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")

    def hold(self, *items: QWidget | QLayout | None, grow: object = None) -> None:
        layout = box("column", *items, grow=grow)
        layout.setContentsMargins(13, 8, 13, 8)
        layout.setSpacing(4)
        self.setLayout(layout)


def card(title: str, *items: QWidget | QLayout | None, grow: object = None) -> Card:
    """A white panel with its items in a column, under the title if there is one."""
    made = Card()
    made.hold(*([label(title, "heading")] if title else []), *items, grow=grow)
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

    def empty(self) -> None:
        """Deletes the widget at once. None of its own code may be running."""
        if self.content is not None:
            self.content.hide()
            delete(self.content)
            self.content = None
