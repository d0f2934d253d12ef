"""Just-in-time compilation for the few models that must step through time one row at a time."""

from collections.abc import Callable
from functools import cache
from typing import Any

from solarmet.models import late_imports


@cache
def compiled(function: Callable[..., Any]) -> Any:
    """Return the function compiled by Numba. The machine code is cached on disk where that is possible."""
    with late_imports.ONE_AT_A_TIME:
        import numba
        import scipy.linalg  # noqa: F401 (Numba would import it at the first call, outside the lock)

    try:
        return numba.njit(function, nogil=True, cache=True)
    except RuntimeError:  # No cache folder is writable.
        return numba.njit(function, nogil=True)
