from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Settings, number
from pipecare_gui.core.text import Text


class PaintSettings(Settings, scope="paint"):
    cost = number(200.0, most=1e6, section="shown", is_money=True)


ANALYSIS = Analysis(
    "paint",
    PaintSettings,
    lambda dataset: (bool(dataset.filled("pipes")), Text("data.needs_paint")),
    ("pipes",),
    lambda dataset: dataset.filled("pipes"),
    sample_name="breaks",
)
