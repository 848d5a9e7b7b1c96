"""`accuracy` claims no more than it knows: the truth lies within what it states, or it says that it cannot tell."""

import math
import os
import sys
from unittest import mock

from support import BRIEF, ROOT, VIRTUAL_CLOCK, SolvingTest

sys.path.append(str(ROOT / "scripts"))
from benchmarks import uncertainties

SERIES = "[boundary]\nall = neumann 0\nwest = dirichlet 0\neast = dirichlet 1\n"
WAVE = "[equation]\ns = 10*pi^2*sin(3*pi*x)*sin(pi*y)\n"
MESHES = {"nodes": ("", "16..64"), "cells": ("centring = cells\n", "16..64"), "3-D": ("z = 0 1\n", "6..24"),
          "3-D cells": ("z = 0 1\ncentring = cells\n", "6..24")}


class UncertaintyTest(SolvingTest):
    clock = VIRTUAL_CLOCK

    def accuracy(self, text, sizes, *more, code=0):
        """The record. The text that goes with it is kept in `said`, on one line."""
        (self.folder / "p.ini").write_text(text)
        done = self.hstar(f"accuracy -p p.ini -k auto -t 1 -n {sizes} --sample-time 0.001 -o out --force --plots none", *more, code=code)
        self.said = " ".join(done.stdout.split())
        return self.saved("out")["accuracy"]

    def assert_within(self, estimate, truth, at_most):
        self.assertLessEqual(abs(estimate["value"] - truth), estimate["uncertainty"])
        self.assertLess(estimate["uncertainty"], at_most)

    def assert_cannot_tell(self, text, sizes, cause):
        found = self.accuracy(text, sizes, "--error 1e-4", code=1)
        self.assertEqual((found["settled"], found.get("advice")), (False, None))
        self.assertEqual({mesh["mesh_error"] for mesh in found["meshes"]}, {None})
        self.assertEqual({flux["uncertainty"] for flux in found["fluxes"].values()}, {None})
        self.assertIn(cause, self.said)


class MeshesThatAgreeByChance(UncertaintyTest):
    def test_a_jump_that_they_round_alike_is_not_solved_exactly(self):
        for name, (mesh, sizes) in MESHES.items():
            for place in [0.2, 0.251]:
                with self.subTest(name, place=place):
                    found = self.accuracy(f"[domain]\n{mesh}[equation]\ndiffusion = x < {place} ? 0.01 : 1\n{SERIES}", sizes, "--error 1e-6", code=1)
                    self.assertNotIn("exactly", self.said)
                    self.assert_within(found["fluxes"]["west"], 1 / (place / 0.01 + 1 - place), at_most=0.1)

    def test_a_jump_that_no_comparison_shows_is_not_either(self):
        found = self.accuracy(f"[equation]\ndiffusion = 2 + sign(x - 0.251)\n{SERIES}", "16..128", "--error 1e-6", code=1)
        self.assert_within(found["fluxes"]["west"], 1 / (0.251 + 0.749 / 3), at_most=0.1)

    def test_a_jump_on_mesh_lines_is_exact_and_the_advice_keeps_it_there(self):
        text = "[equation]\ndiffusion = x < 0.2 ? 0.01 : 1\n"
        found = self.accuracy(text + SERIES, "10,20,40", "--error 1e-6")
        self.assertIn("exactly", self.said)
        self.assertEqual(found["advice"]["n"], 10)
        advice = self.accuracy(f"{text}s = sin(3*x)\n{SERIES}", "20,40,80", "--error 1e-6")["advice"]
        self.assertEqual((advice["extrapolated"], advice["n"] % 5), (True, 0))

    def test_a_fixed_axis_matters_where_only_the_problem_varies_along_it(self):
        for text in ["[domain]\ncentring = cells\nny = 4\n[equation]\ndiffusion = exp(5*y)\n",
                     "[domain]\nny = 8\ninside = y < 0.3\n[boundary]\ncut = neumann 0\n"]:
            self.assert_cannot_tell(text + SERIES, "16..64", "ny does not grow")

    def test_an_exact_u_does_not_make_the_fluxes_exact(self):
        found = self.accuracy("[equation]\ndiffusion = y < 0.3 ? 100 : 1\n" + SERIES, "16..128")
        self.assertNotIn("exactly", self.said)
        self.assert_within(found["fluxes"]["west"], 30.7, at_most=3)

    def test_what_lies_between_the_nodes_leaves_no_claim(self):
        contact = "[boundary]\nall = neumann 0\nwest = dirichlet 1 where 0.300 < y < 0.304\neast = dirichlet 0\n"
        wire = "inside = (x - 0.303)^2 + (y - 0.41)^2 > 0.001^2\n[boundary]\nall = dirichlet x\ncut = dirichlet 5\n"
        for name, (mesh, sizes) in MESHES.items():
            for text in [contact, contact + "[equation]\ns = 1\n", wire]:
                with self.subTest(name, text=text):
                    self.assert_cannot_tell(f"[domain]\n{mesh}{text}", sizes, "thinner than the finest mesh")

    def test_advice_beyond_scattered_meshes_is_qualified(self):
        text = "[domain]\ninside = (x - 0.5)^2 + (y - 0.45)^2 > 0.04\n[boundary]\nall = dirichlet 0\ncut = dirichlet 1\n"
        self.assertTrue(self.accuracy(text, "16..128", "--error 1e-2")["advice"]["extrapolated"])
        self.assertIn("rests on an uncertain order", self.said)

    def test_a_solution_of_zero_is_no_evidence(self):
        self.assert_cannot_tell("[equation]\ns = 0\n", "8..32", "u is constant")


