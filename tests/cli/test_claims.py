"""Tables, sentences and figures say what the results show. The results are made up, so the truth is known."""

import math
import re

from support import QUICK, VIRTUAL_CLOCK, CommandTest, strict_json, svg_text

SIZES = [round(5 * 2 ** (step / 2)) for step in range(17)]


def count_of(label, n):
    """ADI's count grows as the logarithm of n, and SOR's as n."""
    return round(6 * math.log(n)) if label.startswith("adi") else round(1.75 * n)


def result(label, n, nanoseconds, threads=1, **more):
    """An iteration takes that many nanoseconds for an unknown."""
    count = more.get("iterations", count_of(label, n))
    seconds = 1e-9 * nanoseconds * count * n * n
    cost = 2.3 if label.startswith("adi") else 1
    return {"kernel": label, "label": label, "problem": "lshape", "n": n, "unknowns": n * n, "threads": threads, "threads_used": threads,
            "status": "converged", "iterations": count, "normalized_iterations": cost * count, "seconds": seconds,
            "seconds_low": 0.995 * seconds, "seconds_high": 1.005 * seconds, "samples": [seconds] * 7,
            "unknowns_per_second": 1e9 / nanoseconds, **more}


def curve(label, nanoseconds, last=1280, **more):
    return [result(label, n, nanoseconds, **more) for n in SIZES if n <= last]


class Claims(CommandTest):
    def analyse(self, results, **run):
        """Merges the results as one shard, which analyses them. Returns the text, and keeps the figures in `out`."""
        self.store("shard", {"format": 1, "machine": {"cpu": "A CPU"}, "results": sorted(results, key=lambda own: own["n"]),
                             "run": {"command": "crossover", "complete": True, "shard": {"index": 1, "count": 1}, **run}})
        return self.hstar("merge shard -o out --force --verbose").stdout

    def row(self, text, by, pair):
        (found,) = [line for line in text.splitlines() if line.startswith(by) and f"  {pair}  " in line]
        return found

    def pair(self, by, first, second):
        (found,) = [own for own in self.saved("out")["pairs"] if (own["by"], own["first"], own["second"]) == (by, first, second)]
        return found

    def figure(self, name):
        return svg_text(self.folder / f"out/{name}.svg")

    def page(self):
        self.hstar("report out")
        return (self.folder / "out/report.html").read_text()


class StoredRuns(Claims):
    def test_a_stored_claim_is_shown_only_as_json(self):
        self.analyse(curve("adi/simd", 0.4) + curve("rbsor/simd", 0.2))
        document = self.saved("out")
        document["verdicts"][0]["text"] = "A false claim."
        self.store("out", document)
        self.assertNotIn("A false claim", self.hstar("report out --format table --verbose").stdout + self.page())
        self.assertEqual(strict_json(self.hstar("report out --format json").stdout), document)


class Map(Claims):
    def measured_points(self):
        labels = (self.folder / "out/map.labels.gp").read_text()
        (number,) = re.findall(r'name(\d+) = "h\*, measured"', labels)
        block = (self.folder / "out/map.dat").read_text().split(f"# curve {number}\n")[1]
        return [[float(word) for word in line.split()] for line in block.splitlines()]

    def test_its_measured_points_are_the_crossings_of_the_table(self):
        """At k = 10 SOR ends behind by less than the noise, and at k = 100 it is not run beyond n = 40."""
        results = []
        for k, costs in [(1, lambda n: n / 40), (10, lambda n: 1.02 * (n / 160) ** 0.2), (100, lambda n: 0.3)]:
            for n in SIZES[:11]:
                results.append(result("ccmg/simd", n, 1, iterations=10, varied={"k": k}))
                if k < 100 or n <= 40:
                    results.append(result("rbsor/simd", n, costs(n), iterations=10, varied={"k": k}))
        self.analyse(results)
        stars = {pair["varied"]["k"]: pair["n_star"] for pair in self.saved("out")["pairs"] if pair["by"] == "time"}
        self.assertAlmostEqual(stars[1], 40, delta=1)
        self.assertEqual([stars[10], stars[100]], [None, None])
        ((n, row),) = self.measured_points()
        self.assertAlmostEqual(n, stars[1], places=4)
        self.assertEqual(row, 1)


class Variants(Claims):
    def test_equal_counts_are_one_entry_and_one_curve(self):
        text = self.analyse(curve("adi/naive", 10, last=320) + curve("adi/simd", 0.4) + curve("adi/blocked", 1.4, last=640)
                            + curve("rbsor/simd", 0.2))
        self.assertRegex(text, r"By normalized iterations .*: from n = 5 to 2\d use rbsor/simd, which leads adi by .* to 1280 use adi, which")
        self.assertEqual(len(re.findall("^normalized", text, re.MULTILINE)), 1)
        self.assertEqual(len(re.findall("^time", text, re.MULTILINE)), 6)
        self.assertNotIn("adi/", self.figure("normalized"))
        self.assertIn("adi/naive", self.figure("time"))
        # Scripts still find every pair, and a label that -k takes.
        self.assertAlmostEqual(self.pair("normalized", "adi/naive", "rbsor/simd")["n_star"], 26, delta=2)
        self.assertEqual(self.saved("out")["verdicts"][0]["ranges"][-1]["label"], "adi/simd")

    def test_a_variant_with_other_counts_stays_apart(self):
        slower = [result("adi/other", n, 1, iterations=2 * count_of("adi", n)) for n in SIZES]
        text = self.analyse(curve("adi/naive", 10) + curve("adi/simd", 0.4) + slower)
        self.assertIn("use adi/naive = adi/simd, which leads adi/other", text)

    def test_a_level_kernel_is_not_advised_beyond_the_meshes_that_it_ran(self):
        text = self.analyse(curve("adi/simd", 1) + curve("adi/blocked", 1.002, last=320) + curve("adi/naive", 10, last=320))
        self.assertIn("to 1280 use adi/simd, which is level with adi/blocked as far as that ran, to n = 320.", text)

    def test_variants_alone_have_no_winner_by_normalized_iterations(self):
        self.assertIn("all are variants of adi, with the same counts", self.analyse(curve("adi/naive", 10) + curve("adi/simd", 0.4)))


