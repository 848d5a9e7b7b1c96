"""An offset in u costs no digits that an array of doubles can hold.

Each problem is solved as a rise above 0, and again as the same rise above a large base. The equation is linear, so
the first solution plus the base is the right answer to the second.
"""

import itertools
import os
import sys
import unittest

import numpy as np

from support import BRIEF, PYTHON_LIBRARY, ROOT, SANITIZED, SolvingTest

os.environ["HSTAR_LIBRARY"] = str(PYTHON_LIBRARY)
sys.path.insert(0, str(ROOT / "bindings/python"))
import hstar  # noqa: E402

EPSILON = np.finfo(float).eps
# The base also enters the right side, through the boundary values or the source, and is rounded there.
ROUNDING = 8 * EPSILON
# The default tolerance allows an iterative solver this share of the range of u.
ITERATIVE_ERROR = 1e-6
# A direct solver comes this close when there is no offset.
DIRECT_ERROR = 1e-11

FIXED_SIDES = "[boundary]\nall = dirichlet base\n"
SOURCE = "[equation]\ns = rise * (10 + 20 * x * y)\n"
DISC = "[domain]\ninside = (x - 0.4)^2 + (y - 0.5)^2 > 0.03\n"
HAS_PEERS = os.environ.get("HSTAR_PEERS") == "ON"
RECTANGLE_SOLVERS = ["pscr/simd", "pscr/naive", "fft/simd", "fft/naive"] + (["fft/thomas", "cholesky"] if HAS_PEERS else [])
LAPLACE_SOLVERS = RECTANGLE_SOLVERS + (["fft/fftw"] if HAS_PEERS else [])

# The text of each problem, its n, and the direct solvers that take it.
PROBLEMS = {
    "square": (SOURCE + FIXED_SIDES, 260, LAPLACE_SOLVERS),
    "prime size": (SOURCE + FIXED_SIDES, 211, RECTANGLE_SOLVERS),
    "cells": ("[domain]\ncentring = cells\nx = 0 3\n" + SOURCE + FIXED_SIDES, 104, RECTANGLE_SOLVERS),
    "film": (SOURCE + "[boundary]\nall = neumann 0\nnorth = film 5, base\n", 100, RECTANGLE_SOLVERS),
    "time step": ("[equation]\ng = 64\ns = 64 * base + 100 * rise * x\n[boundary]\nall = neumann 0\n", 90, RECTANGLE_SOLVERS),
    "unequal sides": (FIXED_SIDES + "east = dirichlet base + rise * y\n", 80, LAPLACE_SOLVERS),
    "stretched": ("[domain]\nx_nodes = t^1.5\ny_nodes = t + t^2\n" + SOURCE + FIXED_SIDES, 70, ["pscr/simd"]),
    "channel": (SOURCE + FIXED_SIDES + "west = periodic\neast = periodic\n", 120, ["fft/simd"]),
    "cube": ("[domain]\nz = 0 1\n" + SOURCE + FIXED_SIDES, 30, ["fft/simd"]),
    "hole": (DISC + SOURCE + FIXED_SIDES, 200, []),
    "fitted hole": (DISC + "edge = fitted\n" + SOURCE + FIXED_SIDES, 100, []),
    "cube with a hole": (DISC + "z = 0 1\n" + SOURCE + FIXED_SIDES, 24, []),
    "insert": (SOURCE + "diffusion = x < 0.5 and y < 0.4 ? 100 : 1\n" + FIXED_SIDES, 100, []),
    "convection": (SOURCE + "vx = 20\nvy = 5 * x\n" + FIXED_SIDES, 80, []),
    "mixed": (SOURCE + "b = 0.4\n" + FIXED_SIDES, 80, []),
    "strongly mixed": (SOURCE + "a = 1\nc = 0.1\nb = 0.3\n" + FIXED_SIDES, 60, []),
}
# Microkelvins on room temperature, a rise of which a double holds five digits, and one of which it holds eleven.
BASES_AND_RISES = [(293, 1e-5), (-101325, 1e-6), (1e6, 10)]


