"""What a record holds reaches every output: its keys, its noise, its case and its settings."""

import copy
import csv
import io
import json
import re
import shutil

from support import ROOT, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, CommandTest, strict_json, svg_text

RELEASES = ROOT / "tests/release"
FOLDERS = RELEASES / "7490082/results"
PAGES = ["table", "markdown", "html"]


def recorded(name):
    return json.loads((FOLDERS / name / "results.json").read_text())


def with_results(name, **changes):
    document = recorded(name)
    for result in document["results"]:
        result.update(changes)
    return document


class RecordTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def shown(self, document, form):
        self.store("run", document)
        text = self.hstar("report run --force --format", form).stdout
        if form == "html":
            text = re.sub(r"<img .*?>|<style>.*?</style>", "", (self.folder / "run/report.html").read_text(), flags=re.DOTALL)
        return text.replace("\\", "")

    def drawn(self, document, figure):
        self.store("run", document)
        self.hstar("plot run")
        return svg_text(self.folder / f"run/{figure}.svg")


class Noise(RecordTest):
    def test_each_page_marks_it(self):
        marks = {"solve": "the time (has too few samples|is uncertain by)", "profile": r"s \(noisy\)", "accuracy": r"\d \w?s\*",
                 "tune": "the times are noisy", "gate": r"\d to [\d.]+\*"}
        for name, mark in marks.items():
            for form in PAGES:
                with self.subTest(name=name, form=form):
                    self.assertRegex(self.shown(with_results(name, noisy=True), form), mark)
                    self.assertNotRegex(self.shown(with_results(name, noisy=False), form), mark)

    def test_a_noisy_baseline_marks_the_ratio(self):
        document = with_results("gate", noisy=False)
        for result in document["results"]:
            result["noisy"] = result["label"] == document["gate"]["baseline"]
        self.assertRegex(self.shown(document, "table"), r"\d to [\d.]+\*")


class Names(RecordTest):
    CASE = {"varied": {"k": 10}, "threads": 2, "threads_used": 1, "noisy": True}

    def test_a_profile_names_its_point_and_the_threads_that_ran(self):
        document = with_results("profile", **self.CASE)
        for form in PAGES:
            self.assertIn("adi/simd, k=10, lshape, n = 16, 1 of 2 threads:", self.shown(document, form))
        phases = self.drawn(document, "phases")
        for words in ["adi/simd, k=10", "(noisy)", "1 thread;"]:
            self.assertIn(words, phases)

    def test_the_traffic_says_the_threads_that_ran(self):
        self.assertRegex(self.drawn(with_results("profile", threads=2, threads_used=1), "traffic"), r", 1 (of 2 )?thread")

    def test_trouble_and_warnings_name_the_whole_case(self):
        document = with_results("gate", suspect="it is made up", **self.CASE)
        self.assertIn("adi/simd, k=10 at n = 10, 1 of 2 threads: suspect: it is made up.", self.shown(document, "table"))
        self.assertIn("results (adi/simd, k=10 at n = 10, 1 of 2 threads;", self.shown(document, "html"))

    def test_a_fixed_count_is_no_solve(self):
        for name in ["solve", "gate"]:
            self.assertIn("normalized", self.shown(recorded(name), "table"))
            self.assertNotRegex(self.shown(with_results(name, status="fixed"), "table"), "normalized|one solve")

    def test_an_imported_machine_is_unknown(self):
        (self.folder / "in.csv").write_text("TABLE,Region one,Group 1 Raw,Custom,1\nEvent,Counter,Core 0\nA,PMC0,5\n")
        page = self.shown(strict_json(self.hstar("profile --import in.csv --format json").stdout), "html")
        self.assertNotRegex(page, r"\bnan\b|sockets 0")
        for name in ["Topology", "Memory", "System", "Build"]:
            self.assertIn(f"<dt>{name}</dt><dd>unknown</dd>", page)


