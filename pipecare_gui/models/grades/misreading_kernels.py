"""The forward pass over the true histories that may lie behind some readings, and the mixture that follows from it.

As in `kernels`, each has a reverse pass: with `pull` on, it adds to the `d_` arrays.
"""

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel

# Added to each step's chance, so that readings which no history explains still have a filter.
_FLOOR = 1e-9


@kernel
def forward(
    steps: Array, chances: Array, misread: Array, alpha: Array,
    pull: bool, d_chances: Array, d_misread: Array, d_alpha: Array,
) -> None:  # fmt: skip
    """Fills `alpha` [batch, node], the joint chance of a node and its readings, from its value at the roots.

    A row of `steps` is a node, the node that follows, the question between them, the true grade and the reading.
    """
    for draw in range(len(alpha)):
        for turn in range(len(steps)):
            at = len(steps) - 1 - turn if pull else turn
            source, target, question, true, read = steps[at, 0], steps[at, 1], steps[at, 2], steps[at, 3], steps[at, 4]
            move, slip = chances[draw, question, true] + _FLOOR, misread[draw, true, read]
            if pull:
                gain = d_alpha[draw, target]
                d_alpha[draw, source] += gain * move * slip
                d_chances[draw, question, true] += gain * alpha[draw, source] * slip
                d_misread[draw, true, read] += gain * alpha[draw, source] * move
            else:
                alpha[draw, target] += alpha[draw, source] * move * slip


@kernel
def mix(
    starts: Array, node: Array, row: Array, alpha: Array, values: Array, mixed: Array,
    pull: bool, d_values: Array, d_alpha: Array,
) -> None:  # fmt: skip
    """Fills `mixed` [batch, mixture, column] with means of rows of `values`, weighted by `alpha`.

    Mixture m has the terms from `starts[m]` to `starts[m + 1]`, each a `node` and a `row`. With `pull` on, `mixed`
    holds the weights of the sum whose gradient is wanted.
    """
    width = values.shape[2]
    for draw in range(len(alpha)):
        for at in range(len(starts) - 1):
            whole, mean = 1e-300, 0.0
            for term in range(starts[at], starts[at + 1]):
                whole += alpha[draw, node[term]]
            for term in range(starts[at], starts[at + 1]):
                share, own, gain = alpha[draw, node[term]] / whole, row[term], 0.0
                if pull:
                    for column in range(width):
                        gain += mixed[draw, at, column] * values[draw, own, column]
                        d_values[draw, own, column] += share * mixed[draw, at, column]
                    d_alpha[draw, node[term]] += gain / whole
                    mean += share * gain / whole
                else:
                    for column in range(width):
                        mixed[draw, at, column] += share * values[draw, own, column]
            if pull:
                for term in range(starts[at], starts[at + 1]):
                    d_alpha[draw, node[term]] -= mean
