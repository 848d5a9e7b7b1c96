"""The classic methods against theory, the cube, the mixed term, the heat equation, and the papers."""

import collections
import math
import shutil

from support import HSTAR, QUICK, SANITIZED, VIRTUAL_CLOCK, CommandTest, long_sweep, read_npy, strict_json


class Theory(CommandTest):
    clock = VIRTUAL_CLOCK

    @long_sweep
    def test_counts_grow_as_theory_says(self):
        exponents = {"jacobi": 2, "descent": 2, "sor": 1, "rbsor": 1, "richardson": 1, "cg": 1, "richardson:precond=factored": 0.5,
                     "richardson:precond=triangular": 0.5, "cg:precond=factored": 0.5, "cg:precond=triangular": 0.5,
                     "richardson:precond=laplace": 0, "adi": 0.2, "adi-dr": 0.2, "multigrid": 0}
        for sizes, kernels in [("12..48", list(exponents)[:2]), ("24..96", list(exponents)[2:])]:
            fits = self.document("bench -p poisson -t 1 -n", sizes, "-k", kernels)["fits"]
            for kernel, fit in zip(kernels, fits, strict=True):
                self.assertAlmostEqual(fit["exponent"], exponents[kernel], delta=0.17, msg=kernel)

    def test_predictions_stand_beside_the_counts(self):
        for kernel, within in [("jacobi", 0.05), ("sor:omega=1.5", 0.05), ("sor", 0.3), ("richardson:nu=16", 0.1), ("adi:shifts=pr,m=2", 0.15)]:
            result = self.result("-p square -n 24 -t 1 -k", kernel)
            self.assertAlmostEqual(result["predicted_iterations"] / result["iterations"], 1, delta=within, msg=kernel)
        self.assertIsNone(self.result("-k adi -p lshape -n 24")["predicted_iterations"])
        self.assertRegex(self.hstar("bench -k sor -p square -n 8,16 --verbose", QUICK).stdout, r"theory[\s\S]*iterations grow as n\^1\.0")

    def test_richardson_needs_its_stable_order(self):
        self.assertEqual(self.result("-k richardson:nu=512,order=natural -p square -n 100 -t 1", code=1)["status"], "diverged")
        self.assertLessEqual(self.result("-k richardson:nu=512 -p square -n 100 -t 1")["iterations"], 512)
        self.refused("solve -k richardson:nu=12 -p square -n 8", "power of 2")

    def test_preconditioners_work_on_a_masked_region(self):
        kernels = [f"{m}:precond={b}" for m in ("richardson", "cg") for b in ("factored", "triangular", "laplace")]
        results = self.document("bench -p lshape -t 1 -n", [48 if SANITIZED else 128], "-k", kernels)["results"]
        self.assertEqual({r["status"] for r in results}, {"converged"})
        self.assertLess(max(r["iterations"] for r in results), 70)

    def test_listed_shifts(self):
        eigenvalues = ":".join(str(4 * math.sin(k * math.pi / 12) ** 2) for k in range(1, 6))
        for method in ("adi/naive", "adi/blocked", "adi"):  # a shift at an eigenvalue removes its modes
            self.assertLess(self.result(f"-k {method}:rho={eigenvalues} -p poisson -n 6 --iterations 5")["error"], 1e-14)
        self.refused("solve -k adi:rho=1:0 -p square -n 8", "positive")
        self.refused("solve -k adi:rho=1,m=2 -p square -n 8", "rho")

    def test_douglas_rachford_damps_a_mode_by_its_formula(self):
        (self.folder / "p.ini").write_text("[solution]\ninitial = sin(pi*x)*sin(2*pi*y)\nexact = 0\n")
        h, v = (4 * math.sin(k * math.pi / 32) ** 2 for k in (1, 2))
        for variant in ("naive", "simd"):
            self.assertAlmostEqual(self.result(f"-k adi-dr/{variant}:rho=0.3 -p p.ini -n 16 --iterations 2")["error"],
                                   ((h * v + 0.09) / (h + 0.3) / (v + 0.3)) ** 2, 12)

    def test_the_cube(self):
        largest = 16 if SANITIZED else 30
        results = self.document(f"bench -p poisson3d -n 4,11,{largest} -t 2 -k adi-dr/naive adi-dr richardson rbsor cg adi")["results"]
        self.assertEqual([r["status"] for r in results], (["converged"] * 5 + ["unsupported"]) * 3)
        self.assertEqual(results[-2]["unknowns"], (largest - 1)**3)
        self.hstar("solve -k cg -p poisson3d -n 8 --save u.npy -o .", QUICK)
        u = read_npy(self.folder / "u.npy")
        self.assertEqual(len(u), 81)
        self.assertAlmostEqual(u[4 * 9 + 4][4], 1, delta=0.1)
        self.assertTrue(self.document("crossover -k adi-dr richardson -p poisson3d -t 1 -n", "5..10" if SANITIZED else "5..20")["verdicts"])
        self.refused("solve -k cg -p poisson3d -n 20000", "needs about")

    def test_the_mixed_term_is_of_second_order(self):
        # u = sin(x + 2y), and b changes sign.
        (self.folder / "p.ini").write_text("[equation]\nb = x - 0.5\ns = (5 + 4*(x - 0.5))*sin(x + 2*y) - 2*cos(x + 2*y)\n"
                                           "[boundary]\nall = dirichlet sin(x + 2*y)\n[solution]\nexact = sin(x + 2*y)\n")
        results = self.document("bench -p p.ini -n 18,36 -t 1 --tol 1e-11 -k sor richardson multigrid multigrid:coarsening=3 "
                                "multigrid/naive:smoother=line")["results"]
        for coarse, fine in zip(results[:5], results[5:], strict=True):
            self.assertAlmostEqual(coarse["error"] / fine["error"], 4, delta=0.4, msg=coarse["label"])
            self.assertAlmostEqual(fine["error"], results[5]["error"], 8)
        self.assertIn("mixed", self.result("-k adi -p p.ini -n 8", code=1)["reason"])
        (self.folder / "p.ini").write_text("[equation]\nb = 1\n")
        self.refused("solve -k sor -p p.ini -n 8", "line 2", "below a c")


