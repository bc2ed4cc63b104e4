"""The settings that every plan has."""

from pipecare_gui.analyses.framework.settings import Setting, Settings, text, whole

START = whole(None, least=1900, most=2200)
CURRENCY = text(None)


class PlanSettings(Settings):
    """What shared code may ask of any plan. Each plan declares these in the place that suits its form."""

    start: Setting[int | None]
    currency: Setting[str | None]
