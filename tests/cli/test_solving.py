"""What solve, bench and crossover find."""

import csv
import io
import os
import subprocess
import unittest

from support import HSTAR, NO_BUDGET, PINNED, QUICK, SANITIZED, TICK, VIRTUAL_CLOCK, WALL_CLOCK, WHOLE_SEARCH, CommandTest, environment, long_sweep, read_npy

PROBLEMS = ["square", "hole", "cross", "lshape", "triangle", "poisson"]


class Solve(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_published_counts(self):
        for kernel, count in [("adi:shifts=pr,m=1", 91), ("adi:shifts=wachspress,m=5", 14),
                              ("iadi:shifts=pr,m=1", 57), ("sor:omega=1.86", 117)]:
            result = self.result("-k", kernel, "-p square -n 40", env=WALL_CLOCK)
            self.assertEqual((result["status"], result["iterations"]), ("converged", count))
            self.assertLess(result["error"], 1e-6)
            self.assertTrue(0 < result["seconds_low"] <= result["seconds"] <= result["seconds_high"])

    def test_two_line_chebyshev_counts_of_a_separate_implementation(self):
        for problem, counts in {"square": [13, 26, 50, 98], "hole": [7, 12, 23, 45], "cross": [12, 23, 45, 89],
                                "lshape": [9, 18, 36, 71], "triangle": [8, 16, 32, 63]}.items():
            results = self.document("bench -k cheb2/naive -n 10..80 -t 1 -p", problem)["results"]
            self.assertEqual([r["iterations"] for r in results], counts, problem)

    @long_sweep
    def test_every_solver_converges_everywhere_with_its_defaults(self):
        kernels = [f"{m}/{v}" for m in ("adi", "iadi", "rbsor") for v in ("naive", "blocked", "simd")]
        for problem in PROBLEMS:
            results = self.document("bench -n 4,5,23,100 -t 3 -p", problem, "-k", kernels,
                                    "cheb2/naive cheb2 sor multigrid/naive multigrid adi-dr adi-dr/naive cg richardson")["results"]
            self.assertEqual([r["status"] for r in results], ["converged"] * 4 * 18)

    def test_failures_to_converge(self):
        for arguments, status, most in [("-k iadi:shifts=wachspress,m=2 -p square -n 80", "diverged", 200),
                                        ("-k adi -p poisson -n 64 --tol 1e-20", "stalled", 1000),
                                        ("-k rbsor -p poisson -n 64 --tol 1e-20", "stalled", 3000)]:
            result = self.result(arguments, code=1)
            self.assertEqual((result["status"], result["seconds"]), (status, None))
            self.assertLess(result["iterations"], most)

    def test_a_count_ends_with_the_first_iteration_beyond_its_budget(self):
        result = self.result(f"-k sor:omega=1 -p square -n 40 --budget {50.5 * TICK}", code=1)
        self.assertEqual((result["status"], result["seconds"], result["iterations"]), ("over-budget", None, 51))

    def test_slow_convergence_is_not_a_stall(self):
        self.assertGreater(self.result("-k rbsor:omega=1 -p square -n 100 -t 1")["iterations"], 10000)

    def test_a_sweep_goes_on_past_a_failure(self):
        results = self.document("bench -k iadi:shifts=wachspress,m=2 adi -p square -n 80,90")["results"]
        self.assertEqual([r["status"] for r in results], ["diverged", "converged"] * 2)

    @long_sweep
    def test_multigrid_cycles_hardly_grow(self):
        for problem in PROBLEMS:
            counts = [r["iterations"] for r in self.document("bench -k multigrid -n 128,1000,1023,1024 -p", problem)["results"]]
            self.assertLessEqual(max(counts), 1.5 * counts[0], problem)

    def test_only_a_region_that_is_not_convex_gets_the_f_cycle(self):
        disc = "(x - 0.5)^2 + (y - 0.5)^2"
        convex = ["x + y < 1", "0.37 * x + y < 0.71", f"{disc} < 0.2", "abs(x - y) < 0.1", "x < 0.63 && y > 0.21"]
        dented = ["x < 0.5 || y < 0.5", "x > 0.9 || y > 0.1", "x^2 + y^2 > 0.5", f"{disc} > 0.001", "abs(y - 0.5) > 0.1",
                  "x < 0.5 || abs(y - 0.37) > 0.01", "y < 0.5 || abs(x - 0.37) > 0.01"]
        for inside in convex + dented:
            (self.folder / "region.ini").write_text(f"[domain]\ninside = {inside}\n[equation]\ns = 1\n")
            results = self.document("bench -k multigrid -p region.ini -n 61,100 -t 1")["results"]
            self.assertEqual([r["parameters"]["cycle"] for r in results], ["v" if inside in convex else "full"] * 2, inside)

    def test_the_saved_mesh_is_the_solution(self):
        self.hstar("solve -k rbsor -p triangle -n 6 --iterations 1 --save u.npy", QUICK)
        self.hstar("solve -k rbsor -p triangle -n 6 --iterations 1 --save u.csv", QUICK)
        u = read_npy(self.folder / "u.npy")
        self.assertEqual([[value != 0 for value in row] for row in u],
                         [[i > 0 and j > 0 and i + j < 6 for i in range(7)] for j in range(7)])
        self.assertEqual([tuple(map(float, row)) for row in csv.reader((self.folder / "u.csv").read_text().splitlines())], u)
        self.hstar("solve -k multigrid -p poisson -n 32 --save p.npy", QUICK)
        noise = [value - 16 * i * (32 - i) * j * (32 - j) / 32**4
                 for j, row in enumerate(read_npy(self.folder / "p.npy")) for i, value in enumerate(row)]
        self.assertTrue(0.099 < max(map(abs, noise)) <= 0.1 + 1e-8)

    def test_costs(self):
        def cost(model, kernel="adi"):
            result = self.result("-p square -n 40 -k", kernel, "--cost", model)
            return result["normalized_iterations"] and result["normalized_iterations"] / result["iterations"]
        self.assertAlmostEqual(cost("flops"), 16 / 7)
        self.assertAlmostEqual(cost("flops", "rbsor"), 1)
        self.assertAlmostEqual(cost("classic"), 2.05)
        self.assertIsNone(cost("classic", "iadi"))
        # On the virtual clock a solve takes one tick, and so do the 16 sweeps that it is measured against.
        self.assertAlmostEqual(self.result("-k adi -p square -n 40 --cost measured")["normalized_iterations"], 16)
        levels = sum((40 // 2**depth - (depth < 4)) ** 2 for depth in range(6)) / 39**2
        self.assertAlmostEqual(cost("flops", "multigrid:cycle=v,pre=1,post=1"), levels * (14 + 11.5) / 7)

    def test_csv_and_json_hold_the_same_run(self):
        document = self.document("bench -k adi:shifts=pr,m=2 stream -p hole -n 8..32 --iterations 3 -t 1,2 -o out --plots none", env=WALL_CLOCK)
        rows = list(csv.DictReader(io.StringIO((self.folder / "out/results.csv").read_text())))
        self.assertEqual([(r["label"], int(r["n"]), int(r["threads"]), float(r["seconds"]), r["status"]) for r in rows],
                         [(r["label"], r["n"], r["threads"], r["seconds"], "fixed") for r in document["results"]])
        self.assertEqual(len(rows), 12)
        self.assertEqual([c["threads"] for c in document["machine"]["ceilings"]], [1, 2])

    def test_threads_are_pinned_unless_somebody_else_did(self):
        cpu = max(os.sched_getaffinity(0))
        document = self.document("bench -k adi/naive -p square -n 8", env=PINNED, preexec_fn=lambda: os.sched_setaffinity(0, {cpu}))
        self.assertEqual((document["machine"]["pinned_by"], document["results"][0]["cpus"]), ("hstar", [cpu]))
        self.assertIn("one core", self.hstar("bench -k adi/naive -p square -n 100 -t 2", QUICK, env=PINNED,
                                             preexec_fn=lambda: os.sched_setaffinity(0, {cpu})).stderr)
        document = self.document("bench -k adi/naive -p square -n 8 -t 1", env={**PINNED, "OMP_PLACES": f"{{{cpu}}}"})
        self.assertEqual((document["machine"]["pinned_by"], document["results"][0]["cpus"]), ("OMP_PLACES", [cpu]))

    def test_fewer_threads_than_asked_for_still_solve(self):
        results = self.document("bench -k adi iadi rbsor cheb2 multigrid -p lshape -n 300 -t 5", env={"OMP_THREAD_LIMIT": "2"})["results"]
        self.assertEqual({r["status"] for r in results}, {"converged"})

    def test_the_instruction_set_can_be_forced(self):
        self.assertEqual(self.result("-k adi -p square -n 8", env={"HSTAR_ISA": "generic"})["isa"], "generic")

    @unittest.skipIf(SANITIZED, "the sanitizer has memory of its own")
    def test_peak_memory_is_under_seven_meshes(self):
        run = subprocess.Popen([HSTAR, *"solve -k adi/simd -p poisson -n 4096".split()], stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL, env=environment(self.clock))
        _, run.returncode, usage = os.wait4(run.pid, 0)
        self.assertEqual(run.returncode, 0)
        self.assertLess(usage.ru_maxrss * 1024, 7 * 8 * 4097**2)


class Crossover(CommandTest):
    clock = VIRTUAL_CLOCK

    @long_sweep
    def test_the_classic_crossovers(self):
        for problem, low, high in [("square", 4, 10), ("cross", 20, 30), ("lshape", 30, 40), ("triangle", 30, 40), ("hole", 60, 80)]:
            document = self.document("crossover -k cheb2 -k adi --cost classic -t 1 -n 5..100/2 -p", problem, WHOLE_SEARCH, NO_BUDGET)
            found = [c for c in document["crossovers"] if c["by"] == "normalized"]
            self.assertEqual((found[-1]["coarse"], found[-1]["fine"]), ("cheb2/simd", "adi/simd"))
            for crossing in found:
                self.assertTrue(crossing["n_low"] <= 1 / crossing["h_star"] <= crossing["n_high"])
                # On hole the counts trade places seven times from n = 53 to 67.
                early = problem == "hole" and crossing is not found[-1]
                self.assertTrue((50 if early else low) <= 1 / crossing["h_star"] <= high, (problem, crossing))

    def test_open_parameters_are_optimised_and_given_ones_kept(self):
        results = self.document("crossover -k adi adi:shifts=pr,m=1 -p square -n 10,20,40,80 -t 1", WHOLE_SEARCH)["results"]
        counts = {(r["label"], r["n"]): r["iterations"] for r in results}
        for n, best_known in [(10, 7), (20, 9), (40, 11), (80, 13)]:
            self.assertLessEqual(counts["adi/simd", n], best_known)
        self.assertEqual({r["parameters"]["m"] for r in results if ":" in r["label"]}, {1})

    def test_the_table_ends_in_plain_words(self):
        lines = self.hstar("crossover -k cheb2 adi -p lshape --cost classic -n 16..64 -t 1 --verbose", WHOLE_SEARCH, QUICK).stdout.splitlines()
        self.assertRegex(lines[-2], r"^By normalized iterations on 1 thread: from n = 16 to 3\d use cheb2/simd, .*; from n = 3\d to 64 use adi/simd")
        self.assertRegex(lines[-1], r"^By machine time on 1 thread: ")
