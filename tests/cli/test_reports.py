"""The HTML page and the exports, read back by parsers that hstar does not share."""

import base64
import csv
import io
import random
import shlex
import shutil
import subprocess
import xml.etree.ElementTree as xml
from html.parser import HTMLParser

from support import PLUGINS, QUICK, ROOT, VIRTUAL_CLOCK, WALL_CLOCK, CommandTest, case_of, strict_json
from synthetic import synthetic_run

AWKWARD = ["<script>alert(1)</script>", "=1+1/plugin", "it's \"a\", `touch ran` | *b* [c](d) &lt;/plugin"]
REFERENCE = ROOT / "data/reference"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.attributes = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self.tags[-1], data.strip().replace("\n", " ")))

    def within(self, tag):
        return [text for where, text in self.texts if where == tag]

    def plots(self):
        prefix = "data:image/svg+xml;base64,"
        sources = [value for name, value in self.attributes if name in ("src", "href")]
        assert all(source.startswith(prefix) for source in sources)
        return ["".join(xml.fromstring(base64.b64decode(source[len(prefix):], validate=True)).itertext()) for source in sources]


class Reports(CommandTest):
    clock = VIRTUAL_CLOCK

    def page(self, *arguments, **more):
        self.hstar("report -o page.html", *arguments, **more)
        return Page((self.folder / "page.html").read_text())

    def test_the_verdict_comes_first_and_the_command_reruns(self):
        self.hstar("crossover -k cheb2 adi -p lshape -n 8..64 -t 1 --cost=classic -oout --plots none --no-ceilings", QUICK)
        page = self.page("out")
        self.assertEqual(page.within("h2"), ["Verdict", "Plots", "Tables", "Warnings", "Machine", "To run it again"])
        self.assertRegex(page.within("p")[1], "^Fastest: ")
        self.assertLessEqual({verdict["text"] for verdict in self.saved("out")["verdicts"]}, set(page.within("p")[:6]))
        self.assertIn("Machine time on lshape", page.plots()[0])
        command = shlex.split(page.within("pre")[0])
        self.hstar(command[command.index("hstar") + 1:])
        self.assertEqual(self.saved("rerun")["run"]["settings"], self.saved("out")["run"]["settings"])
        both = self.page("out rerun")
        self.assertIn("Compared", both.within("h3"))
        self.assertIn("speed-up over the first run", both.plots()[-1])

    def test_every_kind_of_folder_has_a_page(self):
        for command, expected in [("profile -k adi -p square -n 8 --counters perf", "Counters"), ("solve -k adi -p hole -n 10", "converged"),
                                  ("machine --quick", "Topology"), ("heat -n 4", "implicit-sor"), ("reproduce heat-1955", "agrees")]:
            self.hstar(command, "-o out --force --plots none")
            self.assertIn(expected, [text for _, text in self.page("out").texts])

    def test_only_a_report_is_replaced_unasked(self):
        self.hstar("solve -k adi -p square -n 8 -o out --plots none", QUICK)
        for _ in range(2):
            self.hstar("report out")
        self.assertIn("gnuplot", self.hstar("report out -o new/folder", env={"PATH": str(self.folder)}).stderr)
        self.assertIn("Plots are missing", (self.folder / "new/folder/report.html").read_text())
        (self.folder / "out/report.html").write_text("mine")
        self.refused("report out", "--force")
        self.refused("report out -o out/results.json", "no report")
        self.refused("report out out --format csv", "one folder")
        self.assertEqual((self.folder / "out/report.html").read_text(), "mine")

    def test_awkward_names_stay_text_everywhere(self):
        problem = "@<b>'p\",`touch ran`_1_.ini"
        (self.folder / problem).write_text("; </pre><script>\n[equation]\ns = 1\n")
        out = ["<i>`touch ran`,\"o\""]
        kernels = [word for name in AWKWARD for word in ("-k", name)]
        self.hstar("bench -n 8,12 -t 1 --plugin", PLUGINS / "faulty.so", kernels, ["-p", problem], "-o", out, QUICK)
        page = self.page(out, out)
        self.assertFalse({"script", "b", "i"} & set(page.tags))
        self.assertLessEqual(set(AWKWARD), set(page.within("td")))
        self.assertLessEqual({*AWKWARD, problem}, set(shlex.split(page.within("pre")[0])))
        for text in [*AWKWARD, problem]:
            self.assertIn(text, page.plots()[0])
        self.assertIn(out[0], page.plots()[-1])
        for command in [["report", *out], ["compare", *out, *out]]:
            markdown = self.hstar(command, "--format markdown").stdout
            html = subprocess.run("cmark-gfm --unsafe -e table -e autolink -e strikethrough".split(), input=markdown,
                                  capture_output=True, text=True, check=True).stdout
            self.assertLessEqual(set(Page(html).tags), {"table", "thead", "tbody", "tr", "th", "td", "p", "h3"})
            self.assertLessEqual(set(AWKWARD), set(Page(html).within("td")))
            rows = list(csv.DictReader(io.StringIO(self.hstar(command, "--format csv").stdout)))
            self.assertEqual({row["label"] for row in rows}, {AWKWARD[0], "'" + AWKWARD[1], AWKWARD[2]})
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_gbench_has_a_row_for_each_sample(self):
        exported = strict_json(self.hstar("bench -k adi cg -p square -n 8 -t 1 --include-setup --format gbench -o out --plots none --no-ceilings", QUICK,
                                          env=WALL_CLOCK).stdout)
        for result in self.saved("out")["results"]:
            rows = [row for row in exported["benchmarks"] if row["name"] == f"{result['label']}/square/8/threads:1"]
            self.assertEqual([row["repetition_index"] for row in rows], list(range(len(result["samples"]))))
            for row, sample in zip(rows, result["samples"]):
                self.assertAlmostEqual(row["real_time"] / (1e9 * (sample + result["setup_seconds"])), 1)
                self.assertEqual((row["iterations"], row["solver_iterations"]), (result["solves_per_sample"], result["iterations"]))

    def test_a_large_folder_opens_whole(self):
        document = synthetic_run(lambda label, n: 1e-9 * n, ["a/x", "b/x"], range(4, 2504), random.Random(1), drift=0.05)
        self.store("out", document)
        rows = list(csv.DictReader(io.StringIO(self.hstar("report out --format csv").stdout)))
        self.assertEqual([(r["label"], int(r["n"]), 1) for r in rows], list(map(case_of, document["results"])))
        self.assertIn("These are the first 2000 of 5000 results; results.csv has them all.", self.page("out").within("p"))

    def test_the_reference_folder_still_opens(self):
        """Its results.json is never to be rewritten: later versions must keep reading it."""
        stored = strict_json((REFERENCE / "results.json").read_text())
        self.assertEqual(strict_json(self.hstar("report --format json", REFERENCE).stdout), stored)
        self.assertLessEqual({verdict["text"] for verdict in stored["verdicts"]}, set(self.page(REFERENCE).within("p")))
        (comparison,) = strict_json(self.hstar("compare --fail-if-slower 0% --format json", REFERENCE, REFERENCE).stdout)["comparisons"]
        self.assertEqual([cell["speedup"] for cell in comparison["cells"]], [1] * len(stored["results"]))
        shutil.copytree(REFERENCE, self.folder / "copy")
        self.hstar("plot copy")
        drawn, shown = ("".join(xml.parse(path).getroot().itertext()) for path in (self.folder / "copy/time.svg", ROOT / "docs/images/time.svg"))
        for crossing in [text for text in shown.splitlines() if "h* =" in text] + [stored["machine"]["cpu"]]:
            self.assertIn(crossing.strip(), drawn)
