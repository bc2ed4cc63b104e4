"""The one place that imports numba."""

import inspect
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from pipecare_gui.core import kernel_cache

os.environ.update(kernel_cache.numba_settings())

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])


class _CheckedCache(NullCache):
    """One checksummed file for each signature, named after all that went into it.

    numba's own cache raises or crashes on a damaged file, misses changes in the modules that a kernel imports, hangs
    on Windows in an unwritable folder, and can mix up its numbered files when two processes compile at once.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._stamp = kernel_cache.source_stamp(Path(inspect.getfile(function)))

    def _entry(self, signature: Any, codegen: Any) -> str:
        function = self._function
        enclosed = dumps([cell.cell_contents for cell in function.__closure__]) if function.__closure__ else b""
        place = f"{function.__module__}.{function.__qualname__}:{function.__code__.co_firstlineno}"
        options = f"{codegen.magic_tuple()} {numba.config.BOUNDSCHECK} {numba.config.OPT}"
        return f"{kernel_cache.digest(self._stamp, place, enclosed, str(signature), options)}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        entry = self._entry(signature, context.codegen())
        content = kernel_cache.read_entry(entry)
        if content is None:
            return None
        # Compiled code needs only the allocator. numba's own cache also loads all that it takes to compile.
        rtsys.initialize(context)
        kernel_cache.entries_used.add(entry)
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Such code holds addresses that are good in this process only.
        if compiled.library.has_dynamic_globals:
            return
        entry = self._entry(signature, compiled.codegen)
        kernel_cache.entries_used.add(entry)
        kernel_cache.write_entry(entry, dumps(compiled._reduce()))


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let the window run meanwhile."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    # With NUMBA_DISABLE_JIT, numba hands the function back as it is.
    if compiled is not function:
        compiled._cache = _CheckedCache(function)
    return cast(Function, compiled)
