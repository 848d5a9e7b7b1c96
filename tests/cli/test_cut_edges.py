"""The cut edge against exact solutions: next to a side, in a flow, and piece by piece."""

import math
import random
import unittest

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


def periodic_squared_distance(centre, periodic_axes):
    return "(" + " + ".join(f"min(abs({axis} - {at!r}), 1 - abs({axis} - {at!r}))^2" if axis in periodic_axes else f"({axis} - {at!r})^2"
                            for axis, at in zip("xyz", centre)) + ")"


class Pieces(EdgeTest):
    CONDITIONS = ["dirichlet 1", "flux 1", "film 2, 1", "neumann 0"]

    def pieces_of(self, domain, boundary, n):
        result = self.result_of(f"[domain]\n{domain}\n[equation]\ns = 1\n[boundary]\n{boundary}\n", n)
        self.assertAlmostEqual(sum(piece["flux"] for piece in result["cut_fluxes"]), result["fluxes"]["cut"], 9)
        return result["cut_fluxes"]

    def assert_centres(self, pieces, centres, tolerance):
        """Distances are taken round the unit torus. Returns the pieces in the order of the centres."""
        self.assertEqual(len(pieces), len(centres), pieces)
        found = np.array([piece["centre"] for piece in pieces])
        self.assertTrue(np.all((found >= 0) & (found < 1)), found)
        distances = np.abs((found[None] - np.array(centres)[:, None] + 0.5) % 1 - 0.5).max(axis=2)
        self.assertLess(distances.min(axis=1).max(), tolerance, pieces)
        return [pieces[nearest] for nearest in distances.argmin(axis=1)]

    def random_meshes(self, chance, count):
        """The number of axes, n, and lines for the domain."""
        for turn in range(count // 4 if BRIEF else count):
            axes = 3 if turn % 5 == 4 else 2
            lines = f"centring = {chance.choice(CENTRINGS)}\nedge = {chance.choice(['fitted', 'staircase'])}\n"
            yield axes, chance.randint(16, 20) if axes == 3 else chance.randint(24, 64), lines + "z = 0 1\n" * (axes == 3)

    def test_each_body_is_one_piece_whatever_its_conditions(self):
        chance = random.Random(3)
        for axes, n, lines in self.random_meshes(chance, 60):
            centres = [[x + chance.uniform(-0.02, 0.02), *(chance.uniform(0.4, 0.6) for _ in range(axes - 1))] for x in [0.27, 0.73]]
            inside = " and ".join(f"{squared_distance(centre)} > {chance.uniform(0.11, 0.15)}^2" for centre in centres)
            first, second = chance.sample(self.CONDITIONS, 2)
            boundary = f"cut = {first} where {chance.choice('xy')} < 0.5\ncut = {second}"
            with self.subTest(lines=lines, inside=inside, boundary=boundary, n=n):
                self.assert_centres(self.pieces_of(f"{lines}inside = {inside}", boundary, n), centres, 1 / n)

    def test_a_flux_that_vanishes_somewhere_does_not_split_a_body(self):
        domain = "inside = (x - 0.25)^2 + (y - 0.5)^2 > 0.01 and (x - 0.75)^2 + (y - 0.5)^2 > 0.01\nedge = fitted"
        pieces = self.pieces_of(domain, "cut = dirichlet x where x < 0.5\ncut = flux abs(y - 0.5) > 0.05", 32)
        _, heated = self.assert_centres(pieces, [[0.25, 0.5], [0.75, 0.5]], 1e-9)
        self.assertAlmostEqual(heated["flux"], -0.1 * 4 * math.pi / 3, delta=0.02)

    def test_the_tip_of_a_body_is_no_piece_of_its_own(self):
        for domain, boundary, n in [
                ("z = 0 1\nx_nodes = t*(2 + t)/3\ninside = abs(x - 0.5) + abs(y - 0.5) + abs(z - 0.4) >= 0.26", "cut = film 2, 1", 17),
                ("inside = abs(x - 0.524891) + abs(y - 0.569649) >= 0.168474", "cut = dirichlet 1 where y > 0.47\ncut = flux 1", 20)]:
            with self.subTest(domain):
                self.assertEqual(len(self.pieces_of(f"edge = fitted\n{domain}", boundary, n)), 1)

    def test_a_body_across_periodic_sides_has_its_own_centre(self):
        chance = random.Random(4)
        for axes, n, lines in self.random_meshes(chance, 40):
            periodic = "xyz"[:chance.randint(1, axes)]
            centre = [chance.uniform(-0.1, 0.1) % 1 if axis in periodic else 0.5 for axis in "xyz"[:axes]]
            inside = f"{periodic_squared_distance(centre, periodic)} > {chance.uniform(0.15, 0.4)}^2"
            sides = "".join(f"{side} = periodic\n" for side in ["west", "south", "bottom"][:len(periodic)])
            boundary = f"{sides}cut = {chance.choice(['dirichlet 1', 'film 2, 1'])}"
            with self.subTest(lines=lines, inside=inside, boundary=boundary, n=n):
                self.assert_centres(self.pieces_of(f"{lines}inside = {inside}", boundary, n), [centre], 0.6 / n)

    def test_a_wall_that_goes_right_round_has_two_surfaces(self):
        for centring in CENTRINGS:
            for cut in self.CONDITIONS:
                domain = f"centring = {centring}\ninside = abs(y - 0.5 - 0.05*sin(2*pi*x)) > 0.1"
                with self.subTest(centring=centring, cut=cut):
                    self.assert_centres(self.pieces_of(domain, f"west = periodic\ncut = {cut}", 32), [[0.5, 0.4], [0.5, 0.6]], 0.01)

    def test_bodies_that_are_an_interval_and_a_half_apart_stay_apart(self):
        chance = random.Random(5)
        for axes, n, lines in self.random_meshes(chance, 40):
            radius, middle = 0.15, chance.uniform(0.47, 0.53)
            centres = [[middle + sign * (radius + 0.75 / n), *[middle] * (axes - 1)] for sign in [-1, 1]]
            inside = " and ".join(f"{squared_distance(centre)} > {radius}^2" for centre in centres)
            cut = chance.choice(self.CONDITIONS)
            with self.subTest(lines=lines, inside=inside, cut=cut, n=n):
                pieces = self.assert_centres(self.pieces_of(f"{lines}inside = {inside}", f"cut = {cut}", n), centres, 1 / n)
                if cut == "flux 1":
                    area = 2 * math.pi * radius if axes == 2 else 4 * math.pi * radius**2
                    np.testing.assert_allclose([piece["flux"] for piece in pieces], -area, rtol=0.02)

    def test_a_block_on_the_mesh_lines_and_a_rod_that_touches_the_sides_are_one_piece(self):
        for centring in CENTRINGS:
            for cut in self.CONDITIONS[:3]:
                for inside in ["max(abs(x - 0.5), abs(y - 0.5)) > 0.25", "abs(x - 0.5) > 0.21 or abs(y - 0.5) > 0.125",
                               "(x - 0.5)^2 + (y - 0.5)^2 <= 0.25"]:
                    with self.subTest(centring=centring, cut=cut, inside=inside):
                        domain = f"centring = {centring}\ninside = {inside}\n"
                        self.assert_centres(self.pieces_of(domain, f"cut = {cut}".replace("flux 1", "film 1, 0"), 16), [[0.5, 0.5]], 1e-9)


def body_in_a_flow(centre, radius, centring, velocity, solution, is_robin=False):
    """`solution` is u, its derivatives and its Laplacian. The edge has the flux or Robin condition that it satisfies."""
    u, slopes, laplacian = solution
    squares = squared_distance(centre)
    outwards = "-(" + " + ".join(f"({axis} - {at!r})*({slope})" for axis, at, slope in zip("xyz", centre, slopes)) + f")/sqrt{squares}"
    convected = " + ".join(f"({speed})*({slope})" for speed, slope in zip(velocity, slopes))
    speeds = "".join(f"v{axis} = {speed}\n" for axis, speed in zip("xyz", velocity))
    cut = f"robin 2, 1, 2*({u}) + {outwards}" if is_robin else f"flux {outwards}"
    return (f"[domain]\ncentring = {centring}\n{'z = 0 1' * (len(centre) == 3)}\ninside = {squares} > {radius!r}^2\n"
            f"[equation]\n{speeds}s = {convected} - ({laplacian})\n[boundary]\nall = dirichlet {u}\ncut = {cut}\n[solution]\nexact = {u}\n")


class InAFlow(EdgeTest):
    LINEAR = ("x + 2*y", ["1", "2", "0"], "0")
    SMOOTH = ("exp(x)*sin(2*y)", ["exp(x)*sin(2*y)", "2*exp(x)*cos(2*y)", "0"], "-3*exp(x)*sin(2*y)")

    def test_flux_and_robin_edges_are_of_second_order(self):
        chance = random.Random(6)
        coarse, fine = (24, 96) if BRIEF else (32, 128)
        for centring in CENTRINGS:
            for is_robin in [False, True]:
                centre = [chance.uniform(0.45, 0.55) for _ in range(2)]
                text = body_in_a_flow(centre, chance.uniform(0.15, 0.3), centring, ["5 + 3*y", "-4*x"], self.SMOOTH, is_robin)
                with self.subTest(text=text):
                    ratio = self.result_of(text, coarse)["error"] / self.result_of(text, fine)["error"]
                    self.assertGreater(math.log(ratio, fine / coarse), 1.8)

    @unittest.skipIf(BRIEF, "a long sweep, for scripts/test --all")
    def test_in_3d_a_flow_adds_little_to_the_error_of_the_same_mesh(self):
        """A sliver of a box can treble the error at one n, with or without a flow. Two small meshes thus tell no order."""
        chance = random.Random(7)
        for centring in CENTRINGS:
            for is_robin in [False, True]:
                centre, radius = [chance.uniform(0.45, 0.55) for _ in range(3)], chance.uniform(0.15, 0.3)
                flowing, still = (body_in_a_flow(centre, radius, centring, velocity, self.SMOOTH, is_robin)
                                  for velocity in (["5 + 3*y", "-4*x", "2"], ["0", "0", "0"]))
                with self.subTest(text=flowing):
                    ratios = [self.result_of(flowing, n)["error"] / self.result_of(still, n)["error"] for n in (28, 29, 30)]
                    self.assertLess(np.median(ratios), 2.5)

    def test_an_edge_that_runs_into_a_side_is_of_second_order(self):
        for centring in CENTRINGS:
            text = body_in_a_flow([0.1, 0.52], 0.3, centring, ["3", "-2"], self.SMOOTH)
            with self.subTest(centring):
                self.assertGreater(self.result_of(text, 32)["error"] / self.result_of(text, 128)["error"], 4**1.8)

    def test_a_linear_solution_is_exact_behind_a_straight_edge(self):
        for sign in [1, -1]:
            text = (f"[domain]\ninside = 3*x + 4*y < 4.9\n[equation]\nvx = {3 * sign}\nvy = {sign}\ns = {5 * sign}\n"
                    "[boundary]\nall = dirichlet x + 2*y\ncut = flux 11/5\n[solution]\nexact = x + 2*y\n")
            with self.subTest(sign):
                result = self.result_of(text, 32)
                self.assertLess(result["error"], 1e-8)
                self.assertAlmostEqual(sum(result["fluxes"].values()), result["integrals"]["source"] - result["integrals"]["convected"], 7)

    def test_a_fast_flow_never_overshoots(self):
        for speed in [20, 45, 300]:
            text = (f"[domain]\ninside = (x - 0.47)^2 + (y - 0.52)^2 > 0.04\n[equation]\nvx = {speed}\nvy = {speed / 3}\n"
                    "[boundary]\ncut = film 50, 1\n")
            with self.subTest(speed):
                u = self.solved(text, 32, "-k auto")[1]
                self.assertTrue(np.nanmin(u) > -1e-7 and np.nanmax(u) < 1 + 1e-7)

    def test_a_flow_that_follows_the_edge_may_still_float(self):
        text = ("[domain]\nx = -1 1\ny = -1 1\ninside = x^2 + y^2 < 0.8\n[equation]\nvx = -y\nvy = x\ns = -4\n"
                "[boundary]\ncut = flux 2*sqrt(0.8)\n[solution]\nexact = x^2 + y^2\n")
        self.assertLess(self.result_of(text, 32)["error"], 2e-3)
