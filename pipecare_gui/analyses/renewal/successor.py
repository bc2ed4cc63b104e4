"""What new pipe is made of."""

from collections.abc import Sequence

import numpy as np

from pipecare_gui.analyses.common.groups import Group, keys_of
from pipecare_gui.analyses.common.materials import read_material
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
    wanted = np.array([bool(each.key) for each in groups])
    if named:
        wanted = _named(named, groups, network)
        if not wanted.any():
            raise UserError("renewal_error.new_material", value=named, groups=[each.name for each in groups])
    recent = installed > installed[wanted[group]].max(initial=0) - RECENT_YEARS
    return int(np.where(wanted, np.bincount(group, length * recent, len(groups)), -1).argmax())


def _named(name: str, groups: Sequence[Group], network: str) -> Array:
    """Marks the group of that name or kind, or else those of its family, as DIP names DIP(K) and DIP(GX)."""
    exact = np.array([name == each.name for each in groups])
    if network == "water":
        material = read_material(name)
        kinds = np.array([each.key == material.kind for each in groups])
        family = np.array([read_material(each.key).family == material.kind for each in groups])
        exact = next((each for each in (exact, kinds, family) if each.any() and material.kind), exact)
    keys = {keys_of(np.array([name], dtype=object), each, network)[0] for each in (True, False)}
    return exact if exact.any() else np.array([each.key in keys for each in groups])


def successor_finding(groups: Sequence[Group], chosen: int | None, settings: RenewalSettings) -> Finding:
    if chosen is None:
        return _ASSUMPTIONS.say("new_pipe", "new_same")
    key = "new_given" if settings.new_material else "new_recent"
    return _ASSUMPTIONS.say("new_pipe", key, group=groups[chosen].label, years=RECENT_YEARS)
