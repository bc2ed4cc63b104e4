"""Which pipes have a year fixed for them, or are struck out, by the ledger or in the window."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.renewal import choices
from pipecare_gui.analyses.renewal.inputs import NetworkForecast
from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.stock import FREE, STRUCK_OUT
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.values.columns import NEVER

_NEVER_YEAR = NEVER // 10_000


@dataclass(frozen=True)
class FixedYears:
    time: Array  # by pipe, as in Stock.fixed
    in_ledger: Array  # marks the pipes for which the ledger makes a choice, whether or not the setting overrules it
    lapsed: Array  # marks those whose year is past, though the ledger does not show them as renewed
    unknown_ids: list[str]  # in the setting, and of no pipe in service


def fixed_years(forecast: NetworkForecast, setting: str | None) -> FixedYears:
    """The setting comes before the ledger. A choice is spent once the pipe has been renewed in or after its year."""
    year, chosen, unknown = forecast.sites.works_year.copy(), choices.parse_choices(setting), []
    in_ledger = np.isfinite(year)
    if chosen:
        ids, keys = np.array(list(chosen), dtype=object), id_keys(forecast.pipe_id)
        places = match_places(id_keys(ids), keys)
        words = {choices.NEVER: _NEVER_YEAR, choices.FREE: np.nan}
        by_key = {
            keys[at]: words.get(str(each), each) for at, each in zip(places, chosen.values(), strict=True) if at >= 0
        }
        year = np.array([by_key.get(key, own) for key, own in zip(keys, year, strict=True)], dtype=float)
        unknown = ids[places < 0].tolist()
    start = forecast.years[0]
    due = forecast.renewable & (year > forecast.installed)
    time = np.where(year >= _NEVER_YEAR, STRUCK_OUT, np.where(year >= start, year - start, FREE))
    return FixedYears(np.where(due, time, FREE).astype(np.int64), in_ledger, due & (year < start), unknown)
