"""The variants of ADI and red-black SOR on each class of problem: their targets, and the table of docs/performance.md.

Every time is in nanoseconds for an unknown and iteration. Unless a row says otherwise, it is for one thread with AVX2, in cache.
"""

import os
import re
import statistics
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Callable, Iterator, Optional

from benchmarks.runs import CHANCE, HSTAR, NOISE, ROOT, TESTS, Row, Run, mesh_name, released_program, summary

RELEASE = "7490082"
METHODS = ["adi", "iadi", "adi-dr", "rbsor"]
CONSTANT = ["rectangle", "helmholtz", "neumann"]
CUBES = ["poisson-3d", "variable-3d"]
CLASSES = ["poisson", *CONSTANT, "variable", "periodic", "convection", *CUBES]
BUILT_IN = ["poisson", "lshape"]

# By the number of axes.
IN_CACHE = {2: CHANCE.sample(range(240, 273), 3), 3: CHANCE.sample(range(37, 44), 3)}
IN_MEMORY = {2: CHANCE.randrange(2300, 2500), 3: CHANCE.randrange(170, 185)}
COUNTED = {2: 256, 3: 40}  # These are fixed, so that the counts of instructions repeat.

Times = dict[str, float]


def axes_of(problem: str) -> int:
    return 3 if problem in CUBES else 2


def methods_for(problem: str) -> list[str]:
    if problem in CUBES:
        return ["adi-dr", "rbsor"]
    return [method for method in METHODS if method != "iadi" or problem not in ("periodic", "convection")]


def kernels_for(problem: str, variant: str) -> list[str]:
    return [f"{method}/{variant}" for method in methods_for(problem)]


def path_of(problem: str) -> str:
    return problem if problem in BUILT_IN else f"tests/problems/classes/{problem}.ini"


def case_name(problem: str, n: int) -> str:
    return f"`{problem}` at {mesh_name(n, axes_of(problem))}"


def with_parameters(kernel: str) -> str:
    """Given parameters spare the search for them, which can take longer than all the timing."""
    given = {"adi": ":m=8", "iadi": ":m=8", "adi-dr": ":m=8", "rbsor": ":omega=1.9", "stream": ""}
    return kernel + given[kernel.split("/")[0]]


def bench(program: Path, kernels: list[str], problem: str, n: int, isa: str = "avx2", threads: int = 1, count: int = 32) -> Times:
    """A kernel that does not take the problem is left out."""
    run = Run(f"-k {' '.join(map(with_parameters, kernels))} -p {path_of(problem)} -n {n} -t {threads} --iterations {count} --sample-time 0.04",
              isa, may_fail=True, program=program)
    return {r["kernel"]: 1e9 / r["unknowns_per_second"] for r in run.results if r.get("unknowns_per_second")}


@cache
def simd_now(problem: str, n: int) -> Times:
    return bench(Path(HSTAR), kernels_for(problem, "simd"), problem, n)


@cache
def plain_now(problem: str, n: int) -> Times:
    """Of the variants other than simd."""
    kernels = [*kernels_for(problem, "naive"), *kernels_for(problem, "blocked"), *["adi/lapack"] * (problem not in CUBES)]
    return bench(Path(HSTAR), kernels, problem, n, count=8)


def time_of(kernel: str, problem: str, n: int) -> Optional[float]:
    return (simd_now if kernel.endswith("/simd") else plain_now)(problem, n).get(kernel)


def quotient(above: Optional[float], below: Optional[float], if_missing: float) -> float:
    """A kernel that refuses a class must miss its target, and `if_missing` sees to that."""
    return above / below if above and below else if_missing


def over_sizes(problems: list[str], ratio: Callable[[str, int], float]) -> Times:
    return {case_name(problem, n): ratio(problem, n) for problem in problems for n in IN_CACHE[axes_of(problem)]}


def classes_for(method: str) -> list[str]:
    return [problem for problem in CLASSES if method in methods_for(problem)]


def gain_over_release(kernel: str, problem: str, least: float) -> Iterator[Row]:
    def gain(problem: str, n: int) -> float:
        then, now = (bench(program, [kernel], problem, n) for program in (released_program(RELEASE), Path(HSTAR)))
        return quotient(then.get(kernel), now.get(kernel), 0)
    return summary(f"speed of `{kernel}` on `{problem}` over that in {RELEASE}", over_sizes([problem], gain), at_least=least)


def against_class(kernel: str, problems: list[str], other: str, most: float) -> Iterator[Row]:
    ratios = over_sizes(problems, lambda problem, n: quotient(time_of(kernel, problem, n), time_of(kernel, other, n), float("inf")))
    return summary(f"time of `{kernel}` on {', '.join(f'`{name}`' for name in problems)} over that on `{other}`", ratios, at_most=most)


