"""Finding one's way: the overview, the lists, suggestions, -k 'adi/*' and the progress."""

import csv
import itertools
import os
import pty
import re
import shutil
import subprocess
import unittest

from support import HSTAR, NO_BUDGET, PLUGINS, QUICK, ROOT, VIRTUAL_CLOCK, CommandTest, environment, strict_json, words

SCREEN = 40
HAS_PEERS = os.environ.get("HSTAR_PEERS") == "ON"
SMALL = "-p square -n 8 -t 1"


class Help(CommandTest):
    def test_the_commands_come_in_groups_on_one_screen(self):
        overview = self.hstar("--help").stdout
        self.assertLessEqual(overview.count("\n"), SCREEN)
        groups = [re.findall(r"^  (\S+)", paragraph, re.MULTILINE) for paragraph in overview.split("\n\n")[2:-2]]
        self.assertGreater(len(groups), 3)
        self.assertLessEqual({"bench", "crossover", "profile"}, set(groups[0]))
        commands = self.hstar("--reference").stdout.split("## Options")[0]
        self.assertCountEqual(itertools.chain(*groups), re.findall(r"^\| `(.*?)`", commands, re.MULTILINE))

    def test_help_with_a_command(self):
        for name in "bench", "new-kernel", "list":
            self.assertEqual(self.hstar("help", name).stdout, self.hstar(name, "--help").stdout)
        self.assertEqual(self.hstar("help").stdout, self.hstar("--help").stdout)
        self.refused("help bnech", "did you mean 'bench'")

    def test_the_plain_list_is_short_and_its_json_whole(self):
        text = self.hstar("list").stdout
        self.assertLessEqual(text.count("\n"), 2 * SCREEN)
        self.assertIn("hstar list METHOD", text)
        listed = strict_json(self.hstar("list --format json").stdout)
        for item in listed["kernels"] + listed["problems"]:
            self.assertIn(f"  {item['name']} ", text)
        self.assertIn("shifts", [parameter["name"] for parameter in listed["methods"][0]["parameters"]])

    def test_one_method_in_every_format(self):
        kernels = ["rbsor/naive", "rbsor/blocked", "rbsor/simd"]
        text = self.hstar("list rbsor").stdout
        self.assertEqual(re.findall(r"^  (\S+)", text, re.MULTILINE), kernels)
        self.assertIn("omega=", text)
        listed = strict_json(self.hstar("list rbsor --format json").stdout)
        self.assertEqual([method["name"] for method in listed["methods"]], ["rbsor"])
        self.assertEqual([kernel["name"] for kernel in listed["kernels"]], kernels)
        rows = list(csv.DictReader(self.hstar("list rbsor --format csv").stdout.splitlines()))
        self.assertEqual([row["kernel"] for row in rows], kernels)
        self.assertEqual(rows[-1]["parameter_names"], "omega depth")
        self.assertIn("adi/example", self.hstar("list adi --plugin", PLUGINS / "advanced.so").stdout)


class Suggestions(CommandTest):
    def suggested(self, arguments):
        said = self.hstar(arguments, code=2).stderr
        self.assertEqual(said.count("\n"), 1, said)
        found = re.search(r"did you mean '(.*?)'\?", said)
        return found and found[1]

    def check(self, line, cases):
        for typed, meant in cases.items():
            with self.subTest(typed):
                self.assertEqual(self.suggested(line.format(typed)), meant)

    def test_commands_and_their_operands(self):
        self.check("{}", {"scaling": "study", "benchmark": "bench", "roofline": "profile", "counters": "profile",
                          "cross": "crossover", "tnue": "tune", "version": "--version", "frobnicate": None, "x": None})
        self.check("reproduce {}", {"gary": "gary-1967", "1962": "adi-1962", "fedorneko": "fedorenko", "newton": None})
        self.check("list {}", {"mg": "multigrid", "adi/simd": "adi", "thomas": "adi", "nothing": None})

    def test_options(self):
        self.check("bench {}", {"--thraeds=2": "--threads", "--cores": "--threads", "--tolerance": "--tol",
                                "--foo": None, "--likwid": None, "-z": None})

    def test_kernels(self):
        self.check("solve -k {} " + SMALL, {
            "thomas": "adi/simd", "adi/vectorized": "adi/simd", "adi/AVX2": "adi/simd", "adi/tiled": "adi/blocked",
            "cache-blocked": "adi/blocked", "Red_Black": "rbsor", "red-black/avx2": "rbsor/simd", "mg": "multigrid",
            "gauss-seidel": "sor:omega=1", "peaceman-rachford": "adi", "ADI": "adi", "multigird/naive": "multigrid/naive",
            "lapack": "adi/lapack", "cg:precond=mg": "multigrid", "cg:precond=triangluar": "triangular",
            "adi:shfits=pr": "shifts", "adi:colour=red": None, "adi/gpu": None, "sor/avx2": None, "adi/": None, "/": None,
            "quantum": None, "cg:precond=quantum": None, "gcr:precond=best": None, "x" * 300: None})
        self.refused(f"solve -k iadi/gpu {SMALL}", "naive, blocked, simd")
        self.refused(f"solve -k adi:colour=red {SMALL}", "shifts, m")

    def test_problems(self):
        self.check("solve -n 8 -p {}", {"l-shape": "lshape", "cube": "poisson3d", "poison": "poisson", "airfoil": None})
        for key, meant in ("insdie", "inside"), ("colour", None):
            (self.folder / "p.ini").write_text(f"[domain]\n{key} = 1\n")
            self.assertEqual(self.suggested("solve -n 8 -p p.ini"), meant)


