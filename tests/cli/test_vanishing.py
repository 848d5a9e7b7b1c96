"""Each line of a problem file acts on the mesh, or a warning names it. Sound problems get none."""

import itertools
import re
import unittest

import numpy as np
from support import BRIEF, QUICK, ROOT, CommandTest

FORMS = [f"centring = {centring}\n{more}" for centring in ["nodes", "cells"]
         for more in ["", "z = 0 1\nnz = 4\n", "x_nodes = t * (1 + t) / 2\n"]]
if BRIEF:
    FORMS = [FORMS[0], FORMS[4]]
DROP = "all = neumann 0\neast = dirichlet 0\n"
BIG_HOLE = "(x-0.7)^2 + (y-0.3)^2 > 0.15^2"
WIRE = "(x-0.413)^2 + (y-0.571)^2 > 0.002^2"
MARK = " ; lost"


class VanishingTest(CommandTest):
    def warnings(self, text, n=32):
        """The warnings by the line that each names, which is 0 if it names none."""
        (self.folder / "p.ini").write_text(text)
        said = self.hstar(f"export -p p.ini -n {n} -o system --force").stderr
        return {int(line or 0): words for line, words in re.findall(r"warning: p\.ini(?:, line (\d+))?:? (.*)", said)}

    def check(self, domain, boundary, cause=None, equation="", forms=FORMS, n=32):
        """Just the lines that end in MARK must get a warning, with the cause in it."""
        for form in forms:
            text = f"[domain]\n{form}{domain}\n[equation]\n{equation}\n[boundary]\n{boundary}\n"
            with self.subTest(text):
                found = self.warnings(text, n)
                marked = [number for number, line in enumerate(text.split("\n"), 1) if line.endswith(MARK)]
                self.assertEqual(sorted(found), marked, found)
                for words in found.values():
                    self.assertRegex(words, cause)


