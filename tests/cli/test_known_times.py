"""The gates, `tune`, the jumps and h*, on kernels whose times are known and have seeded noise."""

import math
import os
import shlex
import statistics

from support import NOT_MEASURED, QUICK, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, WALL_CLOCK, CommandTest, known_times, strict_json, svg_text

SEEDS = range(*map(int, os.environ.get("HSTAR_SEEDS", "1 3" if SANITIZED else "1 6").split()))

# These are as in tests/doubles/scripted.c.
UNIT_SECONDS = 1e-6
CROSSING_N = 37
DEFAULT_BLOCK, BEST_BLOCK = 4, 120


def cost_of_block(block):
    return 1 + 0.15 * math.log2(block / BEST_BLOCK) ** 2


class ScriptedTest(CommandTest):
    def scripted(self, *arguments, code=0, **times):
        done = self.hstar(*arguments, SCRIPTED, "-p square -t 1 --format json", code=code, env=known_times(**times))
        return strict_json(done.stdout)


class SuppliedClock(ScriptedTest):
    def test_its_times_do_not_pass_for_measured_ones(self):
        for command in ["solve -k adi -p square -n 8 --sample-time 0.001", "heat -n 4"]:
            for folder, clock in [("measured", WALL_CLOCK), ("supplied", VIRTUAL_CLOCK)]:
                done = self.hstar(command, "--plots none --force -o", folder, env=clock)
                self.assertEqual(done.was_measured, folder == "measured")
                notes = {result["note"] for result in self.saved(folder)["results"]}
                self.assertEqual(notes, {None if folder == "measured" else NOT_MEASURED})
            for folders in ["measured supplied", "supplied measured"]:
                self.refused(f"compare {folders}", f"in 'supplied', {NOT_MEASURED}")

    def test_a_library_without_a_clock_is_refused(self):
        for path in ["./absent.so", str(SCRIPTED[1].with_name("limited.so"))]:
            self.refused("solve -k adi -p square -n 8", "HSTAR_TEST_CLOCK names no clock", env={"HSTAR_TEST_CLOCK": path})

    def test_the_interval_of_a_time_holds_the_known_one(self):
        run = "bench -k steady -n 10..40/4 --iterations 4 --sample-time 0.1"
        results = [result for seed in range(5) for result in self.scripted(run, seed=seed, noise=0.05)["results"]]
        self.assertEqual(len(results), 45)
        held = 0
        for result in results:
            known = 4 * result["unknowns"] * UNIT_SECONDS
            self.assertAlmostEqual(result["seconds"], statistics.median(result["samples"]), delta=1e-12)
            self.assertLess(result["seconds_high"] / result["seconds_low"], 1.3)
            held += result["seconds_low"] <= known <= result["seconds_high"]
        self.assertGreaterEqual(held, 39)  # A true 95% interval holds this many with a chance of 99%.


class PairedGate(ScriptedTest):
    def gate(self, *more, **options):
        return self.scripted("bench -k steady changed -n 32 --baseline steady --fail-if-slower 5%", *more, **options)["gate"]

    def test_it_opens_below_5_percent_and_closes_above(self):
        for change, verdict in [(0.9, "open"), (1, "open"), (1.02, "open"), (1.08, "closed"), (1.1, "closed")]:
            for seed in SEEDS:
                with self.subTest(change=change, seed=seed):
                    gate = self.gate("--fail-if-inconclusive", code=int(verdict == "closed"), seed=seed, noise=0.05, change=change)
                    (case,) = gate["cases"]
                    self.assertEqual(gate["verdict"], verdict)
                    self.assertAlmostEqual(case["ratio"] / change, 1, delta=0.03)
                    self.assertFalse(case["ratio_low"] <= 1.05 <= case["ratio_high"])
                    self.assertGreaterEqual(case["passes"], 5)

    def test_at_the_threshold_it_is_undecided_when_the_budget_ends(self):
        for more, code in [("", 0), ("--fail-if-inconclusive", 1)]:
            gate = self.gate("--budget 5", more, code=code, noise=0.05, change=1.05)
            self.assertEqual(gate["verdict"], "undecided")
            self.assertGreater(gate["cases"][0]["passes"], 5)


class GateOfCompare(ScriptedTest):
    def bench(self, folder, **times):
        self.scripted("bench -k steady changed -n 16..64/8 --sample-time 0.05 --plots none --no-ceilings --force -o", folder,
                      noise=0.01, **times)

    def slower(self, *more, code):
        done = self.hstar("compare before after --fail-if-slower 5% --fail-if-inconclusive --format json", *more, code=code)
        (comparison,) = strict_json(done.stdout)["comparisons"]
        return {entry["label"] for entry in comparison["cells"] + comparison["kernels"] if entry["verdict"] != "same"}

    def test_it_opens_for_2_percent_and_closes_for_10(self):
        """With the least drift that `compare` assumes, these 17 sizes make it sure beyond about 9.4%."""
        for seed in SEEDS:
            self.bench("before", seed=seed)
            for change, blamed in [(1, set()), (1.02, set()), (1.1, {"changed/plugin"})]:
                with self.subTest(change=change, seed=seed):
                    self.bench("after", seed=100 + seed, change=change)
                    self.assertEqual(self.slower(code=len(blamed)), blamed)
                    self.assertEqual(self.slower("--drift 1%", code=len(blamed)), blamed)


