"""The settings of the renewal scenarios, and the data that they need."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from pipecare_gui.analyses.breaks import declaration as breaks
from pipecare_gui.analyses.common.plans.price_settings import SEWERS_ONLY, PriceSettings
from pipecare_gui.analyses.common.plans.settings import START
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.settings import (
    Setting,
    choice,
    column,
    number,
    text,
    whole,
)
from pipecare_gui.analyses.grades import declaration as grades
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

# The analysis that forecasts each network.
SOURCES = {"mains": breaks.ANALYSIS, "sewers": grades.ANALYSIS}
# Both of those have these, each with its own meaning.
SHARED = ("model", "by")

_FORECASTS = (breaks.BreaksSettings, grades.GradesSettings)


class RenewalSettings(PriceSettings, scope="renewal", borrows=_FORECASTS):
    budget = number(None, least=0, most=1e15, section="shown", is_money=True, in_request="top")
    years = whole(40, least=1, most=100, section="shown")
    network = choice(None, choices=tuple(SOURCES))
    start = START
    standard_life = whole(None, least=10, most=200)
    new_material = text(None, choices=("same",))
    min_job_m = number(None, least=0, most=10_000, section="jobs")
    max_job_m = number(None, least=1, most=100_000, section="jobs")
    fixed_jobs = text(None, section="jobs")
    by = column(None, choices=("material", "none"), section="forecast")
    model = choice(
        None, choices=breaks.BreaksSettings.model.choices + grades.GradesSettings.model.choices, section="forecast"
    )
    consequence: Setting[str]  # borrowed from the breaks, and used for sewers too


class SewerRenewalSettings(RenewalSettings, scope="renewal"):
    network = choice("sewers", choices=("sewers",))


class MainsRenewalSettings(RenewalSettings, scope="renewal"):
    network = choice("mains", choices=("mains",))


# The window asks at every change, and the answer can take a look at every row.
_NETWORKS: WeakKeyDictionary[Dataset, list[str]] = WeakKeyDictionary()


def networks(dataset: Dataset) -> list[str]:
    """Those that can be planned, the default first: one with records comes before a bare ledger."""
    if not dataset.tables:
        return []  # without loading the survey reader, which would delay the first screen
    if dataset not in _NETWORKS:
        mains, sewers = ["mains"] * bool(dataset.ledgers("water")), ["sewers"] * grades.readiness(dataset)[0]
        _NETWORKS[dataset] = sewers + mains if breaks.information(dataset) == "pipes" else mains + sewers
    return _NETWORKS[dataset]


def keys_for(network: str) -> set[str]:
    """The settings that bear on its plan. The consequence of a failure weighs in either network's."""
    own = (
        each
        for each in RenewalSettings.declared
        if each.scope == "renewal" and (network == "sewers" or each.key not in SEWERS_ONLY)
    )
    return {"consequence", *(each.key for each in (*own, *SOURCES[network].settings))}


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    found = networks(dataset)
    return bool(found), Text(f"renewal_ready.{'both' if len(found) > 1 else found[0] if found else 'neither'}")


def _readiness_beside_mains(dataset: Dataset) -> tuple[bool, Text]:
    ready = networks(dataset) == ["mains", "sewers"]
    return ready, Text("renewal_ready.sewers" if ready else "renewal_ready.not_beside_mains")


def _readiness_beside_sewers(dataset: Dataset) -> tuple[bool, Text]:
    ready = networks(dataset) == ["sewers", "mains"]
    return ready, Text("renewal_ready.mains" if ready else "renewal_ready.not_beside_sewers")


def _groupable(dataset: Dataset) -> list[Table]:
    return [table for source in SOURCES.values() for table in source.column_tables(dataset)]


class _Renewal(Analysis):
    """The shared settings are passed on under their analysis's name, until the data show which network is meant."""

    def inherited(self, typed: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
        shared = {
            f"{name}.{key}": typed[name][key] for name in self.builds_on for key in SHARED if key in typed.get(name, ())
        }
        return super().inherited(typed) | shared

    def _network(self, dataset: Dataset, typed: Mapping[str, str]) -> str:
        own = next(each.default for each in self.settings if each.key == "network")
        usual: str = own or next(iter(networks(dataset)), "")
        return typed.get("network", "").strip().lower() or usual

    def follows(self, dataset: Dataset, typed: Mapping[str, str]) -> tuple[str, ...]:
        return tuple(source.name for network, source in SOURCES.items() if network == self._network(dataset, typed))

    def idle(self, dataset: Dataset, typed: Mapping[str, str]) -> set[str]:
        network = self._network(dataset, typed)
        others = {each.key for each in self.settings} - keys_for(network) if network in SOURCES else set()
        has_choice = not self.variant_of and (len(networks(dataset)) > 1 or "network" in typed)
        return others if has_choice else {"network", *others}

    def run(self, dataset: Dataset, typed: Mapping[str, str], progress: Progress = silent) -> Report:
        network = self._network(dataset, typed)
        passed_on = {f"{source.name}.{key}": (name, key) for name, source in SOURCES.items() for key in SHARED}
        own = {key: typed[full] for full, (name, key) in passed_on.items() if name == network and full in typed}
        return super().run(dataset, own | {key: text for key, text in typed.items() if key not in passed_on}, progress)


ANALYSIS = _Renewal(
    "renewal",
    RenewalSettings,
    readiness,
    tuple(dict.fromkeys(kind for source in SOURCES.values() for kind in source.tables)),
    _groupable,
    position=60,
    sample_name="breaks",
    tab="risk",
    in_request=True,
    builds_on=tuple(source.name for source in SOURCES.values()),
)
# For a town with both networks: each needs its own budget and unit costs, and both go into one report.
SEWER_RENEWAL = replace(
    ANALYSIS,
    name="sewer_renewal",
    settings_class=SewerRenewalSettings,
    readiness=_readiness_beside_mains,
    sample_name=grades.ANALYSIS.sample_name,
    variant_of=ANALYSIS.name,
)
# The same where the mains have only a ledger, so that "renewal" plans the sewers.
MAINS_RENEWAL = replace(
    ANALYSIS,
    name="mains_renewal",
    settings_class=MainsRenewalSettings,
    readiness=_readiness_beside_sewers,
    variant_of=ANALYSIS.name,
)
VARIANTS = (SEWER_RENEWAL, MAINS_RENEWAL)
