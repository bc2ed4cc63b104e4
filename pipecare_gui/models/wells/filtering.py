"""The likelihood of noisy pumping tests under the jump model.

Loss is -ln(health). In t years it grows by drift x t, plus a Poisson number of exponential jumps. A test shows the
loss plus normal noise. The true loss is carried from test to test as a normal with the exact mean and variance.
"""

import math

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel

# A break is a test that says nothing of the pace since the one before: an unrecorded cleaning, a new pump, a slip of
# the pen. This many are expected at any test, and more after a long silence.
BREAKS_A_TEST = 0.03
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(9)


@kernel
def jump_density(total: float, count: float, size: float) -> float:
    """The density at `total` > 0 of a Poisson(`count`) number of exponential jumps of mean `size`.

    It is exp(-count - total / size) (2 count / size) I1(u) / u, with u = 2 sqrt(count total / size).
    """
    u = 2.0 * math.sqrt(count * total / size)
    if u < 8.0:
        term = series = 1.0
        for k in range(1, 13):
            term *= u * u * (0.25 / (k * (k + 1)))
            series += term
        return math.exp(-count - total / size) * count / size * series
    tail = 1.0 - (0.375 + (0.1171875 + 0.1025390625 / u) / u) / u
    return math.exp(u - count - total / size) * 2.0 * count / size * tail / (u * math.sqrt(2.0 * math.pi * u))


@kernel
def filter_cycles(
    years: Array, loss: Array, bounds: Array, wanted: Array, decline: Array, share: float, size: float, noise: float,
    silence: float, states: Array,
) -> Array:  # fmt: skip
    """The log likelihood of each wanted cycle, whose tests are bounds[c] to bounds[c + 1].

    Jumps make `share` of the decline, and `silence` breaks are expected in a gap of ten years. Across a break, the
    change in loss is a Cauchy variable that moves and widens with the gap. For each test, `states` gets the mean and
    the variance of the true loss, and the chance that the test was a break.
    """
    result = np.zeros(len(decline))
    for cycle in range(len(decline)):
        if not wanted[cycle]:
            continue
        drift, rate = decline[cycle] * (1.0 - share), decline[cycle] * share * (1.0 + size) / size
        mean, variance, broken = loss[bounds[cycle]], noise * noise, 0.0
        for test in range(bounds[cycle], bounds[cycle + 1]):
            if test > bounds[cycle]:
                gap = years[test] - years[test - 1]
                count, excess = rate * gap, loss[test] - mean - drift * gap
                blur = variance + noise * noise
                sd = math.sqrt(blur)
                # The mass, and two moments of what the jumps leave for the noise to explain.
                mass = math.exp(-count - 0.5 * excess * excess / blur)
                first, second = mass * excess, mass * excess * excess
                low = max(0.0, excess - 4.0 * sd)
                high = min(max(excess, 0.0) + 4.0 * sd, size * (count + 6.0 * math.sqrt(2.0 * count) + 12.0))
                if count > 0.0 and high > low:
                    for node in range(len(_NODES)):
                        jumps = low + 0.5 * (high - low) * (1.0 + _NODES[node])
                        rest = excess - jumps
                        part = 0.5 * (high - low) * _WEIGHTS[node] * math.exp(-0.5 * rest * rest / blur)
                        part *= jump_density(jumps, count, size)
                        mass, first, second = mass + part, first + part * rest, second + part * rest * rest
                unbroken = math.exp(-BREAKS_A_TEST - silence * gap * gap / 100.0)
                scale = unbroken / (sd * math.sqrt(2.0 * math.pi))
                centre, width = 0.07 * min(gap, 10.0) - 0.3, 0.02 * min(gap, 10.0) + 0.2
                odd = (loss[test] - mean - centre) / width
                broken = (1.0 - unbroken) / (math.pi * width * (1.0 + odd * odd))
                density = scale * mass + broken
                result[cycle] += math.log(density)
                broken /= density
                pull = noise * noise / blur
                shift = pull * scale * first / density
                between = pull * pull * scale * second / density - shift * shift
                mean = loss[test] - shift
                variance = (1.0 - broken) * variance * pull + broken * noise * noise + max(between, 0.0)
            states[test, 0], states[test, 1], states[test, 2] = mean, variance, broken
    return result
