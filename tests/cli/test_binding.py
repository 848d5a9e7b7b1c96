"""The Python package, and through it the library against problem files that say the same."""

import gc
import itertools
import multiprocessing
import os
import subprocess
import sys
import unittest

import numpy as np
import scipy.io
import scipy.ndimage
import scipy.sparse.linalg

from support import LIBRARY, PYTHON_LIBRARY, QUICK, ROOT, SANITIZED, SolvingTest

os.environ.update(HSTAR_LIBRARY=str(PYTHON_LIBRARY), PYTHONPATH=str(ROOT / "bindings/python"))
sys.path.insert(0, os.environ["PYTHONPATH"])
import hstar  # noqa: E402

SIDES = ["west", "east", "south", "north", "bottom", "top"]
unsanitized = unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")


def fitted_solution(level, source):
    """Of Poisson's equation with a step of 1, and u = 0 where the level is, by a direct solve."""
    inside = np.flatnonzero(level < 0)
    own, matrix = level.flat[inside], scipy.sparse.csr_matrix((level.size,) * 2)
    for step in [1, -1, level.shape[1], -level.shape[1]]:
        other = level.flat[inside + step]
        share = np.where(other < 0, 1, np.maximum(1e-4, own / (own - abs(other))))
        for values, columns in [(1 / share, inside), (-1.0 * (other < 0), inside + step)]:
            matrix += scipy.sparse.csr_matrix((values, (inside, columns)), matrix.shape)
    u = np.zeros(level.shape)
    u.flat[inside] = scipy.sparse.linalg.spsolve(matrix[inside][:, inside], source.flat[inside])
    return u


def ghosted(array, width):
    """The same values, as a view within layers of NaN."""
    whole = np.pad(np.asarray(array, float), width, constant_values=np.nan)
    return whole[(slice(width, -width),) * whole.ndim]


def peak(_=None):
    return hstar.Solver((201, 201), 0.005, 0.005, threads=2, kernel="multigrid").solve(1).max()


