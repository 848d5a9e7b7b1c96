"""libhstar through ctypes, which releases the GIL for each call."""

import contextlib
import ctypes
import functools
import os
from pathlib import Path
from typing import Optional


class Error(Exception):
    """A call failed. The text is the library's message."""


class BadInput(Error, ValueError):
    """A size, a value in an array, or a kernel's name or parameters."""


class Unsupported(Error):
    """The kernel does not take this kind of problem."""


class NotConverged(Error):
    """It diverged, stalled, reached the limit on iterations, or was stopped by the monitor."""


ERRORS: dict[int, type[Exception]] = {1: BadInput, 2: Unsupported, 3: MemoryError, 4: NotConverged}

_TYPES: dict[str, Optional[type]] = {"p": ctypes.c_void_p, "n": ctypes.c_size_t, "d": ctypes.c_double,
                                     "i": ctypes.c_int, "s": ctypes.c_char_p, "v": None}
# The first letter is the result, and the rest are the arguments.
_SIGNATURES = {
    "pnndd": "new", "pnnnddd": "new_3d", "vp": "free", "vps": "set_kernel", "vpn": "set_threads",
    "vpdn": "set_stopping", "vpd": "set_axisymmetric set_monitor_interval", "vpinn": "set_strides", "vpiipp": "set_side",
    "vpi": "set_cells set_error_test set_insulated set_periodic",
    "vpp": "set_region set_fixed set_mixed set_fitted_edge", "vppp": "set_exchange set_monitor",
    "vpppp": "set_coordinates set_faces set_velocity set_face_velocity set_cut_boxes",
    "vppppp": "set_coefficients_3d", "ipp": "last_iterate volumes", "ippp": "solve multiply", "ipppn": "iterate",
    "ipppp": "fluxes integrals", "ippppp": "cut_fluxes", "sp": "message kernel kernel_reason",
    "np": "iterations setups floating_parts", "dp": "residual error removed_mean",
}


def _path() -> str:
    """An installation notes where its library is, relative to this folder."""
    note = Path(__file__).with_name("library-path.txt")
    usual = str(note.resolve().parent / note.read_text().strip()) if note.exists() else "libhstar.so.0"
    return os.environ.get("HSTAR_LIBRARY", usual)


@functools.cache
def library() -> ctypes.CDLL:
    loaded = ctypes.CDLL(_path())
    loaded.hstar_version.restype = ctypes.c_char_p
    for signature, names in _SIGNATURES.items():
        for name in names.split():
            function = getattr(loaded, f"hstar_solver_{name}")
            function.restype, *function.argtypes = (_TYPES[letter] for letter in signature)
    return loaded


def version() -> str:
    """The version of the library, such as "0.2.0"."""
    return str(library().hstar_version().decode())


# The library knows a forked child by the process that loaded it. A child that loaded it itself would wait for
# OpenMP threads of its parent's. load_results needs no library, so a failure is left for the first use to raise.
with contextlib.suppress(OSError, AttributeError):
    library()
