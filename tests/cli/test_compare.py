"""`compare`, on runs whose true times are known."""

import csv
import random

from support import QUICK, VIRTUAL_CLOCK, CommandTest, strict_json, svg_text
from synthetic import synthetic_run

LABELS = ["a/x", "b/x", "c/x", "d/x"]
SIZES = [8, 11, 16, 23, 32, 45, 64, 91, 128, 181]


def plain(label, n):
    return 1e-9 * n * n


class Compare(CommandTest):
    clock = VIRTUAL_CLOCK

    def setUp(self):
        super().setUp()
        self.chance = random.Random(1955)

    def make(self, name, seconds=plain, labels=LABELS, sizes=SIZES, **more):
        document = synthetic_run(seconds, labels, sizes, self.chance, **more)
        self.store(name, document)
        return document

    def compared(self, options="", code=0):
        return strict_json(self.hstar("compare a b --format json", options, code=code).stdout)["comparisons"][0]

    def test_drift_and_many_cells_raise_no_alarm(self):
        for drift in [0.01, 0.04, 0.1]:
            for _ in range(5):
                self.make("a", drift=drift)
                self.make("b", drift=drift)
                comparison = self.compared("--fail-if-slower 5%")
                self.assertGreater(sum(cell["p_value"] < 0.05 for cell in comparison["cells"]), 10)
                self.assertGreater(comparison["drift"], drift / 1.5)
        self.compared("--fail-if-slower 5% --drift 0%", code=1)

    def test_a_slower_kernel_is_caught_and_named(self):
        for slowed, drift in [(lambda n: True, 0.02), (lambda n: n > 40, 0.005), (lambda n: n == 64, 0.005)]:
            self.make("a", drift=drift)
            self.make("b", lambda label, n: plain(label, n) * (1.2 if label == "c/x" and slowed(n) else 1), drift=drift)
            comparison = self.compared("--fail-if-slower 5%", code=1)
            self.assertEqual({e["label"] for e in comparison["cells"] + comparison["kernels"] if e["verdict"] != "same"}, {"c/x"})
            self.compared("--fail-if-slower 25%")
            self.compared()
            self.hstar("compare b a --fail-if-slower 5%")

    def test_a_gate_that_cannot_see_says_so(self):
        self.make("a")
        self.make("b")
        self.assertEqual(self.hstar("compare a b --fail-if-slower 5% --fail-if-inconclusive").stderr, "")
        noisy = self.make("b", lambda label, n: 1.8 * plain(label, n), sizes=SIZES[:1])
        for result in noisy["results"]:
            result.update(seconds_low=result["seconds"] / 2, seconds_high=result["seconds"] * 2)
        self.store("b", noisy)
        self.assertIn("inconclusive", self.hstar("compare a b --fail-if-slower 5%").stderr)
        self.assertTrue(self.compared("--fail-if-slower 5% --fail-if-inconclusive", code=1)["inconclusive"])
        self.refused("compare a b --fail-if-inconclusive", "--fail-if-slower")

    def test_a_slower_machine_is_excused_and_a_slower_build_is_not(self):
        self.make("a")
        self.make("b", pace=1.3)
        self.compared("--fail-if-slower 5%")
        self.make("b", pace=1.3, cpu="An older CPU")
        self.assertEqual(self.compared("--fail-if-slower 5%", code=1)["differences"], [{"key": "cpu", "first": "A CPU", "second": "An older CPU"}])
        self.make("b", lambda label, n: 1.2 * plain(label, n))
        self.compared("--fail-if-slower 5%", code=1)

    def test_lost_results_fail_the_gate_and_counts_are_shown(self):
        self.make("a")
        changed = self.make("b")
        changed["results"][1]["iterations"] = 12
        del changed["results"][-1]
        self.store("b", changed)
        table = self.hstar("compare a b --fail-if-slower 5%").stdout
        for text in ["10 to 12", "changed in 1 of 39", "1 cases of a"]:
            self.assertIn(text, table)
        changed["run"]["complete"] = False
        self.store("b", changed)
        self.assertIn("unfinished", self.hstar("compare a b --fail-if-slower 5%", code=1).stderr)
        changed["run"]["complete"] = True
        changed["results"][0].update(status="diverged", seconds=None, samples=[])
        self.store("b", changed)
        self.assertEqual(self.compared("--fail-if-slower 5%", code=1)["cells"][0]["verdict"], "broken")

    def test_speedups_and_the_move_of_h_star(self):
        for name, crossing in [("a", 20), ("b", 80)]:
            self.make(name, lambda label, n: plain(label, n) * (n if label == "a/x" else crossing), LABELS[:2])
        comparison = self.compared("-o out")
        (move,) = comparison["crossovers"]
        self.assertEqual((move["pair"], move["moved"]), (LABELS[:2], "finer"))
        self.assertAlmostEqual(1 / move["first"]["h_star"], 20, delta=0.5)
        self.assertAlmostEqual(1 / move["second"]["h_star"], 80, delta=2)
        covered = [cell["speedup_low"] < (1 if cell["label"] == "a/x" else 0.25) < cell["speedup_high"] for cell in comparison["cells"]]
        self.assertGreaterEqual(sum(covered), 17)
        self.assertIn("speed-up over the first run", svg_text(self.folder / "out/compare.svg"))
        self.assertEqual(len(list(csv.DictReader((self.folder / "out/results.csv").read_text().splitlines()))), 20)

    def test_real_runs_and_bad_input(self):
        for name, more in [("a", ""), ("b", "--tol 1e-3"), ("c", "-n 12")]:
            self.hstar("bench -k adi rbsor -p square -n 8,16 -t 1,2 --plots none --no-ceilings -o", name, more, QUICK)
        document = strict_json(self.hstar("compare a b c --format json -o out").stdout)
        self.assertEqual([[d["key"] for d in c["differences"]] for c in document["comparisons"]], [["tol"], ["sizes"]])
        self.assertTrue(all(c["first"]["iterations"] > c["second"]["iterations"] for c in document["comparisons"][0]["cells"]))
        self.assertIn("rbsor/simd", svg_text(self.folder / "out/compare-t2.svg"))
        self.hstar("solve -k adi -p hole -n 8 -o hole --plots none", QUICK)
        self.hstar("solve -k cg -p square -n 8 -o cg --plots none", QUICK)
        for arguments, cause in [("a", "two result"), ("a hole", "solves hole"), ("a cg", "in common"), ("a out", "no results"),
                                 ("a absent", "absent"), ("a b --fail-if-slower 0.05", "5%"), ("a b -o b --force", "inputs")]:
            self.refused(f"compare {arguments}", cause)