class Conditions(VanishingTest):
    def test_a_contact_between_nodes(self):
        for where in ["0.300 < y < 0.304", "abs(y - 0.302) < 0.002", "y > 0.7 or 0.300 < y < 0.304"]:
            self.check("", f"{DROP}west = dirichlet 1 where {where}{MARK}", r"0\.302.* about 0\.004 across.* n = 50[01] ")

    def test_a_narrow_bell_in_a_boundary_value(self):
        for kind, centre in itertools.product(["flux", "dirichlet"], [0.305, 0.5]):
            self.check("", f"{DROP}west = {kind} exp(-((y-{centre})/0.001)^2){MARK}", "a patch of the boundary value")
        self.check("", f"{DROP}west = flux exp(-((y-0.3)/0.1)^2)")

    def test_a_thin_layer_of_velocity(self):
        self.check("", f"{DROP}west = dirichlet 1", "vx .* drops out", equation=f"vx = abs(x - 0.41) < 0.001 ? 10 : 0{MARK}")

    def test_the_advised_mesh_has_the_contact(self):
        text = f"[boundary]\n{DROP}west = dirichlet 1 where 0.29 < y < 0.31"
        (advised,) = re.findall(r"It takes n = (\d+)", self.warnings(text, 16)[4])
        self.assertEqual(self.warnings(text, advised), {})

    def test_an_axis_that_n_does_not_refine(self):
        self.check("ny = 16", f"{DROP}west = dirichlet 1 where 0.29 < y < 0.31{MARK}", "ny = 10[01] ", forms=[""])

    def test_a_pad_on_a_side_of_a_cube(self):
        for pad in ["(y-0.41)^2 + (z-0.59)^2 < 0.004^2", "0.41 < y < 0.415 and 0.58 < z < 0.59"]:
            self.check("z = 0 1", f"{DROP}west = dirichlet 1 where y > 0.8 or ({pad}){MARK}", "too small", forms=[""], n=16)

    def test_a_contact_in_the_value(self):
        self.check("", f"{DROP}west = dirichlet 0.300 < y < 0.304 ? 1 : 0{MARK}", "boundary value")

    def test_a_gap_between_contacts(self):
        self.check("", f"{DROP}west = dirichlet 1 where y < 0.300 or y > 0.304{MARK}", "a gap", forms=[""])

    def test_a_narrow_flux_is_summed_unless_its_node_is_fixed(self):
        heater = "west = flux 1 where 0.300 < y < 0.304"
        self.check("", DROP + heater)
        self.check("", heater + MARK, "too small", forms=[""])

    def test_a_contact_at_a_fixed_corner(self):
        self.check("", f"west = dirichlet 1 where y < 0.001{MARK}", "no node or face", forms=[""])

    def test_an_overridden_line(self):
        first = DROP + "west = dirichlet 1 where y < 0.6\n"
        self.check("", f"{first}west = dirichlet 2 where 0.2 < y < 0.4{MARK}", "earlier lines")
        self.check("", f"{first}west = dirichlet 2 where y >= 0.6\nwest = flux 3{MARK}", "earlier lines")
        sides = "".join(f"{side} = dirichlet 0\n" for side in ["west", "east", "south", "north"])
        self.check("", f"{sides}all = dirichlet 1 where x < 0.5{MARK}", "line of its own", forms=[""])
        self.check("", f"{sides}all = dirichlet 1", forms=[""])

    def test_a_where_off_its_side(self):
        for where in ["20 < y < 40", "x > 0.5", "0"]:
            self.check("", f"{DROP}west = dirichlet 1 where {where}{MARK}", "holds nowhere on the west side")

    def test_a_side_that_the_region_does_not_touch(self):
        self.check("inside = x > 0.2", f"{DROP}cut = flux 1\nwest = dirichlet 1{MARK}", "does not touch the west")
        self.check("inside = y > 0.5", f"{DROP}cut = flux 1\nwest = dirichlet 1 where y < 0.3{MARK}", "holds only on")
        disc = "inside = (x-0.5)^2 + (y-0.5)^2 < 0.16"
        self.check(disc, f"cut = dirichlet 0\nall = dirichlet 1{MARK}", "does not touch", forms=[""])
        self.check(disc, "cut = dirichlet 1\nall = dirichlet 0")
        self.check(disc, "all = dirichlet 1")

    def test_a_cut_without_an_edge(self):
        self.check("", f"cut = dirichlet 1{MARK}", "no cut edge")

    def test_contacts_on_the_cut(self):
        hole = f"inside = {BIG_HOLE}"
        self.check(hole, f"cut = dirichlet 1 where x < 0.3{MARK}\ncut = neumann 0", "holds nowhere on the cut")
        self.check(hole, f"cut = dirichlet 1 where x > 0.8 or 0.301 < y < 0.304{MARK}\ncut = neumann 0", "part of the cut edge")
        self.check(hole, "cut = dirichlet 1 where x > 0.7\ncut = neumann 0")
        self.check(hole, "cut = dirichlet 1 where x > 0.7\ncut = film 2, 0", forms=[""])

    def test_a_number_for_a_truth(self):
        self.check("", f"{DROP}west = dirichlet 1 where y - 0.3{MARK}", "write a comparison")
        self.check("", f"{DROP}west = dirichlet 1 where 0.3{MARK}", "write a comparison")
        self.check("", f"{DROP}west = dirichlet 1 where (y < 0.2) + (y < 0.4) + (y > 0.8)")


