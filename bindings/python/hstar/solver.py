"""hstar/solver.h as a class. That header says what each setting means."""

import ctypes
import threading
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn, Optional, Union

import numpy as np
import numpy.typing as npt

from ._arrays import Array, Strides, address, checked, shared_strides, strides_of, with_strides
from ._library import ERRORS, BadInput, library

Given = Optional[npt.ArrayLike]

SIDES = ("west", "east", "south", "north", "bottom", "top", "cut")
CONDITIONS = ("unset", "dirichlet", "flux", "film", "exchange")
# The bits of hstar_solver_set_strides. The arrays of a side have none, and no gaps.
OF_SIDE, OF_U, OF_SOURCE, OF_COEFFICIENTS, OF_FACES = 0, 1, 2, 4, (8, 16, 32)


class _Setting(NamedTuple):
    function: str
    numbers: tuple[int, ...]
    arrays: tuple[tuple[int, Optional[Array]], ...]


def _index(names: Sequence[str], name: str) -> int:
    if name not in names:
        raise BadInput(f"{name!r} is none of {', '.join(names)}")
    return names.index(name)


class Solver:
    """g u - div(D grad u) + v . grad u = s, on arrays of one shape that are indexed [j, i] or [k, j, i].

    The arrays hold all nodes, or with `cells` a value for each cell. Each of x, y and z is a spacing, or
    the mesh lines. Arrays of float64 whose last index has no gaps are not copied, even views within ghost
    layers. Set an array again after changing it.
    """

    def __init__(self, shape: Sequence[int], x: npt.ArrayLike = 1.0, y: npt.ArrayLike = 1.0, z: npt.ArrayLike = 1.0, *,
                 cells: bool = False, kernel: str = "auto", threads: int = 0, tolerance: float = 1e-8,
                 most_iterations: int = 100000) -> None:
        self.shape, self.cells = tuple(int(count) for count in shape), cells
        if len(self.shape) not in (2, 3) or min(self.shape) < 2:
            raise BadInput(f"the shape is {self.shape}; it must have two or three sizes of 2 or more")
        intervals = [count - (not cells) for count in reversed(self.shape)]
        lines = [None if np.ndim(given) == 0 else checked(name, given, (count + 1,))
                 for name, given, count in zip("xyz", (x, y, z), intervals)]
        steps = [float(np.asarray(given)) if own is None else 0.0 for given, own in zip((x, y, z), lines)]
        new = library().hstar_solver_new if len(intervals) == 2 else library().hstar_solver_new_3d
        self._handle = new(*intervals, *steps)
        weakref.finalize(self, library().hstar_solver_free, self._handle)
        self._lock = threading.RLock()
        self._settings: dict[str, _Setting] = {}
        self._lent: dict[str, list[Optional[Array]]] = {}
        self._stale: set[str] = set()
        self._strides: dict[int, Strides] = {}
        self._choices: dict[str, tuple[object, ...]] = {}
        self._axes = x, y, z
        self._call("set_cells", cells)
        self._set("set_coordinates", *((OF_SIDE, own) for own in (*lines, None)[:3]))
        self.set_kernel(kernel)
        self.set_threads(threads)
        self.set_stopping(tolerance, most_iterations)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; make one in each process")

    def _call(self, name: str, *arguments: object) -> Any:
        with self._lock:
            return getattr(library(), f"hstar_solver_{name}")(self._handle, *arguments)

    def _choose(self, name: str, *arguments: object) -> None:
        self._choices[name] = arguments
        self._call(name, *arguments)

    def _set(self, function: str, *arrays: tuple[int, Optional[Array]], numbers: tuple[int, ...] = ()) -> None:
        """It takes effect at the next call, when the strides of all arrays are known."""
        with self._lock:
            key = f"{function}{numbers[:1]}"
            self._settings[key] = _Setting(function, numbers, arrays)
            self._stale.add(key)

    def _set_fields(self, function: str, is_mask: bool = False, **given: Given) -> None:
        self._set(function, *((OF_COEFFICIENTS, checked(name, own, self.shape, is_mask)) for name, own in given.items()))

    def _set_faces(self, function: str, *given: Given) -> None:
        shapes = [tuple(count + (self.cells and len(self.shape) - 1 - place == axis) for place, count in enumerate(self.shape))
                  for axis in range(3)]
        self._set(function, *((group, checked(f"the array for {name}", own, shape))
                              for group, name, own, shape in zip(OF_FACES, "xyz", given, shapes)))

    def _lend(self) -> None:
        """Hands the new settings over, and keeps their arrays alive for as long as the library has them."""
        for group in (OF_COEFFICIENTS, *OF_FACES) if self._stale else ():
            members = [(key, array) for key, setting in self._settings.items()
                       for own, array in setting.arrays if own == group and array is not None]
            strides = shared_strides(array for _, array in members)
            for key, _ in members if strides != self._strides.get(group, (0, 0)) else ():
                self._stale.add(key)
            self._strides[group] = strides
            self._call("set_strides", group, *strides)
        for key, setting in self._settings.items():
            if key in self._stale:
                self._lent[key] = [None if array is None else with_strides(array, self._strides.get(group, (0, 0)))
                                   for group, array in setting.arrays]
                self._call(setting.function, *setting.numbers, *map(address, self._lent[key]))
        self._stale.clear()

    def _check(self, status: int) -> None:
        if status != 0:
            raise ERRORS[status](self._call("message").decode(errors="replace"))

    def _run(self, name: str, source: Given, u: Optional[Array], *more: object) -> Array:
        u = np.zeros(self.shape) if u is None else u
        if not isinstance(u, np.ndarray) or u.dtype != np.float64 or not u.flags.writeable or u.ndim == 0:
            raise BadInput("u must be an array of float64 that can be written")
        checked("u", u, self.shape)
        strides, own = strides_of(u), checked("the source", source, self.shape)
        if strides is None:
            raise BadInput("u must be in C order, with no gaps along x; transpose a Fortran array")
        if own is not None and (strides_of(own) is None or np.may_share_memory(own, u)):
            own = np.array(own, order="C")
        with self._lock:
            self._lend()
            self._strides[OF_U] = strides
            self._call("set_strides", OF_U, *strides)
            if own is not None:
                self._call("set_strides", OF_SOURCE, *shared_strides([own]))
            self._check(self._call(name, address(own), address(u), *more))
        return u

    def set_kernel(self, kernel: str) -> None:
        self._choose("set_kernel", kernel.encode())

    def set_threads(self, threads: int) -> None:
        self._choose("set_threads", threads)

    def set_stopping(self, tolerance: float, most_iterations: int = 100000, tests_error: bool = True) -> None:
        self._choose("set_stopping", tolerance, max(0, most_iterations))
        self._choose("set_error_test", tests_error)

    def set_coefficients(self, diffusion: Given = None, g: Given = None, *, a: Given = None, c: Given = None, d: Given = None) -> None:
        """a, c and d replace the diffusion along x, y and z."""
        shared = checked("the diffusion", diffusion, self.shape)
        a, c, d = (shared if own is None else own for own in (a, c, d))
        self._set_fields("set_coefficients_3d", a=a, c=c, d=d, g=g)

    def set_faces(self, x: Given = None, y: Given = None, z: Given = None) -> None:
        self._set_faces("set_faces", x, y, z)

    def set_velocity(self, vx: Given = None, vy: Given = None, vz: Given = None) -> None:
        self._set_fields("set_velocity", vx=vx, vy=vy, vz=vz)

    def set_face_velocity(self, vx: Given = None, vy: Given = None, vz: Given = None) -> None:
        self._set_faces("set_face_velocity", vx, vy, vz)

    def set_mixed(self, b: Given) -> None:
        self._set_fields("set_mixed", b=b)

    def set_region(self, inside: Given) -> None:
        self._set_fields("set_region", True, inside=inside)

    def set_fixed(self, fixed: Given) -> None:
        self._set_fields("set_fixed", True, fixed=fixed)

    def set_fitted_edge(self, level: Given) -> None:
        self._set_fields("set_fitted_edge", level=level)

    def set_cut_boxes(self, fill: Given, leak: Given = None, inflow: Given = None) -> None:
        self._set_fields("set_cut_boxes", fill=fill, leak=leak, inflow=inflow)

    def set_exchange(self, leak: Given = None, inflow: Given = None) -> None:
        self._set_fields("set_exchange", leak=leak, inflow=inflow)

    def set_insulated(self, *sides: str) -> None:
        """Names such as "west" and "cut". The other sides are fixed."""
        self._choose("set_insulated", sum({1 << _index(SIDES, side) for side in sides}))

    def set_periodic(self, *axes: str) -> None:
        self._choose("set_periodic", sum({3 << 2 * _index(("x", "y", "z"), axis) for axis in axes}))

    def set_axisymmetric(self, first_radius: float = 0.0) -> None:
        self._choose("set_axisymmetric", first_radius)

    def set_side(self, side: str, condition: str, values: Given = None, h: Given = None) -> None:
        """The condition is "dirichlet", "flux", "film", "exchange" or "unset"."""
        index, axes = _index(SIDES, side), len(self.shape)
        shape = tuple(count for place, count in enumerate(self.shape) if side == "cut" or axes - 1 - place != index // 2)
        group = OF_COEFFICIENTS if side == "cut" else OF_SIDE
        self._set("set_side", (group, checked("h", h, shape)), (group, checked("values", values, shape)),
                  numbers=(1 << index, _index(CONDITIONS, condition)))

    def solve(self, source: Given = None, u: Optional[Array] = None) -> Array:
        """u holds the start and the fixed values, and gets the solution. It is returned, and is 0 by default."""
        return self._run("solve", source, u)

    def iterate(self, source: Given = None, u: Optional[Array] = None, count: int = 1) -> Array:
        return self._run("iterate", source, u, max(0, count))

    def last_iterate(self) -> Array:
        """The unknowns of the last call, even of one that failed."""
        return self._fetch("last_iterate")

    def volumes(self) -> Array:
        """After a call: what multiplies each unknown's equation, and 0 at the other nodes."""
        return self._fetch("volumes")

    def _fetch(self, name: str) -> Array:
        row, plane = self._strides.get(OF_U, (0, 0))
        steps = (plane or row * self.shape[-2], row, 1)[-len(self.shape):]
        out: Array = np.zeros(self.shape) if row == 0 else np.ndarray(
            self.shape, np.float64, np.zeros(steps[0] * self.shape[0]).data, strides=[8 * step for step in steps])
        self._check(self._call(name, address(out)))
        return out

    def _measure(self, name: str, source: Given, u: Array, names: Sequence[str]) -> dict[str, float]:
        out = np.zeros(len(names))
        self._run(name, source, u, address(out))
        return dict(zip(names, out.tolist()))

    def fluxes(self, source: Given, u: Array) -> dict[str, float]:
        """What diffuses out through each side and the cut edge. The arrays are those of the solve."""
        return self._measure("fluxes", source, u, SIDES)

    def integrals(self, source: Given, u: Array) -> dict[str, float]:
        return self._measure("integrals", source, u, ("source", "absorbed", "convected"))

    def cut_fluxes(self, source: Given, u: Array) -> list[dict[str, Union[float, list[float]]]]:
        count = ctypes.c_size_t(0)
        self._run("cut_fluxes", source, u, None, ctypes.byref(count))
        out = np.zeros((count.value, 4))
        self._run("cut_fluxes", source, u, address(out), ctypes.byref(count))
        return [{"flux": flux, "centre": centre[:len(self.shape)]} for flux, *centre in out.tolist()]

    def preconditioner(self, iterations: int = 1) -> Any:
        """A SciPy LinearOperator over the unknowns, with x fastest, for the matrix that `hstar export` writes.

        That matrix is the equation times the volumes. Most kernels take Krylov steps of their own, so prefer
        a flexible method such as gcrotmk. The operator has a solver of its own, with the present settings.
        """
        from scipy.sparse.linalg import LinearOperator

        own = self._twin_without_boundary_values()
        own.iterate(count=0)
        volumes = own.volumes()
        unknown = volumes > 0

        def apply(residual: Array) -> Array:
            source = np.zeros(self.shape)
            source[unknown] = residual.ravel() / volumes[unknown]
            result: Array = own.iterate(source, count=iterations)[unknown]
            return result

        return LinearOperator((int(unknown.sum()),) * 2, apply, dtype=np.float64)

    def _twin_without_boundary_values(self) -> "Solver":
        twin = Solver(self.shape, *self._axes, cells=self.cells)
        for name, arguments in self._choices.items():
            twin._choose(name, *arguments)
        for function, numbers, arrays in self._settings.values():
            has_values = function in ("set_side", "set_exchange", "set_cut_boxes")
            twin._set(function, *arrays[:-1], (arrays[-1][0], None if has_values else arrays[-1][1]), numbers=numbers)
        return twin

    @property
    def iterations(self) -> int:
        return int(self._call("iterations"))

    @property
    def residual(self) -> float:
        return float(self._call("residual"))

    @property
    def error(self) -> float:
        return float(self._call("error"))

    @property
    def kernel(self) -> str:
        return str(self._call("kernel").decode())

    @property
    def kernel_reason(self) -> str:
        return str(self._call("kernel_reason").decode())

    @property
    def removed_mean(self) -> float:
        return float(self._call("removed_mean"))

    @property
    def floating_parts(self) -> int:
        return int(self._call("floating_parts"))

    @property
    def setups(self) -> int:
        return int(self._call("setups"))
