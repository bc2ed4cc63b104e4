import numpy as np
import pytest

from pipecare_gui.models.defects.censored import fit_onset
from pipecare_gui.models.defects.forecast import OnsetForecast, onset_forecast
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.models.defects.weibull import Weibull

# Found at 20, sound at 20, and not surveyed.
SPANS = Onsets(np.array([0.0, 20, 0]), np.array([20, np.inf, np.inf]), np.array([20, 20, np.inf]))


def test_a_sound_span_counts_from_its_inspection():
    def free(age):
        return np.exp(-((age / 40) ** 2))

    ahead = onset_forecast(Weibull(np.array([-2 * np.log(40)]), np.array([2.0])), SPANS, np.array([25.0, 25, 30]), 2)
    expected = [1 + (1 - free(25 + year) / free(20)) + (1 - free(30 + year)) for year in range(3)]
    assert ahead.having.value == pytest.approx(expected)
    assert ahead.new.value == pytest.approx(np.diff(expected))
    assert ahead.new_in_all.value == pytest.approx([expected[2] - expected[0]])
    assert (ahead.having.band.low >= 1).all() and (ahead.having.band.high <= 3).all()
    assert OnsetForecast.total([ahead, ahead]).having.value == pytest.approx(2 * np.array(expected))


def test_with_no_curve_the_other_spans_have_the_share_found():
    ahead = onset_forecast((1, 2), SPANS, np.array([25.0, 25, 30]), 2)
    assert (ahead.having.value.tolist(), ahead.new.value.tolist()) == ([1.5] * 3, [0, 0])


def test_the_range_holds_the_count_nine_times_in_ten():
    rng, held = np.random.default_rng(1), []
    for _ in range(200):
        age, onset, surveyed = rng.integers(1, 51, 600).astype(float), 45 * rng.weibull(2, 600), np.arange(400)
        onsets = Onsets.of_inspections(surveyed, age[surveyed], (onset <= age)[surveyed], 600)
        _, low, high = onset_forecast(fit_onset(onsets[surveyed]), onsets, age, 10).having.band
        held.append(low[-1] <= (onset <= age + 10).sum() <= high[-1])
    assert 0.85 <= np.mean(held) <= 0.95
