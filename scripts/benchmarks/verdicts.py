"""How often the harness's verdicts are right, and how long they take."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Iterator

from benchmarks.runs import CHANCE, HSTAR, ROOT, TESTS, Result, Row, Run, document


def crossover(arguments: str) -> tuple[Result, float]:
    start = time.perf_counter()
    done = subprocess.run([HSTAR, "crossover", "--format", "json", *f"-k rbsor cheb2 adi multigrid -t 2 {arguments}".split()],
                          check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout), time.perf_counter() - start


def repeats() -> Iterator[Row]:
    for problem in ("lshape", "hole"):
        runs = [crossover(f"-p {problem} -n 5..320/2")[0] for _ in range(20)]
        winners = Counter(" then ".join(f"`{part['label']}`" for part in verdict["ranges"])
                          for run in runs for verdict in run["verdicts"] if verdict["by"] == "time")
        order, count = winners.most_common(1)[0]
        print(winners, file=sys.stderr)
        yield Row(f"runs in 20 on `{problem}` that name {order}", count, 18)
        pairs = [pair for run in runs for pair in run["pairs"]
                 if (pair["by"], pair["first"], pair["second"]) == ("time", "cheb2/simd", "adi/simd") and pair["n_star"]]
        median = statistics.median(pair["n_star"] for pair in pairs)
        yield Row(f"intervals in 20 for `cheb2` against `adi` that hold the median `n_star`, {median:.0f}",
                  sum(pair["n_star_low"] <= median <= pair["n_star_high"] for pair in pairs), 18)
        yield Row("the factor that such an interval spans, median",
                  statistics.median(pair["n_star_high"] / pair["n_star_low"] for pair in pairs), at_most=1.4)
    yield Row("seconds for those four kernels on `lshape`, with the default sizes", crossover("-p lshape")[1], at_most=30)


def level_stretch() -> Iterator[Row]:
    pairs = [pair for _ in range(20) for pair in document("crossover -k rbsor adi -p cross -t 2 -n 5..320/2")["pairs"] if pair["by"] == "time"]
    print(*((pair["n_star"], pair["n_star_low"], pair["n_star_high"]) for pair in pairs), sep="\n", file=sys.stderr)
    found = sum(pair["n_star"] is not None for pair in pairs)
    yield Row(f"runs in 20 that agree on whether `rbsor` and `adi` have an h* on `cross` ({found} give one)", max(found, 20 - found), 19)


def race() -> Iterator[Row]:
    for problem in ("poisson", "data/problems/reactor.ini", "tests/problems/pores.ini"):
        start = time.perf_counter()
        subprocess.run([HSTAR, "race", "-p", problem, "-n", "512", "-t", "2"], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
        yield Row(f"seconds for `race` on `{Path(problem).name}`, n=512", time.perf_counter() - start, at_most=20)


def twins() -> Iterator[Row]:
    run = Run("-k adi adi -p poisson -n 16,1024 -t 2")
    for n in (16, 1024):
        times = [run.solve("adi/simd", n), run.solve("adi/simd#2", n)]
        yield Row(f"`adi/simd` entered twice, slower over faster, n={n}", max(times) / min(times), at_most=1.03)


def gate() -> Iterator[Row]:
    """Ten times: two runs of one build, and a third in which one kernel of four takes 20% longer."""
    sweep = [HSTAR, "bench", "--plugin", str(TESTS / "paced.so"),
             *"-k adi rbsor multigrid rbsor/paced -p poisson -n 32..256 -t 1,2 --iterations 16 --sample-time 0.1".split(),
             "--plots", "none", "--no-ceilings"]
    alarms = {"same": 0, "slower": 0}
    for _ in range(10):
        with tempfile.TemporaryDirectory() as folder:
            for name, slowdown in [("base", "0"), ("same", "0"), ("slower", "0.2")]:
                subprocess.run([*sweep, "-o", name], cwd=folder, check=True, capture_output=True,
                               env={**os.environ, "PACED_SLOWDOWN": slowdown})
            for name in alarms:
                done = subprocess.run([HSTAR, "compare", "base", name, "--fail-if-slower", "5%", "--format", "json"],
                                      cwd=folder, capture_output=True)
                (comparison,) = json.loads(done.stdout)["comparisons"]
                blamed = {e["label"] for e in comparison["cells"] + comparison["kernels"] if e["verdict"] == "slower"}
                alarms[name] += done.returncode == 1 and (name == "same" or "rbsor/paced" in blamed)
    yield Row("alarms of `--fail-if-slower 5%` in ten comparisons of a build with itself", alarms["same"], at_most=1)
    yield Row("times in ten that it catches a kernel made 20% slower", alarms["slower"], 10)


def paired_gate() -> Iterator[Row]:
    for build, wanted, what in [("paced", "open", "an equal build passes"), ("paced_slower", "closed", "a slowdown of 10% closes")]:
        verdicts, longest = Counter[str](), 0.0
        for _ in range(20):
            start = time.perf_counter()
            verdicts[document(f"bench --plugin old={TESTS}/paced.so --plugin new={TESTS}/{build}.so -k rbsor/paced@old rbsor/paced@new -p lshape "
                              f"-n {CHANCE.randint(40, 200)} -t 1 --baseline rbsor/paced@old --fail-if-slower 5%")["gate"]["verdict"]] += 1
            longest = max(longest, time.perf_counter() - start)
        yield Row(f"runs in 20 in which {what} a paired gate of 5%", verdicts[wanted], 19)
        yield Row("seconds for the longest of them", longest, at_most=30)


def tuning() -> Iterator[Row]:
    """The loss of a block size is that which tests/doubles/knob.c gives it."""
    words = [document(f"tune --plugin {TESTS}/knob.so -k knob -p square -n {CHANCE.randint(20, 60)} -t 1")["tuned"][0]["best"] for _ in range(20)]
    blocks = [float(word.partition("block=")[2] or 4) for word in words]
    yield Row("runs of `tune` in 20 that come within 5% of the known best", sum(0.15 * math.log2(block / 96) ** 2 <= 0.05 for block in blocks), 19)


def limits() -> Iterator[Row]:
    l2 = next(cache["bytes"] for cache in document("machine --quick")["machine"]["caches"] if cache["level"] == 2)
    for case, known in [("stream -n 6000 -t 1", "memory"), (f"stream -n {round((l2 / 40) ** 0.5)} -t 1", "l2"), ("sor -n 48 -t 1", "latency"),
                        ("sums -n 24 -t 1", "arithmetic"), ("lonely -n 24 -t 2", "waiting")]:
        named = [document(f"profile --plugin {TESTS}/limited.so -p poisson --iterations 8 -k {case}")["results"][0]["limited_by"] for _ in range(5)]
        yield Row(f"runs in 5 in which `{case}` is limited by `{known}`", named.count(known), 5)


def named_limits() -> Iterator[Row]:
    """Each kernel is profiled five times on a mesh that lies in the caches, and on one that does not."""
    kernels = "adi/naive adi/blocked adi/simd iadi/simd rbsor/naive rbsor/blocked rbsor/simd multigrid/simd cg/simd"
    for place, n in [("in cache", CHANCE.randint(100, 400)), ("beyond it", CHANCE.randint(2400, 3000))]:
        runs = [document(f"profile -k {kernels} -p poisson -n {n} -t 1 --iterations 8")["results"] for _ in range(5)]
        verdicts = [[result["limited_by"] for result in results] for results in zip(*runs, strict=True)]
        total = sum(map(len, verdicts))
        named = sum(verdict not in ("mixed", "unknown") for own in verdicts for verdict in own)
        agreeing = sum(max(map(own.count, own)) for own in verdicts)
        yield Row(f"percent of verdicts that name a limit, {place} (n = {n})", 100 * named / total, 80)
        yield Row(f"percent of verdicts that are a kernel's usual one, {place} (n = {n})", 100 * agreeing / total, 90)


def seconds_to_open(cells: int, command: str) -> float:
    """On a made-up folder: the reference's results, repeated at other sizes with ten samples each."""
    document = json.loads((ROOT / "data/reference/results.json").read_text())
    real = document["results"]
    labels = sorted({result["label"] for result in real})
    document["results"] = [{**real[index % len(real)], "label": labels[index % len(labels)], "n": 4 + index // len(labels),
                            "samples": real[index % len(real)]["samples"][:10]} for index in range(cells)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "results.json").write_text(json.dumps(document))
        start = time.perf_counter()
        subprocess.run([HSTAR, *command.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start


def opening() -> Iterator[Row]:
    for command in ["report . --format csv", "report .", "compare . ."]:
        rounds = [[seconds_to_open(cells, command) for cells in (25_000, 100_000)] for _ in range(3)]
        small, large = (sorted(times)[1] for times in zip(*rounds))
        yield Row(f"time of `{command}`, 100,000 cases ({large:.1f} s) over 25,000", large / small, at_most=5)


def convection() -> Iterator[Row]:
    """Calls of the library on seeded flows, against elimination in extended precision."""
    done = subprocess.run([TESTS / "test_convection", str(CHANCE.randrange(10**9)), "1400"], stdout=subprocess.PIPE, text=True)
    found = {name: float(value) for name, _, value in (line.partition(": ") for line in done.stdout.splitlines())
             if value and not name.startswith(("line", "seed"))}
    yield Row(f"share of {found['calls']:.0f} calls with convection that succeed", found["successes"] / found["calls"], 0.85)
    yield Row("false successes among them", found["false successes"], at_most=0)
    yield Row("the worst error of a success over the tolerance", found["worst error over tolerance"], at_most=100)
    yield Row("the worst error of a success over the reported one", found["worst error over estimate"], at_most=1)


GROUPS = [convection, repeats, level_stretch, race, twins, gate, paired_gate, tuning, limits, named_limits, opening]
