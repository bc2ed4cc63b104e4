"""The four tabs, with a page for each question."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.data_tab.tab import DataTab
from pipecare_gui.ui.pages.base import QuestionPage, ResultPage, RiskPage
from pipecare_gui.ui.pages.renewal import RenewalPage
from pipecare_gui.ui.pages.wells import WellsPage

TABS = ("data", "models", "risk", "wells")
_OWN_PAGES: dict[str, type[QuestionPage]] = {"wells": WellsPage, "renewal": RenewalPage}


class Tabs(QTabWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("main")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.workspace = workspace = commands.workspace
        self.questions: dict[str, QuestionPage] = {}
        self.risks: dict[str, RiskPage] = {}
        self._books = {name: QTabWidget() for name in TABS[1:]}
        self.addTab(DataTab(commands, self.run, self.run_all), workspace.word("tab.data"))
        for name, book in self._books.items():
            book.setObjectName("questions")
            book.setDocumentMode(True)
            book.setTabBarAutoHide(True)
            book.tabBar().setDrawBase(False)
            book.tabBar().setExpanding(False)
            self.addTab(book, workspace.word(f"tab.{name}"))
        for name, analysis in ANALYSES.items():
            kind = _OWN_PAGES.get(analysis.package, QuestionPage)
            self.questions[name] = kind(analysis, commands, partial(self.setCurrentIndex, 0))
            self._books[analysis.tab].addTab(self.questions[name], workspace.say(analysis.short_name))
            if analysis.tab == "models" and analysis.has_risk_page:
                self.risks[name] = RiskPage(analysis, commands, partial(self.show_page, self.questions[name]))
                self._books["risk"].addTab(self.risks[name], workspace.say(analysis.short_name))
        self._lead_on()
        workspace.data_changed.connect(self._offer_variants)
        self._offer_variants()

    def _offer_variants(self) -> None:
        for name, page in self.questions.items():
            if page.analysis.variant_of:
                book = self._books[page.analysis.tab]
                book.setTabVisible(
                    book.indexOf(page), self.workspace.can_answer(page.analysis) or name in self.workspace.results
                )

    def _lead_on(self) -> None:
        """From a forecast to its tables on the Risk tab, and to the plans that are made from it."""
        word = self.workspace.word
        for name, risks in self.risks.items():
            page = self.questions[name]
            page.lead_on(word("models.to_risk"), "to_risk", partial(self.show_page, risks), lambda: True)
            for plan in (each for each in ANALYSES.values() if name in each.builds_on):
                text = word("models.to_plan", name=plan.short_name)
                page.lead_on(text, f"to_{plan.name}", partial(self.run, plan), partial(self._follows, plan, name))

    def _follows(self, plan: Analysis, forecast: str) -> bool:
        workspace = self.workspace
        return workspace.can_answer(plan) and forecast in plan.follows(workspace.dataset, workspace.typed[plan.name])

    def hasHeightForWidth(self) -> bool:
        """Else the window would scroll to give wrapped text all the height that it would like."""
        return False

    def show_page(self, page: QWidget) -> None:
        book = next(book for book in self._books.values() if book.indexOf(page) >= 0)
        book.setCurrentWidget(page)
        self.setCurrentWidget(book)

    def run(self, analysis: Analysis) -> None:
        if analysis.name in self.risks:
            self._books["risk"].setCurrentWidget(self.risks[analysis.name])
        self.show_page(self.questions[analysis.name])
        self.questions[analysis.name].run.click()

    def run_all(self) -> None:
        """Every question that the data can answer. The first is shown."""
        first, *others = filter(self.workspace.can_answer, ANALYSES.values())
        self.run(first)
        for analysis in others:
            self.workspace.run(analysis)

    def run_current(self) -> None:
        """The question in view. From the Data tab, the first that the data can answer."""
        ready = (each for each in ANALYSES.values() if self.workspace.can_answer(each))
        if analysis := self._in_view() or next(ready, None):
            self.run(analysis)

    def _in_view(self) -> Analysis | None:
        book = self.currentWidget()
        page = book.currentWidget() if isinstance(book, QTabWidget) else None
        return page.analysis if isinstance(page, ResultPage) else None

    def guide_page(self) -> str:
        analysis = self._in_view()
        return analysis.package if analysis else "data" if self.workspace.dataset.tables else "start"

    def place(self) -> list[int]:
        return [book.currentIndex() for book in (self, *self._books.values())]

    def go_to(self, place: list[int]) -> None:
        for book, index in zip((self, *self._books.values()), place, strict=True):
            book.setCurrentIndex(index)
