"""The method of Yamamoto and Nakane: a defect is taken to have begun on the day that it was found."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Z90, Array, Band
from pipecare_gui.models.defects.onsets import Onsets, distinct_ages
from pipecare_gui.models.defects.weibull import CIRCLE, LEAST_SHAPE, Weibull, from_rim, reach


@dataclass(frozen=True)
class KaplanMeier:
    ages: Array  # each age at which a span was found with the defect, or last found without
    at_risk: Array
    events: Array

    @property
    def _variances(self) -> Array:
        """Greenwood's terms. Where the last spans all have the defect the curve ends at 0, and adds none."""
        left = self.at_risk - self.events
        return np.where(left > 0, self.events / (self.at_risk * np.maximum(left, 1)), 0.0)

    @property
    def free(self) -> Band:
        """With Greenwood's band on the scale of ln(-ln S), which cannot leave 0 to 1."""
        value = np.cumprod(1 - self.events / self.at_risk)
        between = (value > 0) & (value < 1)
        hazard = -np.log(np.where(between, value, 0.5))
        factor = np.exp(Z90 * np.sqrt(np.cumsum(self._variances)) / hazard)
        # That scale has no band at 1 or at 0. These are the exact limits for none, and for all, of those at risk.
        chance = 0.05 ** (1 / self.at_risk)
        low = np.where(between, value**factor, value * chance)
        high = np.where(between, value ** (1 / factor), value)
        if len(value) and value[-1] == 0:
            high[-1] = (high[-2] if len(value) > 1 else 1.0) * (1 - chance[-1])
        return Band(value, low, high)

    def regression(self) -> Weibull | None:
        """The least-squares line through the curve's steps on Weibull paper. None with fewer than two steps.

        The steps share their errors, so the line's covariance is carried over from Greenwood's, not from its residuals.
        """
        value = self.free.value
        used = (self.events > 0) & (value > 0) & (self.ages > 0)
        if used.sum() < 2:
            return None
        hazard, logs = -np.log(value[used]), np.log(self.ages[used])
        centred = logs - logs.mean()
        weights = np.array([np.full(len(logs), 1 / len(logs)), centred / (centred @ centred)])
        estimate = weights @ np.log(hazard)
        if estimate[1] <= LEAST_SHAPE:
            return None
        onward = np.cumsum((weights / hazard)[:, ::-1], axis=1)[:, ::-1]
        covariance = (onward * np.diff(np.cumsum(self._variances)[used], prepend=0.0)) @ onward.T
        values, vectors = np.linalg.eigh(covariance)
        towards = Z90 * (vectors * np.sqrt(values.clip(min=0))) @ CIRCLE
        return from_rim(estimate, towards * np.minimum(1.0, reach(estimate[1], towards[1])), float(logs.mean()))


def kaplan_meier(onsets: Onsets) -> KaplanMeier:
    ages, places = distinct_ages(onsets.age)
    leaving, events = np.bincount(places), np.bincount(places, onsets.found)
    return KaplanMeier(ages, np.cumsum(leaving[::-1])[::-1].astype(float), events)
