"""Constant coefficients of any kind are chosen for, and converge, as Poisson's equation does."""

import os
import random
import subprocess
import sys
import unittest

import numpy as np

from support import BRIEF, NO_BUDGET, PLUGINS, PYTHON_LIBRARY, ROOT, SANITIZED, VIRTUAL_CLOCK, CommandTest, SolvingTest

os.environ.update(HSTAR_LIBRARY=str(PYTHON_LIBRARY))
sys.path.insert(0, str(ROOT / "bindings/python"))
import hstar  # noqa: E402

L_SHAPE = "inside = x < 0.5 or y < 0.5\n"
DISC = "inside = (x-0.5)^2 + (y-0.5)^2 < 0.2\n"
SIDES = ["west", "east", "south", "north"]


def problem(domain="", equation="", boundary=""):
    return f"[domain]\n{domain}[equation]\ns = 1 + x + random(1)\n{equation}[boundary]\n{boundary}"


def random_box(chance):
    """The boundary values are 0, so that the first error is about as large as the range of the solution."""
    domain = f"centring = {chance.choice(['nodes', 'cells'])}\nx = 0 {chance.choice([0.4, 1.5, 3])}\nny = {chance.choice(['n', 'n/2', '2*n'])}\n"
    equation = f"a = {chance.choice([1, 0.05, 20])}\ng = {chance.choice([0, 0, 3, 3000])}\n"
    boundary = "".join(f"{side} = {chance.choice(['dirichlet 0', 'neumann 0', 'film 4, 0', 'film 500, 0'])}\n" for side in SIDES)
    return problem(domain, equation, boundary)


