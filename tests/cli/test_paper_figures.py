"""What makes a figure fit for a paper: the options of `plot`, the looks of kernels, and the labels of h*."""

import copy
import itertools
import re
import xml.etree.ElementTree as xml
import zlib

import numpy as np
from figures import SVG, Figure, marks_in, points_in
from support import ROOT, CommandTest, strict_json

SIZES = [8, 12, 16, 24, 32, 48, 64, 96, 128]

# Each time is (n/n0)^exponent times that of rbsor/simd, so the two cross at n0.
LAWS = {"rbsor/simd": (1, 0), "adi/simd": (20, -1), "adi/blocked": (40, -1), "adi/naive": (4000, -1), "iadi/simd": (80, -1)}

# The matrix of Machado, Oliveira and Fernandes (2009) acts on linear RGB.
DEUTERANOPIA = np.array([[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]])


def linear_rgb(colour):
    return (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2


class FigureTest(CommandTest):
    def sweep(self, laws, sizes=SIZES):
        """Stores a sweep whose times follow the laws."""
        document = strict_json((ROOT / "data/reference/results.json").read_text())
        model = document["results"][0]
        document["results"] = []
        for n, (label, (crossing, exponent)) in itertools.product(sizes, laws.items()):
            seconds = 1e-6 * n ** 3 * (n / crossing) ** exponent
            samples = [seconds * (1 + 0.001 * step) for step in range(-5, 6)]
            result = copy.deepcopy(model)
            result.pop("passes", None)
            result.update(label=label, n=n, threads=1, seconds=seconds, seconds_low=samples[1], seconds_high=samples[-2],
                          samples=samples, noisy=False)
            document["results"].append(result)
        self.store("out", document)

    def plot(self, *arguments):
        self.assertNotIn("gnuplot", self.hstar("plot out", *arguments).stderr)

    def figure(self, name):
        return Figure((self.folder / f"out/{name}.svg").read_bytes())

    def looks(self, name):
        """Returns the colour, the dashes and the marker of each curve, by its name."""
        variables = dict(re.findall(r"^(\w+) = (.*)$", (self.folder / f"out/{name}.labels.gp").read_text(), re.MULTILINE))
        return [tuple(variables[f"{part}{k}"].strip('"') for part in ("name", "colour", "dashes", "marker"))
                for k in range(1, int(variables["curves"]) + 1)]

    def stars(self, name):
        return [text for text in self.figure(name).texts if re.search(r"\b1/\d", text)]


class Options(FigureTest):
    def test_kernels_are_chosen_by_label_or_method(self):
        self.sweep(LAWS)
        variants = ["adi/simd", "adi/blocked", "adi/naive"]
        for words, legend in [("adi", variants), ("adi/*", variants), ("iadi rbsor/simd", ["rbsor/simd", "iadi/simd"])]:
            self.plot("-k", words)
            self.assertEqual(self.figure("time").legend, legend)

    def test_the_marks_are_those_of_the_chosen_kernels(self):
        self.sweep(LAWS)
        stored = (self.folder / "out/results.json").read_bytes()
        self.plot("-k rbsor iadi")
        self.assertEqual(self.stars("time"), ["h* = 1/80.0: iadi/simd overtakes rbsor/simd"])
        self.assertEqual((self.folder / "out/results.json").read_bytes(), stored)

    def test_a_missing_kernel_and_a_bad_size_are_refused(self):
        self.sweep(LAWS)
        for word in ["cheb2", "ad", "adi/lapack", "cg/*"]:
            self.assertIn(f"no kernel '{word}'; they have rbsor/simd, ", self.hstar("plot out -k rbsor", word, code=2).stderr)
        for size in ["8.5", "8.5x", "x6", "8x6x4", "0x0", "nanx6", "8,5x6", "1x1", "850x600"]:
            self.assertRegex(self.hstar("plot out --size", size, code=2).stderr, "--size .* centimetres")
        self.assertEqual(list(self.folder.glob("out/*.svg")), [])

    def test_a_title_stays_text(self):
        self.sweep(LAWS)
        title = "a_b {c} 'd' \"e\" `touch ran` @f \\n %s $1 <é>"
        self.plot(["--title", title])
        for path in self.folder.glob("out/*.svg"):
            self.assertIn(title, self.figure(path.stem).texts, path.name)
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_a_small_page_has_its_size_and_readable_text(self):
        self.sweep(LAWS)
        self.plot("--size 8.5x6 --plots pdf,svg")
        pdf = (self.folder / "out/crossover.pdf").read_bytes()
        packed = re.findall(rb"/ObjStm.*?stream\n(.*?)endstream", pdf, re.DOTALL)
        box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf + b"".join(map(zlib.decompress, packed)))
        np.testing.assert_allclose([float(side) * 2.54 / 72 for side in box.groups()], [8.5, 6], atol=0.04)
        for path in self.folder.glob("out/*.svg"):
            sizes = re.findall(r'font-size="([\d.]+)"', path.read_text())
            self.assertGreaterEqual(min(map(float, sizes)) * 72 / 100, 7, path.name)


