"""One account's request on the screen: its key figures, its caution, its work, the outlook and the map."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QPainter, QPaintEvent, QShortcut
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import Chart, Finding
from pipecare_gui.report.request import AccountRequest, Caution, sentences
from pipecare_gui.report.request_lines import columns_of
from pipecare_gui.ui.map.view import MapView
from pipecare_gui.ui.parts.cautions import CautionStrip
from pipecare_gui.ui.parts.key_figures import KeyFigureRow
from pipecare_gui.ui.pdf.chart import ChartPainter
from pipecare_gui.ui.pdf.map.painter import Layers
from pipecare_gui.ui.pdf.pen import Pen
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import GAP, Slot, box, card, label, link, tip

_PIXELS_PER_POINT = 1.5


class _Outlook(QWidget):
    """The chart just as the paper has it."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self.setObjectName("outlook")
        self.setMinimumHeight(150)
        self.language = language
        self.chart: Chart | None = None

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.chart is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setOpacity(1.0 if self.isEnabled() else 0.4)
                painter.scale(_PIXELS_PER_POINT, _PIXELS_PER_POINT)
                room = QRectF(0, 0, self.width() / _PIXELS_PER_POINT, self.height() / _PIXELS_PER_POINT + 10)
                ChartPainter(Pen(painter, self.language), replace(self.chart, x_label=""), room).draw()


class _Lines(QTableWidget):
    def __init__(self, language: str) -> None:
        super().__init__()
        self.setObjectName("grid")
        self.language = language
        self.setAccessibleName(render(Text("request.works"), language))
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        QShortcut(QKeySequence.StandardKey.Copy, self, self._copy, context=Qt.ShortcutContext.WidgetShortcut)

    def show_lines(self, account: AccountRequest) -> None:
        self.clear()
        self._lines = lines = account.lines() if account.works else []
        self._columns = columns = columns_of(lines, account.unit.name, account.decimals)
        self.setRowCount(len(lines))
        self.setColumnCount(len(columns))
        bold = self.font()
        bold.setBold(True)
        for at, column in enumerate(columns):
            is_words = column.format is None
            self.setHorizontalHeaderItem(at, _item(render(column.label, self.language), is_words))
            for row, line in enumerate(lines):
                item = _item(column.shown(row, self.language), is_words)
                if line.kind != "item":
                    item.setFont(bold)
                self.setItem(row, at, item)
            mode = QHeaderView.ResizeMode.Stretch if is_words else QHeaderView.ResizeMode.ResizeToContents
            self.horizontalHeader().setSectionResizeMode(at, mode)

    @property
    def selected_number(self) -> int:
        """On the map, of the first selected line; 0 for none."""
        return next((self._lines[each.row()].number for each in self.selectionModel().selectedRows()), 0)

    def _copy(self) -> None:
        rows = sorted(index.row() for index in self.selectionModel().selectedRows())
        lines = ["\t".join(column.shown(row, self.language) for column in self._columns) for row in rows]
        QGuiApplication.clipboard().setText("\n".join(lines))


def _item(text: str, is_words: bool) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    side = Qt.AlignmentFlag.AlignLeft if is_words else Qt.AlignmentFlag.AlignRight
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    if is_words and text:
        item.setToolTip(tip(text))
    return item


class RequestBody(QWidget):
    """It is changed in place, so that it can follow the budget as that is typed.

    `put_right` takes a remedy's link, and `to_plan` the name of the analysis whose jobs the user wants to change.
    """

    def __init__(
        self,
        workspace: Workspace,
        utility: QWidget,
        put_right: Callable[[Caution], object],
        to_plan: Callable[[str], object],
    ) -> None:
        super().__init__()
        self.setObjectName("request_body")
        self.workspace, language = workspace, workspace.language
        self._cautions: list[Caution] = []
        self._remedies: dict[str, Words] = {}
        self._figures = KeyFigureRow(language)
        self._strip = CautionStrip(language, self._remedies, lambda at: put_right(self._cautions[int(at)]))
        self._title, self._statement = label(look="heading", wrap=False), label()
        self.lines, self._outlook, self._map = _Lines(language), _Outlook(language), Slot()
        self.lines.itemSelectionChanged.connect(self._find_job)
        self._jobs_of = ""
        self._to_jobs = link(workspace.word("request_tab.to_jobs"), "to_jobs", lambda: to_plan(self._jobs_of))
        named = label(workspace.word("town_setting.utility"), "note", False), utility
        heading = box("row", self._title, self._to_jobs, None, *named)
        self._work_card = card("", heading, self._statement, self.lines, grow=self.lines)
        self._outlook_card, self._map_card = card("", self._outlook), card("", self._map)
        self._left, self._right = box("column", self._work_card, grow=self._work_card), box("column", self._map_card)
        self._cards = box("row", self._left, self._right)
        layout = box("column", self._figures, self._strip, self._cards, grow=self._cards)
        for each in (layout, self._cards, self._left, self._right):
            each.setSpacing(GAP)
        self.setLayout(layout)

    def show_account(self, account: AccountRequest, left_out: list[Text]) -> None:
        """`left_out` says why some plans are not in the request."""
        say = self.workspace.say
        self._figures.show_figures(account.headlines)
        self._show_cautions(account.cautions, left_out)
        self._title.setText(say(Text("request_tab.works", year=account.year_name)))
        self._statement.setText(say(sentences(account.statements)))
        self._statement.setVisible(bool(account.statements))
        self.lines.show_lines(account)
        self._jobs_of = next((each.analysis for each in account.plans if each.figures.get("jobs")), "")
        self._to_jobs.setVisible(bool(self._jobs_of))
        self._outlook.chart = account.outlook
        self._outlook.setAccessibleName(say(account.outlook.title) if account.outlook else "")
        self._outlook.update()
        # With no map, the outlook takes its place.
        column = self._left if account.map else self._right
        if column.indexOf(self._outlook_card) < 0:
            (self._right if account.map else self._left).removeWidget(self._outlook_card)
            column.addWidget(self._outlook_card)
        self._outlook_card.setMaximumHeight(185 if account.map else 100_000)
        self._outlook_card.setVisible(account.outlook is not None)
        self._map_card.setVisible(account.map is not None)
        self._cards.setStretch(0, 3)
        self._cards.setStretch(1, 2 if account.map or account.outlook else 0)
        if account.map is not None:
            self._map.fill(MapView(account.map, self.workspace.language, Layers(year=account.year)))

    def grey_out(self, is_stale: bool) -> None:
        for each in (self._figures, self._strip, self._statement, self.lines, self._outlook, self._map):
            each.setEnabled(not is_stale)

    def _find_job(self) -> None:
        if isinstance(self._map.content, MapView):
            self._map.content.select_job(self.lines.selected_number)

    def _show_cautions(self, cautions: list[Caution], left_out: list[Text]) -> None:
        self._cautions = cautions
        self._remedies.clear()
        for at, each in enumerate(cautions):
            if each.asks_for or each.finding.setting:
                self._remedies[str(at)] = Text(f"request_tab.to_{each.asks_for or 'setting'}")
        findings = [Finding("left_out", "data", each, "warning") for each in left_out]
        self._strip.show_findings([*findings, *(replace(c.finding, setting=str(at)) for at, c in enumerate(cautions))])
