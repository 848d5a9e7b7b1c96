"""`accuracy` against exact solutions that are hidden from it; fitted edges; the pieces of the cut edge."""

import math
import shlex

import numpy as np

from support import VIRTUAL_CLOCK, SolvingTest, long_sweep, svg_text

ANGLE = "(atan2(y, x) + (y < 0 ? 2*pi : 0))"
SMOOTH = "exp(x)*sin(3*y)"
RING = "[domain]\nx = -1.05 1.05\ny = -1.05 1.05\ninside = 0.3^2 < x^2 + y^2 < 1\nedge = {edge}\n{more}\n" \
       "[boundary]\ncut = dirichlet 1 where x^2 + y^2 < 0.5\ncut = dirichlet 0\n"
RING_EXACT = "ln(sqrt(x^2 + y^2))/ln(0.3)"
KELLOGG = ("(x^2 + y^2)^(g/2)*(T <= pi/2 ? cos((pi/2 - p)*g)*cos((T - pi/4)*g) : T <= pi ? cos(pi/4*g)*cos((T - pi + p)*g) : "
           "T <= 1.5*pi ? cos(p*g)*cos((T - 1.25*pi)*g) : cos(pi/4*g)*cos((T - 1.5*pi - p)*g))").replace("T", ANGLE).replace("*g)", "*w)").replace("g/2", "w/2")


def kellogg(power):
    return (f"[constants]\nw = {power}\np = pi/4 - pi/(2*w)\n[domain]\nx = -1 1\ny = -1 1\n[equation]\n"
            f"diffusion = x*y > 0 ? 1/tan(pi*w/4)^2 : 1\n[boundary]\nall = dirichlet {KELLOGG}\n")


def with_values(exact, start=""):
    return f"{start}[boundary]\nall = dirichlet {exact}\n"


PROBLEMS = {  # the text, the exact solution, the sizes and the factor allowed
    "smooth": (with_values(SMOOTH, f"[equation]\ns = 8*{SMOOTH}\n"), SMOOTH, "8..64", 1.5),
    "stretched cells": (with_values(SMOOTH, f"[domain]\ncentring = cells\ny_nodes = t*(1 + t)/2\n[equation]\ns = 8*{SMOOTH}\n"),
                        SMOOTH, "8..64", 1.5),
    "uneven sizes": (with_values(SMOOTH, f"[equation]\ns = 8*{SMOOTH}\n"), SMOOTH, "10,17,30,45", 1.5),
    "cube": (with_values("sin(2*x + y)*exp(z)", "[domain]\nz = 0 1\n[equation]\ns = 4*sin(2*x + y)*exp(z)\n"),
             "sin(2*x + y)*exp(z)", "4..32", 1.5),
    "floating": ("[equation]\ns = 5*pi^2*cos(pi*x)*cos(2*pi*y)\n[boundary]\nall = neumann 0\n", "cos(pi*x)*cos(2*pi*y)", "8..64", 1.5),
    "corner": (with_values(f"(x^2 + y^2)^(1/3)*sin(2/3*{ANGLE})", "[domain]\nx = -1 1\ny = -1 1\ninside = x < 0 || y > 0\n"),
               f"(x^2 + y^2)^(1/3)*sin(2/3*{ANGLE})", "8..128", 3),
    "checkerboard": (kellogg(0.5), KELLOGG, "8..128", 3),
    "staircase": (RING.format(edge="staircase", more=""), RING_EXACT, "16..256", 3),
}


class Accuracy(SolvingTest):
    clock = VIRTUAL_CLOCK

    def accuracy(self, text, sizes, *more, **options):
        (self.folder / "p.ini").write_text(text)
        return self.document(f"accuracy -p p.ini -k auto -t 1 -n {sizes}", *more, **options)["accuracy"]

    def true_error(self, text, exact, n, *more):
        result, u = self.solved(f"{text}[solution]\nexact = {exact}\n", n, *more)
        return result["error"] / (np.nanmax(u) - np.nanmin(u))

    @long_sweep
    def test_the_estimate_is_near_the_hidden_error(self):
        for name, (text, exact, sizes, factor) in PROBLEMS.items():
            with self.subTest(name):
                found = self.accuracy(text, sizes)
                self.assertTrue(found["settled"], found["order"])
                self.assertEqual(found["suggests_fitted"], name in ["corner", "staircase"])
                for mesh in found["meshes"][1:]:
                    self.assertLess(abs(math.log(mesh["mesh_error"] / self.true_error(text, exact, mesh["n"]))), math.log(factor))

    def test_it_cannot_tell_at_a_point_source_or_a_strong_singularity(self):
        for text, place in [("[equation]\npoint = 0.25, 0.75, 1\n", [0.25, 0.75]), (kellogg(0.1), [0, 0])]:
            found = self.accuracy(text, "8..64", "--error 1e-3", code=1)
            self.assertEqual((found["settled"], found["meshes"][-1]["mesh_error"], found.get("advice")), (False, None, None))
            np.testing.assert_allclose(found["worst_at"], place, atol=0.13)

    def test_the_advice_reaches_the_error_without_waste(self):
        text, exact = PROBLEMS["smooth"][:2]
        for error in [1e-3, 3e-6]:
            advice = self.accuracy(text, "8..64", f"--error {error}")["advice"]
            self.assertEqual(advice["extrapolated"], advice["n"] > 64)
            self.assertEqual(self.result(shlex.split(advice["command"])[2:])["n"], advice["n"])
            self.assertLess(self.true_error(text, exact, advice["n"], f"--tol {advice['tolerance']}"), error)
            self.assertGreater(self.true_error(text, exact, int(advice["n"] / 1.5)), error)
        self.assertIn("memory", self.accuracy(text, "8..64", "--error 1e-14", code=1)["reason"])

    def test_fluxes_are_extrapolated_and_it_all_appears_in_the_report(self):
        east = self.accuracy(PROBLEMS["smooth"][0], "8..64", "-o out")["fluxes"]["east"]
        self.assertLess(abs(east["value"] + math.e * (1 - math.cos(3)) / 3), east["uncertainty"] / 4)
        self.assertLess(east["uncertainty"], 2e-3)
        self.assertIn("n = 32", svg_text(self.folder / "out/accuracy.svg"))
        self.hstar("report out")
        self.assertIn("observed order", (self.folder / "out/report.html").read_text())
        self.refused("accuracy -p square", "problem file")