class Looks(FigureTest):
    def test_a_method_keeps_its_colour_and_a_variant_its_dashes(self):
        labels = [*LAWS, "rbsor/naive", "adi/tile", "mine/naive", "mine/simd"]
        colours, dashes = set(), set()
        for order in labels, labels[:2:-1]:
            self.sweep({label: (10 + index, -1) for index, label in enumerate(order)}, SIZES[:2])
            self.plot()
            for label, colour, dash, _ in self.looks("time") + self.looks("throughput"):
                method, variant = label.split("/")
                colours.add((method, colour))
                dashes.add((variant, dash))
        for pairs in colours, dashes:
            self.assertEqual([len(pairs), *(len(set(column)) for column in zip(*pairs))], [4, 4, 4])

    def test_close_kin_differ_without_colour(self):
        labels = ["adi/simd", "adi/simd#2", "adi/simd:m=4", "adi/simd:m=8", "adi/tile@a", "adi/tile@b", "one/simd", "two/simd"]
        self.sweep({label: (10 + index, -1) for index, label in enumerate(labels)}, SIZES[:2])
        self.plot()
        looks = self.looks("time")
        self.assertEqual(len({marker for *_, marker in looks}), len(labels))
        self.assertEqual(len({colour for name, colour, *_ in looks if name.startswith("adi")}), 1)

    def test_the_main_methods_differ_in_grey_and_in_deuteranopia(self):
        self.sweep({f"{method}/simd": (10, -1) for method in ["adi", "rbsor", "iadi", "cheb2"]}, SIZES[:2])
        self.plot()
        for one, other in itertools.combinations([linear_rgb(colour) for _, colour, *_ in self.looks("time")], 2):
            lightness = [116 * np.cbrt(colour @ [0.2126, 0.7152, 0.0722]) for colour in (one, other)]
            self.assertGreater(abs(lightness[0] - lightness[1]), 10)
            seen = [np.clip(DEUTERANOPIA @ colour, 0, 1) ** (1 / 2.2) for colour in (one, other)]
            self.assertGreater(np.linalg.norm(seen[0] - seen[1]), 0.3)


class Layout(FigureTest):
    def test_the_crossover_names_each_kernel_that_overtakes(self):
        self.sweep(LAWS)
        self.plot()
        self.assertEqual(self.stars("crossover"), ["h* = 1/20.0 adi/simd", "h* = 1/40.0 adi/blocked", "h* = 1/80.0 iadi/simd"])
        self.assertIn("Overtaking rbsor/simd in time:", self.figure("crossover").texts)

    def test_the_labels_of_h_star_stand_above_the_data_and_apart(self):
        self.sweep(LAWS)
        self.plot("--size 8.5x6")
        root = xml.parse(self.folder / "out/crossover.svg").getroot()
        places = [points_in(group.get("transform"))[0] for group in root.iter(SVG + "g")
                  if group.find(SVG + "text") is not None and re.match(r"\s*1/\d", "".join(group.itertext()))]
        baselines = sorted(y for _, y in places)
        self.assertEqual(len(baselines), 3)
        self.assertGreaterEqual(min(np.diff(baselines)), 10)
        right_panel = [curve for curve in root.iter(SVG + "g") if re.fullmatch(r"gnuplot_plot_([1-9]|10)b", curve.get("id", ""))]
        self.assertGreater(min(y for curve in right_panel for mark in marks_in(curve) for _, y in mark), baselines[-1])

    def test_the_ratios_show_a_few_percent_and_a_large_factor(self):
        self.sweep(LAWS)
        self.plot()
        figure = self.figure("time")
        self.assertLessEqual({"1.05", "30"}, set(figure.texts))
        self.assertEqual(figure.marks["b"], len(LAWS) * len(SIZES))

    def test_one_size_has_bars(self):
        self.sweep(LAWS, [16])
        self.plot()
        self.assertEqual(self.figure("throughput").legend, [])
        self.assertLessEqual(set(LAWS), set(self.figure("throughput").texts))
