"""What a pumping test would show in the years after a well's last one."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Band
from pipecare_gui.models.wells.fit import DeclineDraws
from pipecare_gui.models.wells.wear import DRAWS, Stated, Wear, coming_declines, normals

# A recorded cleaning wins back the well's recovery, give or take this much.
CLEANING_SCATTER = 0.2
# Of so many simulated futures, those are drawn that end at these places, from the worst to the best.
_PATHS_TRIED, _PATH_PLACES = 40, (3, 13, 26, 36)
_PATH_STEPS = 60


@dataclass(frozen=True)
class Cleaning:
    """One that was done after the last test."""

    after_years: float
    recovery: float


def _paths(loss: Array, wear: Wear, years: Array, cleaning: Cleaning | None) -> tuple[Array, Array]:
    """Draws of the true loss at each time, and the mean health, which needs no draws of the jumps."""
    rng = np.random.default_rng(3)
    times = np.union1d(years, [cleaning.after_years] if cleaning else [])[:, None]
    jumps = rng.standard_gamma(rng.poisson(wear.jump_rate * np.diff(times, axis=0, prepend=0.0)))
    losses = loss + wear.drift * times + wear.size * np.cumsum(jumps, axis=0)
    means = np.exp(-loss - wear.decline * times)
    if cleaning:
        at = np.searchsorted(times[:, 0], cleaning.after_years)
        scatter = min(CLEANING_SCATTER, cleaning.recovery / 2) * rng.standard_normal(len(loss))
        health = np.exp(-losses[at])
        health += np.maximum(cleaning.recovery + scatter, 0.0) * np.maximum(1 - health, 0.0) + 1e-12
        losses[at:] -= losses[at] + np.log(health)
        means[at:] = health * np.exp(-wear.decline * (times[at:] - times[at]))
    wanted = np.searchsorted(times[:, 0], years)
    return losses[wanted], means[wanted].mean(axis=1)


def _draws(outlook: DeclineDraws, stated: Stated) -> tuple[Array, Wear]:
    loss, sd, share, size = (
        np.resize(each, DRAWS) for each in (outlook.loss, outlook.loss_sd, outlook.share, outlook.size)
    )
    return loss + sd * normals(4), stated.wear(coming_declines(outlook), share, size)


def forecast(outlook: DeclineDraws, stated: Stated, years: Array, cleaning: Cleaning | None = None) -> Band:
    """The mean health, and the range of a test, which has the noise of measuring too."""
    losses, mean = _paths(*_draws(outlook, stated), years, cleaning)
    noise = np.resize(outlook.noise, DRAWS) * normals(5)
    beyond = round(TAIL * DRAWS)
    low, high = np.exp(-np.sort(losses + noise, axis=1)[:, [-beyond, beyond - 1]].T)
    return Band(mean, np.minimum(low, mean), np.maximum(high, mean))


def sample_paths(
    outlook: DeclineDraws, stated: Stated, span: int, cleaning: Cleaning | None = None
) -> tuple[Array, Array]:
    """The years, and the true health along each of a few futures that span the range."""
    loss, wear = _draws(outlook, stated)
    few = slice(None, None, DRAWS // _PATHS_TRIED)
    years = np.linspace(0, span, _PATH_STEPS + 1)
    chosen = Wear(wear.decline[few], wear.jump_rate[few], wear.jump_mean[few])
    health = np.exp(-_paths(loss[few], chosen, years, cleaning)[0].T)
    return years, health[np.argsort(health[:, -1])[list(_PATH_PLACES)]]
