"""Which plans a project's budget request needs, and running those that are missing."""

from collections.abc import Callable
from dataclasses import replace

from pipecare_gui import __version__
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.town import TOWN
from pipecare_gui.core.currency import YEN
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.project.model import Project
from pipecare_gui.report.model import Report, SettingUsed
from pipecare_gui.report.request import Request, make_request


def request_analyses(project: Project, can_answer: Callable[[Analysis], bool]) -> list[Analysis]:
    """Those that the request shows, and that the data can answer or that were run from their form alone."""

    def is_wanted(analysis: Analysis) -> bool:
        return can_answer(analysis) or (not analysis.needs_files and analysis.name in project.results)

    return [each for each in ANALYSES.values() if each.in_request and is_wanted(each)]


def is_due(project: Project, analysis: Analysis) -> bool:
    """Whether it must be run for the request. An earlier version's result names no jobs."""
    result = project.results.get(analysis.name)
    return result is None or project.is_out_of_date(analysis) or result.report.version != __version__


def request_of(project: Project, analyses: list[Analysis]) -> Request | None:
    """The request from the results of these analyses, whether or not they are up to date."""
    reports = [
        _for_request(each, project.results[each.name].report) for each in analyses if each.name in project.results
    ]
    return make_request(reports, project.typed.get(TOWN, {}).get("utility", ""))


def _for_request(analysis: Analysis, report: Report) -> Report:
    """The report with only the settings that the request asks for, and without the budget, which its Spending has.

    Its warnings of assumed prices go too, since the request gives one for the whole account.
    """
    prices = {each.key for each in analysis.settings if each.in_request == "prices"}
    money = {each.key for each in analysis.settings if each.is_money}
    asked = prices | {each.key for each in analysis.settings if each.in_request and not each.is_money}
    currency = report.spending.currency if report.spending else ""

    def with_currency(used: SettingUsed) -> SettingUsed:
        if used.key not in money or not isinstance(used.value, str):
            return used
        unit = Text("money.yen") if currency == YEN else currency
        return replace(used, value=Text("request.price", value=used.value, currency=unit))

    return replace(
        report,
        findings=[each for each in report.findings if each.setting not in prices],
        settings=[with_currency(each) for each in report.settings if each.key in asked],
    )


def _first_year(report: Report) -> int:
    return (report.spending and report.spending.year) or 0


def complete_request(project: Project, asked: Analysis) -> tuple[Project, Request]:
    """Runs the plans that are missing, all from one year: that of `asked` if it has one, or else the latest."""
    analyses = request_analyses(
        project, lambda each: bool(project.dataset.tables) and each.readiness(project.dataset)[0]
    )

    def run_due(project: Project) -> Project:
        for analysis in analyses:
            if is_due(project, analysis):
                project = project.with_result(project.run(analysis))
        return project

    def for_the_others(project: Project, key: str, text: str) -> Project:
        for analysis in analyses:
            if analysis is not asked and any(each.key == key for each in analysis.settings):
                project = project.with_settings(analysis, {key: text})
        return project

    typed = project.in_force(asked)
    # A setting that it has from another analysis is given to that one, and so reaches every plan that builds on it.
    for source in (ANALYSES[name] for name in asked.follows(project.dataset, typed)):
        shared = {(each.key, each.scope) for each in source.settings} & {
            (each.key, each.scope) for each in asked.settings
        }
        project = project.with_settings(source, {key: typed[key] for key, _ in shared if key in typed})
    if typed.get("currency"):
        project = for_the_others(project, "currency", typed["currency"])
    year = typed.get("start") or _first_year(project.results[asked.name].report)
    if not year:
        project = run_due(project)
        year = max((_first_year(project.results[each.name].report) for each in analyses), default=0)
    # A plan may be reckoned from an earlier year than it asks for, as the wells' is from the end of their log.
    starts = [each.value for each in project.results[asked.name].report.settings if each.key == "start"]
    if year and asked in analyses and not typed.get("start") and starts and starts != [str(year)]:
        project = project.with_settings(asked, {"start": str(year)})
    project = run_due(for_the_others(project, "start", str(year)) if year else project)
    if (request := request_of(project, analyses)) is None:
        raise UserError("request.no_plan")
    request.require_work()
    return project, request
