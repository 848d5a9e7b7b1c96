"""Plug-ins in every command, `check`, and plug-ins that misbehave."""

import os
import shlex
import signal
import subprocess
import time

from support import HSTAR, PLUGINS, QUICK, ROOT, SANITIZED, VIRTUAL_CLOCK, WHOLE_SEARCH, CommandTest, case_of, strict_json

FAULTY = ["--plugin", PLUGINS / "faulty.so"]
EXAMPLES = ["--plugin", PLUGINS / "simple.so", "--plugin", PLUGINS / "advanced.so"]
os.environ["ASAN_OPTIONS"] = "handle_segv=0"


class HonestPlugins(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_they_are_listed_and_run_by_each_command(self):
        listed = strict_json(self.hstar("list --format json", EXAMPLES).stdout)["kernels"]
        self.assertEqual([k["name"] for k in listed if k["plugin"]], ["simple/plugin", "adi/example", "ssor/pairs"])
        self.assertLess(self.result("-k simple -p poisson -n 20", EXAMPLES)["error"], 1e-8)
        self.hstar("iterate -k ssor -p square -n 8 --iterations 2", EXAMPLES)
        heat = strict_json(self.hstar("heat -n 6 -k adi/example adi/naive --format json", EXAMPLES).stdout)["results"]
        self.assertEqual(len({(r["status"], r["steps"]) for r in heat if r["label"].startswith("adi/")}), 1)
        found = self.document("crossover -k simple adi/naive -p lshape -n 5..40 -t 1", EXAMPLES)["crossovers"]
        self.assertIn(("normalized", "simple/plugin", "adi/naive"), [(c["by"], c["coarse"], c["fine"]) for c in found])
        if not SANITIZED:
            (result,) = self.document("profile -k simple -p square -n 16 --counters simulated", EXAMPLES)["results"]
            self.assertTrue(any(c["source"] == "simulated" and c["value"] for c in result["counters"]))

    def test_a_variant_gets_its_methods_parameters_and_counts(self):
        for problem, variant in [("lshape", "example"), (ROOT / "data/problems/channel.ini", "general")]:
            for settings in ["", ":shifts=pr,m=3,order=ascending"]:
                own, ours = self.document(f"bench -k adi/{variant}{settings} adi/naive{settings} -n 24 -t 2 -p", problem,
                                          EXAMPLES, FAULTY)["results"]
                self.assertEqual(own["status"], "converged")
                for key in ["parameters", "iterations", "normalized_iterations"]:
                    self.assertEqual(own[key], ours[key])
        self.assertEqual(self.result("-k adi -p square -n 8", EXAMPLES)["kernel"], "adi/simd")

    def test_its_own_parameters_are_set_checked_and_searched(self):
        self.assertEqual(self.result("-k ssor:omega=1.25 -p square -n 8", EXAMPLES)["parameters"], {"omega": 1.25})
        self.refused(["solve", *EXAMPLES, *"-k ssor:omega=3 -p square -n 8".split()], "below 2")
        counts = [self.result(f"-k ssor:omega={omega / 50} -p lshape -n 24", EXAMPLES)["iterations"] for omega in range(76, 94, 2)]
        tuned = self.document("crossover -k ssor adi -p lshape -n 24", WHOLE_SEARCH, EXAMPLES)["results"][0]
        self.assertGreater(tuned["tuning"]["trials"], 5)
        self.assertLessEqual(tuned["iterations"], min(counts) + 1)

    def test_the_examples_pass_the_check(self):
        rows = strict_json(self.hstar("check -k simple ssor adi/example adi/general --format json", EXAMPLES, FAULTY).stdout)["conformance"]
        self.assertEqual({r["verdict"] for r in rows if r["test"] in ("bounds", "sizes", "masks", "threads")}, {"passed"})
        self.assertEqual([r["kernel"] for r in rows if (r["test"], r["verdict"]) == ("coefficients", "passed")], ["adi/general"])

    def test_a_scaffold_is_short_and_replaces_nothing(self):
        steps = self.hstar("new-kernel my-kernel_2").stdout.splitlines()
        self.assertEqual(shlex.split(steps[-2]), [HSTAR, "check", "--plugin", "my-kernel_2/build/my-kernel_2.so"])
        source = (self.folder / "my-kernel_2/my-kernel_2.c").read_text()
        self.assertIn('.name = "my-kernel_2"', source)
        self.assertLess(source.count("\n"), 40)
        for header in ["hstar/plugin.h", "hstar/plugin2.h"]:
            self.assertEqual((self.folder / "my-kernel_2" / header).read_text(), (ROOT / "kernels/include" / header).read_text())
        for name, cause in [("my-kernel_2", "exists"), ("adi", "has a method"), ("../up", "letter"), ("a;b", "letter"), ("x" * 41, "letter")]:
            self.refused(["new-kernel", name], cause)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["my-kernel_2"])


