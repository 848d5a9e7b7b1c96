"""The time of a whole call, and --time."""

import csv
import ctypes
import io
import json
import statistics
import unittest
from pathlib import Path

from support import HSTAR, PLUGINS, ROOT, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, WALL_CLOCK, CommandTest, known_times, long_sweep, strict_json, svg_text

SWEEP = "-k multigrid adi -p lshape -n 8,24 -t 1,2 --no-ceilings"


class Calls(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_every_solver_has_both_calls_and_a_table_shows_them(self):
        results = self.document("bench", SWEEP, "-o out --plots none", env=WALL_CLOCK)["results"]
        for result in results:
            self.assertGreater(min(result["call_seconds"], result["first_call_seconds"], result["call_iterations"]), 0)
            self.assertEqual((result["time"], result["call_reason"]), ("iterations", None))
        self.assertRegex(self.hstar("report out --format table --verbose").stdout, r"time +95% +set-up +call +first call ")
        rows = list(csv.DictReader(io.StringIO((self.folder / "out/results.csv").read_text())))
        self.assertEqual([float(row["call_seconds"]) for row in rows], [r["call_seconds"] for r in results])

    def test_calls_and_their_phases_take_the_known_times(self):
        """The times are those of `phased` in tests/doubles/scripted.c. Loading takes the right side and the start."""
        known = {"assemble": 0, "choose": 3e-3, "set_up": 50e-3, "load": 90e-6, "iterate": 500e-6, "test": 0, "store": 110e-6}
        for time, noise, within in [("iterations", 0, 1e-3), ("call", 0, 1e-3), ("first-call", 0, 1e-3), ("first-call", 0.1, 0.05)]:
            with self.subTest(time=time, noise=noise):
                done = self.hstar("bench -k phased -p square -n 11 -t 1 --iterations 10 --sample-time 10 --format json --time", time,
                                  SCRIPTED, env=known_times(noise=noise))
                (result,) = strict_json(done.stdout)["results"]
                found = result["first_call_phases"]
                self.assertEqual(list(found), list(known))
                self.assertAlmostEqual(sum(found.values()) / result["first_call_seconds"], 1, places=9)
                totals = {"seconds": known["iterate"], "setup_seconds": known["choose"] + known["set_up"],
                          "call_seconds": known["load"] + known["iterate"] + known["store"], "first_call_seconds": sum(known.values())}
                for name, seconds in {**known, **totals}.items():
                    self.assertAlmostEqual({**found, **result}[name], seconds, delta=within * seconds + 1e-7, msg=name)
                key = {"iterations": "", "call": "call_", "first-call": "first_call_"}[time]
                self.assertAlmostEqual(result[key + "seconds"], statistics.median(result[key + "samples"]), delta=1e-12)

    def test_a_stopping_test_is_no_part_of_the_iterations(self):
        """Each test takes u from the kernel, which costs 110 us, and an iteration costs 0.5 us for each unknown."""
        result = self.result("-k phased -p square -n 21 -t 1", SCRIPTED, env=known_times(noise=0))
        phases = result["first_call_phases"]
        self.assertAlmostEqual(phases["iterate"], result["call_iterations"] * 400 * 0.5e-6, delta=1e-7)
        self.assertGreater(phases["test"], 110e-6)

    def test_a_first_call_of_a_built_in_kernel_goes_through_every_phase(self):
        for time in ["iterations", "first-call"]:
            results = self.document("bench -k auto rbsor cg:precond=amg -n 30 -t 1,2 --time", time, "-p", ROOT / "data/problems/reactor.ini")["results"]
            self.assertEqual([min(result["first_call_phases"].values()) > 0 for result in results], 6 * [True])

    def test_a_first_call_without_phases_is_no_baseline(self):
        new = self.document("bench", SWEEP, "--time first-call -o new --plots none")
        for result in new["results"]:
            del result["first_call_phases"]
            result["first_call_samples"] = [seconds / 3 for seconds in result["first_call_samples"]]
            for end in ["", "_low", "_high"]:
                result["first_call_seconds" + end] /= 3
        self.store("old", new)
        self.assertIn("left the assembly out", self.hstar("compare old new --fail-if-slower 5%").stdout)

    def test_a_count_that_is_owed_to_the_papers_start_is_suspect(self):
        largest = 72 if SANITIZED else 200
        for problem in ["square", "lshape"]:
            results = self.document(f"bench -k amg multigrid adi cg rbsor auto -n 8,40,{largest} -t 1 -p", problem)["results"]
            self.assertEqual({r["label"] for r in results if r["suspect"]}, {"amg/simd"})
            self.assertIn("constant start", next(r["suspect"] for r in results if (r["label"], r["n"]) == ("amg/simd", largest)))
        self.assertIsNone(self.result("-k amg -p poisson -n 40")["suspect"])

    def test_a_row_names_the_code_that_ran(self):
        result = self.result("-k multigrid:pre=1,post=1 -p poisson3d -n 8")
        self.assertEqual((result["label"], result["kernel"], result["parameters"]["sweeps"]), ("multigrid/simd:pre=1,post=1", "amg/simd", 1))
        for settings in ["omega=0.7", "cycle=w", "pre=1,post=3", "pre=0"]:
            self.assertEqual(self.result(f"-k multigrid:{settings} -p poisson3d -n 8", code=1)["status"], "unsupported")

    @long_sweep
    def test_each_parameter_acts_or_is_refused(self):
        trials = {"multigrid": ["cycle=v cycle=w", "pre=1 pre=3", "post=1 post=3", "omega=0.7 omega=1.1"],
                  "amg": ["sweeps=1 sweeps=2", "weight=1 weight=1.5"], "ccmg": ["sweeps=1 sweeps=2", "levels=1 levels=2", "steps=1 steps=2"],
                  "rbsor": ["omega=1 omega=1.5"], "line-sor": ["omega=1 omega=1.5", "along=x along=y", "lines=1 lines=2"],
                  "adi": ["m=2 m=5", "shifts=pr shifts=wachspress"], "adi-dr": ["m=2 m=5"], "richardson": ["nu=4 nu=8"]}
        kernels = [f"{method}:{setting}" for method, pairs in trials.items() for pair in pairs for setting in pair.split()]
        acted = set()
        for problem in ["poisson", "poisson3d", ROOT / "data/problems/smooth.ini", ROOT / "data/problems/advanced/periodic-channel.ini"]:
            results = self.document("bench -n 18 -t 1 --iterations 3 -k", kernels, "-p", problem)["results"]
            for kernel, one, other in zip(kernels[::2], results[::2], results[1::2], strict=True):
                if "unsupported" not in (one["status"], other["status"]):
                    self.assertNotEqual(one["residual"], other["residual"], (problem, one["label"]))
                    acted.add(kernel)
        self.assertEqual(acted, set(kernels[::2]))

    def test_a_yardstick_and_a_failure_have_none(self):
        for arguments, code in [("-k stream --iterations 3", 0), ("-k jacobi:tau=3", 1)]:
            result = self.result(arguments, "-p square -n 8", code=code)
            self.assertEqual([result[key] for key in ["call_seconds", "first_call_seconds", "call_iterations"]], 3 * [None])

    def test_the_chosen_time_is_sampled_compared_and_drawn(self):
        for time, key, words in [("call", "call_", "a later call"), ("first-call", "first_call_", "a first call")]:
            document = self.document("crossover", SWEEP, "--time", time, "-o", time)
            for result in document["results"]:
                self.assertGreaterEqual(len(result[key + "samples"]), 6)
                self.assertAlmostEqual(result[key + "seconds"], statistics.median(result[key + "samples"]), delta=1e-12)
                self.assertAlmostEqual(result["seconds"], statistics.median(result["samples"]), delta=1e-12)
            self.assertIn(words, svg_text(self.folder / time / "time-t1.svg"))
            # Made-up times, by which the iterations and the calls disagree.
            for result in document["results"]:
                for end in ["", "_low", "_high"]:
                    result["seconds" + end], result[key + "seconds" + end] = (1, 9) if "adi" in result["label"] else (2, 3)
            lines = [{**document, "results": [], "pairs": []}, *document["results"]]
            (self.folder / time / "journal.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
            reopened = strict_json(self.hstar("report --format json", time).stdout)
            self.assertEqual({pair["leader"] for pair in reopened["pairs"] if pair["by"] == "time"}, {"multigrid/simd"})
        self.refused("compare call first-call", "--time call", "--time first-call")

    def test_what_does_not_go_together_is_refused(self):
        self.refused(f"bench {SWEEP} --time call --include-setup", "--time first-call includes")
        self.refused("bench -k stream -p square -n 8 --iterations 2 --time call", "no call")
        self.refused(f"bench {SWEEP} --time wall", "iterations|call|first-call")

    def test_a_long_fixed_count_is_timed_in_its_call_and_saved(self):
        """Version 1 loses its state with each right side, which makes it the hard case."""
        for name, kernel in [("once", "ssor"), ("apart", "ssor --time call")]:
            result = self.result(f"-k {kernel} -p poisson -n 96 --iterations 150 --save {name}.csv --plugin", PLUGINS / "1cae845/advanced.so")
            self.assertEqual((result["status"], result["call_iterations"]), ("fixed", 150))
        self.assertEqual((self.folder / "once.csv").read_text(), (self.folder / "apart.csv").read_text())

    @unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
    def test_a_call_takes_the_iterations_that_the_library_does(self):
        library = ctypes.CDLL(str(Path(HSTAR).parent / "kernels/libhstar.so"))
        library.hstar_solver_new.restype = ctypes.c_void_p
        n, mesh = 40, ctypes.c_double * 41 ** 2
        (self.folder / "p.ini").write_text("[equation]\na = 1 + x\ns = y\n[boundary]\nwest = neumann 0\n")
        for kernel in ["multigrid", "adi", "rbsor", "cg"]:
            solver = ctypes.c_void_p(library.hstar_solver_new(*2 * [ctypes.c_size_t(n)], *2 * [ctypes.c_double(1 / n)]))
            a = mesh(*(1 + at % (n + 1) / n for at in range((n + 1) ** 2)))
            library.hstar_solver_set_kernel(solver, kernel.encode())
            library.hstar_solver_set_coefficients(solver, a, None, None)
            library.hstar_solver_set_insulated(solver, 1)
            self.assertEqual(library.hstar_solver_solve(solver, mesh(*(at // (n + 1) / n for at in range((n + 1) ** 2))), mesh()), 0)
            result = self.result(f"-k {kernel} -p p.ini -n {n}")
            self.assertAlmostEqual(result["call_iterations"], library.hstar_solver_iterations(solver), delta=result["iterations"] // 50)
            self.assertLessEqual(result["call_iterations"], 1.25 * result["iterations"])
            library.hstar_solver_free(solver)
