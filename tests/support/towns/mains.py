"""Simulated towns whose truth is known."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.breaks.curve import Curve
from pipecare_gui.models.breaks.records import NEVER, Network, PipeRecords
from tests.support.files import write_csv

BROAD = Curve.from_rate(0.1, 1.2, 1.5, 1.0)
LAST_YEAR = 2024


@dataclass
class Town:
    network: Network
    records: PipeRecords
    next_year_rates: np.ndarray
    next_year_breaks: int


def simulate(seed, km=150, years=12, rates=(0.3, 0.06, 0.15), slopes=(1.0, 2.0, 1.5), shape=1.5, year_sd=0.15):
    rng = np.random.default_rng(seed)
    count = int(km / 0.12)
    group = np.arange(count) % len(rates)
    installed = rng.integers(1955, LAST_YEAR - 2, count)
    length_km = np.clip(rng.lognormal(np.log(0.1), 0.6, count), 0.005, 1.0)
    diameter = rng.choice([75.0, 100.0, 150.0, 200.0, 300.0], count)
    network = Network(group, installed, np.full(count, NEVER), length_km, diameter)

    calendar = np.arange(LAST_YEAR - years + 1, LAST_YEAR + 2)
    age = calendar - installed[:, None]
    rate = np.array(rates)[group, None] * (np.maximum(age, 0.5) / 40) ** np.array(slopes)[group, None]
    rate *= ((diameter / 140) ** -0.4 * rng.gamma(shape, 1 / shape, count))[:, None]
    rate *= np.select([age > 0, age == 0], [1.0, 0.5])
    breaks = rng.poisson(rate * length_km[:, None] * rng.lognormal(-(year_sd**2) / 2, year_sd, len(calendar)))
    pipe, column = np.nonzero(breaks[:, :-1])
    times = breaks[pipe, column]
    records = PipeRecords(calendar[:-1], np.ones(years), np.repeat(pipe, times), np.repeat(calendar[column], times))
    return Town(network, records, rate[:, -1], int(breaks[:, -1].sum()))


def varied(seed, year_sd=None):
    """30 to 300 km with 3 to 15 years of records, and curves drawn independently of the default reference."""
    rng = np.random.default_rng([seed, 1])
    rates = np.exp(rng.uniform(np.log(0.03), np.log(0.5))) * rng.lognormal(0, 0.6, 3)
    return simulate(
        seed,
        km=rng.uniform(30, 300),
        years=int(rng.integers(3, 16)),
        rates=rates,
        slopes=rng.uniform(0.3, 3.0, 3),
        shape=rng.uniform(0.5, 4.0),
        year_sd=rng.uniform(0.0, 0.3) if year_sd is None else year_sd,
    )


MATERIALS = ("CIP", "DIP", "VP")


def ledger_rows(town):
    network = town.network
    columns = network.group, network.installed, network.length_km, network.diameter_mm
    return [["pipe_id", "material", "installed", "length_m", "diameter_mm"]] + [
        [f"M{at}", MATERIALS[group], laid, round(1000 * km, 1), int(diameter)]
        for at, (group, laid, km, diameter) in enumerate(zip(*columns, strict=True))
    ]


def break_rows(town, first=0, last=9999):
    """In order of year, spread over the months. A break in the year of laying is in December."""
    records = town.records
    rows = [
        [f"M{pipe}", f"{year}-{12 if year == town.network.installed[pipe] else at % 12 + 1:02}-{at % 28 + 1:02}"]
        for at, (pipe, year) in enumerate(zip(records.break_pipe, records.break_year, strict=True))
        if first <= year <= last
    ]
    return [["pipe_id", "date"], *sorted(rows, key=lambda row: row[1])]


def write_town(folder, town):
    return write_csv(folder / "mains.csv", ledger_rows(town)), write_csv(folder / "breaks.csv", break_rows(town))
