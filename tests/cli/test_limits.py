"""What profile says without counters: the split of the time, the simulator's part, and figures that agree."""

import math
import os
import unittest

from support import NO_BUDGET, PINNED, PLUGINS, ROOT, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, CommandTest, known_times, svg_text
from topologies import EPYC, GRACE, HYBRID, SAPPHIRE_RAPIDS

needs_valgrind = unittest.skipIf(SANITIZED, "valgrind cannot run a sanitized program")


def counters(result, source):
    return {counter["name"]: counter for counter in result["counters"] if counter["source"] == source}


def product(factors):
    return math.prod(factor for factor in factors.values() if factor is not None)


class Split(CommandTest):
    clock = VIRTUAL_CLOCK

    def scripted(self, kernels, n, env=None):
        return self.document(f"profile --counters perf -p square -n {n} -t 1 --iterations 64 -k {kernels}", SCRIPTED, NO_BUDGET, env=env)

    def test_what_a_large_mesh_takes_beyond_a_small_one_is_lost_to_data(self):
        """An unknown of `steep` costs in proportion to n, and one of `steady` costs the same on each mesh."""
        document = self.scripted("steady steep", 1000)
        steady, steep = document["results"]
        for result in document["results"]:
            split = result["time_split"]
            self.assertAlmostEqual(split["core"] + split["data"] + split["waiting"], result["seconds"])
            self.assertLess(split["n"], 500)
        self.assertLess(steady["time_split"]["data"], 0.01 * steady["seconds"])
        self.assertAlmostEqual(steep["time_split"]["core"] / steep["seconds"], steep["time_split"]["n"] / 1000, delta=0.005)
        self.assertEqual(steep["limited_by"], steep["model"]["level"].lower())
        (reason,) = document["reasons"]
        self.assertAlmostEqual(product(reason["factors"]), reason["ratio"])
        self.assertAlmostEqual(reason["factors"]["data"] * steep["time_split"]["n"] / 1000, 1, delta=0.03)
        self.assertRegex(reason["text"], r"as steep/plugin in each iteration: [\d.]+ for the core's time, times [\d.]+ for the loss to data\.$")

    def test_a_mesh_in_the_nearest_caches_loses_nothing(self):
        (result,) = self.scripted("steep", 20)["results"]
        self.assertEqual(result["time_split"], {"core": result["seconds"], "data": 0, "waiting": 0, "n": 20, "unknowns": 19**2})

    def test_a_noisy_time_gets_no_verdict(self):
        noise = {**known_times(seed=1, noise=0.5), **VIRTUAL_CLOCK}
        (result,) = self.scripted("steep", 400, env=noise)["results"]
        self.assertEqual((result["noisy"], result["limited_by"]), (True, "unknown"))
        self.assertNotIn("%", result["evidence"] + result["bound"])

    def test_problem_files_and_every_family_of_kernel_get_a_split(self):
        (self.folder / "p.ini").write_text("[equation]\ndiffusion = 1 + x*y\ns = 1\n[domain]\ninside = (x-0.5)^2 + (y-0.5)^2 < 0.2\n")
        for case in ["-p p.ini -n 330 -k adi rbsor multigrid amg ccmg cg", "-p poisson3d -n 50 -k adi-dr fft", "-p poisson -n 331 -k fft pscr"]:
            done = self.document("profile --counters perf -t 1 --iterations 2", case)
            for result in done["results"]:
                self.assertGreater(result["time_split"]["core"], 0, result["label"])


