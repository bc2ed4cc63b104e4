"""The default model: Poisson counts, pooled curves, and factors for each main, route, vintage, area and year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.curve import Curve
from pipecare_gui.models.breaks.design import Design, curves_only, with_pipe_terms
from pipecare_gui.models.breaks.factors import Factors, Shapes, gamma_shape, learn_shapes, usual_shapes
from pipecare_gui.models.breaks.fit import Fit, Update
from pipecare_gui.models.breaks.laplace import SPREADS, Posterior, Prior, find_mode, spread_weights
from pipecare_gui.models.breaks.likelihoods import CountLikelihood, Likelihood, PipeLikelihood
from pipecare_gui.models.breaks.records import Network, PipeRecords, Records
from pipecare_gui.models.breaks.stubs import off_stubs

# The shares of the reference's variance, in the level and in b, that all groups have in common, that those of one
# family do, and that is a group's own. They are what pools the curves.
COMMON_SHARES, FAMILY_SHARES, OWN_SHARES = np.array([[0.5, 0.65], [0.3, 0.25], [0.2, 0.1]])
# Of the powers of diameter and of length.
COVARIATE_SDS = (0.5, 0.2)
# Means of the exponential priors on the spread between classes (vintages, areas) and between years.
CLASS_SCALE = 0.3
YEAR_SCALE = 0.18
USUAL_AGE_CLASS_SHAPE = 30.0
# A yearly total has its year's factor, and needs none of its own.
NO_FACTOR = 1e8
MAX_ROUNDS = 25


@dataclass(frozen=True)
class _Spreads:
    classes: tuple[float, ...]
    years: float
    shapes: Shapes

    def logs(self) -> Array:
        return np.log([*self.classes, self.years, *self.shapes])


def usual_year_weights() -> Array:
    """The prior over SPREADS of the spread between years."""
    weights = np.exp(-SPREADS / YEAR_SCALE)
    return np.asarray(weights / weights.sum())


class PoissonModel:
    """`reference` has a curve for each group, and `families` a code from 0. With none, no two groups are related."""

    def __init__(
        self, network: Network, reference: Sequence[Curve], check: Check = lambda: None, families: Array | None = None
    ) -> None:
        self.network, self.reference, self.check = network, reference, check
        self.families = np.arange(len(reference)) if families is None else families

    def fit(self, records: Records) -> Fit:
        return self._fit(self._as_used(records))[0]

    def fit_by_year(self, records: Records) -> tuple[Fit, list[Update]]:
        """The fit, and the curves from the records up to each year, under the spreads learnt from all years."""
        records = self._as_used(records)
        fit, spreads = self._fit(records)
        years = [int(year) for year in records.years]
        updates = [Update(year, fit.curves) for year in years[-1:]]
        theta, factors = fit.mean, fit.history.factors if fit.history else None
        for year in reversed(years[:-1]):
            likelihood = self._likelihood(records.until(year), fit.design, factors)
            prior = self._prior(fit.design, likelihood.size, spreads)
            posterior = find_mode(likelihood, prior, spreads.shapes, theta[: likelihood.size], self.check)
            updates.append(Update(year, self._curves(likelihood, posterior)))
            theta, factors = posterior.mean, likelihood.factors if isinstance(likelihood, PipeLikelihood) else None
        return fit, updates[::-1]

    def _as_used(self, records: Records) -> Records:
        return off_stubs(records, self.network) if isinstance(records, PipeRecords) else records

    def _fit(self, records: Records) -> tuple[Fit, _Spreads]:
        if isinstance(records, PipeRecords):
            design = with_pipe_terms(self.network, len(self.reference), records)
            usual = usual_shapes(self.network.routes)
        else:
            design = curves_only(self.network, len(self.reference))
            usual = Shapes(NO_FACTOR if records.totals else USUAL_AGE_CLASS_SHAPE)
        likelihood = self._likelihood(records, design)
        learnt = _Spreads((CLASS_SCALE,) * len(design.pooled), YEAR_SCALE, usual)
        theta, history = None, None
        for _ in range(MAX_ROUNDS):
            spreads = learnt
            prior = self._prior(design, likelihood.size, spreads)
            start = prior.centre if theta is None else theta
            posterior = find_mode(likelihood, prior, spreads.shapes, start, self.check)
            theta = posterior.mean
            blocks = [(block, now, CLASS_SCALE) for block, now in zip(design.pooled, spreads.classes, strict=True)]
            blocks.append((slice(design.size, None), spreads.years, YEAR_SCALE))
            weights = [
                spread_weights((theta - prior.centre)[block], posterior.covariance[block, block], now, scale)
                for block, now, scale in blocks
            ]
            *classes, years = (float(np.sqrt(each @ SPREADS**2)) for each in weights)
            self.check()
            shapes = usual
            if isinstance(likelihood, PipeLikelihood):
                history = likelihood.history()
                breaks = history.factors.breaks.sum()
                shapes = learn_shapes(
                    self.network.routes,
                    posterior.expected,
                    history.certain,
                    history.on_route,
                    breaks,
                    self.network.watched_from is None,
                )
            elif usual.own != NO_FACTOR:
                shapes = Shapes(gamma_shape(likelihood.observed, posterior.expected, usual.own))
            learnt = _Spreads(tuple(classes), years, shapes)
            if np.abs(learnt.logs() - spreads.logs()).max() < 0.005:
                break

        curves = self._curves(likelihood, posterior)
        return Fit(
            curves, design, posterior.mean, posterior.covariance, SPREADS, weights[-1], history, posterior.converged
        ), spreads

    def _likelihood(
        self, records: Records, design: Design, start: Factors | None = None
    ) -> PipeLikelihood | CountLikelihood:
        if isinstance(records, PipeRecords):
            return PipeLikelihood(self.network, records, design, start)
        return CountLikelihood(records, design)

    def _prior(self, design: Design, size: int, spreads: _Spreads) -> Prior:
        """Taken alone, each group's prior is exactly its reference."""
        centre, deviations = np.zeros(size), np.zeros(size)
        deviations[design.fixed] = COVARIATE_SDS[: design.fixed.stop - design.fixed.start]
        for block, spread in zip(design.pooled, spreads.classes, strict=True):
            deviations[block] = spread
        # A year's factor averages 1, so that the curve is the mean over years.
        centre[design.size :], deviations[design.size :] = -(spreads.years**2) / 2, spreads.years
        groups = len(self.reference)
        root = np.zeros((2 * groups, 2 * (groups + int(self.families.max()) + 2)))
        for group, curve in enumerate(self.reference):
            own = slice(2 * group, 2 * group + 2)
            centre[own] = curve.mean
            for at, shares in ((group, OWN_SHARES), (groups + 1 + self.families[group], FAMILY_SHARES)):
                root[own, 2 * at : 2 * at + 2] = curve.root * np.sqrt(shares)
            root[own, 2 * groups : 2 * groups + 2] = curve.root * np.sqrt(COMMON_SHARES)
        return Prior(centre, root, deviations[len(root) :])

    def _curves(self, likelihood: Likelihood, posterior: Posterior) -> tuple[Curve, ...]:
        """Each group's curve, averaged over the diameters, lengths, vintages and areas of its recorded pipe."""
        theta, groups, group = posterior.mean, len(self.reference), self.network.group
        means, slopes = theta[: 2 * groups].copy(), np.eye(2 * groups, len(theta))
        if isinstance(likelihood, PipeLikelihood):
            design, expected = likelihood.design, posterior.expected
            factors = np.exp(design.log_rates(theta) - theta[2 * group])
            totals, plain = (np.bincount(group, each, groups) for each in (expected, expected / factors))
            cells = design.columns + len(theta) * group[:, None]
            rows = np.bincount(cells.ravel(), (design.values * expected[:, None]).ravel(), groups * len(theta))
            seen = np.flatnonzero(totals > 0)
            means[2 * seen] += np.log(totals[seen] / plain[seen])
            slopes[2 * seen] = rows.reshape(groups, -1)[seen] / totals[seen, None]
        covariance = posterior.covariance_of(slopes)
        pairs = (slice(at, at + 2) for at in range(0, 2 * groups, 2))
        return tuple(Curve.from_level(means[own], covariance[own, own]) for own in pairs)
