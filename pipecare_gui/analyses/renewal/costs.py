"""What it costs to renew a metre of each diameter."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.renewal.declaration import COST_KEYS, DIAMETERS, RenewalSettings
from pipecare_gui.models.arrays import Array

# Yen for a metre, in the order of COST_KEYS. Round assumptions, not a survey or an official schedule.
ASSUMED = {
    "mains": (70e3, 80e3, 100e3, 120e3, 160e3, 260e3, 450e3, 800e3),
    "sewers": (90e3, 90e3, 100e3, 110e3, 130e3, 180e3, 280e3, 500e3),
}
USUAL_DIAMETER = {"mains": 100.0, "sewers": 250.0}


@dataclass(frozen=True)
class Costs:
    per_m: Array  # for each of COST_KEYS
    assumed: Array  # marks those that the user did not give
    size: Array  # of each pipe, as a place in COST_KEYS
    unknown: Array  # marks the pipes with no diameter,
    usual_mm: float  # which are given this one


def unit_costs(network: str, diameter_mm: Array, settings: RenewalSettings) -> Costs:
    """A diameter's own cost comes before the one for all diameters."""
    given = np.array([settings[key] or settings.cost_per_m for key in COST_KEYS], dtype=float)
    unknown = ~(diameter_mm > 0)
    usual = USUAL_DIAMETER[network] if unknown.all() else np.quantile(diameter_mm[~unknown], 0.5, method="lower")
    size = np.searchsorted(DIAMETERS, np.where(unknown, usual, diameter_mm))
    return Costs(np.where(np.isnan(given), ASSUMED[network], given), np.isnan(given), size, unknown, float(usual))
