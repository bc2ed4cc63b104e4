"""A Map of a made-up town on a grid of streets, for drawing."""

import numpy as np

from pipecare_gui.report.maps import Backdrop, Job, Leaks, LegendEntry, Map, Theme
from pipecare_gui.report.model import Column

HIGH, LOW, OLD = "D55E00", "B8C0C8", "009E73"


def drawn_town(pipes=200, leaks=20, vertices=3, jobs=6):
    """Pipe n, with the id Pn, runs east (n even) or north (n odd) for 100 m from a crossing. Every tenth is at risk."""
    rng, side, at = np.random.default_rng(0), int(np.ceil((pipes / 2) ** 0.5)), np.arange(pipes)
    corner = 100.0 * np.c_[at // 2 % side, at // 2 // side] + [-20_000, 45_000]
    way = np.where(at[:, None] % 2, [0.0, 100.0], [100.0, 0.0])
    lines = corner[:, None] + np.linspace(0, 1, vertices)[:, None] * way[:, None]
    lines[:, 1:-1] += rng.normal(0, 2, lines[:, 1:-1].shape)
    risk = [LegendEntry("high", HIGH, 3.0), LegendEntry("low", LOW, 1.2)]
    on, kind = rng.integers(0, pipes, leaks), np.arange(leaks) % 5
    ids, roads, half = [f"P{each}" for each in at], lines[::7] + 15, jobs // 2
    return Map(
        ids, lines.reshape(-1, 2), vertices * np.arange(pipes + 1), at,
        themes=[
            Theme("risk", "Risk", (at % 10 > 0).astype(int), risk),
            Theme("age", "Age", np.zeros(pipes, int), [LegendEntry("old", OLD)]),
        ],
        leaks=Leaks(
            corner[on] + 0.3 * way[on] + 25 * (kind == 0)[:, None],
            [f"{2010 + each % 15}-06-04" for each in range(leaks)],
            np.where(kind == 0, -1, on), kind != 1, ["too far" if each == 0 else "" for each in kind],
        ),
        jobs=[
            Job(each % half + 1, f"Job {each}", np.array([first, first + 2]), 2027 + each // half, 200, 9e6, "it leaks")
            for each, first in enumerate(np.linspace(0.1 * pipes, 0.8 * pipes, jobs).astype(int))
        ],
        backdrops=[Backdrop("roads", roads.reshape(-1, 2), vertices * np.arange(len(roads) + 1))],
        record=[
            Column("pipe_id", "Id", ids),
            Column("route", "Route", [f"村道{each // 10}号線" for each in at]),
            Column("installed", "Laid", 1960.0 + at % 50, "year"),
        ],
        results=[Column("rank", "Rank", 1.0 + at[: len(at[::10])], 0)],
        result_row=np.where(at % 10, -1, at // 10),
    )  # fmt: skip
