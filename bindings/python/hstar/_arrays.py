"""NumPy arrays as the library takes them. It sees only a pointer, so a wrong layout would be misread in silence."""

from collections.abc import Iterable
from typing import Any, Optional

import numpy as np
import numpy.typing as npt

from ._library import BadInput

Array = npt.NDArray[Any]
Strides = tuple[int, int]


def checked(name: str, given: Optional[npt.ArrayLike], shape: tuple[int, ...], is_mask: bool = False) -> Optional[Array]:
    """The array itself if its type suits. A number stands for an array that is full of it."""
    if given is None:
        return None
    array = np.asarray(given)
    if array.dtype.kind not in "biuf":
        raise BadInput(f"{name} has the type {array.dtype}; it must hold real numbers")
    if array.ndim == 0:
        array = np.full(shape, array)
    if array.shape != shape:
        raise BadInput(f"{name} has the shape {array.shape}; it must be {shape}, with x last")
    return array.astype(np.bool_ if is_mask else np.float64, copy=False)


def strides_of(array: Array) -> Optional[Strides]:
    """From row to row and from plane to plane, in values; None unless x is fastest and has no gaps."""
    if array.flags.c_contiguous and array.flags.aligned:
        return 0, 0
    steps = [stride / array.itemsize for stride in reversed(array.strides)]
    counts = array.shape[::-1]
    if steps[0] != 1 or not array.flags.aligned or any(
            steps[axis] % 1 != 0 or steps[axis] < steps[axis - 1] * counts[axis - 1] for axis in range(1, array.ndim)):
        return None
    return int(steps[1]), int(steps[2]) if array.ndim == 3 else 0


def shared_strides(arrays: Iterable[Array]) -> Strides:
    """Those that all have, or else those of copies without gaps."""
    first, *others = {strides_of(array) for array in arrays} or {None}
    return first if first and not others else (0, 0)


def with_strides(array: Array, strides: Strides) -> Array:
    return array if strides_of(array) == strides else np.array(array, order="C")


def address(array: Optional[Array]) -> Optional[int]:
    return None if array is None else int(array.ctypes.data)
