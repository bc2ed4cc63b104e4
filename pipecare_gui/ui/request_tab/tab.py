"""Asks for the few things that only the user knows, and shows the request that follows from them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import InRequest, Setting
from pipecare_gui.analyses.framework.town import TOWN, TownSettings
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.core.years import next_fiscal_year
from pipecare_gui.report.model import ACCOUNTS, Account
from pipecare_gui.report.request import AccountRequest, Caution, Request
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.setting_field import row_width, setting_field
from pipecare_gui.ui.parts.money_box import UnitBox
from pipecare_gui.ui.request_tab.body import RequestBody
from pipecare_gui.ui.request_tab.settings_dialog import Asked, SettingsDialog
from pipecare_gui.ui.style import INK
from pipecare_gui.ui.widgets import DropDown, Slot, box, button, label, notice_page, page, sheet


class RequestTab(QWidget):
    """While it is in view, it runs whichever of its plans are missing or out of date."""

    def __init__(self, commands: Commands, to_data: Callable[[], object], to_plan: Callable[[str], object]) -> None:
        super().__init__()
        self.setObjectName("request_tab")
        self.commands, self.workspace, self._to_data = commands, commands.workspace, to_data
        self._to_plan = to_plan
        self.account: Account = ACCOUNTS[0]
        self.shown: AccountRequest | None = None  # None while a statement stands in its place

    def showEvent(self, event: QShowEvent) -> None:
        """It is built when it is first shown, so that the window starts sooner."""
        if self.layout() is None:
            self._build()
            self.commands.request.changed.connect(self._refresh)
        self._refresh()

    def _build(self) -> None:
        word, save = self.workspace.word, self.commands.request.save
        self._name, group = label(look="title", wrap=False), QButtonGroup(self)
        self._name.setContentsMargins(0, 0, 12, 0)
        self._accounts = {
            each: button(word(f"request.{each}"), f"account_{each}", partial(self._choose, each)) for each in ACCOUNTS
        }
        for each in self._accounts.values():
            each.setCheckable(True)
            each.setStyleSheet(f"QPushButton:checked {{ background: {INK}; border-color: {INK}; color: white; }}")
            group.addButton(each)
        self._year = DropDown("request_year", word("request_tab.year"))
        self._year.setMinimumContentsLength(9)
        self._year.activated.connect(lambda at: self.workspace.set_town("start", str(self._year.itemData(at))))
        self._top, self._prices = Slot(), button("", "prices", self._ask_prices)
        self._top_fields: dict[tuple[str, str], QWidget] | None = None
        self._saves = (
            button(word("request_tab.workbook"), "request_xlsx", partial(save, "xlsx")),
            button(word("request_tab.pdf"), "request_pdf", partial(save, "pdf"), primary=True),
        )
        year = label(word("request_tab.year"), wrap=False), self._year
        row = box("row", self._name, *self._accounts.values(), *year, self._top, self._prices, None, *self._saves)
        row.setSpacing(8)
        self._row = page(row)

        self._utility = UnitBox("utility", word("town_setting.utility"))
        self._utility.setPlaceholderText(word("request_tab.utility_hint"))
        self._utility.setFixedWidth(190)
        self._utility.textEdited.connect(partial(self.workspace.set_town, "utility"))
        self.body, self._notice = RequestBody(self.workspace, self._utility, self._put_right, self._to_plan), Slot()
        self._pages = QStackedWidget()
        self._pages.addWidget(self._notice)
        self._pages.addWidget(self.body)
        self._drawn: object = None
        self.setLayout(sheet(self._row, self._pages, grow=self._pages))

    def _choose(self, account: Account) -> None:
        self.account = account
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        actions = self.commands.request
        actions.follow()
        request, state = actions.request(), actions.state
        accounts = {each.account: each for each in request.accounts} if request else {}
        if accounts and self.account not in accounts:
            self.account = next(iter(accounts))
        account = accounts.get(self.account)
        self._show_row(request, account)
        for each in self._saves:
            each.setEnabled(state == "ready" and any(one.works for one in accounts.values()))
        if account and (state == "ready" or (state == "working" and self._is_of_this_data())):
            self._show_body(account, is_current=state == "ready")
        else:
            self._show_notice(state)

    def _is_of_this_data(self) -> bool:
        """Whether the request in view may stay, greyed, until the next one is ready."""
        results, names = self.workspace.results, (each.name for each in self.commands.request.analyses)
        same = all(results[name].dataset is self.workspace.dataset for name in names if name in results)
        return same and self.shown is not None and not self.workspace.is_reading

    def _show_row(self, request: Request | None, account: AccountRequest | None) -> None:
        self._row.setVisible(bool(self.commands.request.analyses))
        names = [each.account for each in request.accounts] if request else []
        self._name.setText(self.workspace.say(account.name) if account else "")
        self._name.setVisible(len(names) == 1)
        for name, each in self._accounts.items():
            each.setVisible(len(names) > 1)
            each.setChecked(name == self.account)
        self._show_years(request.year if request else next_fiscal_year())
        self._show_top_fields()
        bases = {each.prices for each in account.spending} if account else {"assumed"}
        self._prices.setText(self.workspace.word(f"request_tab.prices_{bases.pop() if len(bases) == 1 else 'mixed'}"))
        self._prices.setVisible(bool(self._asked("prices")))
        if (utility := self.workspace.typed[TOWN].get("utility", "")).strip() != self._utility.text().strip():
            self._utility.setText(utility)

    def _show_years(self, planned: int) -> None:
        try:
            year = TownSettings({"start": self.workspace.typed[TOWN].get("start", "")}).start or planned
        except UserError:
            year = None
        years = sorted({*range(next_fiscal_year() - 1, next_fiscal_year() + 4), year or next_fiscal_year()})
        if years != [self._year.itemData(at) for at in range(self._year.count())]:
            self._year.clear()
            for each in years:
                self._year.addItem(self.workspace.word("common.fiscal_year", year=each), each)
        self._year.setCurrentIndex(self._year.findData(year))

    def _show_top_fields(self) -> None:
        """They are built again only when other ones are needed, so that a box keeps the focus as it is typed in."""
        asked = [(analysis, each) for analysis, settings in self._asked("top") for each in settings]
        if self._top_fields is not None and list(self._top_fields) == [(a.name, each.key) for a, each in asked]:
            return
        row, say = box("row"), self.workspace.say
        self._top_fields = {}
        for analysis, setting in asked:
            field = self._top_fields[analysis.name, setting.key] = setting_field(analysis, setting, self.commands)
            field.setFixedWidth(row_width(setting, field))
            row.addSpacing(6)
            row.addWidget(label(say(setting.label), wrap=False))
            row.addWidget(field)
        self._top.fill(page(row))

    def _asked(self, where: InRequest) -> Asked:
        """The settings of this account's plans, and of those whose account no result has told yet."""
        workspace, found = self.workspace, []

        def position(analysis: Analysis) -> float:
            report = workspace.report(analysis)
            return report.spending.position if report and report.spending else math.inf

        for analysis in sorted(self.commands.request.analyses, key=position):
            report = workspace.report(analysis)
            if report and (report.spending.account != self.account if report.spending else not report.is_plan):
                continue
            idle = analysis.idle(workspace.dataset, workspace.project.typed_for(analysis))
            own = (each for each in analysis.settings if each.scope not in analysis.builds_on and each.key not in idle)
            if settings := [each for each in own if each.in_request == where]:
                found.append((analysis, settings))
        return found

    def _show_body(self, account: AccountRequest, is_current: bool) -> None:
        left_out = [Text("request_tab.left_out", work=each.short_name, reason=why) for each, why in self._missing()]
        results = (self.workspace.results.get(each.name) for each in self.commands.request.analyses)
        content = (self.account, *results, repr(left_out))
        if content != self._drawn and (is_current or self.shown is None or self.shown.account != self.account):
            self._drawn, self.shown = content, account
            self._pages.setCurrentWidget(self.body)
            self.body.show_account(account, left_out)
        self.body.grey_out(not is_current)

    def _missing(self) -> list[tuple[Analysis, Text]]:
        """The plans that give no amounts, each with the reason."""
        actions = self.commands.request
        reports = ((each, self.workspace.report(each)) for each in actions.analyses)
        unpriced = [each for each, report in reports if report and report.is_plan and not report.spending]
        return [*actions.refusals, *((each, Text("request_tab.no_amounts")) for each in unpriced)]

    def _show_notice(self, state: str) -> None:
        reasons: list[Words] = [
            Text("request_tab.refused", work=each.short_name, reason=why) for each, why in self._missing()
        ]
        action: tuple[str, Callable[[], object]] | None = None
        if state == "working":
            title, reasons = "working", []
        elif state == "stopped":
            title, action = "stopped", None if reasons else ("try_again", self.commands.request.try_again)
            reasons = reasons or [Text("request_tab.cancelled")]
        else:
            title, action = "empty", ("to_data", self._to_data)
            reasons = reasons or [Text("request.no_plan")]
        word = self.workspace.word
        content = word(f"request_tab.{title}"), word("common.paragraphs", parts=reasons)
        if content != self._drawn:
            self._drawn, self.shown = content, None
            buttons = [button(word(f"request_tab.{action[0]}"), *action, primary=True)] if action else []
            self._notice.fill(notice_page(*content, *buttons))
            self._pages.setCurrentWidget(self._notice)

    def _ask_prices(self) -> None:
        SettingsDialog(self, self.commands, Text("request_tab.prices"), self._asked("prices")).open()

    def _put_right(self, caution: Caution) -> None:
        analysis = ANALYSES[caution.analysis]

        def is_remedy(setting: Setting[Any]) -> bool:
            is_budget = caution.asks_for == "budget" and setting.in_request == "top"
            return is_budget or setting.key == caution.finding.setting

        setting = next(filter(is_remedy, analysis.settings), None)
        if setting is None:
            self._ask_prices()
        elif field := (self._top_fields or {}).get((analysis.name, setting.key)):
            field.setFocus()
        else:
            # A forecast's setting is made in the forecast, from which every plan has it.
            owner = ANALYSES[setting.scope] if setting.scope in analysis.builds_on else analysis
            own = [each for each in owner.settings if each.key == setting.key]
            SettingsDialog(self, self.commands, setting.label, [(owner, own)]).open()
