"""How many spans will have a defect in each coming year, if none is repaired."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Z90, Array, Band
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.models.defects.weibull import Weibull, spread
from pipecare_gui.models.ranges import share_range


@dataclass(frozen=True)
class Count:
    """Expected spans, with the squared distances to the ends of their range, which add up over groups."""

    value: Array
    below: Array
    above: Array
    least: Array
    most: Array

    @property
    def band(self) -> Band:
        low, high = self.value - np.sqrt(self.below), self.value + np.sqrt(self.above)
        return Band(self.value, np.maximum(low, self.least), np.minimum(high, self.most))

    @classmethod
    def total(cls, counts: Sequence["Count"]) -> "Count":
        return cls(*(np.sum([vars(each)[name] for each in counts], axis=0) for name in cls.__dataclass_fields__))


@dataclass(frozen=True)
class OnsetForecast:
    having: Count  # by the end of the year before the first, and then of each year
    new: Count  # in each year
    new_in_all: Count

    @classmethod
    def total(cls, outlooks: Sequence["OnsetForecast"]) -> "OnsetForecast":
        return cls(*(Count.total([vars(each)[name] for each in outlooks]) for name in cls.__dataclass_fields__))


def onset_forecast(curve: Weibull | tuple[int, int], onsets: Onsets, age_now: Array, years: int) -> OnsetForecast:
    """`onsets` has every span, with an infinite `first` for one that was not surveyed.

    A span last seen sound at age s has the defect by age t with the chance 1 - S(t) / S(s). Where there is no curve,
    give the spans found with the defect and those surveyed: the other spans have it as often, and nothing new comes.
    """
    found, open_ = int(onsets.found.sum()), ~onsets.found
    if isinstance(curve, tuple):
        spans = np.array([float(np.isinf(onsets.first).sum())])
        shares = np.array(share_range(np.array(curve[0] / curve[1]), curve[1]))
        chances = np.broadcast_to(shares[:, None, None], (3, 1, years + 1))
    else:
        # Spans that are alike to the year are counted once.
        cells, spans = np.unique(np.round(onsets.sound[open_]) + 1j * np.round(age_now[open_]), return_counts=True)
        before, ages = curve.hazards(cells.real), cells.imag[:, None] + np.arange(years + 1)
        chances = -np.expm1(np.minimum(before[:, :, None] - curve.hazards(ages), 0))
    return OnsetForecast(
        _count(chances, spans, found),
        _count(np.diff(chances), spans, 0),
        _count(chances[:, :, -1:] - chances[:, :, :1], spans, 0),
    )


def _count(chances: Array, spans: Array, certain: int) -> Count:
    """The range joins the doubt about the curve to the chance in which spans it strikes."""
    value, low, high = spread(spans @ chances)
    scatter = Z90**2 * (spans @ (chances[0] * (1 - chances[0])))
    least = np.full(len(value), float(certain))
    return Count(
        value + certain, (value - low) ** 2 + scatter, (high - value) ** 2 + scatter, least, least + spans.sum()
    )