class Figures(RecordTest):
    def test_one_iteration_has_whole_tics(self):
        self.drawn(with_results("solve", history=[[0, 1, 1], [1, 1e-9, 1e-9]]), "history")
        self.assertNotRegex((self.folder / "run/history.svg").read_text(), r">\s*0\.\d<")

    def test_no_script_knows_the_length_of_a_list(self):
        for name in ["style", "map", "roofline", "traffic", "phases", "history", "bandwidth"]:
            self.assertNotRegex((ROOT / f"plots/{name}.gp").read_text(), r"word\(.*% \d|for \[\w+=1:\d+\]", name)


# These keys hold values by name, which share one cell.
NAMED_VALUES = {"varied", "parameters", "first_call_phases", "fluxes", "integrals"}


def cells_of(record, start=""):
    """Yields the dotted name and the value of all that belongs in a cell."""
    for key, value in record.items():
        if isinstance(value, dict) and key not in NAMED_VALUES:
            if key not in ("solution", "likwid"):
                yield from cells_of(value, f"{start}{key}.")
        elif not isinstance(value, list):
            yield start + key, value


class Columns(RecordTest):
    def assert_cell(self, cell, value):
        if isinstance(value, dict):
            self.assertEqual([pair.split("=")[0] for pair in cell.split(",") if pair], list(value))
        elif isinstance(value, bool):
            self.assertEqual(cell, json.dumps(value))
        elif isinstance(value, (int, float)):
            self.assertEqual(float(cell), value)
        else:
            self.assertEqual(cell, value or "")

    def assert_rows(self, document, expected):
        headings, *rows = csv.reader(io.StringIO(self.shown(document, "csv")))
        self.assertEqual(len(set(headings)), len(headings))
        reference = self.hstar("--reference").stdout
        for row, cells in zip(rows, expected, strict=True):
            found = dict(zip(headings, row, strict=True))
            for heading, value in cells.items():
                self.assert_cell(found[heading], value)
                key = "name" if heading == "counter" else heading.removeprefix("counter_").split(".")[-1]
                self.assertTrue(f"| `{key}` |" in reference, key)

    def assert_results(self, document):
        expected = []
        for result in document["results"]:
            for counter in result.get("counters") or [{}]:
                counted = {"counter" if key == "counter_name" else key: value for key, value in cells_of(counter, "counter_")}
                expected.append({**dict(cells_of(result)), **counted})
        self.assert_rows(document, expected)

    def test_each_key_of_a_result_is_a_column_and_in_the_reference(self):
        for name in ["solve", "solve-file", "bench", "crossover", "first-call", "heat", "merge", "profile", "race", "vary", "accuracy"]:
            with self.subTest(name):
                self.assert_results(recorded(name))
        self.assert_results(self.document("crossover -k adi rbsor -p lshape -n 8,16 -t 1 --vary tol=1e-3,1e-4"))

    def test_counters_are_kept_if_the_first_result_has_none(self):
        document = recorded("profile")
        document["results"].insert(0, {"kernel": "fft/simd", "label": "fft/simd", "n": 16, "threads": 1, "status": "unsupported"})
        self.assert_results(document)

    def test_each_key_of_a_comparison_is_a_column(self):
        document = recorded("compare")
        expected = []
        for comparison in document["comparisons"]:
            shared = {key if key in ("baseline", "other") else f"comparison.{key}": value for key, value in cells_of(comparison)}
            expected += [{**shared, **dict(cells_of(cell))} for cell in comparison["cells"]]
        self.assert_rows(document, expected)


# Every option but --group is here or in CHANGES. These decide only what is shown or kept, and where.
MEASURE_NOTHING = {"verbose", "no-ceilings", "quick", "import", "save", "last-iterate", "fail-if-inconclusive", "all-rows", "drift",
                   "shard", "output", "plots", "title", "resume", "force", "format"}

BENCH = "bench -k adi rbsor -p graded.ini -n 8 --no-ceilings"
ALONE = f"{BENCH} -t 1 --sample-time 0.001"
PROFILE = "profile -k adi -p square -n 8 -t 1 --no-ceilings --sample-time 0.001"
GRADED = "[constants]\nk0 = 2\n[equation]\ndiffusion = k0\ns = 1\n[boundary]\nall = dirichlet 0\n"

