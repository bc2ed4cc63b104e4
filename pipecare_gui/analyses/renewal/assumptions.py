"""What the plan has assumed."""

from collections.abc import Iterator

from pipecare_gui.analyses.common.plans.prices import price_findings
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.diagnostics import NOTABLE_SHARE
from pipecare_gui.analyses.renewal.study import LONG_CYCLE_YEARS, SHORT_CYCLE_YEARS, USUAL_RATE, Study
from pipecare_gui.analyses.renewal.wording import about, year_name
from pipecare_gui.report.model import Finding

_ASSUMPTIONS = Phrases("data", "renewal_basis")


def assumption_findings(study: Study, settings: RenewalSettings) -> Iterator[Finding]:
    ground, years = study.ground, study.ground.forecast.years
    yield from price_findings(ground.costs, settings)
    if settings.budget is None:
        key = f"budget_{ground.usual_budget[1]}"
        facts = {"rate": USUAL_RATE, "slow": LONG_CYCLE_YEARS, "fast": SHORT_CYCLE_YEARS, "years": ground.listed_years}
        yield _ASSUMPTIONS.say("assumed_budget", key, **facts)
    yield from _grouping(study)
    yield _ASSUMPTIONS.say(
        "plan", years=len(years), first=year_name(years[0]),
        km=ground.length_m / 1000, value=about(study, ground.value),
    )  # fmt: skip
    if not settings.standard_life:
        yield _ASSUMPTIONS.say("assumed_life", "life", life=ground.life)


def _grouping(study: Study) -> Iterator[Finding]:
    ground, grouping = study.ground, study.ground.grouping
    if grouping.by == "choice":
        return
    if grouping.by == "nothing":
        yield _ASSUMPTIONS.say("single_pipes", f"single_{study.network}")
        return
    has_spots = study.network == "sewers" and (grouping.layout.route >= 0).any()
    key = "jobs_in_spots" if has_spots else f"jobs_by_{grouping.by}"
    yield _ASSUMPTIONS.say("jobs", key, least=grouping.least_m, most=grouping.most_m)
    if (metres := ground.stock.length_m[grouping.unplaced].sum()) > NOTABLE_SHARE * ground.length_m:
        yield _ASSUMPTIONS.say("single_pipes", "part_single", km=metres / 1000)
    lengths = [each.job.length_m for each in study.jobs]
    short, long = (
        sum(each < grouping.least_m - 1e-6 for each in lengths),
        sum(each > grouping.most_m for each in lengths),
    )
    if short:
        yield _ASSUMPTIONS.detail("short_jobs", count=short, least=grouping.least_m)
    if long:
        yield _ASSUMPTIONS.detail("long_jobs", count=long, most=grouping.most_m)
