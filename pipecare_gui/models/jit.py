"""The one place that imports numba."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pipecare_gui.core.paths import user_folder

# numba reads this when it is imported. Its default, the install folder, may be read-only.
os.environ.setdefault("NUMBA_CACHE_DIR", str(user_folder("kernels")))

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let the window run meanwhile."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
