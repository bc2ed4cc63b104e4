"""From a fit to the breaks expected in the network and on each main. Nothing here is random."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, pdtr

from pipecare_gui.models.arrays import TAIL, Z90, Array, Band, Check
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import LENGTH, SHORTEST_KM
from pipecare_gui.models.breaks.factors import Factors, usual_shapes
from pipecare_gui.models.breaks.fit import Fit
from pipecare_gui.models.breaks.records import Network
from pipecare_gui.models.ranges import normal_points

CHANCE_YEARS = 5
# A falling curve soars towards age 0, and would put the newest pipe first for good. It is not read below this age.
SETTLED_AGE = 10
# A range that reaches this far says only that nothing is known, so it is cut off here.
MAX_BREAKS = 1e9
_SHARES = (np.arange(200) + 0.5) / 200
_NORMAL_POINTS = normal_points(len(_SHARES))


@dataclass(frozen=True)
class PipeForecast:
    rate: Band  # breaks per km in the first year
    breaks: Array  # expected within CHANCE_YEARS
    chance: Band  # of one or more within CHANCE_YEARS


class Forecast:
    """The breaks of `first_year` and later, if no main is renewed."""

    def __init__(self, fit: Fit, network: Network, first_year: int) -> None:
        self.fit, self.network, self.first_year = fit, network, first_year
        self._cohorts, self._cohort = cohorts, _ = network.cohorts
        self._slope = fit.mean[2 * cohorts.group + 1]
        self.factors = (
            fit.history.factors
            if fit.history
            else Factors.before_any_record(usual_shapes(network.routes), network.routes, len(network))
        )
        self.route_variance = self._route_variance()
        self.shape = self._shapes()
        self._rate_at_40 = np.exp(fit.design.log_rates(fit.mean)) * self._own_factors() * self.factors.of_route
        self._held_log_age = log_age(np.maximum(first_year - cohorts.installed, self._youngest_ages()[cohorts.group]))

    def _own_factors(self) -> Array:
        """A break that was booked on a stub is its route's, so a stub has the mean factor of its route's mains.

        That goes for the term for length too, which would put every stub ahead of the main that it is joined to.
        """
        factors, km, design = self.factors, self.network.length_km, self.fit.design
        if factors.routes is None or self.fit.history is None:
            return factors.own
        for_length = np.exp(self.fit.mean[design.columns[:, LENGTH]] * design.values[:, LENGTH])
        weights = km * np.where(km < SHORTEST_KM, 1e-12, 1.0)
        mean = factors.by_route(factors.own * for_length * weights) / factors.by_route(weights)
        return np.where(km < SHORTEST_KM, mean / for_length, factors.own)

    def _route_variance(self) -> Array:
        """By main, of its route's factor, relative to the square of that factor. Shared breaks do not lessen it."""
        factors, history = self.factors, self.fit.history
        if factors.routes is None:
            return np.zeros(len(self.network))
        all_breaks, known = (
            factors.shapes.route + factors.by_route(each)
            for each in (factors.breaks, history.on_route if history else factors.breaks)
        )
        return np.asarray(factors.passed_on**2 * all_breaks / known / factors.route_precision)

    def _shapes(self) -> Array:
        """The shape of a gamma with the doubt of each main's two factors."""
        own = 1 / (self.factors.shapes.own + (self.fit.history.certain if self.fit.history else self.factors.breaks))
        return np.asarray(1 / ((1 + own) * (1 + self.route_variance) - 1))

    def _youngest_ages(self) -> Array:
        """The age below which each group has 5% of its length. A falling curve is not followed further back."""
        network, youngest = self._cohorts, np.zeros(len(self.fit.curves))
        for group in np.unique(network.group):
            own = (network.group == group) & (network.installed < self.first_year)
            if own.any():
                ages = self.first_year - network.installed[own]
                youngest[group] = np.quantile(ages, 0.05, weights=network.length_km[own], method="inverted_cdf")
        return np.maximum(youngest, SETTLED_AGE)

    def _log_ages(self, year: int) -> Array:
        """Pipes do not heal: where b is negative, each main keeps the rate of the first forecast year."""
        return np.where(self._slope < 0, self._held_log_age, log_age(year - self._cohorts.installed))

    def log_ages(self, year: int) -> Array:
        return self._log_ages(year)[self._cohort]

    def rate_in_service(self, year: int) -> Array:
        """Breaks per km-year of each main, were it in the ground all year."""
        return self._rate_at_40 * np.exp(self._slope * self._log_ages(year))[self._cohort]

    def by_pipe(self, year: int) -> Array:
        service = self._cohorts.service(np.array([year]))[:, 0]
        return self.rate_in_service(year) * self.network.length_km * service[self._cohort]

    def totals(self, years: int, check: Check = lambda: None) -> Band:
        """Breaks in each year. The range is for the count that will be seen, hard winters and chance included."""
        rows = []
        for year in range(self.first_year, self.first_year + years):
            check()
            rows.append(self._total(year))
        return Band(*np.array(rows).T)

    def _total(self, year: int) -> tuple[float, float, float]:
        fit, breaks = self.fit, self.by_pipe(year)
        total = float(breaks.sum())
        if total == 0:
            return 0.0, 0.0, 0.0
        shares = breaks / total
        pull, own_variance = self.factors.response(shares)
        slopes = self._sensitivity(shares, pull, self.log_ages(year))
        own_variance += self._year_laid_variance(shares, year)
        variance = max(slopes @ fit.covariance @ slopes, 0.0) + np.log1p(own_variance)
        spreads = fit.year_spreads[:, None]
        log_means = np.log(total) - spreads**2 / 2 + np.sqrt(variance + spreads**2) * _NORMAL_POINTS
        # The mixture over the spreads, as a few hundred equally likely means.
        weights = np.repeat(fit.year_weights, len(_NORMAL_POINTS))
        log_means = np.quantile(log_means.ravel(), _SHARES, weights=weights, method="inverted_cdf")
        means = np.exp(np.minimum(log_means, np.log(MAX_BREAKS)))
        low, high = (count_quantile(means, share) for share in (TAIL, 1 - TAIL))
        return total, min(low, np.floor(total)), max(high, np.ceil(total))

    def _year_laid_doubt(self, year: int) -> Array:
        """The standard deviation of each main's log rate that comes of not knowing when it was laid."""
        network = self.network
        if network.installed_sd is None:
            return np.zeros(len(network))
        ages = np.maximum(year - network.installed, 1)
        return np.asarray(np.abs(self._slope)[self._cohort] * np.log1p(network.installed_sd / ages))

    def _year_laid_variance(self, shares: Array, year: int) -> float:
        """Of the total's logarithm. Mains of one cohort were given their year together, so they err together."""
        return float((np.bincount(self._cohort, shares * self._year_laid_doubt(year)) ** 2).sum())

    def _sensitivity(self, shares: Array, pull: Array, log_ages: Array) -> Array:
        """d ln(total) / d theta. A higher curve lowers the factors, which takes back part of the rise."""
        fit, size = self.fit, len(self.fit.mean)
        slopes = fit.design.transposed(shares - pull * self.factors.expected, size)
        by_age = shares * log_ages
        if fit.history:
            by_age -= pull * fit.history.by_age
            slopes[fit.design.size :] -= np.bincount(self._cohort, pull * fit.history.scale) @ fit.history.profile
        return slopes + np.bincount(2 * self.network.group + 1, by_age, size)

    def pipes(self) -> PipeForecast:
        """The ranges join the doubt about the main's own factor with the doubt about the parameters."""
        columns = np.column_stack([self.fit.design.columns, 2 * self.network.group + 1])
        values = np.column_stack([self.fit.design.values, self.log_ages(self.first_year)])
        variance = sum(
            values[:, term] * (self.fit.covariance[columns[:, [term]], columns] * values).sum(axis=1)
            for term in range(columns.shape[1])
        )
        # Three digits of a shape are enough, and leave few quantiles to work out.
        shapes, index = np.unique(self.shape.clip(1e-3, 6e4).astype(np.float16).astype(float), return_inverse=True)
        low, median, high = (np.log(gammaincinv(shapes, share) / shapes)[index] for share in (TAIL, 0.5, 1 - TAIL))
        reach = Z90**2 * (np.maximum(variance, 0.0) + self._year_laid_doubt(self.first_year) ** 2)
        down = np.exp(median - np.sqrt((median - low) ** 2 + reach))
        up = np.exp(np.clip(median + np.sqrt((high - median) ** 2 + reach), 0.0, np.log(MAX_BREAKS)))

        rate = self.by_pipe(self.first_year) / self.network.length_km
        breaks = np.sum([self.by_pipe(self.first_year + ahead) for ahead in range(CHANCE_YEARS)], axis=0)
        chance = -np.expm1(-self.shape * np.log1p(breaks / self.shape))
        return PipeForecast(
            Band(rate, rate * down, rate * up),
            breaks,
            Band(chance, np.minimum(-np.expm1(-breaks * down), chance), -np.expm1(-breaks * up)),
        )


def count_quantile(means: Array, share: float) -> float:
    """The least count whose cumulative chance reaches `share`, in a mixture of Poissons with these means."""
    below, above = -1, int(2 * means.max()) + 20
    while above - below > 1:
        middle = (below + above) // 2
        if pdtr(middle, means).mean() >= share:
            above = middle
        else:
            below = middle
    return float(above)
