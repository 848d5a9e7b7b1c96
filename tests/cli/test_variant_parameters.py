"""A variant's own parameters, the limits on whole numbers, and the compiler of a plug-in."""

import re
import shutil
import subprocess
import unittest

from support import NO_BUDGET, PLUGINS, ROOT, VIRTUAL_CLOCK, CommandTest, known_times, svg_text

TILED = ["--plugin", PLUGINS / "tiled.so"]
SMALL = "-p lshape -n 24 -t 1"


class OwnParameters(CommandTest):
    clock = VIRTUAL_CLOCK

    def results(self, *arguments, **more):
        return self.document("bench", TILED, SMALL, NO_BUDGET, *arguments, **more)["results"]

    def test_results_show_defaults_and_labels_do_not(self):
        naive, blocked, given, tile = self.results("-k adi/naive -k adi/blocked -k adi/blocked:columns=16 -k adi/tile")
        self.assertEqual(blocked["parameters"], {**naive["parameters"], "rows": 8, "columns": 512})
        self.assertEqual(given["parameters"], {**naive["parameters"], "rows": 8, "columns": 16})
        self.assertEqual(tile["parameters"], {**naive["parameters"], "block": 4, "unroll": 2})
        self.assertEqual([blocked["label"], given["label"], tile["label"]], ["adi/blocked", "adi/blocked:columns=16", "adi/tile"])

    def test_a_plugin_runs_with_the_value_that_is_given(self):
        usual, best = self.results("-k adi/tile -k adi/tile:block=64", env=known_times(noise=0))
        self.assertAlmostEqual(usual["seconds"] / best["seconds"], 17, delta=0.01)

    def test_two_variants_do_not_mix_their_values(self):
        blocked, tile, plain = self.results("-k adi/blocked:rows=16,columns=8 -k adi/tile:block=16,unroll=4 -k adi/tile")
        self.assertEqual([blocked["parameters"][name] for name in ["rows", "columns"]], [16, 8])
        self.assertEqual([tile["parameters"][name] for name in ["block", "unroll"]], [16, 4])
        self.assertEqual([plain["parameters"][name] for name in ["block", "unroll"]], [4, 2])

    def test_they_are_not_mistaken_for_a_parameter_that_the_method_lacks(self):
        (self.folder / "p.ini").write_text("[equation]\na = 2\nc = 3\ns = 1")
        usual, narrow = self.document("bench -p p.ini -n 16 -t 1 -k adi-dr/blocked -k adi-dr/blocked:rows=1", NO_BUDGET)["results"]
        self.assertEqual(narrow["normalized_iterations"], usual["normalized_iterations"])

    def test_a_bare_method_settles_on_a_variant_that_has_the_parameter(self):
        results = self.results("-k adi:rows=4 -k rbsor:depth=4 -k gcr:precond=adi/tile,precond.block=8")
        self.assertEqual([result["label"] for result in results],
                         ["adi/blocked:rows=4", "rbsor/simd:depth=4", "gcr/naive:precond=adi/tile,precond.block=8"])

    def test_a_wrong_name_or_value_is_explained(self):
        for kernel, cause in [("adi/simd:rows=4", "adi/blocked has it"), ("adi:m=4,block=4", "adi/tile has it"),
                              ("adi/tile:rows=4", "adi/blocked has it"), ("adi/blocked:row=4", "did you mean 'rows'"),
                              ("adi/blocked:columns=12", "multiples of 8"), ("adi/tile:block=48", "powers of two")]:
            self.refused(["solve", *TILED, "-p", "square", "-n", "8", "-k", kernel], cause)

    def test_a_range_keeps_to_the_limit(self):
        for kernel, name, span, expected in [("tile", "block", "3..40/2", [4, 8, 16, 32]), ("blocked", "columns", "10..50/4", [16, 24, 32, 40, 48])]:
            results = self.results(f"-k adi/{kernel} --vary {name}={span}")
            self.assertEqual([result["parameters"][name] for result in results], expected)
        self.refused(["bench", *TILED, "-p", "square", "-n", "8", "-k", "adi/tile", "--vary", "block=5..7"], "powers of two")

    def test_list_shows_them_under_their_variant(self):
        self.assertRegex(self.hstar("list adi", TILED).stdout, r"adi/tile .*\n +block= .*1 to 1024, in powers of two")

    def test_check_fails_a_variant_whose_iterates_change_with_them(self):
        self.hstar("check", TILED)
        self.assertRegex(self.hstar("check", TILED, code=1, env={"TILED_FAULT": "1"}).stdout, r"block \(1024\)")

    def test_a_depth_for_naive_sor_is_only_an_unsupported_row(self):
        naive, simd = self.results("-k rbsor/naive:depth=4 -k rbsor/simd:depth=4")
        self.assertEqual((naive["status"], simd["status"]), ("unsupported", "converged"))


class Compilers(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_only_a_plugin_has_a_compiler_of_its_own(self):
        document = self.document("bench -k adi/naive -k adi/tile", TILED, SMALL, NO_BUDGET)
        self.assertEqual([result.get("compiler") for result in document["results"]], [None, document["machine"]["compiler"]])

    @unittest.skipUnless(shutil.which("clang"), "needs clang")
    def test_the_c_runtime_does_not_hide_clang(self):
        subprocess.run(["clang", "-shared", "-fPIC", "-I", ROOT / "tests/release/7490082/include", "-o", self.folder / "old.so",
                        ROOT / "tests/release/7490082/sources/advanced.c", "-lm"], check=True)
        version = re.search(r"clang version ([\d.]+)", subprocess.check_output(["clang", "--version"], text=True))[1]
        self.assertEqual(self.result("--plugin old.so -k adi/example", SMALL, NO_BUDGET)["compiler"], f"Clang {version}")
        self.hstar("bench --plugin old.so -k adi/example adi/naive --no-ceilings -o run", SMALL, NO_BUDGET)
        self.assertIn(f"adi/example: Clang {version}", " ".join(svg_text(self.folder / "run/time.svg").split()))
