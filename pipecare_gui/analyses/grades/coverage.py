"""Whether the survey can speak for the whole network, and the sample that would close its gaps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.analyses.common.groups import keys_of
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.inputs import Inputs
from pipecare_gui.analyses.grades.spans import Spans
from pipecare_gui.analyses.grades.wording import or_worse
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Z90, Array
from pipecare_gui.models.grades.selection import LEAST_RATIO, MAX_RATIO
from pipecare_gui.report.model import Finding
from pipecare_gui.tables.common.lookup import factorize

# A survey of more than this share is as good as whole, however its spans were chosen.
NEARLY_ALL = 0.9
# A sample gives the share of a material that needs action to within this much, at worst.
SAMPLE_MARGIN = 0.1
# A material that was never surveyed changes the answer if it has this share of the spans.
WEIGHTY_SHARE = 0.1
_MAX_MATERIALS = 4
_COVERAGE = Phrases("trust", "grades_coverage")


@dataclass(frozen=True)
class Gap:
    """A material of which no span was inspected."""

    material: str
    spans: int
    sample: Array  # places among all the spans, evenly along the years of laying


def find_gaps(spans: Spans) -> list[Gap]:
    """The largest first."""
    unseen = (spans.last_found < 0) & ~spans.renewed
    if not unseen.any():
        return []
    codes, keys = factorize(keys_of(spans.material, True, "sewer"))
    sizes, inspected = np.bincount(codes, unseen), np.bincount(codes, spans.last_found >= 0)
    missing = [at for at, key in enumerate(keys) if key and sizes[at] and not inspected[at]]
    # Where only the ledger names materials, and the survey does not join it, none is known to have been left out.
    if not inspected[np.asarray(keys) != ""].any():
        return []
    gaps = []
    for at in sorted(missing, key=lambda at: (-sizes[at], keys[at]))[:_MAX_MATERIALS]:
        own = np.flatnonzero(unseen & (codes == at))
        own, count = own[np.lexsort((spans.pipe_id[own], spans.installed[own]))], sample_size(len(own))
        names, times = np.unique(spans.material[own], return_counts=True)
        gaps.append(Gap(names[times.argmax()], len(own), own[(2 * np.arange(count) + 1) * len(own) // (2 * count)]))
    return gaps


def sample_size(spans: int) -> int:
    """How many of so many spans give a share to within SAMPLE_MARGIN, nine times in ten."""
    endless = (Z90 / 2 / SAMPLE_MARGIN) ** 2
    return math.ceil(endless / (1 + (endless - 1) / spans) - 1e-9)


def coverage_findings(inputs: Inputs, gaps: list[Gap], surveyed: str, action: int) -> Iterator[Finding]:
    if gaps:
        share = sum(gap.spans for gap in gaps) / len(inputs.spans)
        yield _COVERAGE.say(
            "material_not_surveyed", warn=share > WEIGHTY_SHARE, share=share, materials=[gap.material for gap in gaps],
            count=sum(gap.spans for gap in gaps),
            samples=[Text("grades_coverage.sample", count=len(gap.sample), material=gap.material) for gap in gaps],
        )  # fmt: skip
    if inputs.evidence.selection is not None:
        params = {"grade": or_worse(inputs.scale, action), "least": LEAST_RATIO, "most": MAX_RATIO}
        yield _COVERAGE.essential("survey_suspect", **params)
    elif inputs.surveyed_share < NEARLY_ALL and surveyed == "unknown":
        yield replace(_COVERAGE.warn("survey_choice", share=inputs.surveyed_share), setting="surveyed")
    elif inputs.surveyed_share < NEARLY_ALL and surveyed == "fair":
        yield _COVERAGE.say("survey_fair", share=inputs.surveyed_share)
