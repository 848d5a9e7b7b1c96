"""The speed of single iterations, against other variants, sizes, threads and the last release."""

import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Iterator

from benchmarks.runs import (ALL_SIMD_METHODS, CUBE_METHODS, FIELDS, HSTAR, NOISE, RELEASE, SIMD_METHODS, TESTS, Result, Row, Run, made_problem,
                             released_program)


def variants() -> Iterator[Row]:
    targets = [("adi/simd", "adi/naive", 15, 15), ("adi/blocked", "adi/naive", 2, 2),
               ("iadi/simd", "iadi/naive", 10, 10), ("rbsor/simd", "rbsor/naive", 3, 3),
               ("adi/simd", "adi/lapack", 10, 8)]
    kernels = " ".join(sorted({kernel for target in targets for kernel in target[:2]}))
    run = Run(f"-k {kernels} -p poisson -n 1024,4096 -t 2 --iterations 16")
    for fast, slow, *least in targets:
        for n, target in zip((1024, 4096), least):
            yield Row(f"`{fast}` over `{slow}`, n={n}", run.unknown(slow, n) / run.unknown(fast, n), target)


def stream() -> Iterator[Row]:
    run = Run("-k stream adi rbsor -p poisson -n 4096,8192 -t 2 --iterations 36 --sample-time 4")
    for slow, fast, n, most in [("adi", "stream", 8192, 2.2), ("rbsor", "stream", 4096, 1)]:
        yield Row(f"time of `{slow}/simd` over `{fast}/simd`, n={n}",
                  run.unknown(f"{slow}/simd", n) / run.unknown(f"{fast}/simd", n), at_most=most)


def regions() -> Iterator[Row]:
    square, lshape = (Run(f"-k adi -p {p} -n 1024 -t 2 --iterations 32").unknown("adi/simd", 1024)
                      for p in ("square", "lshape"))
    yield Row("time per unknown of `adi/simd`, `lshape` over `square`, n=1024 (two runs)", lshape / square, at_most=1.5)


def cycle_growth(problem: str, large: int) -> Row:
    path = f"data/problems/{problem}" if problem.endswith(".ini") else problem
    run = Run(f"-k multigrid -p {path} -n 128,{large} -t 2 --sample-time 0.01")
    few, many = (run.result("multigrid/simd", n)["iterations"] for n in (128, large))
    return Row(f"multigrid cycles on `{problem}`, n={large} over n=128 ({many} and {few})", many / few, at_most=1.5)


def multigrid() -> Iterator[Row]:
    for problem in ("hole", "cross", "lshape", "triangle"):
        yield cycle_growth(problem, 4096)


def threads() -> Iterator[Row]:
    run = Run("-k adi -p poisson -n 1024 -t 1,2 --sample-time 3")
    yield Row("two threads over one, `adi/simd`, n=1024", run.solve("adi/simd", 1024, 1) / run.solve("adi/simd", 1024), 1.7)


def teams_compared(kernel: str, problem: str, sizes: list[int]) -> dict[int, float]:
    """Time on two threads over that on one, at the sizes where two really run."""
    run = Run(f"-k {kernel} -p {problem} -n {','.join(map(str, sizes))} -t 1,2 --iterations 16 --sample-time 0.04")
    times = {(r["n"], r["threads"]): r["seconds"] for r in run.results}
    return {r["n"]: times[r["n"], 2] / times[r["n"], 1] for r in run.results if r["seconds"] and r["threads_used"] == 2}


def grains() -> Iterator[Row]:
    """The machine drifts, so a size that seems slower gets four more runs, and their median counts."""
    plane, cube = [round(32 * 2 ** (step / 4)) for step in range(15)], [round(10 * 2 ** (step / 6)) for step in range(14)]
    for problem, sizes, methods in [("poisson", plane, [*ALL_SIMD_METHODS, "pscr"]), ("data/problems/smooth.ini", plane, ALL_SIMD_METHODS),
                                    ("poisson3d", cube, CUBE_METHODS)]:
        for variant in ("simd", "naive"):
            medians = []
            for kernel in (f"{method}/{variant}" for method in methods ):
                first = teams_compared(kernel, problem, sizes)
                doubtful = [n for n in first if first[n] > NOISE]
                runs = [first, *(teams_compared(kernel, problem, doubtful) for _ in range(4 if doubtful else 0))]
                ratios = {n: statistics.median(run[n] for run in runs if n in run) for n in first}
                print(kernel, problem, *(f"{n}: {ratio:.2f}" for n, ratio in ratios.items()), file=sys.stderr)
                medians += [(ratio, kernel, n) for n, ratio in ratios.items()]
            worst, kernel, n = max(medians)
            yield Row(f"time on two threads over one, worst `{variant}` kernel on `{Path(problem).name}` (`{kernel}`, n={n})", worst, at_most=1.1)


