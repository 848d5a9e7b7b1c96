"""Searches that move a kernel's speed, that start from other meshes, and that meet a bad value."""

from support import PLUGINS, QUICK, VIRTUAL_CLOCK, WHOLE_SEARCH, CommandTest, known_times, strict_json

TILED = ["--plugin", PLUGINS / "tiled.so"]
BRITTLE = ["--plugin", PLUGINS / "brittle.so"]

# These are as in tests/doubles/tiled.c and brittle.c.
BEST_BLOCK, DEFAULT_UNROLL, BEST_TILE = 64, 2, 20


def results_of(document, label):
    return [result for result in document["results"] if result["label"] == label]


class Speed(CommandTest):
    def crossover(self, *arguments, **times):
        return self.document("crossover -p square -t 1", TILED, BRITTLE, WHOLE_SEARCH, *arguments, env=known_times(**times))

    def test_the_best_block_gives_the_true_h_star(self):
        def crossing(kernel):
            document = self.crossover("-n 5..40 -k", kernel, f"brittle:tile={BEST_TILE // 2}", noise=0)
            return [found["h_star"] for found in document["crossovers"] if found["by"] == "time"], document

        found, document = crossing("adi/tile")
        self.assertEqual({result["parameters"]["block"] for result in results_of(document, "adi/tile")}, {BEST_BLOCK})
        self.assertEqual(found, crossing(f"adi/tile:block={BEST_BLOCK}")[0])
        self.assertNotEqual(found, crossing("adi/tile:block=4")[0])

    def test_variants_keep_equal_work_and_noise_moves_nothing(self):
        document = self.crossover("-n 8..24/4 -k adi/tile adi/tile:block=64", seed=1, noise=0.1)
        for n in {result["n"] for result in document["results"]}:
            self.assertEqual(len({result["normalized_iterations"] for result in document["results"] if result["n"] == n}), 1)
        unrolls = [result["parameters"]["unroll"] for result in results_of(document, "adi/tile:block=64")]
        self.assertGreaterEqual(unrolls.count(DEFAULT_UNROLL), 0.8 * len(unrolls))

    def test_a_method_of_a_plugin_is_moved_too(self):
        for result in results_of(self.crossover("-n 8,12 -k brittle brittle:tile=9", noise=0), "brittle/plugin"):
            self.assertAlmostEqual(result["parameters"]["tile"], BEST_TILE, delta=1)
            self.assertTrue(result["tuning"]["complete"])


class Starts(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_a_short_search_builds_on_the_smaller_meshes(self):
        def last(sizes, seconds):
            document = self.document("crossover -p lshape -t 1 -k adi adi/blocked --budget 1e6 -n", sizes, "--tune-time", seconds)
            return results_of(document, "adi/simd")[-1]

        whole, alone, last_of_many = last("159,160", 1e6), last("160", 4), last("20..160/3", 4)
        self.assertEqual([result["tuning"]["complete"] for result in (whole, alone, last_of_many)], [True, False, False])
        self.assertLess(last_of_many["iterations"], alone["iterations"])
        self.assertLessEqual(last_of_many["iterations"], 1.1 * whole["iterations"])


class BadValues(CommandTest):
    def run_with(self, fault, *arguments, code=0):
        done = self.hstar(*arguments, BRITTLE, QUICK, "-p square -t 1 --format json", code=code, env={**known_times(noise=0), **fault})
        return strict_json(done.stdout), done.stderr

    def test_tune_names_the_value_and_goes_on(self):
        for fault, said in [({"BRITTLE_CRASHES": "1"}, "with tile=1, it crashed"), ({"BRITTLE_HANGS": "64"}, "with tile=64, it hung")]:
            document, stderr = self.run_with(fault, "tune -k brittle -n 5,6 --budget 0.5")
            self.assertEqual(stderr.count(said), 1, stderr)
            self.assertEqual({result["status"] for result in document["results"]}, {"converged"})
            for tuned in document["tuned"]:
                self.assertAlmostEqual(int(tuned["best"].removeprefix("brittle/plugin:tile=")), BEST_TILE, delta=1)

    def test_crossover_names_the_value_and_goes_on(self):
        document, stderr = self.run_with({"BRITTLE_CRASHES": "1"}, "crossover -k brittle brittle:tile=9 -n 8,12", WHOLE_SEARCH)
        self.assertEqual(stderr.count("with tile=1, it crashed"), 1, stderr)
        for result in results_of(document, "brittle/plugin"):
            self.assertEqual(result["status"], "converged")
            self.assertAlmostEqual(result["parameters"]["tile"], BEST_TILE, delta=1)

    def test_only_the_rows_of_that_value_fail(self):
        document, _ = self.run_with({"BRITTLE_CRASHES": "1"}, "bench -k brittle -n 8,12 --vary tile=4,1,2", code=1)
        self.assertEqual(len(document["results"]), 6)
        for result in document["results"]:
            self.assertEqual(result["status"], "wrong" if result["varied"]["tile"] == 1 else "converged")
            self.assertEqual("tile=1" in (result["reason"] or ""), result["varied"]["tile"] == 1)

    def test_a_search_gives_up_if_every_value_crashes(self):
        document, stderr = self.run_with({"BRITTLE_CRASHES": "64"}, "tune -k brittle -n 8", code=1)
        self.assertFalse(document["tuned"][0]["complete"])
        self.assertLess(stderr.count("crashed"), 6)
