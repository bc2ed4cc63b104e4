"""What it costs to renew a metre of each diameter, and what to say about those prices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.common.plans.price_settings import COST_KEYS, DIAMETERS, PriceSettings
from pipecare_gui.analyses.common.plans.spending import price_basis
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding

# Yen for a metre, in the order of COST_KEYS. Round assumptions, not a survey or an official schedule.
ASSUMED = {
    "mains": (70e3, 80e3, 100e3, 120e3, 160e3, 260e3, 450e3, 800e3),
    "sewers": (90e3, 90e3, 100e3, 110e3, 130e3, 180e3, 280e3, 500e3),
}
# The same from published sources, as far as each goes. The larger diameters keep the assumed prices.
PUBLISHED = {
    ("soumu", "mains"): (97e3,) * 3,
    ("soumu", "sewers"): (124e3,) * len(COST_KEYS),
    ("nobeoka_2014", "mains"): (33e3, 37e3, 45e3, 56e3, 77e3),  # those of 100 and 200 mm are interpolated
}
# Lining against digging, as in the "soumu" prices.
LINING_RATIO = 134 / 124
# A typed lining price is for pipes up to this size. For larger ones it rises as the price of digging does.
LINING_MM = 300
USUAL_DIAMETER = {"mains": 100.0, "sewers": 250.0}
_DIAGNOSTICS = Phrases("trust", "renewal_trust")
_ASSUMPTIONS = Phrases("data", "renewal_basis")


@dataclass(frozen=True)
class Costs:
    """Prices for a metre. The first four arrays follow COST_KEYS, and the next two the pipes."""

    digging: Array
    lining: Array  # NaN for mains
    lined: Array  # marks the sizes that the plan lines
    origin: Array  # of the price that is used: "given", "published" or "assumed"
    size: Array  # of each pipe, as a place in COST_KEYS
    unknown: Array  # marks the pipes with no diameter,
    usual_mm: float  # which are given this one
    method: str

    @property
    def per_m(self) -> Array:
        """The price that is used, by size. `per_m[size]` is that of each pipe."""
        return np.where(self.lined, self.lining, self.digging)

    @property
    def assumed(self) -> Array:
        """Marks the sizes whose price is not the user's own."""
        return np.asarray(self.origin != "given")

    @property
    def basis(self) -> Literal["own", "mixed", "assumed"]:
        """For Spending.prices."""
        used = self.assumed[self.size]
        return price_basis(bool(used.any()), not used.all())

    def found(self) -> dict[str, Any]:
        """The prices as they were worked out, for Settings.used."""
        found: dict[str, Any] = dict(zip(COST_KEYS, self.digging.tolist(), strict=True))
        if np.isfinite(small := float(self.lining[DIAMETERS.index(LINING_MM)])):
            found |= {"method": self.method, "lining_per_m": small}
        return found


def unit_costs(network: str, diameter_mm: Array, settings: PriceSettings) -> Costs:
    """The prices of "mains" or "sewers": a diameter's own, else the one for all, else that of the price set."""
    published = PUBLISHED.get((settings.price_set, network), ())
    given = np.array([settings[key] or settings.cost_per_m for key in COST_KEYS], dtype=float)
    digging = np.where(np.isnan(given), [*published, *ASSUMED[network][len(published) :]], given)
    origin = np.where(np.arange(len(COST_KEYS)) < len(published), "published", "assumed")
    origin[np.isfinite(given)] = "given"

    lining, lined, method = np.full(len(COST_KEYS), np.nan), np.zeros(len(COST_KEYS), dtype=bool), "dig"
    if network == "sewers":
        typed, rise = settings.lining_per_m, np.maximum(digging / digging[DIAMETERS.index(LINING_MM)], 1)
        lining = typed * rise if typed else np.array([float(f"{each:.3g}") for each in LINING_RATIO * digging])
        method = settings.method or ("cheaper" if typed else "dig")
        lined = lining < digging if method == "cheaper" else np.full(len(COST_KEYS), method == "line")
        origin[lined] = "given" if typed else np.where(origin[lined] == "published", "published", "assumed")

    unknown = ~(diameter_mm > 0)
    usual = USUAL_DIAMETER[network] if unknown.all() else np.quantile(diameter_mm[~unknown], 0.5, method="lower")
    size = np.searchsorted(DIAMETERS, np.where(unknown, usual, diameter_mm))
    return Costs(digging, lining, lined, origin, size, unknown, float(usual), method)


def price_range(per_m: Array, settings: PriceSettings) -> Text:
    money, key = Money.named(settings.currency), "one_cost" if per_m.min() == per_m.max() else "costs_from"
    return Text(f"renewal_basis.{key}", least=money.say(per_m.min()), most=money.say(per_m.max()))


def price_findings(costs: Costs, settings: PriceSettings) -> Iterator[Finding]:
    """Where the prices came from, with the warning `assumed_costs` unless they are all the user's own."""
    used = np.unique(costs.size)
    per_m = price_range(costs.per_m[used], settings)
    origins = set(costs.origin[used])
    if origins == {"given"}:
        yield _ASSUMPTIONS.say("costs", "costs_given", per_m=per_m)
    else:
        key = "part_assumed" if "given" in origins else "published" if "published" in origins else "assumed"
        source = PriceSettings.price_set.describe(settings.price_set)
        rest = Text("renewal_trust.rest_assumed") if "assumed" in origins else ""
        warning = _DIAGNOSTICS.warn("assumed_costs", f"costs_{key}", per_m=per_m, source=source, rest=rest)
        yield replace(warning, setting="lining_per_m" if costs.lined[used].all() else "cost_per_m")
    if costs.unknown.any() and not settings.cost_per_m:
        yield _ASSUMPTIONS.say("no_diameter", count=int(costs.unknown.sum()), usual=costs.usual_mm)
