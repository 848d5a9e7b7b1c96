"""Where the time goes, what moves, and why one kernel is faster."""

import math
import os
import unittest

from support import PLUGINS, ROOT, SANITIZED, VIRTUAL_CLOCK, CommandTest, svg_text

LIMITED = ["--plugin", PLUGINS / "limited.so"]


class Phases(CommandTest):
    def profile(self, *more):
        return self.document("profile --counters perf", *more)

    def test_each_kernel_names_its_parts_and_levels(self):
        parts = {"multigrid/naive": {"smoothing", "restriction", "interpolation"}, "multigrid/simd": {"smoothing", "restriction"},
                 "ccmg/simd": {"smoothing", "krylov", "residual"}, "amg/simd": {"smoothing", "krylov"}, "adi/naive": {"x", "y"},
                 "fft/simd": {"forward_transforms", "thomas", "back_transforms"}, "pscr/simd": {"reduction", "substitution"}}
        document = self.profile("-p poisson -n 128 -t 1 -o out --no-ceilings -k", list(parts))
        for result in document["results"]:
            self.assertLessEqual(parts[result["label"]], {phase["name"] for phase in result["phases"]}, result["label"])
            self.assertEqual(max(phase["level"] for phase in result["phases"]) > 0, result["label"][:3] not in ["adi", "fft"])
            self.assertEqual((result["traffic"]["source"], result["traffic"]["memory"]), ("model", 0))
        self.assertIn("smoothing, level 1", svg_text(self.folder / "out/phases.svg"))
        self.assertEqual(len(document["reasons"]), len(parts) - 1)
        by_label = {result["label"]: result for result in document["results"]}
        for reason in document["reasons"]:
            fast, slow = by_label[reason["faster"]], by_label[reason["slower"]]
            self.assertAlmostEqual(reason["iterations"], slow["iterations"] / fast["iterations"])
            self.assertAlmostEqual(reason["rate"], fast["model"]["gflops"] / slow["model"]["gflops"])
            self.assertAlmostEqual(math.prod(reason[key] for key in ["iterations", "work", "rate"]), slow["seconds"] / fast["seconds"])

    def test_a_plugin_names_its_phases_and_an_idle_thread_shows(self):
        (result,) = self.document("profile --counters perf -k lonely -p poisson -n 48 -t 2 --iterations 2", LIMITED, env=VIRTUAL_CLOCK)["results"]
        self.assertLessEqual({("long part", 0), ("short", 1)}, {(phase["name"], phase["level"]) for phase in result["phases"]})
        self.assertEqual(result["limited_by"], "waiting")

    def test_the_reason_stands_beside_each_crossing_in_the_report(self):
        self.hstar("report", ROOT / "data/reference", "-o page.html")
        self.assertRegex((self.folder / "page.html").read_text(), r"Beyond h\* = 1/\d+\. At n = \d+ .* for the iterations")

    @unittest.skipIf(SANITIZED, "valgrind cannot run a sanitized program")
    def test_a_wavefront_saves_most_of_the_traffic_from_l3(self):
        plain, deep = self.document("profile -k rbsor:omega=1.9 -p poisson -n 400 -t 1 --iterations 8 --vary depth=1,8 --counters simulated")["results"]
        self.assertEqual(deep["traffic"]["source"], "simulated")
        # A build for coverage also fetches its own counters, once.
        self.assertLessEqual(deep["traffic"]["memory"], 0.01 if os.environ.get("HSTAR_COVERAGE") == "ON" else 0)
        self.assertAlmostEqual(plain["traffic"]["l3"], 24, delta=2)
        self.assertLess(deep["traffic"]["l3"], plain["traffic"]["l3"] / 6)

    @unittest.skipIf(SANITIZED, "valgrind cannot run a sanitized program")
    def test_the_simulator_takes_this_machines_caches(self):
        document = self.document("profile -k stream -p poisson -n 100 -t 1 --iterations 2 --counters simulated --caches machine")
        self.assertIn(f"L1 {document['machine']['caches'][0]['bytes'] // 1024}", document["results"][0]["simulation"])
        self.assertAlmostEqual(document["results"][0]["traffic"]["l2"], 16, delta=1.5)