def set_up() -> Iterator[Row]:
    """Fresh pages are now and then very slow, so the least of three runs counts. `stream` only touches its pages."""
    for problem, methods in [("poisson", ["stream", "auto", *ALL_SIMD_METHODS]), ("data/problems/smooth.ini", ["auto", *ALL_SIMD_METHODS])]:
        for method in methods:
            runs = [Run(f"-k {method} -p {problem} -n 1500 -t 1,2 --iterations 1 --sample-time 0.3").results for _ in range(3)]
            one, two = (min(run[team]["setup_seconds"] for run in runs) for team in (0, 1))
            yield Row(f"set-up on two threads over one ({1e3 * one:.0f} ms), `{method}` on `{Path(problem).name}`, n=1500",
                      one / two, None if method == "stream" else 1.5)


def small() -> Iterator[Row]:
    sizes = [8, 9, 12, 16, 17, 24, 32, 48, 64, 96, 128]
    for method in SIMD_METHODS:
        simd, naive = f"{method}/simd", f"{method}/naive"
        run = Run(f"-k {simd} {naive} -p poisson -n {','.join(map(str, sizes))} -t 1,2 --sample-time 0.05")
        worst, n = max((run.solve(simd, n, t) / run.solve(naive, n, t), n) for n in sizes for t in (1, 2))
        yield Row(f"time of `{simd}` over `naive`, worst of n=8 to 128 (at {n})", worst, at_most=NOISE)
        worst, n = max((run.solve(simd, n, 2) / run.solve(simd, n, 1), n) for n in sizes)
        yield Row(f"time of `{simd}`, `-t 2` over `-t 1`, worst of the same (at {n})", worst, at_most=NOISE)


def aliasing() -> Iterator[Row]:
    sizes = (4095, 4096, 4097)
    run = Run(f"-k {' '.join(SIMD_METHODS)} -p poisson -n 4095,4096,4097 -t 2 --iterations 12 --sample-time 3")
    for method in SIMD_METHODS:
        times = [run.unknown(f"{method}/simd", n) for n in sizes]
        yield Row(f"`{method}/simd`, slowest over fastest of n=4095, 4096, 4097", max(times) / min(times), at_most=1.15)


def avx2() -> Iterator[Row]:
    best, narrow = (Run(f"-k {' '.join(SIMD_METHODS)} -p poisson -n 1024 -t 2 --iterations 32", isa) for isa in ("", "avx2"))
    for method in SIMD_METHODS:
        yield Row(f"speed of `{method}/simd` with AVX2 over the best set, n=1024 (two runs)",
                  best.unknown(f"{method}/simd", 1024) / narrow.unknown(f"{method}/simd", 1024), 0.5)
    for method, n, least in [("rbsor", 1024, 3), ("iadi", 4096, 10)]:
        run = Run(f"-k {method}/simd {method}/naive -p poisson -n {n} -t 2 --iterations 16", "avx2")
        yield Row(f"`{method}/simd` with AVX2 over `naive`, n={n}", run.unknown(f"{method}/naive", n) / run.unknown(f"{method}/simd", n), least)


def variable() -> Iterator[Row]:
    run = Run("-k adi adi/naive rbsor rbsor/naive -p data/problems/smooth.ini -n 1024 -t 2 --iterations 16")
    for method, least in [("adi", 6.0), ("rbsor", 2.5)]:
        yield Row(f"`{method}/simd` over `naive` on `smooth.ini`, n=1024",
                  run.unknown(f"{method}/naive", 1024) / run.unknown(f"{method}/simd", 1024), least)
    for problem in ("channel.ini", "reactor.ini"):
        yield cycle_growth(problem, 1024)


