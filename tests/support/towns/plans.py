"""Simulated sewer towns for the inspection planner, and the bound that it is held to."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from pipecare_gui.planning.spans import Spans


def town(seed, count=None, years=None):
    """Surveyed in a few campaigns, so that due years come in waves. One town in four has a backlog."""
    rng = np.random.default_rng([seed, 7])
    count = count or int(np.exp(rng.uniform(np.log(100), np.log(5000))))
    years = years or int(rng.choice([5, 10, 10, 15, 20, 30]))
    districts = int(rng.integers(2, 25))
    district = rng.integers(districts, size=count)
    cap = int(rng.choice([5, 10, 15, 20, 30]))
    interval = np.clip(rng.lognormal(rng.uniform(1.8, 3.2), 0.5, count).astype(int), 1, cap)
    interval[rng.random(count) < 0.04] = min(5, cap)
    surveyed = -rng.choice(rng.integers(1, 12, 3), districts)[district]
    due = surveyed + interval
    if rng.random() > 0.25:
        due = np.where(due < 1, rng.integers(0, interval), due)
    length = np.clip(rng.lognormal(np.log(32), 0.45, count), 3, 150).round(1)
    return Spans(years, due, interval, length, district)


def chances(spans, seed=0):
    rate = np.random.default_rng(seed).uniform(0.5, 1.5, len(spans)) * 0.05 / spans.interval
    since = np.arange(spans.years)[:, None] - spans.due + spans.interval
    return -np.expm1(-rate * np.maximum(since, 0))


def is_on_time(spans, visits):
    for due, interval, own in zip(spans.due, spans.interval, visits.T, strict=True):
        deadline = max(due, 0)
        for time in np.flatnonzero(own):
            if time > deadline:
                return False
            deadline = time + interval
        if deadline < spans.years:
            return False
    return True


def lowest_peak(spans):
    """The linear-programming bound, stated the obvious way: each class of span is inspected in every window."""
    due = np.maximum(spans.due, 0)
    inside = due < spans.years
    classes, index = np.unique(np.column_stack([due, spans.interval])[inside], axis=0, return_inverse=True)
    metres, years = np.bincount(index, spans.length_m[inside]), spans.years
    windows = [
        at * years + np.arange(max(end - interval + 1, 0) if end > first else 0, end + 1)
        for at, (first, interval) in enumerate(classes)
        for end in range(first, years)
    ]
    rows = np.repeat(np.arange(len(windows)), [len(each) for each in windows])
    cover = sparse.csr_array(
        (np.ones(len(rows)), (rows, np.concatenate(windows))), (len(windows), len(classes) * years)
    )
    load = sparse.kron(metres[None, :], sparse.eye_array(years))
    solved = linprog(
        np.append(np.zeros(cover.shape[1]), 1.0),
        sparse.block_array([[-cover, None], [load, -np.ones((years, 1))]]),
        np.append(-np.ones(len(windows)), np.zeros(years)),
    )
    return solved.fun
