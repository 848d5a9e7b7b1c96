"""Writes the problems on which whole calls are timed against the peers. It needs NumPy.

Usage: fields.py FOLDER FIELD N AXES SEED
The equation is -div(a grad u) = s, with zero sides and a source of white noise. The file is FOLDER/FIELD.ini.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def smoothed_noise(n: int, axes: int, length: float, seed: int) -> Array:
    """Gaussian noise, smoothed with this standard deviation and scaled to variance 1."""
    noise = np.random.default_rng(seed).standard_normal((n + 1,) * axes)
    waves = np.meshgrid(*[2 * np.pi * np.fft.fftfreq(n + 1, 1 / n)] * axes, sparse=True)
    smooth = np.fft.ifftn(np.fft.fftn(noise) * np.exp(-length**2 / 2 * sum(k**2 for k in waves))).real
    return np.array((smooth - smooth.mean()) / smooth.std())


def diffusion(field: str, n: int, axes: int, seed: int) -> Array:
    nodes = np.meshgrid(*[np.linspace(0, 1, n + 1)] * axes, indexing="ij")
    if field == "smooth":
        return np.array(1 + np.sin(6 * nodes[-1]) * np.cos(5 * nodes[-2]) / 2)
    if field == "lognormal":
        return np.array(np.exp(2 * smoothed_noise(n, axes, 0.01, seed)))
    if field == "drops":
        return np.where(smoothed_noise(n, axes, 0.02, seed) > 0.8, 1e-3, 1.0)
    if field == "checkers":
        return np.where(sum(np.minimum(np.floor(13 * x), 12) for x in nodes) % 2, 1e-4, 1.0)
    return np.where(smoothed_noise(n, axes, 0.006 if axes == 2 else 0.015, seed) > 0.3, 1.0, 1e-4)


CONSTANT = {"poisson": "", "periodic": "[boundary]\nall = periodic\n", "channel": "[boundary]\nall = periodic\nsouth = flux 0\nnorth = flux 0\n",
            "cells": "[domain]\ncentring = cells\n[boundary]\nall = flux 0\n",
            "sink": "g = 100\n", "unequal": "[domain]\ny = 0 0.5\n",
            "neumann": "[boundary]\n" + "".join(f"{side} = neumann 0\n" for side in ("west", "east", "south", "north"))}


def main(folder: Path, field: str, n: int, axes: int, seed: int) -> None:
    np.save(folder / "source.npy", np.random.default_rng(seed + 1).standard_normal((n + 1,) * axes))
    text = ("[domain]\nz = 0 1\n" if axes == 3 else "") + "[equation]\ns = file:source.npy\n"
    if field not in CONSTANT:
        np.save(folder / f"{field}.npy", diffusion(field, n, axes, seed))
    (folder / f"{field}.ini").write_text(text + CONSTANT.get(field, f"diffusion = file:{field}.npy\n"))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5]))