class Simulator(CommandTest):
    clock = VIRTUAL_CLOCK

    def setUp(self):
        super().setUp()
        self.no_likwid = {"PATH": f"{ROOT / 'tests/doubles'}:{os.environ['PATH']}", "STAND_IN_MODE": "unknown-cpu"}

    @needs_valgrind
    def test_it_runs_by_default_and_explains_a_ratio(self):
        done = self.hstar("profile -k stream/naive adi/naive adi/simd -p poisson -n 100 -t 1 --iterations 4 -o out --no-ceilings", env=self.no_likwid)
        document = self.saved("out")
        stream, naive, simd = document["results"]
        self.assertAlmostEqual(counters(stream, "simulated")["l2_traffic"]["value"], 16, delta=1.5)
        self.assertGreater(*(counters(result, "simulated")["instructions"]["value"] for result in (naive, simd)))
        for reason in document["reasons"]:
            self.assertAlmostEqual(product(reason["factors"]), reason["ratio"])
            self.assertIn("instructions (", reason["text"])
            self.assertNotIn("the iterations", reason["text"])
        if simd["isa"] != "generic":
            self.assertIn("with AVX2", done.stdout)

    @needs_valgrind
    def test_a_large_mesh_gets_the_instructions_of_a_small_one_and_no_traffic(self):
        small, large = self.document("profile -k rbsor/naive -p poisson -n 150,1500 -t 1 --iterations 2", env=self.no_likwid)["results"]
        found = counters(large, "simulated")
        self.assertAlmostEqual(found["instructions"]["value"] / counters(small, "simulated")["instructions"]["value"], 1, delta=0.1)
        self.assertIn(f"n = {large['time_split']['n']}", found["instructions"]["note"])
        self.assertEqual(([found[f"{level}_traffic"]["value"] for level in ("l2", "l3", "memory")], large["traffic"]["source"]), ([None] * 3, "model"))

    def test_without_valgrind_the_rest_is_given(self):
        done = self.hstar("profile -k adi -p poisson -n 16 -t 1", env={"PATH": str(self.folder)})
        self.assertIn("Limited by", done.stdout)
        self.assertNotIn("Simulated", done.stdout)

    @needs_valgrind
    def test_a_count_that_is_far_from_the_simulators_is_doubted(self):
        """The stand-in's load has 24 bytes from memory, but this mesh lies in L2."""
        variables = {**self.no_likwid, "STAND_IN_MODE": "ok", "STAND_IN_LIBRARY": str(PLUGINS / "recorder"),
                     "STAND_IN_GROUPS": "/usr/share/likwid/perfgroups/ICX"}
        done = self.hstar("profile -k rbsor/naive -p poisson -n 100 -t 1 --iterations 2 -o out --no-ceilings", env=variables)
        (result,) = self.saved("out")["results"]
        found = counters(result, "likwid")
        self.assertEqual(["doubt" in found[name] for name in ("instructions", "l2_traffic", "memory_traffic")], [False, False, True])
        self.assertIn("24 from memory (doubtful: the simulator gives 0)", done.stdout)
        self.assertIn("does not use that count", done.stderr)


class Levels(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_a_model_gives_a_figure_only_for_the_level_that_holds_the_mesh(self):
        results = self.document("profile --counters perf -k stream -p square -n 100,1000,1600 -t 1 --iterations 1", env=EPYC.variables(self.folder))["results"]
        self.assertEqual([result["model"]["level"] for result in results], ["L2", "L3", "memory"])
        self.assertEqual([[result["traffic"][level] for level in ("l2", "l3", "memory")] for result in results],
                         [[None, 0, 0], [None, 24, 0], [None, None, 24]])
        self.assertEqual([counters(result, "model")["memory_traffic"]["value"] for result in results], [None, None, 24])

    def test_the_distinct_caches_above_the_team_are_summed(self):
        """The stream pass has 16 bytes for each unknown: 41 MB at n = 1600, 23 MB at 1200, and 5.7 MB at 600."""
        for node, cores, n, threads, level in [(EPYC, [0, 1], 1600, 2, "memory"), (EPYC, [0, 8], 1600, 2, "L3"),
                                               (EPYC, [0], 300, 2, "L3"), (EPYC, [0, 1, 2], 300, 3, "L2"),
                                               (SAPPHIRE_RAPIDS, range(12), 1200, 12, "L2"), (GRACE, range(72), 1600, 4, "L3"),
                                               (HYBRID, range(8, 12), 600, 4, "L3"), (HYBRID, [8, 12], 600, 2, "L2")]:
            variables = {**PINNED, **node.variables(self.folder, cpuset=node.cpus_of(cores))}
            (result,) = self.document(f"bench -k stream -p square -n {n} -t {threads} --iterations 1", env=variables)["results"]
            self.assertEqual((result["threads_used"], result["model"]["level"]), (threads, level), (node.name, cores))

    def test_each_point_of_the_roofline_has_the_roof_of_its_level(self):
        self.hstar("bench -k rbsor/naive -p square -n 64,700,1600 -t 1 --iterations 1 -o out", env=EPYC.variables(self.folder))
        rows = [line.split() for line in (self.folder / "out/roofline.dat").read_text().splitlines() if line[:1].isdigit()]
        self.assertEqual([(float(row[2]), float(row[5])) for row in rows], [(64, -1), (700, 3), (1600, 4)])
        self.assertIn("in L1 or L2", svg_text(self.folder / "out/roofline.svg"))
