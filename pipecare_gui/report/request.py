"""The budget request as plain data: for each account, the year's work and what it costs.

The window, the PDF, the workbook and the JSON all draw this, so each figure has one value.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.amounts import SMALL, AmountUnit
from pipecare_gui.report.headlines import value_words
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import (
    ACCOUNTS,
    Account,
    Chart,
    Finding,
    Grid,
    KeyFigure,
    Report,
    Spending,
    WorkItem,
    any_from_sample,
    plans_first,
)
from pipecare_gui.report.request_lines import Line, Work, lines_of

_HEADLINES = 4


@dataclass(frozen=True)
class Caution:
    finding: Finding
    analysis: str
    asks_for: Literal["", "budget", "prices"] = ""  # what only the user knows, if that is the remedy

    @property
    def official(self) -> Words:
        return self.finding.official or self.finding.text


@dataclass(frozen=True)
class AccountRequest:
    """The request of one account. Water and sewers are never added together."""

    account: Account
    year: int
    plans: Sequence[Report]  # each has Spending that starts in `year`, in one currency
    left_out: Sequence[Text]  # a sentence on each plan of the account that has not
    state: Sequence[KeyFigure]  # of the account's pipes today

    @cached_property
    def spending(self) -> list[Spending]:
        return [each.spending for each in self.plans if each.spending]

    @property
    def name(self) -> Text:
        return Text(f"request.{self.account}")

    @property
    def title(self) -> Text:
        return Text("request.title", year=self.year_name, account=self.name)

    @property
    def year_name(self) -> Text:
        return Text("common.fiscal_year", year=self.year)

    @cached_property
    def unit(self) -> AmountUnit:
        return AmountUnit.of(self.spending[0].currency)

    @cached_property
    def decimals(self) -> int:
        """Of the amounts, in `unit`."""
        return 2 if self.unit.size == 1 and max(max(each.costs) for each in self.spending) < SMALL else 0

    @cached_property
    def works(self) -> list[Work]:
        """Each plan's work in the year, with every cost rounded as it is printed."""

        def line(item: WorkItem, spending: Spending) -> Line:
            cost = round(item.cost / self.unit.size, self.decimals)
            number = item.number if self._mapped is None or spending is self._mapped.spending else 0
            return Line("item", item.name, cost, round(item.length_m, 0), item.past_breaks, item.existing, number)

        def items(spending: Spending) -> Sequence[WorkItem]:
            whole = [WorkItem(spending.title, spending.costs[0])] if spending.costs[0] else []
            return spending.items or whole

        return [Work(each.title, [line(item, each) for item in items(each)]) for each in self.spending if items(each)]

    def lines(self, most: float = math.inf) -> list[Line]:
        """The rows of the table, ending with the total. Past `most` items, each work's smallest share one row."""
        return lines_of(self.works, most)

    @property
    def amount(self) -> float:
        """The sum of the lines, in `unit`."""
        return round(sum(line.cost for work in self.works for line in work.items), self.decimals)

    def costs_by_year(self, years: int) -> list[tuple[Words, list[float]]]:
        """Each plan's title and its first years' costs, in `unit`. The first is the sum of its lines."""
        first = {repr(work.title): work.cost for work in self.works}
        return [
            (each.title, [round(cost, self.decimals) for cost in (first.get(repr(each.title), 0.0), *later)])
            for each in self.spending
            for later in [[cost / self.unit.size for cost in each.costs[1:years]]]
        ]

    @property
    def amount_figure(self) -> KeyFigure:
        parts = [
            Text("request.part", work=work.title, cost=f"{work.cost:,.{self.decimals}f}")
            if len(self.works) > 1
            else Text("request.count", work=work.title, count=len(work.items))
            for work in self.works
        ]
        note = Text("request.joined", parts=parts)
        return KeyFigure(
            "amount", Text("request.amount"), self.amount, unit=self.unit.name, note=note, decimals=self.decimals
        )

    @property
    def headlines(self) -> list[KeyFigure]:
        """The amount, what it does, and the state of the pipes as far as there is room."""
        done = [figure for each in self.spending for figure in each.headlines]
        shares = [each for each in self.state if each.unit == "%"]
        return [self.amount_figure, *[*done[:2], *shares[:1], *done[2:]]][:_HEADLINES]

    @property
    def effects(self) -> list[Words]:
        """What each plan does in the year, or why it does nothing."""
        said = (each.statement or each.effect for each in self.spending)
        return [*filter(None, said), *self.left_out]

    @property
    def statements(self) -> list[Words]:
        """Why a plan does nothing in the year, or is left out."""
        return [*(each.statement for each in self.spending if each.statement), *self.left_out]

    @cached_property
    def cautions(self) -> list[Caution]:
        """What the amount rests on that the user has not confirmed, and then the plans' own warnings, each once."""
        warnings = {
            (each.code, repr(each.text)): Caution(each, plan.analysis)
            for plan in self.plans
            for each in plan.findings
            if each.level == "warning" and (each.official or not each.subject)
        }
        return [*self._assumptions(), *sorted(warnings.values(), key=lambda each: not each.finding.official)]

    def _assumptions(self) -> Iterator[Caution]:
        def warning(code: str, **params: object) -> Finding:
            text, official = Text(f"request.{code}", **params), Text(f"request.{code}_official", **params)
            return Finding(code, "trust", text, "warning", official=official)

        plans = list(zip(self.plans, self.spending, strict=True))
        for plan, each in plans:
            if each.budget_assumed and each.budget is not None:
                said = warning("budget_assumed", work=each.title, budget=self.unit.say(each.budget))
                yield Caution(said, plan.analysis, "budget")
        if assumed := [(plan, each) for plan, each in plans if each.prices != "own" and each.costs[0]]:
            is_all = len(assumed) == len(self.works) and all(each.prices == "assumed" for _, each in assumed)
            said = warning("prices_assumed" if is_all else "prices_part_assumed", works=[s.title for _, s in assumed])
            yield Caution(said, assumed[0][0].analysis, "prices")

    @property
    def page_caution(self) -> Words:
        """What the one page has room for: the assumptions, a warning on the amount, and one on the forecast."""
        warnings = [each for each in self.cautions if not each.asks_for]
        of_amount = [each for each in warnings if each.finding.topic == "answer" and each.finding.official]
        others = [each for each in warnings if each.finding.topic != "answer"]
        assumed = [each for each in self.cautions if each.asks_for]
        said = [each.official for each in (*assumed, *of_amount[:1], *others[:1])]
        return sentences(said) if said else ""

    @property
    def basis(self) -> list[Words]:
        """What each plan rests on, and then the prices. Two plans from one forecast say the first once."""
        records = {repr(each.basis): each.basis for each in self.spending if each.basis}
        return [*records.values(), *(each.pricing for each in self.spending if each.pricing)]

    @property
    def outlook(self) -> Chart | None:
        return next((each.outlook for each in self.spending if each.outlook), None)

    @cached_property
    def _mapped(self) -> Report | None:
        return next((each for each in self.plans if each.map), None)

    @property
    def map(self) -> Map | None:
        return self._mapped.map if self._mapped else None

    @property
    def coming_work(self) -> Grid | None:
        return next((grid for plan in self.plans for grid in plan.grids if grid.in_request and len(grid)), None)


