"""What hstar writes, in the programs that are meant to read it; and a disk that is really full."""

import os
import re
import shutil
import subprocess

from support import HSTAR, PLUGINS, QUICK, ROOT, SCRIPTED, CommandTest, known_times, strict_json

# The page's policy forbids scripts, so a frame round it does the measuring.
FRAME = """<iframe src="report.html" style="width: {width}px; height: 800px; border: 0" onload="
  const page = this.contentDocument;
  document.title = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    widths: [...page.images].map(image => image.naturalWidth && image.width),
    verdict: page.querySelector('.answer p:nth-of-type(2)').getBoundingClientRect().bottom,
    scripts: page.scripts.length}})"></iframe>"""


class Outside(CommandTest):
    def measure_page(self, width):
        (self.folder / "frame.html").write_text(FRAME.format(width=width))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", "--allow-file-access-from-files",
                 f"--user-data-dir={self.folder}/profile-{width}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        dom = subprocess.run([shutil.which("chromium") or "chromium-browser", *flags, "--dump-dom", (self.folder / "frame.html").as_uri()],
                             capture_output=True, text=True, check=True, timeout=120).stdout
        return strict_json(re.search("<title>(.*)</title>", dom)[1])

    def test_the_report_in_chromium_at_desktop_and_phone_width(self):
        self.hstar("bench -k <script>alert(1)</script> adi -p square -n 8,16 -o odd --plots none --plugin", PLUGINS / "faulty.so", QUICK)
        self.hstar("report", ROOT / "data/reference", "odd")
        for width in [1280, 375]:
            seen = self.measure_page(width)
            self.assertEqual((seen["overflow"], seen["scripts"]), (0, 0))
            self.assertLess(seen["verdict"], 600)
            self.assertGreater(len(seen["widths"]), 5)
            self.assertTrue(all(300 < image <= width for image in seen["widths"]), seen)

    def test_google_benchmarks_compare_reads_the_export(self):
        for seed, (name, change) in enumerate([("a", 1), ("b", 1.05)]):
            exported = self.hstar(f"bench -k steady changed blocked:block=8 -p square -n 16 -t 1 --sample-time 0.05 --format gbench -o {name}",
                                  "--plots none --no-ceilings", SCRIPTED, env=known_times(seed, noise=0.05, change=change))
            (self.folder / f"{name}.json").write_text(exported.stdout)
        subprocess.run(["/usr/bin/python3", "-B", "/usr/share/benchmark/compare.py", "--dump_to_json", "diff.json", "benchmarks", "a.json", "b.json"],
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        theirs = {entry["name"]: entry for entry in strict_json((self.folder / "diff.json").read_text())}
        cells = strict_json(self.hstar("compare a b --format json").stdout)["comparisons"][0]["cells"]
        self.assertEqual((len(theirs), len(cells)), (4, 3))
        for cell, first in zip(cells, self.saved("a")["results"]):
            entry = theirs[f"{cell['label']}/square/16/threads:1"]
            self.assertAlmostEqual(entry["measurements"][0]["real_time"] / first["samples"][0], 1e9, delta=1)
            counts = [entry["utest"]["nr_of_repetitions"], entry["utest"]["nr_of_repetitions_other"]]
            self.assertEqual(counts, [cell["first"]["samples"], cell["second"]["samples"]])
            self.assertGreater(min(counts), 8)  # With fewer, SciPy's test is the exact one.
            self.assertAlmostEqual(entry["utest"]["time_pvalue"] / cell["p_value"], 1)

    def test_google_benchmark_s_compare_keeps_varied_values_apart(self):
        axes = ["--vary block=8,64", "--vary tol=0.001,1e-06"]
        for name, order in ("a", axes), ("b", axes[::-1]):
            exported = self.hstar("bench -k blocked -p square -n 16 -t 1 --sample-time 0.05 --format gbench", *order, SCRIPTED, env=known_times())
            (self.folder / f"{name}.json").write_text(exported.stdout)
        subprocess.run(["/usr/bin/python3", "-B", "/usr/share/benchmark/compare.py", "--dump_to_json", "diff.json", "benchmarks", "a.json", "b.json"],
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        cases = [entry for entry in strict_json((self.folder / "diff.json").read_text()) if entry["utest"]]
        self.assertEqual(len(cases), 4)
        for entry in cases:
            self.assertLess(max(abs(pair["time"]) for pair in entry["measurements"]), 0.2, entry["name"])

    def test_a_full_disk(self):
        script = """mount -t tmpfs -o size=40k none disk || exit 77
            "$@" >/dev/null; echo $?
            "$1" report disk/out --format json >before.json
            mount -o remount,size=9m disk && "$@" >/dev/null && cp disk/out/results.json after.json"""
        (self.folder / "disk").mkdir()
        if subprocess.run(["unshare", "-m", "true"], capture_output=True).returncode != 0:
            self.skipTest("no right to make a mount namespace")
        done = subprocess.run(["unshare", "-m", "sh", "-c", script, "sh", HSTAR, *"bench -k adi rbsor -p square -n 8..64/8 -t 1".split(),
                               *QUICK, *"-o disk/out --resume --plots none".split()], cwd=self.folder, capture_output=True, text=True)
        if done.returncode == 77:
            self.skipTest("no right to mount a tmpfs")
        self.assertEqual((done.returncode, done.stdout), (0, "1\n"), done.stderr)
        self.assertIn("No space left", done.stderr)
        before, after = (strict_json((self.folder / name).read_text())["results"] for name in ["before.json", "after.json"])
        cells = 2 * len({round(8 * 2 ** (step / 8)) for step in range(25)})
        self.assertIn(len(before), range(1, cells))
        self.assertEqual((after[:len(before)], len(after)), (before, cells))
