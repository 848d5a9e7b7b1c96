"""On random hard problems, every kernel is either right or not `converged`."""

import ctypes
import unittest
from pathlib import Path

from random_problems import KINDS, SIDES, BoxScheme, excess, function, random_problem
from support import BRIEF, HSTAR, QUICK, SANITIZED, CommandTest, environment, read_npy, strict_json, subprocess

PAIRS = ["cg:precond=multigrid", "cg:precond=rbsor", "cg:precond=adi", "cg:precond=laplace"]


class Program(CommandTest):
    def solve(self, kernel, n, *more):
        """The result and what was saved, whatever the exit code."""
        saved = self.folder / "u.npy"
        saved.unlink(missing_ok=True)
        done = subprocess.run([HSTAR, "solve", "-k", kernel, "-p", "p.ini", "-n", str(n), "-t", "1", "--save", "u.npy",
                               "--format", "json", *QUICK, *more],
                              capture_output=True, text=True, cwd=self.folder, env=environment({}))
        (result,) = strict_json(done.stdout)["results"]
        self.assertEqual(done.returncode, 0 if result["status"] == "converged" else 1, done.stderr)
        self.assertEqual(saved.exists(), result["status"] == "converged")
        return result, read_npy(saved) if saved.exists() else None

    def test_every_kernel_against_a_direct_solve(self):
        listed = strict_json(self.hstar("list --format json").stdout)["kernels"]
        kernels = [one["name"] for one in listed if one["method"] != "stream" and not one["package"]]
        converged = 0
        for seed in range(2 if BRIEF else len(KINDS)):
            problem, n = random_problem(seed), 20 + seed
            (self.folder / "p.ini").write_text(problem.text())
            solution, singular = BoxScheme(problem, n).solve()
            for kernel in ["auto", *kernels, *PAIRS]:
                with self.subTest(seed=seed, kernel=kernel):
                    result, u = self.solve(kernel, n, "--budget", "20" if kernel == "auto" else "0.02")
                    self.assertNotIn(result["status"], ["wrong", "unverified"], result["reason"])
                    self.assertTrue(u or kernel != "auto", result["reason"])
                    self.assertFalse(kernel.startswith("multigrid") and result["status"] == "diverged")
                    if u:
                        converged += 1
                        self.assertLessEqual(excess(lambda node: u[node[1]][node[0]], solution, singular), 1.05)
        self.assertGreater(converged, 10)

    def test_auto_takes_at_most_30_iterations(self):
        for seed in range(100, 103 if BRIEF else 130):
            (self.folder / "p.ini").write_text(random_problem(seed).text())
            with self.subTest(seed=seed):
                result, _ = self.solve("auto", [64, 101, 157][seed % 3])
                self.assertEqual(result["status"], "converged", result["reason"])
                self.assertLessEqual(max(result["iterations"], result["call_iterations"]), 30)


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
        converged = 0
        for seed in range(200, 200 + 3 * len(KINDS)):
            problem, n = random_problem(seed, even=True), 19 + seed % 12
            solution, singular = BoxScheme(problem, n, by_nodes=True).solve()
            for kernel in ["auto", "multigrid", "adi", "rbsor", "cheb2", "line-sor", "cg", *PAIRS]:
                with self.subTest(seed=seed, kernel=kernel):
                    status, u = library_solve(problem, n, kernel, 30 if kernel == "auto" else 1000)
                    self.assertIn(status, [0] if kernel == "auto" else [0, 2, 4])
                    if status == 0:
                        converged += 1
                        self.assertLessEqual(excess(u.get, solution, singular), 1)
        self.assertGreater(converged, 100)
