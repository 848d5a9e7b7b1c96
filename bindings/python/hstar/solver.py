"""hstar/solver.h as a class. That header says more of what each setting means."""

import ctypes
import functools
import math
import threading
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, Optional, Union

import numpy as np
import numpy.typing as npt

from ._arrays import Array, Strides, WatchedArray, address, as_doubles, strides_of, values_and_mask, zeros_with_strides
from ._library import ERRORS, BadInput, Error, library
from ._monitor import Monitor
from ._numbers import Flag, Number, real, whole
from ._warnings import Claims, RemovedMeanWarning, warn

Given = Optional[npt.ArrayLike]

AXES = ("x", "y", "z")
SIDES = ("west", "east", "south", "north", "bottom", "top", "cut")
CONDITIONS = ("unset", "dirichlet", "flux", "film", "exchange")
# The bits of hstar_solver_set_strides. The library's copies of all other arrays have no gaps.
OF_U, OF_SOURCE = 1, 2
MOST_ITERATIONS = 100000


class _Omitted:
    """The default of an argument that is reset unless it is given. None resets it too, but on purpose."""

    def __repr__(self) -> str:
        return "<reset>"


OMITTED: Any = _Omitted()


class _Argument(NamedTuple):
    name: str
    given: Given
    shape: tuple[int, ...]
    default: float = 0.0  # What the library takes in place of no array; NaN if no number stands for that.
    is_used: bool = True  # An array for z is not in 2-D, and neither is h by a condition without one.


class _Setting(NamedTuple):
    function: str
    numbers: tuple[int, ...]
    arrays: tuple[Optional[WatchedArray], ...]


def _index(names: Sequence[str], name: str) -> int:
    if name not in names:
        raise BadInput(f"{name!r} is none of {', '.join(names)}")
    return names.index(name)


def _is_given(given: Given) -> bool:
    return given is not None and given is not OMITTED


def _watched(arguments: Sequence[_Argument], holds_flags: bool = False) -> tuple[Optional[WatchedArray], ...]:
    """An array that is given several times is watched once."""
    made: dict[tuple[int, tuple[int, ...]], WatchedArray] = {}
    for name, given, shape, _, _ in arguments:
        if given is not None and given is not OMITTED and (id(given), shape) not in made:
            made[id(given), shape] = WatchedArray(name, given, shape, holds_flags)
    return tuple(made.get((id(argument.given), argument.shape)) for argument in arguments)


def _warn_of_resets(setter: str, arguments: Sequence[_Argument], earlier: Optional[_Setting]) -> None:
    """A call that omits all its arrays can only mean to reset them."""
    if earlier is None or all(argument.given is OMITTED for argument in arguments):
        return
    lost = {array.name: None for argument, array in zip(arguments, earlier.arrays)
            if argument.given is OMITTED and argument.is_used and array and (array.lent != argument.default).any()}
    if lost:
        warn(f"{setter} resets {' and '.join(lost)}, which an earlier call set; give all in one call, or None to reset one")


