"""What a release promises, asked of any build. Run it on a release to record that release's answers:

    HSTAR=BUILD/hstar PYTHONPATH=tests/cli:RELEASE/bindings/python python3 tests/release/survey.py tests/release/COMMIT
"""

import importlib
import inspect
import json
import math
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import corpus
from support import HSTAR, read_npy

QUICK = "--sample-time 0.001 --plots none"
PAIR = f"-k adi rbsor -p lshape -t 1 {QUICK}"

# Each writes the result folder of its name. Later ones read earlier ones.
RUNS = {
    "solve": f"solve -k multigrid -p poisson -n 16 -t 1 {QUICK}",
    "solve-file": f"solve -k multigrid -p floating.ini -n 12 -t 1 {QUICK}",
    "bench": f"bench {PAIR} -n 10,20",
    "again": f"bench {PAIR} -n 10,20 --no-ceilings",
    "crossover": f"crossover -k cheb2 adi -p lshape -n 8..32 -t 1 --cost classic --no-ceilings {QUICK}",
    "shard-1": f"bench {PAIR} -n 10,20 --no-ceilings --shard 1/2",
    "shard-2": f"bench {PAIR} -n 10,20 --no-ceilings --shard 2/2",
    "merge": "merge shard-1 shard-2 --plots none",
    "compare": "compare bench again --plots none",
    "heat": "heat -n 14 -t 1 --plots none",
    "reproduce": "reproduce heat-1955 --plots none",
    "machine": "machine --quick --plots none",
    "race": f"race -k multigrid adi -p floating.ini -n 12 -t 1 {QUICK}",
    "first-call": f"bench {PAIR} -n 10,20 --no-ceilings --time first-call",
    "vary": f"bench -k rbsor -p lshape -n 10 -t 1 --no-ceilings --vary omega=1.2,1.5 --vary tol=1e-3,1e-5 {QUICK}",
    "map": f"crossover -k cheb2 adi -p lshape -n 8..16 -t 1 --cost classic --no-ceilings --vary tol=1e-3,1e-5 {QUICK}",
    "gate": f"bench {PAIR} -n 10 --no-ceilings --baseline adi --fail-if-slower 100000%",
    "tune": f"tune -k rbsor -p lshape -n 10 -t 1 {QUICK}",
    "accuracy": f"accuracy -k multigrid -p smooth.ini -n 8..32 -t 1 --error 1e-2 {QUICK}",
    "profile": f"profile -k adi -p lshape -n 16 -t 1 --no-ceilings --counters simulated {QUICK}",
}
INTERRUPTED = "bench -k adi rbsor -p square -n 8,9,10,11,12,13 -t 1 --no-ceilings --sample-time 0.2 --plots none"
PROBLEM_FILES = ["floating.ini", "smooth.ini"]
EXPORT = "export -p floating.ini -n 4"

SETTINGS = ["adi:shifts=pr,m=3", "adi:scaling=widlund", "iadi:rho=2:0.5", "line-sor:along=x,lines=2",
            "line-sor/naive:order=natural", "cg:precond=factored", "cg:precond=triangular", "cg:precond=laplace",
            "richardson:precond=triangular", "multigrid/naive:coarsening=3", "multigrid/naive:smoother=line",
            "multigrid/naive:coarsening=2,smoother=seidel,inner=2",
            *(f"multigrid/{variant}:{settings}" for variant in ["naive", "simd"]
              for settings in ["cycle=w", "cycle=full", "cycle=v,pre=0,post=3,omega=1.2"])]
MESHES = [("poisson", 37), ("lshape", 70), ("poisson3d", 11), ("arrays.ini", 45), ("floating.ini", 30),
          ("mixed.ini", 21)]


def run(arguments, folder):
    """The program is named without its folder, since results record the command line."""
    return subprocess.run(["hstar", *arguments.split()], executable=HSTAR, cwd=folder, capture_output=True, text=True)


def flags():
    commands = re.findall(r"^  ([a-z-]+)  +[A-Z]|^  (new-kernel) ", run("--help", None).stdout, re.M)
    return {name: re.findall(r"^  (?:-\w, |    )--[a-z-]+(?: [a-z]+(?:\|[a-z-]+)+)?", run(f"{name} --help", None).stdout, re.M)
            for name in map("".join, commands)}


def key_paths(value, above=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, above)}
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in {f"{above}/{key}"} | key_paths(item, f"{above}/{key}")}
    return set()


def projections(path):
    """The largest value, then weighted means: a change at any node shows in them."""
    values = [value for row in read_npy(path) for value in row]
    weights = random.Random(1955)
    return [max(map(abs, values)),
            *(math.fsum(value * weights.uniform(-1, 1) for value in values) / len(values) ** 0.5 for _ in range(2))]


def answer(arguments, problems):
    """None if the kernel does not take the problem."""
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "u.npy"
        done = run(f"solve {arguments} {QUICK} --format json --save {saved}", problems)
        if not saved.exists():
            return None
        return {"iterations": json.loads(done.stdout)["results"][0]["iterations"], "u": projections(saved)}


def python_interface(package):
    """The names of the parameters of each public function and method. Any other public name has None."""
    members = {name: getattr(package, name) for name in package.__all__}
    members |= {f"Solver.{name}": member for name, member in vars(package.Solver).items() if name == "__init__" or name[0] != "_"}
    return {name: list(inspect.signature(member).parameters) if inspect.isfunction(member) else None
            for name, member in members.items()}


def record_answers(release):
    kernels = re.findall(r"^  ([a-z0-9-]+/(?:naive|blocked|simd)) ", run("list", None).stdout, re.M)
    iterates = [f"-k {kernel} -p {problem} -n {n} -t 2 --iterations 3"
                for kernel in kernels + SETTINGS for problem, n in MESHES]
    solutions = [f"-k {kernel} -p {problem.name} -n 24 -t 1 --tol 1e-11"
                 for problem in sorted(release.glob("problems/*.ini")) for kernel in ["cg", "multigrid"]]
    for name, commands in [("iterates", iterates), ("solutions", solutions)]:
        answers = {command: answer(command, release / "problems") for command in commands}
        lines = [f"{json.dumps(command)}: {json.dumps(found)}" for command, found in answers.items() if found]
        (release / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_results(release):
    results = release / "results"
    results.mkdir()
    for name in PROBLEM_FILES:
        (results / name).symlink_to(f"../problems/{name}")
    for name, command in RUNS.items():
        run(f"{command} -o {name}", results).check_returncode()
    for name in PROBLEM_FILES:
        (results / name).unlink()
    run(f"{EXPORT} -o ../export", release / "problems").check_returncode()
    journal = results / "interrupted/journal.jsonl"
    with subprocess.Popen(["hstar", *INTERRUPTED.split(), "-o", "interrupted"], executable=HSTAR, cwd=results) as sweep:
        while not journal.exists() or journal.read_text().count("\n") < 6:
            time.sleep(0.001)
        os.kill(sweep.pid, signal.SIGKILL)


if __name__ == "__main__":
    into = Path(sys.argv[1]).resolve()
    (into / "flags.json").write_text(json.dumps({name: [flag.strip() for flag in found] for name, found in flags().items()}, indent=0) + "\n")
    record_results(into)
    record_answers(into)
    corpus.record(HSTAR, into)
    members = [f"{json.dumps(name)}: {json.dumps(found)}" for name, found in python_interface(importlib.import_module("hstar")).items()]
    (into / "python.json").write_text("{\n" + ",\n".join(members) + "\n}\n")
