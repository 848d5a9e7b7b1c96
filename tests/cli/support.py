"""Runs the built program as a user would."""

import ast
import json
import math
import os
import re
import struct
import subprocess
import tempfile
import unittest
import xml.etree.ElementTree as xml
from pathlib import Path

import numpy as np

HSTAR = os.environ["HSTAR"]
ROOT = Path(__file__).resolve().parents[2]
SANITIZED = os.environ.get("HSTAR_SANITIZE") == "ON"
PLUGINS = Path(HSTAR).parent / "tests"
LIBRARY = Path(HSTAR).parent / "kernels/libhstar.so"
# The Python package loads its library at import, and a sanitized one would end the interpreter.
PYTHON_LIBRARY = LIBRARY.with_name("absent.so") if SANITIZED else LIBRARY
QUICK = ["--sample-time", "0.001"]

# The tests ask for more threads than a job may have been granted.
for name in ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]:
    os.environ.pop(name, None)


# ctest turns hstar's pinning off; this turns it on again.
PINNED = {"OMP_PROC_BIND": None}
UNPINNED = "hstar: warning: the threads were not pinned, so the times may vary more\n"

# A log gets such lines once a run has taken ten seconds, which depends on the machine's load.
PROGRESS = re.compile(r"^hstar: \d+% done after .*\n", re.MULTILINE)

# The variables that supply the clock of tests/doubles/virtual_clock.c. Each reading of it takes one
# tick, and nothing else takes any time unless a test plug-in spends some. So a budget of K ticks allows
# K iterations of a built-in kernel, on any machine and under any load. The tick is exact in binary, and
# longer than the times below which hstar warms a solve up or lengthens the trial of a ceiling.
TICK = 3 / 512
VIRTUAL_CLOCK = {"HSTAR_TEST_CLOCK": str(PLUGINS / "libvirtual_clock.so"), "VIRTUAL_CLOCK_TICK": str(TICK)}
WALL_CLOCK = {"HSTAR_TEST_CLOCK": None}
NOT_MEASURED = "the times come from a test's clock, and were not measured"
SCRIPTED = ["--plugin", PLUGINS / "scripted.so"]

# On the virtual clock, these lift the limits on a count and on a search for parameters.
NO_BUDGET = ["--budget", "1e6"]
WHOLE_SEARCH = ["--tune-time", "1e6"]


def known_times(seed=0, noise=0.02, change=1):
    """The variables for a run of the kernels in tests/doubles/scripted.c, beside which a tick is short."""
    return {**VIRTUAL_CLOCK, "VIRTUAL_CLOCK_TICK": "1e-9", "VIRTUAL_CLOCK_SEED": str(seed), "VIRTUAL_CLOCK_NOISE": str(noise),
            "SCRIPTED_CHANGE": str(change)}


# Fewer seeds and sizes, for plain scripts/test and under the sanitizer.
BRIEF = SANITIZED or "HSTAR_BRIEF" in os.environ
long_sweep = unittest.skipIf(BRIEF, "a long sweep, for scripts/test --all")


def environment(changes):
    """A value of None removes the variable."""
    return {name: value for name, value in {**os.environ, **changes}.items() if value is not None}


def words(arguments):
    """A string is split at spaces; a path or a list stays as it is."""
    return [str(word) for item in arguments
            for word in (item.split() if isinstance(item, str) else item if isinstance(item, list) else [item])]


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} in JSON")
    return json.loads(text, parse_constant=refuse)


def read_npy(path):
    data = Path(path).read_bytes()
    assert data[:8] == b"\x93NUMPY\x01\x00"
    start = 10 + struct.unpack_from("<H", data, 8)[0]
    header = ast.literal_eval(data[10:start].decode())
    assert start % 64 == 0 and header["descr"] == "<f8" and not header["fortran_order"]
    *outer, columns = header["shape"]
    rows = math.prod(outer)
    values = struct.unpack(f"<{rows * columns}d", data[start:])
    return [values[row * columns:(row + 1) * columns] for row in range(rows)]


def svg_text(path):
    return "".join(xml.parse(path).getroot().itertext())


def case_of(result):
    return result["label"], result["n"], result["threads"]


class CommandTest(unittest.TestCase):
    clock = WALL_CLOCK  # A class whose outcome could depend on a time sets VIRTUAL_CLOCK.

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def hstar(self, *arguments, code=0, env=None, **more):
        done = subprocess.run([HSTAR, *words(arguments)], capture_output=True, text=True, errors="replace",
                              cwd=self.folder, env=environment({**self.clock, **(env or {})}), timeout=600, **more)
        self.assertEqual(done.returncode, code, done.stderr)
        done.progress = PROGRESS.findall(done.stderr)
        done.stderr = PROGRESS.sub("", done.stderr)
        done.was_pinned = UNPINNED not in done.stderr
        done.was_measured = NOT_MEASURED not in done.stderr
        done.stderr = done.stderr.replace(UNPINNED, "").replace(f"hstar: warning: {NOT_MEASURED}\n", "")
        return done

    def document(self, *arguments, **more):
        return strict_json(self.hstar(*arguments, QUICK, "--format json", **more).stdout)

    def saved(self, folder):
        return strict_json((self.folder / folder / "results.json").read_text())

    def store(self, folder, document):
        (self.folder / folder).mkdir(exist_ok=True)
        (self.folder / folder / "results.json").write_text(json.dumps(document))

    def result(self, *arguments, **more):
        (only,) = self.document("solve", *arguments, **more)["results"]
        return only

    def refused(self, arguments, *causes, **more):
        done = self.hstar(arguments, code=2, **more)
        self.assertEqual(done.stdout, "")
        self.assertEqual(done.stderr.count("\n"), 1, done.stderr)
        for cause in causes:
            self.assertIn(cause, done.stderr)


class SolvingTest(CommandTest):
    def solved(self, text, n, *more):
        """The result and the solution of a problem file's text. What hstar said is kept in `said`."""
        (self.folder / "p.ini").write_text(text)
        done = self.hstar(f"solve -p p.ini -n {n} -t 1 --save u.npy --force --format json", QUICK, *more)
        self.said = done.stderr
        return strict_json(done.stdout)["results"][0], np.load(self.folder / "u.npy")
