"""hstar's elliptic solvers on NumPy arrays, and its result folders as tables."""

from ._library import BadInput, Error, NotConverged, Unsupported, version
from ._warnings import OverrideWarning, RemovedMeanWarning
from .results import load_results
from .solver import Solver

__all__ = ["BadInput", "Error", "NotConverged", "OverrideWarning", "RemovedMeanWarning", "Solver", "Unsupported",
           "load_results", "version"]
