"""What the well plan costs, and its part of a budget request."""

from collections import Counter

import numpy as np

from pipecare_gui.analyses.common.plans.spending import price_basis
from pipecare_gui.analyses.wells.charts import outlook_chart
from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.analyses.wells.key_figures import emergencies, lowest_health
from pipecare_gui.analyses.wells.opening import Task, opening_work
from pipecare_gui.analyses.wells.study import Study
from pipecare_gui.core.currency import YEN
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.model import Spending, WorkItem

# A dearest year that costs this many times the first is worth a mention.
_UNEVEN = 1.5
# More pumping tests than this share one line of the request.
_TESTS_NAMED = 3


def _say(key: str, **params: object) -> Text:
    return Text(f"wells_request.{key}", **params)


def spending(study: Study, settings: WellsSettings) -> Spending | None:
    """None where no plan was asked for.

    Its first year is `start` where that was given. Otherwise `start` is a year that is already in the log, so what
    cannot wait goes into the next.
    """
    if not study.planned:
        return None
    prices, tasks, first = study.prices, opening_work(study), int(not settings.given("start"))
    items = _items(tasks) + (_expected_items(study) if first else [])
    costs = [sum(each.cost for each in items), *study.by_year("best", "total")[first + 1 :].tolist()]
    currency = YEN if prices.currency is None else prices.currency
    any_typed = any(each.is_money and settings.given(each.key) for each in settings.declared)
    return Spending(
        key="wells",
        title=Text("budget.wells"),
        account="water",
        position=40,
        currency=currency,
        first_year=study.year_name(first),
        year=study.start + first if study.start else None,
        years=int(np.ceil(study.terms.years)),
        costs=costs,
        quantity=Text("budget.well_count", count=len(study.wells)),
        prices=price_basis(bool(prices.examples), any_typed or bool(prices.from_log)),
        notes=_notes(study, costs, first, AmountUnit.of(currency)),
        items=items,
        effect=_effect(study, tasks),
        basis=_basis(study),
        outlook=outlook_chart(study),
        headlines=[lowest_health(study), emergencies(study)],
        statement="" if items else _no_work(study, first),
    )


def _items(tasks: list[Task]) -> list[WorkItem]:
    tests = [task for task in tasks if task.kind == "test"]
    if len(tests) <= _TESTS_NAMED:
        return [_item(task) for task in tasks]
    healths = [task.well.health_now for task in tests]
    state = _say("states", least=min(healths), most=max(healths))
    together = WorkItem(_say("tests", count=len(tests)), sum(task.cost for task in tests), state)
    return [*(_item(task) for task in tasks if task.kind != "test"), together]


def _item(task: Task) -> WorkItem:
    well = task.well
    state = _say("state", health=well.health_now)
    if task.kind == "clean" and well.plan:
        state = _say("state_and_aim", health=well.health_now, to=well.health_now + well.plan.amount_now)
    return WorkItem(_say(task.kind, well=well.name), task.cost, state)


def _expected_items(study: Study) -> list[WorkItem]:
    """The year after the start has work that depends on what is found, so it is given for all the wells together."""
    parts = {part: study.by_year("best", part)[1] for part in ("inspections", "cleaning", "emergencies")}
    printed = {part: study.prices.printed(cost) for part, cost in parts.items()}
    return [WorkItem(_say(f"expected_{part}"), cost) for part, cost in printed.items() if cost]


def _effect(study: Study, tasks: list[Task]) -> Text:
    counts = Counter(task.kind for task in tasks)
    work = [_say(f"count_{kind}", count=count) for kind, count in counts.items()]
    return _say(
        "effect", work=_say("work", parts=work) if work else "", years=study.terms.years, limit=study.terms.limit,
        none=float(study.by_year("none", "failures").sum()), **study.total("failures").estimate(),
    )  # fmt: skip


def _no_work(study: Study, first: int) -> Text:
    later = np.flatnonzero(study.by_year("best", "inspections")[first + 1 :]) + first + 1
    following = _say("next_test", year=study.year_name(int(later[0]))) if len(later) else ""
    return _say("no_work", year=study.year_name(first), following=following)


def _basis(study: Study) -> Words:
    if not (evidence := study.evidence):
        return _say("basis_typed")
    logs, test = [each.log for each in evidence.histories], evidence.back_test
    cleanings = sum(len(log.cleaned) for log in logs)
    return _say(
        "basis", wells=len(logs), tests=sum(each.tests for each in evidence.histories),
        cleanings=_say("cleanings", count=cleanings) if cleanings else "",
        check=_say("checked", count=len(test.seen), held=test.held) if test else _say("unchecked"),
    )  # fmt: skip


def _notes(study: Study, costs: list[float], first: int, unit: AmountUnit) -> list[Text]:
    notes, yearly = [], study.yearly_cost.estimate()
    # Wells are not cleaned every year, so the first year alone would be a poor guide.
    if max(costs) > _UNEVEN * costs[0]:
        dearest = study.year_name(first + int(np.argmax(costs)))
        notes.append(Text("budget.uneven", amount=unit.say(max(costs)), year=dearest))
    if yearly["low"] != yearly["high"]:
        low, high = (unit.say(yearly[end]) for end in ("low", "high"))
        notes.append(_say("range", low=low, high=high))
    return notes
