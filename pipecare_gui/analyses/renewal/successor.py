"""What new pipe is made of."""

from collections.abc import Sequence

import numpy as np

from pipecare_gui.analyses.common.groups import Group, keys_of
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding

# What was laid in this many years, up to the newest pipe, shows what the utility lays now.
RECENT_YEARS = 15
_ASSUMPTIONS = Phrases("data", "renewal_basis")


def successor(
    settings: RenewalSettings,
    groups: Sequence[Group],
    by_material: bool,
    pipes: tuple[Array, Array, Array],
    network: str,
) -> int | None:
    """The group that new pipe belongs to; None where each pipe's own. `pipes` has their groups, years and lengths."""
    group, installed, length = pipes
    named = settings.new_material
    if named == "same" or (not named and (not by_material or len(groups) == 1)):
        return None
    if named:
        keys = {keys_of(np.array([named], dtype=object), each, network)[0] for each in (True, False)}
        for at, each in enumerate(groups):
            if each.key in keys or named == each.name:
                return at
        raise UserError("renewal_error.new_material", value=named, groups=[each.name for each in groups])
    named_groups = np.array([bool(each.key) for each in groups])[group]
    recent = installed > installed[named_groups].max(initial=0) - RECENT_YEARS
    return int(np.bincount(group, length * recent * named_groups).argmax())


def successor_finding(groups: Sequence[Group], chosen: int | None, settings: RenewalSettings) -> Finding:
    if chosen is None:
        return _ASSUMPTIONS.say("new_pipe", "new_same")
    key = "new_given" if settings.new_material else "new_recent"
    return _ASSUMPTIONS.say("new_pipe", key, group=groups[chosen].label, years=RECENT_YEARS)
