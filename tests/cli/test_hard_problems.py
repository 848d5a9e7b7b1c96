"""The problems in tests/problems. Their values are from a sparse LU solve or an exact solution."""

import math

from support import BRIEF, PLUGINS, ROOT, VIRTUAL_CLOCK, CommandTest, read_npy

HARD = ROOT / "tests/problems"


def highest(u):
    return max(map(max, u))


def lowest(u):
    return min(map(min, u))


def at(j, i):
    return lambda u: u[j][i]


# Problem, n, kernels beside auto, and values with the unit of their last digit.
VALUES = [
    ("wall-stretched", 64, ["multigrid"], [(at(60, 32), 1.0853, 1e-4), (at(62, 32), 0.906, 1e-3)]),
    ("penalty-electrode", 64, ["multigrid", "cg"], [(at(32, 28), 0.7966, 1e-4), (at(29, 25), 0.952, 1e-3)]),
    ("robin-patch", 64, ["multigrid", "cg", "adi"], [(at(0, 49), 0.646, 1e-3), (at(1, 32), 0.963, 1e-3), (at(1, 24), 0.8326, 1e-4)]),
    ("layers", 64, ["multigrid"], [(at(9, 24), 0.75, 2e-6), (at(40, 40), 0.5, 2e-6)]),
    ("offset", 64, ["multigrid", "adi", "cg"], [(at(5, 16), 101325.0075, 2e-8)]),
    ("ocean", 256, ["multigrid", "multigrid/naive", "cg:precond=multigrid"], [(highest, 101.32, 1e-2)]),
    ("small-sink", 64, ["multigrid", "multigrid/naive"], [(lowest, 627.42, 1e-2), (highest, 627.45, 1e-2)]),
    ("floating-metal", 64, ["multigrid"], [(highest, 0.0633291, 2e-7)]),
    ("chip", 64, ["multigrid"], [(lowest, 309.2308, 1e-4), (highest, 309.2365, 1e-4)]),
    ("bubbles", 64, ["multigrid", "cg:precond=rbsor"], [(highest, 46.1119, 2e-4)]),
    ("checkerboard", 256, ["cg:precond=multigrid"], [(highest, 0.00210472, 1e-8)]),
    ("spiral", 64, [], [(highest, 105.17, 1e-2)]),
]


