"""From a forecast to the planner's Stock: each pipe's cost, and the section that it is renewed with."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipecare_gui.analyses.common.plans.prices import Costs
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.inputs import NetworkForecast
from pipecare_gui.core.currency import YEN, currency_code
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.planning.sections import LONG, STUB, Layout, form_sections
from pipecare_gui.planning.stock import Stock
from pipecare_gui.planning.stretches import along_stretches
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain, words

LISTED_YEARS = 5
# The least and the greatest length of a job, in metres.
JOB_LENGTHS = {"mains": (100.0, 500.0), "sewers": (30.0, 300.0)}
# Yen prices below this for a metre stand for something else, such as lengths, and their costs are not rounded.
_REAL_PRICE = 10_000
# Of the length. A ledger with more stubs than this is simply kept in short pieces.
_FEW_SCRAPS = 0.2
# A stretch is at most this many of the longest jobs.
_STRETCH_JOBS = 2


@dataclass(frozen=True)
class Grouping:
    """How pipes are put together into jobs."""

    layout: Layout
    least_m: float
    most_m: float  # 0 where pipes are planned one by one
    by: Literal["touching", "route", "nothing", "choice"]  # what most of the length goes by; "choice" is min_job_m=0
    unplaced: Array  # marks the pipes that have no route and touch no other


def grouping_of(forecast: NetworkForecast, settings: RenewalSettings) -> Grouping:
    least, most = JOB_LENGTHS[forecast.network]
    least = min(least, (settings.max_job_m or most) / 2) if settings.min_job_m is None else settings.min_job_m
    most = settings.max_job_m or max(most, 3 * least)
    if most < least:
        raise UserError("renewal_error.job_lengths", least=least, most=most)
    sites = forecast.sites
    make = distinct(factorize(sites.material)[0], forecast.installed, sites.condition)[1]
    layout = Layout(sites.touching, _codes(sites.route), _codes(sites.district), make)
    touches = np.bincount(sites.touching.ravel(), minlength=len(make)) > 0
    unplaced = ~touches & (layout.route < 0)
    if not least:
        return Grouping(layout, 0.0, 0.0, "choice", unplaced)
    if not len(layout.links()):
        return Grouping(layout, least, most, "nothing", unplaced)
    by_touch = forecast.length_m[touches].sum() >= forecast.length_m[layout.loose()].sum()
    return Grouping(layout, least, most, "touching" if by_touch else "route", unplaced)


def _codes(names: Array) -> Array:
    """From 0, and the same for two spellings of a name. -1 for a blank, or a word such as 不明."""
    codes, found = factorize(names)
    spelled = np.array([plain(each) for each in found], dtype=object)
    blank = np.array([not each or each == "0" or each in words("unknown") for each in spelled], dtype=bool)
    return np.where(blank, -1, factorize(spelled)[0])[codes]


def take_stock(
    forecast: NetworkForecast, costs: Costs, grouping: Grouping, fixed: Array, currency: str | None, check: Check
) -> Stock:
    length, sites, start = forecast.length_m, forecast.sites, forecast.years[0]
    cost = length * costs.per_m[costs.size]
    section = stretch = np.arange(len(length))
    not_before = forecast.not_before
    if grouping.least_m:
        if currency_code(currency) == YEN and costs.per_m.min() >= _REAL_PRICE:
            # In whole 千円, so that every list of them adds up on paper.
            cost = np.maximum(np.round(cost, -3), 1000)
        if forecast.network == "mains":
            # The short piece of a recent repair goes with the main that it is in.
            not_before = np.where(length < STUB * grouping.least_m, forecast.installed + 1, not_before)
        soon = min(LISTED_YEARS, len(forecast.years))
        risk = sum(forecast.old.at(time) for time in range(soon)) * forecast.weight
        apart = distinct(forecast.renewable, fixed, sites.condition, not_before > start, forecast.installed >= start)[1]
        section = form_sections(grouping.layout, length, risk, apart, grouping.least_m, grouping.most_m, check)
        section, stretch = along_stretches(grouping.layout, section, length, apart, _STRETCH_JOBS * grouping.most_m)
        # The spans of a route that were found to need action are let together, whether or not they touch.
        route = np.where(sites.condition > 0, grouping.layout.route, -1)[np.unique(section, return_index=True)[1]][
            section
        ]
        stretch = distinct(np.where(route < 0, stretch, -1), route, apart)[1]
        is_scrap = np.bincount(section, length)[section] < STUB * grouping.least_m
        if length[is_scrap].sum() < _FEW_SCRAPS * length.sum():
            # A stub with nothing known beside it is no job to list. In time it goes with the work around it.
            not_before = np.where(is_scrap, np.maximum(not_before, start + LISTED_YEARS), not_before)
    # Single pipes cannot be lengthened, so only the very short ones are held back.
    least_m = grouping.least_m * (LONG if grouping.by == "nothing" else 1)
    return Stock(
        forecast.years, forecast.installed, length, cost, forecast.weight, forecast.renewable, forecast.old,
        forecast.new, forecast.lag, section, stretch, fixed, sites.urgent, not_before, least_m,
    )  # fmt: skip
