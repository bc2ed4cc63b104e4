"""The Map tab: the map of any result that has one, or what it takes to get one."""

from functools import partial

from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.actions.data_files import DataFiles
from pipecare_gui.ui.map.export import ENDINGS, export_map
from pipecare_gui.ui.map.sheet import MapSheet
from pipecare_gui.ui.widgets import DropDown, Slot, box, button, card, label, notice_page, page, sheet


class MapTab(QWidget):
    """When it comes into view with lines but no map to show, it runs the forecasts, once."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("map_tab")
        self.commands, self.workspace, word = commands, commands.workspace, commands.workspace.word
        self.sheet: MapSheet | None = None
        self._chosen = ""  # the analysis whose map the user asked for
        self._notice = ""
        self._tried: Dataset | None = None

        self._source, self._choices, self._body = DropDown("map_source", word("map.source")), Slot(), Slot()
        self._source.setSizeAdjustPolicy(DropDown.SizeAdjustPolicy.AdjustToContents)
        self._source.activated.connect(lambda at: self._choose(self._source.itemData(at)))
        copy = button(word("window.copy_picture"), "map_copy", self._copy)
        self._export, menu = button(word("map.export"), "map_export", lambda: None), QMenu(self)
        for ending in ENDINGS:
            menu.addAction(word(f"map.export_{ending}"), partial(self._save, ending)).setObjectName(ending)
        self._export.setMenu(menu)
        self._row = page(box("row", self._source, self._choices, None, copy, self._export))
        stale = label(word("map.out_of_date"), "warning")
        self._again = button(word("map.run_again"), "map_run_again", self._run_again, primary=True)
        self._stale = page(box("row", stale, self._again, grow=stale))
        self.setLayout(sheet(self._row, self._stale, self._body, grow=self._body))
        self.workspace.on_any_change(self._refresh)
        self.workspace.located_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _choose(self, name: str) -> None:
        self._chosen = name
        self._refresh()

    def _reports(self) -> list[Report]:
        """Those with a map: the current ones first, and of those the ones with jobs."""
        workspace = self.workspace
        reports = [each for each in map(workspace.report, ANALYSES.values()) if each and each.map]
        return sorted(
            reports,
            key=lambda each: (workspace.is_out_of_date(ANALYSES[each.analysis]), not (each.map and each.map.jobs)),
        )

    def _forecasts(self) -> list[Analysis]:
        """The questions that need no other's answer, and whose pipes have lines."""
        tables = self.workspace.dataset.tables
        drawn = {each.kind for each in tables if each.layer is not None and each.kind != "breaks"}
        return [each for each in ANALYSES.values() if not each.builds_on and drawn & set(each.tables)]

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        workspace, reports = self.workspace, self._reports()
        located, workspace.located = workspace.located, None
        self._chosen = located.analysis if located else self._chosen
        self._row.setVisible(bool(reports))
        if not reports:
            self._stale.hide()
            self._explain()
            return
        report = next((each for each in reports if each.analysis == self._chosen), reports[0])
        self._offer(reports, report)
        if report.map and (self.sheet is None or self.sheet.report is not report):
            self.sheet, self._notice = MapSheet(report, report.map, workspace, self.sheet), ""
            self._choices.fill(self.sheet.choices)
            self._body.fill(self.sheet)
        analysis = ANALYSES[report.analysis]
        self._stale.setVisible(workspace.is_out_of_date(analysis))
        self._again.setEnabled(workspace.can_answer(analysis) and not workspace.worker.busy)
        self._export.setEnabled(not workspace.is_out_of_date(analysis))
        if located and self.sheet and located.analysis == report.analysis:
            self.sheet.locate(located.grid, located.rows)

    def _offer(self, reports: list[Report], shown: Report) -> None:
        names = [name for name in ANALYSES if any(each.analysis == name for each in reports)]
        if names != [self._source.itemData(at) for at in range(self._source.count())]:
            self._source.clear()
            for name in names:
                self._source.addItem(self.workspace.say(ANALYSES[name].short_name), name)
        self._source.setCurrentIndex(names.index(shown.analysis))

    def _explain(self) -> None:
        workspace, forecasts = self.workspace, self._forecasts()
        ready = list(filter(workspace.can_answer, forecasts))
        if ready and not workspace.is_reading and self._tried is not workspace.dataset:
            self._tried = workspace.dataset
            self._run_forecasts()
        is_working = workspace.is_reading or any(map(workspace.is_running, ANALYSES.values()))
        notice = "no_lines" if not forecasts else "working" if is_working else "not_drawn"
        if notice != self._notice:
            self._notice, self.sheet = notice, None
            self._body.fill(self._what_to_ask_for() if notice == "no_lines" else self._waiting(notice, bool(ready)))

    def _run_forecasts(self) -> None:
        for analysis in filter(self.workspace.can_answer, self._forecasts()):
            self.workspace.run(analysis)

    def _waiting(self, notice: str, can_run: bool) -> QWidget:
        word = self.workspace.word
        if notice == "working":
            return notice_page(word("map.working"), "")
        buttons = [button(word("map.run_again"), "map_run", self._run_forecasts, primary=True)] * can_run
        return notice_page(word("map.not_drawn"), word("map.not_drawn_text"), *buttons)

    def _what_to_ask_for(self) -> QWidget:
        word = self.workspace.word

        def copy() -> None:
            QGuiApplication.clipboard().setText(word("map.letter"))
            self.workspace.announced.emit(Text("map.letter_copied"))

        add = DataFiles(self.commands.projects).add
        buttons = (
            button(word("map.add_lines"), "map_add", add, primary=True),
            button(word("map.copy_letter"), "map_letter", copy),
        )
        letter = card(word("map.letter_title"), label(word("map.letter")))
        column = box("column", label(word("map.no_lines"), "title"), label(word("map.no_lines_text")), letter)
        column.addLayout(box("row", *buttons, None))
        column.addStretch(1)
        column.setSpacing(12)
        middle = page(column)
        middle.setMaximumWidth(820)
        row = box("row", None, middle, None, margin=16)
        row.setStretch(1, 100)
        return page(row)

    def _run_again(self) -> None:
        if self.sheet:
            self.workspace.run(ANALYSES[self.sheet.report.analysis])

    def _copy(self) -> None:
        if self.sheet:
            self.sheet.copy()

    def _save(self, ending: str) -> None:
        if self.sheet:
            export_map(self.commands, self.sheet.report, ending)
