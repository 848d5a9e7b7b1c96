"""The blocked and LAPACK variants of ADI give the iterates of the naive one, on problems that the conformance tests lack."""

import os
import unittest

from support import VIRTUAL_CLOCK, CommandTest

HOLE = "inside = (x - 0.6)^2 + (y - 0.4)^2 > 0.03\n"
CONSTANT = "[equation]\na = 2\ng = 5\ns = 1\n"
VARIABLE = "[equation]\ndiffusion = 1 + x * y\ns = 1\n"
OPEN_SIDES = "[boundary]\nwest = neumann 1\neast = film 3, 0\nnorth = neumann 0\n"
# These shifts spare the trial, and suit both scalings well enough for three iterations.
SHIFTS = "rho=3:0.5"


class Iterates(CommandTest):
    clock = VIRTUAL_CLOCK

    def check(self, problem, kernels, n, threads):
        """Holds the residual after three iterations to that of the first kernel."""
        (self.folder / "p.ini").write_text(problem)
        with self.subTest(problem=problem, kernels=kernels):
            results = self.document(f"bench -p p.ini -n {n} -t {threads} --iterations 3 -k", kernels)["results"]
            self.assertEqual({result["status"] for result in results}, {"fixed"})
            for result in results:
                self.assertAlmostEqual(result["residual"] / results[0]["residual"], 1, delta=1e-9, msg=result["label"])

    def test_blocked_on_a_mesh_that_is_wider_than_a_panel(self):
        """On two and three threads, the pipeline then uses each panel's scratch more than once."""
        wide = f"[domain]\nnx = 530\nny = 40\n{HOLE}"
        for equation in [CONSTANT + OPEN_SIDES, VARIABLE]:
            for method in ["adi", "iadi", "adi-dr"]:
                self.check(wide + equation, [f"{method}/naive:{SHIFTS}", f"{method}/blocked:{SHIFTS}"], 530, "1,2,3")
        self.check(wide + VARIABLE + "[boundary]\nsouth = periodic\n", [f"adi/naive:{SHIFTS}", f"adi/blocked:{SHIFTS}"], 530, "1,2")

    @unittest.skipIf(os.environ.get("HSTAR_PEERS") == "OFF", "built without peers")
    def test_lapack_on_constant_and_variable_coefficients(self):
        for domain in ["", f"[domain]\n{HOLE}"]:
            for equation, scaling in [(CONSTANT, "area"), (VARIABLE, "area"), (VARIABLE, "widlund")]:
                kernels = [f"adi/{variant}:{SHIFTS},scaling={scaling}" for variant in ["naive", "lapack"]]
                self.check(domain + equation + OPEN_SIDES, kernels, 37, "1")

    @unittest.skipIf(os.environ.get("HSTAR_PEERS") == "OFF", "built without peers")
    def test_lapack_with_periodic_sides_and_convection(self):
        flow = "vx = 9 * y\nvy = -4\n"
        torus = "[boundary]\nwest = periodic\nsouth = periodic\n"
        notch = "inside = x^2 + (y - 0.4)^2 > 0.03\n"
        for domain in ["", f"[domain]\n{HOLE}", f"[domain]\n{notch}", "[domain]\nnx = 4\n"]:
            for terms in [CONSTANT + torus, VARIABLE + flow + OPEN_SIDES, VARIABLE + flow + "[boundary]\nwest = periodic\n"]:
                self.check(domain + terms, [f"adi/{variant}:{SHIFTS}" for variant in ["naive", "lapack"]], 37, "1,2")