class Offsets(SolvingTest):
    def solve(self, name, base, rise, kernel, *more):
        text, n, _ = PROBLEMS[name]
        n = n // 3 if SANITIZED else n
        return self.solved(f"[constants]\nbase = {base}\nrise = {rise}\n{text}", n, "-k", kernel, *more)

    def check(self, name, kernel, error_over_range, unit_rise, base, rise):
        result, u = self.solve(name, base, rise, kernel)
        self.assertIsNone(result["call_reason"])
        on_region = u != 0
        error = np.abs((u - base) - rise * unit_rise)[on_region].max()
        self.assertLessEqual(error, error_over_range * rise * np.ptp(unit_rise) + ROUNDING * abs(base))
        return result

    def test_a_copper_plate_that_warms_by_microkelvins(self):
        text = "[domain]\nx = 0 0.02\ny = 0 0.02\n[equation]\ndiffusion = 390\ns = 200\n[boundary]\nall = dirichlet 293\n"
        for kernel in ["auto", "multigrid/naive", "multigrid/simd", "ccmg"]:
            _, u = self.solved(text, 260, "-k", kernel)
            # The series solution of Poisson's equation on the unit square is 0.0736714 at the centre.
            self.assertAlmostEqual((u[130, 130] - 293) / (200 * 0.02**2 / 390), 0.0736714, delta=2e-6, msg=kernel)

    def test_auto_and_each_direct_solver(self):
        for turn, (name, (_, _, direct_solvers)) in enumerate(PROBLEMS.items()):
            plain, unit_rise = self.solve(name, 0, 1, "auto", "--tol 1e-12")
            pairs = [BASES_AND_RISES[turn % len(BASES_AND_RISES)]] if BRIEF else BASES_AND_RISES
            for base, rise in pairs:
                with self.subTest(name, base=base, kernel="auto"):
                    result = self.check(name, "auto", ITERATIVE_ERROR, unit_rise, base, rise)
                    if direct_solvers:
                        self.assertEqual(result["kernel"], plain["kernel"])
                for kernel in direct_solvers:
                    with self.subTest(name, base=base, kernel=kernel):
                        result = self.check(name, kernel, DIRECT_ERROR, unit_rise, base, rise)
                        self.assertEqual(result["iterations"], 1)


@unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
class Library(unittest.TestCase):
    def test_from_any_start(self):
        chance = np.random.default_rng(293)
        cases = [((261, 261), "auto"), ((212, 212), "auto"), ((90, 130), "pscr"), ((33, 30, 28), "fft")]
        for (shape, kernel), (base, rise) in itertools.product(cases, BASES_AND_RISES):
            solver = hstar.Solver(shape, 0.01, 0.01, 0.01, kernel=kernel, threads=1)
            source = rise * chance.uniform(0, 10, shape)
            expected = solver.solve(source)
            inner = (slice(1, -1),) * len(shape)
            for start in [0, base, 2 * base]:
                with self.subTest(shape=shape, base=base, start=start):
                    u = np.full(shape, float(base))
                    u[inner] = start
                    solver.solve(source, u)
                    error = np.abs((u - base) - expected).max()
                    self.assertLessEqual(error, DIRECT_ERROR * np.ptp(expected) + ROUNDING * abs(base))

    def test_a_region_on_which_the_rise_is_lost_beside_the_offset(self):
        """Point multigrid adds the right side to sums of u, and so settles on an answer that lacks the rise."""
        for n, rise in itertools.product([64, 300], [1e-3, 1e-6, 1e-9]):
            y, x = np.mgrid[0:1:(n + 1) * 1j, 0:1:(n + 1) * 1j]
            solver = hstar.Solver(x.shape, 1 / n, 1 / n, threads=1)
            solver.set_region((x < 0.5) | (y < 0.5))
            source = np.full(x.shape, 10 * rise)
            expected = solver.solve(source)
            with self.subTest(n=n, rise=rise):
                u = solver.solve(source, np.full(x.shape, 293.0))
                error = np.abs((u - 293) - expected).max()
                self.assertLessEqual(error, ITERATIVE_ERROR * np.ptp(expected) + ROUNDING * 293)
