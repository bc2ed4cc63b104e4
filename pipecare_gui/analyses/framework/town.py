"""The settings that hold for the whole town. They are stored once, and every analysis that has their key uses them."""

from pipecare_gui.analyses.framework.settings import Settings, text, whole

# Stands in for an analysis's name, wherever settings are kept by analysis.
TOWN = "town"


class TownSettings(Settings, scope=TOWN):
    utility = text(None)
    start = whole(None, least=1900, most=2200)
    currency = text(None)


TOWN_KEYS = frozenset(each.key for each in TownSettings.declared)