def douglas_against_adi() -> Iterator[Row]:
    ratios = over_sizes(["variable"], lambda problem, n: quotient(time_of("adi-dr/simd", problem, n), time_of("adi/simd", problem, n), float("inf")))
    return summary("time of `adi-dr/simd` over `adi/simd` on `variable`", ratios, at_most=1.3)


def blocked_against_naive(method: str) -> Iterator[Row]:
    ratios = over_sizes(classes_for(method),
                        lambda problem, n: quotient(time_of(f"{method}/naive", problem, n), time_of(f"{method}/blocked", problem, n), 0))
    return summary(f"speed of `{method}/blocked` over `naive` on every class", ratios, at_least=2)


def textbook(method: str, problem: str, n: int) -> float:
    done = subprocess.run([TESTS / "textbook", method, problem, str(n), "8"], check=True, stdout=subprocess.PIPE)
    return float(done.stdout.split()[0])


def naive_against_textbook(method: str) -> Iterator[Row]:
    ratios = over_sizes(classes_for(method),
                        lambda problem, n: quotient(time_of(f"{method}/naive", problem, n), textbook(method, problem, n), float("inf")))
    return summary(f"time of `{method}/naive` over textbook loops on every class", ratios, at_most=1.5)


def in_memory(program: Path, kernels: list[str], problem: str, count: int) -> Times:
    """One timing program serves for any build, since it loads the library that lies beside `program`."""
    done = subprocess.run([TESTS / "library_iterations", problem, str(IN_MEMORY[axes_of(problem)]), str(count), *map(with_parameters, kernels)],
                          check=True, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "HSTAR_ISA": "avx2", "LD_PRELOAD": str(program.parent / "kernels/libhstar.so")})
    return {kernel: float(line) for kernel, line in zip(kernels, done.stdout.split()) if line != "unsupported"}


def blocked_sor_in_memory() -> Iterator[Row]:
    ratios = {}
    for problem in CLASSES:
        times = in_memory(Path(HSTAR), ["rbsor/naive", "rbsor/blocked"], problem, 16)
        ratios[case_name(problem, IN_MEMORY[axes_of(problem)])] = quotient(times.get("rbsor/naive"), times.get("rbsor/blocked"), 0)
    return summary("speed of `rbsor/blocked` over `naive` on every class, in memory", ratios, at_least=1.25)


def no_slower(setting: str, problems: list[str], measure: Callable[[Path, list[str], str], Times]) -> Iterator[Row]:
    """The machine drifts, so a kernel that seems slower gets up to two more pairs of runs, and the median counts."""
    ratios = {}
    for problem in problems:
        pairs: dict[str, list[float]] = {}
        doubtful = kernels_for(problem, "simd")
        for _ in range(3):
            then = measure(released_program(RELEASE), doubtful, problem) if doubtful else {}
            now = measure(Path(HSTAR), list(then), problem) if then else {}
            for kernel in then:
                pairs.setdefault(kernel, []).append(quotient(now.get(kernel), then[kernel], float("inf")))
            doubtful = [kernel for kernel in then if statistics.median(pairs[kernel]) > NOISE]
        ratios.update({f"`{kernel}` on `{problem}`": statistics.median(found) for kernel, found in pairs.items()})
    return summary(f"time of `simd` over that in {RELEASE}, {setting}", ratios, at_most=NOISE)


def no_slower_in_cache(setting: str, isa: str, threads: int) -> Iterator[Row]:
    def measure(program: Path, kernels: list[str], problem: str) -> Times:
        return bench(program, kernels, problem, IN_CACHE[axes_of(problem)][0], isa, threads)
    return no_slower(setting, [*CLASSES, "lshape"], measure)


def has_avx512() -> bool:
    return bool(Run("-k rbsor/simd -p poisson -n 32 -t 1 --iterations 1 --sample-time 0.001").results[0]["isa"] == "avx512")


def class_targets() -> Iterator[Row]:
    for kernel, problem, least in [("adi/simd", "poisson", 1.5), ("adi/simd", "lshape", 1.25), ("iadi/simd", "poisson", 1.3),
                                   ("adi/simd", "variable", 1.7), ("iadi/simd", "variable", 1.5), ("rbsor/simd", "poisson-3d", 2),
                                   ("rbsor/simd", "variable-3d", 1.5), ("adi-dr/simd", "variable-3d", 2.5)]:
        yield from gain_over_release(kernel, problem, least)
    for method in METHODS:
        yield from against_class(f"{method}/simd", CONSTANT, "poisson", 1.3)
    yield from douglas_against_adi()
    for kernel in ("adi/simd", "rbsor/simd"):
        yield from against_class(kernel, ["periodic", "convection"], "variable", 1.6)
    for method in ("adi", "iadi", "adi-dr"):
        yield from blocked_against_naive(method)
    yield from blocked_sor_in_memory()
    for method in METHODS:
        yield from naive_against_textbook(method)


