"""Without --verbose, a command leads with its answer and fits a screen. The results are made up, so the truth is known."""

import contextlib
import os
import pty
import re
import subprocess

from support import HSTAR, QUICK, ROOT, VIRTUAL_CLOCK, CommandTest, strict_json
from test_claims import SIZES, count_of, curve, result


class Answers(CommandTest):
    clock = VIRTUAL_CLOCK

    def answer(self, results, *more, **run):
        self.store("shard", {"format": 1, "machine": {"cpu": "A CPU"}, "results": sorted(results, key=lambda own: own["n"]),
                             "run": {"command": "crossover", "complete": True, "shard": {"index": 1, "count": 1}, **run}})
        return self.hstar("merge shard -o out --force --plots none", *more).stdout

    def cells(self, text, label):
        (row,) = [line for line in text.splitlines() if line.startswith(f"  {label}  ")]
        return re.split("  +", row.strip())[1:]


def five_kernels():
    return (curve("adi/naive", 10, last=453) + curve("adi/blocked", 1.4) + curve("adi/simd", 0.4) + curve("rbsor/simd", 0.2)
            + curve("sor/naive", 2))


class Crossovers(Answers):
    def test_five_kernels_take_a_dozen_lines_with_the_true_crossings(self):
        text = self.answer(five_kernels())
        lines = text.splitlines()
        self.assertLessEqual(len(lines), 12)
        self.assertRegex(lines[2], r"^Fastest:  rbsor/simd below n = 2[0-2], and adi/simd above\.$")
        self.assertEqual([line.split()[0] for line in lines[5:9]], ["adi/simd", "adi/blocked", "adi/naive", "sor/naive"])
        for label, nanoseconds in [("adi/simd", 0.4), ("adi/blocked", 1.4)]:
            crossing = next(n for n in range(5, 1280) if nanoseconds * count_of("adi", n) < 0.2 * count_of("rbsor", n))
            normalized, time = (int(re.match(r"h\* = 1/(\d+) ", cell)[1]) for cell in self.cells(text, label))
            self.assertAlmostEqual(normalized, 26, delta=2)
            self.assertAlmostEqual(time / crossing, 1, delta=0.1)
        self.assertRegex(self.cells(text, "adi/naive")[1], r"^beyond n = 453; about 1/\d+00, extrapolated$")
        self.assertEqual(self.cells(text, "sor/naive"), ["level up to n = 1280", "not up to n = 1280"])
        self.assertRegex(lines[-1], "^--verbose adds every pair")

    def test_verbose_adds_to_the_same_answer_and_changes_no_json(self):
        brief = self.answer(five_kernels()).split("\n--verbose")[0]
        self.assertTrue(self.answer(five_kernels(), "--verbose").startswith(brief))
        self.assertEqual(*(self.hstar("report out --format json", more).stdout for more in ["", "--verbose"]))

    def test_variants_have_the_same_counts_and_do_not_cross(self):
        text = self.answer(curve("adi/naive", 10) + curve("adi/simd", 0.4))
        self.assertIn("Fastest:  adi/simd from n = 5 to 1280.", text)
        self.assertEqual(self.cells(text, "adi/naive"), ["the same counts", "not up to n = 1280"])

    def test_a_kernel_that_is_ahead_only_by_its_count_is_said_to_be(self):
        text = self.answer(curve("adi/simd", 0.01) + curve("rbsor/simd", 1))
        self.assertRegex(self.cells(text, "rbsor/simd")[0], r"^ahead only below n = 2\d$")

    def test_level_kernels_are_level_only_as_far_as_both_ran(self):
        text = self.answer(curve("adi/simd", 1) + curve("adi/blocked", 1.002, last=320) + curve("adi/naive", 10, last=320))
        self.assertIn("adi/simd (level with adi/blocked as far as that ran, to n = 320)", text)
        self.assertIn("Fastest:  no kernel is surely ahead.", self.answer(curve("adi/simd", 1) + curve("adi/blocked", 1.002)))

    def test_a_kernel_that_fails_overtakes_nothing(self):
        failed = curve("adi/simd", 0.01, status="diverged", reason="it grew", seconds=None, samples=[])
        text = self.answer(failed + curve("rbsor/simd", 1))
        self.assertIn("Fastest:  rbsor/simd", text)
        self.assertNotIn("h*", text)
        self.assertIn("adi/simd: diverged, first at n = 5: it grew.", text)

    def test_each_point_and_thread_count_has_its_own_winner(self):
        results = []
        for k, threads, nanoseconds in [(1, 1, 1), (1, 2, 4), (2, 1, 4), (2, 2, 1)]:
            results += curve("adi/simd", nanoseconds, threads=threads, varied={"k": k})
            results += curve("adi/blocked", 2, threads=threads, varied={"k": k})
        self.assertEqual(re.findall(r"With (k=\d)|Fastest on (\d) threads?:  (\S+)", self.answer(results)),
                         [("k=1", "", ""), ("", "1", "adi/simd"), ("", "2", "adi/blocked"),
                          ("k=2", "", ""), ("", "1", "adi/blocked"), ("", "2", "adi/simd")])

    def test_threads_that_did_not_run_and_short_searches_are_named(self):
        def on_two_threads(shared_from):
            return self.answer([result(label, n, nanoseconds, threads=2, threads_used=1 + (n >= shared_from),
                                       tuning={"trials": 3, "complete": n < 640 or label == "rbsor/simd"})
                                for label, nanoseconds in [("adi/simd", 0.6), ("rbsor/simd", 0.2)] for n in SIZES])
        self.assertIn("Fastest on 1 thread of the 2 asked for:", on_two_threads(9999))
        text = on_two_threads(160)
        self.assertIn("meshes below n = 160 ran on one.", text)
        self.assertIn("ran out of time for adi/simd from n = 640.", text)

    def test_sentences_wrap_on_a_terminal_and_lose_no_word(self):
        text = self.answer(five_kernels() + curve("cg/simd", 1, status="diverged", reason="it grew and grew " * 20, seconds=None))
        reader, terminal = pty.openpty()
        shown = b""
        with subprocess.Popen([HSTAR, "report", "out", "--format", "table"], cwd=self.folder, stdout=terminal):
            os.close(terminal)
            with contextlib.suppress(OSError):
                while chunk := os.read(reader, 4096):
                    shown += chunk
        os.close(reader)
        self.assertEqual(shown.decode().split(), text.split())
        self.assertLessEqual(max(len(line) for line in shown.decode().splitlines() if "grew" in line), 100)


