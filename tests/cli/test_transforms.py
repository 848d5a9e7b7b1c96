"""The transform solver on every kind of box, held to the residual of the assembled operator."""

import os
import random
import re
import unittest

from support import BRIEF, ROOT, CommandTest

SEEDS = range(*map(int, os.environ.get("HSTAR_SEEDS", "0 12" if BRIEF else "0 60").split()))
SIDES = ["west", "east", "south", "north", "bottom", "top"]


def box(seed):
    """One axis may be stretched, be a radius, have Robin ends, and carry the coefficients."""
    chance = random.Random(seed)
    axes = "xyz"[:chance.choice([2, 3])]
    free = chance.choice([*axes, None])
    is_round = free == "x" and len(axes) == 2 and chance.random() < 0.5
    domain = [f"centring = {chance.choice(['nodes', 'cells'])}", "geometry = axisymmetric" * is_round]
    equation, boundary = ["s = sin(31*x + 17*y*y) + x", f"g = {chance.choice(['0', '0', '3', f'1 + {free or 0}'])}"], []
    for axis, name in enumerate(axes):
        domain.append(f"n{name} = {chance.choice([2, 3, 4, 7, 9, 16, 17, 24, 30, 35] + [151, 157, 200, 256] * (len(axes) == 2))}")
        domain.append(f"{name}_nodes = t + t^3" if name == free and chance.random() < 0.7 else f"{name} = 0 {chance.choice([1, 0.3, 2.7])}")
        equation.append(f"{'acd'[axis]} = {chance.choice([1, 0.2])} + {chance.choice([0, 1, 2])} * {free or 0}^{axis + 1}")
        if chance.random() < 0.3 and not (is_round and name == "x"):
            boundary.append(f"{SIDES[2 * axis]} = periodic")
            continue
        for side in SIDES[2 * axis + (is_round and name == "x"):2 * axis + 2]:
            boundary.append(f"{side} = {chance.choice(['dirichlet x + y', 'flux 0', 'flux y'] + ['film 3, x'] * (name == free))}")
    return "\n".join(["[domain]", *domain, "[equation]", *equation, "[boundary]", *boundary])


class Transforms(CommandTest):
    def test_one_solve_reaches_rounding_level(self):
        for seed in SEEDS:
            (self.folder / "p.ini").write_text(box(seed))
            with self.subTest(seed=seed):
                for result in self.document("bench -k fft/naive fft/simd -p p.ini -n 8 -t 1,3 --time call")["results"]:
                    self.assertEqual((result["iterations"], result["call_iterations"]), (1, 1), result["label"])
                    self.assertLess(result["relative_error"], 1e-10)

    def test_a_few_corrections_solve_what_is_nearly_a_box(self):
        for seed in SEEDS:
            departure, most = random.Random(seed).choice([(1e-12, 1), (1e-6, 2), (2e-3, 4)])
            text = re.sub(r"^([acd]) = (.*)", rf"\1 = (\2) * (1 + {departure} * sin(40*x*y + 9*x))", box(seed), flags=re.MULTILINE)
            # An axis needs an unknown away from both ends, to tell a reaction from what the ends add.
            (self.folder / "p.ini").write_text(re.sub(r"^(n[xyz]) = [23]$", r"\1 = 5", text, flags=re.MULTILINE))
            with self.subTest(seed=seed):
                for result in self.document("bench -k fft/naive fft/simd auto -p p.ini -n 8 -t 1,3 --time call")["results"]:
                    self.assertIn(result["kernel"].split("/")[0], ["fft", "pscr"])
                    self.assertLessEqual(max(result["iterations"], result["call_iterations"] - 1), most, result["label"])
                    self.assertLess(result["relative_error"], 1e-6)

    def test_rounded_mesh_lines_keep_the_transforms_whichever_axis_is_stretched(self):
        (self.folder / "lines.txt").write_text("".join(f"{line / 21:.7f}\n" for line in range(22)))
        for stretched in "xyz":
            nodes = "".join(f"{axis}_nodes = {'t + t^3' if axis == stretched else 'file:lines.txt'}\n" for axis in "xyz")
            (self.folder / "p.ini").write_text(f"[domain]\ncentring = cells\n{nodes}[equation]\ns = sin(9*x*y + z)\n")
            result = self.result("-p p.ini -n 21")
            self.assertEqual((result["kernel"], result["iterations"]), ("fft/simd", 2))
            self.assertIn("rounding of its mesh lines", result["chosen_because"])

    def test_the_reason_names_what_kept_the_transforms_out(self):
        periodic = "[boundary]\nwest = periodic\n[equation]\ns = 1\n"
        for more, cause in [("diffusion = 1 + x*y", "more than one axis"), ("vx = 3", "convection"),
                            ("[domain]\nz = 0 1\ninside = x + y > 0.3", "not a full box")]:
            (self.folder / "p.ini").write_text(periodic + more)
            self.assertIn(cause, self.result("-p p.ini -n 12")["chosen_because"])

    def test_auto_takes_the_quicker_direct_solver(self):
        for problem, n, kernel in [("poisson", 96, "fft/simd"), ("poisson3d", 13, "fft/simd"), ("poisson", 331, "pscr/simd"),
                                   (ROOT / "data/problems/stretched.ini", 32, "pscr/simd")]:
            self.assertEqual(self.result("-p", problem, f"-n {n}")["kernel"], kernel)

    def test_it_preconditions_what_it_cannot_solve(self):
        smooth = ROOT / "data/problems/smooth.ini"
        self.assertEqual(self.result("-k fft -n 32 -p", smooth, code=1)["status"], "unsupported")
        coarse, fine = self.document("bench -k cg:precond=fft -n 32,128 -t 1 -p", smooth)["results"]
        self.assertLessEqual(fine["iterations"], min(coarse["iterations"] + 3, 40))


if __name__ == "__main__":
    unittest.main()
