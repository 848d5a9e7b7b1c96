"""The speed of whole calls, against peers and against hstar's own best."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Iterator, Optional

from benchmarks.runs import CHANCE, FIELDS, HSTAR, ROOT, TESTS, Result, Row, Run, document, made_problem, mesh_name, per_unknown, summary


def solved(arguments: str) -> Result:
    result: Result = document(f"solve {arguments}")["results"][0]
    return result


def peak_arrays(kernel: str, problem: str, n: int) -> float:
    """Resident memory while iterating, in mesh-sized arrays of doubles."""
    child = subprocess.Popen([HSTAR, *f"iterate -k {kernel} -p {problem} -n {n} --iterations 2".split()],
                             cwd=ROOT, stdout=subprocess.DEVNULL)
    return float(os.wait4(child.pid, 0)[2].ru_maxrss * 1024 / (8 * (n + 1) ** 2))


def robust() -> Iterator[Row]:
    names = sorted(path.stem for path in (ROOT / "tests/problems").glob("*.ini"))
    for n in (64, 257, 1000):
        counts = {name: int(solved(f"-p tests/problems/{name}.ini -n {n} --sample-time 0.001")["iterations"]) for name in names}
        worst = max(counts, key=lambda name: counts[name])
        yield Row(f"iterations of `auto`, most of {len(names)} hard problems (`{worst}`), n={n}", counts[worst], at_most=30)
    pores = "tests/problems/pores.ini"
    # Jacobi's run stands for the problem's arrays, and touches three of its own.
    yield Row("mesh-sized arrays of `amg/simd` on `pores`, n=2000",
              peak_arrays("amg", pores, 2000) - peak_arrays("jacobi:tau=1e-12", pores, 2000) + 3, at_most=24)
    small, large = (solved(f"-p {pores} -n {n} -t 2") for n in (1000, 3200))
    yield Row("time for an unknown of `auto` on `pores`, n=3200 over n=1000 (two runs)",
              large["first_call_seconds"] / large["unknowns"] / (small["first_call_seconds"] / small["unknowns"]), at_most=1.5)


def first_calls() -> Iterator[Row]:
    """SMG and BoomerAMG are left out where their set-up alone takes as long as the best peer's whole call."""
    ratios = {}
    for axes, field in product([2, 3], FIELDS):
        n = CHANCE.randint(*((700, 1200) if axes == 2 else (80, 128)))
        rivals = {"smooth": "cg-pfmg pfmg", "grains": "cg-boomeramg cg-boomeramg:aggressive=1" + " cg-pfmg" * (axes == 3)}.get(field, "cg-pfmg")
        with made_problem(field, n, axes) as problem:
            times = per_unknown(Run(f"-k auto cg-pfmg:coarse=five-point {rivals} -p {problem} -n {n} -t 1 --time first-call --budget 6",
                                    may_fail=True), "first_call_seconds")
        ours = times.pop("auto")
        best = min(times, key=lambda label: times[label])
        ratios[name := f"`{field}`, {mesh_name(n, axes)}"] = times[best] / ours
        yield Row(f"{name}: `auto` ({ours:.0f} ns) over `{best}` ({times[best]:.0f} ns)", ratios[name], 1.5)
    yield Row("the geometric mean of those", statistics.geometric_mean(ratios.values()), 3.5)


def own_best() -> Iterator[Row]:
    ratios: dict[str, dict[str, float]] = {"first_call_seconds": {}, "call_seconds": {}}
    for path in sorted([*(ROOT / "data/problems").rglob("*.ini"), *(ROOT / "tests/problems").glob("*.ini")]):
        n = round(32 * (2 if "z" in {line[:1] for line in path.read_text().splitlines()} else 16) ** CHANCE.random())
        run = Run(f"-k auto fft pscr ccmg amg multigrid -p {path} -n {n} -t 1 --time first-call --budget 2 --sample-time 0.05", may_fail=True)
        for key, found in ratios.items():
            times = per_unknown(run, key)
            found[f"`{path.name}`, n={n}"] = times["auto"] / min(times.values())
    for key, found in ratios.items():
        yield from summary(f"`{key}` of `auto` over that of the best kernel", found, at_most=1.5)


def neighbours() -> Iterator[Row]:
    ratios: dict[str, float] = {}
    for low in (round(64 * 2 ** (octave + CHANCE.random())) for octave in range(5)):
        sizes = [round(low * 1.03**step) for step in range(3)]
        run = Run(f"-k auto -p data/problems/smooth.ini -n {','.join(map(str, sizes))} -t 1 --time call")
        times = [r["call_seconds"] / r["unknowns"] for r in run.results]
        ratios |= {f"n={n}": max(one / other, other / one) for n, one, other in zip(sizes, times, times[1:])}
    yield from summary("time of a later call for an unknown on `smooth.ini` against that at a size 3% larger", ratios, at_most=1.3)
    walls, even = (Run(f"-k auto -p data/problems/advanced/projection.ini --set squeeze={squeeze} -n 512 -t 1 --time call").results[0]["call_seconds"]
                   for squeeze in (2, 0.001))
    yield Row("time of a later call on `projection.ini` over that on an even mesh, n=512 (two runs)", walls / even, at_most=3)
    for field in FIELDS[:3]:
        with made_problem(field, 1000) as problem:
            one, two = Run(f"-k auto -p {problem} -n 1000 -t 1,2 --time call").results
        yield Row(f"later call on two threads over one, `{field}`, 1000²", one["call_seconds"] / two["call_seconds"], 1.6)


