"""Three dimensions, walls, periodic sides, cells, an axis, convection, points and fluxes, against exact solutions."""

import math
import unittest

import numpy as np
from support import QUICK, ROOT, VIRTUAL_CLOCK, CommandTest, long_sweep

EXAMPLES = ROOT / "data/problems/advanced"
CUBE = "[domain]\nz = 0 1\n"
CELLS = "[domain]\ncentring = cells\n"
DROP = "[boundary]\nall = neumann 0\nwest = dirichlet 1\neast = dirichlet 0\n"

SMOOTH = {
    "cube": CUBE + "[equation]\ns = 3*pi^2*sin(pi*x)*sin(pi*y)*sin(pi*z)\n"
    "[solution]\nexact = sin(pi*x)*sin(pi*y)*sin(pi*z)",
    "stretched cube": "[domain]\nz_nodes = t*(1 + t)\n[equation]\nd = 1 + z\ng = 1\ns = -(3 + z)*exp(x + y + z)\n"
    "[boundary]\nall = dirichlet exp(x + y + z)\ntop = robin 1, 1, 2*exp(x + y + z)\n"
    "bottom = neumann -exp(x + y)\n[solution]\nexact = exp(x + y + z)",
    "periodic": "[equation]\ns = 4*pi^2*sin(2*pi*x + 1)*y\n[boundary]\nwest = periodic\n"
    "north = dirichlet sin(2*pi*x + 1)\n[solution]\nexact = sin(2*pi*x + 1)*y",
    "torus": "[equation]\ns = 8*pi^2*sin(2*pi*x + 1)*cos(2*pi*y)\n[boundary]\nall = periodic\n"
    "[solution]\nexact = sin(2*pi*x + 1)*cos(2*pi*y)",
    "axis": "[domain]\ngeometry = axisymmetric\n[equation]\ns = (4 + pi^2*(1 - x^2))*sin(pi*y)\n"
    "[solution]\nexact = (1 - x^2)*sin(pi*y)",
    "a = x": "[equation]\ndiffusion = x\ns = x*(4 + pi^2*(1 - x^2))*sin(pi*y)\n[boundary]\nwest = neumann 0\n"
    "[solution]\nexact = (1 - x^2)*sin(pi*y)",
    "convection": "[constants]\nv = 3\n[equation]\nvx = v\nvy = -x\ns = (v - x - 2)*exp(x + y)\n[boundary]\n"
    "all = dirichlet exp(x + y)\neast = neumann exp(x + y)\n[solution]\nexact = exp(x + y)",
    "part of a side": "[equation]\ns = -2*exp(x + y)\n[boundary]\nall = dirichlet exp(x + y)\n"
    "south = neumann -exp(x) where 0.25 < x < 0.75\n[solution]\nexact = exp(x + y)",
}


class EquationTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def solve(self, text, arguments, **more):
        (self.folder / "p.ini").write_text(text)
        return self.result("-p p.ini", arguments, **more)

    def field(self, text, arguments):
        self.solve(text, f"{arguments} --save u.npy --force")
        return np.load(self.folder / "u.npy")

    def said(self, text, arguments):
        (self.folder / "p.ini").write_text(text)
        return self.hstar("solve -p p.ini", arguments, QUICK).stderr

    def assert_balanced(self, result):
        fluxes, totals = result["fluxes"].values(), result["integrals"]
        self.assertAlmostEqual(sum(fluxes), totals["source"] - totals["absorbed"] - totals["convected"],
                               delta=1e-6 * max(1, *map(abs, fluxes)))


