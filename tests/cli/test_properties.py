"""Seeded random problems, held to what is true of the differential equation. No check shares the assembler."""

import os
import random
import re
import unittest

import numpy as np
from support import BRIEF, SolvingTest

SEEDS = range(*map(int, os.environ.get("HSTAR_SEEDS", "0 4" if BRIEF else "0 16").split()))
SIDES = ["west", "east", "south", "north", "bottom", "top"]


class Manufactured:
    """u = exp(w·x) with k = k0 exp(m·x), so that every derivative is a multiple of u."""

    def __init__(self, seed):
        chance = self.chance = random.Random(seed)
        self.axes = "xyz"[:chance.choice([2, 2, 3])]
        self.w, self.m = ([round(chance.uniform(-1, 1), 2) for _ in self.axes] for _ in range(2))
        self.v = [round(chance.uniform(-3, 3), 1) * (seed % 3 == 0) for _ in self.axes]
        self.g = chance.choice([0.5, 4])
        self.is_round = len(self.axes) == 2 and chance.random() < 0.3
        self.nodes = [chance.choice(["0.5 + t", "0.5 + (t + t^2) / 2", "0.5 + 2*t"]) for _ in self.axes]
        self.kinds = [chance.choice(["dirichlet", "neumann", "robin", "flux", "film"]) for _ in range(2 * len(self.axes))]

    def text(self, centring):
        u, k = ("exp(" + "+".join(f"({r})*{x}" for r, x in zip(rates, self.axes)) + ")" for rates in [self.w, self.m])
        bend = f"{sum(w * (w + m) for w, m in zip(self.w, self.m))}" + f" + ({self.w[0]})/x" * self.is_round
        lines = ["[domain]", f"centring = {centring}", "geometry = axisymmetric" * self.is_round,
                 *(f"{x}_nodes = {rule}" for x, rule in zip(self.axes, self.nodes)),
                 "[equation]", f"diffusion = {k}", f"g = {self.g}", *(f"v{x} = {v}" for x, v in zip(self.axes, self.v) if v),
                 f"s = {u} * ({self.g + np.dot(self.v, self.w)} - {k} * ({bend}))", "[solution]", f"exact = {u}", "[boundary]"]
        for side, kind in enumerate(self.kinds):
            slope = f"({self.w[side // 2] * (1 if side % 2 else -1)})*{u}"
            given = {"dirichlet": u, "neumann": slope, "robin": f"2, 3, 2*{u} + 3*{slope}", "flux": f"{k}*{slope}",
                     "film": f"5, {u} + {k}*{slope}/5"}
            lines.append(f"{SIDES[side]} = {kind} {given[kind]}")
        return "\n".join(lines)


def pieces(chance, axes):
    """A problem with jumps off the mesh lines, as its [domain], [equation] and conditions in terms of X, Y and Z."""
    def place():
        return round(chance.uniform(0.2, 0.8), 3)
    ball = "+".join(f"({x}-{place()})^2" for x in axes)
    return (chance.choice(["", f"inside = {ball} > 0.031"]),
            f"(X < {place()} ? {chance.choice([0.01, 30])} : Y > {place()} ? 3 : 1)",
            [chance.choice(["dirichlet 1", "dirichlet 0", "flux 0", "film 4*UNIT, 0.5", "film 0.1*UNIT, 1"]) for _ in range(2 * len(axes))]
            + [chance.choice(["dirichlet 0.3", "flux 0", "film 2*UNIT, 0.2"])])


class Properties(SolvingTest):
    def test_nodes_and_cells_converge_at_second_order_to_the_same_fluxes(self):
        for seed in SEEDS:
            problem = Manufactured(seed)
            with self.subTest(seed=seed):
                gaps, errors = [], []
                for n in [8, 32] if len(problem.axes) == 3 else [16, 64]:
                    nodes, cells = (self.solved(problem.text(centring), n)[0] for centring in ["nodes", "cells"])
                    errors.append(np.array([nodes["error"], cells["error"]]))
                    gaps.append(max(abs(nodes["fluxes"][side] - flux) for side, flux in cells["fluxes"].items()))
                self.assertGreater(min(errors[0] / errors[1] / [7, 10]), 1)  # a corner on nodes leaves h² log h
                self.assertGreater(gaps[0] / gaps[1], 3)

    def piecewise(self, seed, turn="xyz", mirrors=False, length=1, unit=1, flux=None):
        chance = random.Random(seed)
        axes = "XYZ"[:chance.choice([2, 2, 3])]
        centring = chance.choice(["nodes", "cells"])
        region, k, conditions = pieces(chance, axes)
        conditions[0] = "film 3*UNIT, 0"
        conditions[3] = flux or conditions[3]
        sides = [SIDES[2 * "xyz".index(turn[side // 2]) + (side % 2 ^ (mirrors and side < 2))] for side in range(2 * len(axes))]
        text = "\n".join(["[domain]", f"centring = {centring}", *(f"{x.lower()} = 0 {length}" for x in axes), "" if flux else region,
                          "[equation]", f"diffusion = {unit} * {k}", "[boundary]",
                          *(f"{side} = {given}" for side, given in zip(sides + ["cut"], conditions))])
        names = {old: f"({new}/{length})" for old, new in zip("XYZ", turn)}
        names["X"] = f"(1-{names['X']})" if mirrors else names["X"]
        result, u = self.solved(re.sub("[XYZ]", lambda found: names[found[0]], text).replace("UNIT", str(unit / length)), 14)
        return np.array([result["fluxes"].get(side, 0) for side in sides + ["cut"]]) / unit / length ** (len(axes) - 2), u

    def test_the_maximum_principle_and_prescribed_fluxes(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                fluxes, u = self.piecewise(seed)
                self.assertTrue(-1e-6 <= u.min() and u.max() <= 1 + 1e-6)
                self.assertAlmostEqual(fluxes.sum(), 0, 4)
                self.assertAlmostEqual(self.piecewise(seed, flux="flux X < 0.437 ? 2 : -1")[0][3], 0.563 - 0.874, 6)

    def test_mirrors_turns_and_units_change_nothing(self):
        for seed in SEEDS:
            fluxes, u = self.piecewise(seed)
            for change, back in [({"mirrors": True}, lambda v: v[..., ::-1]), ({"turn": "yxz"}, lambda v: v.swapaxes(-1, -2)),
                                 ({"length": 1e-4, "unit": 3e5}, lambda v: v)]:
                with self.subTest(seed=seed, change=change):
                    other_fluxes, other = self.piecewise(seed, **change)
                    inner = (slice(1, -1),) * u.ndim  # of two fixed sides, the first holds their corner
                    np.testing.assert_allclose(back(other)[inner], u[inner], atol=TOLERANCE)
                    np.testing.assert_allclose(other_fluxes, fluxes, atol=TOLERANCE * max(1, abs(fluxes).max()))


# A curved edge is integrated one axis after another, so that swapping two moves it by the quadrature's error.
TOLERANCE = 2e-3

if __name__ == "__main__":
    unittest.main()
