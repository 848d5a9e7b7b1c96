"""Numbers as the library takes them. ctypes refuses NumPy's scalars, and a float for a count."""

import decimal
import math
import numbers
from typing import Any, Union

import numpy as np

from ._arrays import values_and_mask
from ._library import BadInput

Number = Union[float, "np.integer[Any]", "np.floating[Any]"]
Flag = Union[bool, np.bool_]

_LARGEST_COUNT = 2**63 - 1


def real(name: str, given: Any) -> float:
    if isinstance(given, (float, numbers.Real, decimal.Decimal)):
        return float(given)
    value, mask = values_and_mask(given)
    if value.ndim > 0 or value.dtype.kind not in "biuf" or mask is not None:
        raise BadInput(f"{name} is {given!r}; it must be a real number")
    return float(value)


def whole(name: str, given: Number) -> int:
    """A count beyond the library's range, such as infinity, becomes the largest within it."""
    value = real(name, given)
    if math.isnan(value) or (math.isfinite(value) and not value.is_integer()):
        raise BadInput(f"{name} is {value}; it must be a whole number")
    return int(max(-_LARGEST_COUNT, min(value, _LARGEST_COUNT)))