class Heat(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_three_ways_reach_one_accuracy(self):
        document = strict_json(self.hstar("heat -n 7,14 -t 1 -k adi/naive adi/blocked adi --tol 2e-3 --no-pin --format json -o .").stdout)
        results = {r["kernel"]: r for r in document["results"] if r["n"] == 14}
        self.assertEqual(list(results), ["adi/naive", "adi/blocked", "adi/simd", "explicit", "implicit-sor"])
        self.assertLessEqual(max(r["error"] for r in results.values()), 2e-3)
        self.assertEqual(results["adi/naive"]["steps"], results["adi/simd"]["steps"])
        self.assertGreaterEqual(results["explicit"]["steps"], 4 * 14**2 / 2)
        self.assertLess(5 * results["adi/simd"]["normalized_iterations"], results["explicit"]["normalized_iterations"])
        self.assertIn("implicit-sor", (self.folder / "time.svg").read_text())
        self.assertIn("at t = 0.5", (self.folder / "solution.svg").read_text())
        self.assertRegex(self.hstar("report . --format table").stdout, r"error[\s\S]*e-03")
        self.refused("heat -n 8 -k sor", "variants of adi")


class Reproduce(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_the_papers_from_a_copy_of_the_program_alone(self):
        alone = shutil.copy(HSTAR, self.folder)
        document = strict_json(self.hstar("reproduce --format json -o out", executable=alone).stdout)
        counts = collections.Counter((check["experiment"], check["verdict"]) for check in document["checks"])
        self.assertEqual(counts, {("adi-1962", "agrees"): 393,
                                  ("adi-1962", "known-difference"): 59,
                                  ("heat-1955", "agrees"): 6,
                                  ("heat-1955", "known-difference"): 2,
                                  ("iadi-1966", "agrees"): 82,
                                  ("iadi-1966", "known-difference"): 30,
                                  ("gary-1967", "agrees"): 93,
                                  ("gary-1967", "known-difference"): 3,
                                  ("fedorenko", "agrees"): 11})
        for check in document["checks"]:
            self.assertEqual(check["verdict"] == "known-difference", bool(check["reason"]), check)
        for graph in document["graphs"]:
            drawn = (self.folder / "out" / f"{graph['name']}.svg").read_text()
            self.assertIn(graph["x"], drawn)
            self.assertIn(graph["paper"], drawn)
            self.assertEqual("h* = 1/" in drawn, "normalized" in graph["name"])
        self.hstar("report out")
        page = (self.folder / "out/report.html").read_text()
        self.assertLess(page.index("Of 679 published figures, 585 agree"), page.index("<figure"))

    def test_the_rows_come_on_request(self):
        experiment, figures = ("heat-1955", 8) if SANITIZED else ("gary-1967", 96)
        summary, rows = (self.hstar("reproduce", experiment, more).stdout for more in ["", "--all-rows"])
        self.assertLess(summary.count("\n"), 8)
        self.assertEqual(rows.count(experiment), 1 + figures)

    def test_a_figure_that_differs_fails(self):
        program = self.folder / "altered"
        with open(HSTAR, "rb") as original:
            program.write_bytes(original.read().replace(b"heat run,0.0042,", b"heat run,0.0052,"))
        program.chmod(0o755)
        self.assertRegex(self.hstar("reproduce heat-1955", code=1, executable=program).stdout, r"0\.0052 .* differs")
        self.refused("reproduce heat-1956", "'heat-1955'")
