"""What the benchmarks share: running hstar, fresh problems, and rows of figures."""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, NamedTuple, Optional

ROOT = Path(__file__).resolve().parent.parent.parent
HSTAR = os.environ.get("HSTAR", str(ROOT / "build" / "hstar"))
TESTS = Path(HSTAR).parent / "tests"
SIMD_METHODS = ["adi", "iadi", "rbsor", "cheb2", "multigrid"]
ALL_SIMD_METHODS = [*SIMD_METHODS, "adi-dr", "line-sor", "cg", "amg", "ccmg"]
CUBE_METHODS = ["rbsor", "multigrid", "adi-dr", "cg", "amg", "ccmg"]
NOISE = 1.05
RELEASE = "aa0dce8"
SEED = int(os.environ.get("HSTAR_SEED", random.randrange(10**6)))
CHANCE = random.Random(SEED)
FIELDS = ["smooth", "lognormal", "drops", "checkers", "grains"]
Result = dict[str, Any]


class Row(NamedTuple):
    what: str
    ratio: float
    at_least: Optional[float] = None
    at_most: Optional[float] = None


class Run:
    def __init__(self, arguments: str, isa: str = "", may_fail: bool = False, program: Path = Path(HSTAR)) -> None:
        done = subprocess.run([program, "bench", "--format", "json", *arguments.split()], check=not may_fail,
                              stdout=subprocess.PIPE, cwd=ROOT, env={**os.environ, "HSTAR_ISA": isa})
        self.results: list[Result] = json.loads(done.stdout)["results"]

    def result(self, kernel: str, n: int, threads: int = 2) -> Result:
        return next(r for r in self.results if (r["label"], r["n"], r["threads"]) == (kernel, n, threads))

    def solve(self, kernel: str, n: int, threads: int = 2) -> float:
        return float(self.result(kernel, n, threads)["seconds"])

    def unknown(self, kernel: str, n: int, threads: int = 2) -> float:
        """Nanoseconds per unknown and iteration."""
        return 1e9 / float(self.result(kernel, n, threads)["unknowns_per_second"])


def released_program(commit: str) -> Path:
    """It is built once, beside today's program, unless HSTAR_RELEASE_<commit> names the program in a build folder of that commit."""
    named = os.environ.get(f"HSTAR_RELEASE_{commit}")
    if named:
        return Path(named).resolve()
    folder = Path(HSTAR).parent / commit
    if not (folder / "build/hstar").exists():
        folder.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x"], cwd=folder, check=True,
                       input=subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
        for step in ["-S . -B build -DHSTAR_PEERS=OFF", "--build build --parallel 2"]:
            subprocess.run(["cmake", *step.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / "build/hstar"


def document(arguments: str) -> Result:
    """Of any command, whatever its exit code."""
    found: Result = json.loads(subprocess.run([HSTAR, *arguments.split(), "--format", "json"], stdout=subprocess.PIPE, cwd=ROOT).stdout)
    return found


@contextmanager
def made_problem(field: str, n: int, axes: int = 2) -> Iterator[Path]:
    python = "/usr/bin/python3" if Path("/usr/bin/python3").exists() else sys.executable  # where Debian puts NumPy
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([python, ROOT / "scripts/benchmarks/fields.py", folder, field, str(n), str(axes), str(CHANCE.randrange(10**6))], check=True)
        yield Path(folder, f"{field}.ini")


def per_unknown(run: Run, key: str) -> dict[str, float]:
    """Nanoseconds, of the kernels that converged."""
    return {r["label"]: 1e9 * r[key] / r["unknowns"] for r in run.results if r[key]}


def summary(what: str, ratios: dict[str, float], at_least: Optional[float] = None, at_most: Optional[float] = None) -> Iterator[Row]:
    print(what, *(f"{name}: {ratio:.2f}" for name, ratio in ratios.items()), sep="\n  ", file=sys.stderr)
    worst = (max if at_most else min)(ratios, key=lambda name: ratios[name])
    yield Row(f"{what}, median of {len(ratios)}", statistics.median(ratios.values()))
    yield Row(f"the worst of those, {worst}", ratios[worst], at_least, at_most)


def mesh_name(n: int, axes: int) -> str:
    return f"{n}{'²' if axes == 2 else '³'}"