class SecondVersion(CommandTest):
    clock = VIRTUAL_CLOCK

    LOGGING = ["--plugin", PLUGINS / "logging.so"]

    def test_one_set_up_serves_many_right_sides(self):
        log = self.hstar("bench -k seidel -p lshape -n 8 -t 1 --time call --sample-time 10", self.LOGGING).stderr.splitlines()
        self.assertEqual({line for line in log if line.startswith("setup")}, {"setup traits=1 rhs=none"})
        self.assertGreater(log.count("set_rhs"), 3 * log.count("setup traits=1 rhs=none"))

    def test_the_operator_is_the_one_that_hstar_solves(self):
        for problem in ["poisson3d", ROOT / "data/problems/stretched.ini", ROOT / "tests/release/1cae845/problems/arrays.ini"]:
            own, ours = self.document("bench -k seidel sor:omega=1 -n 9 -t 1 -p", problem, self.LOGGING)["results"]
            self.assertEqual((own["status"], own["iterations"]), ("converged", ours["iterations"]))
        mixed = self.result("-k seidel -n 9 -p", ROOT / "tests/release/1cae845/problems/mixed.ini", self.LOGGING, code=1)
        self.assertEqual(mixed["status"], "unsupported")

    def test_the_check_catches_a_right_side_that_is_kept(self):
        self.hstar("check -k seidel", self.LOGGING)
        rows = strict_json(self.hstar("check -k stale --format json", self.LOGGING, code=1).stdout)["conformance"]
        self.assertEqual([r["verdict"] for r in rows if r["test"] == "solution"], ["failed"])


