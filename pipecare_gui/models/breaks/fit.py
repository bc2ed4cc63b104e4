"""What either model learns, in the form that the forecast needs."""

from dataclasses import dataclass

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.curve import Curve
from pipecare_gui.models.breaks.design import Design

# How alike mains are when there are no breaks by pipe to learn it from: the shape of their gamma factors.
USUAL_PIPE_SHAPE = 1.5


@dataclass(frozen=True)
class PipeHistory:
    """What each main's own record says of it."""

    breaks: Array
    means: Array  # expected breaks by pipe and year, before the pipe's own factor
    log_ages: Array


@dataclass(frozen=True)
class Fit:
    curves: tuple[Curve, ...]
    design: Design
    mean: Array  # the design's parameters, then one for each recorded year
    covariance: Array
    year_spreads: Array  # candidates for the standard deviation of a year's log factor,
    year_weights: Array  # and the weight of each
    pipe_shape: float = USUAL_PIPE_SHAPE
    history: PipeHistory | None = None
    converged: bool = True


@dataclass(frozen=True)
class Update:
    """The curves as they stood at the end of a year."""

    year: int
    curves: tuple[Curve, ...]
