"""One report's map, with its choices above it and its panel beside it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Grid, Report
from pipecare_gui.ui.map.canvas import ZOOM_STEP, MapCanvas
from pipecare_gui.ui.map.panel import MapPanel
from pipecare_gui.ui.map.search import selection_of_rows
from pipecare_gui.ui.map.selection import Selection, describe
from pipecare_gui.ui.pdf.map.painter import Layers
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import GAP, DropDown, box, button, card, label, page, tip


class MapSheet(QWidget):
    """`choices` is its row of controls, for the tab to place. It opens as `earlier` was left, as far as it can."""

    def __init__(self, report: Report, map: Map, workspace: Workspace, earlier: "MapSheet | None") -> None:
        super().__init__()
        self.report, self.map, self.workspace, word = report, map, workspace, workspace.word
        self.canvas, self.panel = MapCanvas(map, workspace.language, Layers()), MapPanel(map, workspace)
        self.canvas.setAccessibleDescription(word("map.hint"))
        self.canvas.picked.connect(self._picked)
        self.panel.chosen.connect(self.select)

        self._theme, self._year = DropDown("map_theme", word("map.theme")), DropDown("map_year", word("map.jobs"))
        for theme in map.themes:
            self._theme.addItem(workspace.say(theme.title), theme.key)
        for year in self.canvas.scene.years:
            named = Text("map.jobs_of", year=Text("common.fiscal_year", year=year)) if year else Text("map.jobs")
            self._year.addItem(workspace.say(named), year)
        self._year.addItem(word("map.no_jobs"))
        self._ticks = {name: QCheckBox(word(f"map.show_{name}")) for name in ("leaks", "backdrops")}
        if earlier:
            self.canvas.follow(earlier.canvas)
            if earlier.report.analysis == report.analysis:
                self._theme.setCurrentIndex(max(self._theme.findData(earlier._theme.currentData()), 0))
        for name, tick in self._ticks.items():
            tick.setObjectName(f"map_{name}")
            tick.setChecked(earlier._ticks[name].isChecked() if earlier else True)
            tick.toggled.connect(self._arrange)
        for choice in (self._theme, self._year):
            choice.setSizeAdjustPolicy(DropDown.SizeAdjustPolicy.AdjustToContents)
            choice.currentIndexChanged.connect(self._arrange)
        caption = label(word("map.theme"), wrap=False)
        self.choices = page(box("row", caption, self._theme, self._year, *self._ticks.values()))
        has = map.themes, map.themes, map.jobs, map.leaks is not None and len(map.leaks.xy), map.backdrops
        for each, is_there in zip((caption, self._theme, self._year, *self._ticks.values()), has, strict=True):
            each.setVisible(bool(is_there))

        row = box("row", (left := card("", self.canvas)), card("", self.panel), grow=left)
        row.setSpacing(GAP)
        self.setLayout(row)
        self._add_buttons()
        here = Qt.ShortcutContext.WidgetShortcut
        QShortcut(QKeySequence.StandardKey.Copy, self.canvas, self.copy, context=here)
        QShortcut(QKeySequence.StandardKey.Find, self, self.panel.search.setFocus)
        self._arrange()

    def _add_buttons(self) -> None:
        """In the corner of the map itself."""
        canvas, buttons = self.canvas, []
        for name, text, action in (
            ("zoom_in", "+", partial(canvas.zoom, ZOOM_STEP)),
            ("zoom_out", "\N{MINUS SIGN}", partial(canvas.zoom, 1 / ZOOM_STEP)),
            ("whole", self.workspace.word("map.whole_short"), canvas.show_whole),
        ):
            buttons.append(each := button(text, f"map_{name}", action))
            each.setAccessibleName(self.workspace.word(f"map.{name}"))
            each.setToolTip(tip(each.accessibleName()))
            each.setCursor(Qt.CursorShape.ArrowCursor)
            each.setStyleSheet("padding: 0;")
            each.setFixedSize(40, 28)
        canvas.setLayout(box("row", box("column", *buttons, None), None, margin=2))

    def _arrange(self) -> None:
        has_jobs = self._year.currentIndex() < self._year.count() - 1
        layers = Layers(max(self._theme.currentIndex(), 0), has_jobs, self._year.currentData())
        self.canvas.set_layers(replace(layers, **{name: tick.isChecked() for name, tick in self._ticks.items()}))
        self.panel.offer_jobs([job for job in self.map.jobs if has_jobs and job.year == layers.year])

    def _picked(self, selection: Selection) -> None:
        self.panel.let_go()
        self.select(selection, go_there=False)

    def select(self, selection: Selection, go_there: bool = True) -> None:
        unit = AmountUnit.of(self.report.spending.currency) if self.report.spending else None
        parts = describe(self.map, selection, unit, self.workspace.language)
        if len(selection.pipes) and not len(self.canvas.scene.segments(selection.pipes)):
            parts.insert(0, (self.workspace.word("map.no_line"), []))
        self.canvas.select(selection, go_there)
        self.panel.show_facts(parts, "map.not_on_map" if go_there else "map.hint")

    def locate(self, grid: Grid, rows: Sequence[int]) -> None:
        selection = selection_of_rows(self.map, grid, rows, self.workspace.language)
        if selection.job and selection.job.year:
            self._year.setCurrentIndex(self._year.findData(selection.job.year))
        self.panel.let_go()
        self.select(selection)

    def copy(self) -> None:
        QGuiApplication.clipboard().setImage(self.canvas.picture())
        self.workspace.announced.emit(Text("map.copied"))
