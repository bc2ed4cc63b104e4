"""The tabs, with a page for each question. A page is built when it is first wanted."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QTabWidget, QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.data_tab.tab import DataTab
from pipecare_gui.ui.pages.base import QuestionPage, RiskPage
from pipecare_gui.ui.pages.lacking import LackingPage
from pipecare_gui.ui.pages.renewal import RenewalPage
from pipecare_gui.ui.pages.wells import WellsPage
from pipecare_gui.ui.widgets import PAGE_MARGIN, Slot, box, link, page, tip

if TYPE_CHECKING:
    from pipecare_gui.ui.map.tab import MapTab
    from pipecare_gui.ui.request_tab.tab import RequestTab

TABS = ("data", "models", "risk", "wells", "map", "request")
_BOOKS = ("models", "risk", "wells")
_OWN_PAGES: dict[str, type[QuestionPage]] = {"wells": WellsPage, "renewal": RenewalPage}

Page = TypeVar("Page", bound=QWidget)


class _Holder(Slot, Generic[Page]):
    """Builds its page when it is first shown or asked for, so that the window starts and changes language quickly."""

    def __init__(self, make: Callable[[], Page], analysis: Analysis | None = None) -> None:
        super().__init__()
        self._make, self.analysis = make, analysis
        self._page: Page | None = None

    @property
    def page(self) -> Page:
        if self._page is None:
            self._page = self._make()
            self.fill(self._page)
        return self._page

    def showEvent(self, event: QShowEvent) -> None:
        self.page.show()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)

    def hideEvent(self, event: QHideEvent) -> None:
        """A wide page must not make the others scroll."""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)


class _Pages(Mapping[str, Page]):
    """Pages by the name of their analysis."""

    def __init__(self) -> None:
        self.holders: dict[str, _Holder[Page]] = {}

    def __getitem__(self, name: str) -> Page:
        return self.holders[name].page

    def __contains__(self, name: object) -> bool:
        return name in self.holders

    def __iter__(self) -> Iterator[str]:
        return iter(self.holders)

    def __len__(self) -> int:
        return len(self.holders)


class Tabs(QTabWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("main")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.commands, self.workspace = commands, commands.workspace
        workspace = self.workspace
        self.questions: _Pages[QuestionPage] = _Pages()
        self.risks: _Pages[RiskPage] = _Pages()
        self._books = {name: _book() for name in _BOOKS}
        self._map, self._request = _Holder(self._make_map), _Holder(self._make_request)
        data = _Holder(partial(DataTab, commands, self.run, self.run_all))
        parts = {"data": data, **self._books, "map": self._map, "request": self._request}
        for name in TABS:
            self.addTab(parts[name], workspace.word(f"tab.{name}"))
        for name, analysis in ANALYSES.items():
            kind = _OWN_PAGES.get(analysis.package, QuestionPage)
            question = _Holder(partial(kind, analysis, commands, self.show_data), analysis)
            self.questions.holders[name] = question
            self._books[analysis.tab].addTab(question, workspace.say(analysis.short_name))
            if analysis.tab == "models" and analysis.has_risk_page:
                lists = _Holder(partial(RiskPage, analysis, commands, partial(self._show_setting, name)), analysis)
                self.risks.holders[name] = lists
                self._books["risk"].addTab(lists, workspace.say(analysis.short_name))
        for book in self._books.values():
            asked = [each for at in range(book.count()) if (each := _analysis_at(book, at)) and not each.variant_of]
            book.addTab(_Holder(partial(LackingPage, asked, workspace, self.show_data)), "")
        self._onward = list(self._next_steps())
        corner = box("row", *(step for step, _, _ in self._onward))
        corner.setContentsMargins(0, 8, PAGE_MARGIN, 0)
        corner.setSpacing(14)
        self._books["models"].setCornerWidget(page(corner))
        self._books["models"].currentChanged.connect(self._offer_steps)
        commands.request.wanted.connect(self.show_request)
        workspace.map_wanted.connect(self.show_map)
        for signal in (workspace.data_changed, workspace.result_changed):
            signal.connect(self._offer_questions)
        self._offer_questions()

    @property
    def request(self) -> "RequestTab":
        return self._request.page

    @property
    def map(self) -> "MapTab":
        return self._map.page

    def _make_map(self) -> "MapTab":
        from pipecare_gui.ui.map.tab import MapTab

        return MapTab(self.commands)

    def _make_request(self) -> "RequestTab":
        from pipecare_gui.ui.request_tab.tab import RequestTab

        return RequestTab(self.commands, self.show_data, lambda name: self.show_page(self.questions[name]))

    def is_offered(self, analysis: Analysis) -> bool:
        """A town sees only the questions that its data can answer. With no data open, it sees what could be asked."""
        workspace = self.workspace
        if not workspace.dataset.tables:
            return not analysis.variant_of
        needs_nothing = not analysis.needs_files and not analysis.variant_of
        return workspace.can_answer(analysis) or analysis.name in workspace.results or needs_nothing

    def _offer_questions(self) -> None:
        """A tab with nothing to offer shows its last page, which says what is lacking."""
        for book in self._books.values():
            offered = [
                each is not None and self.is_offered(each)
                for each in map(partial(_analysis_at, book), range(book.count()))
            ]
            offered[-1] = not any(offered)
            book.tabBar().setVisible(book.count() > 2 and not offered[-1])
            # Those that come, first: else Qt would pass through a page that is about to go, and so build it.
            for at in sorted(range(len(offered)), key=lambda at: (not offered[at], at == book.currentIndex())):
                if book.isTabVisible(at) != offered[at]:
                    book.setTabVisible(at, offered[at])
            if not offered[book.currentIndex()]:
                book.setCurrentIndex(offered.index(True))
        self._offer_steps()

    def _next_steps(self) -> Iterator[tuple[QPushButton, str, Callable[[], bool]]]:
        """The links from a forecast to its lists and to the plans made from it: each with its forecast and its test."""
        word = self.workspace.word
        for name, analysis in ANALYSES.items():
            if analysis.tab != "models":
                continue
            curves = link(word("models.save_curves"), "save_curves", partial(self.commands.save_curves, analysis))
            curves.setToolTip(tip(word("models.curves_tip")))
            yield curves, name, partial(self._has_curves, analysis)
            if name in self.risks:
                lists = partial(self._show, self.risks.holders[name])
                yield link(word("models.to_risk"), "to_risk", lists), name, lambda: True
            for plan in (each for each in ANALYSES.values() if name in each.builds_on):
                step = link(word("models.to_plan", name=plan.short_name), f"to_{plan.name}", partial(self.run, plan))
                yield step, name, partial(self._follows, plan, name)

    def _offer_steps(self) -> None:
        current = self._books["models"].currentWidget()
        for step, name, is_offered in self._onward:
            step.setVisible(current is self.questions.holders[name] and name in self.workspace.results and is_offered())

    def _has_curves(self, analysis: Analysis) -> bool:
        return self.workspace.results[analysis.name].report.curves_file is not None

    def _follows(self, plan: Analysis, forecast: str) -> bool:
        workspace = self.workspace
        return workspace.can_answer(plan) and forecast in plan.follows(workspace.dataset, workspace.typed[plan.name])

    def hasHeightForWidth(self) -> bool:
        """Else the window would scroll to give wrapped text all the height that it would like."""
        return False

    def show_data(self) -> None:
        self.setCurrentIndex(0)

    def show_map(self) -> None:
        self.setCurrentWidget(self._map)

    def show_request(self) -> None:
        self.setCurrentWidget(self._request)

    def show_page(self, page: QWidget) -> None:
        self._show(page.parentWidget() or page)

    def _show(self, holder: QWidget) -> None:
        book = next(book for book in self._books.values() if book.indexOf(holder) >= 0)
        book.setCurrentWidget(holder)
        self.setCurrentWidget(book)

    def _show_setting(self, name: str, key: str) -> None:
        self.show_page(self.questions[name])
        self.questions[name].show_setting(key)

    def run(self, analysis: Analysis) -> None:
        if analysis.name in self.risks:
            self._books["risk"].setCurrentWidget(self.risks.holders[analysis.name])
        self.show_page(self.questions[analysis.name])
        self.questions[analysis.name].run.click()

    def run_all(self) -> None:
        """Runs every question that the data can answer, and shows the request, whose plans go first."""
        ready = [each for each in ANALYSES.values() if self.workspace.can_answer(each)]
        if not ready or self.workspace.is_reading:
            return
        if any(each.in_request for each in ready):
            self.show_request()
        else:
            self._show(self.questions.holders[ready[0].name])
        for analysis in sorted(ready, key=lambda each: not each.in_request):
            self.workspace.run(analysis)

    def run_current(self) -> None:
        """The question in view, or else everything."""
        if (analysis := self._in_view()) is None:
            self.run_all()
        elif self.questions[analysis.name].run.isEnabled():
            self.workspace.run(analysis)

    def _in_view(self) -> Analysis | None:
        book = self.currentWidget()
        return _analysis_at(book, book.currentIndex()) if isinstance(book, QTabWidget) else None

    def guide_page(self) -> str:
        if analysis := self._in_view():
            return analysis.package
        return TABS[self.currentIndex()] if self.currentIndex() or self.workspace.dataset.tables else "start"

    def place(self) -> list[int]:
        return [book.currentIndex() for book in (*self._books.values(), self)]

    def go_to(self, place: list[int]) -> None:
        for book, index in zip((*self._books.values(), self), place, strict=True):
            book.setCurrentIndex(index)


def _analysis_at(book: QTabWidget, index: int) -> Analysis | None:
    holder = book.widget(index)
    return holder.analysis if isinstance(holder, _Holder) else None


def _book() -> QTabWidget:
    book = QTabWidget()
    book.setObjectName("questions")
    book.setDocumentMode(True)
    book.tabBar().setDrawBase(False)
    book.tabBar().setExpanding(False)
    return book