class Scaling(Answers):
    def fixed(self, n, threads, nanoseconds, **more):
        return result("adi/simd", n, nanoseconds, threads=threads, **{"status": "fixed", "iterations": 16, **more})

    def gains(self):
        return [(round(own["speedup"], 6), round(own["efficiency"], 6)) if "speedup" in own else None
                for own in self.saved("out")["results"]]

    def test_it_is_against_the_fewest_threads_of_the_same_mesh(self):
        results = [self.fixed(64, 2, 1), self.fixed(64, 4, 2), self.fixed(128, 2, 6), self.fixed(128, 4, 3), self.fixed(128, 8, 4)]
        text = self.answer(results, command="bench")
        self.assertEqual(self.gains(), [(1, 1), (0.5, 0.25), (1, 1), (2, 1), (1.5, 0.375)])
        sentence = "adi/simd at n = 128: speed-up 1.50 on 8 threads over 2, efficiency 38%; at best 2.00, on 4 threads."
        self.assertEqual(text.splitlines()[0], sentence)
        self.assertRegex(text, r"speed-up +efficiency[\s\S]* 0\.50 +25%")
        self.hstar("report out")
        self.assertEqual(re.search("<p>(.*?)</p>", (self.folder / "out/report.html").read_text())[1], sentence)

    def test_weak_scaling_is_for_an_unknown_and_iteration(self):
        text = self.answer([self.fixed(64, 1, 3), self.fixed(128, 4, 1, iterations=40)], command="bench", settings={"weak": True})
        self.assertEqual(self.gains(), [(1, 1), (3, 0.75)])
        self.assertIn("from n = 64 to 128: speed-up 3.00", text.splitlines()[0])

    def test_points_are_kept_apart_and_a_failure_has_none(self):
        self.answer([self.fixed(64, 1, 4, varied={"k": 1}), self.fixed(64, 2, 2, varied={"k": 1}),
                     self.fixed(64, 1, 1, varied={"k": 2}, status="diverged"), self.fixed(64, 2, 1, varied={"k": 2})], command="bench")
        self.assertEqual(self.gains(), [(1, 1), (2, 1), None, None])

    def test_a_measured_run_has_it_only_with_several_thread_counts(self):
        for threads, expected in [("1", [False]), ("1,2", [True, True])]:
            document = strict_json(self.hstar("bench -k adi -p square -n 8 --format json -t", threads, QUICK).stdout)
            self.assertEqual(["speedup" in own for own in document["results"]], expected)


class OtherCommands(Answers):
    def test_each_leads_with_its_answer(self):
        for command, start in [
                ("solve -k adi -p square -n 8 -t 1", r"adi/simd at n = 8, 1 thread: converged in \d+ iterations"),
                ("bench -k adi rbsor -p square -n 8,16 -t 1", "Fastest at n = 16 on 1 thread: "),
                ("race -k adi rbsor -p square -n 8 -t 1", "At n = 8 on 1 thread, use "),
                ("tune -k rbsor -p square -n 8 -t 1 --budget 1", "At n = 8, "),
                (["accuracy -k adi -n 8..32 -t 1 --error 1e-2 -p", ROOT / "data/problems/smooth.ini"], "For an error of 0.01, use "),
                ("reproduce heat-1955", r"Of \d+ published figures"),
                ("check -k stream/naive", r"\d+ passed, 0 failed")]:
            with self.subTest(command):
                lines = self.hstar(*(command if isinstance(command, list) else [command])).stdout.splitlines()
                self.assertRegex(lines[0], f"^({start})")
                self.assertLessEqual(len(lines), 40)