class Answers(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_known_values(self):
        for name, n, kernels, values in VALUES:
            for kernel in ["auto", *kernels]:
                with self.subTest(name=name, kernel=kernel):
                    result = self.result("-k", kernel, "-p", HARD / f"{name}.ini", f"-n {n} --save u.npy --force")
                    self.assertLessEqual(result["relative_error"], 1e-6)
                    u = read_npy(self.folder / "u.npy")
                    for find, value, unit in values:
                        self.assertAlmostEqual(find(u), value, delta=0.6 * unit)

    def test_auto_takes_few_iterations(self):
        paths = sorted(HARD.glob("*.ini"))
        self.assertGreaterEqual(len(paths), len(VALUES))
        for path in paths:
            for n in [64] if BRIEF else [64, 257]:
                with self.subTest(problem=path.name, n=n):
                    result = self.result("-p", path, f"-n {n}")
                    self.assertEqual(result["label"], "auto")
                    self.assertLessEqual(max(result["iterations"], result["call_iterations"]), 30)

    def test_pairing_in_bands_costs_amg_no_iterations(self):
        """One sweep over all the nodes gives 16, and bands that begin in the middle of a row give 24."""
        self.assertLessEqual(self.result("-k amg -n 400 -p", ROOT / "data/problems/smooth.ini")["iterations"], 18)

    def test_the_residual_alone_passes_a_wrong_answer(self):
        result = self.result("-k cg -p", HARD / "penalty-electrode.ini", "-n 64 --stop residual")
        self.assertEqual((result["status"], result["iterations"], result["call_iterations"]), ("converged", 1, 1))
        self.assertGreater(result["relative_error"], 0.9)

    def test_a_right_answer_is_converged_where_rounding_holds_the_residual_up(self):
        result = self.result("-k multigrid -p", HARD / "floating-metal.ini", "-n 64")
        self.assertGreater(result["residual"], result["tolerance"])

    def test_rounding_is_blamed_only_where_it_is_the_cause(self):
        result = self.result("-k adi -p", HARD / "chip.ini", "-n 64", code=1)
        self.assertEqual(result["status"], "stalled")
        self.assertNotIn("rounding", result["reason"])
        self.assertIn("rounding", self.result("-p", HARD / "spiral.ini", "-n 24 --tol 1e-30", code=1)["reason"])

    def test_a_failed_solve_saves_its_last_iterate_on_request(self):
        solve = ["solve -k adi -p", HARD / "chip.ini", "-n 64 --save u.npy"]
        self.assertIn("--last-iterate", self.hstar(*solve, code=1).stderr)
        self.assertFalse((self.folder / "u.npy").exists())
        self.assertIn("not the solution", self.hstar(*solve, "--last-iterate", code=1).stderr)
        self.assertAlmostEqual(highest(read_npy(self.folder / "u.npy")), 309.2365, delta=1e-3)


class Auto(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_it_names_its_kernel_and_its_reason(self):
        for problem, kernel, reason in [("lshape", "multigrid/simd", "Poisson"), (HARD / "pores.ini", "ccmg/simd", "variable"),
                                        (HARD / "tilted.ini", "cg/", "negative")]:
            result = self.result("-p", problem, "-n 96")
            self.assertTrue(result["kernel"].startswith(kernel), result["kernel"])
            self.assertIn(reason, result["chosen_because"])
        self.assertIn("chose it because", self.hstar("solve -p square -n 8").stdout)

    def test_it_changes_to_a_more_robust_method(self):
        # Coarse meshes miss this one fixed node.
        (self.folder / "p.ini").write_text("[domain]\ninside = abs(x - 65/128) + abs(y - 65/128) > 0.001\n[equation]\ns = 1\n")
        result = self.result("-p p.ini -n 128")
        self.assertEqual(result["kernel"], "ccmg/simd")
        self.assertIn("too slowly", result["chosen_because"])


class KrylovSteps(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_they_speed_up_a_method_that_crawls(self):
        alone, wrapped = self.document("bench -k multigrid cg:precond=multigrid -p", HARD / "rotated.ini", "-n 64")["results"]
        self.assertLess(4 * wrapped["iterations"], alone["iterations"])
        self.assertEqual(wrapped["preconditioner"], "multigrid/simd")

    def test_a_direct_solve_needs_one_step(self):
        self.assertEqual(self.result("-k cg:precond=adi,precond.m=30 -p poisson -n 32")["iterations"], 1)

    def test_two_colours_halve_the_steps_of_plain_cg(self):
        plain, wrapped = self.document("bench -k cg cg:precond=rbsor -p square -n 80")["results"]
        self.assertAlmostEqual(wrapped["iterations"] / plain["iterations"], 0.5, delta=0.1)

    def test_nested_parameters_reach_the_inner_method(self):
        result = self.result("-k cg:precond.pre=3,precond=multigrid/naive,precond.cycle=w -p lshape -n 40")
        self.assertEqual({key: result["parameters"][key] for key in ["precond", "precond.pre", "precond.cycle"]},
                         {"precond": "multigrid/naive", "precond.pre": 3, "precond.cycle": "w"})
        again = self.result("-k", result["label"], "-p lshape -n 40")
        self.assertTrue(math.isclose(again["error"], result["error"], rel_tol=1e-6))

    def test_plug_ins_of_version_2_only(self):
        wrapped = "-k cg:precond=simple -p lshape -n 30 --plugin"
        self.assertEqual(self.result(wrapped, PLUGINS / "simple.so")["status"], "converged")
        self.assertIn("version 2", self.result(wrapped, PLUGINS / "1cae845/simple.so", code=1)["reason"])

    def test_bad_nesting_is_refused(self):
        for kernel, cause in [("cg:precond=multigird", "multigrid"), ("cg:precond.pre=1", "needs precond"),
                              ("cg:precond=laplace,precond.m=1", "needs precond"), ("cg:precond=multigrid,pre=1", "precond.NAME"),
                              ("cg:precond=multigrid,precond.nope=1", "no parameter 'nope'"), ("cg:precond=stream", "solves nothing"),
                              ("cg:precond=adi,precond=sor", "one precond"), ("cg:precond=auto", "no preconditioner"), ("auto:m=1", "no parameters")]:
            self.refused(f"solve -k {kernel} -p square -n 8", cause)
