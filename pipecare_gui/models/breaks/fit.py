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
    expected: Array  # before the main's own factor
    by_age: Array  # the same, with each year weighted by its log age
    scale: Array  # times its cohort's `profile`, the main's expected breaks in each year
    profile: Array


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