def class_settings() -> Iterator[Row]:
    if has_avx512():
        yield from no_slower_in_cache("with AVX-512", "avx512", 1)
    yield from no_slower_in_cache("on two threads", "avx2", 2)
    yield from no_slower(f"in memory ({mesh_name(IN_MEMORY[2], 2)} and {mesh_name(IN_MEMORY[3], 3)})", CLASSES,
                         lambda program, kernels, problem: in_memory(program, kernels, problem, 8))


def callgrind(options: list[str], command: list[str]) -> list[int]:
    """The instructions in each of its dumps, in order."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["valgrind", "--tool=callgrind", f"--callgrind-out-file={folder}/dump", *options, *command],
                       check=True, capture_output=True, cwd=ROOT, env={**os.environ, "HSTAR_ISA": "avx2"})
        dumps = [*sorted(Path(folder).glob("dump.*"), key=lambda path: int(path.suffix[1:])), Path(folder, "dump")]
        return [int(re.findall(r"^totals: (\d+)", path.read_text(), re.MULTILINE)[0]) for path in dumps]


def instructions(kernels: list[str], problem: str) -> dict[str, float]:
    """For an unknown and iteration. The library has no peers, so the program itself runs those."""
    n, count = COUNTED[axes_of(problem)], 8
    updates = count * (n - 1) ** axes_of(problem)
    own = [kernel for kernel in kernels if not kernel.endswith("/lapack")]
    calls = callgrind(["--dump-after=hstar_solver_iterate"],
                      [str(TESTS / "library_iterations"), problem, str(n), str(count + 1), *map(with_parameters, own)])
    # Each kernel gets a call that sets it up, two long calls, and two calls of one iteration.
    counts = {kernel: (long - short) / updates for kernel, long, short in zip(own, calls[2::5], calls[4::5])}
    for peer in set(kernels) - set(own):
        command = f"iterate -k {with_parameters(peer)} -p {path_of(problem)} -n {n} -t 1 --iterations {count}"
        counts[peer] = sum(callgrind(["--toggle-collect=hstar_profiled_iterations"], [HSTAR, *command.split()])) / updates
    return counts


def median_time(kernel: str, problem: str) -> Optional[float]:
    times = [time for n in IN_CACHE[axes_of(problem)] if (time := time_of(kernel, problem, n))]
    return statistics.median(times) if times else None


def class_table() -> Iterator[Row]:
    """Prints a table of its own, below the rows of ratios."""
    kernels = [f"{method}/{variant}" for method in METHODS for variant in ["naive", "blocked", "simd", *["lapack"] * (method == "adi")]]
    times = {(kernel, problem): time for kernel in kernels for problem in CLASSES if (time := median_time(kernel, problem))}
    stream = statistics.median(bench(Path(HSTAR), ["stream/simd"], "poisson", n)["stream/simd"] for n in IN_CACHE[2])
    with ThreadPoolExecutor(2) as pool:  # Nothing is timed from here on.
        counts = dict(zip(CLASSES, pool.map(lambda problem: instructions([k for k in kernels if (k, problem) in times], problem), CLASSES)))

    def cell(kernel: str, problem: str) -> str:
        time = times.get((kernel, problem))
        return f"{time:#.3g} / {counts[problem][kernel]:.1f} / {100 * stream / time:.1f}%" if time else "–"

    timed = ", ".join(mesh_name(n, axes) for axes, sizes in IN_CACHE.items() for n in sorted(sizes))
    counted = " and ".join(mesh_name(n, axes) for axes, n in COUNTED.items())
    print(f"\nEach cell has the nanoseconds and the instructions for an unknown and iteration, and the share of the speed of the stream pass, "
          f"which takes {stream:.2f} ns. The times are medians over {timed}, on one thread with AVX2. The instructions are counted at {counted}.\n")
    print("| Kernel |", " | ".join(f"`{problem}`" for problem in CLASSES), "|")
    print("|---|" + "---:|" * len(CLASSES))
    for kernel in kernels:
        print(f"| `{kernel}` |", " | ".join(cell(kernel, problem) for problem in CLASSES), "|")
    return iter([])


GROUPS = [class_targets, class_settings, class_table]
