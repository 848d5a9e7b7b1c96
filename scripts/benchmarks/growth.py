"""How the time to compare, plot, report and merge grows with the number of cases, on made-up result folders."""

import itertools
import json
import random
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator, NamedTuple

from benchmarks.runs import HSTAR, ROOT, SEED, Row

MOST_GROWTH = 13  # for ten times the cases
ROUNDS = 3
COMMANDS = ["compare a b -o out --force", "plot a", "report a", "report a --format table", "merge one two -o out --force"]


class Shape(NamedTuple):
    """The number of kernels, of sizes, and of values on each varied axis."""
    kernels: int
    sizes: int
    axes: tuple[int, ...] = ()


# Each entry has the command that the results are from, a shape, and one with ten times the cases.
SWEEPS = {
    "one axis": ("bench", Shape(2, 1, (100,)), Shape(2, 1, (1000,))),
    "two axes": ("bench", Shape(1, 1, (20, 10)), Shape(1, 1, (200, 10))),
    "one axis and three sizes": ("bench", Shape(2, 3, (100,)), Shape(2, 3, (1000,))),
    "many sizes": ("bench", Shape(2, 300), Shape(2, 3000)),
    "crossovers on one axis": ("crossover", Shape(2, 4, (50,)), Shape(2, 4, (500,))),
    "crossovers on two axes": ("crossover", Shape(2, 4, (20, 2)), Shape(2, 4, (200, 2))),
    "crossovers on many sizes": ("crossover", Shape(3, 100), Shape(3, 1000)),
}


def made_up_results(model: dict[str, Any], shape: Shape, draw: random.Random) -> Iterator[dict[str, Any]]:
    """The kernels' times grow with different powers of n, and so cross."""
    points = list(itertools.product(*(range(1, count + 1) for count in shape.axes)))
    for size, point, kernel in itertools.product(range(shape.sizes), points, range(shape.kernels)):
        n = 8 + 4 * size
        seconds = 1e-3 * (n / 14) ** (2 + kernel / shape.kernels) * draw.uniform(0.98, 1.02)
        samples = [seconds * (1 + 0.001 * step) for step in range(-4, 5)]
        result = {**model, "label": f"rbsor/simd:omega={1 + kernel / shape.kernels:g}", "n": n, "threads": 1, "threads_used": 1,
                  "seconds": seconds, "seconds_low": samples[1], "seconds_high": samples[-2], "samples": samples, "pass_seconds": []}
        yield {**result, "varied": dict(zip("kq", point))} if point else result


def write_folders(folder: Path, command: str, shape: Shape) -> None:
    """Writes two whole runs, `a` and `b`, and the shards `one` and `two`. hstar adds a crossover's findings as it merges."""
    reference = json.loads((ROOT / "data/reference/results.json").read_text())
    draw = random.Random(SEED)

    def write(name: str, results: list[dict[str, Any]], **more: Any) -> None:
        run = {**reference["run"], "command": command, **more}
        (folder / name).mkdir()
        (folder / name / "results.json").write_text(json.dumps({"format": 1, "machine": reference["machine"], "run": run, "results": results}))

    for name in "ab":
        results = list(made_up_results(reference["results"][0], shape, draw))
        shards = ["one", "two"] if name == "a" else ["three", "four"]
        for index, shard in enumerate(shards):
            write(shard, results[index::2], shard={"index": index + 1, "count": 2})
        if command == "crossover":
            seconds_of(f"merge {' '.join(shards)} -o {name} --plots none", folder)
        else:
            write(name, results)


def seconds_of(command: str, folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([HSTAR, *command.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def least_seconds(command: str, shape: Shape) -> list[float]:
    """Returns the least time of each of COMMANDS."""
    with tempfile.TemporaryDirectory() as name:
        write_folders(Path(name), command, shape)
        return [min(seconds_of(line, Path(name)) for _ in range(ROUNDS)) for line in COMMANDS]


def growth() -> Iterator[Row]:
    for name, (command, small, large) in SWEEPS.items():
        for line, before, after in zip(COMMANDS, least_seconds(command, small), least_seconds(command, large)):
            yield Row(f"time of `{line}`, {name}: ten times the cases ({after:.1f} s) over the few", after / before, at_most=MOST_GROWTH)


GROUPS = [growth]