class Outlook(Claims):
    def test_a_kernel_that_must_win_in_the_end_is_not_said_to_lose(self):
        text = self.analyse(curve("adi/naive", 10, last=453) + curve("rbsor/simd", 0.2, last=453))
        self.assertNotRegex(text, "wins on fine meshes|never cross")
        self.assertRegex(self.row(text, "time", "adi/naive, rbsor/simd"), r"beyond n = 453 .*adi/naive is gaining; about 1/\d+00, extrapolated")
        true_crossing = next(n for n in range(453, 9999) if 10 * count_of("adi", n) < 0.2 * count_of("rbsor", n))
        pair = self.pair("time", "adi/naive", "rbsor/simd")
        self.assertAlmostEqual(math.log(true_crossing * pair["extrapolated_h_star"]), 0, delta=0.2)
        self.assertIsNone(pair["n_star"])
        self.assertIn("beyond n = 453", self.page())

    def test_a_step_in_the_times_does_not_hide_it(self):
        """ADI's arrays leave the cache on the last meshes, so the measured gap widens there."""
        adi = [result("adi/naive", n, 10 if n < 300 else 25) for n in SIZES if n <= 453]
        self.analyse(adi + curve("rbsor/simd", 0.2, last=453))
        self.assertEqual(self.pair("time", "adi/naive", "rbsor/simd")["gaining"], "adi/naive")

    def test_variants_of_one_method_are_not_heading_for_a_crossing(self):
        text = self.analyse(curve("adi/naive", 10) + curve("adi/simd", 0.4))
        self.assertIn("never cross from n = 5 to 1280", self.row(text, "time", "adi/naive, adi/simd"))
        self.assertIsNone(self.pair("time", "adi/naive", "adi/simd")["gaining"])


class Threads(Claims):
    def on_two_threads(self, shared_from):
        results = curve("adi/simd", 0.6, threads=2) + curve("rbsor/simd", 0.2, threads=2)
        for own in results:
            own["threads_used"] = 2 if own["n"] >= shared_from[own["label"]] else 1
        return self.analyse(results)

    def test_a_run_that_never_used_its_threads_says_so(self):
        text = self.on_two_threads({"adi/simd": 9999, "rbsor/simd": 9999})
        self.assertIn("By machine time on 1 thread of the 2 asked for:", text)
        self.assertNotIn("2 threads", text + self.figure("time") + self.page())

    def test_each_h_star_has_the_threads_that_ran_there(self):
        text = self.on_two_threads({"adi/simd": 160, "rbsor/simd": 160})
        self.assertRegex(self.row(text, "time", "adi/simd, rbsor/simd"), "^time +1 of 2 ")
        self.assertRegex(text, r"Beyond h\* = 1/\d+\. At n = \d+ on 1 thread,")
        self.assertIn("meshes below n = 160 ran on one.", text)
        self.assertIn("meshes below n = 160 ran on one.", self.page())
        self.assertIn("1 to 2 threads", self.figure("time"))

    def test_kernels_on_different_teams_are_each_given_theirs(self):
        text = self.on_two_threads({"adi/simd": 20, "rbsor/simd": 320})
        self.assertRegex(text, "adi/simd on 2 threads is .* as rbsor/simd on 1 thread")
        self.assertIn("below n = 20 ran on one, and so did some kernels up to n = 226", text)


class FixedCounts(Claims):
    clock = VIRTUAL_CLOCK

    def test_stored_ones_rank_nothing(self):
        fixed = {"status": "fixed", "iterations": 8}
        text = self.analyse(curve("adi/simd", 0.4, **fixed) + curve("rbsor/simd", 0.2, **fixed), command="bench")
        self.assertNotRegex(text + self.page(), r"\buse (adi|rbsor)|h\*")
        self.assertIn("ran 8 iterations and solved nothing", text)
        self.assertIn("time for 8 iterations", self.figure("time"))
        self.assertFalse((self.folder / "out/normalized.svg").exists())

    def test_measured_ones_have_no_normalized_iterations(self):
        self.hstar("bench -k adi rbsor -p square -n 8 -t 1 --iterations 1 --include-setup --no-ceilings -o out", QUICK)
        self.assertEqual([own["normalized_iterations"] for own in self.saved("out")["results"]], [None, None])
        self.assertIn("time for set-up and 1 iteration", self.figure("time"))


class Searches(Claims):
    def searched(self, first_cut_short):
        results = curve("adi/naive", 10) + curve("adi/simd", 0.4) + curve("rbsor/simd", 0.2)
        for own in results:
            own["tuning"] = {"trials": 3, "complete": own["n"] < first_cut_short or own["label"] == "rbsor/simd"}
        return self.analyse(results)

    def test_one_that_ran_out_of_time_is_in_the_text_the_page_and_the_figures(self):
        sentence = "The search for parameters ran out of time for adi from n = 640."
        self.assertEqual(self.searched(640).count(sentence), 1)
        self.assertIn(sentence, self.page())
        for name in ["time", "normalized"]:
            self.assertIn("search for parameters cut short", self.figure(name))

    def test_whole_ones_get_no_remark(self):
        self.assertNotIn("search for", self.searched(9999) + self.figure("time"))
