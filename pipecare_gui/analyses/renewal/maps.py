"""The plan on the forecast's map."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.common.maps import planned_theme
from pipecare_gui.analyses.renewal.grids import listed_works
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.report.maps import Job, Map
from pipecare_gui.report.model import Grid


def plan_map(study: Study, pipes: Grid) -> Map | None:
    """The map with the numbered jobs, and a theme of each pipe's first year of work. `pipes` lists the jobs' pipes."""
    forecast, plan = study.ground.forecast, study.risk.plan
    if forecast.map is None or (rows := forecast.map_rows) is None:
        return None
    # One place more, for the pipes that are not on the map. Written last to first, so that a first stage stands.
    years, result_row = np.full(len(forecast.map.pipe_ids) + 1, np.nan), np.full(len(forecast.map.pipe_ids) + 1, -1)
    years[rows[plan.pipe][::-1]] = forecast.years[plan.time][::-1]
    listed = rows[plan.pipe[listed_works(study)]]
    result_row[listed[::-1]] = np.arange(len(listed))[::-1]
    jobs = [
        Job(each.number, each.name, own[own >= 0], each.year, each.job.length_m, each.job.cost, each.reason)
        for each in study.jobs
        for own in [rows[each.job.pipes]]
    ]
    first, *others = forecast.map.themes
    themes = [first, planned_theme(years[:-1], int(forecast.years[0])), *others]
    return replace(forecast.map, themes=themes, jobs=jobs, results=pipes.columns, result_row=result_row[:-1])