class Regions(VanishingTest):
    def test_a_lost_wire(self):
        for edge, cut in [("fitted", "dirichlet 1"), ("staircase", "neumann 0"), ("staircase", "flux 1")]:
            self.check(f"edge = {edge}\ninside = {WIRE}{MARK}", f"cut = {cut}", r"hole .* \(0\.413, 0\.571.* 0\.004 across")

    def test_one_of_several_holes(self):
        for small in [WIRE, "not (0.41 < x < 0.415 and 0.57 < y < 0.575)", "max(abs(x-0.413), abs(y-0.571)) > 0.002",
                      "not (0.98 < x + y < 0.985 and 0.155 < y - x < 0.16)", "(x-0.413)^2 + 25 * (y-0.571)^2 > 0.01^2",
                      "(x-0.7)^2 + (y-0.46)^2 > 0.002^2"]:
            self.check(f"inside = {BIG_HOLE} and {small}{MARK}", "cut = dirichlet 1", "hole in the region|thinner")
        self.check(f"inside = min(sqrt((x-0.7)^2 + (y-0.3)^2) - 0.15, sqrt((x-0.213)^2 + (y-0.771)^2) - 0.002) > 0{MARK}",
                   "cut = dirichlet 1", "hole in the region|thinner")

    def test_specks_in_a_cube(self):
        for speck in ["(x-0.41)^2 + (y-0.59)^2 + (z-0.22)^2 > 0.003^2",
                      "not (0.41 < x < 0.42 and 0.58 < y < 0.59 and 0.21 < z < 0.22)"]:
            self.check(f"z = 0 1\ninside = {BIG_HOLE} and {speck}{MARK}", "cut = dirichlet 1", "hole", forms=[""], n=16)

    def test_a_lost_island(self):
        self.check(f"inside = x > 0.6 or not {WIRE}{MARK}", "cut = dirichlet 1", "part of the region|thinner")

    def test_a_hole_across_a_periodic_side(self):
        holes = "inside = (x-0.04)^2 + (y-0.5)^2 > 0.045^2 and (x-1.04)^2 + (y-0.5)^2 > 0.045^2"
        self.check(holes, "west = periodic\ncut = dirichlet 1")

    def test_a_level_set(self):
        for level in ["(x-0.5)^2 + (y-0.5)^2 - 0.04", "x < 0.8 and (x-0.5)^2 + (y-0.5)^2 - 0.04", "(x < 0.8) * (y - 0.41)"]:
            self.check(f"inside = {level}{MARK}", "cut = dirichlet 1", "write a comparison")
        self.check("inside = max(0, (x-0.5)^2 + (y-0.5)^2 - 0.04)", "cut = dirichlet 1")

    def test_a_hole_outside_the_domain(self):
        self.check(f"inside = (x-50)^2 + (y-50)^2 > 100{MARK}", "cut = dirichlet 1", "removes nothing")

    def test_an_edge_beyond_the_last_centre_removes_something(self):
        found = self.warnings("[domain]\ncentring = cells\ninside = x + y > 0.02\n[equation]\ns = 1")
        self.assertNotIn("removes nothing", str(found))

    def test_a_hole_in_a_mask(self):
        mask = np.ones((128, 128), bool)
        mask[16:48, 16:48] = False
        np.save(self.folder / "one.npy", mask)
        mask[82, 98] = False
        np.save(self.folder / "two.npy", mask)
        self.check("mask = one.npy", "cut = dirichlet 1", n=16)
        self.check(f"mask = two.npy{MARK}", "cut = dirichlet 1", r"near .* \(0\.76\d*, 0\.64", n=16)
        self.check("mask = two.npy", "cut = dirichlet 1", forms=["", "centring = cells\n"], n=128)

    def test_the_share_of_pores(self):
        np.save(self.folder / "pores.npy", np.tile(((np.arange(48) - 1) % 12 < 6)[:, None], 48))
        flow = DROP + "west = dirichlet 1\ncut = neumann 0"
        cells = [form for form in FORMS if "cells" in form]
        self.check(f"mask = pores.npy{MARK}", flow, "keeps 33% .* is 50% .* Take 48 intervals along y", forms=cells, n=24)
        self.check("mask = pores.npy", flow, forms=cells, n=48)
        self.check(f"inside = sin(16 * pi * y) > 0.3{MARK}", flow, "keeps 50% .* is 40%", forms=cells)

    def test_resolved_shapes(self):
        shapes = ["(x-0.5)^2 + (y-0.5)^2 > 0.04", "(x-0.5)^2 + (y-0.5)^2 < 0.2", "0.25 < x < 0.75 and 0.25 < y < 0.75",
                  "x < 0.5 or y < 0.5", "x > 0.1", "y < 0.2 + 0.3 * x", "abs(x-0.5) + abs(y-0.5) > 0.3",
                  "(x-0.35)^2 + (y-0.5)^2 > 0.04 and (x-0.6)^2 + (y-0.5)^2 > 0.04"]
        for shape, n in itertools.product(shapes, [32] if BRIEF else [16, 21]):
            for cut in ["dirichlet 1", "neumann 0"]:
                self.check(f"inside = {shape}", f"cut = {cut}", equation="g = 1", n=n)


