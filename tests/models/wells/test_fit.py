import numpy as np
import pytest
from scipy import stats

from pipecare_gui.models.wells.backtest import back_test
from pipecare_gui.models.wells.filtering import BREAKS_A_TEST, filter_cycles, jump_density
from pipecare_gui.models.wells.fit import PRIOR_MEAN, PRIOR_SD, SPREAD, _Chain, accumulate, fit_wells, prior_outlook
from pipecare_gui.models.wells.forecast import Cleaning, forecast, sample_paths
from pipecare_gui.models.wells.logs import MAX_TESTS_A_CYCLE, Cycles, WellLog
from pipecare_gui.models.wells.recovery import NO_CLEANINGS, Cleanings, fit_recovery, measure_cleanings
from pipecare_gui.models.wells.wear import Stated
from tests.support.towns.wells import LATER_YEARS, make_town

NONE = np.zeros(0), np.zeros(0, dtype=int)


def both_ways(kernel):
    return pytest.mark.parametrize("kernel", [kernel, getattr(kernel, "py_func", kernel)], ids=["compiled", "plain"])


def summed_density(total, count, size):
    jumps = np.arange(1, 300)[:, None]
    return (stats.poisson.pmf(jumps, count) * stats.gamma.pdf(total, jumps, scale=size)).sum(axis=0)


@both_ways(jump_density)
@pytest.mark.parametrize(("total", "count", "size"), [(0.01, 0.1, 0.1), (0.3, 2, 0.09), (0.4, 4.1, 0.1), (2, 90, 0.02)])
def test_the_density_of_the_jumps(kernel, total, count, size):
    assert kernel(total, count, size) == pytest.approx(summed_density(total, count, size)[0], rel=2e-4)


@both_ways(filter_cycles)
def test_the_filter_matches_one_that_keeps_the_whole_distribution(kernel):
    years, loss = np.array([0, 2, 3, 6.0]), np.array([0, 0.12, 0.10, 0.55])
    decline, share, size, noise, step = 0.08, 0.6, 0.1, 0.04, 0.002
    grid = np.arange(-0.4, 1.6, step)
    belief, expected = stats.norm.pdf(grid, 0, noise) * step, 0.0
    for gap, seen in zip(np.diff(years), loss[1:], strict=True):
        count, earlier = decline * share * (1 + size) / size * gap, belief @ grid
        jumps = summed_density(np.arange(len(grid)) * step + 1e-9, count, size) * step
        jumps[0] = jumps[0] / 2 + np.exp(-count)
        moved = np.interp(grid - decline * (1 - share) * gap, grid, np.convolve(belief, jumps)[: len(grid)], left=0)
        broken = (1 - np.exp(-BREAKS_A_TEST)) * stats.cauchy.pdf(seen - earlier, 0.07 * gap - 0.3, 0.02 * gap + 0.2)
        belief = stats.norm.pdf(seen, grid, noise) * (np.exp(-BREAKS_A_TEST) * moved + broken * step)
        expected, belief = expected + np.log(belief.sum()), belief / belief.sum()
    states = np.zeros((4, 3))
    found = kernel(
        years, loss, np.array([0, 4]), np.array([True]), np.array([decline]), share, size, noise, 0.0, states
    )
    assert found[0] == pytest.approx(expected, abs=0.03)
    assert states[-1, 0] == pytest.approx(belief @ grid, abs=0.002)
    assert states[-1, 1] == pytest.approx(belief @ (grid - belief @ grid) ** 2, rel=0.05)


@both_ways(accumulate)
def test_accumulate(kernel):
    assert kernel(np.array([0, 0.5, 0, 1.0]), np.array([2, 1, 4, 1.0])).tolist() == [2, 2, 4, 5]


def test_with_nothing_to_learn_from_the_sampler_gives_back_the_prior():
    fit = fit_wells(
        [WellLog(np.arange(3.0), np.array([1, 1.2, 1.5]), np.array([0.5, 1.5]), np.array([1, 2]))], effort=2
    )
    assert (fit.common.mean(axis=0) - PRIOR_MEAN) / PRIOR_SD == pytest.approx(np.zeros(8), abs=0.3)
    assert fit.common.std(axis=0) / PRIOR_SD == pytest.approx(np.ones(8), abs=0.2)


