"""Whether the truth lies within what `accuracy` states, on problems with known answers."""

import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, NamedTuple, Optional

from benchmarks.known_answers import KINDS, Problem
from benchmarks.runs import HSTAR, SEED, Result, Row

PROBLEMS = 220
SIZES = {2: ["", "16..128", "16..256", "8..64", "10,20,40,80", "20,30,45,70,100", "25,50,100,200", "40,50,60", "33,65,129"],
         3: ["", "8..32", "6,12,24,48", "10,20,30,40", "9,17,33"]}
SMALL_SIZES = {2: ["8..64", "10,20,40,80", "20,30,45,70"], 3: ["6,12,24"]}
LARGEST_ADVICE = {2: 700, 3: 80}  # that is put to the test
ROUNDING = 1e-9  # below which a true error counts as none
QUANTITIES = ["flux", "piece", "mesh error", "advice"]


class Claim(NamedTuple):
    kind: str
    quantity: str
    case: str
    stated: Optional[float]  # None where hstar cannot tell
    error: float


def run(command: str, text: str, *arguments: str) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.ini").write_text(text)
        done = subprocess.run([HSTAR, command, "-p", "p.ini", "-t", "1", "-k", "auto", "--sample-time", "0.001", "--format", "json", *arguments],
                              capture_output=True, text=True, cwd=folder)
    if not done.stdout:
        raise RuntimeError(f"{done.stderr}\n{text}")
    found: Result = json.loads(done.stdout)
    return found


def true_errors(problem: Problem, sizes: list[int]) -> dict[int, float]:
    """Over the range of u. Coarse meshes make up the three that `accuracy` needs."""
    listed = ",".join(map(str, sorted({*sizes, *([6, 7] if len(sizes) < 3 else [])})))
    found = run("accuracy", f"{problem.text}[solution]\nexact = {problem.exact}\n", "-n", listed, "--budget", "1e-6")
    return {mesh["n"]: mesh["exact_error"] for mesh in found["accuracy"]["meshes"]}


def claims_of(seed: int, index: int, sizes: dict[int, list[str]] = SIZES, largest: dict[int, int] = LARGEST_ADVICE) -> Iterator[Claim]:
    """The kinds take turns, and a quarter of the problems are 3-D."""
    draw = random.Random(f"{seed} {index}")
    make = KINDS[index % len(KINDS)]
    problem = make(draw, 3 if draw.random() < 0.25 else 2)
    chosen = draw.choice(sizes[problem.axes])
    wanted = 10 ** (draw.uniform(-5, -2.5) if make.__name__ in ["smooth", "fitted"] else draw.uniform(-2.5, -1))
    found = run("accuracy", problem.text, "--error", str(wanted), *(["-n", chosen] if chosen else []))["accuracy"]

    def claim(quantity: str, which: object, stated: Optional[float], error: float) -> Claim:
        return Claim(make.__name__, quantity, f"problem {index} of seed {seed}, {which}", stated, abs(error))

    for side, flux in problem.fluxes.items():
        yield claim("flux", side, found["fluxes"][side]["uncertainty"], found["fluxes"][side]["value"] - flux)
    pieces = sorted(found.get("cut_fluxes", []), key=lambda piece: float(piece["value"]))
    for number, flux in enumerate(problem.pieces):
        piece = pieces[number] if len(pieces) == len(problem.pieces) else {"uncertainty": None, "value": math.nan}
        yield claim("piece", number, piece["uncertainty"], piece["value"] - flux)
    meshes = found["meshes"]
    advised = found.get("advice", {}).get("n")
    is_tried = advised is not None and advised <= largest[problem.axes]
    errors = true_errors(problem, [mesh["n"] for mesh in meshes] + [advised] * is_tried) if problem.exact else {}
    for mesh in meshes[-2:]:
        yield claim("mesh error", f"n = {mesh['n']}", mesh["mesh_error"], errors.get(mesh["n"], math.inf))
    if advised is None or is_tried:
        yield claim("advice", f"n = {advised}", wanted if advised else None, errors.get(advised, math.inf))


def excess(claim: Claim) -> float:
    """The true error over the stated one."""
    assert claim.stated is not None
    return claim.error / (claim.stated + ROUNDING)


def rows_of(what: str, claims: list[Claim], may_be_silent: bool) -> Iterator[Row]:
    told = [claim for claim in claims if claim.stated is not None]
    if claims:
        yield Row(f"{what}: share of {len(claims)} that cannot be told", 1 - len(told) / len(claims), at_most=None if may_be_silent else 0)
    if told:
        yield Row(f"{what}: share with the truth within", sum(excess(claim) <= 1 for claim in told) / len(told), at_least=0.95)
        yield Row(f"{what}: true over stated, the worst", max(map(excess, told)), at_most=3)
    looseness = [1 / excess(claim) for claim in told if claim.error > ROUNDING]
    if looseness:
        yield Row(f"{what}: stated over true, median", statistics.median(looseness))


def uncertainties() -> Iterator[Row]:
    claims = [claim for index in range(PROBLEMS) for claim in claims_of(SEED, index)]
    for claim in claims:
        if claim.stated is not None and excess(claim) > 1:
            print(claim, file=sys.stderr)
    for quantity in QUANTITIES:
        own = [claim for claim in claims if claim.quantity == quantity]
        yield from rows_of(quantity, own, may_be_silent=True)
        # Advice is also withheld where the memory does not suffice.
        yield from rows_of(f"{quantity} of smooth problems", [claim for claim in own if claim.kind == "smooth"], quantity == "advice")


GROUPS = [uncertainties]
