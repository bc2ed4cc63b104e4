"""The settings of the plan tables, and the data that they need."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from pipecare_gui.analyses.common.plans.price_settings import SEWERS_ONLY, PriceSettings
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import Setting, choice, whole
from pipecare_gui.analyses.renewal import declaration as renewal
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

_PLANS = (renewal.ANALYSIS, *renewal.VARIANTS)
# The usual materials of sewers. Some of their names, such as PVC and CP, also fit a main.
_OF_SEWERS = ("HP", "Clay", "VU", "FRPM")


def _life(years: int | None) -> Setting[int | None]:
    return whole(years, least=10, most=200, section="lives")


class AssetsSettings(renewal.RenewalSettings, scope="assets"):
    """It has all of the renewal plan's settings, since it shows that plan. The form offers only `keys_for`."""

    years = whole(40, least=1, most=100, section="shown")
    standard_life = whole(None, least=10, most=200, section="shown")
    network = choice(None, choices=("mains", "sewers"))
    plan = choice("yes", choices=("yes", "no"))
    budget = renewal.RenewalSettings.budget.moved("basic")
    life_cip = _life(50)
    life_dip = _life(60)
    life_dip_k = _life(70)
    life_dip_restrained = _life(80)
    life_steel = _life(40)
    life_steel_welded = _life(70)
    life_acp = _life(40)
    life_vp = _life(40)
    life_vp_rr = _life(50)
    life_pe = _life(40)
    life_hppe = _life(60)
    life_other = _life(40)
    target_life = life_concrete = life_clay = life_pvc = _life(None)

    def typed_for(self, plan: type[renewal.RenewalSettings]) -> dict[str, str]:
        """What was typed here for that plan, which knows its own network."""
        keys = {each.key for each in plan.declared} - {"network"}
        return {key: text for key, text in self._typed.items() if key in keys}


class SewerAssetsSettings(AssetsSettings, scope="assets"):
    network = choice("sewers", choices=("sewers",))


SEWER_LIVES = ("target_life", "life_concrete", "life_clay", "life_pvc")
_OWN = {each.key for each in AssetsSettings.declared if each.scope == "assets"}
_MAIN_LIVES = {key for key in _OWN if key.startswith("life_")}.difference(SEWER_LIVES)
# The window asks at every change, and the answer can take a look at every row.
_NETWORKS: WeakKeyDictionary[Dataset, list[str]] = WeakKeyDictionary()


def keys_for(network: str) -> set[str]:
    """The settings that bear on the tables themselves."""
    keys = {"start", *_OWN, *(each.key for each in PriceSettings.declared)}
    return keys - _MAIN_LIVES if network == "sewers" else keys.difference(SEWER_LIVES, SEWERS_ONLY)


def _has_sewer_materials(ledger: Table) -> bool:
    from pipecare_gui.tables.common.vocabulary import material_code

    counts = ledger.frame["material"].value_counts().items() if "material" in ledger.frame else ()
    own = (
        count
        for name, count in counts
        if material_code(str(name), "sewer") in _OF_SEWERS and material_code(str(name), "water") not in ("VP", "Copper")
    )
    return bool(sum(own) > len(ledger.frame) / 2)


def networks(dataset: Dataset) -> list[str]:
    """Those that have a list of pipes, mains first. A survey with years and lengths is such a list."""
    if not dataset.tables:
        return []
    if dataset not in _NETWORKS:
        water, sewer = dataset.ledgers("water"), dataset.ledgers("sewer")
        surveyed = "sewers" in renewal.networks(dataset)
        has_sewers = any(each not in water or surveyed or _has_sewer_materials(each) for each in sewer)
        has_mains = any(each not in sewer or not _has_sewer_materials(each) for each in water)
        listed = surveyed and any({"installed", "length_m"} <= each.layout.roles.keys() for each in _surveys(dataset))
        _NETWORKS[dataset] = ["mains"] * has_mains + ["sewers"] * (has_sewers or listed)
    return _NETWORKS[dataset]


def _surveys(dataset: Dataset) -> list[Table]:
    return [*dataset.filled("inspections"), *dataset.filled("grade_pairs")]


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    found = networks(dataset)
    return bool(found), Text(f"assets_ready.{found[0] if found else 'neither'}")


def _readiness_beside_mains(dataset: Dataset) -> tuple[bool, Text]:
    ready = len(networks(dataset)) > 1
    return ready, Text("assets_ready.sewers" if ready else "assets_ready.not_beside_mains")


class _Assets(Analysis):
    """What was typed for each renewal plan is passed on under its name, until the data show which plan is meant."""

    def inherited(self, typed: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
        return {
            f"{plan.name}/{key}": text
            for plan in _PLANS
            for key, text in {**plan.inherited(typed), **typed.get(plan.name, {})}.items()
        }

    def _network(self, dataset: Dataset, typed: Mapping[str, str]) -> str:
        usual = "sewers" if self.variant_of else next(iter(networks(dataset)), "mains")
        return typed.get("network", "").strip().lower() or usual

    def idle(self, dataset: Dataset, typed: Mapping[str, str]) -> set[str]:
        others = {each.key for each in self.settings} - keys_for(self._network(dataset, typed))
        return {"network", *others} if self.variant_of or len(networks(dataset)) > 1 else others

    def run(self, dataset: Dataset, typed: Mapping[str, str], progress: Progress = silent) -> Report:
        network = self._network(dataset, typed)
        plan = plan_for(dataset, network).name
        passed = {key.removeprefix(f"{plan}/"): text for key, text in typed.items() if key.startswith(f"{plan}/")}
        source = f"{renewal.SOURCES[network].name}." if network in renewal.SOURCES else "."
        shared = {key.removeprefix(source): text for key, text in passed.items() if key.startswith(source)}
        theirs = {key: text for key, text in passed.items() if "." not in key and key != "network"}
        own = {key: text for key, text in typed.items() if "/" not in key}
        return super().run(dataset, shared | theirs | own, progress)


def plan_for(dataset: Dataset, network: str) -> Analysis:
    """The analysis that plans this network's renewal."""
    if renewal.networks(dataset)[:1] in ([network], []):
        return renewal.ANALYSIS
    return renewal.SEWER_RENEWAL if network == "sewers" else renewal.MAINS_RENEWAL


ANALYSIS = _Assets(
    "assets",
    AssetsSettings,
    readiness,
    renewal.ANALYSIS.tables,
    renewal.ANALYSIS.column_tables,
    position=70,
    sample_name=renewal.ANALYSIS.sample_name,
    tab="risk",
    in_request=True,
    builds_on=(renewal.ANALYSIS.name,),
)
# For a town with both networks.
SEWER_ASSETS = replace(
    ANALYSIS,
    name="sewer_assets",
    settings_class=SewerAssetsSettings,
    readiness=_readiness_beside_mains,
    sample_name=renewal.SEWER_RENEWAL.sample_name,
    variant_of=ANALYSIS.name,
)
VARIANTS = (SEWER_ASSETS,)