class AxesThatDoNotRefine(UncertaintyTest):
    def test_they_leave_no_claim(self):
        for name, (mesh, sizes) in MESHES.items():
            with self.subTest(name):
                self.assert_cannot_tell(f"[domain]\n{mesh}nx = 8\n{WAVE}", sizes, "nx does not grow")

    def test_no_advice_goes_beyond_the_end_of_their_growth(self):
        found = self.accuracy(f"[domain]\nnx = min(n, 64)\n{WAVE}", "16..64", "--error 1e-5", code=1)
        self.assertIn("nx does not grow", found["reason"])
        self.assert_within(found["fluxes"]["west"], 6, at_most=1e-3)

    def test_one_along_which_nothing_changes_does_no_harm(self):
        found = self.accuracy("[domain]\nny = 2\n[equation]\ns = exp(x)\n[boundary]\nnorth = neumann 0\nsouth = neumann 0\n", "16..64", "--error 1e-5")
        self.assert_within(found["fluxes"]["west"], math.e - 2, at_most=1e-6)


class Fluxes(UncertaintyTest):
    def test_a_disc_whose_last_three_fluxes_seem_to_settle(self):
        r2 = "((x-0.5)^2 + (y-0.5)^2)"
        found = self.accuracy(f"[equation]\ndiffusion = {r2} < 0.159^2 ? 10 : 1\n"
                              f"[boundary]\nall = dirichlet (x-0.5)*(1 - 9/11*0.159^2/{r2})\n", "16..256")
        self.assert_within(found["fluxes"]["west"], 1.041369, at_most=0.005)

    def test_a_staircase_whose_last_three_fluxes_seem_of_second_order(self):
        found = self.accuracy("[domain]\ninside = x^2 + y^2 > 0.11^2\n[boundary]\nall = dirichlet ln(sqrt(x^2+y^2)) / ln(0.11)\n"
                              "west = neumann 0\nsouth = neumann 0\ncut = dirichlet 1\n", "16..256")
        self.assert_within(found["fluxes"]["cut"], math.pi / 2 / math.log(0.11), at_most=0.02)

    def test_one_that_grows_without_bound_has_no_uncertainty(self):
        fluxes = self.accuracy("[boundary]\nnorth = dirichlet 1\n", "16..64")["fluxes"]
        self.assertIsNone(fluxes["north"]["uncertainty"])
        self.assert_within(fluxes["south"], math.log(2) / math.pi, at_most=1e-3)

    def test_each_electrode_is_extrapolated(self):
        for offset in [0, 0.4]:
            found = self.accuracy(f"[domain]\nx = -1.05 1.05\ny = -1.05 1.05\ninside = x^2 + y^2 < 1 and (x - {offset})^2 + y^2 > 0.25^2\n"
                                  "edge = fitted\n[boundary]\ncut = dirichlet x^2 + y^2 < 0.7 ? 1 : 0\n", "32..128")
            flux = 2 * math.pi / math.acosh((1 + 0.25**2 - offset**2) / 0.5)
            inner, outer = sorted(found["cut_fluxes"], key=lambda piece: piece["value"])
            self.assert_within(inner, -flux, at_most=0.01)
            self.assert_within(outer, flux, at_most=0.01)
            self.assertAlmostEqual(inner["centre"][0], offset, delta=0.01)
            self.assertRegex(self.said, r"piece 2 of the cut, centred at \(.*?\), is \S+ \+- ")

    def test_pieces_that_coarser_meshes_lack_are_not_matched(self):
        found = self.accuracy("[domain]\ninside = (x - 0.3)^2 + (y - 0.3)^2 > 0.01 and (x - 0.75)^2 + (y - 0.75)^2 > 0.021^2\n"
                              "[boundary]\nall = dirichlet 0\ncut = dirichlet 1\n", "8..32")
        self.assertEqual([(piece["matched"], piece["uncertainty"]) for piece in found["cut_fluxes"]], [(False, None)] * 2)
        self.assertIn("Coarser meshes have other pieces", self.said)


class KnownAnswers(UncertaintyTest):
    def test_the_truth_lies_within_what_is_stated(self):
        """`scripts/benchmark uncertainties` has more problems and finer meshes."""
        with mock.patch.dict(os.environ, VIRTUAL_CLOCK):
            claims = [claim for index in range(len(uncertainties.KINDS) * (1 if BRIEF else 4))
                      for claim in uncertainties.claims_of(1, index, uncertainties.SMALL_SIZES, {2: 128, 3: 24})]
        told = [claim for claim in claims if claim.stated is not None]
        missed = [claim for claim in told if uncertainties.excess(claim) > 1]
        self.assertGreater(len(told), 0.7 * len(claims))
        self.assertLessEqual(len(missed), len(told) / 20, missed)
        self.assertLessEqual(max(map(uncertainties.excess, told)), 3, missed)
        self.assertEqual([claim for claim in claims if claim.kind == "smooth" and claim.stated is None and claim.quantity != "advice"], [])