def with_unit(figure: KeyFigure) -> Text:
    return Text(
        "request.percent" if figure.unit == "%" else "request.with_unit", value=value_words(figure), unit=figure.unit
    )


def sentences(parts: Sequence[Words]) -> Text:
    """One paragraph, with the spaces that each language puts between sentences."""
    return Text("request.sentences", parts=list(parts))


@dataclass(frozen=True)
class Request:
    year: int
    utility: str  # its name, as the user typed it
    accounts: Sequence[AccountRequest]  # water first
    from_sample: bool
    source_paths: Sequence[Path]

    @property
    def title(self) -> Text:
        return Text("request.file_name", year=Text("common.fiscal_year", year=self.year))

    @property
    def byline(self) -> Text:
        """Today's date, and who asks."""
        today = date.today()
        day = Text("request.dated", year=today.year, month=today.month, day=today.day)
        return Text("request.byline", date=day, utility=self.utility) if self.utility else day

    def require_work(self) -> None:
        """Raises UserError with the reason, if there is nothing to ask for."""
        if not any(account.works for account in self.accounts):
            reasons = [each for account in self.accounts for each in account.effects]
            raise UserError("request.no_work", year=Text("common.fiscal_year", year=self.year), reasons=reasons)

    def as_json(self) -> dict[str, Any]:
        """The amounts are in whole units of the currency."""

        def whole(account: AccountRequest) -> float:
            amount = account.amount * account.unit.size
            return amount if account.decimals else round(amount)

        return {
            "year": self.year,
            "accounts": [{"name": each.account, "amount": whole(each)} for each in self.accounts],
        }


def make_request(reports: Sequence[Report], utility: str = "") -> Request | None:
    """The request for the first year of these plans; the latest, if they differ. None if no plan has amounts."""
    dated = {each.spending.key: (each, each.spending) for each in reversed(reports) if each.spending}
    years = [spending.year for _, spending in dated.values() if spending.year is not None]
    if not years:
        return None
    year, accounts = max(years), []
    for account in ACCOUNTS:
        own = plans_first([report for report, spending in dated.values() if spending.account == account])
        plans, left_out = _in_step(own, year)
        state = next((each.headlines for each in reports if each.describes == account), ())
        if plans:
            accounts.append(AccountRequest(account, year, plans, left_out, state))
    paths = [path for report in reports for path in report.source_paths]
    return Request(year, utility.strip(), accounts, any_from_sample(reports), paths)


def _in_step(plans: Sequence[Report], year: int) -> tuple[list[Report], list[Text]]:
    """The plans that can be added up, and a sentence on each of the others."""
    kept: list[Report] = []
    left_out, currency = [], None
    for plan in plans:
        assert plan.spending is not None
        own = plan.spending.currency.strip().lower()
        if plan.spending.year != year:
            left_out.append(Text("request.other_year", work=plan.spending.title))
        elif kept and own != currency:
            left_out.append(Text("request.other_currency", work=plan.spending.title))
        else:
            kept.append(plan)
            currency = own
    return kept, left_out
