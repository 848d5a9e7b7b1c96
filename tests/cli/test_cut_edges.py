"""The cut edge against exact solutions: next to a side, in a flow, and piece by piece."""

import math
import random

import numpy as np

from support import BRIEF, VIRTUAL_CLOCK, SolvingTest

CENTRINGS = ["nodes", "cells"]


def squared_distance(centre):
    return "(" + " + ".join(f"({axis} - {at!r})^2" for axis, at in zip("xyz", centre)) + ")"


def rod(centre, radius, centring, cut, comparison="<=", gap=0, more=""):
    """A heated disc or ball with 300 on its edge, in a box that it touches or misses by `gap`."""
    squares = squared_distance(centre)
    ends = "".join(f"{axis} = {at - radius - gap!r} {at + radius + gap!r}\n" for axis, at in zip("xyz", centre))
    return (f"[constants]\nr = {radius!r}\n[domain]\n{ends}centring = {centring}\ninside = {squares} {comparison} r^2\n{more}\n"
            f"[equation]\ns = {2 * len(centre)}/r^2\n[boundary]\n{cut}\n[solution]\nexact = 301 - {squares}/r^2\n")


class EdgeTest(SolvingTest):
    clock = VIRTUAL_CLOCK

    def result_of(self, text, n):
        return self.solved(text, n, "-k auto --tol 1e-11")[0]


class NextToASide(EdgeTest):
    def assert_is_right(self, text, n, axes, bound):
        result = self.result_of(text, n)
        self.assertLess(result["error"], bound / n**2)
        self.assertNotIn("thinner", self.said)
        self.assertEqual([result["fluxes"][side] for side in ["west", "east", "south", "north", "bottom", "top"][:2 * axes]], [0] * 2 * axes)

    def test_a_round_region_that_touches_the_sides_keeps_its_own_condition(self):
        chance = random.Random(1)
        for axes, sizes in [(2, [32, 65] if BRIEF else [32, 33, 128, 129]), (3, [12] if BRIEF else [12, 25])]:
            for centring in CENTRINGS:
                for cut in ["cut = dirichlet 300", "cut = film 3/r, 300 - 2/3"]:
                    for n in sizes:
                        centre, radius = [chance.randint(-8, 8) / 4 for _ in range(axes)], chance.choice([0.3, 1, 2.5])
                        text = rod(centre, radius, centring, cut, more="edge = fitted")
                        with self.subTest(text=text, n=n):
                            self.assert_is_right(text, n, axes, 4)

    def test_an_edge_between_the_last_point_and_a_side_is_of_second_order(self):
        chance = random.Random(2)
        for centring in CENTRINGS:
            for more in ["edge = fitted", "edge = fitted\nx_nodes = -1 + 2*t + 0.4*t*(1 - t)"]:
                for n in [24, 97]:
                    text = rod([0, 0], 1 - (gap := chance.uniform(0, 0.5 / n)), centring, "cut = dirichlet 300", "<", gap, more)
                    with self.subTest(text=text, n=n):
                        self.assert_is_right(text, n, 2, 4)

    def test_a_staircase_is_of_first_order_there(self):
        for centring in CENTRINGS:
            for n in [32, 65]:
                with self.subTest(centring=centring, n=n):
                    self.assert_is_right(rod([0, 0], 1, centring, "cut = dirichlet 300"), n, 2, 5 * n)

    def test_a_cylinder_that_touches_along_lines(self):
        for centring, n in [("nodes", 16), ("cells", 15)]:
            text = rod([0, 0], 1, centring, "cut = dirichlet 300\nbottom = neumann 0\ntop = neumann 0", more="z = 0 1\nedge = fitted")
            with self.subTest(centring):
                self.assert_is_right(text, n, 2, 4)

    def test_a_flat_wall_in_the_last_half_cell_is_exact(self):
        for cut in ["dirichlet 0.99", "flux 1", "robin 2, 1, 2*0.99 + 1"]:
            text = ("[domain]\ncentring = cells\ninside = x < 0.99\nedge = fitted\n"
                    f"[boundary]\nsouth = neumann 0\nnorth = neumann 0\ncut = {cut}\n[solution]\nexact = x\n")
            with self.subTest(cut):
                result = self.result_of(text, 16)
                self.assertLess(result["error"], 1e-7)
                self.assertAlmostEqual(result["fluxes"]["cut"], -1, 6)
                self.assertNotIn("thinner", self.said)

    def test_a_region_that_meets_a_side_keeps_the_condition_of_the_side(self):
        for centring, inside in [("nodes", "abs(y - 0.5) < 0.2"), ("nodes", "abs(y - 0.5) < 1e-5"), ("cells", "0 < x < 1 and y < 0.4")]:
            text = (f"[domain]\ncentring = {centring}\ninside = {inside}\n"
                    "[boundary]\nall = dirichlet x\ncut = neumann 0\n[solution]\nexact = x\n")
            with self.subTest(inside):
                self.assertLess(self.result_of(text, 16)["error"], 1e-8)

    def test_a_corner_of_the_region_takes_the_side_that_it_lies_along(self):
        text = ("[domain]\ninside = x + y <= 1\nedge = fitted\n[boundary]\nwest = neumann 0\nsouth = neumann 0\n"
                "cut = dirichlet 7\n[solution]\nexact = 7\n")
        self.assertLess(self.result_of(text, 16)["error"], 1e-8)

    def test_an_edge_just_beyond_a_periodic_side(self):
        text = ("[domain]\ncentring = cells\ninside = not (0.01 < x < 0.3)\nedge = fitted\n[boundary]\nall = periodic\n"
                "cut = dirichlet 1.01 where x < 0.1\ncut = dirichlet 0.3\n[solution]\nexact = x\n")
        self.assertLess(self.result_of(text, 16)["error"], 1e-7)