def slowdown(programs: dict[str, Path], kernel: str, n: int) -> float:
    """From two runs, one straight after the other and in the order given."""
    count = 8 if n < 2000 or kernel.endswith("simd") else 1
    sweep = f"bench -k {kernel} -p poisson -n {n} -t 2 --iterations {count} --sample-time 0.2 --plots none --no-ceilings"
    with tempfile.TemporaryDirectory() as folder:
        for name, program in programs.items():
            subprocess.run([program, *sweep.split(), "-o", name], cwd=folder, check=True, capture_output=True)
        done = subprocess.run([HSTAR, *"compare then now --format json".split()], cwd=folder, check=True, stdout=subprocess.PIPE)
    return 1 / float(json.loads(done.stdout)["comparisons"][0]["cells"][0]["speedup"])


def release() -> Iterator[Row]:
    """The machine drifts, so a kernel that seems slower gets further pairs of runs, and their median counts."""
    then, now = released_program(RELEASE), Path(HSTAR)
    listed = json.loads(subprocess.run([then, "list", "--format", "json"], check=True, stdout=subprocess.PIPE).stdout)
    kernels = [k["name"] for k in listed["kernels"] if k["name"].endswith(("/naive", "/blocked", "/simd"))]
    for n in (1024, 4096):
        medians = []
        for kernel in kernels:
            ratios: list[float] = []
            while len(ratios) < 2 or (len(ratios) < 12 and statistics.median(ratios) > 1.03):
                ratios += [slowdown({"then": then, "now": now}, kernel, n), slowdown({"now": now, "then": then}, kernel, n)]
            medians.append((statistics.median(ratios), kernel))
            print(f"{kernel}, n={n}: {medians[-1][0]:.2f} in {len(ratios)} pairs", file=sys.stderr)
        worst, kernel = max(medians)
        yield Row(f"time now over that in {RELEASE}, worst of {len(kernels)} kernels (`{kernel}`), n={n}", worst, at_most=NOISE)


def modelled(kernel: str, problem: str, n: int) -> Result:
    """For 64 threads. Pages are followed only on the small mesh, since that is slow."""
    with ExitStack() as stack:
        path = str(stack.enter_context(made_problem(problem, n)).with_suffix(".npy")) if problem in FIELDS else problem
        done = subprocess.run([TESTS / "model/many_cores_wide", kernel, path, str(n), "64", *["pages"] * (n == 1024)],
                              check=True, stdout=subprocess.PIPE)
    counts: Result = json.loads(done.stdout)
    return counts


def many_cores() -> Iterator[Row]:
    subprocess.run(["cmake", "--build", TESTS.parent, "--target", "many_cores_wide", "--parallel", "2"], check=True, stdout=subprocess.DEVNULL)
    for kernel in ["auto", *ALL_SIMD_METHODS, "fft"]:
        planes = ["square"] + ["lshape", "triangle", "variable"] * (kernel != "fft") + FIELDS[1:] * (kernel == "auto")
        cubes = ["poisson3d"] if kernel == "fft" else ["cube"] * (kernel in ["auto", *CUBE_METHODS])
        for n, problems, least in [(1024, planes, 16), (4096, planes, 40), (256, cubes, 40)]:
            with ThreadPoolExecutor(2) as pool:  # nothing is timed
                counts = dict(zip(problems, pool.map(partial(modelled, kernel, n=n), problems)))
            print(kernel, n, json.dumps(counts), file=sys.stderr)
            for key, what, target in [("iterating", "bound on the speed-up", least), ("local_pages", "share of local pages", 0.95),
                                      ("setting_up", "bound for choosing and setting up", 16), ("assembling", "bound for assembling", 16)]:
                found = sorted((of[key], problem) for problem, of in counts.items() if key in of)
                if found and (key in ("iterating", "local_pages") or n == 4096 and (key == "setting_up" or kernel == "auto")):
                    waits = ", {barriers:.0f} barriers and {near_waits:.0f} waits for neighbours an iteration, {with_waits:.0f} with their cost".format(**counts[found[0][1]])
                    yield Row(f"modelled {what}, `{kernel}`, n={n}, least on `{found[0][1]}`{waits * (key == 'iterating')}",
                              found[0][0], target)


GROUPS = [variants, stream, regions, multigrid, threads, grains, set_up, small, aliasing, avx2, variable, release, many_cores]
