"""On random hard problems, every kernel is either right or not `converged`."""

import ctypes
import unittest
from pathlib import Path

from random_problems import KINDS, SIDES, BoxScheme, excess, function, random_problem
from support import BRIEF, HSTAR, QUICK, SANITIZED, TICK, VIRTUAL_CLOCK, CommandTest, environment, read_npy, strict_json, subprocess

PAIRS = ["cg:precond=multigrid", "cg:precond=rbsor", "cg:precond=adi", "cg:precond=laplace"]

# The seeds on which each method must converge. On the others it may be too slow, stall or be unsupported,
# and is cut off after FEW_ITERATIONS. The `blocked` variants of ADI take only the last problem.
EVERY_SEED = range(len(KINDS))
SEPARABLE = [1, 2, 4, 5, 6, 7, 9]
MUST_CONVERGE = {
    "auto": EVERY_SEED, "multigrid": EVERY_SEED, "amg": EVERY_SEED, "ccmg": EVERY_SEED, "pscr": SEPARABLE, "fft": SEPARABLE,
    "adi": [1, 2, 3, 5, 7, 8, 9], "iadi": [0, 1, 2, 3, 5, 8, 9], "adi-dr": [1, 2, 3, 5, 7, 8, 9],
    "sor": [0, 2, 3, 5, 8, 9], "rbsor": [0, 2, 3, 5, 8, 9], "cheb2": [0, 2, 3, 5, 8, 9], "line-sor": [0, 1, 2, 3, 5, 7, 8, 9],
    "jacobi": [8], "descent": [8], "richardson": [2, 5, 8, 9], "cg": [0, 1, 2, 3, 5, 8, 9], "gcr": [3, 5, 8, 9],
    "cg:precond=multigrid": EVERY_SEED, "cg:precond=rbsor": [0, 2, 3, 5, 6, 7, 8, 9], "cg:precond=adi": range(1, len(KINDS)),
    "cg:precond=laplace": [0, 1, 2, 3, 5, 8, 9]}
FEW_ITERATIONS, MANY_ITERATIONS = 600, 2000


def must_converge(kernel, seed):
    method = kernel.partition("/")[0]
    return seed in MUST_CONVERGE[method]


class Program(CommandTest):
    clock = VIRTUAL_CLOCK

    def solve(self, kernel, n, *more):
        """The result and what was saved, whatever the exit code."""
        saved = self.folder / "u.npy"
        saved.unlink(missing_ok=True)
        done = subprocess.run([HSTAR, "solve", "-k", kernel, "-p", "p.ini", "-n", str(n), "-t", "1", "--save", "u.npy",
                               "--format", "json", *QUICK, *more],
                              capture_output=True, text=True, cwd=self.folder, env=environment(self.clock))
        (result,) = strict_json(done.stdout)["results"]
        self.assertEqual(done.returncode, 0 if result["status"] == "converged" else 1, done.stderr)
        self.assertEqual(saved.exists(), result["status"] == "converged")
        return result, read_npy(saved) if saved.exists() else None

    def test_every_kernel_against_a_direct_solve(self):
        listed = strict_json(self.hstar("list --format json").stdout)["kernels"]
        kernels = [one["name"] for one in listed if one["method"] != "stream" and not one["package"]]
        for seed in EVERY_SEED[:2] if BRIEF else EVERY_SEED:
            problem, n = random_problem(seed), 20 + seed
            (self.folder / "p.ini").write_text(problem.text())
            solution, singular = BoxScheme(problem, n).solve()
            for kernel in ["auto", *kernels, *PAIRS]:
                with self.subTest(seed=seed, kernel=kernel):
                    is_required = must_converge(kernel, seed)
                    result, u = self.solve(kernel, n, "--budget", str(TICK * (MANY_ITERATIONS if is_required else FEW_ITERATIONS)))
                    self.assertNotIn(result["status"], ["wrong", "unverified"], result["reason"])
                    self.assertTrue(u or not is_required, result["reason"])
                    if u:
                        self.assertLessEqual(excess(lambda node: u[node[1]][node[0]], solution, singular), 1.05)

    def test_auto_takes_at_most_30_iterations(self):
        for seed in range(100, 103 if BRIEF else 130):
            (self.folder / "p.ini").write_text(random_problem(seed).text())
            with self.subTest(seed=seed):
                result, _ = self.solve("auto", ([32, 51, 77] if SANITIZED else [64, 101, 157])[seed % 3])
                self.assertEqual(result["status"], "converged", result["reason"])
                self.assertLessEqual(max(result["iterations"], result["call_iterations"]), 30)


NOT_CONVERGED = 4  # as in hstar/solver.h


def library_solve(problem, n, kernel, most):
    """The status, and u by node."""
    library = ctypes.CDLL(str(Path(HSTAR).parent / "kernels/libhstar.so"))
    library.hstar_solver_new.restype = ctypes.c_void_p
    scheme = BoxScheme(problem, n)
    nodes = [(i, j) for j in range(n + 1) for i in range(n + 1)]

    def array(values, kind=ctypes.c_double):
        return (kind * len(nodes))(*values)

    a, c, g, s = (array(function(text)(*scheme.point(node)) for node in nodes)
                  for text in [problem.a, problem.c, problem.g, problem.s])
    inside = array((bool(scheme.inside(*scheme.point(node))) for node in nodes), ctypes.c_ubyte)
    u = array(scheme.fixed_value(node) or 0 for node in nodes)
    size = ctypes.c_size_t
    solver = ctypes.c_void_p(library.hstar_solver_new(size(n), size(n), *(ctypes.c_double(side / n) for side in problem.size)))
    if (problem.a, problem.g) != ("1.0", "0"):
        library.hstar_solver_set_coefficients(solver, a, c, g)
    library.hstar_solver_set_region(solver, inside)
    library.hstar_solver_set_insulated(solver, sum(1 << at for at, side in enumerate(SIDES) if problem.sides[side][1] != "0"))
    library.hstar_solver_set_kernel(solver, kernel.encode())
    library.hstar_solver_set_threads(solver, size(1))
    library.hstar_solver_set_stopping(solver, ctypes.c_double(1e-8), size(most))
    status = library.hstar_solver_solve(solver, s, u)
    library.hstar_solver_free(solver)
    return status, dict(zip(nodes, u))


@unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
class Library(unittest.TestCase):
    def test_every_method_against_a_direct_solve(self):
        # Of the 30 problems, each method must solve this many. The simpler ones stall or run out of iterations on a few.
        least_solved = {"auto": 30, "multigrid": 28, "adi": 22, "rbsor": 23, "cheb2": 23, "line-sor": 23, "cg": 24,
                        "cg:precond=multigrid": 30, "cg:precond=rbsor": 29, "cg:precond=adi": 24, "cg:precond=laplace": 24}
        solved = dict.fromkeys(least_solved, 0)
        for seed in range(200, 200 + 3 * len(KINDS)):
            problem, n = random_problem(seed, even=True), 19 + seed % 12
            solution, singular = BoxScheme(problem, n, by_nodes=True).solve()
            for kernel in least_solved:
                with self.subTest(seed=seed, kernel=kernel):
                    status, u = library_solve(problem, n, kernel, 30 if kernel == "auto" else 1000)
                    self.assertIn(status, [0] if kernel == "auto" else [0, NOT_CONVERGED])
                    if status == 0:
                        solved[kernel] += 1
                        self.assertLessEqual(excess(u.get, solution, singular), 1)
        for kernel, least in least_solved.items():
            self.assertGreaterEqual(solved[kernel], least, kernel)
