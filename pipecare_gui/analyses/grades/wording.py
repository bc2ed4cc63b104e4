"""Grades, intervals and due years as a sentence or a table names them."""

import re

import numpy as np

from pipecare_gui.analyses.grades.scale import SOUND, Scale, key_of
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.forecast import LONGEST_INTERVAL

# 3, 2.5, VIII, Ⅱ, B, B2 or A+, but no word.
_SYMBOL = re.compile(r"([\d.]{1,4}|[IVXⅠ-Ⅹ]{1,4}|[A-Fa-fＡ-Ｆ]\d?)[+-]?")


def grade_name(scale: Scale, grade: int) -> Text:
    """A bare 3 or Ⅱ reads as a number, so it gets the name of its scale. A word speaks for itself."""
    name = scale.names[grade]
    if key_of(name) == SOUND or not _SYMBOL.fullmatch(name):
        return Text("grades_name.word", name=name)
    return Text("grades_name.urgency" if scale.is_urgency else "grades_name.symbol", name=name)


def or_worse(scale: Scale, grade: int) -> Text:
    name = grade_name(scale, grade)
    if grade == len(scale.names) - 1:
        return name
    return Text("grades_name.or_more_urgent" if scale.is_urgency else "grades_name.or_worse", grade=name)


def interval_words(years: dict[str, float], with_range: bool) -> Text:
    """`years` is an estimate. Less than a year is given in months."""
    if years["value"] >= LONGEST_INTERVAL:
        return Text("grades_interval.long", years=LONGEST_INTERVAL)
    months = round(12 * years["value"])
    if months < 12:
        return Text("grades_interval.months", months=months) if months else Text("grades_interval.days")
    value, low, high = (round(years[name], 1) for name in ("value", "low", "high"))
    return Text("grades_interval.ranged" if with_range else "grades_interval.years", value=value, low=low, high=high)


def deadlines(due: Array, first_year: int) -> Array:
    """Each due year in words. One that is past, perhaps by decades, is simply overdue. NaN is blank."""
    years, place = np.unique(np.where(np.isnan(due), -1, np.where(due < first_year, 0, due)), return_inverse=True)
    special = {-1: "", 0: Text("grades_name.overdue")}
    words = [special.get(year, Text("grades_name.due_by", year=int(year))) for year in years]
    return np.array(words, dtype=object)[place]
