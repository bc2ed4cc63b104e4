"""The list of jobs, in which a job's year can be fixed or the job struck out."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QBoxLayout

from pipecare_gui.analyses.renewal.choices import FREE, NEVER, Choice
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Grid, Report
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import DropDown, box, button

# Road works are seldom known further ahead.
_YEARS_OFFERED = 10
# Takes the new choice for each pipe id. None takes a choice back.
Choose = Callable[[Mapping[str, Choice | None]], None]


class JobsView(GridView):
    def __init__(self, grid: Grid, report: Report, workspace: Workspace, choose: Choose) -> None:
        super().__init__(grid, workspace)
        self._jobs, self._choices, self._choose = report.figures["jobs"], report.figures["choices"], choose
        word = workspace.word
        self._year = DropDown("fix_year", word("renewal_page.fix"))
        self._year.addItem(word("renewal_page.fix"))
        for each in report.figures["scenarios"][0]["years"][:_YEARS_OFFERED]:
            self._year.addItem(word("common.fiscal_year", year=each["year"]), each["year"])
        self._year.activated.connect(self._fix)
        self._strike = button(word("renewal_page.strike"), "strike_out", lambda: self._mark(NEVER))
        self._release = DropDown("release", word("renewal_page.release", count=len(self._choices)))
        self._release.addItems(
            [self._release.accessibleName(), *(workspace.say(_named(each)) for each in self._choices)]
        )
        self._release.activated.connect(self._take_back)
        for each in (self._year, self._release):
            each.setMinimumWidth(each.fontMetrics().horizontalAdvance(each.itemText(0)) + 44)
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.addLayout(box("row", self._year, self._strike, None, self._release))
        self._release.setVisible(bool(self._choices))
        self.view.selectionModel().selectionChanged.connect(self._follow_selection)
        self.model.modelReset.connect(self._follow_selection)
        self._follow_selection()

    def _follow_selection(self) -> None:
        for each in (self._year, self._strike):
            each.setEnabled(bool(self.selected_rows))

    def _fix(self, at: int) -> None:
        self._year.setCurrentIndex(0)
        if at:
            self._mark(self._year.itemData(at))

    def _mark(self, choice: Choice) -> None:
        self._choose({pipe_id: choice for row in self.selected_rows for pipe_id in self._jobs[row]["pipe_ids"]})

    def _take_back(self, at: int) -> None:
        """What the ledger says can only be overruled, since the ledger is never changed."""
        self._release.setCurrentIndex(0)
        if at:
            chosen = self._choices[at - 1]
            self._choose(dict.fromkeys(chosen["pipe_ids"], FREE if chosen["in_ledger"] else None))


def _named(choice: Mapping[str, Any]) -> Text:
    when = Text("common.fiscal_year", year=choice["year"]) if choice["year"] else Text("renewal_page.struck_out")
    return Text("renewal_page.choice", name=choice["name"], metres=choice["length_m"], when=when)