class Tuning(ScriptedTest):
    def test_it_finds_the_best_value_and_its_gain(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                (tuned,) = self.scripted("tune -k blocked -n 16", seed=seed)["tuned"]
                self.assertTrue(tuned["complete"])
                self.assertGreater(tuned["trials"], 8)
                cost = cost_of_block(int(tuned["best"].removeprefix("blocked/plugin:block=")))
                self.assertLess(cost, 1.02)
                self.assertAlmostEqual(tuned["gain"] / (cost_of_block(DEFAULT_BLOCK) / cost), 1, delta=0.02)
                self.assertTrue(1 < tuned["gain_low"] < tuned["gain"] < tuned["gain_high"])
                for point in tuned["curves"]["block"]:
                    known = cost_of_block(point["value"]) / cost_of_block(DEFAULT_BLOCK)
                    self.assertAlmostEqual(point["ratio"] / known, 1, delta=0.1)

    def test_luck_is_no_gain(self):
        """The noise is large enough that a candidate wins the search, and must be found out on fresh samples."""
        runs = [self.scripted("tune -k indifferent -n 16", seed=seed, noise=0.1) for seed in range(20)]
        self.assertGreaterEqual(sum(len(run["results"]) == 2 for run in runs), 15)
        outcomes = [(tuned["best"], tuned["gain"], tuned["gain_low"]) for run in runs for tuned in run["tuned"]]
        # A 95% interval lies wholly above 1 in one run of 40.
        self.assertGreaterEqual(outcomes.count(("indifferent/plugin", 1, None)), 18)

    def test_the_best_can_be_run_and_is_drawn(self):
        (tuned,) = self.scripted("tune -k blocked -n 16 -o out")["tuned"]
        (result,) = self.scripted("solve -n 16", ["-k", *shlex.split(tuned["best"])], noise=0)["results"]
        self.assertLess(result["seconds"], 1.02 * result["iterations"] * result["unknowns"] * UNIT_SECONDS)
        self.assertIn("block", svg_text(self.folder / "out/tuning-1.svg"))


class Jumps(ScriptedTest):
    def test_the_planted_one_is_found_and_no_other(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                (jump,) = self.scripted("bench -k steady steep cliff -n 16..64/4", QUICK, seed=seed, noise=0.05)["jumps"]
                self.assertEqual((jump["label"], jump["along"], jump["from"]["n"], jump["to"]["n"]), ("cliff/plugin", "n", 38, 45))
                self.assertAlmostEqual(jump["factor"], 2, delta=0.2)
                self.assertNotIn("iterations", jump["changed"])

    def test_a_steep_trend_or_heavy_noise_is_none(self):
        for seed in SEEDS:
            self.assertEqual(self.scripted("bench -k steep -n 8..128", QUICK, seed=seed)["jumps"], [])
            self.assertEqual(self.scripted("bench -k steady -n 16..64/4", QUICK, seed=seed, noise=0.4)["jumps"], [])

    def test_a_tolerance_that_was_asked_for_is_none(self):
        document = self.scripted("bench -k steady -n 40 --vary tol=1e-2,1e-12", QUICK)
        loose, tight = document["results"]
        self.assertAlmostEqual(tight["seconds"] / loose["seconds"], 6, delta=0.3)
        self.assertEqual(document["jumps"], [])


class Crossing(ScriptedTest):
    def test_the_interval_holds_the_known_one(self):
        for noise, widest in [(0.02, 1.15), (0.15, 1.4)]:
            for seed in SEEDS:
                with self.subTest(noise=noise, seed=seed):
                    document = self.scripted("crossover -k steady steep -n 8..128", QUICK, seed=seed, noise=noise)
                    (pair,) = [pair for pair in document["pairs"] if pair["by"] == "time"]
                    self.assertEqual(pair["leader"], "steady/plugin")
                    self.assertTrue(pair["n_star_low"] <= CROSSING_N <= pair["n_star_high"], pair)
                    self.assertLess(pair["n_star_high"] / pair["n_star_low"], widest)
                    (verdict,) = [verdict for verdict in document["verdicts"] if verdict["by"] == "time"]
                    self.assertEqual([part["label"] for part in verdict["ranges"]], ["steep/plugin", "steady/plugin"])

    def test_equal_kernels_have_none(self):
        for seed in SEEDS:
            document = self.scripted("crossover -k steady changed -n 8..128", QUICK, seed=seed, noise=0.05)
            self.assertEqual([(pair["leader"], pair["n_star"]) for pair in document["pairs"]], 2 * [(None, None)])
