"""The chance of each grade at a sighting, given the span's past, and the gradient of any weighted sum of them.

A question is a past and a time. Questions come sorted by past and then by time, and pasts by profile and origin.
With `pull` off, a kernel writes `chances`. With it on, it reads them as weights and adds to the `d_` arrays.
"""

import math

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel


@kernel
def markov(
    profile: Array, origin: Array, past: Array, years: Array, rate: Array, at_birth: Array,
    chances: Array, pull: bool, d_log_rate: Array, d_at_birth: Array,
) -> None:  # fmt: skip
    """Uniformisation: v exp(Qz) = Σ Poisson(n; Λz) v (I + Q/Λ)^n, with Λ the largest rate.

    No term is negative, so nothing cancels when two rates meet.
    """
    grades = at_birth.shape[1]
    moves = np.empty(grades)
    end = 0
    while end < len(past):
        begin, own, start = end, profile[past[end]], origin[past[end]]
        while end < len(past) and past[end] == past[begin]:
            end += 1
        # One Λ serves the whole batch, and so do the Poisson weights.
        fastest = 1e-300
        for draw in range(len(rate)):
            for grade in range(grades - 1):
                fastest = max(fastest, rate[draw, own, grade])
        longest = fastest * years[end - 1]
        terms = int(longest + 7 * math.sqrt(longest)) + grades + 7
        poisson, shares, d_shares = np.zeros((end - begin, terms)), np.empty((terms, grades)), np.empty((terms, grades))
        for question in range(end - begin):
            mean = fastest * years[begin + question]
            low = max(0, int(mean - 9 * math.sqrt(mean)))
            weight = math.exp(low * math.log(mean) - mean - math.lgamma(low + 1.0)) if low else math.exp(-mean)
            for n in range(low, int(mean + 7 * math.sqrt(mean)) + grades + 7):
                poisson[question, n] = weight
                weight *= mean / (n + 1)

        for draw in range(len(rate)):
            for grade in range(grades):
                moves[grade] = rate[draw, own, grade] / fastest if grade < grades - 1 else 0.0
                shares[0, grade] = at_birth[draw, grade] if start < 0 else 1.0 * (grade == start)
            for n in range(1, terms):
                arriving = 0.0
                for grade in range(grades):
                    shares[n, grade] = shares[n - 1, grade] * (1 - moves[grade]) + arriving
                    arriving = shares[n - 1, grade] * moves[grade]
            if not pull:
                np.dot(poisson, shares, chances[draw, begin:end])
            else:
                np.dot(poisson.T, chances[draw, begin:end], d_shares)
                for n in range(terms - 1, 0, -1):
                    for grade in range(grades - 1):
                        gain = moves[grade] * (d_shares[n, grade + 1] - d_shares[n, grade])
                        d_log_rate[draw, own, grade] += shares[n - 1, grade] * gain
                        d_shares[n - 1, grade] += d_shares[n, grade] + gain
                    d_shares[n - 1, grades - 1] += d_shares[n, grades - 1]
                if start < 0:
                    for grade in range(grades):
                        d_at_birth[draw, grade] += d_shares[0, grade]


@kernel
def _convolve(
    arrive: Array, leave: Array, first: int, opens: Array, closes: Array,
    pull: bool, d_arrive: Array, d_leave: Array, backwards: Array,
) -> None:  # fmt: skip
    """Arrivals in each grade after `first`, inside its window, from those in the grade before; or the reverse pass.

    `backwards` is `leave` reversed. It and the unsigned indices let every inner loop be vectorised.
    """
    grades, width = arrive.shape
    for turn in range(first, grades - 1):
        grade = grades - 2 + first - turn if pull else turn
        for then in range(opens[grade], closes[grade] + 1):
            share, begin = arrive[grade, then], max(then + 1, opens[grade + 1])
            if share > 1e-290:
                to, stay = np.uint64(begin), np.uint64(begin - then)
                count = np.uint64(max(0, closes[grade + 1] + 1 - begin))
                if pull:
                    for step in range(count):
                        d_leave[grade, stay + step] += share * d_arrive[grade + 1, to + step]
                else:
                    for step in range(count):
                        arrive[grade + 1, to + step] += share * leave[grade, stay + step]
        if pull:
            # The best grade is entered only at the start.
            latest = closes[grade] if grade else 0
            for now in range(opens[grade + 1], closes[grade + 1] + 1):
                weight = d_arrive[grade + 1, now]
                to, stay = np.uint64(opens[grade]), np.uint64(max(0, width - 1 - now + opens[grade]))
                for step in range(np.uint64(max(0, min(now - 1, latest) + 1 - opens[grade]))):
                    d_arrive[grade, to + step] += weight * backwards[grade, stay + step]


