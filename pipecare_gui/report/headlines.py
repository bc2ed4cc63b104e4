"""The wording of a key figure, which is the same on the screen and on every paper."""

import math

from pipecare_gui.core.text import Text, Words, figure
from pipecare_gui.report.model import KeyFigure, Report


def _number(key_figure: KeyFigure, value: float) -> str:
    if not math.isfinite(value):
        return "–"
    return figure(value) if key_figure.decimals is None else f"{value:,.{key_figure.decimals}f}"


def value_words(key_figure: KeyFigure) -> Words:
    """The value without its unit, or a dash where it is not known."""
    return _number(key_figure, key_figure.value)


def note_words(key_figure: KeyFigure) -> Words:
    """The line under the value: its range, where it has one, and then its note."""
    low, high = (_number(key_figure, each) for each in (key_figure.low, key_figure.high))
    if low == high or not math.isfinite(key_figure.low + key_figure.high):
        return key_figure.note
    span = Text("headline.range", low=low, high=high)
    return Text("headline.range_and_note", range=span, note=key_figure.note) if key_figure.note else span


def main_answer(report: Report) -> Words:
    """The sentence that goes with the key figures."""
    return next((each.text for each in report.about("answer") if each.level != "warning"), "")
