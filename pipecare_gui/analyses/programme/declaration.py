"""The settings of the inspection programme. It needs the same data as the grades."""

from dataclasses import replace

from pipecare_gui.analyses.common.plans.settings import CURRENCY, START, folded
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Setting, declare
from pipecare_gui.analyses.grades.declaration import ANALYSIS as GRADES

_OWN = declare(
    "programme",
    Setting("capacity_km", "number", least=0.001, most=1e6, section="shown"),
    Setting("years", "whole", 10, least=1, most=100, section="shown"),
    *(replace(setting, section="shown") for setting in GRADES.settings if setting.key in ("risk", "max_interval")),
    START,
    Setting("cost_per_m", "number", least=1e-6, most=1e12),
    CURRENCY,
)
SETTINGS = (*_OWN, *folded(GRADES.settings, _OWN))
ANALYSIS = Analysis(
    "programme",
    SETTINGS,
    GRADES.readiness,
    GRADES.tables,
    GRADES.column_tables,
    sample_name=GRADES.sample_name,
    tab="risk",
    builds_on=(GRADES.name,),
)
