"""Ordinary problems whose right values are known, on nodes and on cells, in two and three dimensions."""

import itertools
import math
import unittest

import numpy as np
from support import ROOT, SolvingTest, long_sweep

FORMS = [f"[domain]\ncentring = {centring}\n{depth}" for centring in ["nodes", "cells"] for depth in ["", "z = 0 1\nnz = 3\n"]]
ALONG_X = "[boundary]\nall = flux 0\nwest = dirichlet 1\neast = dirichlet 0\n"


class Boundaries(SolvingTest):
    def test_a_flow_through_fixed_sides(self):
        for form in FORMS:
            result, _ = self.solved(form + "[equation]\ndiffusion = 1e-3\nvx = 1\n" + ALONG_X, 32)
            self.assertAlmostEqual(result["fluxes"]["east"], 1, 6, form)
            result, _ = self.solved(form + "[equation]\ndiffusion = 1e-7\nvx = 1\ng = 1\n[boundary]\nall = flux 0\n"
                                    "west = dirichlet 1\n[solution]\nexact = exp(-x)", 50)
            self.assertLess(result["error"], 0.011, form)

    def test_a_side_across_two_materials(self):
        for form, place in itertools.product(FORMS, [0.5, 0.37]):
            k = f"(x < {place} ? 200 : 0.04)"
            for given in [f"neumann 1/{k}", "flux 1"]:
                result, _ = self.solved(form + f"[equation]\ndiffusion = {k}\n[boundary]\nall = flux 0\nsouth = dirichlet 0\nnorth = {given}", 16)
                self.assertAlmostEqual(result["fluxes"]["north"], -1, 6, form + given)

    def test_a_film_is_a_resistance_in_series(self):
        for form in FORMS:
            walls = "[equation]\ndiffusion = 3\n[boundary]\nall = flux 0\nwest = film 8, 20\neast = film 25, -5\ncut = film 25, -5"
            self.assertAlmostEqual(self.solved(form + walls, 8)[0]["fluxes"]["east"], 25 / (1 / 8 + 1 / 3 + 1 / 25), 5)
            self.assertAlmostEqual(self.solved(form + "inside = x < 0.71\n" + walls, 8)[0]["fluxes"]["cut"], 25 / (1 / 8 + 0.71 / 3 + 1 / 25), 4)

    def test_values_by_cells_on_the_cut_edge(self):
        (self.folder / "heads.csv").write_text("20,0,0,0,0,0,0,0,0,12\n" * 2)
        for form, n in itertools.product(FORMS, [10, 20]):
            _, u = self.solved(form + "inside = cells:heads.csv as v == 0\n[boundary]\nall = flux 0\ncut = dirichlet cells:heads.csv", n)
            x = (np.arange(u.shape[-1]) + 0.5 * ("cells" in form)) / n
            within = (x > 0.11) & (x < 0.89)
            np.testing.assert_allclose(u.reshape(-1, len(x))[1, within], 21 - 10 * x[within], rtol=1e-5)

    def test_nodes_on_the_edges_of_pixels(self):
        np.save(self.folder / "pores.npy", np.tile((np.arange(16) % 8 >= 4)[:, None], 16))
        for form, n in itertools.product(FORMS, [16, 32]):
            result, _ = self.solved(form + "mask = pores.npy\n" + ALONG_X + "cut = flux 0", n)
            self.assertAlmostEqual(result["fluxes"]["east"], 0.5, 5, form)

    def test_unequal_fixed_sides_on_an_oblong_mesh(self):
        pipe = "geometry = axisymmetric\ny = 0 50\nx_nodes = sin(pi*t/2)\n[equation]\nvy = 1000*(1-x^2)\n" \
               "[boundary]\nsouth = dirichlet 1\nnorth = flux 0"
        nodes, cells = (self.solved(form + pipe, 64)[0]["fluxes"]["east"] for form in FORMS[::2])
        self.assertAlmostEqual(nodes / cells, 1, delta=0.1)
        nodes, cells = (self.solved(form + "y = 0 100\n[boundary]\nsouth = dirichlet 1", 32)[0]["fluxes"]["south"] for form in FORMS[::2])
        self.assertLess(abs(math.log(nodes / cells)), math.log(3))

    def test_orders(self):
        errors = []
        for n in [16, 64]:
            np.save(self.folder / "ramp.npy", 1 + (np.arange(n)[None] + 0.5) / n)
            errors.append(self.solved(FORMS[2] + "[equation]\ndiffusion = cells:ramp.npy\ns = -1\n[boundary]\nall = flux 0\n"
                                      "west = dirichlet 0\neast = neumann 1\n[solution]\nexact = x", n)[0]["error"])
        self.assertGreater(errors[0] / errors[1], 13)
        for form in FORMS[::2]:
            disc = form + "x = -1.1 1.1\ny = -1.1 1.1\ninside = x^2+y^2<1\n[equation]\ns = 4\n[boundary]\ncut = robin 1,1,0\n[solution]\nexact = 3-x^2-y^2"
            errors = [self.solved(disc, n)[0]["error"] for n in [16, 32, 48, 64, 128]]
            self.assertEqual(errors, sorted(errors, reverse=True))
            self.assertGreater(errors[0] / errors[-1], 20)

    @long_sweep
    def test_iso_10211(self):
        examples = ROOT / "data/problems/advanced"
        result, u = self.solved((examples / "iso10211-case2.ini").read_text(), 190)
        self.assertAlmostEqual(result["fluxes"]["north"], 9.5, delta=0.1)
        np.testing.assert_allclose([u[-1, 0], u[-1, -1], u[0, 0], u[0, -1]], [7.1, 0.8, 16.8, 18.3], atol=0.1)
        result, u = self.solved((examples / "iso10211-case4.ini").read_text(), 48)
        self.assertAlmostEqual(4 * result["fluxes"]["south"], 0.540, delta=0.005)
        self.assertAlmostEqual(u[:, 0].max(), 0.805, delta=0.005)


