"""A survey that went to the suspect spans: bad ones were some times as likely to be chosen as the others.

One survey cannot show by how much. The model is fitted at the middle ratio, and each draw is then given a ratio of
its own and moved to where the fit would be with it, so the ranges cover the doubt and the records do not narrow it.
"""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array

LEAST_RATIO, MIDDLE_RATIO, MAX_RATIO = 1.5, 3.0, 6.0


@dataclass(frozen=True)
class Selection:
    """How the spans were chosen for their first inspection. A cell is the spans of one group and about one age."""

    bad: int  # this grade and the worse ones were preferred
    cell: Array  # of each sighting; -1 for one that was not chosen so
    sound: Array  # of each cell: the spans found better than `bad`
    found: Array  # those found bad
    spans: Array  # all, inspected or not; infinite where only the inspected ones are known

    def ratios(self, supposed: Array) -> Array:
        """[batch, cell]: the supposed ratios, cut to what is possible where most spans were inspected."""
        most = np.divide(self.spans - self.found, self.sound, np.full(len(self.spans), np.inf), where=self.sound > 0)
        return np.minimum(supposed[:, None], most)

    def passed_over(self, supposed: Array) -> Array:
        """[batch, cell]: how likely a bad span was to be left out of the survey, as a multiple of a sound one."""
        ratio = self.ratios(supposed)
        chosen = np.minimum((self.found + ratio * self.sound) / self.spans, 1.0)
        return np.divide(1 - chosen, 1 - chosen / ratio, np.ones(ratio.shape), where=chosen < ratio)


def supposed_ratios(count: int) -> Array:
    """A ratio for each draw, even on a log scale however few of the first are used. The first is MIDDLE_RATIO."""
    # Van der Corput's sequence, without its 0.
    bits = np.arange(1, count + 1)[:, None] >> np.arange(20) & 1
    return LEAST_RATIO * (MAX_RATIO / LEAST_RATIO) ** (bits @ 0.5 ** np.arange(1, 21))


def among_passed_over(chances: Array, bad_then: Array, relative: Array, bad: int) -> Array:
    """Chances [draw, case, years, grade] for spans that the survey passed over.

    `bad_then` [draw, case] is the chance of having been bad at the survey, and `relative` is `passed_over`.
    """
    then, relative = bad_then[:, :, None], relative[:, :, None]
    risk = np.maximum(chances[..., bad:].sum(axis=3), 1e-300)
    left = (relative * np.minimum(risk, then) + np.maximum(risk - then, 0)) / (1 - then * (1 - relative) + 1e-12)
    better = (1 - left) / np.maximum(chances[..., :bad].sum(axis=3), 1e-300)
    return chances * np.where(np.arange(chances.shape[3]) < bad, better[..., None], (left / risk)[..., None])