def transforms() -> Iterator[Row]:
    smooth_sizes = {2: [768, 800, 900, 960, 1024, 1080, 1200, 1280, 1536], 3: [96, 100, 108, 120, 128, 144, 160]}
    ratios: dict[str, dict[str, float]] = {"call": {}, "first-call": {}}
    for field, axes in [("poisson", 2), ("poisson", 3), ("channel", 3), ("periodic", 3), ("periodic", 2), ("cells", 3)]:
        n = CHANCE.choice(smooth_sizes[axes])
        with made_problem(field, n, axes) as problem:
            for kind, isa in [("call", ""), ("call", "avx2"), ("first-call", "")]:
                run = Run(f"-k auto fft/thomas -p {problem} -n {n} -t 1,2 --time {kind} --sample-time 0.2", isa)
                for team in (1, 2):
                    ours, theirs = (run.result(label, n, team)[f"{kind.replace('-', '_')}_seconds"] for label in ("auto", "fft/thomas"))
                    ratios[kind][f"`{field}`, {mesh_name(n, axes)}, `-t {team}` {isa}"] = theirs / ours
    for kind, found in ratios.items():
        yield from summary(f"`auto` over `fft/thomas`, {kind}", found, 1)
    for field, axes, prime, fast in [("poisson", 2, 1021, 1024), ("periodic", 2, 1021, 1024), ("poisson", 3, 127, 128), ("periodic", 3, 127, 128)]:
        times = own_times({str(n): (field, n, axes) for n in (prime, fast)}, 1, "call", 1)
        yield Row(f"time for an unknown on `{field}`, {mesh_name(prime, axes)} over {mesh_name(fast, axes)}", times[str(prime)] / times[str(fast)], at_most=3)


def own_times(problems: dict[str, tuple[str, int, int]], threads: int, time_of: str, turns: int = 3) -> dict[str, float]:
    """Of `auto`, in nanoseconds an unknown. They need separate runs, so each is the median of several in turn."""
    with ExitStack() as stack:
        paths = {name: stack.enter_context(made_problem(*problem)) for name, problem in problems.items()}
        rounds = [{name: per_unknown(Run(f"-k auto -p {path} -n {problems[name][1]} -t {threads} --time {time_of}"),
                                     f"{time_of.replace('-', '_')}_seconds")["auto"] for name, path in paths.items()} for _ in range(turns)]
    return {name: statistics.median(times[name] for times in rounds) for name in problems}


def later_calls() -> Iterator[Row]:
    with made_problem("smooth", n := CHANCE.randint(700, 1200)) as problem:
        times = per_unknown(Run(f"-k auto cholesky -p {problem} -n {n} -t 1 --time call"), "call_seconds")
    yield Row(f"`smooth`, {n}², one thread: `auto` ({times['auto']:.0f} ns) over CHOLMOD", times["cholesky/cholmod"] / times["auto"], 1)
    times = own_times({field: (field, 1024, 2) for field in ("poisson", "neumann", "unequal", "sink")}, 2, "call")
    for field, what in [("neumann", "Neumann sides"), ("unequal", "unequal spacings"), ("sink", "a constant g")]:
        yield Row(f"time with {what} over that on `poisson`, n=1024", times[field] / times["poisson"], at_most=1.5)


def cubes() -> Iterator[Row]:
    times = own_times({str(n): ("smooth", n, 3) for n in (100, 256)}, 1, "first-call")
    yield Row("time of a first call of `auto` for an unknown on `smooth`, one thread, 256³ over 100³", times["256"] / times["100"], at_most=1.5)
    cases: list[tuple[str, int, dict[str, Optional[float]]]] = [
        ("poisson3d", 128, {"rbsor": 3, "cg": 2}), ("poisson", 1024, {"cg": 2}),
        ("data/problems/advanced/porous-cube.ini", 96, {"rbsor": None, "adi-dr": None})]
    for problem, n, methods in cases:
        run = Run(f"-k {' '.join(f'{m}/simd {m}/naive' for m in methods)} -p {problem} -n {n} -t 2 --iterations 16")
        for method, least in methods.items():
            yield Row(f"`{method}/simd` over `naive` on `{Path(problem).name}`, n={n}",
                      run.unknown(f"{method}/naive", n) / run.unknown(f"{method}/simd", n), least)