class Terms(VanishingTest):
    def test_a_lost_patch(self):
        for line in [f"s = {WIRE} ? 0 : 1e5", f"s = (x > 0.7) + 100 * (not {WIRE})", f"diffusion = {WIRE} ? 1 : 1e-6",
                     "g = 1e6 * (0.41 < x < 0.415 and 0.57 < y < 0.575)", "s = (x-0.5)^2 + (y-0.5)^2 < 0.002^2",
                     "s = exp(-((x-0.413)^2 + (y-0.571)^2) / 0.002^2)"]:
            self.check("", "", "too small|thinner", equation=line + MARK)

    def test_resolved_patches(self):
        for line in ["s = (x-0.4)^2 + (y-0.5)^2 < 0.01", "s = (x < 0.5) * (x - 0.499)", "s = exp(-((x-0.4)^2 + (y-0.5)^2) / 0.01)",
                     "diffusion = sin(4 * pi * x) * sin(4 * pi * y) > 0 ? 100 : 1", "diffusion = y < 0.2 + 0.3 * x ? 10 : 1",
                     "s = (x < 0.6) * sin(7 * x) * sin(9 * y)"]:
            self.check("", "", equation=line)

    def test_point_sources(self):
        self.check("", "", "west side", equation=f"point = 0 0.4 1{MARK}", forms=["", "centring = cells\n"])
        self.check("inside = x > 0.51", "", "outside the region", equation=f"point = 0.505 0.4 1{MARK}", forms=[""])
        self.check("", "west = flux 0", equation="point = 0 0.4 1", forms=["", "centring = cells\n"])


class Commands(VanishingTest):
    CONTACT = "[constants]\nw = 0.02\n[boundary]\n" + DROP + "west = dirichlet 1 where abs(y - 0.25) < w"

    def said(self, command):
        (self.folder / "p.ini").write_text(self.CONTACT)
        return self.hstar(command, "-p p.ini", [] if command.startswith("export") else QUICK).stderr

    def test_each_command_warns_once(self):
        for command in ["solve -n 10 -t 1", "bench -k cg -n 6,10 -t 1", "accuracy -n 6,10,14,18 -t 1", "race -k cg sor -n 10 -t 1",
                        "export -n 10 -o system"]:
            self.assertEqual(self.said(command).count("warning: p.ini, line 6"), 1, command)

    def test_a_sweep_names_the_meshes(self):
        said = self.said("bench -k cg -n 8,10,12,14,16 -t 1")
        self.assertEqual(said.count("warning: p.ini"), 1)
        self.assertIn("line 6: the warning holds on 2 of the 5 meshes: n = 10, 14\n", said)

    def test_each_value_of_a_constant_is_checked(self):
        said = self.said("bench -k cg -n 10 -t 1 --vary w=0.2,0.01")
        self.assertIn("line 6: with w=0.01: ", said)

    def test_the_examples_lose_nothing(self):
        for example in sorted((ROOT / "data/problems").rglob("*.ini")):
            n = {"iso10211-case2": 190}.get(example.stem, 48)
            said = self.hstar(f"export -n {n} -o system --force -p", example).stderr
            self.assertNotRegex(said, "warning: .*, line", example)


if __name__ == "__main__":
    unittest.main()
