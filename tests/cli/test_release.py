"""Programs, scripts and files that were made for a release still work."""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from support import LIBRARY, PLUGINS, ROOT, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, CommandTest, case_of, environment, known_times, long_sweep, strict_json

sys.path.append(str(ROOT / "tests/release"))
import survey  # noqa: E402

# Today's result folders are made once, and serve every release.
TODAY = tempfile.TemporaryDirectory()


def tearDownModule():
    TODAY.cleanup()


unsanitized = unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")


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


# Rounding holds the residual of this solve at 4e-9 from about its 200th iteration. It then ends once nothing has
# improved for a while, and a chance dip of 1% starts that wait again. So its count is tested at a looser tolerance.
ENDS_BY_PATIENCE = "-k cg -p chip.ini -n 24 -t 1 --tol 1e-11"


class Answers(Release):
    def assert_count(self, now, then):
        self.assertAlmostEqual(now, then, delta=then // 20)

    def assert_answers(self, name, tolerance):
        for command, then in self.recorded(name).items():
            with self.subTest(command):
                now = survey.answer(command, self.release / "problems")
                self.assertIsNotNone(now)
                if command != ENDS_BY_PATIENCE:
                    self.assert_count(now["iterations"], then["iterations"])
                for found, expected in zip(now["u"], then["u"]):
                    self.assertAlmostEqual(found, expected, delta=tolerance * then["u"][0])

    def test_problem_files_keep_their_solutions(self):
        self.assert_answers("solutions.json", 1e-9)


# Which keys a run has may depend on its times. Phases are sampled in real time, and a search needs many ticks.
CLOCKS = {"profile": {}, "tune": {**VIRTUAL_CLOCK, "VIRTUAL_CLOCK_TICK": "1e-4"}}
# These hold what the machine has, or are there only if the times fell a certain way. Jumps have a test of their own.
BY_CHANCE = ("/machine/caches/", "/run/environment/", "/jumps/", "/results/parameters/depth")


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
        self.folder = Path(TODAY.name)
        for name in survey.PROBLEM_FILES:
            shutil.copy(ROOT / "tests/release/1cae845/problems" / name, self.folder)
        for name, command in self.runs.items():
            with self.subTest(name):
                if SANITIZED and name == "profile":
                    self.skipTest("valgrind cannot run a sanitized program")
                if not (self.folder / name).exists():
                    self.hstar(command, "-o", name, env=CLOCKS.get(name, VIRTUAL_CLOCK))
                then = survey.key_paths(self.recorded(f"results/{name}/results.json"))
                then = {path for path in then if not path.startswith(BY_CHANCE)}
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

    def test_cg_keeps_its_count_above_the_level_of_rounding(self):
        released_count = 187
        for variant in ["naive", "simd"]:
            now = survey.answer(f"-k cg/{variant} -p chip.ini -n 24 -t 1 --tol 1e-6", self.release / "problems")
            self.assert_count(now["iterations"], released_count)


class Third(Answers, Scripts, ResultFolders, Sources, CommandTest):
    name = "7490082"

    def test_a_jump_keeps_its_keys(self):
        now = self.document("bench -k cliff -p square -n 39,40 -t 1 --vary tol=1e-2,1e-12", SCRIPTED, env=known_times())["jumps"]
        self.assertLessEqual(survey.key_paths(self.recorded("results/map/results.json")["jumps"]), survey.key_paths(now))

    def python(self, *arguments):
        env = environment({"HSTAR_LIBRARY": str(LIBRARY), "PYTHONPATH": f"{ROOT}/bindings/python:{ROOT}/tests/release:{ROOT}/tests/cli"})
        done = subprocess.run([sys.executable, "-B", *arguments], env=env, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_the_new_commands_draw_their_plots(self):
        for name, figure in [("vary", "heat"), ("map", "map"), ("tune", "tuning-1"), ("accuracy", "accuracy"), ("profile", "phases")]:
            with self.subTest(name):
                self.hstar("plot", name)
                self.assertTrue((self.folder / name / f"{figure}.svg").stat().st_size)

    def test_the_exported_system_is_the_same(self):
        shutil.copy(self.release / "problems/floating.ini", self.folder)
        self.hstar(survey.EXPORT, "-o export")
        for name in ["A.mtx", "b.mtx", "nodes.mtx"]:
            now, then = ((folder / "export" / name).read_text().splitlines() for folder in (self.folder, self.release))
            self.assertEqual(now[0], then[0])
            now, then = ([float(word) for line in lines if line[0] != "%" for word in line.split()] for lines in (now, then))
            np.testing.assert_allclose(now, then, rtol=1e-12, atol=1e-14)

    def test_the_projection_in_c_leaves_no_divergence(self):
        said = subprocess.run([self.built / "projection"], capture_output=True, text=True, check=True).stdout
        self.assertLess(float(said.split()[0]), 1e-10)

    @unsanitized
    def test_the_projection_in_python_leaves_no_divergence(self):
        self.assertLess(float(self.python(self.release / "sources/projection.py").split()[0]), 1e-10)

    @unsanitized
    def test_no_name_or_parameter_is_gone_from_python(self):
        now = json.loads(self.python("-c", "import hstar, json, survey; print(json.dumps(survey.python_interface(hstar)))"))
        for name, parameters in self.recorded("python.json").items():
            with self.subTest(name):
                self.assertIn(name, now)
                if parameters is not None:
                    self.assertEqual(now[name][:len(parameters)], parameters)