class Accuracy(EquationTest):
    def test_second_order_and_balanced_fluxes_on_nodes_and_cells(self):
        for name, text in SMOOTH.items():
            for centring in ["", CELLS]:
                with self.subTest(name, centring=centring):
                    sizes = (14, 28) if "cube" in name else (16, 32)
                    coarse, fine = (self.solve(centring + text, f"-n {n}") for n in sizes)
                    self.assertGreater(coarse["error"] / fine["error"], 3.3)
                    self.assert_balanced(fine)

    def test_flow_round_a_cylinder_converges(self):
        flow = "x*(1 + 0.16/(x^2 + y^2))"
        text = (f"[domain]\nx = -1 1\ny = -1 1\ninside = x^2 + y^2 > 0.16\n[boundary]\nall = dirichlet {flow}\n"
                f"cut = neumann 0\n[solution]\nexact = {flow}")
        for centring in ["", CELLS]:
            coarse, fine = (self.solve(centring + text, f"-n {n}")["error"] for n in (24, 192))
            self.assertLess(fine, min(coarse / 3, 0.015))

    def test_a_round_robin_wall_is_not_as_long_as_its_staircase(self):
        text = ("[domain]\nx = -1 1\ny = -1 1\ninside = x^2 + y^2 < 0.81\n[equation]\ns = 4\n[boundary]\n"
                "cut = robin 1, 1, 0\n[solution]\nexact = 0.81 + 1.8 - x^2 - y^2")
        for centring in ["", CELLS]:
            result = self.solve(centring + text, "-n 160")
            self.assertLess(result["error"], 0.05)
            self.assert_balanced(result)

    def test_layers_in_series_give_their_harmonic_mean(self):
        layers = [1, 3, 1, 1, 1e-6, 1, 20, 1, 1, 0.5]
        np.save(self.folder / "k.npy", [layers])
        for domain, n in [(CELLS, 10), (CELLS, 7), ("", 23), (CUBE + CELLS, 10)]:
            result = self.solve(f"{domain}[equation]\ndiffusion = cells:k.npy\n{DROP}", f"-n {n} --tol 1e-13")
            self.assertAlmostEqual(result["fluxes"]["east"] * sum(1 / k for k in layers) / 10, 1, delta=1e-6)

    def test_a_point_source_converges_to_the_greens_function(self):
        for text, green, sizes in [
            ("[equation]\npoint = 0.5 0.45 2\n", "-ln((x - 0.5)^2 + (y - 0.45)^2)/2/pi", (16, 64)),
            (CUBE + "[equation]\npoint = 0.5 0.45 0.5 1\npoint = 0.5 0.45 0.5 1\n",
             "0.5/pi/sqrt((x - 0.5)^2 + (y - 0.45)^2 + (z - 0.5)^2)", (8, 32)),
        ]:
            exact = 0.5 / math.pi / math.hypot(0.25, 0.2, 0.25) if "z" in green else -math.log(0.1025) / 2 / math.pi
            errors = []
            for n in sizes:
                u = self.field(f"{text}[boundary]\nall = dirichlet {green}", f"-n {n}")
                errors.append(abs(u[(n // 4,) * u.ndim] - exact))
            self.assertLess(errors[1], errors[0] / 6)

    def test_convection_never_overshoots_and_auto_keeps_pace(self):
        for flow in ["vx = v\nvy = v/3", "vx = v*(1 - 2*y)\nvy = v*(2*x - 1)", "vx = -v*4*y*(1 - y)"]:
            for peclet in [1, 10, 100]:
                with self.subTest(flow, peclet=peclet):
                    result = self.solve(f"[constants]\nv = 64*{peclet}\n[equation]\n{flow}\n[boundary]\n"
                                        "west = dirichlet 1\nnorth = dirichlet x > 0.5", "-n 64 --save u.npy --force")
                    u = np.load(self.folder / "u.npy")
                    self.assertTrue(-1e-6 < u.min() and u.max() < 1 + 1e-6)
                    self.assertLessEqual(result["iterations"], 40)

    def test_parts_that_float_are_solved_one_by_one(self):
        text = ("[domain]\ncentring = cells\ninside = not (0.25 < x < 0.375 or 0.625 < x < 0.75)\n[equation]\n"
                "s = x < 0.25 ? 0 : x\n[boundary]\nall = neumann 0\nwest = dirichlet 2\ncut = neumann 0")
        self.assertIn("2 parts", self.said(text, "-n 16"))
        self.assertEqual(self.solve(text, "-n 16")["floating_parts"], 2)
        u = self.field(text, "-n 16")
        np.testing.assert_allclose(u[:, :4], 2, atol=1e-6)
        np.testing.assert_allclose(u[:, 6:10], u[:, 12:], atol=1e-6)
        self.assertGreater(u[0, 9], 1e-4)
        self.assertAlmostEqual(u[:, 12:].mean(), 0)


class Kernels(EquationTest):
    def test_the_kernels_that_take_each_kind(self):
        masked = "\n[domain]\ninside = x + y + z < 2.5"
        for text, kernels in [(SMOOTH["stretched cube"] + masked, "auto multigrid cg rbsor adi-dr"),
                              (SMOOTH["periodic"], "auto sor rbsor cg multigrid adi"),
                              (SMOOTH["torus"], "auto sor rbsor cg multigrid adi"),
                              (SMOOTH["convection"], "auto sor rbsor adi gcr")]:
            (self.folder / "p.ini").write_text(text)
            for result in self.document("bench -p p.ini -n 11,12 -k", kernels)["results"]:
                self.assertEqual(result["status"], "converged", (result["label"], text))

    def test_an_unsupported_kernel_names_another(self):
        self.assertIn("auto", self.solve(SMOOTH["convection"], "-n 8 -k cg", code=1)["reason"])

    def test_the_examples_give_what_they_say(self):
        coaxial = self.result("-n 64 -p", EXAMPLES / "coaxial-line.ini")["fluxes"]["east"]
        self.assertAlmostEqual(coaxial, 2 * math.pi / (math.log(2) / 2.25 + math.log(1.5)), delta=2e-3)
        self.assertAlmostEqual(self.result("-n 20 -p", EXAMPLES / "periodic-channel.ini")["fluxes"]["north"], 0.4, 6)
        self.assert_balanced(self.result("-n 16 -p", EXAMPLES / "porous-cube.ini"))

    @long_sweep
    def test_the_other_commands_take_the_examples(self):
        for example in EXAMPLES.iterdir():
            for command in ["race -n 12", "crossover -k cg multigrid -n 8,12,16", "profile -k auto -n 12"]:
                self.hstar(command, QUICK, "-p", example)


class Cautions(EquationTest):
    def test_a_hole_that_is_held_only_by_default(self):
        hole = "[domain]\ninside = (x - 0.5)^2 + (y - 0.5)^2 > 0.04\n" + DROP
        self.assertIn("cut = neumann 0", self.said(hole, "-n 32"))
        self.assertEqual(self.said(hole + "cut = dirichlet 0", "-n 32"), "")

    def test_features_that_drop_out(self):
        for line in ["[domain]\ninside = abs(x - 0.5) > 0.25 or abs(y - 0.6) > 0.002",
                     "[equation]\na = abs(x - 0.6) < 0.002 ? 1e-3 : 1", "[equation]\ns = abs(y - 0.6) < 0.002"]:
            self.assertIn("thinner than the mesh", self.said(line, "-n 64"))
            self.assertEqual(self.said(line, "-n 500 -t 1"), "")

    def test_logic_is_pythons(self):
        y, x = np.mgrid[0:1:9j, 0:1:9j]
        for formula in ["0.2 < x < 0.6", "not x > 0.5 and y > 0.3", "x < 0.2 or not (0.1 <= y < x <= 0.8)",
                        "not not x > y", "0.9 > max(x, y) > 0.3 and x != y"]:
            u = self.field(f"[equation]\ndiffusion = 1e-12\ng = 1\ns = {formula}", "-n 8")
            expected = np.vectorize(lambda x, y: float(eval(formula)))(x, y)
            np.testing.assert_allclose(u[1:-1, 1:-1], expected[1:-1, 1:-1], atol=1e-6, err_msg=formula)

    def test_keys_that_do_not_fit_together(self):
        for text, cause in [
            ("[boundary]\nwest = periodic\neast = dirichlet 0", "west is periodic"),
            ("[boundary]\ntop = neumann 0", "third dimension"), ("[equation]\nvz = 1", "third dimension"),
            ("[boundary]\nsouth = neumann 0\nsouth = dirichlet 1 where x < 0.5", "'where' first"),
            ("[equation]\npoint = 2 0.5 1", "outside the domain"), ("[equation]\npoint = 0.5 1", "strength"),
            ("[constants]\nx = 1", "taken"), ("[constants]\nk = 1\nK = 2", "taken"),
            ("[domain]\ngeometry = axisymmetric\nx = -1 1", "radius"), ("[domain]\ncentring = faces", "nodes or cells"),
            ("[equation]\nviscosity = 1", "which takes a, c, d"), ("[domain]\ncentering = cells", "'centring'"),
            ("[equation]\nvx = 1\n[boundary]\nall = neumann 0", "nothing fixes the level"),
        ]:
            (self.folder / "p.ini").write_text(text)
            self.refused("solve -p p.ini -n 8", cause)


if __name__ == "__main__":
    unittest.main()
