"""The maximum-likelihood Weibull curve for onsets that are known only to lie in intervals."""

from dataclasses import replace

import numpy as np

from pipecare_gui.models.arrays import Z90, Array
from pipecare_gui.models.defects.log_normal import LogNormal, interval_terms
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.models.defects.weibull import CIRCLE, LEAST_SHAPE, Weibull, from_rim, reach

_STEPS = 200
_DROP = Z90**2 / 2
# A log-normal curve counts while its log-likelihood is within this of the best Weibull's: one twentieth as likely.
_RIVAL_DROP = 3.0


class Likelihood:
    """The sum of ln(S(sound) - S(seen)), where S = exp(-exp(level + shape (ln age - centre))).

    In these two parameters it is concave, so Newton's method finds its one peak.
    """

    def __init__(self, onsets: Onsets) -> None:
        sound, seen, self.counts = onsets.tally
        self.opened, self.closed = sound > 0, np.isfinite(seen)
        left, right = np.log(np.where(self.opened, sound, 1.0)), np.log(np.where(self.closed, seen, 1.0))
        self.centre = float(np.average(np.where(self.closed, right, left), weights=self.counts))
        self.left, self.right = (left - self.centre) * self.opened, (right - self.centre) * self.closed

    def _terms(self, level: Array, shape: Array) -> tuple[Array, Array, Array, Array]:
        """The hazards at both ends, ln of the chance, and the odds against onset in the interval given none before."""
        early, late = (np.exp(np.clip(level + shape * end, -200, 200)) for end in (self.left, self.right))
        early, late = early * self.opened, late * self.closed
        gap = np.maximum(late - early, 1e-100)
        within = np.where(self.closed, -np.expm1(-gap), 1.0)
        return early, late, np.log(within) - early, np.exp(-gap) / within * self.closed

    def values(self, points: Array) -> tuple[Array, Array]:
        """The log-likelihood and its gradient at each column of `points`."""
        early, late, logs, odds = self._terms(points[0][:, None], points[1][:, None])
        by_left, by_right = -early * (1 + odds), late * odds
        slopes = np.array([by_left + by_right, by_left * self.left + by_right * self.right])
        return logs @ self.counts, slopes @ self.counts

    def information(self, point: Array) -> Array:
        early, late, _, odds = self._terms(point[0], point[1])
        ones = np.ones(len(early))
        left, right = np.array([ones, self.left]), np.array([ones, self.right])
        both = (late * right - early * left) * np.sqrt(odds * (1 + odds) * self.counts)
        return np.asarray(
            both @ both.T
            + (left * (early * (1 + odds) * self.counts)) @ left.T
            - (right * (late * odds * self.counts)) @ right.T
        )


class LogNormalLikelihood(Likelihood):
    """The same with S = Φ(-(level + shape (ln age - centre))), which is concave too."""

    def _ends(self, level: Array, shape: Array) -> tuple[Array, Array, Array, Array, Array]:
        early, late = level + shape * self.left, level + shape * self.right
        terms = interval_terms(np.where(self.opened, early, -np.inf), np.where(self.closed, late, np.inf))
        return early, late, *terms

    def values(self, points: Array) -> tuple[Array, Array]:
        _, _, logs, at_early, at_late = self._ends(points[0][:, None], points[1][:, None])
        slopes = np.array([at_late - at_early, at_late * self.right - at_early * self.left])
        return logs @ self.counts, slopes @ self.counts

    def information(self, point: Array) -> Array:
        early, late, _, at_early, at_late = self._ends(point[0], point[1])
        left, right = (np.array([np.ones(len(early)), end]) for end in (self.left, self.right))
        both = at_late * right - at_early * left
        parts = (both, 1.0), (right, late * at_late), (left, -early * at_early)
        return np.sum([(each * weight * self.counts) @ each.T for each, weight in parts], axis=0)