class Wildcards(CommandTest):
    clock = VIRTUAL_CLOCK

    def labels(self, *arguments, **more):
        results = self.document(*arguments, NO_BUDGET, **more)["results"]
        return list(dict.fromkeys(result["label"] for result in results))

    def test_every_command_that_takes_several_kernels(self):
        variants = ["iadi/naive", "iadi/blocked", "iadi/simd"]
        for command in "bench", "crossover", "race", "profile --counters perf", "bench --baseline iadi/naive":
            with self.subTest(command):
                self.assertCountEqual(self.labels(command, "-k iadi/*", SMALL), variants)
        smooth = ROOT / "data/problems/smooth.ini"
        self.assertCountEqual(self.labels("accuracy -k amg/* -n 8,16,32 -t 1 -p", smooth), ["amg/naive", "amg/simd"])
        self.assertIn("adi/blocked", self.hstar("heat -k adi/* -n 6 -t 1").stdout)
        self.assertIn("sor/naive", self.hstar("check -k sor/* --format csv").stdout)

    def test_parameters_and_kernels_that_are_named_too(self):
        self.assertCountEqual(self.labels("bench -k iadi/*:m=4 iadi/simd:m=4", SMALL),
                              ["iadi/naive:m=4", "iadi/blocked:m=4", "iadi/simd:m=4"])
        self.assertEqual(self.labels("bench -k cg/*:precond=multigrid", SMALL), ["cg/naive:precond=multigrid"])
        self.assertCountEqual(self.labels("bench -k rbsor/*:depth=2", SMALL), ["rbsor/blocked:depth=2", "rbsor/simd:depth=2"])

    def test_plugins_and_installed_peers_if_they_take_the_problem(self):
        own = ["adi/naive", "adi/blocked", "adi/simd"]
        self.assertCountEqual(self.labels("bench -k adi/* --plugin", PLUGINS / "advanced.so", SMALL),
                              own + ["adi/example"] + ["adi/lapack"] * HAS_PEERS)
        alone = shutil.copy(HSTAR, self.folder)
        self.assertCountEqual(self.labels("bench -k adi/*", SMALL, executable=alone), own)
        self.refused(f"bench -k pfmg/* {SMALL}", "install", executable=alone)
        results = self.document("bench -k adi/* -n 8 -t 1", NO_BUDGET, "--plugin", PLUGINS / "advanced.so",
                                "-p", ROOT / "data/problems/reactor.ini")["results"]
        self.assertEqual({result["status"] for result in results}, {"converged"})
        self.assertNotIn("adi/example", [result["label"] for result in results])

    def test_a_peer_among_them_is_supervised(self):
        alone = shutil.copy(HSTAR, self.folder)
        (self.folder / "peers").mkdir()
        shutil.copy(PLUGINS / "dying.so", self.folder / "peers/lapack.so")
        results = self.document("bench -k adi/*", SMALL, NO_BUDGET, code=1, executable=alone)["results"]
        self.assertEqual([result["label"] for result in results if result["status"] != "converged"], ["adi/lapack"])

    def test_resuming(self):
        run = ["bench -k iadi/* -p square -n 8,12,16 -t 1 -o out --plots none --no-ceilings", QUICK, NO_BUDGET]
        self.hstar(*run, code=130, env={"VIRTUAL_CLOCK_SIGNAL": "2 3 out/journal.jsonl"})
        self.assertLess(len(self.saved("out")["results"]), 9)
        self.hstar(*run, "--resume")
        self.assertEqual(len(self.saved("out")["results"]), 9)

    def test_refusals(self):
        for command in "solve", "tune", "iterate --iterations 1":
            self.refused(f"{command} -k adi/* {SMALL}", "'adi/*'", "one is needed")
        self.refused("bench -k cheb2/* -p poisson3d -n 8", "no variant of 'cheb2/*'", "does not take")
        self.refused(["bench", "-k", "pscr/*", "-n", "16", "-p", ROOT / "tests/problems/bubbles.ini"], "no variant of 'pscr/*'")
        self.refused(f"bench -k auto/* {SMALL}", "unknown kernel")
        self.refused(f"bench -k adi/*:m=0 {SMALL}", "m=0")
        self.refused(f"bench -k mg/* {SMALL}", "'multigrid'")
        self.refused(f"bench -k adi/*x {SMALL}", "unknown kernel")
        self.refused(f"crossover -k sor/* {SMALL}", "two kernels")


def seconds_of(text):
    number, unit = text.split()
    return float(number) * {"s": 1, "min": 60, "h": 3600}[unit]