class Constants(SolvingTest):
    clock = VIRTUAL_CLOCK

    def results(self, text, kernels, n):
        (self.folder / "p.ini").write_text(text)
        found = self.document(f"bench -k {kernels} -p p.ini -n {n} -t 1", NO_BUDGET)["results"]
        for result in found:
            self.assertEqual(result["status"], "converged", text)
            self.assertLess(result["relative_error"], 1.01e-6, text)
        return found

    def test_a_tiny_g_changes_no_choice_count_or_cost(self):
        square = "adi iadi adi-dr rbsor multigrid multigrid/naive"
        cases = [("", square, 50), (L_SHAPE, square, 50), ("z = 0 1\n", "adi-dr rbsor", 12)]
        for domain, kernels, n in cases if BRIEF else [*cases, ("", square, 200), (L_SHAPE, square, 200)]:
            for plain, shifted in zip(*(self.results(problem(domain, g), kernels, n) for g in ("", "g = 1e-9\n"))):
                with self.subTest(domain=domain, kernel=plain["label"], n=n):
                    for name, value in plain["parameters"].items():
                        self.assertAlmostEqual(shifted["parameters"][name], value, places=6)
                    self.assertEqual(shifted["iterations"], plain["iterations"])
                    self.assertEqual(shifted["predicted_iterations"], plain["predicted_iterations"])
                    if not plain["label"].startswith("rbsor"):
                        self.assertEqual(shifted["model"]["flops_per_unknown"], plain["model"]["flops_per_unknown"])

    def test_one_cycle_of_adi_cuts_the_error_as_predicted(self):
        """The cut is in the norm that weighs each unknown by its box. A direct solve gives the truth."""
        chance = random.Random(1962)
        insulated = [problem(f"centring = {centring}\nx = 0 2\n", boundary="all = neumann 0\n") for centring in ("nodes", "cells")]
        for text in insulated + [random_box(chance) for _ in range(6 if BRIEF else 40)]:
            with self.subTest(text):
                _, exact = self.solved(text, 24, "-k pscr")
                result, _ = self.solved(text, 24, "-k adi", NO_BUDGET)
                count = result["parameters"]["m"]
                self.assertIn(result["predicted_iterations"], (count - 1, count))
                self.assertLessEqual(result["iterations"], 2 * count)
                weights = np.ones_like(exact)
                if "nodes" in text:
                    weights[[0, -1], :] /= 2
                    weights[:, [0, -1]] /= 2

                def share_left(m):
                    _, u = self.solved(text, 24, f"-k adi:m={m} --iterations {m}")
                    return np.sqrt(np.sum(weights * (u - exact) ** 2) / np.sum(weights * exact**2))

                self.assertLess(share_left(count), 1.05e-8)
                self.assertGreater(share_left(max(1, count // 2)), 1e-8)

    def test_a_thin_region_gets_the_short_cycle_of_its_own_runs(self):
        channel = "inside = abs(y - x) < 0.05\n"
        whole, thin = (self.results(problem(domain, "a = 2\n"), "adi-dr", 64)[0]["parameters"]["m"] for domain in ("", channel))
        self.assertLessEqual(thin, whole - 2)

    def test_multigrid_keeps_its_point_smoother_with_any_g(self):
        for domain in ["", "centring = cells\n", L_SHAPE, DISC + "edge = fitted\n"]:
            poisson = self.results(problem(domain), "multigrid", 45)[0]
            for g in [30, 1e4, 1e9] if BRIEF else [1e-3, 30, 1e3, 1e4, 1e5, 1e9, 1e30]:
                with self.subTest(domain=domain, g=g):
                    text = problem(domain, f"diffusion = 3\ng = {g}\n")
                    for result in self.results(text, "multigrid/naive multigrid/simd", 45):
                        self.assertEqual(result["model"]["flops_per_unknown"], poisson["model"]["flops_per_unknown"])
                        self.assertLessEqual(result["iterations"], 2 if g >= 1e9 else poisson["iterations"] + 2)
                        self.assertLessEqual(result["call_iterations"], poisson["call_iterations"] + 2)

    def test_auto_is_direct_on_a_box_and_takes_multigrid_on_a_region(self):
        for domain, methods in [("", ("fft/", "pscr/")), ("centring = cells\n", ("fft/", "pscr/")), (L_SHAPE, "multigrid/")]:
            for n in (32, 47):
                kernel = self.results(problem(domain, "g = 10\n"), "auto", n)[0]["kernel"]
                self.assertTrue(kernel.startswith(methods), kernel)


@unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
class WithoutArrays(unittest.TestCase):
    """In the library, point multigrid runs on the constant form alone."""

    shape = (37, 50)

    def solver(self, kernel, kind, g, tolerance=1e-8):
        solver = hstar.Solver(self.shape, 0.1, 0.1, cells=kind in ("cells", "film"), kernel=kernel, threads=1, tolerance=tolerance)
        solver.set_coefficients(np.full(self.shape, 3.0), np.full(self.shape, g))
        y, x = np.indices(self.shape)
        if kind == "fitted":
            solver.set_fitted_edge(np.hypot(x - 24.3, y - 18.1) - 16.4)
        for side, count in zip(SIDES if kind == "film" else [], np.repeat(self.shape, 2)):
            solver.set_side(side, "film", np.ones(count), np.full(count, 200.0))
        return solver

    def test_the_answer_its_estimate_and_its_fluxes_are_right(self):
        source = np.random.default_rng(5).random(self.shape)
        for kind in ["nodes", "cells", "film", "fitted"]:
            for g in [1e-3, 20.0, 1e6]:
                general = self.solver("amg", kind, g, 1e-13)
                exact = general.solve(source)
                fluxes = general.fluxes(source, exact)
                for kernel, tolerance in [("multigrid", 1e-4), ("multigrid", 1e-12), ("auto", 1e-8), ("adi", 1e-8)]:
                    with self.subTest(kind=kind, g=g, kernel=kernel, tolerance=tolerance):
                        solver = self.solver(kernel, kind, g, tolerance)
                        u = solver.solve(source)
                        error = np.abs(u - exact).max() / np.abs(exact).max()
                        self.assertLess(error, 100 * tolerance)
                        self.assertLess(error, 2 * solver.error + 1e-11)
                        self.assertEqual(solver.fluxes(source, exact), fluxes)

    def test_fft_still_refuses_films_along_two_axes(self):
        with self.assertRaises(hstar.Unsupported):
            self.solver("fft", "film", 20.0).solve(np.ones(self.shape))


class TimingPrograms(CommandTest):
    def test_the_textbook_loops_solve_every_class(self):
        """They are the baseline of the naive kernels, and would be no baseline if they skipped any work."""
        for name in ["poisson", *(path.stem for path in ROOT.glob("tests/problems/classes/*.ini"))]:
            for method in ["adi-dr", "rbsor"] + ["adi"] * ("3d" not in name) + ["iadi"] * ("3d" not in name and name != "periodic"):
                with self.subTest(name=name, method=method):
                    done = subprocess.run([PLUGINS / "textbook", method, name, "7", "400"], check=True, stdout=subprocess.PIPE)
                    self.assertLess(float(done.stdout.split()[1]), 1e-8)
