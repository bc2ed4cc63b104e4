"""The settings of the inspection programme. It needs the same data as the grades."""

from pipecare_gui.analyses.common.plans.settings import CURRENCY, START, PlanSettings
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import number, whole
from pipecare_gui.analyses.grades.declaration import ANALYSIS as GRADES
from pipecare_gui.analyses.grades.declaration import GradesSettings


class ProgrammeSettings(PlanSettings, scope="programme", borrows=[GradesSettings]):
    capacity_km = number(None, least=0.001, most=1e6, section="shown", in_request="top")
    risk = GradesSettings.risk.moved("shown")
    max_interval = GradesSettings.max_interval.moved("shown")
    start = START
    years = whole(10, least=1, most=100)
    min_interval = GradesSettings.min_interval.moved("basic")
    cost_per_m = number(None, least=1e-6, most=1e12, is_money=True, in_request="prices")
    currency = CURRENCY


ANALYSIS = Analysis(
    "programme",
    ProgrammeSettings,
    GRADES.readiness,
    GRADES.tables,
    GRADES.column_tables,
    position=50,
    sample_name=GRADES.sample_name,
    tab="risk",
    in_request=True,
    builds_on=(GRADES.name,),
)
