"""What either model learns, in the form that the forecast needs."""

from dataclasses import dataclass

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.curve import Curve
from pipecare_gui.models.breaks.design import Design
from pipecare_gui.models.breaks.factors import Factors


@dataclass(frozen=True)
class PipeHistory:
    """What the records say of each main."""

    factors: Factors
    certain: Array  # the breaks that are known to be its own
    on_route: Array  # those, and its share of the others whose route is known
    shared_by_cohort: Array | None  # cohorts by years
    by_age: Array  # its expected breaks before any factor, with each year weighted by its log age
    scale: Array  # times its cohort's `profile`, those expected breaks in each year
    profile: Array


@dataclass(frozen=True)
class Fit:
    curves: tuple[Curve, ...]
    design: Design
    mean: Array  # the design's parameters, then one for each recorded year
    covariance: Array
    year_spreads: Array  # candidates for the standard deviation of a year's log factor,
    year_weights: Array  # and the weight of each
    history: PipeHistory | None = None
    converged: bool = True


@dataclass(frozen=True)
class Update:
    """The curves as they stood at the end of a year."""

    year: int
    curves: tuple[Curve, ...]