class FittedEdges(SolvingTest):
    def test_each_electrode_has_its_flux(self):
        for more in ["", "centring = cells"]:
            pieces = self.solved(RING.format(edge="fitted", more=more), 128)[0]["cut_fluxes"]
            np.testing.assert_allclose(sorted(piece["flux"] for piece in pieces), np.array([-1, 1]) * 2 * math.pi / -math.log(0.3), rtol=3e-4)
            np.testing.assert_allclose([piece["centre"] for piece in pieces], 0, atol=1e-9)

    @long_sweep
    def test_the_order_is_two_on_every_kind_of_mesh(self):
        ball = "x = -1 1\ny = -1 1\nz = -1 1\ninside = x^2 + y^2 + z^2 < 0.81"
        disc = "x = -1 1\ny = -1 1\ninside = (x - 0.03)^2 + y^2 < 0.81"
        for domain, exact, n in [(disc, "exp(x)*cos(y)", 32), (f"{disc}\ncentring = cells", "exp(x)*cos(y)", 32),
                                 ("x_nodes = t*(1 + t) - 1\ny = -1 1\ninside = x^2 + y^2 < 0.81", "exp(x)*cos(y)", 32),
                                 ("geometry = axisymmetric\ny = -1 1\ninside = x^2 + y^2 < 0.81", "1/sqrt(x^2 + (y - 2)^2)", 32),
                                 (ball, "exp(x)*cos(z) + y", 12), (f"{ball}\ncentring = cells", "exp(x)*cos(z) + y", 12)]:
            with self.subTest(domain):
                text = f"[domain]\n{domain}\nedge = fitted\n[boundary]\ncut = dirichlet {exact}\n[solution]\nexact = {exact}\n"
                coarse, fine = (self.solved(text, size)[0]["error"] for size in [n, 4 * n])
                self.assertGreater(math.log(coarse / fine, 4), 1.7)

    def test_rounding_beside_an_edge_makes_no_kernel_wrong(self):
        (self.folder / "p.ini").write_text("[domain]\nedge = fitted\ninside = (x-0.5)^2 + (y-0.5)^2 > 0.0625 - 1e-9\n"
                                           "[equation]\ns = 1\na = 7e-9\nc = 7e-9\n[boundary]\ncut = dirichlet 1\n")
        results = self.document("bench -k multigrid/simd multigrid/naive iadi/simd -p p.ini -n 64 -t 1")["results"]
        self.assertEqual([result["status"] for result in results[:2]], ["converged"] * 2)
        self.assertIn(results[2]["status"], ["converged", "stalled"])

    def test_an_edge_next_to_a_node_costs_nothing(self):
        text = "[domain]\nx = -1 1\ny = -1 1\ninside = x^2 + y^2 < {}^2\nedge = {}\n[boundary]\ncut = dirichlet exp(x)*cos(y)\n" \
               "[solution]\nexact = exp(x)*cos(y)\n"
        for kernel in ["-k ccmg", "-k auto"]:
            plain = self.solved(text.format(0.625, "staircase"), 64, kernel)[0]
            for gap in [1e-3, 1e-7, 1e-13, 0]:
                result = self.solved(text.format(0.625 + gap, "fitted"), 64, kernel)[0]
                self.assertLess(result["error"], 3e-4)
                self.assertEqual(result["kernel"], plain["kernel"])
                self.assertLessEqual(result["iterations"], plain["iterations"] + 2)


class BetweenMeshes(SolvingTest):
    clock = VIRTUAL_CLOCK

    def test_meshes_whose_unknowns_do_not_coincide_give_the_true_error(self):
        """The centres of cells never meet those of a finer mesh, so the solutions are compared by interpolation."""
        text = "[domain]\ncentring = cells\n[equation]\ns = 2 * pi^2 * sin(pi * x) * sin(pi * y)\n"
        errors = []
        for more in ["", "[solution]\nexact = sin(pi * x) * sin(pi * y)\n"]:
            (self.folder / "p.ini").write_text(text + more)
            results = self.document("accuracy -k fft -p p.ini -n 16..128 -t 1 --error 1e-3")["results"]
            errors.append([result["mesh_error"] for result in results])
        for estimated, true in zip(*errors):
            self.assertAlmostEqual(estimated / true, 1, delta=0.2)