@unsanitized
class AsFilesSayIt(SolvingTest):
    def test_random_meshes_and_sides(self):
        for seed in range(48):
            with self.subTest(seed):
                self.compare(np.random.default_rng(seed), 2 + seed % 2, bool(seed & 2))

    def compare(self, random, axes, cells):
        names, counts = "xyz"[:axes], random.integers(4, 9, axes)
        periodic = [name for name in names[1:] if random.random() < 0.25]
        bends = random.choice([0, 0.6], axes)
        is_round = axes == 2 and random.random() < 0.3
        lines = [t + bend * t * t for count, bend in zip(counts, bends) for t in [np.linspace(0, 1, count + 1)]]
        places = np.meshgrid(*[(own[1:] + own[:-1]) / 2 if cells else own for own in lines[::-1]], indexing="ij")[::-1]
        solver = hstar.Solver(places[0].shape, *lines, cells=cells, tolerance=1e-11)
        text = f"[domain]\ncentring = {'cells' if cells else 'nodes'}\n" + ("geometry = axisymmetric\n" if is_round else "")
        text += "".join(f"n{name} = {count}\n{name}_nodes = t + {bend}*t^2\n" for name, count, bend in zip(names, counts, bends))
        flow = 0 if is_round else random.choice([0, 7])
        text += f"[equation]\ndiffusion = 2\ng = 1 + x\ns = 3 - x\nvx = {flow}\n[boundary]\n"
        solver.set_coefficients(ghosted(np.full(solver.shape, 2), 1), ghosted(1 + places[0], 1))
        solver.set_velocity(flow or None)
        solver.set_periodic(*periodic)
        if is_round:
            solver.set_axisymmetric()
        for index, side in enumerate(SIDES[:2 * axes]):
            kind, value = random.choice(["dirichlet", "flux", "film"]), random.integers(1, 5)
            if names[index // 2] in periodic:
                text += f"{side} = periodic\n"
            elif is_round and side == "west":
                text += "west = neumann 0\n"
            else:
                text += f"{side} = {kind} {'3, ' if kind == 'film' else ''}{value}\n"
                solver.set_side(side, kind, value, h=3)
        result, expected = self.solved(text, 8, "--tol 1e-11")
        source, u = ghosted(3 - places[0], 3), ghosted(np.zeros(solver.shape), 2)
        solver.solve(source, u)
        np.testing.assert_allclose(u, expected, rtol=1e-7, atol=1e-9)
        self.assertEqual(np.isfinite(u.base).sum(), u.size)
        for key, found in [("fluxes", solver.fluxes(source, u)), ("integrals", solver.integrals(source, u))]:
            for name, value in result[key].items():
                self.assertAlmostEqual(found[name], value, delta=1e-6 * (1 + abs(value)), msg=name)

    def test_materials_by_cells_are_in_series_and_a_cut_edge_lies_on_their_faces(self):
        random = np.random.default_rng(1)
        diffusion, inside = 10 ** random.uniform(-2, 2, (12, 12)), random.random((12, 12)) > 0.15
        for name, array in [("k", diffusion), ("m", inside)]:
            np.save(self.folder / f"{name}.npy", array.astype(float))
        for words, condition in [("dirichlet 2", ("dirichlet", 2)), ("flux 0", ("flux",)), ("dirichlet 2", None)]:
            expected = self.solved("[domain]\ncentring = cells\nmask = m.npy\n[equation]\ndiffusion = cells:k.npy\ns = 1\n"
                                   f"[boundary]\ncut = {words}\n", 12, "--tol 1e-11")[1]
            solver = hstar.Solver((12, 12), 1 / 12, 1 / 12, cells=True, tolerance=1e-11)
            solver.set_coefficients(np.where(inside, diffusion, np.nan))
            solver.set_region(inside)
            if condition:
                solver.set_side("cut", *condition)
            np.testing.assert_allclose(solver.solve(1, np.full((12, 12), 2.0))[inside], expected[inside], rtol=1e-7)

    def test_the_mixed_term_is_exact_on_a_quadratic(self):
        x, y = np.meshgrid(np.linspace(0, 1, 13), np.linspace(0, 2, 17))
        solver, exact = hstar.Solver(x.shape, x[0], y[:, 0], tolerance=1e-12), x * y + x * x
        solver.set_mixed(-0.6)
        u = ghosted(exact, 1)
        u[1:-1, 1:-1] = 0
        np.testing.assert_allclose(solver.solve(-2 + 1.2, u), exact, atol=1e-9)
        solver.set_mixed(1.1)
        self.assertRaisesRegex(hstar.BadInput, "b is 1.1", solver.solve)

    def test_fitted_edges_are_of_second_order_and_each_has_its_flux(self):
        for cells, by_u in itertools.product([False, True], repeat=2):
            lines = np.linspace(-1.05, 1.05, 129)
            x, y = np.meshgrid(*[(lines[1:] + lines[:-1]) / 2 if cells else lines] * 2)
            radius = np.hypot(x, y)
            solver, values = hstar.Solver(x.shape, lines, lines, cells=cells), (radius < 0.6) * 1.0
            solver.set_fitted_edge(np.maximum(0.3 - radius, radius - 1))
            if not by_u:
                solver.set_side("cut", "dirichlet", values)
            pieces = solver.cut_fluxes(None, solver.solve(None, values.copy() if by_u else None))
            np.testing.assert_allclose([piece["flux"] for piece in pieces], [5.21871, -5.21871], rtol=5e-4)

    def test_a_fitted_edge_between_the_last_centre_and_a_side_is_kept(self):
        for n, radius in [(32, 1), (33, 1), (64, 0.995), (65, 1)]:
            with self.subTest(n=n, radius=radius):
                lines = np.linspace(-1, 1, n + 1)
                x, y = np.meshgrid(*[(lines[1:] + lines[:-1]) / 2] * 2)
                solver, level = hstar.Solver(x.shape, lines, lines, cells=True, tolerance=1e-11), x * x + y * y - radius**2
                solver.set_fitted_edge(level)
                solver.set_side("cut", "dirichlet", 300 + x)
                self.assertLess(np.abs(solver.solve(4.0) - (300 + x - level))[level < 0].max(), 4 / n**2)

    def test_a_level_that_is_zero_along_a_side_leaves_it_its_condition(self):
        lines = np.linspace(-1, 1, 17)
        x, y = np.meshgrid(*[(lines[1:] + lines[:-1]) / 2] * 2)
        solver = hstar.Solver(x.shape, lines, lines, cells=True)
        solver.set_fitted_edge(np.maximum(abs(x), abs(y)) - 1)
        solver.set_side("cut", "dirichlet", 300)
        np.testing.assert_array_equal(solver.solve(0.0), 0)

    def test_multigrid_takes_any_fitted_region(self):
        for seed in range(45):
            with self.subTest(seed):
                chance = np.random.default_rng(seed)
                ny, nx = chance.integers(5, 200, 2)
                level = scipy.ndimage.gaussian_filter(chance.normal(size=(ny, nx)), chance.choice([0.5, 2, 9]))
                level -= np.quantile(level, chance.uniform(0.3, 0.98))
                level[(level < 0) & (chance.random(level.shape) < 0.2)] *= 1e-9
                level[[0, -1]] = level[:, [0, -1]] = 1
                scale, value, source = 10.0 ** chance.choice([-30, 0, 0, 12]), chance.choice([0, 1]), chance.normal(1, 1, level.shape)
                exact = value + fitted_solution(level, source)
                solver = hstar.Solver(level.shape, np.arange(nx) * 1.0, np.arange(ny) * 1.0)
                solver.set_fitted_edge(level)
                solver.set_coefficients(np.full(level.shape, scale))
                for kernel in ["auto", "multigrid/naive", "cg:precond=multigrid", "amg"]:
                    solver.set_kernel(kernel)
                    for start in [np.where(level < 0, 0.0, value), exact.copy()]:
                        self.assertLess(abs(solver.solve(scale * source, start) - exact).max(), 1e-6 * np.ptp(exact))
                    self.assertTrue(kernel != "auto" or "multigrid" in solver.kernel + solver.kernel_reason)


@unsanitized
class InAProgram(SolvingTest):
    def test_new_boundary_values_cost_no_set_up(self):
        for cells, kernel in [(True, "auto"), (False, "amg")]:
            solver = hstar.Solver((16, 16), 0.1, 0.1, cells=cells, kernel=kernel)
            solver.set_insulated("south", "north", "east")
            length = 1.6 if cells else 1.5
            for step in [1, 2, 3]:
                solver.set_side("west", "dirichlet", step)
                solver.set_exchange(inflow=0)
                solver.set_side("east", "flux", 5 * step)
                self.assertAlmostEqual(solver.solve()[3, -1], step + 5 * step * (length - 0.05 * cells), delta=1e-5)
            self.assertEqual(solver.setups, 1)
            for h in [1, 4]:
                solver.set_side("east", "film", 0, h=h)
                self.assertAlmostEqual(solver.fluxes(None, solver.solve())["east"], length * 3 / (length + 1 / h), delta=1e-5)

    def test_even_lines_and_periodic_cells_get_the_transforms(self):
        lines = np.linspace(0.3, 1.3, 33)
        solver = hstar.Solver((32, 32, 32), lines, lines, lines, cells=True)
        solver.set_periodic("x", "y", "z")
        source = np.broadcast_to(np.cos(2 * np.pi * lines[1:]), solver.shape)
        u = solver.solve(ghosted(source, 1), ghosted(np.zeros(solver.shape), 2))
        self.assertEqual(solver.kernel, "fft/simd")
        np.testing.assert_allclose(u - u.mean(), source / (64 * np.sin(np.pi / 32)) ** 2, atol=1e-12)
        np.testing.assert_array_equal(solver.last_iterate(), u)

    def test_borrowed_arrays_stay_alive_and_are_not_copied(self):
        solver, diffusion = hstar.Solver((40, 40)), ghosted(np.full((40, 40), 2), 1)
        solver.set_coefficients(diffusion, np.asfortranarray(np.zeros((40, 40), int)))
        first = solver.solve(1).max()
        solver.set_coefficients(diffusion)
        solver.solve(1)
        diffusion *= 2
        del diffusion
        gc.collect()
        solver.set_insulated("west")
        solver.solve(1)
        solver.set_insulated()
        self.assertAlmostEqual(solver.solve(1).max(), first / 2, delta=1e-5)

    def test_bad_input_is_an_exception_with_its_cause(self):
        solver = hstar.Solver((5, 7))
        for u, cause in [(np.zeros((7, 5)).T, "C order"), (np.zeros((5, 7), np.float32), "float64"), (np.zeros((7, 5)), r"\(5, 7\)"),
                         (np.full((5, 7), np.nan), "u is nan"), (np.zeros((5, 14))[:, ::2], "gaps"), (np.zeros((5, 7))[::-1], "C order")]:
            self.assertRaisesRegex(hstar.BadInput, cause, solver.solve, 1, u)
        self.assertRaisesRegex(hstar.BadInput, "complex", solver.solve, 1j)
        self.assertRaisesRegex(hstar.BadInput, "none of", solver.set_insulated, "left")
        self.assertRaisesRegex(hstar.BadInput, "increase", hstar.Solver((3, 3), [0, 2, 1]).solve)
        self.assertRaisesRegex(hstar.NotConverged, "limit", hstar.Solver((30, 30), kernel="sor", most_iterations=2).solve, 1)
        self.assertRaises(hstar.Unsupported, hstar.Solver((5, 5, 5), kernel="adi").solve, 1)

    def test_a_forked_child_solves(self):
        own = peak()
        with multiprocessing.get_context("fork").Pool(2) as pool:
            np.testing.assert_allclose(pool.map_async(peak, range(2)).get(60), own, rtol=1e-7)

    def test_it_preconditions_the_exported_system(self):
        (self.folder / "p.ini").write_text("[equation]\ndiffusion = 1 + 99*x\ns = 1\n[boundary]\neast = flux 4\n")
        self.hstar("export -p p.ini -n 64 -o out")
        matrix, rhs = (scipy.io.mmread(self.folder / "out" / name) for name in ["A.mtx", "b.mtx"])
        solver, steps = hstar.Solver((65, 65), 1 / 64, 1 / 64), []
        solver.set_coefficients(np.tile(np.linspace(1, 100, 65), (65, 1)))
        solver.set_side("east", "flux", 4)
        for kernel in ["multigrid", "ccmg"]:
            solver.set_kernel(kernel)
            found, code = scipy.sparse.linalg.cg(matrix, rhs, M=solver.preconditioner(), atol=0, callback=steps.append)
            np.testing.assert_allclose(found, solver.solve(1)[1:-1, 1:].ravel(), atol=1e-5)
        self.assertLess(len(steps), 30)

    def test_result_folders_of_each_release_are_tables(self):
        self.hstar("bench -k rbsor -p square -n 8 --vary omega=1,1.5 -o out --plots none --no-ceilings", QUICK)
        self.assertEqual([row["varied.omega"] for row in hstar.load_results(self.folder / "out")], [1, 1.5])
        folders = sorted(ROOT.glob("tests/release/*/results/crossover"))
        self.assertGreaterEqual(len(folders), 2)
        for folder in folders:
            self.assertIn("model.gflops", hstar.load_results(folder)[0])
            self.assertIn("first", hstar.load_results(folder, "pairs")[0])

    def test_the_projections_leave_no_divergence(self):
        for command in [[sys.executable, "-B", ROOT / "examples/projection/projection.py"], [LIBRARY.parents[1] / "tests/example_projection"]]:
            self.assertLess(float(subprocess.check_output(command).split()[0]), 1e-10)
