"""The spans on their lines, by the year of their next inspection."""

import numpy as np

from pipecare_gui.analyses.common.maps import planned_theme
from pipecare_gui.analyses.grades.maps import ByLine, span_map
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.maps import Map, Theme
from pipecare_gui.report.model import Grid
from pipecare_gui.tables.dataset import Dataset


def programme_map(dataset: Dataset, study: Study, listed: Grid, order: Array) -> Map | None:
    def themes(by_line: ByLine) -> list[Theme]:
        years = np.full(len(study.length_m), np.nan)
        years[study.own] = study.planned
        return [planned_theme(by_line(years, np.nan), int(study.years[0]), Text("programme.map"))]

    return span_map(dataset, study.grades, listed, order, themes)