@kernel
def weibull(
    profile: Array, origin: Array, seen: Array, windows: Array, past: Array, units: Array,
    log_rate: Array, shape: Array, power: Array, log_units: Array, at_birth: Array,
    chances: Array, pull: bool, d_log_rate: Array, d_log_shape: Array, d_at_birth: Array,
) -> None:  # fmt: skip
    """A stay lasts beyond x units with chance exp(-(x rate)^m); `power` is x^m.

    A past is its first grade, its last grade and the unit of its last sighting (`seen`; -1 for none), and the window
    in which each grade between was entered. Its chance is a chain of convolutions, each cut to its window. Pasts of
    one profile and origin share the chain up to their first sighting, `free`. Between units, chances are interpolated.
    """
    grades, width = at_birth.shape[1], power.shape[2]
    size = (grades, width)
    stays, leave, backwards, d_stays, d_leave = (
        np.ones(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
    )
    free, d_free, arrive, d_arrive, sums = (
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
    )
    opens, closes, scale = np.zeros(grades, np.int64), np.zeros(grades, np.int64), np.zeros(grades)
    # Plain constants would each make numba compile _convolve again.
    zero, forwards = grades - at_birth.shape[1], grades < 0

    for draw in range(len(log_rate)):
        stop = 0
        while stop < len(past):
            end, own, start, horizon = stop, profile[past[stop]], origin[past[stop]], 0
            while stop < len(past) and profile[past[stop]] == own and origin[past[stop]] == start:
                horizon = max(horizon, math.ceil(units[stop]), 1)
                stop += 1
            for grade in range(grades):
                opens[grade], closes[grade] = 0, horizon
                for x in range(horizon + 1):
                    free[grade, x] = d_free[grade, x] = d_stays[grade, x] = d_leave[grade, x] = 0.0
                free[grade, 0] = at_birth[draw, grade] if start < 0 else 1.0 * (grade == start)
                if grade < grades - 1:
                    scale[grade] = math.exp(shape[draw, grade] * log_rate[draw, own, grade])
                    for x in range(1, horizon + 1):
                        stays[grade, x] = math.exp(-min(scale[grade] * power[draw, grade, x], 300.0))
                        leave[grade, x] = backwards[grade, width - 1 - x] = stays[grade, x - 1] - stays[grade, x]
            _convolve(free, leave, zero, opens, closes, forwards, d_free, d_leave, backwards)

            while end < stop:
                begin = end
                while end < stop and past[end] == past[begin]:
                    end += 1
                first, last, now = seen[past[begin], 0], seen[past[begin], 1], seen[past[begin], 2]
                until = max(math.ceil(units[end - 1]), 1)
                for grade in range(first, grades):
                    known = now >= 0 and grade <= last
                    opens[grade] = windows[past[begin], grade, 0] if known else now + 1
                    closes[grade] = windows[past[begin], grade, 1] if known else until
                    for x in range(opens[grade], closes[grade] + 1):
                        arrive[grade, x] = free[grade, x] if now < 0 or grade == first else 0.0
                        d_arrive[grade, x] = 0.0
                whole = 1.0
                if now >= 0:
                    _convolve(arrive, leave, first, opens, closes, forwards, d_arrive, d_leave, backwards)
                    whole = 1e-280
                    for x in range(opens[last], closes[last] + 1):
                        whole += arrive[last, x] * stays[last, now - x]
                # sums[g, x] is the chance of entering g from the grade before, after `now` and by x.
                since = max(now, 0)
                for grade in range(last + 1, grades):
                    sums[grade, since] = 0.0
                    for x in range(since + 1, until + 1):
                        sums[grade, x] = sums[grade, x - 1] + arrive[grade, x] / whole

                d_whole = 0.0
                for question in range(begin, end):
                    x = int(units[question])
                    part = units[question] - x
                    for grade in range(grades):
                        if not pull:
                            chances[draw, question, grade] = arrive[grade, 0] if now < 0 else 1.0 * (grade == last)
                        elif now < 0:
                            d_arrive[grade, 0] += chances[draw, question, grade]
                        if grade > last:
                            moved = sums[grade, x] + (part * arrive[grade, x + 1] / whole if part > 0 else 0.0)
                            if not pull:
                                chances[draw, question, grade] += moved
                                chances[draw, question, grade - 1] -= moved
                            elif x > since:
                                gain = (chances[draw, question, grade] - chances[draw, question, grade - 1]) / whole
                                d_arrive[grade, x] += gain
                                d_whole -= gain * moved
                if not pull:
                    continue
                for grade in range(last + 1, grades):
                    for x in range(until - 1, since, -1):
                        d_arrive[grade, x] += d_arrive[grade, x + 1]
                if now >= 0:
                    for x in range(opens[last], closes[last] + 1):
                        d_arrive[last, x] += d_whole * stays[last, now - x]
                        d_stays[last, now - x] += d_whole * arrive[last, x]
                    _convolve(arrive, leave, first, opens, closes, pull, d_arrive, d_leave, backwards)
                for grade in range(first, grades if now < 0 else first + 1):
                    for x in range(opens[grade], closes[grade] + 1):
                        d_free[grade, x] += d_arrive[grade, x]

            if pull:
                for grade in range(grades):
                    opens[grade], closes[grade] = 0, horizon
                _convolve(free, leave, zero, opens, closes, pull, d_free, d_leave, backwards)
                for grade in range(grades):
                    if start < 0:
                        d_at_birth[draw, grade] += d_free[grade, 0]
                    for x in range(1, horizon + 1 if grade < grades - 1 else 0):
                        d_stay = d_stays[grade, x] - d_leave[grade, x] + (d_leave[grade, x + 1] if x < horizon else 0.0)
                        d_log = -d_stay * stays[grade, x] * scale[grade] * power[draw, grade, x] * shape[draw, grade]
                        d_log_rate[draw, own, grade] += d_log
                        d_log_shape[draw, grade] += d_log * (log_units[x] + log_rate[draw, own, grade])
