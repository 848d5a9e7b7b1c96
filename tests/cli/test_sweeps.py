"""Seeded library calls against a direct solve of a matrix that the test builds itself. A false success is the worst fault."""

import ctypes
import os
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu
from scipy.special import exprel
from support import HSTAR, SANITIZED

SEEDS = range(*map(int, os.environ.get("HSTAR_SEEDS", "0 60").split()))


def pointer(array):
    return None if array is None else array.ctypes.data_as(ctypes.c_void_p)


def flow(random, at):
    """Uniform, sheared or closed. Axes are in the arrays' order, with x last."""
    kind, waves = random.integers(3), np.pi * random.integers(1, 4)
    if kind == 0:
        return [np.full(at[0].shape, random.normal() * (random.random() < 0.8)) for _ in at]
    first, second = random.permutation(len(at))[:2]
    v = [np.zeros(at[0].shape) for _ in at]
    v[first] = np.sin(waves * at[second] + 1) if kind == 1 else np.sin(waves * at[first]) * np.cos(np.pi * at[second])
    v[second] -= (kind == 2) * waves / np.pi * np.cos(waves * at[first]) * np.sin(np.pi * at[second])
    return v


def rough(random, at):
    kind, contrast = random.integers(4), 10 ** random.uniform(0, 9)
    waves = sum(np.sin(sum(random.normal(0, 25) * x for x in at) + random.uniform(0, 6)) for _ in range(6))
    ball = sum((x - random.uniform(0.3, 0.7)) ** 2 for x in at) ** 0.5
    return [np.where(waves > random.normal(), 1, 1 / contrast), contrast ** (waves / 12), np.where(ball < 0.2, contrast, 1),
            np.where(abs(ball - 0.2) < 1.1 / min(ball.shape), 1 / contrast, 1)][kind]


class System:
    """On the unit box. Each side is fixed or insulated, or an axis is periodic."""

    def __init__(self, seed, has_flow):
        random = np.random.default_rng(seed)
        self.shape = tuple(random.integers(6, 20, 3) if random.random() < 0.3 else random.integers(8, 130, 2))
        at = np.meshgrid(*[np.linspace(0, 1, count) for count in self.shape], indexing="ij")
        self.v = flow(random, at) if has_flow else None
        k = np.full(self.shape, 10 ** random.uniform(-6, 0)) if has_flow else rough(random, at)
        self.faces = [np.minimum(k, np.roll(k, -1, axis)) * (1 if has_flow else 10 ** random.uniform(-1, 1)) for axis in range(k.ndim)]
        self.g = np.full(self.shape, random.choice([0, 0, 1e-3, 1]))
        self.periodic = [not has_flow and axis > 0 and random.random() < 0.25 for axis in range(k.ndim)]
        self.insulated = random.random((k.ndim, 2)) < 0.4
        self.insulated[0, 0] = False
        for axis, v in enumerate(self.v or []):  # a gradient where a flow enters leaves u without a bound
            self.insulated[axis] &= [v.take(0, axis).max() < 1e-9, v.take(-1, axis).min() > -1e-9]
        self.source, self.start = random.normal(size=self.shape) * random.choice([0, 1]), np.cos(3 * at[-1] + at[0])

    def direct(self):
        index, is_free, volume = np.arange(self.g.size).reshape(self.shape), np.ones(self.shape, bool), np.ones(self.shape)
        for axis, count in enumerate(self.shape):
            ends = [np.moveaxis(array, axis, 0) for array in (index, is_free, volume)]
            if self.periodic[axis]:
                ends[0][-1], ends[1][-1], ends[2][-1] = ends[0][0], False, 0
            for end in [] if self.periodic[axis] else [0, -1]:
                ends[1][end] &= self.insulated[axis, end]
                ends[2][end] /= 2
        matrix = sparse.diags((self.g * volume).ravel())
        for axis, count in enumerate(self.shape):
            def before(array, axis=axis):
                return np.moveaxis(array, axis, 0)[:-1].ravel()
            area = np.broadcast_to(volume.take([1], axis), self.shape)
            coupling = before(self.faces[axis] * area) * (count - 1) ** 2
            peclet = before((self.v[axis] + np.roll(self.v[axis], -1, axis)) / 2 / self.faces[axis]) / (count - 1) if self.v else 0
            one, other = before(index), before(np.roll(index, -1, axis))
            for row, column, weight in [(one, other, coupling / exprel(peclet)), (other, one, coupling / exprel(-peclet))]:
                matrix += sparse.coo_matrix((np.r_[weight, -weight], (np.r_[row, row], np.r_[row, column])), matrix.shape)
        u, free = np.where(is_free, 0, self.start).ravel().astype(np.longdouble), np.flatnonzero(is_free)
        factor, edges = splu(matrix.tocsr()[free][:, free].tocsc()), matrix.tocoo()
        for _ in range(6):  # refinement, with the residual in differences
            residual = (volume * self.source).ravel() - (self.g * volume).ravel() * u
            np.subtract.at(residual, edges.row, edges.data * (u[edges.col] - u[edges.row]))
            u[free] += (change := factor.solve(residual[free].astype(float)))
        assert abs(change).max() < 1e-9 * np.ptp(u)
        return u[index].astype(float), np.where(is_free, 0, self.start)


@unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
class Sweeps(unittest.TestCase):
    def check(self, system):
        truth, u = system.direct()
        library = ctypes.CDLL(str(Path(HSTAR).parent / "kernels/libhstar.so"))
        new = library.hstar_solver_new if u.ndim == 2 else library.hstar_solver_new_3d
        new.restype, library.hstar_solver_message.restype = ctypes.c_void_p, ctypes.c_char_p
        sizes = system.shape[::-1]
        solver = ctypes.c_void_p(new(*(ctypes.c_size_t(count - 1) for count in sizes), *(ctypes.c_double(1 / (count - 1)) for count in sizes)))
        self.addCleanup(library.hstar_solver_free, solver)
        library.hstar_solver_set_faces(solver, *map(pointer, [*system.faces[::-1], None][:3]))
        library.hstar_solver_set_velocity(solver, *map(pointer, [*(system.v or [])[::-1], None, None, None][:3]))
        library.hstar_solver_set_coefficients(solver, None, None, pointer(system.g))
        wraps = sum(3 << 2 * axis for axis, wraps in enumerate(system.periodic[::-1]) if wraps)
        library.hstar_solver_set_insulated(solver, ~wraps & sum(1 << side for side, on in enumerate(system.insulated[::-1].ravel()) if on))
        library.hstar_solver_set_periodic(solver, wraps)
        self.assertEqual(library.hstar_solver_solve(solver, pointer(system.source), pointer(u)), 0, library.hstar_solver_message(solver))
        self.assertLess(abs(u - truth).max(), 1e-6 * np.ptp(truth))
        self.assertLessEqual(library.hstar_solver_iterations(solver), 60)

    def test_flows(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                self.check(System(seed, True))

    def test_rough_fields(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                self.check(System(seed, False))


if __name__ == "__main__":
    unittest.main()