def choosing() -> Iterator[Row]:
    for result in Run("-k adi iadi rbsor line-sor -p data/problems/smooth.ini -n 1024 -t 2").results:
        yield Row(f"time of choosing parameters and setting up over that of a solve, `{result['label']}` on `smooth.ini`, n=1024",
                  result["setup_seconds"] / result["seconds"], at_most=1)


def outside_call(solution: Path, n: int, calls: int) -> float:
    done = subprocess.run([TESTS / "library_call", solution, str(n), str(calls)], check=True,
                          stdout=subprocess.PIPE, env={**os.environ, "OMP_NUM_THREADS": "2", "OMP_PROC_BIND": "true"})
    return statistics.median(map(float, done.stdout.split()))


def outside_first_call(folder: Path, n: int) -> float:
    done = subprocess.run([TESTS / "library_call", folder / "source.npy", str(n), "9", folder / "smooth.npy"], check=True,
                          stdout=subprocess.PIPE, env={**os.environ, "OMP_NUM_THREADS": "1"})
    return statistics.median(map(float, done.stdout.split()))


def call_costs() -> Iterator[Row]:
    for n, repeats in [(1024, 40), (4096, 6)]:
        with tempfile.TemporaryDirectory() as folder:
            solution = Path(folder, "u.npy")
            subprocess.run([HSTAR, *f"solve -k multigrid -p poisson -n {n} --save".split(), solution], check=True,
                           stdout=subprocess.DEVNULL)
            rounds = [(Run(f"-k multigrid -p poisson -n {n} -t 2 --time call").results[0], outside_call(solution, n, repeats))
                      for _ in range(5)]
        yield Row(f"time of a later call of `multigrid` over that of its iterations, n={n}",
                  statistics.median(r["call_seconds"] / (r["seconds"] * r["call_iterations"] / r["iterations"])
                                    for r, _ in rounds), at_most=1.5)
        ratio = statistics.median(r["call_seconds"] / outside for r, outside in rounds)
        yield Row(f"`call_seconds` against a program's own clock, larger over smaller, n={n} (five pairs of runs)",
                  max(ratio, 1 / ratio), at_most=1.15)
    with made_problem("smooth", 700) as problem:
        ratio = statistics.median(Run(f"-k auto -p {problem} -n 700 -t 1 --time first-call").results[0]["first_call_seconds"]
                                  / outside_first_call(problem.parent, 700) for _ in range(5))
    yield Row("`first_call_seconds` against a program's own clock, larger over smaller, `smooth`, 700²", max(ratio, 1 / ratio), at_most=1.1)
    start = time.perf_counter()
    done = subprocess.run([HSTAR, *"solve -k adi/simd -p poisson -n 4096 -t 2 --iterations 600 --format json".split()],
                          check=True, stdout=subprocess.PIPE)
    yield Row("time from start to exit over the reported one, 600 iterations of `adi/simd`, n=4096",
              (time.perf_counter() - start) / json.loads(done.stdout)["results"][0]["seconds"], at_most=3)


def stepping() -> Iterator[Row]:
    for axes, n, steps in [(2, 512, 30), (3, 96, 12)]:
        done = subprocess.run([TESTS / "moving_drop", str(axes), str(n), str(steps)], check=True, stdout=subprocess.PIPE,
                              env={**os.environ, "OMP_NUM_THREADS": "2", "OMP_PROC_BIND": "true"})
        pairs = [[float(word) for word in line.split()] for line in done.stdout.splitlines()[2:]]
        yield Row(f"time of a step with new coefficients over a later call, {mesh_name(n, axes)}",
                  statistics.median(step / later for step, later in pairs), at_most=1.4)


def fitted_edges() -> Iterator[Row]:
    """The last radius passes within 1e-9 of four nodes."""
    ratios: dict[str, dict[str, float]] = {"first_call_seconds": {}, "call_seconds": {}}
    for n, radius in [*((CHANCE.randint(300, 900), CHANCE.uniform(0.1, 0.3)) for _ in range(4)), (512, 0.25 - 1e-9)]:
        with tempfile.TemporaryDirectory() as folder:
            for edge in ("staircase", "fitted"):
                Path(folder, f"{edge}.ini").write_text(f"[domain]\nedge = {edge}\ninside = (x-0.5)^2 + (y-0.5)^2 > {radius**2!r}\n"
                                                       "[boundary]\ncut = dirichlet 1\n")
            rounds = [[Run(f"-k auto -p {folder}/{edge}.ini -n {n} -t 1 --time call").results[0]
                       for edge in ("staircase", "fitted")] for _ in range(5)]
        for key, found in ratios.items():
            found[f"n={n}, radius {radius:.3f}"] = statistics.median(fitted[key] / stairs[key] for stairs, fitted in rounds)
    for call, found in zip(["first", "later"], ratios.values()):
        yield from summary(f"time of a {call} call with a fitted edge over that with a staircase", found, at_most=1.3)


GROUPS = [robust, first_calls, own_best, neighbours, transforms, later_calls, cubes, choosing, call_costs, stepping, fitted_edges]
