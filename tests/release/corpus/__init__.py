"""A seeded corpus of small problems and array files, and what a build of hstar does with each."""

import hashlib
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from . import arrays, problems

FAMILIES = {"problems": problems.cases, "arrays": arrays.cases}
REFUSED, UNSOLVED, RIGHT = "refused", "not converged", "right"


def digest(cases):
    """Changes with any byte of any case."""
    described = [(case.name, case.options, [(name, content.hex()) for name, content in case.files.items()]) for case in cases]
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()[:16]


def fingerprint(u, offset):
    """The largest value, the mean and a weighted sum of u less its offset. Nodes off the region hold 0, and stay so."""
    rise = np.where(u == 0, 0, u - offset).ravel()
    weights = np.cos(np.arange(rise.size, dtype=float) ** 2)
    return [float(f"{value:.8g}") for value in (abs(rise).max(), rise.mean(), (rise * weights).sum() / rise.size**0.5)]


def run(hstar, case):
    """Returns the finished process, and u if it converged."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in case.files.items():
            (folder / file).write_bytes(content)
        arguments = f"solve -p p.ini {case.options} -t 1 --sample-time 0.00001 --format json --save u.npy".split()
        done = subprocess.run([hstar, *arguments], cwd=folder, capture_output=True, text=True, errors="replace")
        return done, np.load(folder / "u.npy") if done.returncode == 0 else None


def outcome(case, done, u):
    """REFUSED, UNSOLVED, RIGHT for an array that was read as it was meant, or else the fingerprint of u."""
    if u is None:
        return {1: UNSOLVED, 2: REFUSED}.get(done.returncode, f"ended with {done.returncode}")
    if case.truth and u.shape == np.shape(case.truth) and np.allclose(u, case.truth, rtol=0, atol=1e-3):
        return RIGHT
    return fingerprint(u, case.offset)


def record(hstar, release):
    for family, generate in FAMILIES.items():
        cases = list(generate())
        lines = [json.dumps(outcome(case, *run(hstar, case)), separators=",:") for case in cases]
        text = f'{{"digest": "{digest(cases)}", "outcomes": [\n' + ",\n".join(lines) + "\n]}\n"
        (release / f"corpus-{family}.json").write_text(text)
