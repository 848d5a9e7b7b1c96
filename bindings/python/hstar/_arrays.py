"""NumPy arrays as the library takes them. It sees only a pointer, so a wrong layout would be misread in silence."""

import copy
import ctypes
from typing import Any, Optional

import numpy as np
import numpy.typing as npt

from ._library import BadInput

Array = npt.NDArray[Any]
Strides = tuple[int, int]

_memcmp = ctypes.CDLL(None).memcmp
_memcmp.restype = ctypes.c_int
_memcmp.argtypes = (ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)
# Below this many bytes, copying two arrays is quicker than asking for their addresses.
_SMALL_BYTES = 1 << 15


def _mask_of_rows(given: Any) -> Any:
    if isinstance(given, (list, tuple)) and any(isinstance(row, (list, tuple, np.ndarray)) for row in given):
        return [_mask_of_rows(row) for row in given]
    return np.ma.getmaskarray(given)  # type: ignore[no-untyped-call]


def values_and_mask(given: npt.ArrayLike) -> tuple[Array, Optional[Array]]:
    """The mask is None unless some value is masked, in a masked array or in a list of them."""
    if type(given) is np.ndarray:
        return given, None
    array = np.asanyarray(given)
    mask = np.asarray(_mask_of_rows(given) if isinstance(given, (list, tuple)) else np.ma.getmask(array))  # type: ignore[no-untyped-call]
    return np.asarray(array), mask if mask.dtype == np.bool_ and mask.any() else None


def as_doubles(name: str, values: Array, mask: Optional[Array], shape: tuple[int, ...]) -> Array:
    """The array itself if its type suits. A number stands for an array that is full of it.

    A masked value becomes NaN, which the library refuses wherever it reads one.
    """
    _check_real(name, values, shape)
    if mask is not None:
        values = np.where(mask, np.nan, values)
    if values.ndim == 0:
        return np.full(shape, values, np.float64)
    return values.astype(np.float64, copy=False)


def _as_flags(name: str, values: Array, mask: Optional[Array], shape: tuple[int, ...]) -> Array:
    """True where there is a value, and it is not 0. NaN and a masked value are none."""
    _check_real(name, values, shape)
    flags = values.astype(np.bool_, copy=False)
    if values.dtype.kind == "f":
        flags = flags & ~np.isnan(values)
    if mask is not None:
        flags = flags & ~mask
    return np.full(shape, flags) if flags.ndim == 0 else flags


def _check_real(name: str, values: Array, shape: tuple[int, ...]) -> None:
    if values.dtype.kind not in "biuf":
        raise BadInput(f"{name} has the type {values.dtype}; it must hold real numbers")
    if values.ndim > 0 and values.shape != shape:
        raise BadInput(f"{name} has the shape {values.shape}; it must be {shape}, with x last")


def _have_same_bits(now: Optional[Array], kept: Optional[Array]) -> bool:
    """Unlike their values, the bits of two NaNs may be equal."""
    if now is None or kept is None:
        return now is kept
    if now.shape != kept.shape or now.dtype != kept.dtype:
        return False
    if now.nbytes < _SMALL_BYTES or now.itemsize > 8:
        return now.tobytes() == kept.tobytes()
    if now.strides == kept.strides:
        return bool(_memcmp(address(now), address(kept), now.nbytes) == 0)
    bits = f"u{now.itemsize}"
    return np.array_equal(now.view(bits), kept.view(bits))


class WatchedArray:
    """An array that a setter got. The library reads a copy, which also shows whether the caller's has changed."""

    def __init__(self, name: str, given: npt.ArrayLike, shape: tuple[int, ...], holds_flags: bool = False) -> None:
        self.name = name
        self._shape = shape
        self._convert = _as_flags if holds_flags else as_doubles
        self._may_change = not np.isscalar(given)
        # Any other object is asked for its array only once, since it may stand for a file that will be closed.
        self._given = given if isinstance(given, (list, tuple)) else np.asanyarray(given)
        self.read()

    def read(self) -> None:
        """Takes the present values, into a new array."""
        values, mask = values_and_mask(self._given)
        values = values.copy(order="K")
        self.lent: Array = np.ascontiguousarray(self._convert(self.name, values, mask, self._shape))
        self.mask = None if mask is None else mask.copy()
        self._values = values

    def has_changed(self) -> bool:
        if not self._may_change:
            return False
        values, mask = values_and_mask(self._given)
        return not (_have_same_bits(values, self._values) and _have_same_bits(mask, self.mask))

    def frozen(self) -> "WatchedArray":
        """The values that were last read, for good."""
        twin = copy.copy(self)
        twin._may_change = False
        return twin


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


def zeros_with_strides(shape: tuple[int, ...], strides: Strides) -> Array:
    row, plane = strides
    if row == 0:
        return np.zeros(shape)
    steps = (plane or row * shape[-2], row, 1)[-len(shape):]
    return np.ndarray(shape, np.float64, np.zeros(steps[0] * shape[0]).data, strides=[8 * step for step in steps])


def address(array: Optional[Array]) -> Optional[int]:
    return None if array is None else int(array.ctypes.data)
