"""Keeping the keyboard's focus in the page in view."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QLayout, QTabWidget, QWidget

from pipecare_gui.ui.state.workspace import Workspace


class PageFocus(QObject):
    """Pages are built late, so Qt alone would leave the focus in the top bar, many stops from the page."""

    def __init__(self, tabs: QTabWidget, workspace: Workspace) -> None:
        super().__init__(tabs)
        self._tabs, self._workspace, self._is_wanted = tabs, workspace, False
        self._to_main_button = False
        tabs.currentChanged.connect(self._tab_changed)
        workspace.files_opened.connect(lambda: self.enter_page(to_main_button=True))
        workspace.stages.finished.connect(self._enter)

    def _tab_changed(self) -> None:
        """The arrow keys go on working in the row of tabs."""
        if self._tabs.isVisible() and not self._tabs.tabBar().hasFocus():
            self.enter_page()

    def enter_page(self, to_main_button: bool = False) -> None:
        """Gives the focus to the page's first control, or to its main button, once the page is drawn."""
        self._is_wanted, self._to_main_button = True, to_main_button or self._to_main_button
        self._workspace.stages.add(self, iter(()))

    def _enter(self) -> None:
        if not self._is_wanted or self._workspace.is_reading:
            return
        self._is_wanted, page, focus = False, self._tabs.currentWidget(), self._tabs.window().focusWidget()
        stops, to_main_button, self._to_main_button = list(_stops(page)), self._to_main_button, False
        if main := [each for each in stops if to_main_button and each.property("look") == "primary"]:
            main[0].setFocus()
        elif stops and focus not in stops:
            stops[0].setFocus()


def move_focus(window: QWidget, forward: bool) -> bool:
    """Does what Tab does, in the order of the layouts. Qt's own order is that in which the controls were built."""
    stops, focus = list(_stops(window)), window.focusWidget()
    if focus not in stops:
        return False
    reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
    stops[(stops.index(focus) + (1 if forward else -1)) % len(stops)].setFocus(reason)
    return True


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.focusProxy() is None:
        yield widget
    children = widget.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
    shown = [each for each in children if each.isVisible() and each.isEnabled() and not each.isWindow()]
    layout = widget.layout()
    laid = list(_in_order(layout)) if isinstance(layout, QBoxLayout) else []
    for child in sorted(shown, key=lambda each: (laid.index(each) if each in laid else len(laid), each.y(), each.x())):
        yield from _stops(child)


def _in_order(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if (inner := item.layout()) is not None:
            yield from _in_order(inner)
        elif (widget := item.widget()) is not None:
            yield widget
