"""Help, bad input, and the care taken of existing files."""

import resource
import shlex
import signal
import subprocess
import time
import unittest

from support import HSTAR, QUICK, SANITIZED, CommandTest, strict_json


class Usage(CommandTest):
    def test_every_command_has_help_with_an_example(self):
        overview = self.hstar("--help").stdout
        names = [line.split()[0] for line in overview.split("Example:")[0].splitlines() if line.startswith("  ")]
        self.assertLessEqual({"list", "solve", "bench", "crossover", "plot", "machine"}, set(names))
        for name in names:
            example = self.hstar(name, "--help").stdout.split("Example:\n")[1]
            self.assertEqual(shlex.split(example)[:2], ["hstar", name])
        self.assertRegex(self.hstar("--version").stdout, r"^hstar \d+\.\d+\.\d+ ")

    def test_bad_input_gets_one_line_that_names_the_cause(self):
        good = "-k adi -p square -n 8"
        for arguments, *causes in [
            ("", "no command"), ("sovle", "'solve'"),
            ("solve -k adi/smid -p square -n 8", "'adi/simd'"), ("solve -k chebb -p square -n 8", "'cheb2'"),
            ("solve -k adi:shift=pr -p square -n 8", "'shifts'"), ("solve -k adi -p lshap -n 8", "'lshape'"),
            ("solve -k adi:shifts=best -p square -n 8", "pr|wachspress|optimal"),
            ("solve -k sor:omega=2.5 -p square -n 8", "omega=2.5", "below 2"),
            ("solve -k sor:omega=1,5 -p square -n 8", "with a point"),
            ("solve -k sor:omega=nan -p square -n 8", "omega=nan"), ("solve -k adi:m=0 -p square -n 8", "m=0"),
            ("solve -k adi:m=2,m=3 -p square -n 8", "twice"),
            ("solve -k adi:shifts=wachspress,m=1 -p square -n 8", "2 or more"),
            ("solve -k multigrid:pre=0,post=0 -p square -n 8", "both"),
            *[(f"bench -k adi -p square -n {n}", f"'{n}'")
              for n in ["0", "3", "12x", "-8", "8,,9", "64..8", "8..", "1e3", "99999999999999999999999"]],
            *[(f"solve {good} --tol {e}", f"--tol '{e}'") for e in ["nan", "inf", "0", "-1", "1e-6x"]],
            (f"solve {good} -t 0", "-t '0'"), (f"solve {good} --iterations 0", "--iterations"),
            (f"solve {good} --format xml", "table|json|csv"), (f"solve {good} --plots gif", "svg"),
            (f"solve {good} --budjet 1", "'--budget'"), (f"solve {good} --tol", "--tol needs a value"),
            (f"solve {good} extra", "'extra'"), (f"solve {good} -k sor", "one kernel"),
            (f"solve {good} --save u.bin", ".npy"), (f"solve {good} --save nowhere/u.npy", "nowhere/u.npy"),
            (f"bench {good} -o /proc/hstar", "/proc/hstar"), (f"crossover {good}", "two kernels"),
            ("bench -p square -n 8", "-k"), ("solve -k adi -n 8", "-p"), ("bench -k adi -p square", "-n"),
            ("bench -k stream -p square -n 8", "--iterations"), ("plot", "DIR"), ("plot nowhere", "nowhere"),
            *[(f"bench -k adi -p poisson -n 8,{n}", "needs about", "available") for n in [1000000, 2**32 - 1, 2**62]],
        ]:
            with self.subTest(arguments):
                self.refused(arguments, *causes)
        self.refused("list", "HSTAR_ISA=sse9", env={"HSTAR_ISA": "sse9"})
        self.assertEqual(list(self.folder.iterdir()), [])

    @unittest.skipIf(SANITIZED, "the sanitizer needs more address space")
    def test_a_limit_on_memory_is_respected(self):
        self.refused("solve -k adi -p poisson -n 8192", "GiB of memory", "1.00 GiB is available",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)))

    def test_results_are_replaced_only_when_forced(self):
        for option, path in [("-o out", "out/results.json"), ("--save u.npy", "u.npy")]:
            self.hstar("solve -k adi -p square -n 8 --plots none", QUICK, option)
            before = (self.folder / path).read_bytes()
            self.refused(f"solve -k adi -p square -n 9 {option}", path, "--force")
            self.assertEqual((self.folder / path).read_bytes(), before)
            self.hstar("solve -k adi -p square -n 9 --force --plots none", QUICK, option)
            self.assertNotEqual((self.folder / path).read_bytes(), before)

    def test_an_interrupt_keeps_the_finished_cells(self):
        saved = self.folder / "out" / "results.json"
        with subprocess.Popen([HSTAR, *"bench -k sor:omega=1 -p square -n 8,2000 -o out --budget 600".split(), *QUICK],
                              cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
            while not saved.exists() and run.poll() is None:
                time.sleep(0.02)
            try:
                self.refused("bench -k adi -p square -n 8 -o out --force", "another run")
            finally:
                run.send_signal(signal.SIGINT)
            table, _ = run.communicate()
        self.assertEqual(run.returncode, 130)
        self.assertIn("converged", table)
        document = strict_json(saved.read_text())
        self.assertEqual([(r["n"], r["status"]) for r in document["results"]], [(8, "converged")])
        self.assertFalse(document["run"]["complete"])

    def test_a_damaged_or_newer_result_is_refused_and_left_alone(self):
        path = self.folder / "results.json"
        for text, cause in [("", "damaged"), ('{"format": 1, "results": [', "damaged"), ("[]", "not a result"),
                            ('{"format": 99, "results": []}', "format 99"), ('{"format": 1, "results": [3]}', "result 1")]:
            path.write_text(text)
            self.refused("plot .", cause)
            self.assertEqual(path.read_text(), text)
