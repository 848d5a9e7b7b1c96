"""`hstar study`: its parts, its answers, and going on after a stop."""

import html
import json
import re
import signal
import subprocess
import time

from support import HSTAR, VIRTUAL_CLOCK, CommandTest, environment, words

SMALL = "-n 8,16,24 --plots none -o node"
PAIR = f"study -k adi/blocked adi/simd -t 1 {SMALL}"
PARTS = ["crossover", "profile", "scaling"]


class Study(CommandTest):
    clock = VIRTUAL_CLOCK

    def page(self):
        return html.unescape((self.folder / "node/report.html").read_text())

    def contents(self):
        return sorted(path.name for path in (self.folder / "node").iterdir())

    def edit(self, part, change):
        path = self.folder / "node" / part / "results.json"
        document = json.loads(path.read_text())
        change(document)
        path.write_text(json.dumps(document))

    def test_by_default_it_studies_the_five_kernels_and_answers_five_questions(self):
        done = self.hstar("study -t 1,2", SMALL)
        self.assertLessEqual((done.stdout + done.stderr).count("\n"), 40)
        self.assertEqual(self.contents(), sorted([*PARTS, "report.html"]))
        for part, command, threads in [("crossover", "crossover", {2}), ("scaling", "bench", {1, 2}), ("profile", "profile", {2})]:
            document = self.saved(f"node/{part}")
            self.assertEqual(document["run"]["command"], command)
            self.assertEqual({result["threads"] for result in document["results"]}, threads)
            self.assertEqual({result["label"] for result in document["results"]},
                             {"adi/naive", "adi/blocked", "adi/simd", "rbsor/simd", "iadi/simd"})
        sections = re.split(r"<h2>", self.page())[1:]
        expected = [("fastest", "crossover"), ("blocking and vectors", "time"), ("scale", "speedup"), ("limits", "phases"), ("quiet", "noise")]
        self.assertEqual(len(sections), len(expected))
        for section, (question, figure) in zip(sections, expected):
            self.assertIn(question, section.partition("</h2>")[0])
            self.assertRegex(section, r'<div class="answer">\s*<p>\w')
            self.assertIn(f'alt="Plot: {figure}"', section)
        self.assertIn("hstar study -t 1,2 -n 8,16,24 --plots none -o rerun", sections[-1])

    def test_its_sentences_follow_the_times_of_its_parts(self):
        line = f"study -k adi/simd adi/naive adi/blocked -t 1,2 {SMALL}"
        self.hstar(line)
        seconds = {("adi/naive", 1): 24, ("adi/naive", 2): 12, ("adi/blocked", 1): 6, ("adi/blocked", 2): 4,
                   ("adi/simd", 1): 10, ("adi/simd", 2): 8}

        def answer_with(bandwidths):
            def change(document):
                for result in document["results"]:
                    own = seconds[result["label"], result["threads"]]
                    result.update(seconds=own, seconds_low=0.999 * own, seconds_high=1.001 * own, samples=[own] * 7, suspect="",
                                  threads_used=1 if result["label"] == "adi/simd" else result["threads"])
                for ceilings, bandwidth in zip(document["machine"]["ceilings"], bandwidths):
                    ceilings["bandwidth"] = [{"bytes": 1 << 30, "gb_per_second": bandwidth, "level": "memory"}]
            self.edit("scaling", change)
            return self.hstar(line, "--resume").stdout

        text = answer_with([20, 21])
        for sentence in ["Blocking: adi/blocked is 3.00 times as fast as adi/naive at n = 24.",
                         "Vectors: adi/simd takes 2.00 times as long as adi/blocked at n = 24.",
                         "adi/simd 1.25 (only 1 ran), adi/naive 2.00, adi/blocked 1.50.", "That mesh is not beyond the caches.",
                         "Memory bandwidth runs out at 1 thread, near 21 GB/s."]:
            self.assertIn(sentence, text)
            self.assertIn(sentence, self.page())
        self.assertIn("still grows at 2 threads: from 20 GB/s on 1 to 38 GB/s.", answer_with([20, 38]))

    def test_an_interrupted_study_goes_on_and_keeps_what_it_has(self):
        study = subprocess.Popen([HSTAR, *words([PAIR])], cwd=self.folder, env=environment(self.clock),
                                 stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        while not (self.folder / "node/scaling/journal.jsonl").exists() and study.poll() is None:
            time.sleep(0.002)
        study.send_signal(signal.SIGINT)
        self.assertIn("--resume", study.communicate()[1])
        self.assertEqual(study.returncode, 130)
        self.assertNotIn("report.html", self.contents())
        before = self.saved("node/crossover")
        self.refused(PAIR, "holds a study", "--resume")
        self.hstar(PAIR, "--resume")
        self.assertEqual(self.saved("node/crossover"), before)
        self.assertEqual([self.saved(f"node/{part}")["run"]["complete"] for part in PARTS], [True] * 3)
        self.assertIn("What limits each kernel?", self.page())

    def test_one_kernel_has_no_crossover_and_force_leaves_no_old_part(self):
        self.hstar(PAIR)
        self.hstar("study -k nothing --force", SMALL, code=2)
        self.assertTrue(self.saved("node/crossover")["results"])
        text = self.hstar("study -k rbsor -t 1 --force", SMALL).stdout
        self.assertIn("One kernel has no rival", text)
        self.assertFalse((self.folder / "node/crossover/results.json").exists())
        self.assertEqual([result["label"] for result in self.saved("node/profile")["results"]], ["rbsor/simd"])

    def test_a_cube_gets_kernels_that_take_it(self):
        self.hstar("study -p poisson3d -n 4,6 -t 1 --plots none -o node")
        self.assertEqual({result["label"]: result["status"] for result in self.saved("node/scaling")["results"]},
                         dict.fromkeys(["adi-dr/naive", "adi-dr/blocked", "adi-dr/simd", "rbsor/simd"], "fixed"))

    def test_bad_input_stops_it_before_any_part(self):
        self.refused("study -p nowhere -o node", "nowhere")
        self.refused("study -o node --resume --force", "only one")
        self.assertFalse((self.folder / "node").exists())
        (self.folder / "node").mkdir()
        (self.folder / "node/report.html").write_text("mine")
        self.refused(PAIR, "is no report")
        self.assertEqual(self.contents(), ["report.html"])
