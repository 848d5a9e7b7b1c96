"""Through Python: what a failed call leaves, the monitor, Ctrl-C, products with the matrix, and forks."""

import itertools
import signal
import subprocess
import sys
import warnings

import numpy as np
import scipy.io
import scipy.sparse.linalg

from support import SolvingTest
from test_binding import SIDES, ghosted, hstar, unsanitized

KERNELS = [f"{method}/{variant}" for method, variants in {
    "adi": "naive blocked simd", "iadi": "naive blocked simd", "adi-dr": "naive simd", "rbsor": "naive blocked simd",
    "cheb2": "naive simd", "sor": "naive", "line-sor": "naive simd", "multigrid": "naive simd", "amg": "naive simd",
    "ccmg": "naive simd", "pscr": "naive simd", "fft": "naive simd", "jacobi": "naive", "descent": "naive", "cg": "naive simd",
}.items() for variant in variants.split()] + ["auto", "cg:precond=multigrid"]


def with_dirichlet_sides(shape, kernel):
    solver = hstar.Solver(shape, kernel=kernel, threads=1)
    for value, side in enumerate(SIDES[:2 * len(shape)]):
        solver.set_side(side, "dirichlet", value + 1)
    return solver


@unsanitized
class FailedCalls(SolvingTest):
    def assert_u_stays(self, solver, source, u, error):
        before = u.base.tobytes()
        self.assertRaises(error, solver.solve, source, u)
        self.assertEqual(u.base.tobytes(), before)

    def test_u_changes_only_on_success(self):
        random = np.random.default_rng(0)
        for kernel, shape in itertools.product(KERNELS, [(17, 21), (7, 9, 8)]):
            with self.subTest(kernel=kernel, shape=shape):
                solver = with_dirichlet_sides(shape, kernel)
                source, u = random.normal(size=shape), ghosted(random.normal(size=shape), 1)
                bad_source = source.copy()
                bad_source[(3,) * len(shape)] = np.nan
                self.assert_u_stays(solver, bad_source, u, (hstar.BadInput, hstar.Unsupported))
                self.assert_u_stays(solver, 1e300 * source, u, (hstar.BadInput, hstar.Unsupported))
                solver.set_stopping(1e-8, 0)
                self.assert_u_stays(solver, source, u, (hstar.NotConverged, hstar.Unsupported))
                solver.set_stopping(1e-8, 100000)
                solver.set_monitor(lambda *_: True)
                self.assert_u_stays(solver, source, u, (hstar.NotConverged, hstar.Unsupported))

    def test_the_last_iterate_of_a_failure_has_the_sides(self):
        solver, u = with_dirichlet_sides((17, 21), "sor"), ghosted(np.zeros((17, 21)), 1)
        solver.set_stopping(1e-8, 3)
        self.assert_u_stays(solver, 1, u, hstar.NotConverged)
        np.testing.assert_array_equal(solver.last_iterate(), solver.iterate(1, u, 3))
        self.assertEqual([u[0, 0], u[-1, -1], u[0, 1], u[-1, 1]], [1, 2, 3, 4])


