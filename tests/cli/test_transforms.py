"""The transform solver on every kind of box, held to the residual of the assembled operator."""

import os
import random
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
