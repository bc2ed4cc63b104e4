"""The curves that a fit starts from: built in, saved by another utility, or typed."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path

import numpy as np

from pipecare_gui import __version__
from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.common.groups import Group
from pipecare_gui.analyses.common.materials import Material, read_material
from pipecare_gui.analyses.framework.findings import first_few
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Z90
from pipecare_gui.models.breaks.curve import PIVOT_AGE, Curve

# Breaks per km-year at age 40 in the general reference, by Material.codes. They are assumptions, not a survey.
LEVELS = {
    "ACP": 0.4, "CIP": 0.2,
    "VP": 0.2, "VP-RR": 0.1, "VP-RRL": 0.06, "HIVP": 0.08, "HIVP-RR": 0.06, "HIVP-RRL": 0.04, "PVCO": 0.04,
    "DIP": 0.04, "DIP-K": 0.03, "DIP-T": 0.03, "DIP-S": 0.015, "DIP-NS": 0.015, "DIP-GX": 0.015,
    "PE": 0.1, "HPPE": 0.02,
    "Steel": 0.15, "Steel-threaded": 0.3, "Steel-welded": 0.04, "Stainless": 0.02,
}  # fmt: skip
BUILT_IN = {
    "general": Curve.from_rate(rate_at_40=0.1, log_sd=1.2, b=1.25, b_sd=0.6),
    "paper": Curve(a=-26.785, a_sd=0.2025, b=6.502, b_sd=3.25),
}
# Another utility's soil, pressure and workmanship differ, however well it knows its own curve.
BETWEEN_UTILITIES = {"level_sd": 0.5, "b_sd": 0.3}
FORMAT, FORMAT_VERSION = "pipecare-curves", 1
PLAUSIBLE_RATES = (1e-8, 1e3)
_TYPED = ("prior_a", "prior_a_sd", "prior_b", "prior_b_sd", "prior_rate_40", "prior_rate_40_factor")


@dataclass(frozen=True)
class Reference:
    curves: list[Curve]  # one for each group
    origin: Text
    unmatched: list[Group]  # groups that a loaded file has no curve for
    path: Path | None = None


def general_curve(material: Material) -> Curve:
    """The general reference, at the level that is assumed for this material."""
    curve = BUILT_IN["general"]
    level = next((LEVELS[code] for code in material.codes if code in LEVELS), None)
    return curve if level is None else replace(curve, a=math.log(level) - curve.b * math.log(PIVOT_AGE))


def choose_reference(settings: BreaksSettings, groups: Sequence[Group], materials: Sequence[Material]) -> Reference:
    name = settings.reference
    if name == "general":
        curves = [general_curve(each) for each in materials]
        levels = [
            Text("reference.level", group=group.label, rate=math.exp(curve.mean[0]))
            for group, curve in zip(groups, curves, strict=True)
        ]
        reference = Reference(curves, Text("reference.by_material", levels=first_few(levels, 10, "reference.more")), [])
    elif name in BUILT_IN:
        reference = Reference([BUILT_IN[name]] * len(groups), Text(f"reference.{name}"), [])
    else:
        reference = _from_file(Path(name), groups, materials)
    if all(settings[key] is None for key in _TYPED):
        return reference
    if settings.prior_rate_40 is not None and settings.prior_a is not None:
        raise UserError("error.two_levels")
    curves = [_with_typed(curve, settings) for curve in reference.curves]
    if not all(map(_is_plausible, curves)):
        raise UserError("error.implausible_prior", a=curves[0].a, b=curves[0].b)
    origin = reference.origin
    if len({round(curve.mean[0], 9) for curve in curves}) == 1:
        origin = Text("reference.typed", rate=math.exp(curves[0].mean[0]), b=curves[0].b)
    return replace(reference, curves=curves, origin=origin)


def _with_typed(curve: Curve, settings: BreaksSettings) -> Curve:
    def typed(key: str, otherwise: float) -> float:
        return otherwise if settings[key] is None else float(settings[key])

    b, b_sd = typed("prior_b", curve.b), typed("prior_b_sd", curve.b_sd)
    level = math.log(typed("prior_rate_40", math.exp(curve.mean[0])))
    a = typed("prior_a", level - b * math.log(PIVOT_AGE))
    by_rate = settings.prior_rate_40 is not None or settings.prior_rate_40_factor is not None
    if settings.prior_a_sd is not None or (curve.correlation == 0 and not by_rate):
        return Curve(a, typed("prior_a_sd", curve.a_sd), b, b_sd)
    factor = settings.prior_rate_40_factor
    level_sd = math.log(factor) / Z90 if factor else min(float(curve.root[0, 0]), float(BUILT_IN["general"].root[0, 0]))
    return Curve.from_level(np.array([a + b * math.log(PIVOT_AGE), b]), np.diag([level_sd**2, b_sd**2]))


def _is_plausible(curve: Curve) -> bool:
    numbers = all(math.isfinite(each) and abs(each) <= 1000 for each in asdict(curve).values())
    least, most = map(math.log, PLAUSIBLE_RATES)
    spreads = curve.a_sd >= 0 and curve.b_sd >= 0 and abs(curve.correlation) <= 1
    return numbers and spreads and least <= curve.mean[0] <= most and abs(curve.b) <= 20


def _from_file(path: Path, groups: Sequence[Group], materials: Sequence[Material]) -> Reference:
    try:
        saved = json.loads(path.read_text(encoding="utf-8-sig"))
        if saved["format"] != FORMAT:
            raise ValueError(saved["format"])
        if saved["version"] > FORMAT_VERSION:
            raise UserError("error.newer_curves", file=path.name)
        curves = {
            read_material(entry["name"]): Curve(**{field.name: float(entry[field.name]) for field in fields(Curve)})
            for entry in saved["curves"]
        }
        if not curves or not all(map(_is_plausible, curves.values())):
            raise ValueError(curves)
        origin = Text("reference.file", file=path.name, km=float(saved["length_km"]), breaks=int(saved["breaks"]))
    except OSError:
        raise UserError("error.no_reference", file=str(path), choices=list(BUILT_IN)) from None
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise UserError("error.not_curves", file=path.name) from None
    found = [_saved_curve(curves, read_material(group.name)) for group in groups]
    return Reference(
        [
            general_curve(material) if curve is None else curve.widened(**BETWEEN_UTILITIES)
            for material, curve in zip(materials, found, strict=True)
        ],
        origin,
        [group for group, curve in zip(groups, found, strict=True) if curve is None],
        path,
    )


def _saved_curve(curves: dict[Material, Curve], material: Material) -> Curve | None:
    """That of the same kind, else of the same variety or family, of which the file has the commonest first."""
    related = [each for each in curves if each.family == material.family]
    related.sort(key=lambda each: (each != material, each.variety != material.variety))
    return curves[related[0]] if related else curves.get(Material("all"))


def curves_file(groups: Sequence[Group], curves: Sequence[Curve], model: str, length_km: float, breaks: int) -> bytes:
    """It holds the curves and two totals, and nothing about any one pipe, so it can be passed on."""
    saved = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "made_by": f"PipeCare {__version__}",
        "model": model,
        "length_km": round(length_km, 1),
        "breaks": breaks,
        "curves": [{"name": group.name, **asdict(curve)} for group, curve in zip(groups, curves, strict=True)],
    }
    return json.dumps(saved, ensure_ascii=False, indent=2).encode("utf-8")