def overlap(onsets: Onsets) -> bool:
    """Unless some span was sound at an age past another's sighting, ever steeper curves fit ever better."""
    return bool(onsets.sound.max() > onsets.seen.min())


def fit_onset(onsets: Onsets) -> Weibull | None:
    """None where no curve is best: the intervals do not overlap, or the defect does not grow commoner with age."""
    if not overlap(onsets):
        return None
    likelihood = Likelihood(onsets)
    peak = _peak(likelihood, float(onsets.found.mean()))
    steps = None if peak is None else _rim(likelihood, peak, _DROP)
    return None if peak is None or steps is None else from_rim(peak, steps, likelihood.centre)


def with_rivals(curve: Weibull, onsets: Onsets) -> Weibull:
    """The fit, with the log-normal curves that are within their own range and not much less likely than it."""
    own, other = Likelihood(onsets), LogNormalLikelihood(onsets)
    if (peak := _peak(other, float(onsets.found.mean()))) is None:
        return curve
    best = own.values(np.array([[curve.levels[0] + curve.shape * own.centre], [curve.shape]]))[0][0]
    drop = min(_DROP, other.values(peak[:, None])[0][0] - best + _RIVAL_DROP)
    if drop <= 0 or (steps := _rim(other, peak, drop)) is None:
        return curve
    levels, shapes = peak[:, None] + steps
    return replace(curve, rivals=LogNormal(levels - shapes * other.centre, shapes))


def _rim(likelihood: Likelihood, peak: Array, drop: float) -> Array | None:
    """The steps from the peak to where the log-likelihood has fallen by `drop`; None if the peak is flat."""
    values, vectors = np.linalg.eigh(likelihood.information(peak))
    if values[0] <= 0:
        return None
    towards = np.sqrt(2 * drop) * (vectors / np.sqrt(values)) @ CIRCLE
    return towards * _distances(likelihood, peak, towards, drop)


def _peak(likelihood: Likelihood, share: float) -> Array | None:
    point = np.array([np.log(-np.log1p(-min(share, 0.9))), 1.0])
    halves = 0.5 ** np.arange(0, 30, 2)
    for _ in range(_STEPS):
        value, slope = likelihood.values(point[:, None])
        step = np.linalg.lstsq(likelihood.information(point), slope[:, 0], rcond=1e-14)[0]
        if step @ slope[:, 0] < 1e-9:
            return point + step if point[1] + step[1] > LEAST_SHAPE else None
        for half in halves:
            trial = point + half * step
            # Without a closed interval the likelihood goes on smoothly to falling curves, so the peak may lie there.
            if likelihood.values(trial[:, None])[0] > value:
                point = trial
                break
        else:
            return point if point[1] > LEAST_SHAPE and step @ slope[:, 0] < 1e-4 else None
    return None


def _distances(likelihood: Likelihood, peak: Array, towards: Array, drop: float) -> Array:
    """How far along each direction the log-likelihood has fallen by `drop`: Newton's method, kept in a bracket."""
    target = likelihood.values(peak[:, None])[0] - drop
    most = reach(peak[1], towards[1])
    inside, outside, distance = np.zeros(len(most)), np.full(len(most), np.inf), np.minimum(1.0, most)
    for _ in range(_STEPS):
        values, slopes = likelihood.values(peak[:, None] + towards * distance)
        excess = values - target
        done = (np.abs(excess) < 1e-5) | ((excess > 0) & (distance >= most))
        if done.all():
            break
        inside, outside = np.where(excess > 0, distance, inside), np.where(excess > 0, outside, distance)
        newton = distance - excess / np.minimum((slopes * towards).sum(axis=0), -1e-9)
        # Far outside, the fall is exponential and Newton's steps are short.
        trusted = (newton > inside) & (newton < np.minimum(outside, 4 * distance)) & (excess > -10)
        halved = np.where(np.isfinite(outside), (inside + outside) / 2, 4 * distance)
        distance = np.where(done, distance, np.minimum(np.where(trusted, newton, halved), most))
    return distance
