"""Programs, scripts and files that were made for a release still work."""

import csv
import json
import shutil
import subprocess
import sys

from support import PLUGINS, ROOT, CommandTest, case_of, long_sweep, strict_json

sys.path.append(str(ROOT / "tests/release"))
import survey  # noqa: E402

class Release:
    """The tests below run once for each release, in the classes at the end."""

    name = ""

    def setUp(self):
        super().setUp()
        self.release, self.built = ROOT / "tests/release" / self.name, PLUGINS / self.name
        self.runs = {name: command for name, command in survey.RUNS.items() if (self.release / "results" / name).exists()}

    def recorded(self, name):
        return json.loads((self.release / name).read_text())


def columns(folder):
    with open(folder / "results.csv", newline="") as file:
        return next(csv.reader(file))


class Answers(Release):
    def assert_answers(self, name, tolerance):
        for command, then in self.recorded(name).items():
            with self.subTest(command):
                now = survey.answer(command, self.release / "problems")
                self.assertIsNotNone(now)
                # At a high contrast, rounding moves the count of plain CG by half from one compiler to the next.
                self.assertAlmostEqual(now["iterations"], then["iterations"], delta=then["iterations"] // (1 if "-k cg -p chip" in command else 20))
                for found, expected in zip(now["u"], then["u"]):
                    self.assertAlmostEqual(found, expected, delta=tolerance * then["u"][0])

    def test_problem_files_keep_their_solutions(self):
        self.assert_answers("solutions.json", 1e-9)


class Scripts(Release):
    def test_no_flag_is_gone(self):
        now = survey.flags()
        for command, flags in self.recorded("flags.json").items():
            for flag in flags:
                name, _, choices = flag.partition("--")[2].partition(" ")
                (same,) = [found for found in now[command] if found.partition("--")[2].split()[0] == name]
                self.assertEqual(same.strip().split("--")[0], flag.split("--")[0])
                self.assertLessEqual(set(choices.split("|")) - {""}, set(same.split()[-1].split("|")))

    def test_no_key_or_column_is_gone(self):
        self.folder /= "fresh"
        self.folder.mkdir()
        shutil.copy(self.release / "problems/floating.ini", self.folder)
        for name, command in self.runs.items():
            with self.subTest(name):
                self.hstar(command, "-o", name)
                then = survey.key_paths(self.recorded(f"results/{name}/results.json"))
                # These hold what the machine has, and what happened to differ between two runs.
                then = {path for path in then if not path.startswith(("/machine/caches/", "/run/environment/"))}
                self.assertEqual(then - survey.key_paths(self.saved(name)), set())
                released = columns(self.release / "results" / name)
                self.assertEqual(columns(self.folder / name)[:len(released)], released)


class ResultFolders(Release):
    def setUp(self):
        super().setUp()
        shutil.copytree(self.release / "results", self.folder, dirs_exist_ok=True)

    def opened(self, name):
        return strict_json(self.hstar("report --format json", name).stdout)

    def test_each_opens_whole_in_every_format(self):
        for name in self.runs:
            with self.subTest(name):
                self.assertEqual(self.opened(name), self.recorded(f"results/{name}/results.json"))
                for form in ["table", "csv", "markdown"]:
                    self.assertTrue(self.hstar("report --format", form, name).stdout)
                self.hstar("report", name)
                self.assertIn("</html>", (self.folder / name / "report.html").read_text())

    def test_plots_are_drawn(self):
        self.hstar("plot crossover")
        self.assertTrue(list((self.folder / "crossover").glob("*.svg")))

    def test_an_unfinished_journal_gives_all_its_results(self):
        journal = (self.folder / "interrupted/journal.jsonl").read_text()
        # A journal keeps 17 digits, and a result file 15.
        finished = [json.loads(line, parse_float=lambda text: float(f"{float(text):.15g}"))
                    for line in journal.splitlines()[1:]]
        self.assertGreater(len(finished), len(self.saved("interrupted")["results"]))
        self.assertEqual(sorted(self.opened("interrupted")["results"], key=case_of), sorted(finished, key=case_of))
        # Times from two builds do not belong in one sweep. Nothing but the build may be the reason.
        refusal = self.hstar(survey.INTERRUPTED, "-o interrupted --resume", code=2).stderr
        self.assertIn("build_id", refusal)
        self.assertNotIn("none (then)", refusal)
        self.assertEqual((self.folder / "interrupted/journal.jsonl").read_text(), journal)

    def test_shards_merge_and_old_results_compare_with_new(self):
        self.hstar("merge shard-1 shard-2 -o joined --plots none")
        self.assertEqual(self.saved("joined")["results"], self.saved("merge")["results"])
        self.hstar(survey.RUNS["again"], "-o today")
        compared = strict_json(self.hstar("compare again today --format json").stdout)
        self.assertEqual(len(compared["comparisons"][0]["cells"]), 4)


class Sources(Release):
    def test_the_headers_of_version_1_are_frozen(self):
        for name in ["hstar/plugin.h", "hstar/plugin.f90"]:
            self.assertEqual((ROOT / "kernels/include" / name).read_text(), (self.release / "include" / name).read_text())

    def test_plugins_pass_the_check_and_keep_their_counts(self):
        plugins = ["--plugin", self.built / "simple.so", "--plugin", self.built / "advanced.so"]
        self.hstar("check", plugins)
        results = self.document("bench -k simple ssor adi/example adi/naive -p lshape -n 24 -t 2 --no-ceilings", plugins)["results"]
        self.assertEqual({r["kernel"]: r["iterations"] for r in results}, self.recorded("plugin-counts.json"))

    def test_the_library_example_gives_the_same_answer(self):
        self.assertEqual(subprocess.run([self.built / "solve"], capture_output=True, text=True, check=True).stdout,
                         "u = 0.073670 at the centre\n")


class First(Answers, Scripts, ResultFolders, Sources, CommandTest):
    name = "1cae845"

    @long_sweep
    def test_every_kernel_keeps_its_iterates(self):
        self.assert_answers("iterates.json", 1e-11)


class Second(Answers, Scripts, ResultFolders, Sources, CommandTest):
    name = "aa0dce8"
