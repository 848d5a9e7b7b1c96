"""Every command in every format, and every figure, with no, one and two varied axes.

Each cell of the table is a test of its own, named test_ROW_AXES_OUTPUT. It fails on a wrong exit
code, on malformed output, on an empty figure, on any complaint from gnuplot, and on two cases with
one name. A row is measured once for each number of axes, and its folder serves all its cells.
"""

import base64
import collections
import dataclasses
import functools
import json
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from case_names import READERS, names_in_json
from figures import Figure
from support import HSTAR, QUICK, ROOT, VIRTUAL_CLOCK, environment, long_sweep, strict_json, svg_text, words

PROBLEMS = {
    "graded.ini": "[constants]\nk0 = 1\n[equation]\nA = 1 + k0*x\ns = 1\n",
    "zero.ini": "[equation]\ns = 0\n",
    "parabola.ini": "[equation]\ns = 2\n[boundary]\nall = dirichlet x*(1 - x)\n[solution]\nexact = x*(1 - x)\n",
}
AXES = ["", "--vary k0=1,10", "--vary k0=1,10 --vary tol=0.001,1e-06"]
AXES_NAMES = ["no_axis", "one_axis", "two_axes"]
DIVERGING = "jacobi:tau=100"

RESULT_FORMATS = "table json csv markdown gbench"
FORMATS = {
    "study": "",
    "list": "table json csv",
    "solve": RESULT_FORMATS,
    "race": RESULT_FORMATS,
    "bench": RESULT_FORMATS,
    "crossover": RESULT_FORMATS,
    "tune": RESULT_FORMATS,
    "accuracy": RESULT_FORMATS,
    "export": "",
    "compare": "table json csv markdown",
    "merge": RESULT_FORMATS,
    "report": "html " + RESULT_FORMATS,
    "plot": "",
    "machine": "table json csv markdown",
    "profile": RESULT_FORMATS,
    "heat": RESULT_FORMATS,
    "reproduce": "table json csv markdown",
    "new-kernel": "",
    "check": "table json csv markdown",
    "iterate": "",
}
IMAGE_STARTS = {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF"}

# These two have no rows, because they are run on the result folder of every row.
READERS_OF_FOLDERS = {"report", "plot"}


@dataclasses.dataclass(frozen=True)
class Row:
    """
    `figures` has an entry for each number of axes that the row is run with. An entry names the
    figures that must be drawn, whatever the times are, or is None if the command keeps no results.
    A figure is NAME:SCRIPT unless its name, up to any hyphen, is that of its script in plots/.
    `reported` replaces them for the HTML report, which ranks the kernels of any sweep and so draws maps.
    `inputs` makes the folders that the command reads, and `files` are those that it must write.
    """
    line: str
    figures: tuple = (None,)
    reported: tuple = ()
    inputs: object = None
    files: tuple = ()
    axes: tuple = tuple(AXES)
    code: int = 0
    is_long: bool = False

    @property
    def command(self):
        return self.line.split()[0]


def two_runs(axes):
    """Returns a run and its copy, for compare."""
    first = measured("bench", axes).folder
    return [first, shutil.copytree(first, first.with_name(first.name + "-copy"), dirs_exist_ok=True)]


def shards_that_cross(axes):
    """Returns two shards for merge. Their times are replaced, so that the kernels cross on any machine."""
    exponents = {"rbsor/simd": 3, "cheb2/simd": 2.5, "adi/simd": 2}
    folders = [workspace() / f"shard-{index}-{axes}" for index in (1, 2)]
    for index, folder in enumerate(folders, 1):
        if folder.exists():
            continue
        hstar("bench -k rbsor cheb2 adi -p graded.ini -n 8,12,24 --no-ceilings --plots none", QUICK, AXES[axes],
              "-t 1" if axes else "-t 1,2", f"--shard {index}/2 -o", folder)
        document = strict_json((folder / "results.json").read_text())
        for result in document["results"]:
            seconds = 1e-3 * (result["n"] / 16) ** exponents[result["label"]] / result["threads"]
            samples = [seconds * (1 + 0.001 * step) for step in range(-5, 6)]
            result.update(seconds=seconds, seconds_low=samples[1], seconds_high=samples[-2], samples=samples, noisy=False)
        (folder / "results.json").write_text(json.dumps(document))
    return folders


SWEEP = "time normalized throughput"
BARS = "time:bars normalized:bars throughput"
STUDY_PAGE = "crossover time throughput roofline phases noise"
FIELDS = "solution error:solution"
ROWS = {
    "study": Row("study -k adi/blocked adi/simd -p graded.ini -n 8,16 -t 1 -o study", (STUDY_PAGE,)),
    "list": Row("list"),
    "solve": Row("solve -k adi -p hole -n 20 -t 1", (f"history {FIELDS}",)),
    "race": Row("race -k adi rbsor -p graded.ini -n 12 -t 1", ("race:bars history history-time", "varied", "heat-1 heat-2")),
    "bench": Row("bench -k adi rbsor -p graded.ini -n 8,16 -t 1 --no-ceilings", (SWEEP, f"{SWEEP} varied", f"{SWEEP} heat-1 heat-2"),
                 reported=(SWEEP, "map", "map-1 map-2")),
    "crossover": Row("crossover -k adi rbsor -p graded.ini -n 8,16 -t 1 --no-ceilings", (f"{SWEEP} crossover", "map", "map-1 map-2")),
    "tune": Row("tune -k rbsor -p graded.ini -n 8 -t 1 --budget 0.01", ("tuning-1",)),
    "accuracy": Row("accuracy -k adi multigrid -p graded.ini -n 8..32 -t 1 --error 1e-3", ("accuracy",)),
    "export": Row("export -p graded.ini -n 8 -o system", files=("system/A.mtx", "system/b.mtx", "system/nodes.mtx")),
    "compare": Row("compare", ("compare",) * 3, inputs=two_runs),
    "merge": Row("merge", ("time-t1 time-t2 normalized-t2 crossover-t1 crossover-t2 speedup efficiency stars winners", "map", "map-1 map-2"), inputs=shards_that_cross),
    "machine": Row("machine --quick", ("",)),
    "profile": Row("profile -k adi -p graded.ini -n 8 -t 1 --no-ceilings --counters perf", ("phases", "phases varied", "phases heat")),
    "heat": Row("heat -n 6,8 -t 1 --until 0.02 --tol 0.01", (f"time normalized {FIELDS}",)),
    "reproduce": Row("reproduce heat-1955", ("heat-1955-error:graph",)),
    "new_kernel": Row("new-kernel mine", files=("mine/mine.c",)),
    "check": Row("check -k stream/naive"),
    "iterate": Row("iterate -k rbsor -p graded.ini -n 8 -t 1 --iterations 2", (None,) * 3,
                   axes=("", "--vary k0=10", "--vary k0=10 --vary omega=1.5")),

    # Other shapes of a run, which have figures or tables of their own.
    "solve_in_3d": Row("solve -p poisson3d -n 6 -t 1", (FIELDS,)),
    "bench_one_size": Row("bench -k adi adi rbsor -p graded.ini -n 8 -t 1 --no-ceilings", (f"{BARS} history history-time", "varied")),
    "bench_fixed_count": Row("bench -k adi stream -p poisson -n 8 -t 1 --iterations 2", ("time:bars throughput roofline history",)),
    "bench_weak": Row("bench -k adi rbsor -p graded.ini -n 8 -t 1,2 --weak --no-ceilings", ("speedup efficiency", "varied-t2"),
                      reported=("speedup efficiency", "map-t1 map-t2")),
    "race_sizes": Row("race -k adi rbsor -p graded.ini -n 8,16 -t 1,2", ("race-t1-n8:bars race-t2-n16:bars",)),

    # Data that leave an axis with no extent, or a curve with no points.
    "solve_smallest": Row("solve -k adi -p square -n 4 -t 1", (f"history {FIELDS}",)),
    "solve_zero": Row("solve -k fft -p zero.ini -n 8 -t 1", ("solution",)),
    "solve_diverging": Row(f"solve -k {DIVERGING} -p graded.ini -n 8 -t 1", ("history",), code=1),
    "bench_diverging": Row(f"bench -k adi {DIVERGING} -p graded.ini -n 8,16 -t 1 --no-ceilings", (SWEEP, f"{SWEEP} varied"),
                           reported=(SWEEP, "map")),
    "bench_one_value": Row("bench -k adi -p graded.ini -n 8 -t 1 --no-ceilings", ("history", "varied", "heat"),
                           axes=("", "--vary k0=1e+20", "--vary k0=1 --vary isa=generic")),
    "bench_close_values": Row("bench -k adi -p graded.ini -n 8 -t 1 --no-ceilings", ("history", "varied"),
                              axes=("", "--vary k0=1.0000001,1.0000002")),
    "accuracy_exact": Row("accuracy -k adi multigrid -p parabola.ini -n 8..32 -t 1", ("accuracy",)),
    "accuracy_zero": Row("accuracy -k adi -p zero.ini -n 8..32 -t 1", ("accuracy",)),

    "machine_measured": Row("machine -t 1", ("bandwidth",), is_long=True),
    "crossover_threads": Row("crossover -k adi rbsor cheb2 -p graded.ini -n 8..32 -t 1,2 --no-ceilings",
                             ("time-t1 normalized-t2 speedup", "map-t1 map-t2", "map-t1-1 map-t2-2"), is_long=True),
    "profile_beyond_l2": Row("profile -k stream -p poisson -n 1200 -t 1 --iterations 1 --counters perf --no-ceilings", ("traffic phases",)),
    "profile_simulated": Row("profile -k stream -p poisson -n 1200 -t 1 --iterations 1 --counters simulated --no-ceilings",
                             ("traffic phases",), is_long=True),
    "reproduce_published": Row("reproduce adi-1962", ("adi-1962-hole:graph adi-1962-normalized-hole:graph",), is_long=True),
}


class SharedName(AssertionError):
    """Two cases have one name."""


@functools.cache
def workspace():
    folder = Path(tempfile.mkdtemp())
    for name, text in PROBLEMS.items():
        (folder / name).write_text(text)
    return folder


def tearDownModule():
    shutil.rmtree(workspace())
    workspace.cache_clear()
    measured.cache_clear()


def hstar(*arguments, code=0, env=None):
    done = subprocess.run([HSTAR, *words(arguments)], capture_output=True, text=True, cwd=workspace(),
                          env=environment(env or {}), timeout=600)
    assert done.returncode == code, f"{done.args} ended with {done.returncode}: {done.stderr}"
    assert "gnuplot" not in done.stderr, done.stderr
    return done


@functools.cache
def help_of(command):
    return hstar(command, "--help").stdout


def takes(command, option):
    return re.search(rf"^ +(-\w, )?{option}\b", help_of(command), re.MULTILINE) is not None


def command_line(row, axes):
    return [row.line, row.inputs(axes) if row.inputs else row.axes[axes], QUICK if takes(row.command, "--sample-time") else ""]


Run = collections.namedtuple("Run", "folder output")


@functools.cache
def measured(name, axes):
    """Runs a row in its default format. Its folder is None if the command keeps no results."""
    row = ROWS[name]
    folder = None if row.figures[axes] is None else workspace() / f"{name}-{axes}"
    done = hstar(*command_line(row, axes), ["--force", "-o", folder] if folder else "", code=row.code)
    return Run(folder, done.stdout)


def printed(name, axes, form):
    """Returns what the row's own command prints in a format. A complete run that is resumed measures nothing."""
    row = ROWS[name]
    run = measured(name, axes)
    if form == "table":
        return run.output
    if takes(row.command, "--resume"):
        destination = ["--resume", "--plots", "none", "-o", run.folder]
    elif row.command == "merge":
        destination = ["--plots", "none", "-o", f"{run.folder}-{form}"]
    else:
        destination = []
    return hstar(*command_line(row, axes), destination, "--format", form, code=row.code).stdout


def scripts_by_figure(entry):
    return {name: script or name.split("-")[0] for name, _, script in (word.partition(":") for word in (entry or "").split())}


def require_distinct(names, where):
    repeated = [name for name, count in collections.Counter(names).items() if count > 1]
    if repeated:
        raise SharedName(f"{where} gives several cases the name {repeated[0]}")


def check_figures(images, expected):
    """`images` has the name and the SVG of each figure that was drawn. `expected` is an entry of a row's figures."""
    missing = set(scripts_by_figure(expected)) - {title for title, _ in images}
    assert not missing, f"{missing} were not drawn"
    figures = [(title, Figure(content)) for title, content in images]
    for title, figure in figures:
        assert not figure.is_empty(), f"{title} shows no data"
    require_distinct([title for title, _ in figures], "the list of figures")
    for title, figure in figures:
        require_distinct(figure.legend, f"the legend of {title}")
        # Bars are named along their axis, and not in a legend.
        require_distinct([text for text in figure.texts if re.search(r"\w/(naive|blocked|simd)", text)], title)


def check_folder(folder, name, axes):
    expected = ROWS[name].figures[axes]
    cpu = strict_json((folder / "results.json").read_text())["machine"]["cpu"]
    for figure, script in scripts_by_figure(expected).items():
        assert cpu in svg_text(folder / f"{figure}.svg"), f"{figure} does not name the machine"
        assert (folder / f"{figure}.gp").read_text().endswith((ROOT / f"plots/{script}.gp").read_text()), f"{figure} is not by {script}"
    check_figures([(path.stem, path.with_suffix(".svg").read_bytes()) for path in folder.glob("*.dat")], expected)


def check_names(text, form, name, axes):
    row = ROWS[name]
    assert text.strip(), "nothing was printed"
    names = READERS[form](text)
    require_distinct(names, form)
    folder = measured(name, axes).folder
    if not folder:
        return
    # Distinct names prove nothing if the reader has found none. The text of these commands lists no cases.
    has_cases = names_in_json((folder / "results.json").read_text())
    lists_cases = form in ("json", "csv") or row.command not in ("solve", "reproduce", "compare")
    assert names or not (has_cases and lists_cases), f"no case was found in:\n{text}"
    # A table that has a row for each case may still hide which of the varied values it is about.
    if form in ("table", "markdown", "html", "csv"):
        for axis, values in re.findall(r"--vary (\w+)=(\S+)", row.axes[axes]):
            for value in values.split(","):
                if f"{axis}={value}" not in text.replace("\\", ""):
                    raise SharedName(f"{form} does not say which cases have {axis}={value}")


def check_run(name, axes):
    run = measured(name, axes)
    for path in ROWS[name].files:
        assert (workspace() / path).stat().st_size > 0, path
    if run.folder:
        check_folder(run.folder, name, axes)


def check_printed(name, axes, form):
    check_names(printed(name, axes, form), form, name, axes)


def images_in(page):
    images = re.findall(r'<img alt="Plot: (.*?)" src="data:image/svg\+xml;base64,(.*?)"', page)
    return [(title, base64.b64decode(content)) for title, content in images]


def check_study(name, env=None):
    hstar(ROWS[name].line, "--force", env={**VIRTUAL_CLOCK, **(env or {})})
    check_figures(images_in((workspace() / "study/report.html").read_text()), ROWS[name].figures[0])


def check_reported(name, axes, form):
    folder = measured(name, axes).folder
    output = hstar("report", folder, "--format", form).stdout
    if form == "html":
        output = (folder / "report.html").read_text()
        expected = ROWS[name].reported or ROWS[name].figures
        check_figures(images_in(output), expected[axes])
    check_names(output, form, name, axes)


def check_plotted(name, axes, form, env=None):
    """Draws the figures from results.json alone, in a folder that has no images yet."""
    source = measured(name, axes).folder
    folder = Path(tempfile.mkdtemp(dir=workspace()))
    shutil.copy(source / "results.json", folder)
    hstar("plot", folder, "--plots", form, env=env)
    images = sorted(folder.glob(f"*.{form}"))
    assert [path.stem for path in images] == [path.stem for path in sorted(source.glob("*.svg"))]
    for path in images:
        assert path.read_bytes().startswith(IMAGE_STARTS[form]), path.name
    if form == "svg":
        check_folder(folder, name, axes)


def image_formats():
    """Returns the formats to draw each row and number of axes in. PNG and PDF are slow, and are
    drawn only by the first run that uses each script."""
    formats = {}
    used = set()
    for name, row in ROWS.items():
        for axes, figures in enumerate(row.figures):
            scripts = set(scripts_by_figure(figures).values())
            if figures is not None:
                formats[name, axes] = list(IMAGE_STARTS) if scripts - used else ["svg"]
            used |= scripts
    return formats


def cells():
    """Yields the name of each cell, its check, and whether it belongs to the long sweep."""
    drawn_in = image_formats()
    for name, row in ROWS.items():
        for axes, figures in enumerate(row.figures):
            start = f"{name}_{AXES_NAMES[axes]}"
            # A study's own output is its page. Its folders are those of other rows' commands.
            if row.command == "study":
                yield f"{start}_page", functools.partial(check_study, name), False
                continue
            yield f"{start}_run", functools.partial(check_run, name, axes), row.is_long
            # Without --resume, each format measures again. A long row is too dear for that.
            for form in [] if row.is_long else FORMATS[row.command].split():
                yield f"{start}_{form}", functools.partial(check_printed, name, axes, form), False
            if figures is None:
                continue
            for form in FORMATS["report"].split():
                yield f"{start}_report_{form}", functools.partial(check_reported, name, axes, form), row.is_long
            for form in drawn_in[name, axes]:
                is_long = row.is_long or form != "svg" or name != "bench"
                yield f"{start}_plot_{form}", functools.partial(check_plotted, name, axes, form), is_long


class Cells(unittest.TestCase):
    """Gets a test for each cell below."""


def as_test(check):
    def test(self):
        check()
    return test


for cell, check, is_long in cells():
    test = as_test(check)
    setattr(Cells, f"test_{cell}", long_sweep(test) if is_long else test)


class TheTableIsComplete(unittest.TestCase):
    def test_it_has_every_command(self):
        commands = set(re.findall(r"^  ([a-z-]+) +[A-Z]", hstar("--help").stdout, re.MULTILINE))
        self.assertEqual(set(FORMATS), commands)
        self.assertEqual({row.command for row in ROWS.values() if not row.is_long} | READERS_OF_FOLDERS, commands)

    def test_it_has_every_format(self):
        for command, forms in FORMATS.items():
            offered = re.search(r"^ +--format (\S+)", help_of(command), re.MULTILINE)
            self.assertEqual(forms.split(), offered[1].split("|") if offered else [], command)
        offered = re.search(r"--plots FORMATS +(.*), several of them", help_of("plot"))
        self.assertEqual(list(IMAGE_STARTS), offered[1].split(", "))

    def test_it_varies_every_command_that_can_and_draws_for_every_one_that_does(self):
        for command in FORMATS.keys() - READERS_OF_FOLDERS:
            row = ROWS[command.replace("-", "_")]
            can_vary = takes(command, "--vary") or row.inputs is not None
            self.assertEqual(len(row.figures), len(AXES) if can_vary else 1, command)
            self.assertEqual(row.figures[0] is not None, takes(command, "--plots"), command)
            if not can_vary:
                self.assertIn("--vary", hstar(row.line, AXES[1], code=2).stderr)

    def test_it_has_every_figure(self):
        scripts = {path.stem: path.read_text() for path in (ROOT / "plots").glob("*.gp")}
        drawn = {script for row in ROWS.values() for entry in row.figures for script in scripts_by_figure(entry).values()}
        loaded = {part for script in drawn for part in re.findall(r'^ *load "(\w+)\.gp"', scripts[script], re.MULTILINE)}
        self.assertEqual(drawn | loaded, set(scripts))