class Progress(CommandTest):
    """The progress has a clock of its own here, on which each reading takes a given time."""

    clock = VIRTUAL_CLOCK
    EVEN_STEPS = ["bench -k sor -p square -t 1 --iterations 20 -n", ",".join(map(str, range(20, 40))), QUICK, NO_BUDGET]

    def lines(self, *arguments, tick, env=None, code=0):
        """Returns the per cent done, the seconds taken and the seconds left, for each line."""
        self.done = self.hstar(*arguments, env={"HSTAR_TEST_PROGRESS_TICK": str(tick), **(env or {})}, code=code)
        found = [re.match(r"hstar: (\d+)% done after (.*?), about (.*?) left", line) for line in self.done.progress]
        lines = [(int(line[1]), seconds_of(line[2]), seconds_of(line[3])) for line in found]
        shares = [share for share, _, _ in lines]
        self.assertEqual(shares, sorted(shares))
        self.assertTrue(all(share < 100 for share in shares))
        return lines

    def test_every_long_command(self):
        smooth = ["-p", ROOT / "data/problems/smooth.ini"]
        sweep = ["-k adi sor -p square -n 8,12,16 -t 1", QUICK]
        for arguments in [["bench", *sweep], ["crossover", *sweep], ["race", *sweep], ["profile --counters perf", *sweep],
                          ["tune -k sor -p square -n 8,12 -t 1", QUICK], ["accuracy -k amg -n 8,16,32 -t 1", smooth, QUICK],
                          ["heat -n 6,8 -t 1"], ["reproduce"], ["check -k sor"]]:
            with self.subTest(arguments[0]):
                lines = self.lines(*arguments, tick=1)
                self.assertGreater(len(lines), 1)
                self.assertGreater(lines[-1][0], max(50, lines[0][0]))

    def test_a_short_run_is_silent_and_a_long_one_speaks_ever_less(self):
        self.assertEqual(self.lines(*self.EVEN_STEPS, tick=1e-4), [])
        times = [taken for _, taken, _ in self.lines(*self.EVEN_STEPS, tick=2)]
        self.assertEqual(times[:4], [10, 30, 50, 70])
        self.assertLess(len(times), times[-1] / 30)

    def test_the_time_taken_corrects_the_model(self):
        lines = self.lines(*self.EVEN_STEPS, "--sample-time 0.5", tick=0.1)
        whole = lines[-1][1] + lines[-1][2]
        share, taken, left = lines[len(lines) // 2]
        self.assertGreater(whole, 100)
        self.assertAlmostEqual((taken + left) / whole, 1, delta=0.25)
        self.assertAlmostEqual(share, 100 * taken / whole, delta=15)

    def test_one_long_solve_is_not_silent(self):
        self.lines("bench -k sor:omega=1 -p square -n 40 -t 1", QUICK, NO_BUDGET, tick=0.1)
        self.assertGreater(sum("iteration" in line for line in self.done.progress), 3)

    def test_it_changes_no_result(self):
        printed = []
        for tick in 1e-4, 5:
            self.lines(*self.EVEN_STEPS, "--format json", tick=tick)
            printed.append([result["seconds"] for result in strict_json(self.done.stdout)["results"]])
        self.assertEqual(*printed)

    def test_a_part_speaks_of_the_whole(self):
        run = [*self.EVEN_STEPS, "--plots none --no-ceilings --force -o out"]
        lines = self.lines(*run, tick=0.2, env={"HSTAR_PROGRESS_PART": "0.5 0.25 45 600 thread scaling"})
        self.assertEqual(lines[0][1], 50)
        for share, _, left in lines:
            self.assertTrue(50 <= share <= 75 and left >= 600, lines)
        self.assertIn("thread scaling", self.done.progress[0])
        self.assertNotIn("are in", self.done.stderr)
        self.lines(*run, tick=0.2, env={"HSTAR_PROGRESS_PART": "nan nonsense"})
        self.assertIn("results are in out", self.done.stderr)

    def test_a_terminal_gets_one_line_that_is_cleared(self):
        reader, writer = pty.openpty()
        self.addCleanup(os.close, reader)
        variables = environment({**self.clock, "HSTAR_TEST_PROGRESS_TICK": "0.01"})
        with subprocess.Popen([HSTAR, *words(self.EVEN_STEPS)], stdout=subprocess.DEVNULL, stderr=writer, env=variables):
            os.close(writer)
            shown = b""
            try:
                while chunk := os.read(reader, 4096):
                    shown += chunk
            except OSError:  # The program has closed its end.
                pass
        drawn = re.findall(rb"\r(\d+% done[^\r\n]* left[^\r\n]*)\x1b\[K", shown)
        self.assertGreater(len(drawn), 10)
        self.assertLess(max(map(len, drawn)), 80)
        self.assertEqual(re.findall(rb"\r([^\r\n]*)\x1b\[K", shown)[-1], b"")
        self.assertEqual(shown.count(b"\n"), shown.count(b"hstar: warning"))


if __name__ == "__main__":
    unittest.main()