class FaultyPlugins(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_the_check_names_each_fault(self):
        for kernel, test, *causes in [
            ("rbsor/nudges", "sizes", "17 x 17", "after 3 iterations", "(i, j) = (5, 3)"),
            ("rbsor/overruns", "bounds", "u[72]", "array of 70"), ("rbsor/underruns", "bounds", "scratch[-1]"),
            ("rbsor/scribbles", "bounds", "system's arrays"), ("rbsor/unmasked", "masks", "no unknown"),
            ("rbsor/seidel", "sizes", "after 1 iteration,"), ("threaded", "threads", "3 threads"),
            ("remembers", "repeatability", "run again"), ("once", "sizes", "one call for all agreed"),
            ("idles", "solution", "1 times what it was"), ("unready", "bounds", "setup returned NULL"),
            ("undecided", "bounds", "left omega"), ("rbsor/crashes", "sizes", "crashed in iterate", "16 x 16"),
            ("rbsor/hangs", "sizes", "hung in iterate"),
        ]:
            with self.subTest(kernel):
                rows = strict_json(self.hstar("check --budget 0.1 --format json -k", kernel, FAULTY, code=1).stdout)["conformance"]
                (row,) = [r for r in rows if r["test"] == test]
                self.assertEqual(row["verdict"], "failed")
                for cause in causes:
                    self.assertIn(cause, row["reason"])

    def test_a_crash_or_hang_is_a_row_and_the_rest_is_kept(self):
        for fault, cause, bad_sizes, where in [("crashes", "Segmentation fault", [16], ""), ("crashes", "crashed in iterate", [16], "-o a"),
                                               ("exits", "ended the program", [16], "-o a --force"), ("hangs", "hung", [16, 24], "")]:
            with self.subTest(fault=fault, where=where):
                done = self.hstar(f"bench -k adi rbsor/{fault} -p square -n 8,16,24 -t 1,2 --tol 0.01 --budget 0.2 --format json --plots none --no-ceilings",
                                  where, QUICK, FAULTY, code=1)
                self.assertEqual(done.stderr.count(f"rbsor/{fault}: "), 1, done.stderr)
                document = strict_json(done.stdout)
                self.assertEqual(sorted((*case_of(r), r["status"]) for r in document["results"]),
                                 [(label, n, t, "wrong" if label != "adi/simd" and n in bad_sizes else "converged")
                                  for label in ["adi/simd", f"rbsor/{fault}"] for n in [8, 16, 24] for t in [1, 2]])
                self.assertTrue(all(cause in r["reason"] for r in document["results"] if r["status"] == "wrong"))
                self.assertTrue(document["run"]["complete"])
                if where:
                    self.assertEqual(self.saved("a"), document)

    def test_a_faulty_kernel_gets_no_time(self):
        for kernel, cause in [("rbsor/overruns", "outside the array"), ("rbsor/seidel", "differs from the naive"), ("rbsor/crashes", "crashed")]:
            result = self.result("-p square -n 16 -k", kernel, FAULTY, code=1)
            self.assertEqual((result["status"], result["seconds"]), ("wrong", None))
            self.assertIn(cause, result["reason"])

    def test_signals_reach_the_worker(self):
        for number, code in [(signal.SIGTERM, 130), (signal.SIGKILL, -signal.SIGKILL)]:
            out = self.folder / str(number)
            with subprocess.Popen([HSTAR, *"bench -k =1+1 -p square -n 8,2000 --budget 600 -o".split(), out, *QUICK, *FAULTY],
                                  stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
                while not (out / "results.json").exists() and run.poll() is None:
                    time.sleep(0.02)
                run.send_signal(number)
                run.communicate(timeout=120)  # the pipes close only when the worker has ended too
            self.assertEqual(run.returncode, code)
            self.assertEqual([r["n"] for r in self.saved(out)["results"]], [8])

    def build(self, source):
        (self.folder / "p.c").write_text('#include "hstar/plugin2.h"\n#include <signal.h>\n'
                                         "static void f(const hstar_task *t, double *u, size_t c) {}\n" + source)
        subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "kernels/include", "p.c", "-o", "p.so"], cwd=self.folder, check=True)

    def test_a_kernel_of_another_size_loads_unless_it_needs_what_is_unknown(self):
        def sized(size, later):
            self.build(f'static const struct {{ hstar_plugin_kernel2 k; double later; }} k = {{{{{size}, "a", (void *)f, "lost"}}, {later}}};\n'
                       "HSTAR_PLUGIN2(&k.k)")
        for size, later, summary in [("offsetof(hstar_plugin_kernel2, summary)", 1, ""), ("sizeof k", 0, "lost")]:
            sized(size, later)
            self.assertEqual(strict_json(self.hstar("list --format json --plugin p.so").stdout)["kernels"][-1]["summary"], summary)
        for size, later, cause in [("sizeof k", 1, "newer hstar"), ("0", 0, "set .size")]:
            sized(size, later)
            self.refused("list --plugin p.so", cause)

    def test_what_is_no_plugin_is_refused(self):
        def kernel(members):
            return f"static const hstar_plugin_kernel k = {{{members}}};\nHSTAR_PLUGIN(&k)"
        for source, *causes in [
            ("", "lacks the symbol hstar_plugin_version"),
            ("int hstar_plugin_version(void) { return 1; }", "lacks the symbol hstar_plugin_kernel_at"),
            ("int hstar_plugin_version(void) { return 7; }", "version 7", "version 1"),
            ("void absent(void); int hstar_plugin_version(void) { absent(); return 1; }", "undefined symbol: absent"),
            ("__attribute__((constructor)) static void g(void) { raise(SIGSEGV); }", "crashed in its start-up code"),
            ("HSTAR_PLUGIN(NULL)", "no kernels"), (kernel("0, f"), "name"), (kernel('"a:b", f'), "':'"), (kernel('"a/", f'), "METHOD/VARIANT"),
            (kernel('"a"'), "no iterate"), (kernel('"adi/simd", f'), "taken"), (kernel('"adi", f'), "adi/mine"),
            (kernel('"a", f, .parameter_count = 1'), "go together"), (kernel('"a", f, .load = (void *)f'), "setup, load and store"),
            (kernel('"a", f, .features = 32'), "version 1 of the interface does not know"),
        ]:
            with self.subTest(source):
                self.build(source)
                self.refused("list --plugin p.so", "'p.so'", *causes)
        self.refused("list --plugin absent.so", "absent.so", "No such file")
        self.refused("list --plugin p.c", "p.c", "ELF")
