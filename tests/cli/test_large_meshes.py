"""The solvers that `auto` picks on large meshes, through the library, against solutions that are made first."""

import ctypes
import unittest
from pathlib import Path

import numpy as np

from support import HSTAR, SANITIZED

PLANE, CUBE = (331, 340), (48, 51, 49)


def pointer(array):
    return None if array is None else array.ctypes.data_as(ctypes.c_void_p)


def coordinates(shape):
    return np.meshgrid(*[np.linspace(0, 1, count) for count in shape], indexing="ij")


def box_widths(shape, insulated):
    widths = [np.ones(count) for count in shape]
    for along in widths if insulated else []:
        along[[0, -1]] = 0.5
    return np.meshgrid(*widths, indexing="ij")


def source_of(u, faces, g, insulated):
    """For a spacing of 1, in extended precision. Axes are in the arrays' order, with x last."""
    u, widths = u.astype(np.longdouble), box_widths(u.shape, insulated)
    source = g * u
    for axis, face in enumerate(faces):
        flux = face * (np.roll(u, -1, axis) - u)
        np.moveaxis(flux, axis, 0)[-1] = 0
        source -= (flux - np.roll(flux, 1, axis)) / widths[axis]
    return source.astype(float)


@unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
class Library(unittest.TestCase):
    def solve(self, truth, faces, g=0.0, insulated=False, kernel="auto", threads=2):
        """Asserts that the answer is right, and returns the kernel and its iterations."""
        library = ctypes.CDLL(str(Path(HSTAR).parent / "kernels/libhstar.so"))
        new = library.hstar_solver_new if truth.ndim == 2 else library.hstar_solver_new_3d
        new.restype, library.hstar_solver_kernel.restype = ctypes.c_void_p, ctypes.c_char_p
        solver = ctypes.c_void_p(new(*(ctypes.c_size_t(count - 1) for count in truth.shape[::-1]), *[ctypes.c_double(1)] * truth.ndim))
        self.addCleanup(library.hstar_solver_free, solver)
        faces = [np.ascontiguousarray(np.broadcast_to(face, truth.shape), float) for face in faces]
        sink, source, u = np.full(truth.shape, g), source_of(truth, faces, g, insulated), truth.copy()
        u[(slice(None) if insulated else slice(1, -1),) * truth.ndim] = 0
        library.hstar_solver_set_faces(solver, *map(pointer, [*faces[::-1], None][:3]))
        library.hstar_solver_set_coefficients(solver, None, None, pointer(sink if g else None))
        library.hstar_solver_set_insulated(solver, (4**truth.ndim - 1) * insulated)
        library.hstar_solver_set_kernel(solver, kernel.encode())
        library.hstar_solver_set_threads(solver, ctypes.c_size_t(threads))
        self.assertEqual(library.hstar_solver_solve(solver, pointer(source), pointer(u)), 0)
        error = u - truth
        self.assertLess(np.ptp(error) / 2 if insulated and not g else abs(error).max(), 1e-6 * np.ptp(truth))
        return library.hstar_solver_kernel(solver).decode(), library.hstar_solver_iterations(solver)

    def test_separable_problems_take_one_iteration(self):
        random = np.random.default_rng(1)
        for shape in [(3, 3), (4, 50), (19, 7), (36, 41), (190, 67), PLANE]:
            y, x = coordinates(shape)
            truth = np.sin(3 * x + 2 * y) + 0.1 * random.random(shape)
            layers = 10 ** random.uniform(-1, 1, (shape[0], 1))
            for faces, g, insulated in [([1, 1], 0, True), ([1e-4, 1], 0, False), ([1, 1], 1e-3, True), ([layers, layers], 0, False),
                                        ([1 + x, 1 + x], 0, True), ([1e-30, 1e-30], 0, False)]:
                with self.subTest(shape=shape, g=g, insulated=insulated):
                    self.assertIn(self.solve(truth, faces, g, insulated, threads=3), [("fft/simd", 1), ("pscr/simd", 1)])
                    self.assertEqual(self.solve(truth, faces, g, insulated, "pscr", threads=3), ("pscr/simd", 1))

    def test_single_precision_costs_the_answer_no_digits(self):
        for shape in [PLANE, CUBE]:
            *_, y, x = coordinates(shape)
            wave, a = np.sin(3 * x + 2 * y), 1 + np.sin(6 * x) * np.cos(5 * y) / 2
            for truth, scale, g, insulated in [(wave, 1, 0, False), (101325 + 0.01 * wave, 1, 0, False), (1e60 * wave, 1e-45, 0, False),
                                               (1e-60 * wave, 1e45, 0, False), (wave, 1, 0, True), (wave, 1, 0.3, True)]:
                with self.subTest(shape=shape, scale=scale, g=g, insulated=insulated):
                    kernel, iterations = self.solve(truth, [scale * a] * len(shape), g, insulated)
                    self.assertEqual(kernel, "ccmg/simd")
                    self.assertLessEqual(iterations, 16)

    def test_an_island_behind_a_thin_seal_is_not_missed(self):
        for shape in [PLANE, CUBE]:
            axes = coordinates(shape)
            for contrast, radius, step in [(1e3, 0.2, 1), (9e4, 0.03, 1), (9e4, 0.03, 1e-3), (9e4, 0.2, 1e-4), (1e3, 0.03, 1e-2), (1e7, 0.03, 1e-2)]:
                island = sum((along - 0.41) ** 2 for along in axes) < radius**2
                faces = [np.where(island != np.roll(island, -1, axis), 1 / contrast, 1) for axis in range(len(shape))]
                with self.subTest(shape=shape, contrast=contrast, radius=radius, step=step):
                    _, iterations = self.solve(np.where(island, 0.41 + step, axes[-1]), faces)
                    self.assertLessEqual(iterations, 30)

    def test_ccmg_sees_the_changes_in_rows_shorter_than_a_vector(self):
        y, _ = coordinates((3000, 3))
        self.solve(1e4 + np.sin(3 * y), [1, 1e-7], kernel="ccmg")

    def test_blocks_do_not_join_conductors(self):
        y, x = coordinates(PLANE)
        grains = np.where((np.sin(150 * x + 40 * y) > -0.5) & (np.sin(140 * y - 30 * x) > -0.5), 1, 1e-4)
        kernel, iterations = self.solve(np.sin(3 * x + 2 * y), [grains, grains])
        self.assertEqual(kernel, "ccmg/simd")
        self.assertLessEqual(iterations, 30)