class ThinLayers(SolvingTest):
    def test_a_layer_is_a_resistance_wherever_it_lies(self):
        for form, layer in itertools.product(FORMS, ["abs(x - 0.5) < 5e-5", "x < 1e-4", "x > 1 - 1e-4", "0.3137 < x < 0.3138"]):
            result, _ = self.solved(form + f"[equation]\ndiffusion = {layer} ? 1e-4 : 1\n" + ALONG_X, 20)
            self.assertAlmostEqual(result["fluxes"]["east"], 1 / (2 - 1e-4), 5, form + layer)
            self.assertIn("thinner than the mesh", self.said)

    def test_a_layer_conducts_along_itself(self):
        for form, layer in itertools.product(FORMS, ["y < 1e-3", "0.4211 < y < 0.4221"]):
            result, _ = self.solved(form + f"[equation]\ndiffusion = {layer} ? 1000 : 1\n" + ALONG_X, 20)
            self.assertAlmostEqual(result["fluxes"]["east"], 1.999, 4, form + layer)


class ValidProblems(SolvingTest):
    def test_any_definite_tensor(self):
        inclusion = "((x-0.5)^2 + (y-0.5)^2 < 0.09 ? {} : 1)"
        for depth, text in itertools.product(["", "z = 0 1\nnz = 4\n"], [
            "[equation]\na = 1\nc = 10\nb = 3", "x = 0 4\n[equation]\nb = 0.6", "[equation]\na = 100\nb = -9.9",
            *(f"[equation]\ndiffusion = {inclusion.format(k)}\nb = {b} * {inclusion.format(k)}" for k, b in [(3, 0.8), (10, 0.5), (1e3, -0.95), (1e-3, 0.9)])]):
            result, u = self.solved(f"[domain]\n{depth}{text}\ns = 1", 48)
            self.assertAlmostEqual(sum(result["fluxes"].values()) / result["integrals"]["source"], 1, 4, text)
            self.assertGreater(u.max(), 0)

    def test_an_insulated_region_within_the_outer_ring(self):
        for depth, inside in [("", ""), ("z = 0 1\n", " and 0<z<1")]:
            self.solved(f"[domain]\n{depth}inside = 0<x<1 and 0<y<1{inside}\n[equation]\ns = x\n[boundary]\ncut = neumann 0", 16)
            self.assertIn("its mean, 0.5 at", self.said)


if __name__ == "__main__":
    unittest.main()