# For each option that affects a measurement: a command, and the words to add to it or to replace in it.
CHANGES = {
    "kernel": (ALONE, "-k cg"),
    "plugin": (ALONE, f"--plugin {SCRIPTED[1]}"),
    "problem": (ALONE, ("graded.ini", "other.ini")),
    "set": (ALONE, "--set k0=3"),
    "vary": (ALONE, "--vary k0=3"),
    "size": (ALONE, "-n 9"),
    "threads": (ALONE, "-t 2"),
    "tol": (ALONE, "--tol 1e-3"),
    "stop": (ALONE, "--stop residual"),
    "iterations": (ALONE, "--iterations 2"),
    "budget": (ALONE, "--budget 77"),
    "sample-time": (ALONE, "--sample-time 0.002"),
    "cost": (ALONE, "--cost classic"),
    "time": (ALONE, "--time call"),
    "include-setup": (ALONE, "--include-setup"),
    "no-pin": (ALONE, "--no-pin"),
    "pin": (ALONE, "--pin spread"),
    "weak": (f"{ALONE} -t 2", "--weak"),
    "baseline": (ALONE, "--baseline adi"),
    "fail-if-slower": (f"{ALONE} --baseline adi", "--fail-if-slower 9000%"),
    "until": ("heat -n 4 -t 1", "--until 0.25"),
    "tune-time": (ALONE.replace("bench", "crossover"), "--tune-time 0.25"),
    "error": ("accuracy -k adi -p graded.ini -n 8..32 -t 1 --sample-time 0.001", "--error 0.01"),
    "counters": (f"{PROFILE} --counters perf", "--counters auto"),
    "caches": (f"{PROFILE} --counters simulated", "--caches machine"),
}


class Settings(RecordTest):
    def run_of(self, command):
        self.hstar(command, "--plots none --force -o made")
        return self.saved("made")

    def test_each_option_has_a_role(self):
        options = re.findall(r"^\| `(?:-\w, )?--([\w-]+)", self.hstar("--reference").stdout, re.MULTILINE)
        self.assertEqual(set(options), MEASURE_NOTHING | set(CHANGES) | {"group"})

    def test_another_group_is_not_resumed(self):
        """A run with a group needs LIKWID, so it can only be the one that is refused."""
        self.run_of(PROFILE)
        self.refused(f"{PROFILE} --group MEM --resume -o made", "groups: ")

    def test_runs_that_differ_in_a_measuring_option_are_never_mixed(self):
        (self.folder / "graded.ini").write_text(GRADED)
        (self.folder / "other.ini").write_text(GRADED)
        runs = {}
        for option, (command, change) in CHANGES.items():
            with self.subTest(option):
                if SANITIZED and "simulated" in command:
                    self.skipTest("valgrind cannot run a sanitized program")
                if command not in runs:
                    runs[command] = self.run_of(command)
                other = self.run_of(command.replace(*change) if isinstance(change, tuple) else f"{command} {change}")
                reason = f"{option}s?: "
                for index, document in enumerate([runs[command], other], 1):
                    shard = copy.deepcopy(document)
                    shard["run"]["shard"] = {"index": index, "count": 2}
                    self.store(f"shard-{index}", shard)
                self.assertRegex(self.hstar("merge shard-1 shard-2 -o joined", code=2).stderr, reason)
                # Neither a gate nor accuracy can be resumed.
                if "--baseline" not in command and not command.startswith("accuracy"):
                    self.assertRegex(self.hstar(command, "--resume -o made", code=2).stderr, reason)

    def test_a_default_does_not_differ_from_a_release(self):
        shutil.copytree(RELEASES / "7490082/problems", self.folder, dirs_exist_ok=True)
        for name in ["heat", "solve", "bench", "crossover", "race", "tune", "vary"]:
            with self.subTest(name):
                then = recorded(name)["run"]
                now = self.run_of(then["rerun"])["run"]
                self.assertEqual(now["settings"], then["settings"])
