"""How well a ranking puts the bad pipes first."""

import numpy as np

from pipecare_gui.models.arrays import Array

# So a whole percentage is a place in them.
TOP_SHARES = np.arange(101) / 100


def share_caught(score: Array, size: Array | None, found: Array) -> Array:
    """The share of what was `found` on each of TOP_SHARES, highest score first. Tied pipes share it evenly.

    With no `size`, the shares are of the number of pipes.
    """
    _, tie = np.unique(-score, return_inverse=True)
    sizes, counts = (np.append(0.0, np.cumsum(np.bincount(tie, each))) for each in (size, found))
    return np.interp(TOP_SHARES, sizes / sizes[-1], counts / counts[-1])