@unsanitized
class Monitors(SolvingTest):
    def test_a_monitor_changes_no_result(self):
        source = np.random.default_rng(1).normal(size=(17, 21))
        for kernel in KERNELS:
            with self.subTest(kernel):
                solver, seen = with_dirichlet_sides(source.shape, kernel), []
                expected, iterations = solver.solve(source), solver.iterations
                solver.set_monitor(lambda count, _: seen.append(count))
                np.testing.assert_array_equal(solver.solve(source), expected)
                self.assertEqual((solver.iterations, seen[0], seen), (iterations, 0, sorted(seen)))

    def test_a_long_batch_is_split_without_changing_its_iterates(self):
        """Before a kernel has been timed, a piece on this mesh is 5 iterations. ADI's are longer, and never timed."""
        source = np.random.default_rng(2).normal(size=(417, 417))
        for kernel in KERNELS:
            with self.subTest(kernel):
                solver, seen = hstar.Solver(source.shape, kernel=kernel, threads=1), []
                solver.set_monitor(lambda count, _: seen.append(count))
                split = solver.iterate(source, count=7)
                self.assertEqual(5 in seen, "adi" not in kernel)
                np.testing.assert_array_equal(solver.iterate(source, count=7), split)

    def test_it_stops_a_call_and_the_solver_serves_again(self):
        def fail(count, _):
            return count >= 2 and 1 / 0

        diffusion = np.random.default_rng(3).uniform(1, 9, (40, 40))
        for kernel in ["auto", "amg", "multigrid", "rbsor"]:
            solver, u = with_dirichlet_sides((40, 40), kernel), np.zeros((40, 40))
            solver.set_coefficients(diffusion)
            expected, name = solver.solve(1), solver.kernel
            solver.set_monitor(lambda count, residual: count >= 2 and residual > 0)
            self.assertRaisesRegex(hstar.NotConverged, "stopped by the monitor", solver.solve, 1, u)
            np.testing.assert_array_equal(solver.last_iterate()[1:-1, 1:-1], solver.iterate(1, None, solver.iterations)[1:-1, 1:-1])
            solver.set_monitor(fail)
            for _ in range(2):
                self.assertRaises(ZeroDivisionError, solver.solve, 1, u)
            solver.set_monitor(lambda *_: solver.solve())
            self.assertRaisesRegex(hstar.Error, "must not", solver.solve, 1, u)
            self.assertFalse(u.any())
            solver.set_monitor(None)
            np.testing.assert_array_equal(solver.solve(1), expected)
            self.assertEqual((solver.kernel, solver.setups), (name, 1))

    def test_it_stops_a_choice_of_parameters_which_is_then_made_afresh(self):
        for kernel, shape in itertools.product(["jacobi", "richardson", "rbsor", "line-sor", "cheb2", "adi", "iadi"], [(20, 24), (8, 9, 7)]):
            if len(shape) == 3 and kernel not in ["jacobi", "rbsor"]:
                continue
            with self.subTest(kernel=kernel, shape=shape):
                solver, fresh = with_dirichlet_sides(shape, kernel), with_dirichlet_sides(shape, kernel)
                for own in [solver, fresh]:
                    own.set_coefficients(np.random.default_rng(6).uniform(1, 99, shape))
                solver.set_monitor(lambda *_: True)
                self.assertRaisesRegex(hstar.NotConverged, "while its parameters", solver.solve, 1)
                solver.set_monitor(None)
                np.testing.assert_array_equal(solver.iterate(1, count=9), fresh.iterate(1, count=9))

    def test_a_signal_ends_a_call_that_would_never_end(self):
        before = signal.signal(signal.SIGALRM, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGALRM, before)
        solver, u = with_dirichlet_sides((64, 64), "rbsor"), np.zeros((64, 64))
        expected = solver.solve(1)
        for monitor in [None, lambda *_: False]:
            solver.set_monitor(monitor)
            with self.assertRaises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.05)
                solver.iterate(1, u, 1e15)
            self.assertFalse(u.any())
            np.testing.assert_array_equal(solver.solve(1), expected)


def dense(operator):
    return operator @ np.eye(operator.shape[0])