def test_wild_proposals_are_refused_without_overflow():
    chain = _Chain(Cycles.of(make_town(0, wells=3, tests=6).logs))
    for which in range(8):
        chain.steps[which, True] = 1e4
        for _ in range(10):
            chain.move_common(which, True)
    assert np.isfinite(chain.fit).all()
    assert chain.common[SPREAD] < 3


def test_a_known_truth_is_found():
    town = make_town(1, wells=60, tests=9, decline=0.09, recovery=0.55)
    fit = fit_wells(town.logs, effort=0.6)
    outlooks = [fit.outlook(well) for well in range(60)]
    low, middle, high = np.array([np.quantile(each.decline, [0.05, 0.5, 0.95]) for each in outlooks]).T
    assert np.mean((low <= town.declines) & (town.declines <= high)) >= 0.8
    assert np.median(middle / town.declines) == pytest.approx(1, abs=0.15)
    assert np.corrcoef(middle, town.declines)[0, 1] > 0.6
    assert fit.noise == pytest.approx(0.04, abs=0.025)
    assert fit_recovery(measure_cleanings(town.logs, fit), 60).value.mean() == pytest.approx(0.55, abs=0.04)
    _, low, high = np.array([forecast(each, Stated(), np.array([LATER_YEARS])) for each in outlooks])[..., 0].T
    assert np.mean((low <= town.later) & (town.later <= high)) >= 0.82


def test_exact_figures_give_their_own_declines():
    years, rates = np.arange(15.0), [0.02, 0.06, 0.15]
    fit = fit_wells([WellLog(years, np.exp(-rate * years), *NONE) for rate in rates])
    assert [np.median(fit.outlook(well).decline) for well in range(3)] == pytest.approx(rates, rel=0.12)


def test_the_back_test_hides_all_that_follows_the_hidden_test():
    logs = make_town(2, wells=6, tests=2, gap=4).logs
    with_later = [
        WellLog(np.append(log.years, 30), np.append(log.health, 0.2), np.array([29.0]), np.array([2])) for log in logs
    ]
    plain, later = back_test(logs, 5, effort=0.1), back_test(with_later, 5, effort=0.1)
    assert plain.seen.tolist() == [log.health[1] for log in logs]
    assert plain.forecast.value.tolist() == later.forecast.value.tolist()
    assert back_test(logs, 7) is None


def test_a_logger_is_thinned_but_keeps_its_ends():
    cycles = Cycles.of([WellLog(np.arange(1000.0), np.ones(1000), np.array([899.5]), np.array([900]))])
    assert np.diff(cycles.bounds).tolist() == [MAX_TESTS_A_CYCLE] * 2
    assert {0, 899, 900, 999} <= set(cycles.test)


def test_the_forecast_of_a_stated_decline():
    outlook, stated, years = prior_outlook(0.8), Stated(0.06, 0.5, 0.08), np.arange(11.0)
    band = forecast(outlook, stated, years)
    assert band.value == pytest.approx(0.8 * np.exp(-0.06 * years))
    assert (np.diff(band.low) < 0).all()
    cleaned = forecast(outlook, stated, years, Cleaning(0.5, 0.5))
    before = 0.8 * np.exp(-0.03)
    assert cleaned.value[:2] == pytest.approx([0.8, (1 + before) / 2 * np.exp(-0.03)], abs=0.005)
    _, paths = sample_paths(outlook, stated, 10)
    assert (np.diff(paths) < 0).all()
    assert len(set(paths[:, -1])) == 4


def test_recovery_is_pooled_between_the_prior_and_the_log():
    assert fit_recovery(NO_CLEANINGS, 1).value == pytest.approx([0.3])
    wells = np.repeat([0, 1], 12)
    band = fit_recovery(Cleanings(wells, np.full(24, 0.5), np.where(wells, 0.9, 0.6), np.full(24, 0.01)), 3)
    assert band.value[:2] == pytest.approx([0.2, 0.8], abs=0.03)
    assert 0.3 < band.value[2] < 0.5
    assert (band.high - band.low)[2] > 3 * (band.high - band.low)[0]