def _sides_with_values(array: Optional[WatchedArray]) -> set[str]:
    """The sides on which an array by node or by cell is not all 0."""
    if array is None:
        return set()
    values = array.lent
    return {side for index, side in enumerate(SIDES[:2 * values.ndim])
            if values.take(-(index % 2), axis=values.ndim - 1 - index // 2).any()}


def _is_rounding_of(mean: float, source: Array) -> bool:
    """The library allows for the rounding of doubles. A source in a shorter type has more of it."""
    if source.dtype.kind != "f" or source.itemsize >= 8:
        return False
    sizes = np.abs(source[np.isfinite(source)])
    return sizes.size > 0 and bool(abs(mean) <= 4 * np.finfo(source.dtype).eps * sizes.mean(dtype=np.float64))


def _report_progress(solver: "Solver", function: Callable[[int, float], object]) -> object:
    return function(solver.iterations, solver.residual)


class Solver:
    """g u - div(D grad u) + v . grad u = s, on arrays of one shape that are indexed [j, i] or [k, j, i].

    The arrays hold all nodes, or with `cells` a value for each cell. Each of x, y and z is a spacing, or
    the mesh lines. The other arguments are those of set_kernel, set_threads and set_stopping.

    A number stands for an array that is full of it. A masked value counts as NaN, and so raises BadInput
    wherever it is needed. A solve sees the present values of the arrays that the setters got, even if they
    were changed in place. The source and u are not copied if they hold float64 with no gaps along x.

    Each setter replaces all that it set before. It gives an OverrideWarning if that drops something which
    the call does not mention, or if one setting takes the place of another.
    """

    shape: tuple[int, ...]
    """That of u, of the source and of the coefficients."""
    cells: bool
    """Whether the unknowns lie at the centres of cells."""

    def __init__(self, shape: Sequence[Number], x: npt.ArrayLike = 1.0, y: npt.ArrayLike = 1.0, z: npt.ArrayLike = 1.0, *,
                 cells: Flag = False, kernel: str = "auto", threads: Number = 0, tolerance: Number = 1e-8,
                 most_iterations: Number = MOST_ITERATIONS) -> None:
        self.shape = tuple(int(count) for count in shape)
        self.cells = bool(cells)
        if len(self.shape) not in (2, 3) or min(self.shape) < 2:
            raise BadInput(f"the shape is {self.shape}; it must have two or three sizes of 2 or more")
        intervals = [count - (not cells) for count in reversed(self.shape)]
        lines = [_Argument(name, given if np.ndim(given) > 0 else None, (count + 1,))
                 for name, given, count in zip(AXES, (x, y, z), intervals)]
        self._steps = [real(own.name, given) if own.given is None else 0.0 for given, own in zip((x, y, z), lines)]
        new = library().hstar_solver_new if len(intervals) == 2 else library().hstar_solver_new_3d
        self._handle = new(*intervals, *self._steps)
        weakref.finalize(self, library().hstar_solver_free, self._handle)
        self._lock = threading.RLock()
        self._is_running = False
        self._settings: dict[str, _Setting] = {}
        self._lent: dict[str, list[Optional[Array]]] = {}
        self._stale: set[str] = set()
        self._strides: dict[int, Strides] = {OF_U: (0, 0), OF_SOURCE: (0, 0)}
        self._choices: dict[str, tuple[object, ...]] = {}
        self._claims = Claims()
        self._call("set_cells", self.cells)
        self._keep("set_coordinates", _Setting("set_coordinates", (), (*_watched(lines), None)[:3]))
        self.set_kernel(kernel)
        self.set_threads(threads)
        self.set_stopping(tolerance, most_iterations, True)
        self.set_monitor(None)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; make one in each process")

    def _ask(self, name: str) -> Any:
        with self._lock:
            return getattr(library(), f"hstar_solver_{name}")(self._handle)

    def _check_idle(self) -> None:
        if self._is_running:
            raise Error("a monitor or a signal handler must not set or run the solver that it interrupts")

    def _call(self, name: str, *arguments: object) -> Any:
        with self._lock:
            self._check_idle()
            try:
                self._is_running = True
                return getattr(library(), f"hstar_solver_{name}")(self._handle, *arguments)
            finally:
                self._is_running = False

    def _call_with_monitor(self, name: str, *arguments: object) -> Any:
        self._call("set_monitor", self._monitor.ready_callback(), None)
        self._call("set_monitor_interval", self._monitor.interval)
        status = self._call(name, *arguments)
        self._monitor.raise_caught()
        return status

    def _choose(self, name: str, *arguments: object) -> None:
        self._call(name, *arguments)
        self._choices[name] = arguments

    def _keep(self, key: str, setting: _Setting) -> None:
        """The library gets it at the next call."""
        with self._lock:
            self._check_idle()
            self._stale.add(key)
            self._settings[key] = setting

    def _set(self, function: str, *arguments: _Argument, claim: str = "") -> None:
        """With a claim, the first arguments are those for the axes."""
        arrays = _watched(arguments)
        _warn_of_resets(function.removesuffix("_3d"), arguments, self._settings.get(function))
        if claim:
            self._claims.replace(claim, (axis for axis, array in zip(AXES[:len(self.shape)], arrays) if array))
        self._keep(function, _Setting(function, (), arrays))

    def _arrays_of(self, key: str) -> list[WatchedArray]:
        return [array for array in self._settings[key].arrays if array] if key in self._settings else []

    def _by_axis(self, names: Sequence[str], arrays: Sequence[Given], default: float, on_faces: bool = False) -> list[_Argument]:
        arguments = []
        for axis, (name, given) in enumerate(zip(names, arrays)):
            is_used = axis < len(self.shape)
            shape = list(self.shape)
            if on_faces and self.cells and is_used:
                shape[-1 - axis] += 1
            arguments.append(_Argument(name, given, tuple(shape), default, is_used))
        return arguments

    def _read_changes(self) -> None:
        for key, setting in self._settings.items():
            for array in set(setting.arrays):
                if array and array.has_changed():
                    self._stale.add(key)
                    array.read()

    def _lend(self) -> None:
        """Hands the new settings over, and keeps their arrays alive for as long as the library has them."""
        if not self._stale:
            return
        if "set_exchange" in self._stale:
            self._warn_of_idle_exchange()
        for key, setting in self._settings.items():
            if key in self._stale:
                lent = [array.lent if array else None for array in setting.arrays]
                self._call(setting.function, *setting.numbers, *map(address, lent))
                self._lent[key] = lent
        self._stale.clear()

    def _set_strides(self, group: int, strides: Strides) -> None:
        self._call("set_strides", group, *strides)
        self._strides[group] = strides

    def _zeros_like_u(self) -> Array:
        """It has the strides of the last u, since any others would cost the next solve a set-up."""
        self._set_strides(OF_U, self._strides[OF_U])
        return zeros_with_strides(self.shape, self._strides[OF_U])

    def _check(self, status: int, masks: Mapping[str, Optional[Array]]) -> None:
        """`masks` has those of the call's own arrays, by their names."""
        if status == 0:
            return
        message = self._ask("message").decode(errors="replace")
        masked = [name for name, mask in masks.items() if mask is not None]
        masked += [array.name for key in self._settings for array in self._arrays_of(key) if array.mask is not None]
        if masked and ERRORS[status] is BadInput and "nan" in message:
            message += f" (the masked values of {' and '.join(dict.fromkeys(masked))} count as NaN; fill them)"
        raise ERRORS[status](message)

    def _run(self, name: str, source: Given, u: Optional[Array], *more: object, solves: bool = False) -> Array:
        """Only a call that solves looks for changes, since the others tell of the last solve."""
        u = np.zeros(self.shape) if u is None else u
        if not isinstance(u, np.ndarray) or u.dtype != np.float64 or not u.flags.writeable or u.ndim == 0:
            raise BadInput("u must be an array of float64 that can be written")
        u_values, u_mask = values_and_mask(u)
        own_u = as_doubles("u", u_values, u_mask, self.shape)
        strides = strides_of(own_u)
        if strides is None:
            raise BadInput("u must be in C order, with no gaps along x; transpose a Fortran array")
        source_values, source_mask = (None, None) if source is None else values_and_mask(source)
        own_source = None if source_values is None else as_doubles("the source", source_values, source_mask, self.shape)
        if own_source is not None and (strides_of(own_source) is None or np.may_share_memory(own_source, own_u)):
            own_source = np.array(own_source, order="C")
        with self._lock:
            self._check_idle()
            if solves:
                self._read_changes()
            self._lend()
            self._set_strides(OF_U, strides)
            if own_source is not None:
                self._set_strides(OF_SOURCE, strides_of(own_source) or (0, 0))
            call = self._call_with_monitor if solves else self._call
            self._check(call(name, address(own_source), address(own_u), *more), {"the source": source_mask, "u": u_mask})
            mean = self.removed_mean if solves else 0
        if solves and u_mask is not None:
            np.copyto(u_values, own_u, where=~np.isnan(own_u))
        if mean != 0 and (source_values is None or not _is_rounding_of(mean, source_values)):
            warn("nothing ties u down, and the source does not balance the inflows, so its mean was removed; see removed_mean",
                 RemovedMeanWarning)
        return u

    def set_kernel(self, kernel: str) -> None:
        """Chooses a kernel as on the command line, such as "amg" or "cg:precond=multigrid". The default is "auto"."""
        self._choose("set_kernel", kernel.encode())

    def set_threads(self, threads: Number) -> None:
        """Sets the number of threads. The default, 0, is OpenMP's. A forked child gets one."""
        self._choose("set_threads", whole("threads", threads))

    def set_stopping(self, tolerance: Number, most_iterations: Number = OMITTED, tests_error: Flag = OMITTED) -> None:
        """A solve ends when the relative residual is within the tolerance, and its estimated error within 100 times that.

        It fails after `most_iterations`, which is 100000 by default. If `tests_error` is false, only the residual is
        tested, which is quicker and may pass a wrong answer.
        """
        tolerance = real("the tolerance", tolerance)
        limit = MOST_ITERATIONS if most_iterations is OMITTED else max(0, whole("most_iterations", most_iterations))
        if most_iterations is OMITTED and self._choices["set_stopping"][1] != MOST_ITERATIONS:
            warn(f"set_stopping resets most_iterations to {MOST_ITERATIONS}, which was set earlier; give it again")
        if tests_error is OMITTED and not self._choices["set_error_test"][0]:
            warn("set_stopping resets tests_error to True, which was set earlier; give it again")
        self._choose("set_stopping", tolerance, limit)
        self._choose("set_error_test", tests_error is OMITTED or bool(tests_error))

    def set_monitor(self, function: Optional[Callable[[int, float], object]]) -> None:
        """Has function(iterations, residual) called between batches of iterations. None removes it.

        If it returns a true value, the call raises NotConverged; if it raises, so does the call. Either way u stays
        as it was. The residual is the last that was measured, or NaN. Ctrl-C ends a call without any monitor.
        """
        solver = weakref.proxy(self)  # A cycle would keep the library's memory until the next collection.
        with self._lock:
            self._check_idle()
            self._monitor = Monitor(None if function is None else functools.partial(_report_progress, solver, function))

    def set_coefficients(self, diffusion: Given = OMITTED, g: Given = OMITTED, *, a: Given = OMITTED, c: Given = OMITTED,
                         d: Given = OMITTED) -> None:
        """Sets the diffusion, which is 1 by default, and g, which is 0. a, c and d replace the diffusion along x, y and z.

        A face gets the arithmetic mean of two nodes' diffusion, or the harmonic mean of two cells'.
        """
        along = self._by_axis("acd", (a, c, d), default=1.0)
        if diffusion is not OMITTED:
            along = [own if _is_given(own.given) else own._replace(name="the diffusion", given=diffusion) for own in along]
        self._set("set_coefficients_3d", *along, _Argument("g", g, self.shape), claim="diffusion")

    def set_faces(self, x: Given = OMITTED, y: Given = OMITTED, z: Given = OMITTED) -> None:
        """Sets the diffusion on the face between each node and the next along an axis, in place of set_coefficients'.

        0 seals a face. With cells the arrays are staggered, and have one more value along their own axis.
        """
        names = [f"the array for {axis}" for axis in AXES]
        self._set("set_faces", *self._by_axis(names, (x, y, z), math.nan, on_faces=True), claim="faces")

    def set_velocity(self, vx: Given = OMITTED, vy: Given = OMITTED, vz: Given = OMITTED) -> None:
        """Sets the velocity at the nodes or cells. It is 0 by default."""
        self._set("set_velocity", *self._by_axis(("vx", "vy", "vz"), (vx, vy, vz), 0.0), claim="velocity")

    def set_face_velocity(self, vx: Given = OMITTED, vy: Given = OMITTED, vz: Given = OMITTED) -> None:
        """Sets the velocity's normal component on the faces of set_faces, in place of set_velocity's."""
        arguments = self._by_axis(("vx", "vy", "vz"), (vx, vy, vz), 0.0, on_faces=True)
        self._set("set_face_velocity", *arguments, claim="face velocity")

    def set_mixed(self, b: Given) -> None:
        """Adds -(b u_y)_x - (b u_x)_y, with each node's b for the cell north-east of it. It needs nodes and fixed sides."""
        self._set("set_mixed", _Argument("b", b, self.shape))

    def set_region(self, inside: Given) -> None:
        """Only the nodes or cells where this is true are inside. NaN and masked values are outside."""
        self._keep("set_region", _Setting("set_region", (), _watched([_Argument("inside", inside, self.shape)], holds_flags=True)))

    def set_fixed(self, fixed: Given) -> None:
        """The nodes where this is true keep the values that u gives them. NaN and masked values count as false."""
        arrays = _watched([_Argument("fixed", fixed, self.shape)], holds_flags=True)
        self._claims.replace("fixed", _sides_with_values(arrays[0]))
        self._keep("set_fixed", _Setting("set_fixed", (), arrays))

    def set_fitted_edge(self, level: Given) -> None:
        """The region is where the level is below 0, and a fixed cut edge lies at its zero, between the nodes."""
        self._set("set_fitted_edge", _Argument("level", level, self.shape))

    def set_cut_boxes(self, fill: Given, leak: Given = OMITTED, inflow: Given = OMITTED) -> None:
        """For an insulated cut edge through the boxes: the share of each that is inside, and inflow - leak u for its edge.

        The faces, g and the source are then means over the whole face or box, with 0 outside.
        """
        if fill is None and leak is OMITTED and inflow is OMITTED:
            leak, inflow = None, None
        self._set("set_cut_boxes", _Argument("fill", fill, self.shape), _Argument("leak", leak, self.shape),
                  _Argument("inflow", inflow, self.shape))

    def set_exchange(self, leak: Given = OMITTED, inflow: Given = OMITTED) -> None:
        """Where set_insulated closes the boundary, inflow - leak u enters through each unit of its area. Both are by node."""
        self._set("set_exchange", _Argument("leak", leak, self.shape), _Argument("inflow", inflow, self.shape))
        self._claims.replace("exchange", self._sides_with_exchange())

    def _sides_with_exchange(self) -> frozenset[str]:
        arrays = self._arrays_of("set_exchange")
        sides = {side for array in arrays for side in _sides_with_values(array)}
        if "cut" in self._claims["insulated"] and any(array.lent.any() for array in arrays):
            sides.add("cut")
        return self._claims["insulated"] & sides

    def _warn_of_idle_exchange(self) -> None:
        """Only a call can tell, since set_insulated may follow set_exchange."""
        if not self._sides_with_exchange() and any(array.lent.any() for array in self._arrays_of("set_exchange")):
            warn("set_exchange has no effect: it acts only on sides that set_insulated names, and has no values on any")

    def set_insulated(self, *sides: str) -> None:
        """Nothing flows through these sides, such as "west" and "cut". The other sides are fixed."""
        bits = sum({1 << _index(SIDES, side) for side in sides})
        dropped = self._claims["insulated"] - set(sides)
        if sides and dropped:
            warn(f"set_insulated no longer insulates {', '.join(sorted(dropped))}, which an earlier call did; "
                 "name all sides in one call, or call it with none first")
        self._claims.replace("insulated", sides)
        self._choose("set_insulated", bits)
        self._claims.replace("exchange", self._sides_with_exchange())
        if self._arrays_of("set_exchange") and dropped:
            self._keep("set_exchange", self._settings["set_exchange"])  # The next call tests whether it still acts.

    def set_periodic(self, *axes: str) -> None:
        """Joins the two sides of each of these axes, such as "x". On nodes, the last that way repeats the first."""
        indices = {_index(AXES, axis) for axis in axes}
        dropped = [axis for index, axis in enumerate(AXES) if SIDES[2 * index] in self._claims["periodic"] and index not in indices]
        if axes and dropped:
            warn(f"set_periodic no longer joins the sides of {', '.join(dropped)}, which an earlier call did; "
                 "name all axes in one call, or call it with none first")
        self._claims.replace("periodic", (SIDES[2 * index + end] for index in indices for end in (0, 1)))
        self._choose("set_periodic", sum(3 << 2 * index for index in indices))

    def set_axisymmetric(self, first_radius: Number = 0.0) -> None:
        """x is the radius, and starts at `first_radius` unless it has mesh lines. With 0, the west side is the axis."""
        radius = real("first_radius", first_radius)
        lines = self._settings["set_coordinates"].arrays[0]
        start = float(lines.lent[0]) if lines else radius
        if radius != 0 and not math.isclose(radius, start, rel_tol=1e-6):
            warn(f"the mesh lines of x, which start at {start:g}, override the first_radius of set_axisymmetric")
        self._claims.mark("axis", "west", start == 0)
        self._choose("set_axisymmetric", radius)

    def set_side(self, side: str, condition: str, values: Given = OMITTED, h: Given = OMITTED) -> None:
        """Gives a side, or "cut", a condition in place of set_insulated's. Its arrays hold the side's own nodes or cells.

        With "dirichlet", u is the value. With "flux", the value flows in through each unit of area; with "film",
        h (value - u) does; and with "exchange", value - h u. "unset" takes the condition away.
        """
        index = _index(SIDES, side)
        numbers = (1 << index, _index(CONDITIONS, condition))
        shape = tuple(count for place, count in enumerate(self.shape) if side == "cut" or len(self.shape) - 1 - place != index // 2)
        arguments = (_Argument("h", h, shape, is_used=condition in ("film", "exchange")),
                     _Argument("values", values, shape, is_used=condition != "unset"))
        arrays = _watched(arguments)
        key = f"set_side {side}"
        earlier = self._settings.get(key)
        if earlier and earlier.numbers == numbers:
            _warn_of_resets("set_side", arguments, earlier)
        insulates = condition == "flux" and not (arrays[1] and arrays[1].lent.any())
        self._claims.mark("condition", side, condition != "unset", refines="insulated" if condition == "flux" else "")
        self._claims.mark("dirichlet", side, condition == "dirichlet" and not self.cells)
        self._claims.mark("acting condition", side, condition != "unset" and not insulates)
        self._keep(key, _Setting("set_side", numbers, arrays))

    def solve(self, source: Given = None, u: Optional[Array] = None) -> Array:
        """u holds the start and the fixed values, and gets the solution. It is returned, and is 0 by default.

        A call that raises Error, or that Ctrl-C cuts short, leaves u as it was.
        """
        return self._run("solve", source, u, solves=True)

    def iterate(self, source: Given = None, u: Optional[Array] = None, count: Number = 1) -> Array:
        """As solve, but with exactly `count` iterations and no stopping test, for a smoother."""
        return self._run("iterate", source, u, max(0, whole("count", count)), solves=True)

    def multiply(self, u: npt.ArrayLike) -> Array:
        """Returns A u in the shape of u, for the matrix of operator(). It reads only the unknowns, and is 0 elsewhere."""
        values, mask = values_and_mask(u)
        own = as_doubles("u", values, mask, self.shape)
        with self._lock:
            self._read_changes()
            self._lend()
            product = self._zeros_like_u()
            if strides_of(own) != self._strides[OF_U]:
                product[...] = own
                own = product
            self._check(self._call("multiply", address(own), address(product)), {})
        if mask is not None and np.isnan(product).any():
            raise BadInput("u is masked at an unknown; fill it")
        return product

    def last_iterate(self) -> Array:
        """The unknowns of the last call, even of one that failed."""
        return self._fetch("last_iterate")

    def volumes(self) -> Array:
        """After a call: what multiplies each unknown's equation, and 0 at the other nodes."""
        return self._fetch("volumes")

    def _fetch(self, name: str) -> Array:
        with self._lock:
            out = self._zeros_like_u()
            self._check(self._call(name, address(out)), {})
        return out

    def _measure(self, name: str, source: Given, u: Array, out: Array, *more: object) -> Any:
        self._run(name, source, u, address(out), *more)
        for label, given in [("the source", source), ("u", u)]:
            mask = None if given is None else values_and_mask(given)[1]
            if mask is not None and (np.isnan(out).any() or (mask & (self.volumes() > 0)).any()):
                raise BadInput(f"{label} is masked where its value is needed; fill it")
        return out.tolist()

    def fluxes(self, source: Given, u: Array) -> dict[str, float]:
        """What diffuses out through each side and the cut edge. The arrays, and the coefficients, are those of the solve."""
        return dict(zip(SIDES, self._measure("fluxes", source, u, np.zeros(len(SIDES)))))

    def integrals(self, source: Given, u: Array) -> dict[str, float]:
        """The integrals of s, g u and v . grad u after a solve. The fluxes add up to the first less the other two."""
        return dict(zip(("source", "absorbed", "convected"), self._measure("integrals", source, u, np.zeros(3))))

    def cut_fluxes(self, source: Given, u: Array) -> list[dict[str, Union[float, list[float]]]]:
        """The "flux" and the "centre" of each connected piece of the cut edge, after a solve."""
        count = ctypes.c_size_t(0)
        self._run("cut_fluxes", source, u, None, ctypes.byref(count))
        pieces = self._measure("cut_fluxes", source, u, np.zeros((count.value, 4)), ctypes.byref(count))
        return [{"flux": flux, "centre": centre[:len(self.shape)]} for flux, *centre in pieces]

    def operator(self) -> Any:
        """A SciPy LinearOperator over the unknowns, with x fastest: the matrix that `hstar export` writes.

        That is the equation times the volumes, with all fixed values and inflows taken as 0. It keeps the present
        settings and coefficients, whatever becomes of them. Without a velocity it is symmetric, and has rmatvec.
        """
        own = self._twin_without_boundary_values()
        own.multiply(0.0)
        return own._over_unknowns(own.multiply)

    def preconditioner(self, iterations: Number = 1) -> Any:
        """A SciPy LinearOperator that runs some iterations of the kernel from 0, as an inverse of operator().

        Most kernels take Krylov steps of their own, so prefer a flexible method such as gcrotmk. It keeps the present
        settings and coefficients. Where the matrix is symmetric, rmatvec is the same approximate inverse as matvec.
        """
        count = max(0, whole("iterations", iterations))
        own = self._twin_without_boundary_values()
        own._run("iterate", None, None, 0)
        volumes = own.volumes()
        divisors = np.where(volumes > 0, volumes, 1.0)
        return own._over_unknowns(lambda residual: own._run("iterate", residual / divisors, None, count))

    def _over_unknowns(self, function: Callable[[Array], Array]) -> Any:
        """Makes a function of whole arrays into a LinearOperator."""
        from scipy.sparse.linalg import LinearOperator

        unknown = self.volumes() > 0
        size = int(unknown.sum())

        def apply(vector: Array) -> Array:
            values, mask = values_and_mask(vector.ravel())
            if mask is not None:
                raise BadInput("the vector has masked values; fill them")
            if values.dtype.kind == "c":
                return np.asarray(apply(values.real) + 1j * apply(values.imag))
            spread = np.zeros(self.shape)
            spread[unknown] = values.ravel()
            result: Array = function(spread)[unknown]
            return result

        velocities = self._arrays_of("set_velocity") + self._arrays_of("set_face_velocity")
        is_symmetric = not any(np.nan_to_num(array.lent).any() for array in velocities)
        return LinearOperator((size, size), apply, rmatvec=apply if is_symmetric else None, dtype=np.float64)

    def _twin_without_boundary_values(self) -> "Solver":
        twin = Solver(self.shape, *self._steps, cells=self.cells)
        with self._lock:
            self._read_changes()
            for name, arguments in self._choices.items():
                twin._choose(name, *arguments)
            for key, setting in self._settings.items():
                arrays = [array.frozen() if array else None for array in setting.arrays]
                if setting.function in ("set_side", "set_exchange", "set_cut_boxes"):
                    arrays[-1] = None
                twin._keep(key, setting._replace(arrays=tuple(arrays)))
        twin._claims.replace("insulated", self._claims["insulated"])
        return twin

    @property
    def iterations(self) -> int:
        """The iterations of the last call."""
        return int(self._ask("iterations"))

    @property
    def residual(self) -> float:
        """The 2-norm of the last solve's residual, relative to the right side's. It is NaN after iterate."""
        return float(self._ask("residual"))

    @property
    def error(self) -> float:
        """The last solve's estimate of its largest error, relative to the range of u. It is NaN if none was made."""
        return float(self._ask("error"))

    @property
    def kernel(self) -> str:
        """The kernel that the last call ran, such as "amg/simd"."""
        return str(self._ask("kernel").decode())

    @property
    def kernel_reason(self) -> str:
        """Why "auto" chose that kernel. It is empty if the kernel was named."""
        return str(self._ask("kernel_reason").decode())

    @property
    def removed_mean(self) -> float:
        """The mean that the last call took off the source, so that a problem in which nothing ties u down has a solution."""
        return float(self._ask("removed_mean"))

    @property
    def floating_parts(self) -> int:
        """The number of parts of the region that nothing ties down. Each has its own mean removed."""
        return int(self._ask("floating_parts"))

    @property
    def setups(self) -> int:
        """How often a kernel has been set up. If this grows in a time loop, a setting or its array is being changed."""
        return int(self._ask("setups"))
