"""--set and --vary, and the random fields."""

import csv
import io
import shlex

import numpy as np

from support import QUICK, VIRTUAL_CLOCK, SolvingTest, svg_text

TEXT = "[constants]\neps = 0.1\nload = 1\n[equation]\na = 1\nc = eps\ns = load\n"


def cases(document):
    return {(r["label"], r["n"], *r["varied"].values()): r["iterations"] for r in document["results"]}


class Varying(SolvingTest):
    clock = VIRTUAL_CLOCK

    def setUp(self):
        super().setUp()
        (self.folder / "a.ini").write_text(TEXT)

    def test_a_set_constant_acts_as_if_it_were_written(self):
        _, written = self.solved(TEXT.replace("load = 1", "load = 3").replace("0.1", "0.5"), 12)
        _, given = self.solved(TEXT, 12, "--set load=3 --set eps=1/2")
        np.testing.assert_array_equal(written, given)

    def test_each_point_has_the_count_of_a_run_of_its_own(self):
        found = cases(self.document("bench -k rbsor adi -p a.ini -n 12 -t 1 --vary eps=1,0.01 --vary omega=1.2,1.5"))
        self.assertEqual(len(found), 8)
        for eps in [1, 0.01]:
            for omega in [1.2, 1.5]:
                alone = self.result(f"-k rbsor:omega={omega} -p a.ini -n 12 -t 1 --set eps={eps}")
                self.assertEqual(found["rbsor/simd", 12, eps, omega], alone["iterations"])
        self.assertNotEqual(found["adi/simd", 12, 1, 1.2], found["adi/simd", 12, 0.01, 1.2])

    def test_the_tolerance_the_instruction_set_and_words_are_axes(self):
        results = self.document("bench -k adi -p square -n 16 -t 1 --vary tol=1e-2,1e-9 --vary isa=generic")["results"]
        self.assertEqual([(r["tolerance"], r["isa"]) for r in results], [(1e-2, "generic"), (1e-9, "generic")])
        self.assertLess(results[0]["iterations"], results[1]["iterations"])
        results = self.document("bench -k adi -p square -n 16 -t 1 --vary shifts=pr,wachspress")["results"]
        self.assertEqual([r["parameters"]["shifts"] for r in results], ["pr", "wachspress"])
        rows = csv.DictReader(io.StringIO(self.hstar("bench -k rbsor -p square -n 16 --vary depth=1..4 --format csv", QUICK).stdout))
        self.assertEqual([row["varied"] for row in rows], ["depth=1", "depth=2", "depth=4"])

    def test_points_are_resumed_sharded_merged_and_compared(self):
        run = "bench -k adi rbsor -p a.ini -n 8,12,16 -t 1 --vary eps=1,0.01 --no-ceilings --plots none"
        whole = cases(self.document(run, "-o whole"))
        for shard in [1, 2]:
            self.hstar(run, QUICK, f"--shard {shard}/2 -o s{shard}")
        self.hstar("merge s1 s2 -o merged --plots none")
        self.assertEqual(cases(self.saved("merged")), whole)
        self.assertEqual(cases(self.document(run, "-o whole --resume")), whole)
        self.refused([*run.replace("0.01", "0.02").split(), *QUICK, "-o", "whole", "--resume"], "vary")
        self.assertIn("eps=0.01", self.hstar("compare whole merged").stdout)
        self.hstar("report whole")

    def test_each_shape_of_run_has_its_plot(self):
        for name, run in [("varied", "bench -n 12 --no-ceilings"), ("heat-1", "bench -n 12 --vary tol=1e-3,1e-6 --no-ceilings"),
                          ("map", "crossover -n 6..24 --tune-time 0.001")]:
            self.hstar(run, f"-k adi rbsor -p a.ini -t 1 --vary eps=0.01,0.1,1 -o {name}", QUICK)
            self.assertIn("eps", svg_text(self.folder / name / f"{name}.svg"))
        document = self.saved("map")
        for key in ["pairs", "verdicts"]:
            self.assertEqual({entry["varied"]["eps"] for entry in document[key]}, {0.01, 0.1, 1})

    def test_a_race_names_a_command_for_each_point(self):
        races = self.document("race -k rbsor ccmg -p a.ini -n 12 -t 1 --vary eps=1,0.01")["races"]
        self.assertEqual(len(races), 2)
        for race in races:
            self.assertIn(f"eps={race['varied']['eps']}", shlex.split(race["command"]))

    def test_bad_axes_are_refused_before_anything_runs(self):
        for more, cause in [("--vary esp=1", "constant"), ("--set esp=1", "esp"), ("--vary eps", "NAME=LIST"),
                            ("--vary eps=1,,2", "gaps"), ("--vary omega=3", "omega"), ("--vary isa=mmx", "mmx"),
                            ("--vary eps=1 --vary load=1 --vary tol=1", "twice"), ("--vary eps=-1,-2", "positive"),
                            ("--vary eps=1..1e4/64 --vary load=1..1e4/64", "too large")]:
            with self.subTest(more):
                self.refused(f"bench -k rbsor -p a.ini -n 8 -o out {more}", cause)
                self.assertFalse((self.folder / "out").exists())


class RandomFields(SolvingTest):
    def field(self, formula, n=128):
        """A huge g makes u the source."""
        return self.solved(f"[equation]\ng = 1e14\ns = 1e14*({formula})\n[boundary]\nall = neumann 0\n", n)[1]

    def test_random_is_uniform_repeatable_and_unrelated(self):
        one, again, other = (self.field(f"random({seed})") for seed in [1, 1, 2])
        np.testing.assert_array_equal(one, again)
        np.testing.assert_allclose([one.mean(), one.var()], [1 / 2, 1 / 12], atol=0.01)
        for left, right in [(one, other), (one[1:], one[:-1]), (one[:, 1:], one[:, :-1])]:
            self.assertLess(abs(np.corrcoef(left.ravel(), right.ravel())[0, 1]), 0.04)

    def test_noise_has_unit_variance_and_its_length_on_any_mesh(self):
        fine = self.field("noise(0.01, 7)", 200)
        np.testing.assert_allclose([fine.mean(), fine.var()], [0, 1], atol=0.15)
        self.assertAlmostEqual(np.mean(fine[4:] * fine[:-4]) / fine.var(), np.exp(-1), delta=0.08)
        np.testing.assert_allclose(self.field("noise(0.01, 7)", 100), fine[::2, ::2], atol=1e-5)
