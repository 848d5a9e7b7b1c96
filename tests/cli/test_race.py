"""hstar race."""

import math
import shlex
import subprocess
import unittest

import numpy as np

from support import LIBRARY, QUICK, ROOT, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, CommandTest, known_times, read_npy, svg_text


class Race(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_every_kernel_that_takes_the_problem_is_ranked_or_dropped(self):
        (self.folder / "it's mine.ini").write_text((ROOT / "tests/problems/layers.ini").read_text())
        text = self.hstar("race -n 96 -t 1 --verbose -o out --save u.npy -p", self.folder / "it's mine.ini", QUICK).stdout
        document = self.saved("out")
        (race,) = document["races"]
        times = [entry["call_seconds"] for entry in race["ranking"]]
        self.assertEqual(times, sorted(times))
        self.assertEqual(race["winner"], race["ranking"][0]["label"])
        seen = {entry["label"] for entry in document["results"] + document["dropped"]}
        self.assertLessEqual({"amg/simd", "multigrid/naive", "adi/simd", "jacobi/naive", "cg/naive", "sor/naive"}, seen)
        self.assertIn("adi/blocked", seen)
        self.assertFalse({"fft/fftw", "stream/simd"} & seen)
        self.assertIn("jacobi/naive", [entry["label"] for entry in document["dropped"]])
        self.assertAlmostEqual(read_npy(self.folder / "u.npy")[9][36], 0.75, delta=1e-6)
        for part in [race["command"], race["library_line"], "|#", "first call"]:
            self.assertIn(part, text)
        self.assertEqual(self.result(shlex.split(race["command"])[2:])["label"], race["winner"])
        self.assertIn(race["winner"], svg_text(self.folder / "out/race.svg"))
        self.hstar("report out")
        self.assertIn(f"use {race['winner']}", (self.folder / "out/report.html").read_text())

    def test_a_dear_set_up_pays_from_where_the_totals_cross(self):
        """`phased` of tests/doubles/scripted.c takes 53 ms to set up, and then half as long as `steady` to iterate."""
        races = self.document("race -k steady phased -p square -n 41,81 -t 1", SCRIPTED, env=known_times(noise=0))["races"]
        self.assertEqual(len(races), 2)
        for race in races:
            dear, cheap = race["ranking"]
            self.assertEqual((race["winner"], race["first_call_winner"]), ("phased/plugin", "steady/plugin"))
            self.assertEqual((dear["label"], cheap["pays_from_solves"]), ("phased/plugin", None))
            saving = cheap["call_seconds"] - dear["call_seconds"]
            self.assertEqual(dear["pays_from_solves"], math.ceil(53e-3 / saving))

    def test_no_winner_is_a_failure(self):
        done = self.hstar("race -k adi -p poisson3d -n 8 --save u.npy", code=1)
        self.assertIn("no kernel converged", done.stdout)
        self.assertFalse((self.folder / "u.npy").exists())
        self.refused("race -p square -n 8,16 --save u.npy", "one size")


@unittest.skipIf(SANITIZED, "the program is not built with the sanitizer")
class WinnersProgram(CommandTest):
    clock = VIRTUAL_CLOCK

    def run_program(self, source, *arguments):
        subprocess.run(["cc", "-std=c11", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/kernels/include", source, LIBRARY,
                        f"-Wl,-rpath,{LIBRARY.parent}", "-o", "winner"], cwd=self.folder, check=True)
        return subprocess.check_output(["./winner", *arguments], cwd=self.folder, text=True)

    def test_it_gets_the_same_answer_on_each_example(self):
        extras = ["[domain]\nx = 0 2\ny = 0 1\n[equation]\na = 12\nc = 3\ns = x\n",
                  "[domain]\ninside = (x - 0.5)^2 + (y - 0.5)^2 < 0.2\n[equation]\ns = 1\n[boundary]\ncut = film 3, x\n",
                  "[domain]\ninside = x + y < 1.3\nedge = fitted\ncentring = cells\n[equation]\nvy = 9\n[boundary]\nall = dirichlet x\n",
                  "[domain]\ninside = x + y < 1.3\nedge = fitted\n[boundary]\nall = dirichlet x*y\n",
                  "[domain]\ninside = x + y < 1.3\n[equation]\ns = 1\n[boundary]\ncut = dirichlet 2 where x > 0.6\ncut = flux 1\n"]
        for index, text in enumerate(extras):
            (self.folder / f"{index}.ini").write_text(text)
        for problem in ["poisson", "poisson3d", *ROOT.glob("data/problems/**/*.ini"), *ROOT.glob("tests/problems/*.ini"), *self.folder.glob("*.ini")]:
            with self.subTest(problem):
                self.hstar("race -k auto -n 16 -t 1 --tol 1e-10 -o out --plots none --force --save u.npy -p", problem, QUICK)
                self.run_program("out/winner.c", "out/arrays.bin", "u.bin")
                self.hstar("export -n 16 -o system --force -p", problem)
                nodes = np.loadtxt(self.folder / "system/nodes.mtx", int, skiprows=3)
                own = np.load(self.folder / "u.npy").ravel()
                nodes = nodes[own[nodes] != 0]  # the node of a cut box may lie outside, where 0 is saved
                own = own[nodes]
                gap = np.fromfile(self.folder / "u.bin")[nodes] - own
                floats = "Singular" in (self.folder / "system/A.mtx").read_text()[:200]
                self.assertLess(np.ptp(gap) if floats else abs(gap).max(), 1e-6 * np.ptp(own))
                self.assertEqual(*((self.folder / name / "arrays.bin").read_bytes() for name in ["out", "system"]))

    def test_the_printed_one_is_whole(self):
        (self.folder / "p.ini").write_text("[equation]\ns = 1\n")
        text = self.hstar("race -k adi/blocked -p p.ini -n 64 -t 1 --verbose", QUICK).stdout
        (self.folder / "printed.c").write_text(text[text.index("/* cc"):])
        self.assertAlmostEqual(float(self.run_program("printed.c").split()[2]), 0.0736714, delta=2e-5)
