"""Small random towns of every sort, with random settings, for what must hold of all the analyses."""

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import load
from tests.support.files import write_csv
from tests.support.towns import defects, mains, wells
from tests.support.towns.renewal_sewers import write_sewers

SETTINGS = {
    "start": ("", 2027, 2035), "years": (3, 8, 15), "budget": ("", 0, 3e6, 2e8), "surveyed": ("", "fair", "suspect"),
    "estimate": ("", "", "mle"), "horizon": ("", 3, 7.5, 40), "inspections": ("", "", 0, 2, 19),
    "limit": ("", 0.2, 0.7), "discount": ("", 0.04), "ending": ("", "", "finite"), "cost_failure": ("", 2e6, 1e8),
    "risk": ("", 0.3),
}  # fmt: skip


def _mains(folder, rng):
    return mains.write_town(folder, mains.simulate(int(rng.integers(1e6)), km=int(rng.choice([8, 30])), years=8))


def _sewers(folder, rng):
    return write_sewers(folder, int(rng.integers(1e6)), int(rng.choice([40, 150])), rng.choice([0.3, 1.0]))[0]


def _defects(folder, rng):
    survey = defects.ranked_survey(int(rng.choice([40, 150])), int(rng.integers(1e6)))
    return [write_csv(folder / "defects.csv", defects.as_ranks(*survey))]


def _wells(folder, rng):
    town = wells.make_town(
        int(rng.integers(1e6)), int(rng.integers(1, 5)), int(rng.integers(3, 14)),
        decline=rng.choice([0.01, 0.04, 0.15]), noise=rng.choice([0.002, 0.05]), gap=rng.choice([1.0, 3.0]),
        clean_below=rng.choice([0, 0.65]),
    )  # fmt: skip
    return [write_csv(folder / "wells.csv", wells.log_rows(town.logs))]


TOWNS = {
    "both networks": lambda folder, rng: [*_mains(folder, rng), *_sewers(folder, rng)],
    "sewers and a bare ledger": lambda folder, rng: [_mains(folder, rng)[0], *_sewers(folder, rng)],
    "defects": _defects,
    "wells": _wells,
}


def reports_of(sort, seed, folder):
    """The Report of every analysis that the town can answer. A refusal is no estimate, and is passed over."""
    rng = np.random.default_rng([seed, list(TOWNS).index(sort)])
    dataset = load(TOWNS[sort](folder, rng))
    typed = {key: str(options[rng.integers(len(options))]) for key, options in SETTINGS.items()}
    for analysis in ANALYSES.values():
        if analysis.readiness(dataset)[0]:
            try:
                yield analysis.run(
                    dataset, {each.key: typed[each.key] for each in analysis.settings if each.key in typed}
                )
            except UserError:
                continue
