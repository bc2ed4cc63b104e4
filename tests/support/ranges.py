"""Finding every estimate of a Report that lies outside its own range."""

import json
import math
import re
from dataclasses import fields, is_dataclass

import numpy as np

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Grid, KeyFigure, Series
from pipecare_gui.report.plain import to_json

_SCALES = {None: 1, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_NUMBER = r"(?<![\w.])(-?\d[\d,]*(?:\.\d+)?)(?: (thousand|million|billion))?"
_RANGE = re.compile(rf"\([a-z ]*(?:90% range )?{_NUMBER}[^\d();]*? to (?:over )?{_NUMBER}")


def _is_outside(value, low, high):
    value, low, high = (np.asarray(math.nan if each is None else each, dtype=float) for each in (value, low, high))
    slack = 1e-6 * np.abs(np.nan_to_num(value, posinf=0))
    return bool(np.any((value < low - slack) | (value > high + slack) | (low > high + slack)))


def _number(digits, scale):
    return float(digits.replace(",", "")) * _SCALES[scale or None]


def in_json(node, path=""):
    """Each estimate as its path, value, low and high."""
    if isinstance(node, list):
        for each in node:
            yield from in_json(each, path)
    elif isinstance(node, dict):
        if {"value", "low", "high"} <= node.keys():
            yield path, node["value"], node["low"], node["high"]
        for key, each in node.items():
            if {f"{key}_low", f"{key}_high"} <= node.keys():
                yield f"{path}.{key}", each, node[f"{key}_low"], node[f"{key}_high"]
            yield from in_json(each, f"{path}.{key}")


def in_sentence(text):
    """Each range in brackets, with the nearest to it of the numbers that its sentence has before it."""
    for found in _RANGE.finditer(text):
        low, high = _number(*found.groups()[:2]), _number(*found.groups()[2:])
        before = re.split(r"\. (?=[A-Z])", text[: found.start()])[-1]
        is_a_bound = re.search(r"more than (the )?\d+\D*$", before)
        if not is_a_bound and (values := [_number(*each) for each in re.findall(_NUMBER, before)[-3:]]):
            yield text, min(values, key=lambda each: max(low - each, each - high)), low, high


def _in_params(param):
    if isinstance(param, list | tuple):
        for each in param:
            yield from _in_params(each)
    elif isinstance(param, Text):
        parts = [param.params.get(name) for name in ("value", "low", "high")]
        if all(isinstance(each, int | float | np.number) for each in parts):
            yield param.key, *parts
        yield from _in_params(list(param.params.values()))


def _in_report(node):
    if isinstance(node, Text):
        yield from in_sentence(render(node, "en"))
        yield from _in_params(node)
    elif isinstance(node, KeyFigure):
        yield node.key, node.value, node.low, node.high
        yield from _in_report(node.note)
    elif isinstance(node, Series):
        yield f"line {render(node.name, 'en')}", node.y, node.low, node.high
    elif isinstance(node, Grid):
        for value, low, high in zip(node.columns, node.columns[1:], node.columns[2:], strict=False):
            if low.end == "low":
                yield f"table {node.key}: {render(value.label, 'en')}", value.values, low.values, high.values
    elif isinstance(node, list | tuple):
        for each in node:
            yield from _in_report(each)
    elif is_dataclass(node):
        for field in fields(node):
            if field.name not in ("map", "figures"):
                yield from _in_report(getattr(node, field.name))


def estimates(report):
    """Where each is, with its value and ends: in the JSON, the sentences, the figures, the charts and the tables."""
    return [*in_json(json.loads(to_json(report, "en", pipes=True))), *_in_report(report)]


def outside(found):
    return list({where: f"{where}: {parts}"[:400] for where, *parts in found if _is_outside(*parts)}.values())
