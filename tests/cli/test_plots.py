"""What particular figures show, and how they are drawn. test_every_output.py draws them all."""

import itertools
import json
import re
import subprocess
import xml.etree.ElementTree as xml
from pathlib import Path

import numpy as np
from figures import SVG, Figure, pixels_of
from support import QUICK, ROOT, CommandTest, strict_json, svg_text


class Plots(CommandTest):
    def test_a_figure_marks_the_crossover(self):
        self.hstar("crossover -k adi rbsor -p lshape -n 8,16,32,64 -t 1 --no-ceilings -o out", QUICK)
        self.assertIn("h* = 1/", svg_text(self.folder / "out/normalized.svg"))

    def test_traffic_shows_every_counter(self):
        counters = [("model", "memory_traffic"), ("model", "l3_traffic"),
                    *itertools.product(["likwid", "perf", "simulated"], ["memory_traffic", "l3_traffic", "l2_traffic"])]
        document = self.document("bench -k adi -p square -n 12 -t 1 --no-ceilings")
        document["results"][0]["counters"] = [{"source": source, "name": name, "value": 1 + index}
                                              for index, (source, name) in enumerate(counters)]
        self.store("one", document)
        self.assertNotIn("gnuplot", self.hstar("plot one").stderr)
        bars = Figure((self.folder / "one/traffic.svg").read_text())
        self.assertEqual(len({text for text in bars.texts if text.startswith("adi/simd: ")}), len(counters))
        self.assertEqual(bars.marks, {"": len(counters)})
        self.assertIn("Traffic on square, n = 12", bars.texts)
        document["results"].append({**document["results"][0], "n": 14})
        self.store("out", document)
        self.assertNotIn("gnuplot", self.hstar("plot out").stderr)
        content = (self.folder / "out/traffic.svg").read_text()
        figure = Figure(content)
        self.assertEqual(len(set(figure.legend)), len(counters))
        self.assertEqual(figure.marks, {"": 2 * len(counters)})
        self.assertEqual(len(set(re.findall(r"href='(#gpPt\d+)' transform='translate", content))), len(counters))
        self.assertIn("12", figure.texts)

    def test_a_small_rise_on_a_large_offset_shows(self):
        document = self.document("solve -k adi -p square -n 8 -t 1")
        document["results"][0]["solution"] = {"x": [0, 1, 2], "y": [0, 1], "u": [[293, 293 + 1e-6, None], [293 + 2e-6, 293 + 3e-6, 293]]}
        self.store("out", document)
        self.assertNotIn("gnuplot", self.hstar("plot out").stderr)
        (picture,) = xml.parse(self.folder / "out/solution.svg").iter(SVG + "image")
        colours = {colour for colour in pixels_of(picture).getdata() if colour[3] > 0}
        self.assertEqual(len(colours), 4)

    def test_what_gnuplot_says_is_passed_on(self):
        self.hstar("solve -k adi -p square -n 8 -o out --plots none", QUICK)
        stand_in = self.folder / "gnuplot"
        for code in [0, 1]:
            with self.subTest(code=code):
                stand_in.write_text(f"#!/bin/sh\n: >solution.svg\necho 'Warning: empty x range' >&2\nexit {code}\n")
                stand_in.chmod(0o755)
                done = self.hstar("plot out", code=code, env={"PATH": str(self.folder)})
                self.assertRegex(done.stderr, "gnuplot .* solution.svg: Warning: empty x range")
                self.assertEqual((self.folder / "out/solution.svg").exists(), code == 0)

    def test_a_figure_with_a_legend_and_no_data_is_judged_empty(self):
        (self.folder / "points.dat").write_text("1 1\n2 2\n")
        for style in ["linespoints", "boxes fillstyle solid"]:
            for x_range, is_empty in [("0:3", False), ("5:9", True)]:
                with self.subTest(style=style, x_range=x_range):
                    script = (f"set terminal svg dynamic; set key Left reverse samplen 2; plot [{x_range}][0:9] "
                              f"x title 'ideal', 'points.dat' with {style} title 'data'")
                    figure = Figure(subprocess.run(["gnuplot", "-e", script], cwd=self.folder, capture_output=True, check=True).stdout)
                    self.assertEqual((figure.legend, figure.is_empty()), (["ideal", "data"], is_empty))

    def test_the_picture_of_a_solution_has_its_true_waves(self):
        (self.folder / "p.ini").write_text("[equation]\ns = 100*sin(64*pi*x)*sin(66*pi*y)\n")
        self.hstar("solve -p p.ini -n 512 -o out", QUICK)
        columns, _, values = np.loadtxt(self.folder / "out/solution.dat", unpack=True)
        rows = values.reshape(-1, int(columns.max()) + 1)
        for line, periods in [(rows[2], 32), ([row[2] for row in rows], 33)]:
            signs = [value > 0 for value in line if abs(value) > 1e-6]
            self.assertEqual(sum(one != other for one, other in zip(signs, signs[1:])), 2 * periods - 1)
        self.assertIn("mean of 4 nodes", svg_text(self.folder / "out/solution.svg"))
        self.hstar("solve -p poisson3d -n 8 -o cube", QUICK)
        self.assertIn("slice at z = 0.5", svg_text(self.folder / "cube/solution.svg"))

    def test_scripts_run_alone_and_edits_are_kept(self):
        self.hstar("crossover -k adi rbsor -p square -n 8,16 -t 1 -o .", QUICK)
        for script in ["time.gp", ROOT / "plots/time.gp"]:
            (self.folder / "time.svg").unlink()
            self.assertEqual(subprocess.run(["gnuplot", script], cwd=self.folder, capture_output=True, text=True, check=True).stderr, "")
            self.assertIn("adi/simd", svg_text(self.folder / "time.svg"))
        (self.folder / "time.gp").write_text('system "touch ran"\n')
        self.hstar("plot .")
        self.assertFalse((self.folder / "ran").exists())
        self.assertEqual((self.folder / "time.gp.1").read_text(), 'system "touch ran"\n')

    def test_awkward_text_stays_text(self):
        awkward = "a_b^c {d} 'e' \"f\" `touch ran` @g \\h <i> & %s $1 é;7"
        out = Path("it's \"a\" `touch ran` folder_1")
        self.hstar("crossover -k adi rbsor cheb2 -p square -n 8,16 -t 1,2 -o", out, QUICK)
        path = self.folder / out / "results.json"
        text = path.read_text()
        for name in ["adi/simd", "square", strict_json(text)["machine"]["cpu"]]:
            text = text.replace(json.dumps(name), json.dumps(name + awkward))
        path.write_text(text)
        self.hstar("plot", out)
        for name in ["time-t1", "normalized-t1", "throughput-t1", "speedup"]:
            self.assertGreaterEqual(svg_text(self.folder / out / f"{name}.svg").count(awkward), 3, name)
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_without_gnuplot_the_results_are_saved(self):
        done = self.hstar("solve -k adi -p square -n 8 -o out", QUICK, env={"PATH": str(self.folder)})
        self.assertIn("hstar plot 'out'", done.stderr)
        self.assertFalse((self.folder / "out/history.svg").exists())
        self.hstar("plot out", code=1, env={"PATH": str(self.folder)})
        self.hstar("plot out")
        self.assertIn("adi/simd", svg_text(self.folder / "out/history.svg"))

    def test_a_decimal_comma_locale_changes_nothing(self):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", self.folder / "de_DE.UTF-8"], check=True)
        german = {"LOCPATH": str(self.folder), "LC_ALL": "de_DE.UTF-8"}
        self.assertEqual(subprocess.run(["/usr/bin/printf", "%.1f", "1"], env=german, capture_output=True).stdout, b"1,0")
        done = self.hstar("bench -k sor:omega=1.5 adi -p square -n 8,16 -t 1 --tol 0.001 -o out", QUICK, env=german)
        self.assertIn("omega=1.5", done.stdout)
        self.assertEqual(strict_json((self.folder / "out/results.json").read_text())["results"][0]["tolerance"], 0.001)
        drawn = (self.folder / "out/roofline.svg").read_bytes()
        self.hstar("plot out")
        self.assertEqual((self.folder / "out/roofline.svg").read_bytes(), drawn)

    def test_the_machine_is_described_and_measured(self):
        machine = strict_json(self.hstar("machine -t 1 --format json -o .").stdout)["machine"]
        (ceilings,) = machine["ceilings"]
        sizes = [point["bytes"] for point in ceilings["bandwidth"]]
        self.assertEqual(sizes, sorted(set(sizes)))
        self.assertEqual(ceilings["bandwidth"][-1]["level"], "memory")
        self.assertGreater(min(ceilings["gflops"], *(point["gb_per_second"] for point in ceilings["bandwidth"])), 0)
        self.assertIn("working set", svg_text(self.folder / "bandwidth.svg"))
        self.assertIn("one L1", svg_text(self.folder / "bandwidth.svg"))
        self.assertIn(machine["cpu"], self.hstar("machine --quick").stdout)