@unsanitized
class Products(SolvingTest):
    def exported(self, text, n):
        (self.folder / "p.ini").write_text(text)
        self.hstar("export -p p.ini -o", f"out{n}", "-n", n)
        return scipy.io.mmread(self.folder / f"out{n}/A.mtx").toarray()

    def test_it_is_the_exported_matrix(self):
        solver = hstar.Solver((7, 7), 1 / 6, 1 / 6)
        np.testing.assert_allclose(dense(solver.operator()), self.exported("[equation]\ns = 1\n", 6), atol=1e-13)
        solver = hstar.Solver((9, 9), 1 / 8, 1 / 8)
        solver.set_coefficients(np.tile(np.linspace(1, 100, 9), (9, 1)).T, g=3)
        solver.set_velocity(40)
        solver.set_side("east", "film", 4, h=2)
        expected = self.exported("[equation]\ndiffusion = 1 + 99*y\ng = 3\nvx = 40\n[boundary]\neast = film 2, 4\n", 8)
        np.testing.assert_allclose(dense(solver.operator()), expected, atol=1e-11)
        self.assertRaises(NotImplementedError, solver.operator().rmatvec, expected[0])
        self.assertRaises(NotImplementedError, solver.preconditioner().rmatvec, expected[0])

    def test_it_is_the_seven_point_stencil_times_the_volume(self):
        u = ghosted(np.random.default_rng(4).normal(size=(5, 6, 7)), 1)
        for steps in [(0.5, 0.5, 0.5), (0.5, 0.2, 3.0)]:
            inner = np.pad(u[1:-1, 1:-1, 1:-1], 1)
            terms = [(2 * inner - np.roll(inner, 1, axis) - np.roll(inner, -1, axis)) / step**2 for axis, step in enumerate(steps[::-1])]
            solver = hstar.Solver(u.shape, *steps)
            solver.solve(1, ghosted(np.zeros(u.shape), 2))
            np.testing.assert_allclose(solver.multiply(u), np.pad(np.prod(steps) * sum(terms)[1:-1, 1:-1, 1:-1], 1), atol=1e-12)
            solver.solve(1, ghosted(np.zeros(u.shape), 2))
            self.assertEqual(solver.setups, 1)

    def test_it_undoes_a_solve_of_any_problem(self):
        for seed in range(64):
            with self.subTest(seed), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                random = np.random.default_rng(seed)
                shape, cells = tuple(random.integers(5, 9, 2 + seed % 2)), bool(seed & 2)
                lines = [np.cumsum(random.uniform(1, 2, count + cells)) for count in shape[::-1]]
                solver = hstar.Solver(shape, *(lines if seed & 4 else [0.3] * len(shape)), cells=cells, tolerance=1e-11)
                solver.set_coefficients(random.uniform(1, 9, shape) if seed & 8 else 2)
                solver.set_periodic(*random.choice(["x", "y"], random.integers(2)))
                solver.set_insulated(*[side for side in [*SIDES[:2 * len(shape)], "cut"] if seed & 16 or random.random() < 0.5])
                solver.set_region(random.random(shape) < 0.6 if seed & 32 else None)
                product = solver.multiply(random.normal(size=shape))
                volumes = solver.volumes()
                u = solver.solve(product / np.where(volumes > 0, volumes, 1))
                self.assertEqual(solver.removed_mean, 0)
                np.testing.assert_allclose(solver.multiply(u), product, atol=1e-8)
                matrix = dense(solver.operator())
                np.testing.assert_allclose(matrix, matrix.T, atol=1e-12)

    def test_a_new_film_changes_it(self):
        solver = hstar.Solver((4, 4))
        solver.set_insulated("west", "south", "north")
        for h in [1, 5]:
            solver.set_side("east", "film", 7, h=h)
            self.assertAlmostEqual(solver.multiply(1).sum(), 3 * h)

    def test_scipy_solves_with_both_operators(self):
        random = np.random.default_rng(5)
        solver, source = hstar.Solver((33, 41), 0.1, 0.2, kernel="multigrid", tolerance=1e-11), random.normal(size=(33, 41))
        solver.set_coefficients(random.uniform(1, 3, source.shape))
        solver.set_insulated("west")
        expected, volumes = solver.solve(source), solver.volumes()
        unknown = volumes > 0
        for method in [scipy.sparse.linalg.cg, scipy.sparse.linalg.gmres, scipy.sparse.linalg.bicg]:
            with self.subTest(method.__name__):
                found, code = method(solver.operator(), (source * volumes)[unknown], M=solver.preconditioner(), atol=0, maxiter=20)
                self.assertEqual(code, 0)
                np.testing.assert_allclose(found, expected[unknown], atol=1e-4 * np.ptp(expected))


FORK_BEFORE_FIRST_USE = """
import ctypes, os, signal
import hstar
region = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
ctypes.CDLL("libgomp.so.1").GOMP_parallel(region, None, 2, 0)
if os.fork() == 0:
    signal.alarm(30)
    hstar.Solver((300, 300), threads=2, kernel="multigrid").solve(1)
    os._exit(0)
raise SystemExit(os.wait()[1] != 0)
"""


@unsanitized
class Loading(SolvingTest):
    def test_a_child_solves_that_is_forked_before_the_first_use(self):
        subprocess.run([sys.executable, "-B", "-c", FORK_BEFORE_FIRST_USE], check=True)

    def test_only_a_solver_needs_the_library(self):
        script = "import os; os.environ['HSTAR_LIBRARY'] = 'missing.so'; import hstar; print('imported'); hstar.Solver((3, 3))"
        done = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)
        self.assertEqual(done.stdout, "imported\n")
        self.assertIn("missing.so", done.stderr)
